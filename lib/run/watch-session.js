'use strict';

// The loop of watch mode: run the test files that have no result, report, wait for a change on disk or a key,
// and drop the results that are then stale, so that their files run again.
//
// The loop ends when a configuration file changes, since that needs a new process. `#testRun` holds the project,
// the user's selection of tests and the latest results.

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
  printKeyHelp,
  printWatchPrompt,
  printBrokenConfigPrompt,
} = require('./watch-keys.js');

/** @import { Round, TestRun } from '../cli/run.js' */
/** @import { TestResult } from './types' */
/** @import { KeyCommand } from './watch-keys.js' */

/**
 * Why the loop of watch mode takes a turn.
 * @typedef {object} Trigger
 * @property {'start' | 'key' | 'fileChange'} cause
 * @property {boolean} forcesReport Whether to report even if no file runs, as after a test file was deleted.
 */

/** How often we check, while waiting, that something still reads our output. */
const READER_CHECK_MS = 200;

/** Watch mode in one process, from its start until a configuration file changes. */
class WatchSession {
  #testRun;
  #isRestarted;
  #watcher;
  /** The configuration files that this process has loaded. */
  #configFiles;
  /** Those files, and the modules that they load. */
  #configSources;
  /** Whether the last report was green. */
  #hasPassed = false;
  /** Whether the user has pressed `u` since the last run. */
  #wantsUpdate = false;

