'use strict';

// The command's `--mutate` mode: runs the tests, and if they pass, runs mutation tests and prints their report.
// A "mutant" is the code under test with one small change, which some test ought to notice.

const { runMutants } = require('../mutation/run.js');
const { core } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { withUsageErrors } = require('./options.js');
const { Progress } = require('./progress.js');
const { deliverReports, printsToStdout } = require('./reporters.js');

/** @import { MutationOutcome } from '../mutation/run.js' */
/** @import { Commit } from '../types' */
/** @import { TestRun } from './run.js' */

/**
 * Prints one line to stderr, with any control characters spelt out.
 * @param {string} text The line, without its line break.
 */
function printProblem(text) {
  process.stderr.write(`${core.printable(text)}\n`);
}

/**
 * Finds the commit at which the current branch left the reference that `--since` names.
 * @param {string | undefined} since The value of `--since`. One that git does not know is a usage error.
 * @returns {Commit | null} The commit, or `null` if the flag was not given.
 */
function findSinceCommit(since) {
  if (since === undefined) return null;
  return withUsageErrors(() => core.forkPoint(process.cwd(), since), `--since ${since}: `);
}

/**
 * Runs the tests on the unchanged code, and prints their results.
 *
 * Mutation testing changes the code and sees whether a test fails, which tells nothing if a test fails
 * already.
 * @param {TestRun} testRun The project's tests, none of which has run yet.
 * @returns {Promise<boolean>} Whether they passed, so that mutants can be judged by them.
 */
async function runTestsFirst(testRun) {
  const { reporters } = testRun.settings;
  const summary = testRun.summarise(await testRun.runPending());
  if (summary.passed) {
    // Passing tests are shown only on the terminal. The other reporters will write the mutation report instead.
    const terminalReporters = reporters.filter(({ name, file }) => name === 'pretty' && !file);
    summary.print(terminalReporters);
    return true;
  }
  summary.print(reporters);
  const hasFailedTest = testRun.results.reported.some(({ tests }) =>
    tests.some(({ status }) => status === 'fail'),
  );
  const advice = hasFailedTest ? ' To go on without a red test, change its `it` to `it-skip`.' : '';
  printProblem(`The tests must pass before their code can be mutated.${advice}`);
  return false;
}

/**
 * Prints the results of a mutation run, and writes those of the reporters that name a file.
 * @param {TestRun['settings']} settings The command's settings. `since` is the git revision given to `--since`.
 * @param {MutationOutcome} outcome The results. `texts` has the report for a terminal, and then one report for each
 *   of the `reporters`. `pagePath` is the path of the report's web page.
 */
function printOutcome({ since, reporters }, { texts, pagePath, problems, hasMutants }) {
  const [terminalReport, ...reporterTexts] = texts;
  let preface = `\nThe report is ${nameFrom(process.cwd(), pagePath)}.\n\n`;
  if (since !== undefined && !hasMutants) preface += `No line that was edited since ${since} has a mutant.\n`;

  if (printsToStdout(reporters, 'pretty')) {
    // The `pretty` reporter prints the terminal report itself, in `deliverReports` below.
    process.stdout.write(core.printable(preface));
  } else {
    // Another format has stdout to itself, so the report for people goes to stderr.
    process.stderr.write(core.printable(preface) + terminalReport);
  }
  deliverReports(reporters, reporterTexts);
  for (const problem of problems) printProblem(problem);
}

/**
 * Runs the tests, and if they pass, runs them against each mutant and prints the reports.
 * @param {TestRun} testRun The project's tests, none of which has run yet.
 * @returns {Promise<number>} The exit code.
 */
async function mutate(testRun) {
  const { since, reporters, warnings } = testRun.settings;
  const sinceCommit = findSinceCommit(since);
  const haveTestsPassed = await runTestsFirst(testRun);
  if (!haveTestsPassed) return 1;

  const outcome = await runMutants(testRun, {
    since: sinceCommit,
    // The report for a terminal is always shown, whichever reporters were asked for.
    reporters: ['pretty', ...reporters.map(({ name }) => name)],
    isVerbose: warnings === 'all',
    colour: testRun.colour,
    startProgress: () => new Progress({ isShown: true, kind: 'mutants' }),
  });
  printOutcome(testRun.settings, outcome);
  return outcome.passed ? 0 : 1;
}

module.exports = { mutate };
