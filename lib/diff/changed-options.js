'use strict';

// Tells which options of a compile differ between an old configuration and today's.

const { suiteJob } = require('../engines/suite.js');

/** @import { CompileOptions } from '../../index' */

/**
 * Returns the keys of the options that may differ, among those that can change a stylesheet's CSS or make it fail.
 * A callback always may differ, since equal text can still reach other data.
 * @param {string} file The stylesheet.
 * @param {CompileOptions} oldOptions
 * @param {CompileOptions} todaysOptions
 * @returns {string[]}
 */
function changedOptions(file, oldOptions, todaysOptions) {
  // Each side's callbacks get a different label, so that an option with a callback never compares as equal.
  const old = comparableOptions(file, oldOptions, 'an old callback');
  const today = comparableOptions(file, todaysOptions, "today's callback");
  return Object.keys(old).filter((key) => JSON.stringify(old[key]) !== JSON.stringify(today[key]));
}

/**
 * Returns the options that can change a compile's result as plain data, by their keys in a configuration.
 * @param {string} file The stylesheet.
 * @param {CompileOptions} options
 * @param {string} callbackLabel Stands in the place of each callback.
 * @returns {Record<string, unknown>}
 */
function comparableOptions(file, options, callbackLabel) {
  const { loadPaths, aliases, importers, charset, deprecations } = suiteJob({ path: file }, options).request;
  const { additionalData, functions = {} } = options;
  return {
    loadPaths,
    alias: aliases,
    importers: importers.map((importer) => (importer.kind === 'package' ? importer : callbackLabel)),
    functions: Object.keys(functions).map(() => callbackLabel),
    additionalData: typeof additionalData === 'function' ? callbackLabel : additionalData,
    charset,
    fatalDeprecations: [deprecations.fatal, deprecations.fatalExcept, deprecations.future],
  };
}

module.exports = { changedOptions };
