'use strict';

// `--diff --coverage` shows the Sass that no compared stylesheet runs. A change there cannot show in the CSS.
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
 * Measures which of today's Sass the stylesheets run, and returns the report on that.
 * @param {Project} project
 * @param {SideJob[]} jobs One for each stylesheet. Those that have been deleted are left out.
 */
async function coverageOf(project, jobs) {
  const existing = jobs.filter(({ file }) => core.readSource(file) !== null);
  const results = await onAllCores(existing, (job) => measure(project, job));
  // Thresholds are for tests. With no configurations, none applies.
  return reportCoverage(project, { files: existing.map(({ file }) => file), configs: [] }, results);
}

/**
 * Compiles one stylesheet, and counts how often each statement runs.
 * @param {Project} project
 * @param {SideJob} job
 */
async function measure(project, { file, options }) {
  try {
    const scope = project.scopeIn(path.dirname(file));
    const { coverage } = await runAsync(suiteJob({ path: file }, options), 'compile', scope);
    return { file, coverage: coverage ?? undefined };
  } catch {
    // The comparison already reports it as a side that does not compile.
    return { file };
  }
}

module.exports = { coverageOf };
