'use strict';

// Runs one test file on one engine for the command, and puts the report into the shape that its reporters take.

const { runTestFileAsync } = require('../engines/suite.js');
const { withSlashes } = require('../native/paths.js');
const { deliverMessages, errorText, positionOf } = require('../report/diagnostics.js');
const { isSlowPackage } = require('../report/faster.js');
const { engineTitle } = require('../request/job.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Frame, Logged, ModuleReport, PlacedMessage, TestReport } from '../types' */
/** @import { Settings } from '../cli/types' */
/** @import { FileResult, TestResult } from './types' */

/**
 * Runs a test file on the engine that `options` names. It never rejects: an exception fails this file alone.
 * @param {string} file
 * @param {CompileOptions} options
 * @param {import('../engines/suite.js').Settings & Pick<Settings, 'warnings'>} settings
 * `warnings` says which of Sass's warnings the result keeps for printing.
 * @returns {Promise<FileResult>} The tests as a flat list, any error of the whole file, and Sass's messages.
 *   It also has what other modes need: the loaded files for watch mode, the coverage, and in `findings` the
 *   possible rewrites for `--update`.
 */
async function runFile(file, options, { warnings, ...settings }) {
  const start = performance.now();
  try {
    // Sass drops repeated warnings unless it is verbose. A user's own logger gets what its options ask for.
    const verbose = options.verbose || (warnings === 'all' && !options.logger?.warn);
    const report = await runTestFileAsync(file, { ...options, verbose }, settings);

    const notLogged = deliverMessages(report, options.logger);
    const toPrint = warnings === 'none' ? [] : notLogged;
    const messages = loggedOf(report.messages, { toPrint, isVerbose: Boolean(verbose) });

    const { engine, error } = report;
    // A file with a syntax error is not among those loaded, and watch mode must see it mended.
    const filesInError = error?.frames.map((frame) => frame.origin) ?? [];
    return {
      file,
      options,
      engine: engineTitle(options, engine),
      version: engine.version,
      isSlowPackage: isSlowPackage(engine),
      tests: flatten(report.modules),
      error: error ? errorText(error, engine) : undefined,
      cause: error?.cause ?? undefined,
      location: locationOf(error?.frames[0]),
      isEmpty: error?.kind === 'empty',
      coverage: report.coverage ?? undefined,
      findings: report.findings,
      messages,
      loaded: [...report.loaded, ...filesInError],
      milliseconds: performance.now() - start,
    };
  } catch (exception) {
    return failedFile(file, exception, options);
  }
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
 * @param {ModuleReport[]} modules A parent comes before its children.
 * @returns {TestResult[]}
 */
function flatten(modules) {
  /** @type {string[][]} */
  const namesByModule = [];
  const results = [];
  for (const { name, parent, tests } of modules) {
    const names = parent === null ? [name] : [...namesByModule[parent], name];
    namesByModule.push(names);
    for (const test of tests) results.push(testResultOf(test, names));
  }
  return results;
}

/**
 * Turns the core's report of a test into the command's result, whose paths have forward slashes.
 * @param {TestReport} test
 * @param {string[]} moduleNames The modules around the test, the outermost first.
 * @returns {TestResult}
 */
function testResultOf(test, moduleNames) {
  const { frames, declared, isNotRun = false, ...unchanged } = test;
  return {
    isNotRun,
    modules: moduleNames,
    ...unchanged,
    location: locationOf(frames?.[0]),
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

module.exports = { failedFile, flatten, loggedOf, runFile };
