'use strict';

// Rewrites the failing expectations of Sass tests under a test runner such as Jest, when `SASS_TRUE_UPDATE` is set.
// Each failed test writes its own edits when the runner calls it, so a test that the runner skips is not updated.
//
// - A "run" is the test file on one Sass engine, and its "job" holds the file and the options to repeat it with.
// - The "trial" tries new expectations in memory. Its `edits` are those that work, and its `left` lists the failing
//   expectations that stay as they are, each with the reason.
// - Test files may run in parallel workers. These share a "journal" of their writes, in which each test file is a
//   numbered "member". The Rust core refuses an edit that conflicts with another member: see `src/update/workers.rs`.

const path = require('node:path');
const { core } = require('../native/core.js');
const { Project } = require('../project/project.js');
const { describeRun, realOrigin, toJobResult, runStep, testsOf } = require('./jobs.js');
const { describeThisRun, runnerProcessId, runnersTestFile } = require('./runner-identity.js');
const { Trial, groupByFile } = require('./trial.js');

/** @import { Mend } from '../report/register.js' */
/** @import { Edit, ModuleReport, SuiteReport, TestInRun, TestReport } from '../types' */
/** @import { Job, JobResult, RunnersRun, Steps } from './types' */

/**
 * A test file's place in the journal.
 * @typedef {object} Membership
 * @property {number} member Its number there.
 * @property {number} writeCount How many writes the journal had when the file ran.
 */

/**
 * The calls of `runSass` so far, in this process or sandbox. Unlike those in other workers, they can be run
 * again with their own options.
 * @type {{ member: number, result: JobResult }[]}
 */
const runSassCalls = [];

/**
 * Runs a test file as part of an update, and gives each of its runs the function that updates a failed test.
 *
 * Nothing is written yet. The runner calls that function, `mend`, as it reaches each failed test, so a test
 * that its filter skips is not updated.
 * @template {RunnersRun} Run
 * @param {() => Run[]} runOnEachEngine Runs the file, with `update` in its settings. It is called again if
 * another worker has meanwhile written a file that it loads.
 * @param {Project} [project] The project that the file's options come from. A call of `runSass` has none.
 * @returns {(Run & { mend: Mend })[]}
 */
function runForUpdate(runOnEachEngine, project) {
  const { runs, membership } = runAndJoinJournal(runOnEachEngine, project);
  const isRunSassCall = !project;
  if (isRunSassCall) rememberRunSassCall(runs[0], membership);

  const update = new TestFileUpdate(runs, membership, project);
  return runs.map((run, runIndex) => ({
    ...run,
    mend: (/** @type {TestReport} */ test) => update.updateTest(runIndex, test),
  }));
}

/**
 * Adds a call of `runSass` to `runSassCalls`, so that the update of a later call can check that its edits do not
 * break this call's tests. It also numbers the call's job, so that messages can tell two calls on one file apart.
 * @param {RunnersRun} run The test file and options of the call, and its report.
 * @param {Membership} membership The call's entry in the journal.
 */
function rememberRunSassCall({ job, report }, { member }) {
  job.tag = ` (call ${runSassCalls.length + 1})`;
  // In a later call's trial, this call is only checked for breakage. Its own failures are not to be rewritten.
  runSassCalls.push({ member, result: toJobResult(job, report, { isWanted: false }) });
}

/**
 * Runs a test file, and registers it in the journal that all workers of the update share.
 *
 * Another worker may rewrite a stylesheet while this file runs, and our results would then be out of date. So
 * we tell the core how many writes there had been before we started, and run again if it finds that a later
 * one concerns us.
 * @template {RunnersRun} Run
 * @param {() => Run[]} runOnEachEngine Runs the file once on each engine.
 * @param {Project | undefined} project Nothing for a call of `runSass`.
 * @returns {{ runs: Run[], membership: Membership }} The file's run on each engine, and its entry in the
 *   journal.
 */
function runAndJoinJournal(runOnEachEngine, project) {
  // Without a project, a JavaScript test file has called `runSass`, and that file gives the options.
  const runSassCaller = project ? undefined : runnersTestFile();
  for (;;) {
    const writesSeen = core.countWrites(runnerProcessId());
    const runs = runOnEachEngine();
    const { file } = runs[0].job;
    const { member, writeCount } = core.joinUpdate(runnerProcessId(), {
      name: describeThisRun(file, runSassCaller),
      // `isWanted` says that the user wants this file's failures rewritten.
      runs: runs.map(({ job, report }) => describeRun(toJobResult(job, report, { isWanted: true }))),
      optionFiles: filesThatGiveOptions(file, project, runSassCaller),
      writesSeen,
    });
    // The core gives no member's number if a stylesheet that we have loaded was written meanwhile.
    const isUpToDate = member !== null;
    if (isUpToDate) return { runs, membership: { member, writeCount } };
  }
}

