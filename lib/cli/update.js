'use strict';

// `--update`.

const readline = require('node:readline');
const { core } = require('../native/core.js');
const { onAllCores } = require('../run/cores.js');
const { flatten } = require('../run/file-result.js');
const { Trial, runStepAsync } = require('../update/trial.js');

/** @import { Edit } from '../types' */
/** @import { Steps } from '../update/types' */
/** @import { Run } from './run.js' */

/** @param {Steps} steps */
async function follow(steps) {
  for (let step = steps.next(); !step.done;) step = steps.next(await onAllCores(step.value, runStepAsync));
}

/**
 * The end of the input is a "quit".
 * @type {(edits: Edit[], colour: boolean) => Promise<number[]>} Gives the numbers of those that are not accepted.
 */
async function review(edits, colour) {
  const input = readline.createInterface({ input: process.stdin, terminal: false });
  const answers = input[Symbol.asyncIterator]();
  const skipped = [];
  let answer = '';
  for (const [number, edit] of edits.entries()) {
    if (answer !== 'q') process.stderr.write(`\n${core.showEdit(edit, process.cwd(), colour)}\n\n`);
    for (answer = answer === 'q' ? 'q' : ''; !['a', 's', 'q'].includes(answer);) {
      process.stderr.write(`${number + 1} of ${edits.length}: [a]ccept, [s]kip or [q]uit? `);
      const line = ((await answers.next()).value ?? 'q').trim().toLowerCase();
      answer = ['accept', 'skip', 'quit'].find((it) => it.startsWith(line || '?'))?.[0] ?? '';
    }
    if (answer !== 'a') skipped.push(number);
  }
  input.close();
  process.stderr.write('\n');
  return skipped;
}

/**
 * Rewrites what fails in results that have findings, and leaves in them the results of the files as written.
 * @type {(run: Run, isInteractive: boolean) => Promise<string[]>} Gives blocks of text for the report.
 */
async function update(run, isInteractive) {
  const { project, selection, colour, results } = run;
  const all = results.ran.flatMap((file) => results.of(file));
  const runs = all.map(({ file, options = {}, tests, loaded, error, findings }) => ({
    job: { file, options, settings: run.suiteSettings() },
    loaded,
    isBroken: Boolean(error),
    isWanted: tests.map((test) => selection.has(file, test)),
    findings,
  }));
  const trial = new Trial(runs, project);
  await follow(
    trial.start((file) =>
      project.optionsFor(file).map((options) => ({ file, options, settings: { colour } })),
    ),
  );
  if (isInteractive && trial.state.edits.length > 0) {
    const skipped = await review(trial.state.edits, colour);
    if (skipped.length > 0) await follow(trial.skip(skipped));
  }
  const written = trial.write(() => true);
  if (written.length < trial.state.edits.length) {
    results.forget(new Set(all.filter((_, at) => trial.reports[at]).map(({ file }) => file)));
    await run.runPending();
  } else {
    for (const [at, result] of all.entries()) {
      const report = trial.reports[at];
      if (report) result.tests = flatten(report.modules);
    }
  }
  return core.reportUpdate(written, trial.state.left, process.cwd(), colour);
}

module.exports = { update };
