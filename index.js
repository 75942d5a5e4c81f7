'use strict';

// The package's public JavaScript API. `index.d.ts` has its types and its full documentation.
// Each function loads its code on first use, which keeps `require('sass-true-rs')` quick.

/** @import * as Api from './index' */

/** `lib/api/head-start.js` and all that it requires, joined by `scripts/bundle.js` so that it loads faster. */
const BUNDLE = './lib/bundled/run-sass.js';

// A module is kept once it has loaded, since Jest's `require` stops working when the test file ends.
// `lib/native/once.js` does the same elsewhere, but loading that file would slow the start of every run.
/** @type {typeof import('./lib/api/head-start.js') | undefined} */
let runSassModule;
/** @type {typeof import('./lib/api/compile.js') | undefined} */
let compileModule;
/** @type {typeof import('./lib/api/css.js') | undefined} */
let cssModule;

const loadRunSass = () =>
  (runSassModule ??= /** @type {typeof import('./lib/api/head-start.js')} */ (require(BUNDLE)));
const loadCompile = () => (compileModule ??= require('./lib/api/compile.js'));
const loadCss = () => (cssModule ??= require('./lib/api/css.js'));

/**
 * Runs a Sass test file, and registers each of its tests with the caller's `describe` and `it`.
 * @type {typeof Api.runSass}
 */
exports.runSass = (trueOptions, src, sassOptions) => loadRunSass().runSass(trueOptions, src, sassOptions);

/**
 * Reads the test results out of the CSS that a compiled test file gives.
 * @type {typeof Api.parse}
 */
exports.parse = (rawCss, contextLines) => loadCss().parse(rawCss, contextLines);

/**
 * Returns the message for a failed assertion that `parse` has found.
 * @type {typeof Api.formatFailureMessage}
 */
exports.formatFailureMessage = (assertion) => loadCss().formatFailureMessage(assertion);

/**
 * Tells whether two pieces of CSS are equal apart from layout, with a message for a failure.
 * @type {typeof Api.cssEquals}
 */
exports.cssEquals = (actual, expected) => {
  const { pass, message } = loadCss().judgeEquals(actual, expected);
  return { pass, message };
};

/**
 * Tells whether some CSS has each declaration of the expected CSS, with a message for a failure.
 * @type {typeof Api.cssContains}
 */
exports.cssContains = (actual, expected) => {
  const { pass, message } = loadCss().judgeContains(actual, expected);
  return { pass, message };
};

/**
 * Compiles a Sass file, and throws if it has an error.
 * @type {typeof Api.compile}
 */
exports.compile = (path, options) => loadCompile().compile({ path }, options);

/**
 * Compiles Sass source text, and throws if it has an error.
 * @type {typeof Api.compileString}
 */
exports.compileString = (source, options) => loadCompile().compile({ source }, options);

/**
 * Compiles a Sass file without blocking, and rejects if it has an error.
 * @type {typeof Api.compileAsync}
 */
exports.compileAsync = (path, options) => loadCompile().compileAsync({ path }, options);

/**
 * Compiles Sass source text without blocking, and rejects if it has an error.
 * @type {typeof Api.compileStringAsync}
 */
exports.compileStringAsync = (source, options) => loadCompile().compileAsync({ source }, options);

/** An importer that resolves `pkg:` URLs as Node resolves packages. It works on every engine. */
exports.NodePackageImporter = class NodePackageImporter {
  /**
   * Creates the importer.
   * @param {string} [entryPointDirectory] Where the search for packages starts if the loading stylesheet is no file.
   * The default is the folder of the script that Node was started with.
   */
  constructor(entryPointDirectory) {
    const path = require('./lib/native/node.js').builtIn('path');
    const script = require.main?.filename ?? process.argv[1];
    const defaultDirectory = script ? path.dirname(script) : '.';
    this.entryPointDirectory = path.resolve(entryPointDirectory ?? defaultDirectory);
  }
};
