'use strict';

// Tells which test runner this code runs under, and for which of its test files. No runner has to know of
// us for that, since `runSass` works without any set-up.

const { nameFrom } = require('../native/paths.js');

/**
 * Returns the id of the runner's main process, which is the same in all of its workers.
 *
 * A worker is a thread of that process, or else its child. Jest, Vitest, Mocha and Jasmine keep a channel
 * to such a child, and `node --test` sets a variable in it.
 * @returns {number}
 */
function runnerProcessId() {
  const isChildWorker = Boolean(process.connected || process.env.NODE_TEST_CONTEXT);
  return isChildWorker ? process.ppid : process.pid;
}

/**
 * Returns the file that the runner is running as a test file, as far as it tells.
 * @returns {string | undefined}
 */
function runnersTestFile() {
  const { __vitest_worker__: vitest, expect } = /** @type {any} */ (globalThis);
  return vitest?.filepath ?? expect?.getState?.().testPath ?? require.main?.filename;
}

/**
 * Returns the words by which a message in another worker can refer to this run of a Sass file, such as
 * `a.test.scss in dark.test.js`.
 * @param {string} file The Sass test file.
 * @param {string | undefined} caller The JavaScript file that has called `runSass`, if one has.
 * @returns {string}
 */
function describeThisRun(file, caller) {
  const vitestProject = /** @type {any} */ (globalThis).__vitest_worker__?.config?.name;
  let description = nameFrom(process.cwd(), file);
  if (caller) description += ` in ${nameFrom(process.cwd(), caller)}`;
  if (vitestProject) description += ` in the project "${vitestProject}"`;
  return description;
}

module.exports = { describeThisRun, runnerProcessId, runnersTestFile };
