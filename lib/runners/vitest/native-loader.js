'use strict';

// A Vitest set-up file for `viteModuleRunner: false`. In that mode Node imports each test file itself and no plugin
// is asked, so this file gives Node a hook that loads Sass test files.

const { fileURLToPath } = require('node:url');
const { SASS_FILE } = require('../file-names.js');
const { moduleFor } = require('./module.js');

/**
 * Node's `load` hook. It turns a Sass test file into a JavaScript module that runs its tests, and leaves every other
 * module to the next hook.
 * @param {string} url
 * @param {object} context
 * @param {Function} nextLoad
 * @returns {object}
 */
function load(url, context, nextLoad) {
  // A URL such as `node:fs` has no path, and so is no Sass file.
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  const runningTestFile = /** @type {any} */ (globalThis).__vitest_worker__?.filepath;
  // If Vitest is running a JavaScript test, a Sass file is only a stylesheet that this test imports.
  const isSassTest = SASS_FILE.test(file) && SASS_FILE.test(runningTestFile);
  if (!isSassTest) return nextLoad(url, context);
  return { format: 'module', source: moduleFor(file), shortCircuit: true };
}

/** @type {any} */ (require('node:module')).registerHooks({ load });