/**
 * Returns the files from which a Sass test file gets its options: the JavaScript file that calls `runSass` on it,
 * or else the project's configuration files.
 * @param {string} testFile
 * @param {Project | undefined} project Nothing for a call of `runSass`.
 * @param {string | undefined} runSassCaller The JavaScript file that calls `runSass`, if one is known.
 * @returns {string[]}
 */
function filesThatGiveOptions(testFile, project, runSassCaller) {
  if (runSassCaller) return [runSassCaller];
  return project?.configFilesFor(path.dirname(testFile)) ?? [];
}

/** The update of one test file. It does nothing until the runner calls a test that has failed. */
class TestFileUpdate {
  #runs;
  #membership;
  #project;
  /** @type {Trial | undefined} */
  #finishedTrial;
  /**
   * The members whose runs the trial has repeated with their own options.
   * @type {number[]}
   */
  #triedMembers = [];
  /** @type {Set<Edit>} */
  #writtenEdits = new Set();
  /** @type {Set<Edit>} */
  #refusedEdits = new Set();
  /**
   * Each run's latest report on the files as they are on disk, and the number of writes before it.
   * @type {{ report: SuiteReport | undefined, writeCount: number }[]}
   */
  #latestReports;

  /**
   * Prepares the update of a test file that has just run. Nothing is compiled or written yet.
   * @param {RunnersRun[]} runs The file's runs, one on each engine.
   * @param {Membership} membership The file's number in the journal, and how many writes that had when the file ran.
   * @param {Project | undefined} project Nothing for a call of `runSass`.
   */
  constructor(runs, membership, project) {
    this.#runs = runs;
    this.#membership = membership;
    this.#project = project;
    // A report stays valid for as long as the journal's count of writes stays the same.
    this.#latestReports = runs.map(({ report }) => ({ report, writeCount: membership.writeCount }));
  }

