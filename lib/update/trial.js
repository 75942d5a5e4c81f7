'use strict';

// Tries new expectations for failing Sass tests before any file is written. In this "trial", the tests run on
// changed copies of the stylesheets, round after round, until the Rust core has decided which changes to keep.
// See `src/update/trial.rs`.
//
// - A "rewrite" is a new text for a failing expectation, and an "edit" is a rewrite that the core has accepted.
// - A "job" is one test file with its options, on one Sass engine.
// - A "step" is one run of a job in which some files have other `texts` than on disk. The methods that compile are
//   generators: `const reports = yield steps` has the caller run the steps, and send back their reports in order.

const { core } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { realPath } = require('../native/paths.js');
const { independentTestFiles, loadersBySource, mayLoadAny } = require('../project/loaders.js');
const { isFile } = require('../request/origins.js');
const {
  describeRunAndSource,
  describeTests,
  toJobResult,
  findPossibleLoads,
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
  #originalTexts = {};
  /**
   * The answers of `#identityOf` so far, by the path that was asked about.
   * @type {Map<string, string>}
   */
  #identities = new Map();
  #project;

  /**
   * Prepares a trial, and keeps the original text of each file that has a rewrite. Nothing runs before `run`.
   * @param {JobResult[]} results The jobs whose failures are to be updated.
   * @param {Project} project Where to look for other files that share their expectations.
   */
  constructor(results, project) {
    /** The results on the unchanged files. The core knows a run by its position here. */
    this.results = [...results];
    this.#project = project;
    // `findings.texts` maps each file with a rewrite to its original text. A job may have no findings.
    for (const { findings } of results) Object.assign(this.#originalTexts, findings?.texts);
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
    const hasRewrites = Object.keys(this.#originalTexts).length > 0;
    if (hasRewrites) {
      const otherFiles = this.#otherFilesToRun([...this.results, ...otherCalls]);
      yield* this.#addRunSassCalls(otherCalls);
      yield* this.#addTestFiles(otherFiles, jobsFor);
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
    // `finalReports` lines up with `results`. Only the jobs that the edits concern have a report in it.
    const jobIndexes = [...this.finalReports.keys()].filter((jobIndex) => this.finalReports[jobIndex]);
    // With no replacement `texts`, every file is read from disk.
    const steps = jobIndexes.map((jobIndex) => ({ job: this.results[jobIndex].job, texts: {} }));
    const reports = yield steps;
    for (const [stepIndex, jobIndex] of jobIndexes.entries())
      this.finalReports[jobIndex] = reports[stepIndex];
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
   * - If we rewrite a shared helper file, all test files count. A helper can be loaded in ways that no source shows.
   * - If we rewrite only test files, we read the `@use` rules and other loads of the remaining test files. A file
   *   counts if a load leads to a file to rewrite, or cannot be followed, as with a computed URL.
   * @param {JobResult[]} alreadyRun The results that the trial has already.
   * @returns {string[]}
   */
  #otherFilesToRun(alreadyRun) {
    const filesToRewrite = Object.keys(this.#originalTexts);
    const testFiles = new Set(this.results.map(({ job }) => realPath(job.file)));
    // A test file with a hard link counts as a helper too, since it may be loaded under its other name.
    const rewritesHelper = filesToRewrite.some((file) => !testFiles.has(file) || hasHardLinks(file));

    const filesAlreadyRun = new Set(alreadyRun.map(({ job }) => realPath(job.file)));
    const hasNotRun = (/** @type {string} */ file) => !filesAlreadyRun.has(realPath(file));

    let otherTestFiles = independentTestFiles(this.#project).filter(hasNotRun);
    if (!rewritesHelper)
      otherTestFiles = otherTestFiles.filter((file) => mayLoadAny(file, filesToRewrite, this.#project));
    // A stylesheet that is not named like a test file may load one of the files to rewrite too.
    const otherStylesheets = loadersBySource(filesToRewrite, this.#project).filter(hasNotRun);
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
      const loadsOnlyFiles = result.loaded.every(isFile);
      if (loadsOnlyFiles) continue;
      // The importers fill this list when the step runs. Its report is of no use.
      result.importedTexts = [];
      steps.push({ job: withRecordingImporters(result.job, result.importedTexts), texts: {} });
    }
    yield steps;
  }

  /**
   * Adds the results of other calls of `runSass` to `results`, so that the core can see whether an edit would break
   * their tests.
   *
   * A call that loads a file with a rewrite is first run again, on the text that this trial has read. Its earlier
   * result may be out of date, since that file may have been written in between.
   * @param {JobResult[]} calls The earlier results of those calls. One that loads no file with a rewrite is
   *   added as it is.
   * @returns {Steps}
   */
  *#addRunSassCalls(calls) {
    /** @type {Step[]} */
    const steps = [];
    for (const call of calls) {
      const texts = this.#pickTextsFor([call.job.file, ...call.loaded], this.#originalTexts);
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
        for (const job of jobsFor(file)) steps.push(this.#stepWithOriginalTexts(job));
      } catch {
        // With no report, the file counts as one that does not compile.
        const jobThatCannotRun = { file, options: {}, settings: { colour: false } };
        this.results.push(toJobResult(jobThatCannotRun, undefined, { isWanted: false }));
      }
    }
    yield* this.#runAndAddResults(steps);
  }

  /**
   * Returns the step that runs a job as if no expectation had been rewritten yet.
   *
   * Another worker may already have written new expectations to disk. So the step supplies the original text of
   * each file that has a rewrite.
   * @param {Job} job
   * @returns {Step}
   */
  #stepWithOriginalTexts(job) {
    // `#originalTexts` is keyed by real paths. The job may load a file through a link, so we add those paths too.
    const pathsItMayLoad = [job.file, ...findPossibleLoads(job).files];
    const textsByLoadedPath = this.#pickTextsFor(pathsItMayLoad, this.#originalTexts);
    return { job, texts: { ...this.#originalTexts, ...textsByLoadedPath } };
  }

  /**
   * Runs steps, and adds their results to `results`. Their tests only guard against a harmful edit, so
   * `isWanted: false` keeps their own failures from being updated.
   * @param {Step[]} steps
   * @returns {Steps}
   */
  *#runAndAddResults(steps) {
    const reports = yield steps;
    for (const [index, { job }] of steps.entries())
      this.results.push(toJobResult(job, reports[index], { isWanted: false }));
  }

  /**
   * Runs rounds until the core has decided which edits to keep.
   *
   * `state.texts` holds the changed files that the core wants tried next, and is empty once it has decided.
   * @returns {Steps}
   */
  *#runRounds() {
    while (Object.keys(this.state.texts).length > 0) yield* this.#runRound();
    // With no edits, the files stay as they are, and so the reports on changed copies do not apply.
    if (this.state.edits.length === 0) this.finalReports = [];
  }

  /**
   * Runs each job that loads one of the changed files in `state.texts`, and has the core judge the results.
   * It stores the reports in `finalReports`, and the core's answer in `state`.
   * @returns {Steps}
   */
  *#runRound() {
    // This has one entry for each of `results`, which is `undefined` if that job need not run.
    const stepOfEachJob = this.results.map((result) => this.#stepWithNewExpectations(result));
    const steps = stepOfEachJob.filter((step) => step !== undefined);
    const reports = yield steps;
    const reportsByStep = new Map(steps.map((step, index) => [step, reports[index]]));

    this.finalReports = stepOfEachJob.map((step) => (step ? reportsByStep.get(step) : undefined));
    const outcomeOfEachJob = stepOfEachJob.map((step) => {
      if (!step) return null;
      const result = toJobResult(step.job, reportsByStep.get(step), { isWanted: false });
      return describeTests(result);
    });
    this.state = core.checkUpdate(this.state, outcomeOfEachJob);
  }

  /**
   * Returns the step that runs a job again with the new expectations of the present round.
   * @param {JobResult} result The job's result on the unchanged files.
   * @returns {Step | undefined} Nothing if the job loads no file that the round changes.
   */
  #stepWithNewExpectations({ job, loaded }) {
    const stylesheets = [job.file, ...loaded];
    // `state.texts` has the changed copy of each file whose new expectations this round tries.
    const changedTexts = this.#pickTextsFor(stylesheets, this.state.texts);
    if (Object.keys(changedTexts).length === 0) return undefined;

    // A file with a rewrite may be unchanged in this round, while another worker is writing it on disk.
    // So the job gets that file's original text too.
    const originalTexts = this.#pickTextsFor(stylesheets, this.#originalTexts);
    return { job, texts: { ...originalTexts, ...changedTexts } };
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
  #pickTextsFor(origins, texts) {
    // All the paths that lead to one file, through any links, have the same identity.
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
    const cached = this.#identities.get(file);
    if (cached !== undefined) return cached;

    // Hard links have different real paths, but share their device and inode numbers.
    const stats = statsOf(file);
    const isHardLinked = stats !== undefined && stats.nlink > 1;
    const identity = isHardLinked ? `${stats.dev} ${stats.ino}` : realPath(file);
    this.#identities.set(file, identity);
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
