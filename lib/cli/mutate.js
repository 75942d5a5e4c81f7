'use strict';

// The command's `--mutate` mode: runs the tests, and if they pass, runs mutation tests and prints their report.

const { runMutants } = require('../mutation/run.js');
const { core } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { asUsage } = require('./options.js');
const { Progress } = require('./progress.js');
const { deliver, prints } = require('./reporters.js');

/** @import { MutationOutcome } from '../mutation/run.js' */
/** @import { Commit } from '../types' */
/** @import { Run } from './run.js' */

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
  return asUsage(() => core.forkPoint(process.cwd(), since), `--since ${since}: `);
}

/**
 * Runs the tests on the unchanged code, and prints their results.
 *
 * Mutation testing changes the code and sees whether a test fails, which tells nothing if a test fails
 * already.
 * @param {Run} run The command's run, whose tests have not started.
 * @returns {Promise<boolean>} Whether they passed, so that mutants can be judged by them.
 */
async function runTestsFirst(run) {
  const { reporters } = run.settings;
  const summary = run.summarise(await run.runPending());
  if (summary.passed) {
    // Only the terminal hears of passing tests. Every other reporter is kept for the mutation report.
    summary.print(reporters.filter(({ name, file }) => name === 'pretty' && !file));
    return true;
  }
  summary.print(reporters);
  const hasFailedTest = run.results.reported.some(({ tests }) =>
    tests.some(({ status }) => status === 'fail'),
  );
  const advice = hasFailedTest ? ' To go on without a red test, change its `it` to `it-skip`.' : '';
  printProblem(`The tests must pass before their code can be mutated.${advice}`);
  return false;
}

/**
 * Prints the results of a mutation run, and writes those of the reporters that name a file.
 * @param {Run['settings']} settings The command's settings.
 * @param {MutationOutcome} outcome The results. Its first text is the report for a terminal, and the others
 *   are those of the reporters in `settings`.
 */
function printOutcome({ since, reporters }, { texts, pagePath, problems, hasMutants }) {
  const [terminalReport, ...reporterTexts] = texts;
  let preface = `\nThe report is ${nameFrom(process.cwd(), pagePath)}.\n\n`;
  if (since !== undefined && !hasMutants) preface += `No line that was edited since ${since} has a mutant.\n`;

  if (prints(reporters, 'pretty')) {
    process.stdout.write(core.printable(preface));
  } else {
    // Another format has stdout to itself, so the report for people goes to stderr.
    process.stderr.write(core.printable(preface) + terminalReport);
  }
  deliver(reporters, reporterTexts);
  for (const problem of problems) printProblem(problem);
}

/**
 * Runs `--mutate` from start to end.
 * @param {Run} run The command's run, whose tests have not started.
 * @returns {Promise<number>} The exit code.
 */
async function mutate(run) {
  const { since, reporters, warnings } = run.settings;
  const sinceCommit = findSinceCommit(since);
  const haveTestsPassed = await runTestsFirst(run);
  if (!haveTestsPassed) return 1;

  const outcome = await runMutants(run, {
    since: sinceCommit,
    // The report for a terminal is always shown, whichever reporters were asked for.
    reporters: ['pretty', ...reporters.map(({ name }) => name)],
    isVerbose: warnings === 'all',
    colour: run.colour,
    startProgress: () => new Progress({ isShown: true, kind: 'mutants' }),
  });
  printOutcome(run.settings, outcome);
  return outcome.passed ? 0 : 1;
}

module.exports = { mutate };
