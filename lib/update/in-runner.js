'use strict';

// Updates expectations under a test runner, when `SASS_TRUE_UPDATE` is set.
//
// Each failed test writes its own edits when the runner calls it, so the runner's filters hold. Test files
// may run in parallel workers and with different options. So each becomes a member of a journal that the
// workers share, through which the core finds conflicts. See `src/update/workers.rs`.
//
// - A "run" is the test file on one engine, and its "job" is what it takes to repeat that run.
// - The "trial" tries new expectations in memory, and gives the "edits" that work. It lists as `left` the failing
//   expectations that it cannot mend, each with its reason.
// - An edit is "refused" if it cannot be written, as when it conflicts with another member.

const path = require('node:path');
const { core } = require('../native/core.js');
const { Project } = require('../project/project.js');
const { describeRun, realOrigin, resultOf, runStep, testsOf } = require('./jobs.js');
const { describeThisRun, runnerProcessId, runnersTestFile } = require('./runner-identity.js');
const { Trial, groupByFile } = require('./trial.js');

/** @import { Mend } from '../report/register.js' */
/** @import { Edit, ModuleReport, SuiteReport, TestInRun, TestReport } from '../types' */
/** @import { Job, JobResult, RunnersRun } from './types' */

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
 * @template {RunnersRun} Run
 * @param {() => Run[]} runOnEachEngine Runs the file, with `update` in its settings. It is called again if
 * another worker has meanwhile written a file that it loads.
 * @param {Project} [project] The project that the file's options come from. A call of `runSass` has none.
 * @returns {(Run & { mend: Mend })[]}
 */
function runForUpdate(runOnEachEngine, project) {
  const { runs, membership } = runAndJoinJournal(runOnEachEngine, project);
  if (!project) {
    // This is a call of `runSass`. We remember it, so that the trials of other calls can run it again.
    const [{ job, report }] = runs;
    job.tag = ` (call ${runSassCalls.length + 1})`;
    runSassCalls.push({ member: membership.member, result: resultOf(job, report, { isWanted: false }) });
  }
  const update = new TestFileUpdate(runs, membership, project);
  return runs.map((run, runNumber) => ({
    ...run,
    mend: (/** @type {TestReport} */ test) => update.mend(runNumber, test),
  }));
}

/**
 * Runs a test file until its results are those of the files as they are now, and adds it to the journal.
 * @template {RunnersRun} Run
 * @param {() => Run[]} runOnEachEngine Runs the file once on each engine.
 * @param {Project | undefined} project Nothing for a call of `runSass`.
 * @returns {{ runs: Run[], membership: Membership }}
 */
