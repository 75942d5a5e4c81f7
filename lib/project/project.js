'use strict';

// Puts questions to the core's model of a project, in `src/project/`, and hands it what only JavaScript knows.

const { findDependencies, runTestFile } = require('../engines/suite.js');
const { titlesOf } = require('../engines/names.js');
const { core, questionsAbout } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { absolute, isInside, realPath } = require('../native/paths.js');
const { idsOf } = require('../request/deprecations.js');
const { FROM_PROJECT } = require('../request/job.js');
const { loadConfig } = require('./config-file.js');

/** @import { CompileOptions, Engine } from '../../index' */
/** @import { Candidate, Dependencies, Discovery, LoadedConfig, Measure, Overrides, Partials, Questions, Role, Scope } from '../types' */

const path = builtIn('path');

/** It reads each configuration once, so each run has its own. */
class Project {
  /** @type {Map<string, LoadedConfig | { error: unknown }>} */
  #configs = new Map();
  #overrides;
  #ask;

  /**
   * @param {string} root Where the run starts.
   * @param {Overrides} [overrides]
   */
  constructor(root, overrides = {}) {
    this.root = root = absolute(root);
    this.#overrides = overrides;
    /** @type {LoadedConfig} */
    this.noConfig = { root, tests: { root }, options: {} };
    this.#ask = questionsAbout(root, overrides.config, (file) => {
      const config = this.#load(file);
      return 'error' in config
        ? null
        : { tests: config.tests, coverage: config.coverage, mutation: config.mutation, diff: config.diff };
    });
  }

  /**
   * For a runner, which may have a root for each of the projects below the working directory.
   * @param {string} runnersRoot
   * @param {Overrides} [overrides]
   */
  static around(runnersRoot, overrides) {
    const [cwd, root] = [process.cwd(), path.resolve(runnersRoot)];
    return new Project(isInside(cwd, root) ? cwd : root, overrides);
  }

  /** @param {string} file */
  #load(file) {
    let config = this.#configs.get(file);
    try {
      const { config: named, aroundLoad = (load) => load() } = this.#overrides;
      config ??= aroundLoad(() => loadConfig(file, { isNamed: Boolean(named) }));
    } catch (error) {
      config = { error };
    }
    this.#configs.set(file, config);
    return config;
  }

  /**
   * Adds the mistakes of the configurations that have been read.
   * @template {{ problems: string[] }} Found
   * @param {Found} found
   */
  #withMistakes(found) {
    for (const config of this.#configs.values())
      if ('error' in config) found.problems.push(/** @type {Error} */ (config.error).message);
    return found;
  }

  discover = (args = ['.']) => this.#withMistakes(this.#ask.discover(args));

  /** @type {Questions['stylesheets']} */
  stylesheets = (...args) => this.#withMistakes(this.#ask.stylesheets(...args));

  /** @type {Questions['pastConfig']} */
  pastConfig = (...args) => this.#ask.pastConfig(...args);

  configFilesRead = () => [...this.#configs.keys()];

  /** @type {(files: string[]) => Role[]} */
  roles = (files) => this.#ask.roles(files);

  /** @type {(folder: string) => string[]} */
  configFilesFor = (folder) => this.#ask.configs(folder);

  /**
   * The one that applies in `folder`, and then those round it. A mistake in any is thrown.
   * @param {string} folder
   */
  configsFor(folder) {
    return this.configFilesFor(folder).map((file) => {
      const config = this.#load(file);
      if ('error' in config) throw config.error;
      return config;
    });
  }

  /** @param {Measure} measure */
  #withConfig = (measure) => ({
    ...measure,
    config: measure.config ? /** @type {LoadedConfig} */ (this.#load(measure.config)) : this.noConfig,
  });

  /**
   * The configurations for whose coverage the tests in `folder` count. A mistake in any is thrown.
   * @param {string} folder
   */
  coverageIn(folder) {
    this.configsFor(folder);
    const measures = this.#ask.coverageIn(folder);
    if (measures.some(({ config }) => config && 'error' in this.#load(config))) this.configsFor(this.root);
    return measures.map(this.#withConfig);
  }

  /** @type {(folder: string) => Scope} */
  scopeIn = (folder) => this.coverageIn(folder).map(({ patterns }) => patterns);

  /** @param {Pick<Discovery, 'files' | 'configs'>} found */
  coverageOfRun = ({ files, configs }) => this.#ask.coverageOfRun(files, configs).map(this.#withConfig);

  /** @type {Questions['mutationPlan']} */
  mutationPlan = (...args) => this.#ask.mutationPlan(...args);

  /**
   * How a file is compiled: its options on each of its engines.
   * @param {string} file
   * @returns {CompileOptions[]}
   */
  optionsFor(file) {
    return this.optionsOf(this.configsFor(path.dirname(file))[0] ?? this.noConfig);
  }

  /** @type {(config: LoadedConfig) => CompileOptions[]} */
  optionsOf({ options, engines, diff }) {
    const { loadPaths = [], lastLoadPaths = [], importers, timeout = options.timeout } = this.#overrides;
    const { silenced = [], quietDeps, additionalData, isDiff } = this.#overrides;
    const silenceDeprecations = [...new Set([...idsOf(options.silenceDeprecations), ...silenced])];
    /** @type {(Engine | undefined)[]} */
    const names = this.#overrides.engines ?? engines ?? (process.env.SASS_TRUE_ENGINE ?? '').split(',');
    const distinct = [...new Set(names)].map((sass) => (typeof sass === 'string' ? sass.trim() : sass));
    const titles = titlesOf(distinct);
    return distinct.map((sass, index) => ({
      ...(quietDeps && { quietDeps }),
      ...options,
      ...(silenced.length > 0 && { silenceDeprecations }),
      sass,
      additionalData: isDiff ? diff?.additionalData : (options.additionalData ?? additionalData),
      timeout,
      loadPaths: [...loadPaths, ...(options.loadPaths ?? []), ...lastLoadPaths],
      [FROM_PROJECT]: {
        ...options[FROM_PROJECT],
        importers,
        title: titles[index],
        isCompared: distinct.length > 1,
      },
    }));
  }

  /**
   * @param {string} file
   * @param {{ isDeep: boolean }} reach
   * @returns {Dependencies}
   */
  dependenciesOf(file, reach) {
    try {
      return findDependencies(file, this.optionsFor(file)[0], reach);
    } catch {
      // A bad configuration or importer will be reported by the tests, each in its place.
      return { files: [], included: [], openings: [], missing: [] };
    }
  }

  /**
   * The files of the project that load one of `files`, and are no partials.
   * @param {string[]} files
   */
  loadersOf(files) {
    const real = new Set(files.map(realPath));
    const loadsOne = (/** @type {string} */ file) =>
      this.dependenciesOf(file, { isDeep: true }).files.some((it) => real.has(realPath(it)));
    return core.possibleLoaders(this.root, files).filter((it) => !core.isPartial(it) && loadsOne(it));
  }

  /**
   * Reads an argument such as `a.test.scss:5`, and finds the files whose runs have that line's tests.
   * @param {string} written
   */
  lineIn(written) {
    const [, name, line] = /^(.+\.s[ac]ss):(\d+)(?::\d+)?$/s.exec(written) ?? [];
    if (!name) return undefined;
    const file = absolute(process.cwd(), name);
    const loaders = !core.isPartial(file) && this.roles([file])[0] === 'test' ? [] : this.loadersOf([file]);
    const tests = loaders.filter((it) => this.roles([it])[0] === 'test');
    return {
      written,
      file,
      line: Number(line),
      entries: [tests, loaders].find((it) => it.length > 0) ?? [file],
    };
  }

  /**
   * Which partials another of `files` runs. See `src/project/test_files.rs`.
   * @param {Candidate[]} files
   * @returns {Partials}
   */
  partials(files) {
    if (!files.some(({ file, isNamed }) => !isNamed && core.isPartial(file)))
      return { loaders: {}, undecided: [] };
    for (const candidate of files.filter(({ compiled }) => compiled?.isBroken ?? true))
      candidate.source ??= this.dependenciesOf(candidate.file, { isDeep: true });
    return core.partials(files);
  }

  /**
   * The same, for a runner, which must know before any test runs.
   * @param {string[]} files
   * @param {string[]} [named]
   */
  loadersAmong(files, named = []) {
    /** @type {Candidate[]} */
    const candidates = files.map((file) => ({ file, isNamed: named.includes(file) }));
    for (;;) {
      const { loaders, undecided } = this.partials(candidates);
      if (undecided.length === 0) return loaders;
      for (const it of candidates) if (undecided.includes(it.file)) it.compiled = this.#whatLoads(it.file);
    }
  }

  /** @param {string} file */
  #whatLoads(file) {
    try {
      const { loaded, error } = runTestFile(file, this.optionsFor(file)[0], { colour: false });
      return { loaded, isBroken: Boolean(error) };
    } catch {
      return { loaded: [], isBroken: true };
    }
  }
}

module.exports = { Project };
