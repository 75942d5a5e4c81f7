'use strict';

// Takes a mutation run through its steps, from test files that are known to pass to the files of its report.

const { version } = require('../../package.json');
const { core } = require('../native/core.js');
const { writeReportFiles } = require('./files.js');
const { judgeMutants, surveySuites } = require('./judge.js');

/** @import { Progress } from '../cli/progress.js' */
/** @import { Project } from '../project/project.js' */
/** @import { Results } from '../run/results.js' */
/** @import { Commit, Reporter } from '../types' */

/**
 * @typedef {object} MutationSettings
 * @property {Commit | null} since With a commit, only the lines edited since then are mutated.
 * @property {string[]} reporters The names of the reporters.
 * @property {boolean} isVerbose Whether to show each change that no test runs, however many there are.
 * @property {boolean} colour Whether the report for the terminal has colours.
 * @property {() => Progress} startProgress Starts the progress bar.
 */

/**
 * @typedef {object} MutationOutcome
 * @property {string[]} texts The report of each reporter, in the order of the settings.
 * @property {string} pagePath The path of the HTML report.
 * @property {string[]} problems Why the run fails whatever its score is.
 * @property {boolean} hasMutants Whether there was any mutant to judge.
 * @property {boolean} passed Whether the run has no problem and reaches every threshold.
 */

/**
 * Makes the mutants of a project, has its tests judge them, and writes the report files.
 *
 * A mutant is the code under test with one small change. First each test file is surveyed, to learn which
 * tests run which statements. Our Rust addon, `core`, then plans the mutants. Each mutant is compiled with the
 * tests that reach it, to see whether one of them fails.
 * @param {{ project: Project, results: Results }} testRun A finished run of the tests, all of which passed.
 * @param {MutationSettings} settings What to mutate, and how to report it.
 * @returns {Promise<MutationOutcome>} The reports, which are not printed yet, and the verdict.
 */
async function runMutants({ project, results }, settings) {
  // A file in `compileOnly` only has to compile, and is not used to judge mutants.
  const testFiles = results.ran.filter((file) => !project.isCompileOnly(file));
  // A "suite" is one test file on one Sass compiler, and its "job" holds what is needed to compile it.
  const jobsBySuite = await surveySuites(project, testFiles);
  const suiteIds = [...jobsBySuite.keys()];
  const plan = project.mutationPlan(suiteIds, results.found.configs, settings.since);
  await judgeMutants(plan, jobsBySuite, settings.startProgress());

  // The nearest configuration comes first. `noConfig` stands in if the project has none.
  const rootConfig = project.configsFor(project.root)[0] ?? project.noConfig;
  const { texts, json, passed } = core.reportMutation(plan.runId, plan.thresholds, {
    reporters: /** @type {Reporter[]} */ (settings.reporters),
    isVerbose: settings.isVerbose,
    colour: settings.colour,
    cwd: process.cwd(),
    problems: plan.problems,
    threshold: rootConfig.mutation?.threshold,
    version,
  });
  const pagePath = writeReportFiles(rootConfig.root, json);
  return { texts, pagePath, problems: plan.problems, hasMutants: plan.mutants.length > 0, passed };
}

module.exports = { runMutants };
