'use strict';

// Carries out `--update` for the command: it tries new text for the expectations that fail, lets the user
// review the edits if `--interactive` is given, and writes them.
//
// A `Trial` tries the edits in memory. Its `state.edits` are those that work, and its `state.left` are the
// expectations that it cannot fix. It runs no compile itself: its methods are generators that yield the compiles
// which they need. A "job" is one test file on one Sass compiler.

const readline = require('node:readline');
const { core } = require('../native/core.js');
const { onAllCores } = require('../run/cores.js');
const { flattenTests } = require('../run/file-result.js');
const { runStepAsync } = require('../update/jobs.js');
const { Trial, groupByFile } = require('../update/trial.js');

/** @import { FileResult } from '../run/types' */
/** @import { Edit } from '../types' */
/** @import { JobResult, Steps } from '../update/types' */
/** @import { TestRun } from './run.js' */

/** The meaning of each word with which the user can answer about an edit. Any start of a word will do. */
const ANSWERS = { accept: 'accept', yes: 'accept', skip: 'skip', no: 'skip', quit: 'quit' };
/** How many tests are named above an edit. An expectation in a loop or a helper can serve many. */
const MAX_TESTS_NAMED = 3;

/**
 * Rewrites the expectations that fail in a run.
 *
 * It tries the new expectations in memory, lets the user review them under `--interactive`, and writes those
 * that are accepted. It then replaces the run's results, so that the report shows the tests as rewritten.
 * @param {TestRun} testRun Its test files have run, and have collected possible rewrites in their `findings`.
 * @returns {Promise<string[]>} The blocks of text that report what was written and what was left.
 */
async function rewriteFailingExpectations(testRun) {
  const { colour, results, settings } = testRun;
  const fileResults = results.ran.flatMap((file) => results.forFile(file));
  const trial = await tryRewrites(fileResults, testRun);

  if (settings.interactive && trial.state.edits.length > 0) {
    const declinedIndexes = await review(trial.state.edits, fileResults, { colour });
    // The trial drops the declined edits, and tries the others again without them.
    if (declinedIndexes.length > 0) await runCompiles(trial.skip(declinedIndexes));
  }

  const writtenEdits = writeEdits(trial);
  // The trial's results assume every edit, so they do not hold if a file could not be written.
  const hasUnwrittenEdits = writtenEdits.length < trial.state.edits.length;
  if (hasUnwrittenEdits) await runCompiles(trial.runAgainOnDisk());
  applyFinalResults(fileResults, trial);

  // The edits may have moved the expectations that still fail, so their line numbers are adjusted.
  const stillFailing = core.moveLeftPast(trial.state.left, writtenEdits);
  return core.reportUpdate(writtenEdits, stillFailing, process.cwd(), colour);
}

/**
 * Tries the possible rewrites of the failing expectations in memory, and writes nothing.
 * @param {FileResult[]} fileResults The results of the test files, with their possible rewrites.
 * @param {TestRun} testRun
 * @returns {Promise<Trial>} The finished trial, which knows the edits that work.
 */
async function tryRewrites(fileResults, testRun) {
  const { project, colour } = testRun;
  const jobResults = fileResults.map((result) => asJobResult(result, testRun));
  const trial = new Trial(jobResults, project);
  /**
   * Returns the jobs of a test file, one for each Sass compiler. The trial calls this for test files outside the
   * user's run, to check that an edit to a shared stylesheet does not break them.
   * @param {string} file
   */
  const jobsFor = (file) =>
    project.optionsFor(file).map((options) => ({ file, options, settings: { colour } }));
  await runCompiles(trial.run(jobsFor));
  return trial;
}

/**
 * Converts the command's result for one test file to the form that a `Trial` takes.
 *
 * A test is marked `isWanted` if the user's filters, such as `--grep`, choose it. Only those tests are
 * updated. `loaded` lists the stylesheets that the file loads, and `findings` has the possible rewrites of its
 * failing expectations.
 * @param {FileResult} result
 * @param {TestRun} testRun The run, whose filters choose the tests to update.
 * @returns {JobResult}
 */
function asJobResult({ file, options = {}, tests, loaded, error, isEmpty, findings }, testRun) {
  return {
    job: { file, options, settings: testRun.suiteSettings() },
    loaded,
    // A file with no tests has an error too, but it has compiled.
    isBroken: Boolean(error) && !isEmpty,
    tests: tests.map((test) => ({ status: test.status, isWanted: testRun.selection.includes(file, test) })),
    findings,
  };
}

/**
 * Runs all the compiles that a trial asks for, on all cores.
 * @param {Steps} steps A generator of the trial's. It yields a list of compiles, and is resumed with their
 *   reports.
 */
