'use strict';

// Runs one test file. `runSass` and the command both come through here.

const { chooseEngines, mayRetry } = require('./engines/choice.js');
const { runSuiteOn } = require('./engines/run.js');
const { createJob } = require('./job.js');

/** @import { CompileStringOptions } from '../index' */
/** @import { Entry } from './types' */

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 * @param {{ contextLines: number, colour: boolean }} settings
 */
function runSuite(entry, options, settings) {
  const job = createJob(entry, options, { defaultsToPackageImporter: true });
  const { first, second } = chooseEngines(job);
  const report = runSuiteOn(job, first, { ...settings, isProvisional: second !== undefined });
  if (!second || !report.needsSecondOpinion || !mayRetry(report)) return report;
  const last = runSuiteOn(job, second(), { ...settings, isProvisional: false });
  // After an error Dart Sass does not say what it had loaded.
  return last.error ? { ...last, loaded: report.loaded } : last;
}

module.exports = { runSuite };
