'use strict';

// Lets Mocha, Jasmine and `node:test` load Sass files as test files. Users give it as
// `--require sass-true-rs/register`. It hooks Node's loaders, and `lib/runners/hook.js` handles each Sass file.

const Module = require('node:module');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { isMainThread } = require('node:worker_threads');
const { SASS_FILE } = require('./lib/runners/file-names.js');
const { MOCHA_MODULE, patchMocha } = require('./lib/runners/mocha.js');
const {
  isChosenByArguments,
  isNodeTestParent,
  shareArgumentsWithChildren,
} = require('./lib/runners/node-arguments.js');

const GLOB_CHARACTER = /[*?\]}]/;

/**
 * Makes `require` run a Sass file as a test file. It also patches Mocha, if that is loaded after this file.
 * We wrap `Module.prototype.load`, since a handler in `require.extensions` could be replaced by a later one that
 * ignores stylesheets, and the tests would then vanish.
 */
function hookCommonJsLoader() {
  /** @type {any} */
  const prototype = Module.prototype;
  const originalLoad = prototype.load;
  prototype.load = function (/** @type {string} */ file) {
    if (SASS_FILE.test(file)) {
      const wasLoadedAsTest = require('./lib/runners/hook.js').loadAsTest(file);
      if (wasLoadedAsTest) {
        this.filename = file;
        this.loaded = true;
        return;
      }
    }
    originalLoad.call(this, file);
    if (MOCHA_MODULE.test(file)) patchMocha();
  };
}

/**
 * Returns whether Node may have been told to run a Sass file: as its script, or among the arguments of `--test`.
 * @returns {boolean}
 */
function mayStartWithSassFile() {
  const entries = isNodeTestParent ? process.argv.slice(1) : process.argv.slice(1, 2);
  return entries.some((entry) => SASS_FILE.test(entry) || GLOB_CHARACTER.test(entry));
}

/**
 * Makes Node's loader for ES modules accept Sass test files. In a package of ES modules, Node gives even the file
 * that it is started with to that loader.
 */
function hookEsLoader() {
  // `registerHooks` came with Node 22.15, and `register` with Node 20.6.
  const { registerHooks, register } = /** @type {any} */ (Module);
  if (registerHooks) registerHooks({ load: loadSassAsScript });
  else register?.(pathToFileURL(require.resolve('./lib/runners/es-loader.mjs')));
}

/**
 * Loads a Sass test file as a CommonJS script that runs its tests, and leaves any other module to the next hook.
 * @param {string} url
 * @param {object} context
 * @param {Function} nextLoad
 * @returns {object}
 */
function loadSassAsScript(url, context, nextLoad) {
  if (!SASS_FILE.test(url)) return nextLoad(url, context);
  // Without isolation, `node --test` runs all tests in its own process, where they may import plain stylesheets.
  if (isNodeTestParent && !isChosenByArguments(fileURLToPath(url))) return nextLoad(url, context);

  const hookPath = JSON.stringify(require.resolve('./lib/runners/hook.js'));
  const source = `require(${hookPath}).loadAsTest(__filename, { isEntry: true });`;
  return { format: 'commonjs', source, shortCircuit: true };
}

patchMocha();
shareArgumentsWithChildren();
hookCommonJsLoader();
if (isMainThread && mayStartWithSassFile()) hookEsLoader();
