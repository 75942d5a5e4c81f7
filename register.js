'use strict';

// `--require sass-true-rs/register` lets Mocha, Jasmine and `node:test` load Sass files as test files.

const Module = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { isMainThread } = require('node:worker_threads');
const { SASS_FILE, SASS_TEST_FILE } = require('./lib/runners/file-names.js');

/** @type {any} */
const prototype = Module.prototype;
const { load } = prototype;

/**
 * A handler in `require.extensions` could be replaced by a later one that ignores stylesheets, and
 * the tests would vanish. Such a handler keeps every Sass file that is not named as a test.
 * @param {string} file
 */
prototype.load = function (file) {
  const isTest =
    SASS_TEST_FILE.test(file) || (SASS_FILE.test(file) && !require.extensions[path.extname(file)]);
  if (!isTest) return void load.call(this, file);
  const { currentRunner } = require('./lib/runners/current-runner.js');
  require('./lib/runners/test-file.js').runTestFile(currentRunner(), file, { root: process.cwd() });
  Object.assign(this, { filename: file, loaded: true });
};

// In a package of ES modules, Node gives even the file that it is started with to the ES loader.
if (isMainThread && SASS_FILE.test(process.argv[1] ?? ''))
  Module.register?.(pathToFileURL(require.resolve('./lib/runners/es-loader.mjs')));
