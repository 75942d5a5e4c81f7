import type { Plugin } from 'vitest/config';

/** Lets Vitest take Sass files as test files. */
declare const sassTrue: (options?: {
  /** Whether a Sass test gets the `additionalData` of Vite's `css.preprocessorOptions`. */
  additionalData?: boolean;
}) => Plugin;

export default sassTrue;
