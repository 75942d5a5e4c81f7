// Loading this file, as a rule through `setupFiles`, adds the matchers to Vitest.

import { createRequire } from 'node:module';
import { afterAll, chai, expect, onTestFinished } from 'vitest';

/** @type {typeof import('./lib/matchers/index.js')} */
const { createMatchers } = createRequire(import.meta.url)('./lib/matchers/index.js');

// Vitest can run this file twice: as a set-up file, and again where a test imports it.
const INSTALLED = Symbol.for('sass-true-rs/vitest');
const scope = /** @type {Record<symbol, ReturnType<typeof createMatchers>>} */ (
  /** @type {unknown} */ (globalThis)
);

function install() {
  const installed = createMatchers();
  const { matchers, chain, unawaited } = installed;
  expect.extend(matchers);
  // Every `expect` in Vitest shares this prototype, so none needs wrapping.
  const { prototype } = chai.Assertion;
  for (const name of /** @type {(keyof typeof matchers)[]} */ (Object.keys(matchers))) {
    const matcher = Reflect.get(prototype, name);
    Object.defineProperty(prototype, name, {
      configurable: true,
      get() {
        try {
          onTestFinished(() => unawaited.afterTest());
        } catch {
          // Outside a test, `afterAll` takes over.
        }
        return chain(name, (check) => Reflect.apply(matcher, this, [check]));
      },
    });
  }
  return installed;
}

const { configure, resetDefaults, unawaited } = (scope[INSTALLED] ??= install());

afterAll(() => {
  // Without isolation, the next test file shares this state.
  resetDefaults();
  return unawaited.afterFile();
});

export { configure, expect };
