'use strict';

// Tells which test runner this code runs under, and for which of its test files. No runner has to know of
// us for that, since `runSass` works without any set-up.

const { absolute, isInside, nameFrom } = require('../native/paths.js');
const { isFile, originOf } = require('../request/origins.js');

const OUR_LIB_FOLDER = absolute(__dirname, '..');
const OUR_ENTRY_FILE = absolute(__dirname, '..', '..', 'index.js');
/** Matches a line of a stack trace, such as `at run (/app/a.test.js:3:7)`, and captures its path or URL. */
const STACK_FRAME = /^\s+at (?:.*? \()?(.+?)(?:\?.*)?:\d+:\d+\)?$/gm;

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
 * Returns the JavaScript test file that is calling `runSass`. Only Vitest and Jest say which file they are
 * running, so under other runners it is the nearest file on the stack that is not ours.
 * @returns {string | undefined}
 */
function runnersTestFile() {
  const { __vitest_worker__: vitest, expect } = /** @type {any} */ (globalThis);
  const toldByRunner = vitest?.filepath ?? expect?.getState?.().testPath;
  if (toldByRunner) return toldByRunner;

  const frames = [...String(new Error().stack).matchAll(STACK_FRAME)];
  // `originOf` turns a `file:` URL into a path. `isFile` then drops frames such as `node:internal/...`.
  const filesOnStack = frames.map(([, pathOrUrl]) => originOf(pathOrUrl)).filter(isFile);
  const isOurs = (/** @type {string} */ file) => file === OUR_ENTRY_FILE || isInside(OUR_LIB_FOLDER, file);
  return filesOnStack.find((file) => !isOurs(file));
}

/**
 * Returns a name for this run of a Sass test file, such as `a.test.scss in dark.test.js`.
 * If another of the runner's workers has a conflict with this run, its message uses that name.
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
