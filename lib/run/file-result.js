'use strict';

// Runs one file on one engine for the command.

const { runTestFileAsync } = require('../engines/suite.js');
const { withSlashes } = require('../native/paths.js');
const { deliverMessages, errorText, positionOf } = require('../report/diagnostics.js');
const { isSlowPackage } = require('../report/faster.js');
const { engineTitle } = require('../request/job.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Frame, Logged, ModuleReport, PlacedMessage } from '../types' */
/** @import { Settings } from '../cli/types' */
/** @import { FileResult, TestResult } from './types' */

/** @param {Frame | undefined} frame */
const placeOf = (frame) => frame && positionOf({ ...frame, origin: withSlashes(frame.origin) });

/** @type {(messages: PlacedMessage[], isVerbose: boolean) => Logged[]} */
const loggedOf = (messages, isVerbose) =>
  messages.map(({ text, printed, place, isDeprecation, deprecationId }) => ({
    text,
    printed,
    place,
    isDeprecation,
    deprecationId,
    isVerbose,
  }));

/** @param {ModuleReport[]} modules */
function flatten(modules) {
  /** @type {string[][]} */
  const paths = [];
  return modules.flatMap(({ name, parent, tests }, index) => {
    paths[index] = [...(parent === null ? [] : paths[parent]), name];
    return tests.map(
      /** @returns {TestResult} */
      ({ frames, declared, isNotRun = false, ...test }) => ({
        isNotRun,
        modules: paths[index],
        ...test,
        location: placeOf(frames?.[0]),
        declared: declared && { ...declared.at, file: withSlashes(declared.at.file) },
      }),
    );
  });
}

/**
 * @param {string} file
 * @param {any} exception
 * @param {CompileOptions} [options]
 * @returns {FileResult}
 */
function failedFile(file, exception, options = {}) {
  const [engine, error] = [engineTitle(options), String(exception?.message ?? exception)];
  return {
    file,
    engine,
    options,
    error,
    cause: error,
    isEmpty: false,
    tests: [],
    messages: [],
    loaded: [],
    milliseconds: 0,
  };
}

/**
 * An exception fails this file alone.
 * @param {string} file
 * @param {CompileOptions} options
 * @param {import('../engines/suite.js').Settings & Pick<Settings, 'warnings'>} settings
 * @returns {Promise<FileResult>}
 */
async function runFile(file, options, { warnings, ...settings }) {
  const start = performance.now();
  try {
    const verbose = options.verbose || (warnings === 'all' && !options.logger?.warn);
    const report = await runTestFileAsync(file, { ...options, verbose }, settings);
    const { engine, error } = report;
    const unlogged = deliverMessages(report, options.logger);
    const isVerbose = warnings === 'all' || Boolean(options.verbose);
    return {
      file,
      engine: engineTitle(options, engine),
      version: engine.version,
      isSlowPackage: isSlowPackage(engine),
      tests: flatten(report.modules),
      error: error ? errorText(error, engine) : undefined,
      cause: error?.cause ?? undefined,
      location: placeOf(error?.frames[0]),
      isEmpty: error?.kind === 'empty',
      coverage: report.coverage ?? undefined,
      options,
      findings: report.findings,
      messages: loggedOf(warnings === 'none' ? [] : unlogged, isVerbose),
      loaded: [...report.loaded, ...(error?.frames.map(({ origin }) => origin) ?? [])],
      milliseconds: performance.now() - start,
    };
  } catch (exception) {
    return failedFile(file, exception, options);
  }
}

module.exports = { failedFile, flatten, loggedOf, runFile };
