'use strict';

// A Vitest set-up file for `viteModuleRunner: false`. In that mode Node imports each test file itself and no plugin
// is asked, so this file gives Node a hook that loads Sass test files.

const { fileURLToPath } = require('node:url');
const { SASS_FILE } = require('../file-names.js');
const { moduleFor } = require('./module.js');

/**
 * Loads a Sass file as the JavaScript module that runs its tests. A stylesheet that a JavaScript test imports is
 * left to the next hook, as is every other module.
 * @param {string} url
 * @param {object} context
 * @param {Function} nextLoad
 * @returns {object}
 */
function load(url, context, nextLoad) {
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  const runningTestFile = /** @type {any} */ (globalThis).__vitest_worker__?.filepath;
  const isSassTest = SASS_FILE.test(file) && SASS_FILE.test(runningTestFile);
  if (!isSassTest) return nextLoad(url, context);
  return { format: 'module', source: moduleFor(file), shortCircuit: true };
}

/** @type {any} */ (require('node:module')).registerHooks({ load });
