'use strict';

// The loop of watch mode under one configuration: run the test files that have no result, report,
// wait for a change, and drop the results that it has made stale.

const fs = require('node:fs');
const path = require('node:path');
const { stdout } = require('../native/core.js');
const { absolute, isInside, realPath } = require('../native/paths.js');
const { CONFIG_NAME, sourcesOf } = require('../project/config-file.js');
const { isFile } = require('../request/origins.js');
const { FolderWatcher } = require('./folder-watcher.js');
const {
  askForFilter,
  canReadKeys,
  listenForCommand,
  sayHelp,
  sayWatching,
  sayWatchingConfig,
} = require('./watch-keys.js');

/** @import { Run } from '../cli/run.js' */
/** @import { TestResult } from './types' */
/** @import { KeyCommand } from './watch-keys.js' */

/** How often we check, while waiting, that something still reads our output. */
const READER_CHECK_MS = 200;

/** Watch mode in one process, from its start until a configuration file changes. */
class WatchSession {
  #run;
  #isRestarted;
  #watcher;
  /** The configuration files that this process has loaded. */
  #configs;
  /** Those files, and the modules that they load. */
  #configSources;
  /** Whether the last report was green. */
  #hasPassed = false;
  /** Whether the user has pressed `u` since the last run. */
  #wantsUpdate = false;

  /**
   * @param {Run} run
   * @param {{ isRestarted: boolean }} state Whether this process was started because a configuration had changed.
   */
  constructor(run, { isRestarted }) {
    const { results, project } = run;
    this.#run = run;
    this.#isRestarted = isRestarted;
    this.#configs = new Set([...results.found.configs, ...project.configFilesFor(project.root)]);
    this.#configSources = new Set([...this.#configs].flatMap((config) => [...sourcesOf(config)]));
    this.#watcher = new FolderWatcher(
      (file) => this.#isConfig(file) || path.basename(file) === 'package.json',
    );
  }

  /**
   * Runs and reports after every change, and returns once a configuration has changed.
   */
  async runUntilConfigChanges() {
    const configFolders = [...this.#configSources].map((file) => path.dirname(file));
    this.#watcher.watch([this.#run.project.root, ...configFolders]);
    // Writing fails once the reader of a pipe has gone, and then there is no one to report to.
    process.stdout.on('error', () => setImmediate(() => this.#exit()));
    try {
      const usage = this.#checkUsage();
      if (usage) await this.#runOnEachChange(usage.reportFolders);
      else await this.#waitForConfigChange();
    } finally {
      this.#watcher.close();
    }
  }

  /**
   * Checks the flags against the configuration. A mistake ends the command if the user has just started it.
   * After a restart it is only printed, since a file that is being edited is often wrong for a while.
   * @returns {{ reportFolders: string[] } | undefined} Nothing if there is a mistake.
   */
  #checkUsage() {
    try {
      return this.#run.checkUsage();
    } catch (error) {
      if (!this.#isRestarted) throw error;
      process.stderr.write(`sass-true-rs: ${/** @type {Error} */ (error).message}\n`);
      return undefined;
    }
  }

  /** Waits, and runs nothing, until a configuration has changed. */
  async #waitForConfigChange() {
    sayWatchingConfig();
    for (;;) {
      const { changed } = await this.#nextChanges();
      if (this.#hasConfigAmong(changed)) return;
    }
  }

  /**
   * Runs the tests, and then the stale ones after each change, until a configuration changes or a new one appears.
   * @param {string[]} reportFolders Where we write coverage reports. Changes in there are our own.
   */
  async #runOnEachChange(reportFolders) {
    const { results, selection } = this.#run;
    // Whether to report even if no file runs, as at the start or after a test file was deleted.
    let isLastReportOutdated = true;
    // These two say what has led to this turn of the loop: a key, or a change on disk.
    let hasAnsweredKey = false;
    let isAfterChange = false;
    for (;;) {
      // We watch before we run, so that a change during the run is not missed.
      this.#watchTestFolders();
      const ran = await this.#runPendingFiles();
      const shouldReport = isLastReportOutdated || ran.fresh.size > 0;
      if (shouldReport) this.#report(ran, { needsGap: isAfterChange });
      const realPaths = this.#watchInputs();
      if (shouldReport || hasAnsweredKey) sayWatching(selection.grep);

      const { changed, command } = await this.#nextChanges();
      if (this.#hasConfigAmong(changed)) return;
      const hasLostTestFile = results.discover();
      // A folder that is moved into the project may bring a configuration with it.
      if (results.found.configs.some((config) => !this.#configs.has(config))) return;

      isLastReportOutdated = hasLostTestFile;
      // A file with no result runs again in the next turn.
      results.forget(affectedPaths(changed, realPaths, reportFolders));
      if (command) await this.#obey(command);
      hasAnsweredKey = command !== undefined;
      isAfterChange = !hasAnsweredKey;
    }
  }

  /** Runs the test files that have no result. If the user has pressed `u`, it also updates their expectations. */
  #runPendingFiles() {
    if (!this.#wantsUpdate) return this.#run.runPending();
    this.#wantsUpdate = false;
    return this.#run.update();
  }

  /**
   * Prints the report of the whole project, and remembers its verdict for the exit code.
   * @param {Parameters<Run['summarise']>[0]} ran What the latest run has given.
   * @param {{ needsGap: boolean }} layout Whether a terminal's last line is still the one with the keys.
   */
  #report(ran, { needsGap }) {
    if (needsGap && canReadKeys()) process.stderr.write('\n');
    const { passed, print } = this.#run.summarise(ran);
    print();
    this.#hasPassed = passed;
  }

  /**
   * Does what the user has asked for with a key. To have a file run again, it drops that file's results.
   * @param {KeyCommand} command
   */
  async #obey(command) {
    const { results, selection } = this.#run;
    process.stderr.write('\n');
    if (command === 'help') {
      sayHelp();
    } else if (command === 'runAll') {
      selection.grep = undefined;
      results.forgetAll();
    } else if (command === 'filter') {
      const answer = await askForFilter();
      if (!answer) return;
      selection.grep = answer.filter;
      results.forgetAll();
    } else {
      // `runFailed` and `update` are left. Both run the failing files again.
      const failedFiles = results.ran.filter((file) => this.#hasFailure(file));
      if (failedFiles.length === 0) process.stderr.write('No test fails.\n');
      results.forgetFiles(failedFiles);
      this.#wantsUpdate = command === 'update' && failedFiles.length > 0;
    }
  }

  /**
   * Returns whether a test file does not compile, or has a failed test that the user has chosen.
   * @param {string} file
   */
  #hasFailure(file) {
    const { results, selection } = this.#run;
    const isChosenFailure = (/** @type {TestResult} */ test) =>
      test.status === 'fail' && selection.has(file, test);
    return results.of(file).some((result) => result.error || result.tests.some(isChosenFailure));
  }

  /** Watches each folder in which a new test file, or a new configuration for a test file, could appear. */
  #watchTestFolders() {
    const { project, results, selection } = this.#run;
    const { folders: searchedFolders, files } = results.found;
    const missingTargets = selection.targets.filter((target) => !fs.existsSync(target));
    const foldersAboveFiles = [...files, ...missingTargets].flatMap((file) =>
      foldersUpToRoot(absolute(file, '..'), project.root),
    );
    this.#watcher.watch([...searchedFolders, ...foldersAboveFiles]);
  }

  /**
   * Watches the folders of all files that the results depend on, and those where Sass has looked for a file.
   * @returns {Map<string, string>} The path of each of those files with links resolved, by its own path.
   */
  #watchInputs() {
    const { inputs, openings } = this.#run.results;
    const files = [...inputs].filter(isFile);
    // A linked file changes where its target lies.
    const realPaths = new Map(files.map((file) => [file, realPath(file)]));
    const paths = [...files, ...realPaths.values(), ...openings];
    this.#watcher.watch(paths.map((file) => path.dirname(file)));
    // Where Sass has looked for a file and there is a folder, an index file may appear inside it.
    this.#watcher.watch([...openings].filter((opening) => fs.existsSync(opening + path.sep)));
    return realPaths;
  }

  /**
   * Waits for a change on disk or for a key. It exits the process for `q`, or if nothing reads our output any more.
   * @returns {Promise<{ changed: Set<string>, command?: KeyCommand }>} The files and folders that have changed,
   *   and what the user has asked for.
   */
  async #nextChanges() {
    const readerCheck = setInterval(() => {
      if (stdout.isClosed()) this.#exit();
    }, READER_CHECK_MS);
    /** @type {KeyCommand | undefined} */
    let command;
    const stopListening = listenForCommand((pressed) => {
      if (pressed === 'quit') this.#exit();
      command = pressed;
      this.#watcher.wake();
    });
    try {
      const changed = await this.#watcher.changes();
      return { changed, command };
    } finally {
      clearInterval(readerCheck);
      stopListening();
    }
  }

  /**
   * Returns whether `file` is a configuration file, or a module that a loaded one depends on.
   * @param {string} file
   */
  #isConfig(file) {
    return this.#configSources.has(file) || CONFIG_NAME.test(path.basename(file));
  }

  /**
   * Returns whether any of the `changed` files belongs to a configuration.
   * @param {Set<string>} changed
   */
  #hasConfigAmong(changed) {
    return [...changed].some((file) => this.#isConfig(file));
  }

  /** Ends the process, with the verdict of the last report as its exit code. */
  #exit() {
    process.exit(this.#hasPassed ? 0 : 1);
  }
}

