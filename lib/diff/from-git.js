'use strict';

// The old side from git. It has the files of a commit, but today's packages and today's configuration,
// so it must say when those could make a difference.
//
// The "old side" is the earlier version of the project, with which today's is compared. It is "unsure" if its CSS
// may not be what the commit really gave, and each "cause" is a sentence that says why. A "job" names one
// stylesheet and its options, and a "read" is a file or folder that the user's JavaScript has looked at.

const fs = require('node:fs');
const path = require('node:path');
const { identityOf } = require('../engines/names.js');
const { core } = require('../native/core.js');
const { isInside, nameFrom } = require('../native/paths.js');
const { sourcesOf } = require('../project/config-file.js');
const { changedOptions } = require('./changed-options.js');
const { importedPackageFiles, isInPackage, readSources } = require('./imported-packages.js');
const { compileSide } = require('./side.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { Commit, LoadedConfig, Read } from '../types' */
/** @import { ReadLog } from './read-log.js' */
/** @import { CompiledSide, OldSide, SideJob } from './types' */
/** @typedef {{ today?: string, old?: string }} ConfigFiles A stylesheet's configuration today, and at the commit. */

const MAY_READ_ANYTHING =
  'The configuration, an importer or a function starts a program or searches folders, so it may read any file.';
/** The options that only say where stylesheets are found. */
const LOOKUP_OPTIONS = ['alias', 'loadPaths', 'importers'];

/**
 * An old side with the files of a commit.
 * @implements {OldSide}
 */
class FromGit {
  advice =
    'To be sure, check out the old side in another folder, install its packages there, and use `--against <folder>`.';
  #project;
  #readLog;
  /** @type {Map<string, LoadedConfig>} Each old configuration that has been evaluated, by its file. */
  #pastConfigs = new Map();

  /**
   * @param {object} settings
   * @param {Project} settings.project Today's project.
   * @param {Commit} settings.commit
   * @param {string} settings.title The commit's name in reports.
   * @param {ReadLog} settings.readLog The log under which the project loads its configurations.
   */
  constructor({ project, commit, title, readLog }) {
    this.#project = project;
    this.#readLog = readLog;
    this.commit = commit;
    this.title = title;
  }

  /**
   * Finds the stylesheets that `targets` name, today or at the commit.
   * @type {OldSide['stylesheets']}
   */
  async stylesheets(targets) {
    return this.#project.stylesheets(targets, this.commit);
  }

  /**
   * Returns options whose callbacks record the files that they read.
   * @type {OldSide['watch']}
   */
  watch(options) {
    return this.#readLog.watch(options);
  }

  /**
   * Compiles a stylesheet with the files of the commit.
   * @type {OldSide['compile']}
   */
  compile(job) {
    return compileSide(job, { commit: this.commit, isOld: true });
  }

  /**
   * Returns a sentence on each reason why the old side's CSS may not be what the commit really gave.
   *
   * Only the stylesheets come from the commit. The packages, the configuration, and any file that the user's
   * JavaScript reads are today's, so each of those that has changed since is a reason. Call this after all
   * compiles, when the log of reads is complete.
   * @type {OldSide['unsureCauses']}
   */
  async unsureCauses(job, side) {
    const folder = path.dirname(job.file);
    /** @type {ConfigFiles} */
    const configFiles = {
      today: this.#project.configFilesFor(folder)[0],
      old: this.#project.pastConfig(folder, this.commit) ?? undefined,
    };
    const configCause = await this.#findEffectOfConfigChange(job, side, configFiles);

    const { onLoad, inCallbacks } = this.#readLog;
    // What importers and functions have read matters only if this stylesheet's compiles called any.
    const hasCalledBack = this.#readLog.hasCalledBack(job.options);
    // The user's JavaScript has read these from today's disk. The core checks which have changed since the commit.
    const reads = [...this.#dataReadOnLoad(), ...this.#readsOfImportedPackages(configFiles)];
    if (hasCalledBack) reads.push(...inCallbacks.list());

    const causes = core.unsureSince(this.commit, side.used, side.compilers, reads);
    if (onLoad.mayReadAnything || (hasCalledBack && inCallbacks.mayReadAnything))
      causes.push(MAY_READ_ANYTHING);
    if (configCause) causes.push(configCause);
    return causes;
  }

  /**
   * Lists the files of the packages that today's configuration or the old one imports, each as a read of its content.
   * A configuration that calls `require('design-tokens')` may give other values once that package changes, just as
   * if it had read a data file. As reads, such files get the same check for changes since the commit.
   * @param {ConfigFiles} configFiles
   * @returns {Read[]}
   */
  #readsOfImportedPackages({ today: todaysConfig, old: oldConfig }) {
    const packageFiles = todaysConfig ? importedPackageFiles(readSources(todaysConfig)) : [];

    // The old configuration is evaluated only if it differs from today's. Otherwise its imports are listed already.
    const wasOldConfigEvaluated = oldConfig && this.#pastConfigs.has(oldConfig);
    if (wasOldConfigEvaluated) {
      const oldSources = require('./past-config.js').pastSources(this.commit, oldConfig);
      packageFiles.push(...importedPackageFiles(oldSources));
    }
    return packageFiles.map((file) => ({ kind: 'content', path: file }));
  }

  /**
   * Returns the files and folders that the configurations have read as they loaded, such as a JSON file of
   * design tokens.
   *
   * Their own source files are left out, since `#findEffectOfConfigChange` judges a change in those more
   * exactly, by evaluating the old configuration.
   * @returns {Read[]}
   */
  #dataReadOnLoad() {
    const configFiles = this.#project.configFilesRead();
    const sources = new Set(configFiles.flatMap((configFile) => [...sourcesOf(configFile)]));
    return this.#readLog.onLoad.list().filter((read) => !sources.has(read.path));
  }

  /**
   * Returns a sentence if the commit's configuration would have compiled the old files in another way than today's.
   * To find out, it evaluates the old configuration, and compiles the old files again if its options differ.
   * @param {SideJob} job
   * @param {CompiledSide} side The old files, compiled with today's configuration.
   * @param {ConfigFiles} configFiles The paths of the stylesheet's configuration today and at the commit.
   *   Either may be missing.
   * @returns {Promise<string | undefined>} A sentence for the report, or `undefined` if the change makes no
   *   difference.
   */
  async #findEffectOfConfigChange(job, side, { today: todaysFile, old: oldFile }) {
    const project = this.#project;
    const isUnchanged = oldFile === todaysFile && !(todaysFile && this.#hasChanged(todaysFile));
    if (isUnchanged) return undefined;

    const name = nameFrom(project.root, String(todaysFile ?? oldFile));
    let oldOptionsByEngine;
    try {
      oldOptionsByEngine = project.optionsOf(this.#loadPastConfig(oldFile));
    } catch (error) {
      return `${name} has changed, and the old one does not load here: ${reasonOf(error)}`;
    }
    const oldOptions = oldOptionsByEngine.find((options) => engineOf(options) === engineOf(job.options));
    if (!oldOptions) return `\`sass\` has changed in ${name}, and with it the compiler.`;

    const changedKeys = changedOptions(job.file, oldOptions, job.options);
    if (changedKeys.length === 0) return undefined;
    // Options that differ need not change the result, so we compile with them to see.
    const withOldOptions = await this.compile({ ...job, options: { ...oldOptions, sass: job.options.sass } });
    const givesSameResult = resultOf(job, withOldOptions) === resultOf(job, side);
    if (givesSameResult) return undefined;
    // A first configuration may only tell us how the old files have always found each other.
    const onlyFindsFiles = changedKeys.every((key) => LOOKUP_OPTIONS.includes(key));
    if (!oldFile && onlyFindsFiles && withOldOptions.output.error) return undefined;

    const what = oldFile ? 'has changed' : 'is not committed';
    const keys = changedKeys.map((key) => `\`${key}\``).join(' or ');
    return `${name} ${what}, and its ${keys} gives the old files other CSS.`;
  }

  /**
   * Returns whether a configuration file, or a file of the repository that it loads, differs from the commit's.
   * If `--config` names a file that git does not have, both sides use it, and it counts as unchanged.
   * @param {string} configFile
   * @returns {boolean}
   */
  #hasChanged(configFile) {
    if (!isInside(this.commit.top, configFile)) return false;
    const sources = [...sourcesOf(configFile)].filter((file) => isInside(this.commit.top, file));
    const oldTexts = core.pastTexts(this.commit, sources);
    const isCommitted = oldTexts[sources.indexOf(configFile)] !== null;
    return isCommitted && sources.some((file, index) => oldTexts[index] !== todaysText(file));
  }

  /**
   * Returns a configuration as it was at the commit. Each is evaluated once. Throws if it does not load.
   * @param {string | undefined} file It is `undefined` if the commit has no configuration.
   * @returns {LoadedConfig}
   */
  #loadPastConfig(file) {
    if (!file) return this.#project.noConfig;
    let config = this.#pastConfigs.get(file);
    if (!config) {
      // The old configuration most likely reads the same files as today's.
      const reads = [...this.#dataReadOnLoad(), ...this.#readLog.inCallbacks.list()];
      // Their old versions are put beside it. Installed packages are today's, so those are left out.
      const dataFiles = reads.map((read) => read.path).filter((dataFile) => !isInPackage(dataFile));
      config = require('./past-config.js').loadPastConfig(this.commit, file, dataFiles);
      this.#pastConfigs.set(file, config);
    }
    return config;
  }

  /** Does nothing, since this old side starts no process of its own. */
  close() {}
}

/**
 * Returns the result of a compile as text, so that two results can be compared with `===`.
 *
 * For `--diff` that is the CSS. A job with a `task`, such as listing a library's members for `--api`, gives
 * its whole output as JSON.
 * @param {SideJob} job
 * @param {CompiledSide} side
 */
function resultOf(job, { output }) {
  return job.task ? JSON.stringify(output) : output.css;
}

/**
 * Returns a file's text without carriage returns, which is how the core gives old texts.
 * @param {string} file
 */
function todaysText(file) {
  return fs.readFileSync(file, 'utf8').replaceAll('\r', '');
}

/**
 * Returns the name of the engine that some options ask for, also if they hold a compiler's module.
 * @param {CompileOptions} options
 */
function engineOf({ sass }) {
  return typeof sass === 'object' ? identityOf(sass).name : sass;
}

/**
 * Returns the first line of the error of an old configuration, without the path of its temporary copy.
 * @param {unknown} error
 */
function reasonOf(error) {
  const [firstLine] = /** @type {Error} */ (error).message.split('\n');
  return firstLine.replace(/^(Cannot load|In) .*?: /, '');
}

module.exports = { FromGit };
