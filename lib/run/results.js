'use strict';

// Finds the test files that the command's arguments ask for, runs them, and keeps the latest results of each.
// A file has one result for each "engine", which is a Sass compiler. The "core" is our Rust addon.
//
// A partial such as `_grid.test.scss` does not run by itself if another test file loads it. Only a
// compile can show that for certain, so files run in batches, and the partials come last.

const { core } = require('../native/core.js');
const { onAllCores } = require('./cores.js');
const { shareSelectedLines } = require('./selection.js');
const { Changes, inputsOf } = require('./staleness.js');

/** @import { Project } from '../project/project.js' */
/** @import { Candidate, Discovery } from '../types' */
/** @import { Selection } from './selection.js' */
/** @import { FileResult } from './types' */
/** @import { Progress } from '../cli/progress.js' */

/** The test files of one run of the command, with the results that they have so far. */
class Results {
  /**
   * The results of each file that has run, with one for each engine.
   * @type {Map<string, FileResult[]>}
   */
  #byFile = new Map();
  /**
   * For each partial that runs as part of another test file, that file.
   * @type {Record<string, string>}
   */
  #loaderOfPartial = {};
  #project;
  #selection;
  #tasksFor;

  /**
   * Searches for the test files, and runs none yet.
   * @param {Project} project
   * @param {Selection} selection The user's choice of tests.
   * @param {(file: string) => (() => Promise<FileResult>)[]} tasksFor Returns the tasks of a test file: one
   *   function for each engine, which runs the file on that engine.
   */
  constructor(project, selection, tasksFor) {
    this.#project = project;
    this.#selection = selection;
    this.#tasksFor = tasksFor;
    /**
     * What the latest search has found.
     * @type {Discovery}
     */
    this.found = selection.discover();
  }

