'use strict';

// Measures the coverage of Sass that JavaScript tests compile, through a matcher, `compile` or `runSass`,
// and hands the counts to the test runner.
//
// "Counts" say how often each statement, branch and function has run. A "sink" is a function that takes them to the
// runner's report, and a "meter" is a sink together with the files to measure.

const { leaveInGlobal } = require('../coverage/collect.js');
const { core } = require('../native/core.js');
const { builtIn, nodeRequire } = require('../native/node.js');

/** @import { Coverage, Scope } from '../types' */

/**
 * Takes the counts of some compiles to the runner's coverage report.
 * @typedef {(counts: Coverage[]) => void} CoverageSink
 */

/**
 * What a compile needs to have its coverage measured.
 * @typedef {object} Meter
 * @property {Scope} scope The files to measure.
 * @property {(coverage?: Coverage | null) => void} record Takes the counts of one compile.
 */

/**
 * The meter of each folder. Making one takes longer than a small compile, so we keep them.
 * @type {Map<string, Meter>}
 */
const meterCache = new Map();

/**
 * Returns the meter for the compiles of a JavaScript test file. It measures the same stylesheets as a Sass test
 * file in that folder would.
 *
 * The test file's folder decides which configuration applies. If the caller does not know the file, we use the one
 * that Vitest is running, or else the process's main module.
 * @param {string | undefined} testFile The test file, if the caller knows it.
 * @returns {Meter | undefined} `undefined` under a Vitest that takes no coverage.
 */
function meterFor(testFile) {
  const vitestWorker = /** @type {any} */ (globalThis).__vitest_worker__;
  // Vitest has its own sink. Other runners collect the counts from a global variable, where `leaveForRunner` puts them.
  const sink = vitestWorker ? require('./vitest/coverage.js').coverageSink() : leaveForRunner;
  if (!sink) return undefined;

  const folder = folderOfTest(testFile ?? vitestWorker?.filepath ?? require.main?.filename);
  // Vitest may reuse this module for its next run, which collects counts in a new folder and so needs a new meter.
  const countsFolder = process.env.SASS_TRUE_RS_COVERAGE;
  const cacheKey = `${folder}\n${countsFolder}`;
  const meter = meterCache.get(cacheKey) ?? createMeter(folder, sink);
  meterCache.set(cacheKey, meter);
  return meter;
}

/**
 * Returns the folder of a test file. It returns the working directory instead if the file is unknown, or if it
 * lies in `node_modules`, as a test runner's own script does.
 * @param {string | undefined} file
 * @returns {string}
 */
function folderOfTest(file) {
  if (!file || file.includes('node_modules')) return process.cwd();
  return builtIn('path').resolve(file, '..');
}

/**
 * Makes the meter for tests in a folder. It first reports every stylesheet in scope with counts of zero, so that
 * one that no test loads still shows. Throws if the configuration's `coverage` has a mistake.
 * @param {string} folder
 * @param {CoverageSink} sink
 * @returns {Meter}
 */
function createMeter(folder, sink) {
  const { Project } = require('../project/project.js');
  const scope = Project.around(folder).scopeIn(folder);
  // The scope is the set of files to measure. The Rust core lists them as if no test had run.
  const { coverage: zeroCounts, mistakes } = core.untested(scope);
  if (mistakes.length > 0) throw new Error(mistakes.join('\n'));
  sink([zeroCounts]);
  return {
    scope,
    record(coverage) {
      if (coverage) sink([coverage]);
    },
  };
}

/**
 * Adds counts to the global `__coverage__`, from which Jest and nyc collect them.
 * @param {Coverage[]} counts
 */
function leaveForRunner(counts) {
  if (process.env.JEST_WORKER_ID) noteIfJestIgnoresCounts();
  leaveInGlobal(counts, globalThis);
}

/**
 * Prints a note if Jest runs with the `v8` coverage provider, which does not collect the coverage of Sass.
 *
 * `readJestSettings` prints that note itself, so we call it only for this side effect.
 */
function noteIfJestIgnoresCounts() {
  try {
    const { readJestSettings } = nodeRequire('../runners/jest/runtime.js');
    readJestSettings(require('@jest/globals').jest);
  } catch {
    // Jest is out of reach: this is a child process of a test, or the test file has ended.
  }
}

module.exports = { leaveForRunner, meterFor };
