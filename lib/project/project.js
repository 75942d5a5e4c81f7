'use strict';

// Gives JavaScript its view of a project: which files are tests, which options they get, and what they load.
// The rules are in the "core", our Rust addon, which `#model` asks. This file does what only JavaScript can do:
// it evaluates configuration files and runs compiles.
//
// - "Overrides" are the settings that the command's flags or a test runner add to every configuration.
// - A "partial" is a file such as `_grid.test.scss`, and its "loader" is a test file that loads it.
// - An "engine" is a Sass compiler. A configuration may list several, and each test file then runs on each.
// - The configuration's `compileOnly` lists files that need no tests, and pass if they compile.

const { findDependencies, runTestFile } = require('../engines/suite.js');
const { titlesOf } = require('../engines/names.js');
const { core, questionsAbout } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { absolute, isInside } = require('../native/paths.js');
const { idsOf } = require('../request/deprecations.js');
const { FROM_PROJECT } = require('../request/job.js');
const { loadConfig } = require('./config-file.js');

/** @import { CompileOptions, Engine } from '../../index' */
/** @import { Candidate, Dependencies, Discovery, LoadedConfig, Measure, Overrides, Partials, Questions, Role, Scope } from '../types' */

const path = builtIn('path');

/** Matches `a.test.scss:5` and `a.test.scss:5:3`, and captures the file and the line. */
const FILE_AND_LINE = /^(.+\.s[ac]ss):(\d+)(?::\d+)?$/s;

/** A project as one run sees it. It reads each configuration file once, so a new run needs a new one. */
class Project {
  /**
   * Each configuration that has been read, or the error that it has thrown, by its path.
   * @type {Map<string, LoadedConfig | { error: unknown }>}
   */
  #configByFile = new Map();
  #overrides;
  /** The core's model of this project. */
  #model;

  /**
   * Opens the project in a folder. Its configuration files are read later, as they are needed.
   * @param {string} root The folder in which the run starts.
   * @param {Overrides} [overrides] What the command's flags or a runner add to every configuration.
   */
  constructor(root, overrides = {}) {
    this.root = absolute(root);
    this.#overrides = overrides;
    /**
     * The configuration of a file to which no configuration file applies.
     * @type {LoadedConfig}
     */
    this.noConfig = { root: this.root, tests: { root: this.root }, options: {} };
    // The core cannot evaluate JavaScript, so it calls back for each configuration file that it needs.
    this.#model = questionsAbout(this.root, overrides.config, (file) => this.#sectionsForCore(file));
  }

