'use strict';

// Adds the Sass matchers to Jest. Users list this file in `setupFilesAfterEnv`, or import `expect` from it.

const jestGlobals = require('@jest/globals');

// Under `automock`, Jest would mock all that is loaded here, and also this file when a test loads it.
for (const file of ['jest', 'lib/matchers/index', 'lib/matchers/jest-expect', 'lib/runners/jest/runtime'])
  jestGlobals.jest.deepUnmock(`./${file}.js`);

const { MatcherSet } = require('./lib/matchers/index.js');
const { withChains } = require('./lib/matchers/jest-expect.js');
const { readJestSettings } = require('./lib/runners/jest/runtime.js');

/** @import { UnawaitedAssertions } from './lib/matchers/unawaited.js' */

/**
 * The global under which we keep this file's exports. After `jest.resetModules()` the file runs again, inside a test,
 * where it could not add hooks.
 */
const INSTALLED = Symbol.for('sass-true-rs/jest');
const globals = /** @type {Record<string | symbol, any>} */ (globalThis);
/** Jest's `expect` and hooks. With `injectGlobals: false`, they are not globals. */
const jestApi = globals.expect ? globals : jestGlobals;

/**
 * Adds the matchers and their hooks to the current test file, and replaces the global `expect` with one that has chains.
 * @returns {{ expect: Function, configure: MatcherSet['configure'] }}
 */
function install() {
  const { measuresCoverage } = readJestSettings(jestGlobals.jest);
  const sassMatchers = new MatcherSet({ currentTest, measuresCoverage: () => measuresCoverage });
  jestApi.expect.extend(sassMatchers.flatMatchers());
  failTestsForUnawaited(sassMatchers.unawaited);

  const expect = withChains(jestApi.expect, sassMatchers);
  if (globals.expect) globals.expect = expect;
  return { expect, configure: (options) => sassMatchers.configure(options) };
}

/**
 * Returns a value that tells the running test from concurrent ones, or `undefined` if Jest has none to give.
 * @returns {unknown}
 */
function currentTest() {
  const state = jestApi.expect.getState();
  // The function's name depends on the version of Jest.
  const identifyTest = state.currentTestIdentity ?? state.currentConcurrentTestName;
  return identifyTest?.();
}

/**
 * Adds the hooks that wait for assertions which a test did not await, and fail that test, or else the file, for them.
 * @param {UnawaitedAssertions} unawaited
 */
function failTestsForUnawaited(unawaited) {
  jestApi.afterEach(() => unawaited.afterTest(currentTest()));
  jestApi.afterAll(() => unawaited.afterFile());

  // Jest calls no `afterEach` for a concurrent test. From version 30, we can listen to its events instead.
  const eventHandlers = globals[Symbol.for('EVENT_HANDLERS')];
  eventHandlers?.push((/** @type {any} */ { name, test }) => {
    const concurrentTestHasPassed = name === 'test_fn_success' && test.concurrent;
    if (!concurrentTestHasPassed) return undefined;
    return unawaited.afterTest(currentTest()).catch((failure) => test.errors.push(failure));
  });
}

globals[INSTALLED] ??= install();

exports.expect = globals[INSTALLED].expect;
exports.configure = globals[INSTALLED].configure;
