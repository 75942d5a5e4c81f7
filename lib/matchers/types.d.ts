// The types of the matchers, which `jest.d.ts` and `vitest.d.mts` add to each runner's `expect`.

import type { CompileStringOptions } from '../../index.js';

/** The matchers that can follow `toCompile`. Each fails if the Sass does not compile, even under `.not`. */
export interface CompileChain {
  /** Passes if the whole output equals `css`, apart from layout. */
  toCSS(css: string): Promise<void>;
  /**
   * Passes if the output has each declaration of `css`, under the same selectors and at-rules.
   * A declaration that `css` gives without a selector may stand in any rule.
   */
  toCSSContaining(css: string): Promise<void>;
  /** Passes if there is no output, not even a comment. */
  toNoCSS(): Promise<void>;
  /** Passes if a `@warn` or a deprecation warning matches `message`, which may be a part of its text. */
  withWarning(message?: string | RegExp): Promise<void>;
  /**
   * Passes if a warning has the key, and matches `message`.
   * The key is the id of a Sass deprecation, or the key of a warning in the style of GOV.UK Frontend.
   */
  withDeprecationWarning(key: string, message?: string | RegExp): Promise<void>;
  /** Passes if the compile raises no warning of any kind. */
  withoutWarnings(): Promise<void>;
}

/** The matchers for `expect(source)` and `expect({ file })`. */
export interface SassMatchers {
  /** Passes if the Sass compiles. A chained matcher may follow it, with or without a call in between. */
  toCompile: CompileChain & ((options?: CompileStringOptions) => Promise<void> & CompileChain);
  /** Passes if the Sass raises an error that matches `message`, which may be a part of its text. */
  toFailToCompile(message?: string | RegExp, options?: CompileStringOptions): Promise<void>;
}

/** Sets the default options of the matchers, for the rest of the test file. */
export type Configure = (options: CompileStringOptions) => void;