  /**
   * Updates one failed test: it writes the test's new expectations to disk, and returns the result that the
   * runner should show for it. It is called when the runner reaches that test.
   *
   * The test passes only if all of its edits were written, and it passed with them in the trial. Otherwise
   * the result is what remains of its failure, with the reasons in its message.
   * @param {number} runIndex Which engine's run the test belongs to, as an index into the file's runs.
   * @param {TestReport} test The test, as it failed before the update.
   * @returns {TestReport}
   */
  updateTest(runIndex, test) {
    const trial = this.#getOrRunTrial();
    // The trial refers to a test by its run, and by its index among that run's tests.
    const testId = { run: runIndex, test: testsOf(this.#runs[runIndex].report).indexOf(test) };
    const edits = trial.state.edits.filter((edit) => failedInTest(edit, testId));

    // Tests can share an expectation, as in a loop, so an earlier test may have dealt with an edit already.
    this.#writeEdits(edits.filter((edit) => this.#isPending(edit)));
    const hasRefusedEdit = edits.some((edit) => this.#refusedEdits.has(edit));
    const areAllEditsWritten = edits.length > 0 && !hasRefusedEdit;

    const resultInTrial = sameTestIn(trial.finalReports[runIndex], testId, test);
    if (areAllEditsWritten && resultInTrial?.status === 'pass') return resultInTrial;
    return this.#remainingFailure(testId, test, { hasRefusedEdit });
  }

  /**
   * Returns the result of a test that the update has not made pass, with the reasons added to its message.
   *
   * Edits move lines, and the message should give the line numbers that the files will have in the end.
   * - If later tests are going to write all remaining edits, the test's result in the trial has those numbers.
   * - Otherwise, its result on the files that are now on disk is used.
   * @param {TestInRun} testId The test's run, and its index in that run.
   * @param {TestReport} originalResult The test, as it failed before the update.
   * @param {{ hasRefusedEdit: boolean }} edits Whether one of the test's edits could not be written.
   * @returns {TestReport}
   */
  #remainingFailure(testId, originalResult, { hasRefusedEdit }) {
    const trial = this.#getOrRunTrial();
    const resultInTrial = sameTestIn(trial.finalReports[testId.run], testId, originalResult);
    if (resultInTrial?.status === 'fail' && this.#willLaterTestsWriteAllEdits(testId))
      return this.#withReasonsNotUpdated(resultInTrial, testId, trial.state.edits);

    const reportOnDisk = this.#reportOnDisk(testId.run);
    // `sameTestIn` finds nothing if that run has thrown, or has another test at this position.
    let result = sameTestIn(reportOnDisk, testId, originalResult) ?? originalResult;
    // A refused edit means a conflict with another test file. That must show, even if this test passes on disk.
    if (hasRefusedEdit && result.status === 'pass') result = originalResult;
    return this.#withReasonsNotUpdated(result, testId, [...this.#writtenEdits]);
  }

  /**
   * Returns a copy of a test's result, whose message also says why each of its failing expectations was not
   * rewritten.
   * @param {TestReport} result
   * @param {TestInRun} testId The test's run, and its index in that run.
   * @param {Edit[]} appliedEdits The edits that may have moved those expectations to other lines.
   * @returns {TestReport}
   */
  #withReasonsNotUpdated(result, testId, appliedEdits) {
    const { left } = this.#getOrRunTrial().state;
    const notUpdated = left.filter((expectation) => failedInTest(expectation, testId));
    // Applied edits may have added or removed lines above these expectations, so correct their line numbers.
    const withCurrentLines = core.moveLeftPast(notUpdated, appliedEdits);

    // A report of an update that lists no edits has only the reasons.
    const editsToList = /** @type {Edit[]} */ ([]);
    const hasColour = false;
    const reasons = core.reportUpdate(editsToList, withCurrentLines, process.cwd(), hasColour);
    return { ...result, message: [result.message, ...reasons].join('\n\n') };
  }

  /**
   * Returns the finished trial of all the file's failures. The first call carries it out, which compiles test
   * files, and later calls reuse it.
   * @returns {Trial}
   */
  #getOrRunTrial() {
    this.#finishedTrial ??= this.#runTrial();
    return this.#finishedTrial;
  }

  /**
   * Tries new expectations for all the file's failures, and returns the finished trial. It writes no file.
   *
   * Other test files may share an expectation through a helper, and an edit must not break them. So the trial runs
   * them too, and finds them through the project. A call of `runSass` has no project, so its trial also runs this
   * process's other calls of `runSass`.
   *
   * The members of the journal that take part are recorded in `#triedMembers`.
   * @returns {Trial}
   */
  #runTrial() {
    const { member } = this.#membership;
    const otherCalls = this.#project ? [] : runSassCalls.filter((call) => call.member !== member);
    this.#triedMembers = [member, ...otherCalls.map((call) => call.member)];

    // `isWanted` marks the results whose failures are to be rewritten.
    const results = this.#runs.map(({ job, report }) => toJobResult(job, report, { isWanted: true }));
    const trial = new Trial(results, this.#project ?? new Project(process.cwd()));
    const otherResults = otherCalls.map((call) => call.result);
    const trialSteps = trial.run((file) => this.#jobsFor(file), otherResults);
    runAllCompiles(trialSteps);
    return trial;
  }

  /**
   * Returns the jobs that run another test file, one for each of its engines. The trial needs them for files
   * that may load a stylesheet which it wants to edit.
   *
   * The file's options come from the project's configuration. If this test file is run through the function
   * `runSass`, there is no project, so the other file gets this file's options.
   * @param {string} file
   * @returns {Job[]}
   */
  #jobsFor(file) {
    const { options, settings } = this.#runs[0].job;
    const optionsOnEachEngine = this.#project?.optionsFor(file) ?? [options];
    return optionsOnEachEngine.map((engineOptions) => ({ file, options: engineOptions, settings }));
  }

  /**
   * Writes edits to disk, one stylesheet at a time, and prints on stderr those that the core did not refuse.
   * @param {Edit[]} edits
   */
  #writeEdits(edits) {
    for (const editsOfFile of groupByFile(edits)) this.#writeEditsOfFile(editsOfFile);

    const written = edits.filter((edit) => this.#writtenEdits.has(edit));
    // All runs have the same settings.
    const { colour } = this.#runs[0].job.settings;
    // The empty list is for the expectations that stay as they are. Each test's own failure reports those.
    const paragraphs = core.reportUpdate(written, [], process.cwd(), colour);
    for (const paragraph of paragraphs) process.stderr.write(`${paragraph}\n`);
  }

  /**
   * Has the core write the edits of one stylesheet, and adds each to `#writtenEdits` or to `#refusedEdits`.
   *
   * The core refuses an edit if, for example, another test file (another "member" of the journal) needs different
   * text there. The trial then keeps the reason, so that the test's failure can give it.
   * @param {Edit[]} edits
   */
  #writeEditsOfFile(edits) {
    const trial = this.#getOrRunTrial();
    // The answer has one entry for each edit: `null` if it was written, or else why not.
    const refusals = core.writeAsMember(runnerProcessId(), {
      member: this.#membership.member,
      edits,
      // The core must know which test files the trial has checked these edits against.
      triedFiles: trial.results.map(({ job }) => realOrigin(job.file)),
      triedMembers: this.#triedMembers,
    });
    for (const [index, edit] of edits.entries()) {
      const reason = refusals[index];
      if (reason === null) {
        this.#writtenEdits.add(edit);
      } else {
        this.#refusedEdits.add(edit);
        // The expectation now counts as one that the update leaves as it is.
        trial.leave(edit, reason);
      }
    }
  }