/**
 * Turns the paths that the watcher has reported into the paths by which results may have gone stale.
 *
 * It drops our own coverage reports. It adds each input, which is a file that a result depends on, if that
 * file is a link to a changed file or lies in a changed folder. The watcher reports only the link's target,
 * or the folder.
 * @param {Set<string>} changed The files and folders that the watcher has reported.
 * @param {Map<string, string>} realPaths The path of each input with links resolved, by its own path.
 * @param {string[]} reportFolders Changes in these do not count.
 * @returns {Set<string>}
 */
function affectedPaths(changed, realPaths, reportFolders) {
  const isOurReport = (/** @type {string} */ file) => reportFolders.some((folder) => isInside(folder, file));
  const usersChanges = [...changed].filter((file) => !isOurReport(file));
  const affected = new Set(usersChanges);
  for (const [input, target] of realPaths) {
    const isInChangedFolder = usersChanges.some((folder) => input.startsWith(folder + path.sep));
    if (affected.has(target) || isInChangedFolder) affected.add(input);
  }
  return affected;
}

/**
 * Returns `folder` and each folder above it, up to `root`. For a folder outside `root`, it returns that folder alone.
 * @param {string} folder
 * @param {string} root
 * @returns {string[]}
 */
function foldersUpToRoot(folder, root) {
  if (folder === root || !isInside(root, folder)) return [folder];
  return [folder, ...foldersUpToRoot(path.dirname(folder), root)];
}

module.exports = { WatchSession };