  /**
   * Searches for the test files again, and drops the results of those that are gone.
   * @returns {boolean} Whether it has dropped any.
   */
  refreshTestFiles() {
    this.found = this.#selection.discover();
    const foundFiles = new Set(this.found.files);
    const goneFiles = [...this.#byFile.keys()].filter((file) => !foundFiles.has(file));
    for (const file of goneFiles) this.#byFile.delete(file);
    return goneFiles.length > 0;
  }

  /**
   * Returns the results of one test file, with one for each engine, or none if it has not run.
   * @param {string} file
   */
  forFile = (file) => this.#byFile.get(file) ?? [];

  /** The results of every file on every engine. */
  get #allResults() {
    return [...this.#byFile.values()].flat();
  }

  /** The files that the latest results depend on: the test files, and the stylesheets that they load. */
  get inputFiles() {
    return new Set(this.#allResults.flatMap(inputsOf));
  }

  /**
   * The paths at which Sass looks for the stylesheets that the test files load. A new file at one of them could
   * change a result. Only watch mode records them, in each result's `source`.
   */
  get searchedPaths() {
    return new Set(this.#allResults.flatMap((result) => result.source?.openings ?? []));
  }

  /** The test files that have run by themselves, and not as part of another. */
  get ran() {
    return this.found.files.filter((file) => this.#byFile.has(file) && !this.#isLoadedPartial(file));
  }

  /**
   * The results to report, in the order of their paths.
   *
   * If one test file loads another, the inner file's tests run twice. The inner file is then left out, provided
   * that the outer one shows the same failures.
   */
  get reported() {
    const filesThatRan = this.ran;
    const summaries = filesThatRan.map((file) => this.#summaryOf(file));
    const redundantFiles = new Set(core.repeated(summaries));
    // The option `compileOnly` lists files that must compile by themselves. No outer file shows that, so they stay.
    const filesToReport = filesThatRan.filter(
      (file) => !redundantFiles.has(file) || this.#project.isCompileOnly(file),
    );
    return filesToReport.flatMap((file) => this.forFile(file));
  }

  /**
   * Drops the results that may have become stale, so that the next `run()` runs their files again.
   * @param {Set<string>} changed The files and folders that have changed.
   */
  dropAffectedBy(changed) {
    const changes = new Changes(changed, this.inputFiles);
    for (const [file, results] of this.#byFile) {
      if (results.some((result) => changes.mayAffect(result))) this.#byFile.delete(file);
    }
  }

  /**
   * Drops the results of some test files, so that the next `run()` runs just those again.
   * @param {string[]} files
   */
  dropFiles(files) {
    for (const file of files) this.#byFile.delete(file);
  }

  /** Drops every result, so that the next `run()` runs all the files again. */
  dropAll() {
    this.#byFile.clear();
  }

  /**
   * Runs each test file that has no result, except for the partials that another test file loads.
   *
   * The first batch has the test files that are not partials, and any that are named on the command line.
   * Their compiles show which partials they load. The remaining partials run by themselves, in further batches.
   * @param {Progress} progress The progress line, which counts the files.
   * @returns {Promise<Set<string>>} The files that have run in this call.
   */
  async run(progress) {
    const pendingAtStart = this.#pendingFiles();
    const namedFiles = new Set(this.found.named);
    /** @type {Candidate[]} */
    const testFiles = this.found.files.map((file) => ({ file, isNamed: namedFiles.has(file) }));

    let batch = pendingAtStart.filter((file) => namedFiles.has(file) || !core.isPartial(file));
    do {
      await this.#runFiles(batch, progress);
      this.#recordLoadsIn(testFiles);
      batch = this.#chooseNextBatch(testFiles);
    } while (batch.length > 0);
    return new Set(pendingAtStart.filter((file) => this.#byFile.has(file)));
  }

  /** Returns the test files that have no result. */
  #pendingFiles() {
    return this.found.files.filter((file) => !this.#byFile.has(file));
  }

  /**
   * Returns whether `file` is a partial that another test file is known to load.
   * @param {string} file
   */
  #isLoadedPartial(file) {
    return file in this.#loaderOfPartial;
  }

  /**
   * Sets `compiled` on each test file, from the results so far: what it has loaded, and whether it has failed to
   * compile. That is `undefined` for a file that has not run yet.
   * @param {Candidate[]} testFiles
   */
  #recordLoadsIn(testFiles) {
    for (const testFile of testFiles) {
      const results = this.#byFile.get(testFile.file);
      testFile.compiled = results && {
        loaded: results.flatMap((result) => result.loaded),
        isBroken: results.some((result) => result.error),
      };
    }
  }

  /**
   * Returns the test files to run next, or none if the run is complete.
   * It also updates `#loaderOfPartial`, the record of the partials that another test file loads.
   * @param {Candidate[]} testFiles Every test file, with what its compile has loaded if it has run.
   * @returns {string[]}
   */
  #chooseNextBatch(testFiles) {
    const { loaders, undecided: filesWithUnknownLoads } = this.#project.matchPartialsToLoaders(testFiles);
    this.#loaderOfPartial = loaders;
    // These files may load partials, so they must run before we can tell which partials are left.
    if (filesWithUnknownLoads.length > 0) return filesWithUnknownLoads;
    return this.#pendingFiles().filter((file) => !this.#isLoadedPartial(file));
  }

  /**
   * Runs `files` on each of their engines, in parallel, and stores the results.
   * @param {string[]} files
   * @param {Progress} progress The progress line, which counts each file once for each engine.
   */
  async #runFiles(files, progress) {
    const tasks = files.flatMap((file) => this.#tasksFor(file));
    // Each call adds one to the total that the progress line shows.
    tasks.forEach(() => progress.expect());
    const results = await onAllCores(tasks, (task) => task().finally(() => progress.advance()));
    for (const result of results) this.#add(result);
    // An argument such as `a.test.scss:12` selects tests by line, but some engines report no line numbers.
    // Their results copy the selected lines from an engine that does.
    for (const file of files) shareSelectedLines(this.forFile(file));
  }

  /**
   * Stores `result`, unless its file already has one from the same engine and version. That happens if the user
   * names two ranges of versions that resolve to the same one.
   * @param {FileResult} result
   */
  #add(result) {
    const known = this.forFile(result.file);
    const isRepeat = known.some(
      (other) => other.engine === result.engine && other.version === result.version,
    );
    if (!isRepeat) this.#byFile.set(result.file, [...known, result]);
  }

  /**
   * Summarises a test file's results, so that the core can tell whether to leave the file out of the report.
   *
   * If `all.test.scss` loads `grid.test.scss`, the grid's tests run twice. The core compares the two summaries,
   * and leaves `grid.test.scss` out if `all.test.scss` already shows the same failures.
   * @param {string} file A file that has run.
   */
  #summaryOf(file) {
    const results = this.forFile(file);
    return {
      file,
      engines: results.map((result) => result.engine),
      hasError: results.some((result) => result.error),
      failures: results.flatMap(failureKeysOf),
      // The test files that `file` has loaded. The first engine's list stands for all engines.
      loaded: results[0].loaded.filter((loadedFile) => this.#byFile.has(loadedFile)),
    };
  }
}

/**
 * Returns a key for each failed test in `result`. The same failure has the same key in any file that loads its test.
 * @param {FileResult} result
 * @returns {string[]}
 */
function failureKeysOf({ engine, tests }) {
  const keys = [];
  for (const { modules, name, message, location } of tests) {
    // Only a failed test has a message.
    if (!message) continue;
    // The rest of the message holds a stack trace, which names the file that has loaded the test.
    const [firstLine] = message.split('\n', 1);
    keys.push(JSON.stringify([engine, modules, name, location, firstLine]));
  }
  return keys;
}

module.exports = { Results };
