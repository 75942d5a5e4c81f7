'use strict';

// Measures the Sass that JavaScript tests compile.

const { leaveIn } = require('../coverage/collect.js');
const { core } = require('../native/core.js');
const { builtIn, nodeRequire } = require('../native/node.js');

/** @import { Coverage, Scope } from '../types' */
/** @typedef {{ scope: Scope, record(coverage?: Coverage | null): void }} Meter */

/**
 * Finding the configuration and the untested files takes longer than a small compile.
 * @type {Map<string, Meter>}
 */
const meters = new Map();

/**
 * The files are those of the test file's configuration, as for a Sass test file beside it.
 * @param {string | undefined} testFile
 * @returns {Meter | undefined} Nothing in a Vitest that measures nothing.
 */
function meterFor(testFile) {
  const scope = /** @type {any} */ (globalThis);
  const file = testFile ?? scope.__vitest_worker__?.filepath ?? require.main?.filename;
  const path = builtIn('path');
  const folder = file && !file.includes('node_modules') ? path.resolve(file, '..') : process.cwd();
  /** @type {((parts: Coverage[]) => void) | undefined} */
  const sink = scope.__vitest_worker__ ? require('./vitest/coverage.js').coverageSink() : leaveForRunner;
  if (!sink) return undefined;
  // Without isolation, Vitest's next run has this module, and another folder for its counts.
  const key = `${folder}\n${process.env.SASS_TRUE_RS_COVERAGE}`;
  const known = meters.get(key);
  if (known) return known;
  const chosen = require('../project/project.js').Project.around(folder).scopeIn(folder);
  const { coverage: unloaded, mistakes } = core.untested(chosen);
  if (mistakes.length > 0) throw new Error(mistakes.join('\n'));
  sink([unloaded]);
  /** @type {Meter} */
  const meter = { scope: chosen, record: (coverage) => void (coverage && sink([coverage])) };
  meters.set(key, meter);
  return meter;
}

/**
 * For the Sass that a JavaScript test compiles. Jest is asked for its settings, so that it says if it will not look.
 * @param {Coverage[]} parts
 */
function leaveForRunner(parts) {
  try {
    if (process.env.JEST_WORKER_ID)
      nodeRequire('../runners/jest/runtime.js').settingsOf(require('@jest/globals').jest);
  } catch {
    // This is a child process of a test, or the test file has ended.
  }
  leaveIn(parts, globalThis);
}

module.exports = { leaveForRunner, meterFor };
