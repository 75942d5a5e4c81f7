// Adds the Sass matchers to Vitest. Users list this file in `setupFiles`, or import from it.

import { AsyncLocalStorage } from 'node:async_hooks';
import { createRequire } from 'node:module';
import * as vitest from 'vitest';

const { afterAll, chai, expect, onTestFinished } = vitest;

const require = createRequire(import.meta.url);
/** @type {typeof import('./lib/matchers/index.js')} */
const { MatcherSet } = require('./lib/matchers/index.js');
/** @type {typeof import('./lib/runners/internals.js')} */
const { checkVersion } = require('./lib/runners/internals.js');

/**
 * @typedef {object} Installation
 * @property {InstanceType<typeof MatcherSet>} sassMatchers
 * @property {AsyncLocalStorage<object>} currentAttempt Holds an object that stands for the running attempt at a test.
 * @property {import('./lib/matchers/types.js').Configure} configure
 */

/**
 * The global under which we keep the `Installation`. Vitest can run this file twice: as a set-up file, and again
 * when a test imports it.
 */
const INSTALLED = Symbol.for('sass-true-rs/vitest');
const globals = /** @type {Record<string | symbol, any>} */ (globalThis);

/**
 * Adds the matchers, with their chains, to every `expect` of this worker.
 * @returns {Installation}
 */
function install() {
  /** @type {AsyncLocalStorage<object>} */
  const currentAttempt = new AsyncLocalStorage();
  const sassMatchers = new MatcherSet({
    currentTest: () => currentAttempt.getStore(),
    currentFile: () => expect.getState().testPath,
    measuresCoverage: () => Boolean(globals.__vitest_worker__?.config?.coverage?.enabled),
  });
  /** @type {Installation} */
  const installation = {
    sassMatchers,
    currentAttempt,
    configure: (options) => sassMatchers.configure(options),
  };

  expect.extend(sassMatchers.flatMatchers());
  addChains('toCompile', installation);
  addChains('toFailToCompile', installation);
  return installation;
}

/**
 * Replaces one of our flat matchers with a getter that gives its wrapper, which has the chains and catches a
 * forgotten `await`. Every `expect` in Vitest shares Chai's prototype, so one replacement serves them all.
 * @param {'toCompile' | 'toFailToCompile'} name
 * @param {Installation} installation
 */
function addChains(name, { sassMatchers, currentAttempt }) {
  const { prototype } = chai.Assertion;
  const flatMatcher = Reflect.get(prototype, name);
  Object.defineProperty(prototype, name, {
    configurable: true,
    get() {
      const isInsideOurHook = currentAttempt.getStore() !== undefined;
      if (!isInsideOurHook) whenTestFinishes(() => sassMatchers.unawaited.afterTest(undefined));
      return sassMatchers.wrap(name, (check) => Reflect.apply(flatMatcher, this, [check]));
    },
  });
}

/**
 * Waits for unawaited assertions when the running test ends, where our `aroundEach` hook does not. That is so in a
 * Vitest without `aroundEach`, and in a test file that found this module loaded already.
 * @param {() => Promise<void>} settleAssertions Rejects if one of them fails.
 */
function whenTestFinishes(settleAssertions) {
  try {
    onTestFinished(({ task }) => {
      if (!task.concurrent) return settleAssertions();
      // We cannot tell which concurrent test a failure belongs to, so it fails the run as an unhandled rejection.
      return settleAssertions().catch((failure) => {
        Promise.reject(failure);
      });
    });
  } catch {
    // No test is running, so our `afterAll` hook will wait for the assertions.
  }
}

checkVersion('Vitest', require('vitest/package.json').version);
globals[INSTALLED] ??= install();
/** @type {Installation} */
const { sassMatchers, currentAttempt, configure } = globals[INSTALLED];

vitest.aroundEach?.(async (runTest) => {
  const attempt = {};
  await currentAttempt.run(attempt, runTest);
  await sassMatchers.unawaited.afterTest(attempt);
});

afterAll(() => {
  // In watch mode without isolation, the next run of this test file would get the same defaults.
  sassMatchers.resetDefaults();
  return sassMatchers.unawaited.afterFile();
});

export { configure, expect };