  /**
   * Returns whether no test has tried to write an edit yet.
   * @param {Edit} edit
   * @returns {boolean}
   */
  #isPending(edit) {
    return !this.#writtenEdits.has(edit) && !this.#refusedEdits.has(edit);
  }

  /**
   * Returns whether some edits are still unwritten, and the tests that the runner has yet to call are likely
   * to write them all. If so, the files will end up as they were in the trial.
   *
   * An edit is written only when the runner calls a failed test that it belongs to. So the answer is no if an
   * edit belongs only to earlier tests, which the runner's filter must have skipped, or if any edit was
   * refused.
   * @param {TestInRun} currentId The test that the runner is calling.
   * @returns {boolean}
   */
  #willLaterTestsWriteAllEdits(currentId) {
    const pendingEdits = this.#getOrRunTrial().state.edits.filter((edit) => this.#isPending(edit));
    if (pendingEdits.length === 0 || this.#refusedEdits.size > 0) return false;

    const testsByRun = this.#runs.map(({ report }) => testsOf(report));
    // An edit may also belong to tests of other files, whose runs are not among ours. Those give `undefined`.
    const testWithId = (/** @type {TestInRun} */ id) => testsByRun[id.run]?.[id.test];
    const laterFailures = this.#failuresCalledAfter(testWithId(currentId));
    const isCalledLater = (/** @type {TestInRun} */ id) => laterFailures.has(testWithId(id));
    return pendingEdits.every((edit) => edit.tests.some(isCalledLater));
  }

  /**
   * Returns the failed tests of this file, on all engines, that the runner calls after the given test.
   * @param {TestReport} currentTest
   * @returns {Set<TestReport>}
   */
  #failuresCalledAfter(currentTest) {
    // A run without a report has no tests.
    const allTests = this.#runs.flatMap(({ report }) => inRunnersOrder(report?.modules ?? []));
    const laterTests = allTests.slice(allTests.indexOf(currentTest) + 1);
    return new Set(laterTests.filter((test) => test.status === 'fail'));
  }

  /**
   * Returns the test file's report on one engine, for the files as they are on disk.
   * The report is cached in `#latestReports`, and the file runs again only if any worker has written since.
   * @param {number} runIndex Which engine's run, as an index into the file's runs.
   * @returns {SuiteReport | undefined} Nothing if the run throws.
   */
  #reportOnDisk(runIndex) {
    // All workers of one runner share a journal, which the runner's process id identifies.
    const writeCount = core.countWrites(runnerProcessId());
    const cached = this.#latestReports[runIndex];
    if (cached.writeCount === writeCount) return cached.report;

    // With no replacement `texts`, every file is read from disk.
    const report = runStep({ job: this.#runs[runIndex].job, texts: {} });
    this.#latestReports[runIndex] = { report, writeCount };
    return report;
  }
}

/**
 * Drives a trial to its end, by running the compiles that it asks for, one after another.
 * @param {Steps} trialSteps A generator that yields each batch of compiles, and takes their reports back.
 */
function runAllCompiles(trialSteps) {
  let batch = trialSteps.next();
  while (!batch.done) {
    const reports = batch.value.map(runStep);
    batch = trialSteps.next(reports);
  }
}

/**
 * Returns whether an expectation has failed in the given test.
 * @param {{ tests: TestInRun[] }} expectation An edit, or an entry of the trial's `left`. Both list the tests in
 *   which their expectation has failed.
 * @param {TestInRun} testId The test's run, and its index in that run.
 * @returns {boolean}
 */
function failedInTest(expectation, testId) {
  return expectation.tests.some(({ run, test }) => run === testId.run && test === testId.test);
}

/**
 * Returns a test's result from a later run of the same file, such as a run with new expectations.
 *
 * Tests have no ids, so it is looked up by its position, and its name confirms that it is the same test.
 * @param {SuiteReport | undefined} report The later report.
 * @param {TestInRun} id The test's position in the first report.
 * @param {TestReport} test The test as the first report has it.
 * @returns {TestReport | undefined} Nothing if the later report has another test at that position.
 */
function sameTestIn(report, id, test) {
  const found = testsOf(report)[id.test];
  return found?.name === test.name ? found : undefined;
}

/**
 * Returns tests in the order in which a runner calls them: a module's nested modules before its own tests.
 * A module is a `describe` block in Sass.
 * @param {ModuleReport[]} modules All the modules of a report, each with the index of its parent.
 * @param {number | null} [parentIndex] The module whose children to list. By default, the outermost are listed.
 * @returns {TestReport[]}
 */
function inRunnersOrder(modules, parentIndex = null) {
  return modules.flatMap((module, index) => {
    if (module.parent !== parentIndex) return [];
    const nestedTests = inRunnersOrder(modules, index);
    return [...nestedTests, ...module.tests];
  });
}

module.exports = { runForUpdate };
