import type { CompileStringOptions } from '../../index.js';

/** Each of these fails, negated or not, if the Sass does not compile. */
export interface CompileChain {
  /** The whole output, layout aside. */
  toCSS(css: string): Promise<void>;
  /** Each declaration, under the same selectors and at-rules. A bare one may stand anywhere. */
  toCSSContaining(css: string): Promise<void>;
  toNoCSS(): Promise<void>;
  withWarning(message?: string | RegExp): Promise<void>;
  /** `key` is a Sass deprecation id, or the key of a GOV.UK-style warning. */
  withDeprecationWarning(key: string, message?: string | RegExp): Promise<void>;
  withoutWarnings(): Promise<void>;
}

export interface SassMatchers {
  toCompile: CompileChain & ((options?: CompileStringOptions) => Promise<void> & CompileChain);
  toFailToCompile(message?: string | RegExp, options?: CompileStringOptions): Promise<void>;
}

/** Sets the default options of the matchers, for the rest of the test file. */
export type Configure = (options: CompileStringOptions) => void;
