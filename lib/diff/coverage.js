'use strict';

// Implements `--diff --coverage`, which shows the Sass that none of the compared stylesheets runs.
// A change to that Sass cannot show in the compared CSS.
//
// A "job" names one stylesheet and the options with which it is compiled.

const path = require('node:path');
const { reportCoverage } = require('../coverage/of-run.js');
const { runAsync } = require('../engines/run.js');
const { suiteJob } = require('../engines/suite.js');
const { core } = require('../native/core.js');
const { onAllCores } = require('../run/cores.js');

/** @import { Project } from '../project/project.js' */
/** @import { SideJob } from './types' */

/**
 * Compiles today's version of each stylesheet, and returns a report on which of its Sass statements have run.
 * @param {Project} project
 * @param {SideJob[]} jobs One for each compared stylesheet.
 */
async function coverageOf(project, jobs) {
  // A stylesheet that has been deleted cannot be read, and has nothing to measure.
  const existingJobs = jobs.filter(({ file }) => core.readSource(file) !== null);
  const results = await onAllCores(existingJobs, (job) => compileWithCoverage(project, job));
  const files = existingJobs.map(({ file }) => file);
  // Configurations hold coverage thresholds, which are meant for tests. With `configs: []`, no threshold applies.
  return reportCoverage(project, { files, configs: [] }, results);
}

/**
 * Compiles one stylesheet, and counts how often each statement runs.
 * @param {Project} project
 * @param {SideJob} job
 * @returns {Promise<{ file: string, coverage?: import('../types').Coverage }>} It has no `coverage` if the compile
 *   throws.
 */
async function compileWithCoverage(project, { file, options }) {
  try {
    const filesToMeasure = project.scopeIn(path.dirname(file));
    const compileJob = suiteJob({ path: file }, options);
    // The task `compile` only compiles the stylesheet, and looks for no tests in it.
    const { coverage } = await runAsync(compileJob, 'compile', filesToMeasure);
    return { file, coverage: coverage ?? undefined };
  } catch {
    // The report of `--diff` already says that this stylesheet does not compile.
    return { file };
  }
}

module.exports = { coverageOf };
