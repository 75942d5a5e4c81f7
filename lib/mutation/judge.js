'use strict';

// Runs the compiles of mutation testing. The Rust core (`src/mutation/`) makes every decision.
//
// - A "mutant" is the code under test with one small change. To "judge" it is to see whether any test fails for it.
// - A "suite" is one test file on one Sass engine. To "survey" it is to learn which of its tests run each statement.
// - A "job" holds what it takes to compile a suite: its file, its options, and the user's importers and functions.

const { suiteJob } = require('../engines/suite.js');
const { runAsync } = require('../engines/run.js');
const { nameFrom } = require('../native/paths.js');
const { engineTitle } = require('../request/job.js');
const { onAllCores } = require('../run/cores.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Progress } from '../cli/progress.js' */
/** @import { Project } from '../project/project.js' */
/** @import { Job, MutantStep, MutationPlan } from '../types' */

/** @typedef {Map<number, Job>} JobsBySuite The job of each suite, by the id that the core has given the suite. */

/**
 * @typedef {object} Suite
 * @property {string} file The path of the test file.
 * @property {string} name What reports call the suite.
 * @property {CompileOptions} options The options with which the file is compiled, its engine among them.
 */

/**
 * Lists the suites of some test files: one for each file and each engine that the file runs on.
 * @param {Project} project The project, which knows each file's options and engines.
 * @param {string[]} testFiles The paths of the test files.
 * @returns {Suite[]} The suites. A suite's name includes its engine only if its file has several.
 */
function listSuites(project, testFiles) {
  const suites = [];
  for (const file of testFiles) {
    const fileName = nameFrom(process.cwd(), file);
    const optionsPerEngine = project.optionsFor(file);
    for (const options of optionsPerEngine) {
      const name = optionsPerEngine.length > 1 ? `${fileName} [${engineTitle(options)}]` : fileName;
      suites.push({ file, name, options });
    }
  }
  return suites;
}

/**
 * Has the core survey one suite, which is to learn which of its tests run each statement.
 *
 * With that knowledge, a mutant needs only the tests that reach the changed statement.
 * @param {Suite} suite The suite, whose tests are known to pass.
 * @returns {Promise<{ suiteId: number, job: Job }>} The core's id for the suite, and the job with which to
 *   compile it for a mutant. That job keeps the engine of the survey, and has the time limit for a mutant.
 */
async function surveySuite({ file, name, options }) {
  const job = suiteJob({ path: file }, options);
  // Calls the core's `surveySuite`, which also picks the time limit that stops a mutant with an endless loop.
  const { suiteId, timeoutMs, engine } = await runAsync(job, 'surveySuite', name);
  return { suiteId, job: { ...job, engine, request: { ...job.request, timeoutMs } } };
}

/**
 * Has the core survey every suite of some test files, several at a time.
 * @param {Project} project The project, which knows each file's options and engines.
 * @param {string[]} testFiles The paths of the test files, whose tests are known to pass.
 * @returns {Promise<JobsBySuite>} The job of each suite.
 */
async function surveySuites(project, testFiles) {
  const surveyed = await onAllCores(listSuites(project, testFiles), surveySuite);
  return new Map(surveyed.map(({ suiteId, job }) => [suiteId, job]));
}

/**
 * Runs tests against one mutant, until the core knows whether any of them fails for it.
 *
 * Each step names one suite to compile with the mutant. The core answers with the next step, or with `null` once it
 * has the result.
 * @param {number} runId The core's id for the mutation run. The core keeps the result under it.
 * @param {MutantStep} firstStep The mutant's first step.
 * @param {JobsBySuite} jobs The job of each suite.
 * @returns {Promise<void>}
 */
async function judgeMutant(runId, firstStep, jobs) {
  /** @type {MutantStep | null} */
  let step = firstStep;
  while (step) {
    const job = /** @type {Job} */ (jobs.get(step.suiteId));
    /** @type {{ nextStep: MutantStep | null }} */
    const outcome = await runAsync(job, 'judgeMutant', runId, step);
    step = outcome.nextStep;
  }
}

/**
 * Judges every mutant of a plan, several at a time. The core keeps the results.
 * @param {MutationPlan} plan The core's plan of the run.
 * @param {JobsBySuite} jobs The job of each suite.
 * @param {Progress} progress The progress bar, which is stopped at the end, even after an error.
 * @returns {Promise<void>}
 */
async function judgeMutants({ runId, mutants }, jobs, progress) {
  // A mutant's `weight` is its share of the progress bar.
  for (const { weight } of mutants) progress.expect(weight);
  try {
    await onAllCores(mutants, async ({ firstStep, weight }) => {
      await judgeMutant(runId, firstStep, jobs);
      progress.advance(weight);
    });
  } finally {
    progress.stop();
  }
}

module.exports = { judgeMutants, surveySuites };
