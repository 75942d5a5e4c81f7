'use strict';

// Runs one Sass test file for the command line, and converts its report into the `FileResult` that reporters take.
//
// An "engine" is a Sass compiler. The "core" is our Rust addon, which runs the tests and makes the report.
// A "module" is a group of tests, as `describe` makes it.

const { runTestFileAsync } = require('../engines/suite.js');
const { withSlashes } = require('../native/paths.js');
const { deliverMessages, errorText, positionOf } = require('../report/diagnostics.js');
const { isSlowPackage } = require('../report/faster.js');
const { engineTitle } = require('../request/job.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Frame, Logged, ModuleReport, PlacedMessage, SuiteReport, TestReport } from '../types' */
/** @import { Settings } from '../cli/types' */
/** @import { FileResult, TestResult } from './types' */

/**
 * Runs a test file on the engine that `options` names. It never rejects: an exception fails this file alone.
 * @param {string} file
 * @param {CompileOptions} options
 * @param {import('../engines/suite.js').Settings & Pick<Settings, 'warnings'>} settings `warnings` says which
 *   of Sass's warnings are to be printed. The other settings, such as `colour`, are passed on to the core.
 * @returns {Promise<FileResult>} The tests as a flat list, any error of the whole file, and Sass's messages.
 */
async function runFile(file, options, { warnings, ...settings }) {
  const start = performance.now();
  try {
    // Sass drops repeated warnings unless it is verbose, so printing them all needs `verbose`. We do not force it
    // on if the user has a logger, since the warnings then go to that logger and are not printed.
    const printsEveryWarning = warnings === 'all' && !options.logger?.warn;
    const verbose = options.verbose || printsEveryWarning;
    const report = await runTestFileAsync(file, { ...options, verbose }, settings);

    // This passes the messages to the user's logger, if there is one, and returns the rest.
    const notTakenByLogger = deliverMessages(report, options.logger);
    const toPrint = warnings === 'none' ? [] : notTakenByLogger;
    const messages = loggedOf(report.messages, { toPrint, isVerbose: Boolean(verbose) });
    return { file, ...resultFieldsOf(report, options), messages, milliseconds: performance.now() - start };
  } catch (exception) {
    return failedFile(file, exception, options);
  }
}

/**
 * Converts the core's report on a test file into the matching fields of a `FileResult`.
 * @param {SuiteReport} report
 * @param {CompileOptions} options The options with which the file was compiled.
 * @returns {Omit<FileResult, 'file' | 'messages' | 'milliseconds'>}
 */
function resultFieldsOf(report, options) {
  // `error` is set if the file as a whole has failed, as for a syntax error.
  const { engine, error } = report;
  // Sass does not list a file with a syntax error as loaded, but watch mode must notice when it is fixed.
  const filesInStackTrace = error?.frames.map((frame) => frame.origin) ?? [];
  return {
    options,
    engine: engineTitle(options, engine),
    version: engine.version,
    // Whether the report may suggest a faster Sass compiler than this one.
    isSlowPackage: isSlowPackage(engine),
    tests: flattenTests(report.modules),
    error: error ? errorText(error, engine) : undefined,
    // Files that fail for the same reason have the same `cause`, by which the report groups them.
    cause: error?.cause ?? undefined,
    location: locationOf(error?.frames[0]),
    isEmpty: error?.kind === 'empty',
    coverage: report.coverage ?? undefined,
    // These are the rewrites of failing expectations that `--update` may try.
    findings: report.findings,
    loaded: [...report.loaded, ...filesInStackTrace],
  };
}

/**
 * Returns the result of a test file that could not be run at all, for example because of a wrong option.
 * @param {string} file
 * @param {any} exception What was thrown.
 * @param {CompileOptions} [options]
 * @returns {FileResult}
 */
function failedFile(file, exception, options = {}) {
  const message = String(exception?.message ?? exception);
  return {
    file,
    options,
    engine: engineTitle(options),
    error: message,
    // The report groups files that have the same `cause`.
    cause: message,
    isEmpty: false,
    tests: [],
    messages: [],
    loaded: [],
    milliseconds: 0,
  };
}

/**
 * Returns the tests of all modules as one list, in which each test has the names of the modules around it.
 * @param {ModuleReport[]} modules A nested module has the index of its `parent`, which comes before it.
 * @returns {TestResult[]}
 */
function flattenTests(modules) {
  /** @type {string[][]} */
  const namesByModuleIndex = [];
  const results = [];
  for (const { name, parent, tests } of modules) {
    const names = parent === null ? [name] : [...namesByModuleIndex[parent], name];
    namesByModuleIndex.push(names);
    for (const test of tests) results.push(testResultOf(test, names));
  }
  return results;
}

/**
 * Turns the core's report of a test into the command's result, whose paths have forward slashes.
 * @param {TestReport} test
 * @param {string[]} moduleNames The modules around the test, the outermost first.
 * @returns {TestResult} Its `location` is where the test has failed, and `declared` is where it is written.
 */
function testResultOf(test, moduleNames) {
  const { frames: stackTrace, declared, isNotRun = false, ...otherFields } = test;
  return {
    isNotRun,
    modules: moduleNames,
    ...otherFields,
    location: locationOf(stackTrace?.[0]),
    // `declared` is missing if the engine cannot tell where the test is written. Its `at` is the position.
    declared: declared && { ...declared.at, file: withSlashes(declared.at.file) },
  };
}

/**
 * Returns the file, the line and the column of a stack frame, with forward slashes in the path.
 * @param {Frame | undefined} frame
 */
function locationOf(frame) {
  if (!frame) return undefined;
  return positionOf({ ...frame, origin: withSlashes(frame.origin) });
}

/**
 * Returns the messages that the command's reporters need: those to print, and every deprecation warning.
 *
 * A deprecation warning that is not to be printed is kept with `isHidden`, because the JSON report still has
 * it. Any other message that is not to be printed is dropped.
 * @param {PlacedMessage[]} messages All the warnings and debug messages of one compile.
 * @param {object} choice
 * @param {PlacedMessage[]} choice.toPrint Those that neither `--quiet` nor the user's logger has taken.
 * @param {boolean} choice.isVerbose Whether the compile was verbose.
 * @returns {Logged[]}
 */
function loggedOf(messages, { toPrint, isVerbose }) {
  const shown = new Set(toPrint);
  /** @type {Logged[]} */
  const logged = [];
  for (const message of messages) {
    const { text, printed, frame, place, isDeprecation, deprecationId } = message;
    const isHidden = !shown.has(message);
    if (isHidden && !isDeprecation) continue;
    logged.push({ text, printed, frame, place, isDeprecation, deprecationId, isVerbose, isHidden });
  }
  return logged;
}

module.exports = { failedFile, flattenTests, loggedOf, runFile };
