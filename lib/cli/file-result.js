'use strict';

// Runs one file on one engine for the command.

const { findDependencies, runSuiteAsync } = require('../api/suite.js');
const { deliverMessages, errorText, positionOf } = require('../report/diagnostics.js');
const { DEFAULT_CONTEXT_LINES } = require('../request/arguments.js');

/** @import { CompileOptions } from '../../index' */
/** @import { ModuleReport, SuiteSettings } from '../types' */
/** @import { FileResult, TestResult } from './types' */

/** @param {ModuleReport[]} modules */
function flatten(modules) {
  /** @type {string[][]} */
  const paths = [];
  return modules.flatMap(({ name, parent, tests }, index) => {
    paths[index] = [...(parent === null ? [] : paths[parent]), name];
    return tests.map(
      /** @returns {TestResult} */
      ({ frames, ...test }) => ({
        modules: paths[index],
        ...test,
        ...(frames && { location: positionOf(frames[0]) }),
      }),
    );
  });
}

/**
 * An exception fails this file alone.
 * @param {string} file
 * @param {CompileOptions} options
 * @param {Omit<SuiteSettings, 'contextLines'> & { isWatched: boolean }} settings
 * @returns {Promise<FileResult>}
 */
async function runFile(file, options, { isWatched, ...settings }) {
  const start = performance.now();
  try {
    const report = await runSuiteAsync({ path: file }, options, {
      ...settings,
      contextLines: DEFAULT_CONTEXT_LINES,
    });
    return {
      file,
      engine: report.engine.name,
      tests: flatten(report.modules),
      error: report.error ? errorText(report.error, report.engine) : undefined,
      coverage: report.coverage ?? undefined,
      log: deliverMessages(report, options.logger),
      loaded: [...report.loaded, ...(report.error?.frames.map(({ origin }) => origin) ?? [])],
      milliseconds: performance.now() - start,
      // A compiler in this Node does not say what it had loaded before an error.
      mayLoad: isWatched && report.engine.dart ? findDependencies(file, options, { isDeep: true }).files : [],
    };
  } catch (/** @type {any} */ exception) {
    const engine = typeof options.sass === 'string' ? options.sass : 'auto';
    return {
      file,
      engine,
      tests: [],
      error: String(exception?.message ?? exception),
      log: '',
      loaded: [],
      mayLoad: [],
      milliseconds: 0,
    };
  }
}

module.exports = { runFile };
