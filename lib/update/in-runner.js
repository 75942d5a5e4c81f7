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
  // The options of `runSass` come from the JavaScript file that calls it, and not from a configuration.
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
   * Updates one failed test: it writes the test's new expectations to disk, and returns the result that the
   * runner should show for it. It is called when the runner reaches that test.
   *
   * The test passes only if all of its edits were written, and it passed with them in the trial. Otherwise
   * the result is what remains of its failure, with the reasons in its message.
   * @param {number} run Which engine's run the test belongs to, as an index into the file's runs.
   * @param {TestReport} test The test, as it failed before the update.
   * @returns {TestReport}
   */
  mend(run, test) {
    // The trial refers to a test by its run, and by its index among that run's tests.
    const id = { run, test: testsOf(this.#runs[run].report).indexOf(test) };
    // The first read of `#trial` tries new expectations for the whole file. Later tests reuse the outcome.
    const testsEdits = this.#trial.state.edits.filter((edit) => hasTest(edit, id));
    // Tests can share an expectation, as in a loop, so an earlier test may have dealt with an edit already.
    this.#write(testsEdits.filter((edit) => this.#isPending(edit)));
    const isRefused = testsEdits.some((edit) => this.#refused.has(edit));

    // This is the test's result from the trial's last compile, which had the edits in memory.
    const afterTrial = sameTestIn(this.#trial.finalReports[run], id, test);
    const areEditsWritten = testsEdits.length > 0 && !isRefused;
    if (areEditsWritten && afterTrial?.status === 'pass') return afterTrial;
    return this.#remainingFailure(id, test, { isRefused });
  }

  /**
   * Returns the result of a test that the update has not made pass, with the reasons added to its message.
   *
   * Edits move lines, and the message should point at the lines that the files will have when the runner
   * ends. If later tests are going to write all remaining edits, the trial's result has those lines.
   * Otherwise we take the result on the files as they are on disk now.
   * @param {TestInRun} id The test's run, and its index in that run.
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
   * Returns a copy of a test's result, whose message also says why each of its failing expectations was not
   * rewritten.
   * @param {TestReport} result
   * @param {TestInRun} id The test's run, and its index in that run.
   * @param {Edit[]} edits The edits that have moved the lines of those expectations.
   * @returns {TestReport}
   */
  #withReasons(result, id, edits) {
    const left = this.#trial.state.left.filter((entry) => hasTest(entry, id));
    const hasColour = false;
    // With no edits to list, the report has only the reasons. `moveLeftPast` corrects their line numbers.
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
   *
   * Tests in other files take part because they may share an expectation, through a helper, and an edit must
   * not break them.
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
   * Returns the jobs that run another test file, one for each of its engines. The trial needs them for files
   * that may load a stylesheet which it wants to edit.
   *
   * A call of `runSass` has no project in which to look up that file's options, so it lends its own.
   * @param {string} file
   * @returns {Job[]}
   */
  #jobsFor(file) {
    const { options, settings } = this.#runs[0].job;
    const optionsOnEachEngine = this.#project?.optionsFor(file) ?? [options];
    return optionsOnEachEngine.map((engineOptions) => ({ file, options: engineOptions, settings }));
  }

  /**
   * Writes edits to disk, and prints those that were written on stderr.
   *
   * The core writes them through the shared journal, and refuses an edit if, for example, another worker's
   * test file needs different text there. A refused edit is added to the trial's `left`, so that the test's
   * failure can give the reason.
   * @param {Edit[]} edits
   */
  #write(edits) {
    for (const fileEdits of groupByFile(edits)) {
      // The answer has one entry for each edit: `null` if it was written, or else why not.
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
   * Returns whether some edits are still unwritten, and the tests that the runner has yet to call are likely
   * to write them all. If so, the files will end up as they were in the trial.
   *
   * An edit is written only when the runner calls a failed test that it belongs to. So the answer is no if an
   * edit belongs only to earlier tests, which the runner's filter must have skipped, or if any edit was
   * refused.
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
