'use strict';

// Runs a Sass file that a runner has taken as a test file.

const { runSuite } = require('../api/suite.js');
const { wantsColour } = require('../native/addon.js');
const { settle } = require('../report/diagnostics.js');
const { pointAtSass, registerModules } = require('../report/register.js');
const { DEFAULT_CONTEXT_LINES } = require('../request/arguments.js');
const { loadConfig } = require('../request/config.js');

/** @import { Runner } from '../report/register.js' */
/** @import { Coverage } from '../types' */

/**
 * @param {Runner} runner
 * @param {string} file
 * @param {{ root: string, measures?: boolean }} project
 * @returns {Coverage[]}
 */
function runTestFile(runner, file, { root, measures }) {
  const { options, scope } = loadConfig(root);
  const coverage = measures ? scope : undefined;
  const report = runSuite({ path: file }, options, {
    contextLines: DEFAULT_CONTEXT_LINES,
    colour: wantsColour(),
    coverage,
  });
  try {
    settle(report, options.logger);
  } catch (error) {
    throw report.error ? pointAtSass(/** @type {Error} */ (error), report.error.frames) : error;
  }
  if (report.modules.every(({ tests }) => tests.length === 0)) throw new Error(`No tests found in ${file}.`);
  // Runners print Node's `AssertionError`, which `runSass` throws, with details that say nothing here.
  registerModules(runner, report.modules, (message) => new Error(message));
  return report.coverage ? require('../coverage/collect.js').withUntested([report.coverage], scope) : [];
}

module.exports = { runTestFile };