function runAndJoinJournal(runOnEachEngine, project) {
  const caller = project ? undefined : runnersTestFile();
  for (;;) {
    const writesSeen = core.countWrites(runnerProcessId());
    const runs = runOnEachEngine();
    const { file } = runs[0].job;
    const { member, writeCount } = core.joinUpdate(runnerProcessId(), {
      name: describeThisRun(file, caller),
      runs: runs.map(({ job, report }) => describeRun(resultOf(job, report, { isWanted: true }))),
      optionFiles: caller ? [caller] : (project?.configFilesFor(path.dirname(file)) ?? []),
      writesSeen,
    });
    // The core gives no number if a file that we have loaded was written meanwhile. Then we run again.
    if (member !== null) return { runs, membership: { member, writeCount } };
  }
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
  #written = new Set();
  /** @type {Set<Edit>} */
  #refused = new Set();
  /**
   * Each run's latest report on the files as they are on disk, and the number of writes before it.
   * @type {{ report: SuiteReport | undefined, writeCount: number }[]}
   */
  #onDisk;

  /**
   * @param {RunnersRun[]} runs The file's runs, one on each engine.
   * @param {Membership} membership
   * @param {Project | undefined} project Nothing for a call of `runSass`.
   */
  constructor(runs, membership, project) {
    this.#runs = runs;
    this.#membership = membership;
    this.#project = project;
    this.#onDisk = runs.map(({ report }) => ({ report, writeCount: membership.writeCount }));
  }

  /**
   * Writes the edits of a failed test, and returns the result that the test has then.
   * @param {number} run The position of the test's run among the file's runs.
   * @param {TestReport} test The test, as it failed before the update.
   * @returns {TestReport}
   */
  mend(run, test) {
    const id = { run, test: testsOf(this.#runs[run].report).indexOf(test) };
    const testsEdits = this.#trial.state.edits.filter((edit) => hasTest(edit, id));
    this.#write(testsEdits.filter((edit) => this.#isPending(edit)));
    const isRefused = testsEdits.some((edit) => this.#refused.has(edit));

    const afterTrial = sameTestIn(this.#trial.finalReports[run], id, test);
    const areEditsWritten = testsEdits.length > 0 && !isRefused;
    if (areEditsWritten && afterTrial?.status === 'pass') return afterTrial;
    return this.#remainingFailure(id, test, { isRefused });
  }

  /**
   * Returns the result of a test that its edits have not mended, with the reasons added to its message.
   * Its places are those that the files will have when the runner ends.
   * @param {TestInRun} id
   * @param {TestReport} test The test, as it failed before the update.
   * @param {{ isRefused: boolean }} edits Whether one of the test's edits could not be written.
   * @returns {TestReport}
   */
  #remainingFailure(id, test, { isRefused }) {
    const afterTrial = sameTestIn(this.#trial.finalReports[id.run], id, test);
    if (afterTrial?.status === 'fail' && this.#willWriteTheRest(id))
      return this.#withReasons(afterTrial, id, this.#trial.state.edits);

    const onDisk = sameTestIn(this.#reportOnDisk(id.run), id, test) ?? test;
    // A conflict fails the test even if undoing the other run's edit has made it pass again.
    const hidesConflict = isRefused && onDisk.status === 'pass';
    return this.#withReasons(hidesConflict ? test : onDisk, id, [...this.#written]);
  }

  /**
   * Adds to the message of a test why each of its failed expectations is left.
   * @param {TestReport} result
   * @param {TestInRun} id
   * @param {Edit[]} edits The edits that have moved the lines of those expectations.
   * @returns {TestReport}
   */
  #withReasons(result, id, edits) {
    const left = this.#trial.state.left.filter((entry) => hasTest(entry, id));
    const hasColour = false;
    const reasons = core.reportUpdate([], core.moveLeftPast(left, edits), process.cwd(), hasColour);
    return { ...result, message: [result.message, ...reasons].join('\n\n') };
  }

  /**
   * The trial of all the file's failures. The first read carries it out, which compiles test files.
   * @returns {Trial}
   */
  get #trial() {
    this.#finishedTrial ??= this.#runTrial();
    return this.#finishedTrial;
  }

  /**
   * Tries new expectations for all the file's failures, and returns the finished trial. It writes nothing.
   * A call of `runSass` has no project to find other tests in, so the other known calls take part too.
   * @returns {Trial}
   */
  #runTrial() {
    const { member } = this.#membership;
    const otherCalls = this.#project ? [] : runSassCalls.filter((call) => call.member !== member);
    this.#triedMembers = [member, ...otherCalls.map((call) => call.member)];

    const results = this.#runs.map(({ job, report }) => resultOf(job, report, { isWanted: true }));
    const trial = new Trial(results, this.#project ?? new Project(process.cwd()));
    const steps = trial.run(
      (file) => this.#jobsFor(file),
      otherCalls.map((call) => call.result),
    );
    // The trial yields each batch of compiles that it needs, and takes their reports back.
    let batch = steps.next();
    while (!batch.done) {
      const reports = batch.value.map(runStep);
      batch = steps.next(reports);
    }
    return trial;
  }

  /**
   * Returns the jobs that run another test file. Without a project, it gets this file's options.
   * @param {string} file
   * @returns {Job[]}
   */
  #jobsFor(file) {
    const { options, settings } = this.#runs[0].job;
    const optionsOnEachEngine = this.#project?.optionsFor(file) ?? [options];
    return optionsOnEachEngine.map((engineOptions) => ({ file, options: engineOptions, settings }));
  }

  /**
   * Writes edits and prints them. An edit that is refused is listed among the expectations that are left.
   * @param {Edit[]} edits
   */
  #write(edits) {
    for (const fileEdits of groupByFile(edits)) {
      const refusals = core.writeAsMember(runnerProcessId(), {
        member: this.#membership.member,
        edits: fileEdits,
        triedFiles: this.#trial.results.map(({ job }) => realOrigin(job.file)),
        triedMembers: this.#triedMembers,
      });
      for (const [index, edit] of fileEdits.entries()) {
        const reason = refusals[index];
        if (reason === null) {
          this.#written.add(edit);
        } else {
          this.#refused.add(edit);
          this.#trial.leave(edit, reason);
        }
      }
    }
    const written = edits.filter((edit) => this.#written.has(edit));
    const blocks = core.reportUpdate(written, [], process.cwd(), this.#runs[0].job.settings.colour);
    for (const block of blocks) process.stderr.write(`${block}\n`);
  }

  /**
   * Returns whether no test has tried to write an edit yet.
   * @param {Edit} edit
   * @returns {boolean}
   */
  #isPending(edit) {
    return !this.#written.has(edit) && !this.#refused.has(edit);
  }

  /**
   * Returns whether some edits are still to be written, and the tests to come are likely to write them all.
   * That is not so once an edit has been refused, or the runner's filter has passed over one.
   * @param {TestInRun} current The test that the runner is calling.
   * @returns {boolean}
   */
  #willWriteTheRest(current) {
    const pending = this.#trial.state.edits.filter((edit) => this.#isPending(edit));
    if (pending.length === 0 || this.#refused.size > 0) return false;

    const testsByRun = this.#runs.map(({ report }) => testsOf(report));
    const inOrder = this.#runs.flatMap(({ report }) => inRunnersOrder(report?.modules ?? [], null));
    const currentTest = testsByRun[current.run][current.test];
    const laterTests = inOrder.slice(inOrder.indexOf(currentTest) + 1);
    const laterFailures = new Set(laterTests.filter((test) => test.status === 'fail'));
    const isLaterFailure = (/** @type {TestInRun} */ id) => laterFailures.has(testsByRun[id.run]?.[id.test]);
    return pending.every((edit) => edit.tests.some(isLaterFailure));
  }

  /**
   * Returns a run's report on the files as they are now. It is run again if any worker has written since.
   * @param {number} run The position of the run among the file's runs.
   * @returns {SuiteReport | undefined}
   */
  #reportOnDisk(run) {
    const writeCount = core.countWrites(runnerProcessId());
    if (this.#onDisk[run].writeCount !== writeCount)
      this.#onDisk[run] = { report: runStep({ job: this.#runs[run].job, texts: {} }), writeCount };
    return this.#onDisk[run].report;
  }
}

/**
 * Returns whether an edit, or an expectation that is left, has failed in the given test.
 * @param {{ tests: TestInRun[] }} expectation
 * @param {TestInRun} wanted
 * @returns {boolean}
 */
function hasTest({ tests }, wanted) {
  return tests.some(({ run, test }) => run === wanted.run && test === wanted.test);
}

/**
 * Finds a test in a later report of its run.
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
 * @param {ModuleReport[]} modules All the modules of a report.
 * @param {number | null} parent The module whose children to list, or `null` for the outermost modules.
 * @returns {TestReport[]}
 */
function inRunnersOrder(modules, parent) {
  return modules.flatMap((module, index) =>
    module.parent === parent ? [...inRunnersOrder(modules, index), ...module.tests] : [],
  );
}

module.exports = { runForUpdate };