  /**
   * Returns the sections of a configuration that the core needs to choose files, or `null` if it does not load.
   * @param {string} configFile
   */
  #sectionsForCore(configFile) {
    const config = this.#loadConfigOnce(configFile);
    if ('error' in config) return null;
    const { tests, compileOnly, coverage, mutation, diff } = config;
    return { tests, compileOnly, coverage, mutation, diff };
  }

  /**
   * Makes the project for a test runner, from the runner's root folder.
   *
   * In a monorepo, a runner may have a root for each package below the working directory. The project then
   * starts at the working directory, and so takes in all of them. A root outside the working directory is
   * used as it is.
   * @param {string} runnersRoot
   * @param {Overrides} [overrides]
   * @returns {Project}
   */
  static around(runnersRoot, overrides) {
    const cwd = process.cwd();
    const root = path.resolve(runnersRoot);
    return new Project(isInside(cwd, root) ? cwd : root, overrides);
  }

  /**
   * Returns the configuration in a file, or the error that it throws. The file is evaluated only once.
   * @param {string} file
   * @returns {LoadedConfig | { error: unknown }}
   */
  #loadConfigOnce(file) {
    const cached = this.#configByFile.get(file);
    if (cached) return cached;

    const { config: namedConfig, aroundLoad } = this.#overrides;
    // `isNamed` says that the user has chosen the configuration with `--config`.
    const load = () => loadConfig(file, { isNamed: Boolean(namedConfig) });
    let config;
    try {
      // `--diff` wraps the load in `aroundLoad`, to record which files the configuration reads.
      config = aroundLoad ? aroundLoad(load) : load();
    } catch (error) {
      config = { error };
    }
    this.#configByFile.set(file, config);
    return config;
  }

  /**
   * Adds the error of each configuration that has failed to load to the `problems` of a search.
   *
   * The core is only told that such a configuration is faulty. Its error stays in JavaScript, so it is added
   * here.
   * @template {{ problems: string[] }} Found
   * @param {Found} found The result of the search.
   * @returns {Found} The same object.
   */
  #addConfigErrors(found) {
    for (const config of this.#configByFile.values())
      if ('error' in config) found.problems.push(/** @type {Error} */ (config.error).message);
    return found;
  }

  /**
   * Searches for test files. The result also lists the configuration files that were read, and any mistakes in them.
   * @param {string[]} [targets] Files, folders or globs. The default is the whole project.
   * @returns {Discovery}
   */
  discover = (targets = ['.']) => this.#addConfigErrors(this.#model.discover(targets));

  /**
   * Finds the stylesheets that `--diff` compares.
   * @type {Questions['stylesheets']}
   */
  stylesheets = (...args) => this.#addConfigErrors(this.#model.stylesheets(...args));

  /**
   * Returns the path of the configuration file that applied in a folder at an earlier commit, for `--diff`.
   * @type {Questions['pastConfig']}
   */
  pastConfig = (...args) => this.#model.pastConfig(...args);

  /**
   * Returns the path of each configuration file that has been read so far.
   * @returns {string[]}
   */
  configFilesRead = () => [...this.#configByFile.keys()];

  /**
   * Returns for each file whether it is a test file, is left out by a configuration, or is neither.
   * @type {(files: string[]) => Role[]}
   */
  roles = (files) => this.#model.roles(files);

  /**
   * Returns whether a configuration lists a file in `compileOnly`.
   *
   * Such a file needs no tests, and passes if it compiles.
   * @param {string} file
   * @returns {boolean}
   */
  isCompileOnly(file) {
    const configFiles = this.configFilesFor(path.dirname(file));
    const configs = configFiles.map((configFile) => this.#loadConfigOnce(configFile));
    // Most projects have no such list, so we check for one before the core matches the file against it.
    const hasList = configs.some((config) => 'compileOnly' in config && config.compileOnly);
    return hasList && this.#model.isCompileOnly(file);
  }

  /**
   * Returns the path of the configuration that applies in a folder, and then those of the ones further out.
   * @type {(folder: string) => string[]}
   */
  configFilesFor = (folder) => this.#model.configs(folder);

  /**
   * Returns the configuration that applies in a folder, and then the ones further out.
   * Throws the error of the first that does not load.
   * @param {string} folder
   * @returns {LoadedConfig[]}
   */
  configsFor(folder) {
    return this.configFilesFor(folder).map((file) => {
      const config = this.#loadConfigOnce(file);
      if ('error' in config) throw config.error;
      return config;
    });
  }

  /**
   * Returns a copy of a coverage group in which `config` is the loaded configuration, and not its path.
   *
   * The core knows a configuration only by its path, while callers need its settings, such as thresholds. A
   * group with no configuration file gets the defaults.
   * @param {Measure} group A set of files whose coverage is reported together.
   */
  #withLoadedConfig = (group) => {
    if (!group.config) return { ...group, config: this.noConfig };
    const config = /** @type {LoadedConfig} */ (this.#loadConfigOnce(group.config));
    return { ...group, config };
  };

  /**
   * Throws the error of the first configuration that applies in a folder and does not load, if there is one.
   * @param {string} folder
   */
  #throwIfConfigIsBroken(folder) {
    this.configsFor(folder);
  }

  /**
   * Returns the coverage reports to which the tests in a folder contribute. Each has the `patterns` of the
   * stylesheets that it measures, and the loaded `config` that asks for it.
   *
   * There can be several, since configurations may be nested, as in a monorepo. Throws if one of those
   * configurations does not load.
   * @param {string} folder
   */
  coverageIn(folder) {
    this.#throwIfConfigIsBroken(folder);
    const reports = this.#model.coverageIn(folder);
    // A folder that sets up no coverage uses the root's configuration, which the check above may not have covered. A
    // report's `config` is still a path here.
    const hasBrokenConfig = reports.some(({ config }) => config && 'error' in this.#loadConfigOnce(config));
    if (hasBrokenConfig) this.#throwIfConfigIsBroken(this.root);
    return reports.map(this.#withLoadedConfig);
  }

  /**
   * Returns the patterns of the files whose coverage the tests in a folder measure.
   * @type {(folder: string) => Scope}
   */
  scopeIn = (folder) => this.coverageIn(folder).map(({ patterns }) => patterns);

  /**
   * Returns each set of files whose coverage a whole run reports, with its configuration.
   * @param {Pick<Discovery, 'files' | 'configs'>} found The run's test files and configuration files.
   */
  coverageOfRun = ({ files, configs }) =>
    this.#model.coverageOfRun(files, configs).map(this.#withLoadedConfig);

  /**
   * Finds the files that `--mutate` changes.
   * @type {Questions['mutationPlan']}
   */
  mutationPlan = (...args) => this.#model.mutationPlan(...args);

  /**
   * Returns the options with which a file is compiled, one set for each of its engines.
   * @param {string} file
   * @returns {CompileOptions[]}
   */
  optionsFor(file) {
    const [nearestConfig = this.noConfig] = this.configsFor(path.dirname(file));
    return this.optionsOf(nearestConfig, { isCompileOnly: this.isCompileOnly(file) });
  }

  /**
   * Returns the options that a configuration and the overrides give, one set for each engine.
   *
   * The sets differ in `sass`, which names the engine. What is no public option of a compile travels under
   * the symbol `FROM_PROJECT`: the aliases, a runner's importers, the engine's title in reports, whether the
   * file also runs on other engines, and whether it only has to compile.
   * @param {LoadedConfig} config
   * @param {{ isCompileOnly?: boolean }} [file] Whether the options are for a file that needs no tests.
   * @returns {CompileOptions[]}
   */
  optionsOf(config, { isCompileOnly } = {}) {
    const options = this.#optionsForAnyEngine(config);
    const engines = this.#enginesOf(config);
    const titles = titlesOf(engines);
    return engines.map((sass, index) => ({
      ...options,
      sass,
      [FROM_PROJECT]: {
        ...config.options[FROM_PROJECT],
        aliases: this.#aliasesOf(config),
        importers: this.#overrides.importers,
        title: titles[index],
        isCompared: engines.length > 1,
        isCompileOnly,
      },
    }));
  }

  /**
   * Returns the aliases of a configuration, followed by those that a runner adds.
   *
   * An alias maps the start of a URL to a folder. A loaded configuration keeps its own under the symbol
   * `FROM_PROJECT` in its options. The result is `undefined` if there is no configuration file and none are
   * added.
   * @param {LoadedConfig} config
   */
  #aliasesOf({ options }) {
    const fromProject = /** @type {Pick<Overrides, 'aliases'> | undefined} */ (options[FROM_PROJECT]);
    const configAliases = fromProject?.aliases;
    const runnerAliases = this.#overrides.aliases;
    if (!runnerAliases) return configAliases;
    return [...(configAliases ?? []), ...runnerAliases];
  }

  /**
   * Merges a configuration's compile options with the overrides, into the options that all engines share.
   * - The overrides' `timeout` wins over the configuration's.
   * - The configuration's `additionalData` and `quietDeps` win over the overrides'.
   * - Load paths are searched in this order: the overrides' `loadPaths`, the configuration's, and
   *   `lastLoadPaths`.
   * - The deprecations to silence are those of both.
   * @param {LoadedConfig} config
   * @returns {CompileOptions}
   */
  #optionsForAnyEngine({ options, diff }) {
    const overrides = this.#overrides;
    const { loadPaths = [], lastLoadPaths = [], silenced = [], timeout = options.timeout } = overrides;
    // Test files and the stylesheets of `--diff` each have an `additionalData` of their own.
    const additionalDataOfTests = options.additionalData ?? overrides.additionalData;
    const merged = {
      ...options,
      additionalData: overrides.isDiff ? diff?.additionalData : additionalDataOfTests,
      timeout,
      loadPaths: [...loadPaths, ...(options.loadPaths ?? []), ...lastLoadPaths],
    };
    if (overrides.quietDeps && !('quietDeps' in options)) merged.quietDeps = true;
    if (silenced.length > 0) {
      const silencedByConfig = idsOf(options.silenceDeprecations);
      merged.silenceDeprecations = [...new Set([...silencedByConfig, ...silenced])];
    }
    return merged;
  }

  /**
   * Returns the engines that the overrides name, or else the configuration, or else `SASS_TRUE_ENGINE`.
   * An empty name stands for the default engine.
   * @param {LoadedConfig} config
   * @returns {(Engine | undefined)[]}
   */
  #enginesOf(config) {
    /** @type {(Engine | undefined)[]} */
    const engines =
      this.#overrides.engines ?? config.engines ?? (process.env.SASS_TRUE_ENGINE ?? '').split(',');
    // An engine is either a name or a compiler object. Names lose the spaces of a list such as `sasso, grass`.
    return [...new Set(engines)].map((engine) => (typeof engine === 'string' ? engine.trim() : engine));
  }

  /**
   * Returns the stylesheets that a file loads, by reading its `@use` and similar rules. It compiles nothing.
   * @param {string} file
   * @param {{ isDeep: boolean }} depth Whether to follow the rules in the files that it loads, too.
   * @returns {Dependencies} In `files`, what it may load. In `openings`, the paths at which a new file would
   *   be loaded. `hasUnknownLoads` is true if the list may be incomplete, as after an error.
   */
  dependenciesOf(file, depth) {
    try {
      const [firstEngineOptions] = this.optionsFor(file);
      return findDependencies(file, firstEngineOptions, depth);
    } catch {
      // A faulty configuration or importer is reported when the file runs.
      return { files: [], included: [], openings: [], missing: [], hasUnknownLoads: true };
    }
  }

  /**
   * Parses an argument such as `a.test.scss:5`, and finds the files that must run to reach the tests at that line.
   * For a test file that is the file itself. For a partial it is every test file that loads the partial.
   * @param {string} written The argument as the user wrote it.
   * @returns {{ written: string, file: string, line: number, filesToRun: string[] } | undefined} `undefined` if
   *   the argument has no line.
   */
  parseLineArgument(written) {
    const match = FILE_AND_LINE.exec(written);
    if (!match) return undefined;
    const [, writtenFile, writtenLine] = match;
    const file = absolute(process.cwd(), writtenFile);
    const runsByItself = !core.isPartial(file) && this.roles([file])[0] === 'test';
    const loaders = runsByItself ? [] : require('./loaders.js').loadersOf(file, this);
    // A file with no loaders has to run by itself.
    const filesToRun = loaders.length > 0 ? loaders : [file];
    return { written, file, line: Number(writtenLine), filesToRun };
  }

  /**
   * Finds the partials among some test files that must not run by themselves, because another of the files
   * loads them and their tests would run twice. The rules are in `src/project/partials.rs`.
   *
   * A candidate's `compiled` lists the files that its compile has loaded. If it has not compiled, or has failed, we
   * read its `@use` and similar rules into `source` instead.
   * @param {Candidate[]} candidates The test files, with what is known of each. They are changed in place:
   *   `isNamed` is set for a partial in `compileOnly`, and `source` is filled in where it is needed.
   * @returns {Partials} In `loaders`, the file that loads each such partial. In `undecided`, the files that
   *   must be compiled before the answer is complete.
   */
  matchPartialsToLoaders(candidates) {
    // `isNamed` makes a file run by itself even if another loads it. It is set for files that the user has named,
    // and a partial in `compileOnly` needs the same treatment.
    for (const candidate of candidates) {
      if (candidate.isNamed) continue;
      candidate.isNamed = core.isPartial(candidate.file) && this.isCompileOnly(candidate.file);
    }
    const hasUnnamedPartial = candidates.some(({ file, isNamed }) => !isNamed && core.isPartial(file));
    if (!hasUnnamedPartial) return { loaders: {}, undecided: [] };

    for (const candidate of candidates) {
      const hasCompiled = candidate.compiled && !candidate.compiled.isBroken;
      if (!hasCompiled) candidate.source ??= this.dependenciesOf(candidate.file, { isDeep: true });
    }
    return core.partials(candidates);
  }

  /**
   * Finds the partials among some files that another of the files loads, before any test has run. It
   * compiles each file whose source does not settle the question.
   * @param {string[]} files
   * @param {string[]} [named] The files that the user has asked for, which always run by themselves.
   * @returns {Record<string, string>} For each such partial, the file that loads it.
   */
  findLoadedPartials(files, named = []) {
    /** @type {Candidate[]} */
    const candidates = files.map((file) => ({ file, isNamed: named.includes(file) }));
    for (;;) {
      // The `undecided` files must be compiled before the core can tell what they load.
      const { loaders, undecided } = this.matchPartialsToLoaders(candidates);
      if (undecided.length === 0) return loaders;
      for (const candidate of candidates)
        if (undecided.includes(candidate.file)) candidate.compiled = this.compileForLoads(candidate.file);
    }
  }

  /**
   * Compiles a file on its first engine, to learn which stylesheets it really loads.
   * @param {string} file
   * @returns {{ loaded: string[], isBroken: boolean }} A broken file may have stopped before some of its loads.
   */
  compileForLoads(file) {
    try {
      const [firstEngineOptions] = this.optionsFor(file);
      const { loaded, error } = runTestFile(file, firstEngineOptions, { colour: false });
      return { loaded, isBroken: Boolean(error) };
    } catch {
      // The compile could not even start, as with a faulty configuration. Only the loads matter here, and not why.
      return { loaded: [], isBroken: true };
    }
  }
}

module.exports = { Project };
