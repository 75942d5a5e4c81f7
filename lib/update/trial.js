'use strict';

// Runs the compiles for the trial of an update. In a trial, the tests run on copies that hold the new
// expectations, round after round, until the core has decided which edits to write. See `src/update/trial.rs`.
//
// - A "rewrite" is a new text for a failing expectation, and an "edit" is a rewrite that the core has accepted.
// - A "job" is one test file with its options, on one engine.
// - A "step" is one run of a job in which some files have other `texts` than on disk. A generator here yields a
//   list of steps, and its caller runs them and sends back their reports in the same order.

const { core } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { realPath } = require('../native/paths.js');
const { independentTestFiles, loadersBySource, mayLoadAny } = require('../project/loaders.js');
const { isFile } = require('../request/origins.js');
const {
  describeRunAndSource,
  describeTests,
  resultOf,
  sourceLoadsOf,
  withRecordingImporters,
} = require('./jobs.js');

/** @import { Project } from '../project/project.js' */
/** @import { Edit, SuiteReport, UpdateTrial } from '../types' */
/** @import { Job, JobResult, Step, Steps, Texts } from './types' */

/** The trial of one update. Its generators yield the compiles that they need, and the caller runs those. */
class Trial {
  /**
   * The core's state. Once the trial has ended, it has the edits to write and the expectations to leave.
   * @type {UpdateTrial}
   */
  state = core.startUpdate([]);
  /**
   * For each of `results`, its report on the files as they are to be written. It is missing for a job
   * that the edits do not concern.
   * @type {(SuiteReport | undefined)[]}
   */
  finalReports = [];
  /**
   * The unchanged text of each file that has a rewrite, by its real path.
   * @type {Texts}
   */
  #originals = {};
  /**
   * The answers of `#identityOf` so far, by the path that was asked about.
   * @type {Map<string, string>}
   */
  #identities = new Map();
  #project;

