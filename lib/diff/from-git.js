'use strict';

// The old side from git: the old files, with today's packages and configuration. It says when those may not do.

const fs = require('node:fs');
const path = require('node:path');
const { suiteJob } = require('../engines/suite.js');
const { identityOf } = require('../engines/names.js');
const { core } = require('../native/core.js');
const { createRequire } = require('../native/node.js');
const { isInside, nameFrom } = require('../native/paths.js');
const { sourcesOf, specifiersIn } = require('../project/config-file.js');
const { compileSide } = require('./side.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { Commit, LoadedConfig, Read } from '../types' */
/** @import { AnyRead, Reads } from './reads.js' */
/** @import { CompiledSide, OldSide } from './types' */

const ADVICE =
  'To be sure, check out the old side in another folder, install its packages there, and use `--against <folder>`.';
const UNWATCHED = 'An importer or a function starts a program or searches folders, so it may read any file.';

const isInPackage = (/** @type {string} */ file) => file.split(path.sep).includes('node_modules');
const textOf = (/** @type {string} */ file) => fs.readFileSync(file, 'utf8').replaceAll('\r', '');
const engineOf = (/** @type {CompileOptions} */ { sass }) =>
  typeof sass === 'object' ? identityOf(sass).name : sass;

/**
 * Node reads ES modules where we cannot watch.
 * @type {(source: string) => Read[]}
 */
const importsOf = (source) =>
  specifiersIn(textOf(source)).flatMap((specifier) => {
    try {
      const file = createRequire(source).resolve(specifier);
      const isOther = path.isAbsolute(file) && !/^(\.|sass-true)/.test(specifier);
      return isOther ? [...sourcesOf(file)].map((it) => ({ kind: 'content', path: it })) : [];
    } catch {
      return [];
    }
  });

/** @implements {OldSide} */
class FromGit {
  advice = ADVICE;
  /** @type {Map<string | undefined, LoadedConfig>} */
  #pastConfigs = new Map();

  /** @param {{ project: Project, targets: string[], commit: Commit, title: string, reads: Reads }} run */
  constructor({ project, targets, commit, title, reads }) {
    this.project = project;
    this.commit = commit;
    this.title = title;
    this.reads = reads;
    this.watched = reads.watched;
    this.stylesheets = async () => project.stylesheets(targets, commit);
  }

  /** @type {(file: string, options: CompileOptions) => Promise<CompiledSide>} */
  compile = (file, options) => compileSide(file, options, { commit: this.commit, isOld: true });

  /** @type {OldSide['causes']} */
  async causes(file, options, side) {
    const [config] = this.project.configFilesFor(path.dirname(file));
    const hasCalled = this.reads.called.has(options);
    // A package that the configuration loads can act only through a callback, or by naming files.
    const onLoad = [...this.#readsOnLoad(), ...(config ? [...sourcesOf(config)].flatMap(importsOf) : [])];
    const reads = hasCalled
      ? [...onLoad, ...this.reads.inCallbacks.values()]
      : onLoad.filter((it) => it.path && !isInPackage(it.path));
    const known = reads.flatMap((it) => (it.kind === 'anything' ? [] : it));
    return [
      ...core.unsureSince(this.commit, side.used, side.compilers, known),
      ...(known.length < reads.length ? [UNWATCHED] : []),
      ...(await this.#changeOfOptions(file, config, options, side)),
    ];
  }

  /**
   * But for those of the configurations' own sources, whose old versions are evaluated.
   * @returns {AnyRead[]}
   */
  #readsOnLoad() {
    const sources = new Set(this.project.configFilesRead().flatMap((it) => [...sourcesOf(it)]));
    return [...this.reads.onLoad.values()].filter((it) => !it.path || !sources.has(it.path));
  }

  /** @type {(file: string, config: string | undefined, options: CompileOptions, side: CompiledSide) => Promise<string[]>} */
  async #changeOfOptions(file, config, options, { compiled }) {
    const { project, commit } = this;
    const old = project.pastConfig(path.dirname(file), commit) ?? undefined;
    if (old === config && !(config && this.#hasChanged(config))) return [];
    const name = nameFrom(project.root, String(config ?? old));
    let engines;
    try {
      engines = project.optionsOf(this.#pastConfig(old));
    } catch (error) {
      const why = /** @type {Error} */ (error).message.split('\n')[0].replace(/^(Cannot load|In) .*?: /, '');
      return [`${name} has changed, and the old one does not load here: ${why}`];
    }
    const then = engines.find((it) => engineOf(it) === engineOf(options));
    if (!then) return [`\`sass\` has changed in ${name}, and with it the compiler.`];
    const changed = changedOptions(file, then, options);
    if (changed.length === 0) return [];
    const other = (await this.compile(file, { ...then, sass: options.sass })).compiled;
    if (other.css === compiled.css) return [];
    const keys = changed.map((it) => `\`${it}\``).join(' or ');
    return [
      `${name} ${old ? 'has changed' : 'is not committed'}, and its ${keys} gives the old files other CSS.`,
    ];
  }

  /** One that git does not have, as a flag may name, serves both sides. @param {string} config */
  #hasChanged(config) {
    const sources = [...sourcesOf(config)].filter((it) => isInside(this.commit.top, it));
    const texts = core.pastTexts(this.commit, sources);
    return sources[0] === config && texts[0] !== null && sources.some((it, at) => texts[at] !== textOf(it));
  }

  /** @param {string | undefined} file */
  #pastConfig(file) {
    const reads = [...this.#readsOnLoad(), ...this.reads.inCallbacks.values()];
    const data = reads.flatMap((it) => (it.path && !isInPackage(it.path) ? it.path : []));
    const load = () =>
      file ? require('./past-config.js').loadPastConfig(this.commit, file, data) : this.project.noConfig;
    const config = this.#pastConfigs.get(file) ?? load();
    this.#pastConfigs.set(file, config);
    return config;
  }
}

/**
 * The keys that may differ. A callback may, whatever its text.
 * @type {(file: string, old: CompileOptions, now: CompileOptions) => string[]}
 */
function changedOptions(file, old, now) {
  const [one, other] = [old, now].map((options, side) => {
    const { loadPaths, aliases, importers, charset, deprecations } = suiteJob(
      { path: file },
      options,
    ).request;
    return {
      loadPaths,
      alias: aliases,
      importers: importers.map((it) => (it.kind === 'package' ? it : side)),
      functions: Object.keys(options.functions ?? {}).map(() => side),
      additionalData: typeof options.additionalData === 'function' ? side : options.additionalData,
      charset,
      fatalDeprecations: [deprecations.fatal, deprecations.fatalExcept, deprecations.future],
    };
  });
  return Object.keys(one).filter(
    (key) => JSON.stringify(Reflect.get(one, key)) !== JSON.stringify(Reflect.get(other, key)),
  );
}

module.exports = { FromGit };