async function runCompiles(steps) {
  let batch = steps.next();
  while (!batch.done) {
    const reports = await onAllCores(batch.value, runStepAsync);
    batch = steps.next(reports);
  }
}

/**
 * Writes a trial's edits to the user's files. If a file cannot be written, its edits are handed back to the
 * trial with the reason, so that the report lists them among the expectations that still fail.
 * @param {Trial} trial
 * @returns {Edit[]} The edits that were written.
 */
function writeEdits(trial) {
  /** @type {Edit[][]} */
  const writtenPerFile = [];
  for (const editsOfFile of groupByFile(trial.state.edits)) {
    const failureReason = core.writeEdits(editsOfFile);
    if (failureReason === null) {
      writtenPerFile.push(editsOfFile);
    } else {
      for (const edit of editsOfFile) trial.leave(edit, failureReason);
    }
  }
  return writtenPerFile.flat();
}

/**
 * Replaces each test file's failures from before the update with its results on the new expectations, so that
 * the final report is up to date. The trial has those results already, so nothing is compiled.
 * @param {FileResult[]} fileResults The results to change, in the order in which the trial got them.
 * @param {Trial} trial
 */
function applyFinalResults(fileResults, trial) {
  for (const [index, result] of fileResults.entries()) {
    // A file that no edit concerns has no new report.
    const report = trial.finalReports[index];
    const newTests = flattenTests(report?.modules ?? []);
    // The old results stay if there is no report, or if someone has added or removed tests meanwhile.
    if (newTests.length !== result.tests.length) continue;
    // `lines` says which `file:line` arguments select a test. It is kept, though the edits may have moved the test.
    result.tests = newTests.map((test, position) => ({ ...test, lines: result.tests[position].lines }));
  }
}

/**
 * Shows each edit, and asks the user whether to accept it. The answer "quit" declines that edit and all later ones.
 * @param {Edit[]} edits
 * @param {FileResult[]} fileResults The results in the order in which the trial got them.
 * @param {{ colour: boolean }} style
 * @returns {Promise<number[]>} The positions of the edits that are not accepted.
 */
async function review(edits, fileResults, { colour }) {
  const input = readline.createInterface({ input: process.stdin, terminal: false });
  const lines = input[Symbol.asyncIterator]();
  const declined = [];
  let answer;
  for (const [index, edit] of edits.entries()) {
    if (answer !== 'quit') {
      const heading = namesOfFixedTests(edit, fileResults).join('\n');
      process.stderr.write(`\n${heading}\n${core.showEdit(edit, process.cwd(), colour)}\n\n`);
      answer = await ask(`${index + 1} of ${edits.length}: [a]ccept, [s]kip or [q]uit? `, lines);
    }
    if (answer !== 'accept') declined.push(index);
  }
  input.close();
  process.stderr.write('\n');
  return declined;
}

/**
 * Lists the tests that an edit makes pass, up to `MAX_TESTS_NAMED`. Each gets one line, such as `sizes > halves`.
 * @param {Edit} edit Its `tests` refer to each test by two indexes: into `fileResults`, and into that
 *   result's tests.
 * @param {FileResult[]} fileResults
 * @returns {string[]} The full names, as a heading for the edit. If there are too many, a last line counts
 *   the rest.
 */
function namesOfFixedTests(edit, fileResults) {
  const names = new Set();
  for (const { run: resultIndex, test: testIndex } of edit.tests) {
    // The index may be past the end, since the trial also runs files that the user has not asked to update.
    const test = fileResults[resultIndex]?.tests[testIndex];
    if (test) names.add([...test.modules, test.name].join(' > '));
  }
  const lines = [...names]
    .slice(0, MAX_TESTS_NAMED)
    .map((name) => core.printable(name).replaceAll('\n', '\\n'));
  if (names.size > lines.length) lines.push(`and ${names.size - lines.length} more`);
  return lines;
}

/**
 * Prints a question until the user types a word of `ANSWERS`, or its start: `y` will do for `yes`, which means accept.
 * The end of the input counts as "quit".
 * @param {string} question
 * @param {AsyncIterator<string>} lines The lines that the user types.
 * @returns {Promise<string>} What the answer means: `accept`, `skip` or `quit`.
 */
async function ask(question, lines) {
  for (;;) {
    process.stderr.write(question);
    const line = await lines.next();
    if (line.done) return 'quit';
    const typed = line.value.trim().toLowerCase();
    for (const [word, meaning] of Object.entries(ANSWERS)) {
      if (typed !== '' && word.startsWith(typed)) return meaning;
    }
  }
}

module.exports = { rewriteFailingExpectations };
