'use strict';

// Tells which options of a compile differ between an old configuration and today's.

const { suiteJob } = require('../engines/suite.js');

/** @import { CompileOptions } from '../../index' */

/**
 * Returns the names of the options that differ, among those that can change a stylesheet's CSS or make it fail.
 * An option with a callback always counts as different, since the same code may read data that has changed.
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
 * Returns the options that can change a compile's result, as plain data that can be compared as JSON.
 * The keys are those that a user writes in a configuration, since a report names the ones that differ.
 *
 * JSON cannot hold a callback, so `callbackLabel` stands for each: two custom functions give
 * `functions: [callbackLabel, callbackLabel]`.
 * @param {string} file The stylesheet.
 * @param {CompileOptions} options
 * @param {string} callbackLabel
 * @returns {Record<string, unknown>}
 */
function comparableOptions(file, options, callbackLabel) {
  // The request that a compile would get has the options in one standard form, however the user wrote them.
  const { request } = suiteJob({ path: file }, options);
  const { fatal, fatalExcept, future } = request.deprecations;
  const { additionalData, functions = {} } = options;
  return {
    loadPaths: request.loadPaths,
    alias: request.aliases,
    // The importer of `pkg:` URLs is plain data. Every other importer is a callback.
    importers: request.importers.map((importer) => (importer.kind === 'package' ? importer : callbackLabel)),
    functions: Object.keys(functions).map(() => callbackLabel),
    additionalData: typeof additionalData === 'function' ? callbackLabel : additionalData,
    charset: request.charset,
    // These three lists together decide which deprecations end a compile.
    fatalDeprecations: [fatal, fatalExcept, future],
  };
}

module.exports = { changedOptions };
