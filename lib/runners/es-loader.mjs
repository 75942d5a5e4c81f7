// Hands Sass files on to the CommonJS loader, where `register.js` takes them.

import { SASS_FILE } from './file-names.js';

/** @type {import('node:module').LoadHook} */
export const load = (url, context, next) =>
  SASS_FILE.test(url) ? { format: 'commonjs', shortCircuit: true } : next(url, context);