  /**
   * Notes which configuration files are in use, and makes a watcher that watches no folder yet.
   * @param {TestRun} testRun
   * @param {{ isRestarted: boolean }} state Whether this process was started because a configuration had changed.
   */
  constructor(testRun, { isRestarted }) {
    const { results, project } = testRun;
    this.#testRun = testRun;
    this.#isRestarted = isRestarted;
    this.#configFiles = new Set([...results.found.configs, ...project.configFilesFor(project.root)]);
    // `sourcesOf` gives a configuration file together with the modules that it imports.
    this.#configSources = new Set([...this.#configFiles].flatMap((config) => [...sourcesOf(config)]));
    // The callback names the files whose changes matter besides stylesheets. A `package.json` does, because it says
    // where a `pkg:` URL leads.
    this.#watcher = new FolderWatcher(
      (file) => this.#isConfig(file) || path.basename(file) === 'package.json',
    );
  }

  /**
   * Runs the tests and reports after every change, and returns once a configuration has changed.
   * The caller then restarts watch mode. If the edited configuration has a mistake, the restarted session runs
   * nothing, and only waits for the next edit.
   */
  async runUntilConfigChanges() {
    const configFolders = [...this.#configSources].map((file) => path.dirname(file));
    this.#watcher.watch([this.#testRun.project.root, ...configFolders]);
    // Writing fails once the reader of a pipe has gone, and then there is no one to report to.
    process.stdout.on('error', () => setImmediate(() => this.#exit()));
    try {
      // This is `undefined` if the flags or the configuration have a mistake, which has then been printed.
      const usage = this.#checkUsage();
      if (usage) await this.#runOnEachChange(usage.reportFolders);
      else await this.#waitForConfigChange();
    } finally {
      this.#watcher.close();
    }
  }

  /**
   * Checks the flags against the configuration. It throws for a mistake if the user has just started the command.
   *
   * Watch mode restarts itself after each edit of a configuration. Then a mistake is only printed, since a file
   * that is being edited is often wrong for a while.
   * @returns {{ reportFolders: string[] } | undefined} The folders to which coverage reports are written, or
   *   `undefined` if there is a mistake.
   */
  #checkUsage() {
    try {
      return this.#testRun.checkUsage();
    } catch (error) {
      if (!this.#isRestarted) throw error;
      process.stderr.write(`sass-true-rs: ${/** @type {Error} */ (error).message}\n`);
      return undefined;
    }
  }

  /** Waits, and runs nothing, until a configuration has changed. */
  async #waitForConfigChange() {
    printBrokenConfigPrompt();
    for (;;) {
      const { changed } = await this.#waitForChangeOrKey();
      if (this.#hasConfigAmong(changed)) return;
    }
  }

  /**
   * Runs the tests, and then the stale ones after each change, until a configuration changes or a new one appears.
   * @param {string[]} reportFolders Where we write coverage reports. Changes in there are ignored.
   */
  async #runOnEachChange(reportFolders) {
    const { results } = this.#testRun;
    /** @type {Trigger} */
    let trigger = { cause: 'start', forcesReport: true };
    for (;;) {
      // An "input" is a file that some result depends on.
      const realPathByInput = await this.#runAndReport(trigger);

      const { changed, command } = await this.#waitForChangeOrKey();
      if (this.#hasConfigAmong(changed)) return;
      // Searches for test files again. A lost one changes the report, even if nothing has to run.
      const hasLostTestFile = results.refreshTestFiles();
      // A folder that is moved into the project may bring a configuration with it.
      const hasNewConfig = results.found.configs.some((config) => !this.#configFiles.has(config));
      if (hasNewConfig) return;

      // The files whose results are dropped run again in the next turn of the loop.
      results.dropAffectedBy(affectedPaths(changed, realPathByInput, reportFolders));
      if (command) await this.#handleKey(command);
      trigger = { cause: command ? 'key' : 'fileChange', forcesReport: hasLostTestFile };
    }
  }

  /**
   * Runs the test files that have no result, prints a report if anything is new, and watches the files they load.
   * @param {Trigger} trigger Why the tests are being run, and whether to report even if no file runs.
   * @returns {Promise<Map<string, string>>} For each file that the results depend on, its path with links resolved.
   */
  async #runAndReport({ cause, forcesReport }) {
    // We watch before we run, so that a change during the run is not missed.
    this.#watchTestFolders();
    const round = await this.#runPendingFiles();
    const shouldReport = forcesReport || round.filesRun.size > 0;
    if (shouldReport) this.#report(round, { needsBlankLine: cause === 'fileChange' });
    const realPathByInput = this.#watchInputs();
    // A key's answer, such as the help text, needs a new prompt after it even if no report has come.
    if (shouldReport || cause === 'key') printWatchPrompt(this.#testRun.selection.grep);
    return realPathByInput;
  }

  /** Runs the test files that have no result. If the user has pressed `u`, it also updates their expectations. */
  #runPendingFiles() {
    if (!this.#wantsUpdate) return this.#testRun.runPending();
    this.#wantsUpdate = false;
    return this.#testRun.runPendingAndUpdate();
  }

  /**
   * Prints the report of the whole project, and remembers whether it has passed, for the exit code.
   * @param {Round} round Which test files have just run, and how long they took.
   * @param {{ needsBlankLine: boolean }} layout Whether to set the report apart from the prompt above it.
   */
  #report(round, { needsBlankLine }) {
    // Outside a terminal, the prompt ends in a blank line of its own.
    if (needsBlankLine && canReadKeys()) process.stderr.write('\n');
    const { passed, print } = this.#testRun.summarise(round);
    print();
    this.#hasPassed = passed;
  }

  /**
   * Does what the user has asked for with a key. It runs no test itself: it drops the results of the files that
   * are to run again, and the loop then runs them.
   * @param {KeyCommand} command
   */
  async #handleKey(command) {
    process.stderr.write('\n');
    if (command === 'help') {
      printKeyHelp();
    } else if (command === 'runAll') {
      this.#queueAllFiles(undefined);
    } else if (command === 'filter') {
      const answer = await askForFilter();
      // There is no answer if the user gives up, or types a pattern with a mistake.
      if (answer) this.#queueAllFiles(answer.filter);
    } else {
      // `runFailed` and `update` are left. Both run the failing files again.
      const failedFiles = this.#queueFailedFiles();
      this.#wantsUpdate = command === 'update' && failedFiles.length > 0;
    }
  }

  /**
   * Sets the filter on test names, and drops all results, so that every test file runs again.
   * @param {RegExp | undefined} nameFilter `undefined` selects every test.
   */
  #queueAllFiles(nameFilter) {
    const { results, selection } = this.#testRun;
    selection.grep = nameFilter;
    results.dropAll();
  }

  /**
   * Drops the results of the test files that fail, so that they run again. It tells the user if there are none.
   * @returns {string[]} Those files.
   */
  #queueFailedFiles() {
    const { results } = this.#testRun;
    const failedFiles = results.ran.filter((file) => this.#hasFailure(file));
    if (failedFiles.length === 0) process.stderr.write('No test fails.\n');
    results.dropFiles(failedFiles);
    return failedFiles;
  }

  /**
   * Returns whether a test file does not compile, or has a failed test that passes the user's filters.
   * The file has one result for each Sass compiler that it has run on.
   * @param {string} file
   */
  #hasFailure(file) {
    const { results, selection } = this.#testRun;
    const isChosenFailure = (/** @type {TestResult} */ test) =>
      test.status === 'fail' && selection.includes(file, test);
    return results.forFile(file).some((result) => result.error || result.tests.some(isChosenFailure));
  }

  /** Watches each folder in which a new test file, or a new configuration for a test file, could appear. */
  #watchTestFolders() {
    const { project, results, selection } = this.#testRun;
    const { folders: searchedFolders, files } = results.found;
    // The user may have named a file or a folder that is yet to be created.
    const missingTargets = selection.targets.filter((target) => !fs.existsSync(target));
    // A configuration may appear in a file's own folder, or in any folder above it up to the project's root.
    const foldersAboveFiles = [...files, ...missingTargets].flatMap((file) =>
      foldersUpToRoot(absolute(file, '..'), project.root),
    );
    this.#watcher.watch([...searchedFolders, ...foldersAboveFiles]);
  }

  /**
   * Watches the folders of all files that the results depend on, and those where Sass has looked for a file.
   * @returns {Map<string, string>} For each file that the results depend on, its path with links resolved.
   */
  #watchInputs() {
    const { inputFiles, searchedPaths } = this.#testRun.results;
    // A stylesheet from a custom importer has a URL, which cannot be watched.
    const files = [...inputFiles].filter(isFile);
    // An edit of a linked file shows in the folder of the link's target.
    const realPathByInput = new Map(files.map((file) => [file, realPath(file)]));
    const paths = [...files, ...realPathByInput.values(), ...searchedPaths];
    this.#watcher.watch(paths.map((file) => path.dirname(file)));

    // If Sass has looked for `src/grid` and that is a folder, an `_index.scss` may appear inside it.
    const searchedFolders = [...searchedPaths].filter((searched) => fs.existsSync(searched + path.sep));
    this.#watcher.watch(searchedFolders);
    return realPathByInput;
  }

  /**
   * Waits for a change on disk or for a key. It exits the process for `q`, or if nothing reads our output any more.
   * @returns {Promise<{ changed: Set<string>, command?: KeyCommand }>} The files and folders that have changed,
   *   and what the user has asked for.
   */
  async #waitForChangeOrKey() {
    // While we wait we write nothing, so only polling shows that the reader of a pipe has gone.
    const readerCheck = setInterval(() => {
      if (stdout.isClosed()) this.#exit();
    }, READER_CHECK_MS);
    /** @type {KeyCommand | undefined} */
    let command;
    const stopListening = listenForCommand((pressed) => {
      if (pressed === 'quit') this.#exit();
      command = pressed;
      // Ends the wait for `changes()` below.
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
 * Returns the paths that count as changed, given those that the file watcher has reported.
 *
 * Our own coverage reports are left out. A file that a test depends on (an "input") is added if it is a link to
 * a changed file or lies in a changed folder, since the watcher reports only the link's target or the folder.
 * @param {Set<string>} changed The files and folders that the watcher has reported.
 * @param {Map<string, string>} realPathByInput For each input, its path with links resolved.
 * @param {string[]} reportFolders The folders to which we write coverage reports.
 * @returns {Set<string>}
 */
function affectedPaths(changed, realPathByInput, reportFolders) {
  const isOurReport = (/** @type {string} */ file) => reportFolders.some((folder) => isInside(folder, file));
  const changedByUser = [...changed].filter((file) => !isOurReport(file));
  const affected = new Set(changedByUser);
  for (const [input, linkTarget] of realPathByInput) {
    const isInChangedFolder = changedByUser.some((folder) => input.startsWith(folder + path.sep));
    if (affected.has(linkTarget) || isInChangedFolder) affected.add(input);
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
