import type { expect as jestExpect } from '@jest/globals';
import type { Configure, SassMatchers } from './lib/matchers/types.js';

declare global {
  namespace jest {
    interface Matchers<R, T = {}> extends SassMatchers {}
  }
}

declare module 'expect' {
  interface Matchers<R extends void | Promise<void>, T = unknown> extends SassMatchers {}
}

/** Jest's `expect` with the chained matchers, to import in place of the one in `@jest/globals`. */
export const expect: typeof jestExpect;
export const configure: Configure;
