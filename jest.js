'use strict';

// Loading this file, as a rule through `setupFilesAfterEnv`, adds the matchers to Jest.

const { createMatchers } = require('./lib/matchers/index.js');
const { withChains } = require('./lib/matchers/jest-expect.js');

// After `jest.resetModules()` this file runs again, in a test, where hooks cannot be added.
const INSTALLED = Symbol.for('sass-true-rs/jest');
const scope = /** @type {Record<string | symbol, any>} */ (globalThis);

function install() {
  const runner = scope.expect ? scope : require('@jest/globals');
  const { matchers, chain, configure, unawaited } = createMatchers();
  runner.expect.extend(matchers);
  runner.afterEach(() => unawaited.afterTest());
  runner.afterAll(() => unawaited.afterFile());
  const expect = withChains(runner.expect, chain);
  if (scope.expect) scope.expect = expect;
  return { expect, configure };
}

scope[INSTALLED] ??= install();

exports.expect = scope[INSTALLED].expect;
exports.configure = scope[INSTALLED].configure;
