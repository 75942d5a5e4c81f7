'use strict';

// Keeps the test files that the command's arguments mean, and the latest results of each.
//
// A partial such as `_grid.test.scss` does not run by itself if another test file loads it. Only a
// compile can show that for certain, so files run in rounds, and the partials come last.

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
   * @param {(file: string) => (() => Promise<FileResult>)[]} tasksFor Gives a function for each engine that runs a file.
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
  discover() {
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
  of = (file) => this.#byFile.get(file) ?? [];

  /** The results of every file on every engine. */
  get #all() {
    return [...this.#byFile.values()].flat();
  }

  /** The files that the latest results depend on. */
  get inputs() {
    return new Set(this.#all.flatMap(inputsOf));
  }

  /** The paths where Sass has looked for a stylesheet. A new file at one of them could change a result. */
  get openings() {
    return new Set(this.#all.flatMap((result) => result.source?.openings ?? []));
  }

  /** The test files that have run by themselves, and not as part of another. */
  get ran() {
    return this.found.files.filter((file) => this.#byFile.has(file) && !this.#isLoadedPartial(file));
  }

  /** The results to report, in the order of their paths. A file is left out if another repeats all that it shows. */
  get reported() {
    const files = this.ran;
    const repeated = new Set(core.repeated(files.map((file) => this.#summaryOf(file))));
    // That a file compiles by itself is a test which no other file repeats.
    const isReported = (/** @type {string} */ file) =>
      !repeated.has(file) || this.#project.isCompileOnly(file);
    return files.filter(isReported).flatMap((file) => this.of(file));
  }

  /**
   * Drops the results that may have become stale, so that the next `run()` runs their files again.
   * @param {Set<string>} changed The files and folders that have changed.
   */
  forget(changed) {
    const changes = new Changes(changed, this.inputs);
    for (const [file, results] of this.#byFile) {
      if (results.some((result) => changes.mayAffect(result))) this.#byFile.delete(file);
    }
  }

  /**
   * Drops the results of some test files, so that the next `run()` runs just those again.
   * @param {string[]} files
   */
  forgetFiles(files) {
    for (const file of files) this.#byFile.delete(file);
  }

  /** Drops every result, so that the next `run()` runs all the files again. */
  forgetAll() {
    this.#byFile.clear();
  }

  /**
   * Runs each test file that has no result, except for the partials that another test file loads.
   *
   * The first round runs the ordinary test files, and those that the user has named. What they have loaded
   * shows which partials are left to run by themselves, in further rounds.
   * @param {Progress} progress
   * @returns {Promise<Set<string>>} The files that have run in this call.
   */
  async run(progress) {
    const pendingAtStart = this.#pendingFiles();
    const namedFiles = new Set(this.found.named);
    /** @type {Candidate[]} */
    const candidates = this.found.files.map((file) => ({ file, isNamed: namedFiles.has(file) }));

    let round = pendingAtStart.filter((file) => namedFiles.has(file) || !core.isPartial(file));
    do {
      await this.#runFiles(round, progress);
      round = this.#planNextRound(candidates);
    } while (round.length > 0);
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
   * Works out from the results so far which partials other files load, and returns the files to run next.
   * @param {Candidate[]} candidates One for each test file. Each is updated with what its compile has loaded.
   * @returns {string[]} None when the run is complete.
   */
  #planNextRound(candidates) {
    for (const candidate of candidates) {
      const results = this.#byFile.get(candidate.file);
      // This stays `undefined` for a file that has not run yet.
      candidate.compiled = results && {
        loaded: results.flatMap((result) => result.loaded),
        isBroken: results.some((result) => result.error),
      };
    }
    const { loaders, undecided } = this.#project.partials(candidates);
    this.#loaderOfPartial = loaders;
    // These partials may load others, so they must run before we can tell which are left.
    if (undecided.length > 0) return undecided;
    return this.#pendingFiles().filter((file) => !this.#isLoadedPartial(file));
  }

  /**
   * Runs `files` on each of their engines, side by side, and keeps the results.
   * @param {string[]} files
   * @param {Progress} progress
   */
  async #runFiles(files, progress) {
    const tasks = files.flatMap((file) => this.#tasksFor(file));
    tasks.forEach(() => progress.expect());
    const results = await onAllCores(tasks, (task) => task().finally(() => progress.advance()));
    for (const result of results) this.#add(result);
    for (const file of files) shareSelectedLines(this.of(file));
  }

  /**
   * Keeps `result`, unless its file has one from the same engine and version. Two version ranges may mean one version.
   * @param {FileResult} result
   */
  #add(result) {
    const known = this.of(result.file);
    const isRepeat = known.some(
      (other) => other.engine === result.engine && other.version === result.version,
    );
    if (!isRepeat) this.#byFile.set(result.file, [...known, result]);
  }

  /**
   * Summarises a test file's results, so that the core can tell whether to leave the file out of the report.
   *
   * If one test file loads another, the inner file's tests run twice. The inner file is left out if the outer
   * one shows all the same, which the core judges by the engines, errors, failures and loaded files here.
   * @param {string} file A file that has run.
   */
  #summaryOf(file) {
    const results = this.of(file);
    return {
      file,
      engines: results.map((result) => result.engine),
      hasError: results.some((result) => result.error),
      failures: results.flatMap(failureKeysOf),
      // Only the other test files among them matter.
      loaded: results[0].loaded.filter((origin) => this.#byFile.has(origin)),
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
    if (!message) continue;
    // The rest of the message holds a stack trace, which names the file that has loaded the test.
    const [firstLine] = message.split('\n', 1);
    keys.push(JSON.stringify([engine, modules, name, location, firstLine]));
  }
  return keys;
}

module.exports = { Results };
