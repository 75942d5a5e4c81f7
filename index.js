'use strict';

// Each function loads its code on first use, which keeps `require('sass-true-rs')` quick.

/** @import * as Api from './index' */

/** @type {typeof Api.runSass} */
exports.runSass = (trueOptions, src, sassOptions) =>
  require('./lib/run-sass.js').runSass(trueOptions, src, sassOptions);

/** @type {typeof Api.parse} */
exports.parse = (rawCss, contextLines) => require('./lib/css.js').parse(rawCss, contextLines);

/** @type {typeof Api.formatFailureMessage} */
exports.formatFailureMessage = (assertion) => require('./lib/css.js').formatFailureMessage(assertion);

/** @type {typeof Api.cssEquals} */
exports.cssEquals = (actual, expected) => {
  const { pass, message } = require('./lib/css.js').judgeEquals(actual, expected);
  return { pass, message };
};

/** @type {typeof Api.cssContains} */
exports.cssContains = (actual, expected) => {
  const { pass, message } = require('./lib/css.js').judgeContains(actual, expected);
  return { pass, message };
};

/** @type {typeof Api.compile} */
exports.compile = (path, options) => require('./lib/compile.js').compile({ path }, options);

/** @type {typeof Api.compileString} */
exports.compileString = (source, options) => require('./lib/compile.js').compile({ source }, options);

/** @type {typeof Api.compileAsync} */
exports.compileAsync = (path, options) => require('./lib/compile.js').compileAsync({ path }, options);

/** @type {typeof Api.compileStringAsync} */
exports.compileStringAsync = (source, options) =>
  require('./lib/compile.js').compileAsync({ source }, options);

exports.NodePackageImporter = class NodePackageImporter {
  /** @param {string} [entryPointDirectory] */
  constructor(entryPointDirectory) {
    const path = require('node:path');
    const script = require.main?.filename ?? process.argv[1];
    this.entryPointDirectory = path.resolve(entryPointDirectory ?? (script ? path.dirname(script) : '.'));
  }
};
