'use strict';

// Compiles stylesheets as they were at a git commit, for comparison with today's. That earlier version of the
// project is called the "old side".
//
// Only the stylesheets come from the commit. The packages and the configuration are today's, so the CSS may not be
// what the commit really gave. The old side is then "unsure", and each "cause" is a sentence that tells the user why.
//
// A "job" names one stylesheet and its options. A "read" is a file or folder that the user's JavaScript has looked at.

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
   * Sets up the old side for one commit. Nothing is read or compiled yet.
   * @param {object} settings
   * @param {Project} settings.project Today's project.
   * @param {Commit} settings.commit
   * @param {string} settings.title The commit's name in reports.
   * @param {ReadLog} settings.readLog Records the files that the user's configurations and callbacks read.
   */
  constructor({ project, commit, title, readLog }) {
    this.#project = project;
    this.#readLog = readLog;
    this.commit = commit;
    this.title = title;
  }

  /**
   * Finds the stylesheets that the command's arguments, `targets`, name. Each exists today, at the commit, or both.
   * @type {OldSide['stylesheets']}
   */
  async stylesheets(targets) {
    return this.#project.stylesheets(targets, this.commit);
  }

  /**
   * Returns a copy of the options whose importers and functions record the files that they read.
   * They read today's disk even for the old side, so `unsureCauses` checks whether those files have changed.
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
  async unsureCauses(job, oldResult) {
    const configFiles = this.#configFilesOf(job.file);
    const configCause = await this.#causeFromConfigChange(job, oldResult, configFiles);

    // What the configurations depend on: the data files that they read as they loaded, and the packages they import.
    const reads = [...this.#dataReadOnLoad(), ...this.#readsOfImportedPackages(configFiles)];
    // This is set if the user's JavaScript has done something that we cannot follow, such as starting a program.
    let mayReadAnything = this.#readLog.onLoad.mayReadAnything;
    // What importers and functions have read matters only if this stylesheet's compiles called any.
    if (this.#readLog.hasCalledBack(job.options)) {
      reads.push(...this.#readLog.inCallbacks.list());
      mayReadAnything ||= this.#readLog.inCallbacks.mayReadAnything;
    }

    // The Rust core gives a sentence on each package, compiler or read file that has changed since the commit.
    const causes = core.unsureSince(this.commit, oldResult.used, oldResult.compilers, reads);
    if (mayReadAnything) causes.push(MAY_READ_ANYTHING);
    if (configCause) causes.push(configCause);
    return causes;
  }

  /**
   * Returns the path of the configuration file that applies to a stylesheet today, and of the one that applied at
   * the commit. Either is `undefined` if there is none.
   * @param {string} stylesheet
   * @returns {ConfigFiles}
   */
  #configFilesOf(stylesheet) {
    const folder = path.dirname(stylesheet);
    // The nearest configuration file comes first, and is the one that applies.
    const [today] = this.#project.configFilesFor(folder);
    const old = this.#project.pastConfig(folder, this.commit) ?? undefined;
    return { today, old };
  }

  /**
   * Lists the files of the packages that today's configuration or the old one imports.
   *
   * A configuration that calls `require('design-tokens')` depends on that package just as it would on a data file.
   * So each file is returned as a read, and gets the same check for changes since the commit.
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
   * The configurations' own source files are left out. `#causeFromConfigChange` checks those separately.
   * @returns {Read[]}
   */
  #dataReadOnLoad() {
    const configFiles = this.#project.configFilesRead();
    const sources = new Set(configFiles.flatMap((configFile) => [...sourcesOf(configFile)]));
    return this.#readLog.onLoad.list().filter((read) => !sources.has(read.path));
  }

  /**
   * Returns a sentence for the report if the configuration has changed since the commit, in a way that may affect
   * a stylesheet. To find out, it evaluates the old configuration.
   * @param {SideJob} job The stylesheet, with today's options.
   * @param {CompiledSide} oldResult The old files, compiled with today's options.
   * @param {ConfigFiles} configFiles The paths of the stylesheet's configuration today and at the commit.
   * @returns {Promise<string | undefined>} `undefined` if there is no change, or it makes no difference.
   */
  async #causeFromConfigChange(job, oldResult, configFiles) {
    if (!this.#isConfigDifferent(configFiles)) return undefined;

    const configName = nameFrom(this.#project.root, String(configFiles.today ?? configFiles.old));
    let oldOptionsByEngine;
    try {
      oldOptionsByEngine = this.#project.optionsOf(this.#loadPastConfig(configFiles.old));
    } catch (error) {
      return `${configName} has changed, and the old one does not load here: ${loadErrorSummary(error)}`;
    }
    // A configuration gives one set of options for each Sass compiler ("engine") that its key `sass` names.
    const todaysEngine = engineNameOf(job.options);
    const oldOptions = oldOptionsByEngine.find((options) => engineNameOf(options) === todaysEngine);
    if (!oldOptions) return `\`sass\` has changed in ${configName}, and with it the compiler.`;

    const hadConfig = Boolean(configFiles.old);
    const optionNames = await this.#optionsThatChangeOutput(job, oldResult, { oldOptions, hadConfig });
    if (optionNames.length === 0) return undefined;

    const change = hadConfig ? 'has changed' : 'is not committed';
    const quotedNames = optionNames.map((name) => `\`${name}\``).join(' or ');
    return `${configName} ${change}, and its ${quotedNames} gives the old files other CSS.`;
  }

  /**
   * Returns whether a stylesheet's configuration differs from the commit's: it has been added, removed, moved or
   * edited.
   * @param {ConfigFiles} configFiles The configuration's path today and at the commit. Either may be `undefined`.
   * @returns {boolean}
   */
  #isConfigDifferent({ today: todaysFile, old: oldFile }) {
    if (todaysFile !== oldFile) return true;
    if (!todaysFile) return false;
    return this.#isEditedSinceCommit(todaysFile);
  }

  /**
   * Returns the names of the options that differ between the commit and today, if the difference changes a
   * stylesheet's output. To see whether it does, the old files are compiled again with the old options.
   * @param {SideJob} job The stylesheet, with today's options.
   * @param {CompiledSide} withTodaysOptions The old files, compiled with today's options.
   * @param {{ oldOptions: CompileOptions, hadConfig: boolean }} past The options at the commit, and whether they
   *   come from a configuration file or are the defaults.
   * @returns {Promise<string[]>} Such as `['loadPaths']`. It is empty if the difference does not matter.
   */
  async #optionsThatChangeOutput(job, withTodaysOptions, { oldOptions, hadConfig }) {
    const changedNames = changedOptions(job.file, oldOptions, job.options);
    if (changedNames.length === 0) return [];

    // `sass` chooses the compiler. We keep today's, so that only the other options differ.
    const optionsToTry = { ...oldOptions, sass: job.options.sass };
    const withOldOptions = await this.compile({ ...job, options: optionsToTry });
    if (comparableOutput(job, withOldOptions) === comparableOutput(job, withTodaysOptions)) return [];

    // Suppose that the configuration is new, and only says where to find files, as `loadPaths` does. If the old files
    // do not compile without it, their real build must have set the same paths in another way. That is no change.
    const onlyFindsFiles = changedNames.every((name) => LOOKUP_OPTIONS.includes(name));
    if (!hadConfig && onlyFindsFiles && withOldOptions.output.error) return [];
    return changedNames;
  }

  /**
   * Returns whether a configuration file, or a file of the repository that it loads, differs from the commit's.
   * If `--config` names a file that git does not have, both sides use it, and it counts as unchanged.
   * @param {string} configFile
   * @returns {boolean}
   */
  #isEditedSinceCommit(configFile) {
    const repositoryRoot = this.commit.top;
    if (!isInside(repositoryRoot, configFile)) return false;

    const sources = [...sourcesOf(configFile)].filter((file) => isInside(repositoryRoot, file));
    // This has one text for each source, or `null` if the commit lacks that file.
    const oldTexts = core.pastTexts(this.commit, sources);
    const oldConfigText = oldTexts[sources.indexOf(configFile)];
    const isUnknownToGit = oldConfigText === null;
    if (isUnknownToGit) return false;
    return sources.some((file, index) => oldTexts[index] !== todaysText(file));
  }

  /**
   * Returns a configuration as it was at the commit. Each is evaluated once. Throws if it does not load.
   * @param {string | undefined} file It is `undefined` if the commit has no configuration.
   * @returns {LoadedConfig}
   */
  #loadPastConfig(file) {
    if (!file) return this.#project.noConfig;
    const cached = this.#pastConfigs.get(file);
    if (cached) return cached;

    // The old configuration is evaluated in a temporary folder, which needs the commit's version of each data file
    // that it reads. We assume that it reads the same files as today's configuration.
    const reads = [...this.#dataReadOnLoad(), ...this.#readLog.inCallbacks.list()];
    // Installed packages have no old version in git.
    const dataFiles = reads.map((read) => read.path).filter((dataFile) => !isInPackage(dataFile));
    const config = require('./past-config.js').loadPastConfig(this.commit, file, dataFiles);
    this.#pastConfigs.set(file, config);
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
function comparableOutput(job, { output }) {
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
 * Returns the name of the Sass engine that some options ask for.
 * Their `sass` is either that name, or a compiler object such as `require('sass')`.
 * @param {CompileOptions} options
 */
function engineNameOf({ sass }) {
  return typeof sass === 'object' ? identityOf(sass).name : sass;
}

/**
 * Returns the first line of the error of an old configuration, without the path of its temporary copy.
 * @param {unknown} error
 */
function loadErrorSummary(error) {
  const [firstLine] = /** @type {Error} */ (error).message.split('\n');
  // The line starts with `Cannot load <path>: ` or `In <path>: `.
  return firstLine.replace(/^(Cannot load|In) .*?: /, '');
}

module.exports = { FromGit };