  /**
   * @param {JobResult[]} results The jobs whose failures are to be updated.
   * @param {Project} project Where to look for other files that share their expectations.
   */
  constructor(results, project) {
    /** The results on the unchanged files. The core knows a run by its position here. */
    this.results = [...results];
    this.#project = project;
    for (const { findings } of results) Object.assign(this.#originals, findings?.texts);
  }

  /**
   * Carries out the trial. Afterwards `state` has the edits to write, and the expectations that stay as they
   * are.
   *
   * Every other test file that may load a file with a rewrite is run too, since an edit must not break its
   * tests.
   * @param {(file: string) => Job[]} jobsFor Returns the jobs of another test file. It may throw.
   * @param {JobResult[]} [otherCalls] The results of this process's other calls of `runSass`, which may load
   *   those files too.
   * @returns {Steps}
   */
  *run(jobsFor, otherCalls = []) {
    const hasRewrites = Object.keys(this.#originals).length > 0;
    if (hasRewrites) {
      const loaders = this.#possibleLoaders([...this.results, ...otherCalls]);
      yield* this.#addRunSassCalls(otherCalls);
      yield* this.#addTestFiles(loaders, jobsFor);
      yield* this.#recordImportedTexts();
    }
    this.state = core.startUpdate(this.results.map(describeRunAndSource));
    yield* this.#runRounds();
  }

  /**
   * Drops the edits that the user has declined, and tries the others again without them.
   * @param {number[]} declined Their positions in `state.edits`.
   * @returns {Steps}
   */
  *skip(declined) {
    this.state = core.skipEdits(this.state, declined);
    yield* this.#runRounds();
  }

  /**
   * Replaces `finalReports` with reports on the files as they are on disk. That is needed if only some of
   * the edits could be written, since no round has run on that mix.
   * @returns {Steps}
   */
  *runAgainOnDisk() {
    const positions = [...this.finalReports.keys()].filter((position) => this.finalReports[position]);
    const reports = yield positions.map((position) => ({ job: this.results[position].job, texts: {} }));
    for (const [index, position] of positions.entries()) this.finalReports[position] = reports[index];
  }

  /**
   * Records that an edit could not be written. It goes into `state.left`, the list of failing expectations
   * that stay as they are, so that the report tells the user why.
   * @param {Edit} edit
   * @param {string} reason Why not, in words for the report.
   */
  leave({ file, line, tests }, reason) {
    this.state.left.push({ file, line, tests, reason });
  }

  /**
   * Returns the project's files that may load a stylesheet which we want to rewrite, and that have not run
   * yet. They must join the trial, since a new expectation could break their tests.
   *
   * If a rewrite is in a shared helper file, every test file is returned, because a helper can be loaded in
   * ways that no source shows. If the rewrites are only in the test files themselves, another test file is
   * returned only if its source leaves it open that it loads one.
   * @param {JobResult[]} alreadyRun The results that the trial has already.
   * @returns {string[]}
   */
  #possibleLoaders(alreadyRun) {
    // A helper is a file with a rewrite that is not one of the test files. With a hard link, any file may be one.
    const targets = Object.keys(this.#originals);
    const testFiles = new Set(this.results.map(({ job }) => realPath(job.file)));
    const hasHelper = targets.some((file) => !testFiles.has(file) || hasHardLinks(file));
    const doneFiles = new Set(alreadyRun.map(({ job }) => realPath(job.file)));
    const hasNotRun = (/** @type {string} */ file) => !doneFiles.has(realPath(file));

    const otherTestFiles = independentTestFiles(this.#project)
      .filter(hasNotRun)
      .filter((file) => hasHelper || mayLoadAny(file, targets, this.#project));
    // A stylesheet that lacks a test file's name may load one of those files too.
    const otherStylesheets = loadersBySource(targets, this.#project).filter(hasNotRun);
    return [...new Set([...otherTestFiles, ...otherStylesheets])];
  }

  /**
   * Finds out which Sass the users' importers supply under URLs that name no file, such as `theme:colors`,
   * and stores it in each result's `importedTexts`.
   *
   * An importer may have read that Sass from a file that we want to rewrite, and only the text can show this.
   * So each job that has loaded such a URL runs again, with importers that record what they return.
   * @returns {Steps}
   */
  *#recordImportedTexts() {
    /** @type {Step[]} */
    const steps = [];
    for (const result of this.results) {
      if (result.loaded.every(isFile)) continue;
      result.importedTexts = [];
      steps.push({ job: withRecordingImporters(result.job, result.importedTexts), texts: {} });
    }
    yield steps;
  }

  /**
   * Adds other calls of `runSass` to the trial. One that loads a file with a rewrite runs again on the
   * text that this trial has read, since the file may have been written in between.
   * @param {JobResult[]} calls The earlier results of those calls. One that loads no file with a rewrite is
   *   added as it is.
   * @returns {Steps}
   */
  *#addRunSassCalls(calls) {
    /** @type {Step[]} */
    const steps = [];
    for (const call of calls) {
      const texts = this.#textsFor([call.job.file, ...call.loaded], this.#originals);
      const loadsFileWithRewrite = Object.keys(texts).length > 0;
      if (loadsFileWithRewrite) steps.push({ job: call.job, texts });
      else this.results.push(call);
    }
    yield* this.#runAndAddResults(steps);
  }

  /**
   * Runs other test files and adds their results to the trial, so that the core can see whether an edit would
   * break them. Their own failures are not updated.
   *
   * They run on the original text of each file with a rewrite, since another worker may have changed the
   * disk.
   * @param {string[]} files
   * @param {(file: string) => Job[]} jobsFor Returns the jobs of a file. It throws for a bad configuration.
   * @returns {Steps}
   */
  *#addTestFiles(files, jobsFor) {
    /** @type {Step[]} */
    const steps = [];
    for (const file of files) {
      try {
        for (const job of jobsFor(file)) {
          // The job may reach such a file through a link, so its text is offered under that path too.
          const underOtherPaths = this.#textsFor([file, ...sourceLoadsOf(job).files], this.#originals);
          steps.push({ job, texts: { ...this.#originals, ...underOtherPaths } });
        }
      } catch {
        // With no report, the file counts as one that does not compile.
        const jobThatCannotRun = { file, options: {}, settings: { colour: false } };
        this.results.push(resultOf(jobThatCannotRun, undefined, { isWanted: false }));
      }
    }
    yield* this.#runAndAddResults(steps);
  }

  /**
   * Runs steps, and adds their results to the trial as those of tests that are not to be updated.
   * @param {Step[]} steps
   * @returns {Steps}
   */
  *#runAndAddResults(steps) {
    const reports = yield steps;
    for (const [index, { job }] of steps.entries())
      this.results.push(resultOf(job, reports[index], { isWanted: false }));
  }

  /**
   * Runs rounds until the core has decided which edits to keep. In each round, every job that loads a changed file
   * runs with the texts in `state.texts`. The core judges the results, and gives new texts to try, or none once it
   * has decided.
   * @returns {Steps}
   */
  *#runRounds() {
    while (Object.keys(this.state.texts).length > 0) {
      // `steps`, `finalReports` and `runs` line up with `results`, and have a gap for each job that need not run.
      const steps = this.results.map((result) => this.#stepOfRound(result));
      const stepsToRun = steps.filter((step) => step !== undefined);
      const reports = yield stepsToRun;
      const reportsByStep = new Map(stepsToRun.map((step, index) => [step, reports[index]]));

      this.finalReports = steps.map((step) => step && reportsByStep.get(step));
      const runs = steps.map((step, index) => {
        if (!step) return null;
        return describeTests(resultOf(step.job, this.finalReports[index], { isWanted: false }));
      });
      this.state = core.checkUpdate(this.state, runs);
    }
    if (this.state.edits.length === 0) this.finalReports = [];
  }

  /**
   * Returns the step that runs a job again with the new expectations of the present round.
   * @param {JobResult} result The job's result on the unchanged files.
   * @returns {Step | undefined} Nothing if the job loads no file that the round changes.
   */
  #stepOfRound({ job, loaded }) {
    const origins = [job.file, ...loaded];
    const changed = this.#textsFor(origins, this.state.texts);
    if (Object.keys(changed).length === 0) return undefined;
    // Another worker may be writing the other files with rewrites, so those are held still too.
    return { job, texts: { ...this.#textsFor(origins, this.#originals), ...changed } };
  }

  /**
   * Picks the replacement texts for the files that a job loads, and keys them by the paths that the job uses.
   *
   * The keys must change because a compile looks for a replacement under the path by which it loads a file.
   * If `link.scss` leads to `real.scss`, a job that loads the link gets the text of `real.scss` under
   * `link.scss`.
   * @param {string[]} origins The paths or URLs that the job loads. They may lead through links.
   * @param {Texts} texts The texts on offer, by the real paths of their files.
   * @returns {Texts}
   */
  #textsFor(origins, texts) {
    const byIdentity = new Map(Object.entries(texts).map(([file, text]) => [this.#identityOf(file), text]));
    /** @type {Texts} */
    const picked = {};
    for (const origin of origins.filter(isFile)) {
      const text = texts[origin] ?? byIdentity.get(this.#identityOf(origin));
      if (text !== undefined) picked[origin] = text;
    }
    return picked;
  }

  /**
   * Returns a string that is the same for all paths of one file, through symbolic links or hard links.
   * @param {string} file
   * @returns {string}
   */
  #identityOf(file) {
    let identity = this.#identities.get(file);
    if (identity === undefined) {
      const stats = statsOf(file);
      identity = stats && stats.nlink > 1 ? `${stats.dev} ${stats.ino}` : realPath(file);
      this.#identities.set(file, identity);
    }
    return identity;
  }
}

/**
 * Returns what the system knows of a file, or nothing if it is gone.
 * @param {string} file
 * @returns {import('node:fs').BigIntStats | undefined}
 */
function statsOf(file) {
  return builtIn('fs').statSync(file, { bigint: true, throwIfNoEntry: false });
}

/**
 * Returns whether a file has other names, so that writing it changes those too.
 * @param {string} file
 * @returns {boolean}
 */
function hasHardLinks(file) {
  return (statsOf(file)?.nlink ?? 1) > 1;
}

/**
 * Groups edits by their file, since a file is written once for all of its edits.
 * @param {Edit[]} edits
 * @returns {Edit[][]}
 */
function groupByFile(edits) {
  const files = new Set(edits.map((edit) => edit.file));
  return [...files].map((file) => edits.filter((edit) => edit.file === file));
}

module.exports = { Trial, groupByFile };
