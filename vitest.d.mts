import type { Configure, SassMatchers } from './lib/matchers/types.js';

export { expect } from 'vitest';

declare module 'vitest' {
  interface Assertion<T = any> extends SassMatchers {}
}

export const configure: Configure;
