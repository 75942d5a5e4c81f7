import type { Plugin } from 'vitest/config';

/** Lets Vitest take `*.test.*` and `*.spec.*` files in `.scss` and `.sass` as test files. */
declare const sassTrue: () => Plugin;

export default sassTrue;
