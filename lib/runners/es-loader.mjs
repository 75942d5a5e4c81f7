// A loader for ES modules, which `register.js` installs on a Node that has no `module.registerHooks`.

import { SASS_FILE } from './file-names.js';

/**
 * Declares a Sass file to be CommonJS, so that Node hands it to the loader that `register.js` has hooked.
 * @type {import('node:module').LoadHook}
 */
export function load(url, context, nextLoad) {
  if (SASS_FILE.test(url)) return { format: 'commonjs', shortCircuit: true };
  return nextLoad(url, context);
}
