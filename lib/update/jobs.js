'use strict';

// Runs test files for an update, which rewrites the expectations of failing Sass tests. It also describes their
// results for the Rust core, which decides what to rewrite.
//
// A "job" is one test file with its options, on one Sass engine. A "step" is one run of a job in which some files
// have other `texts` than on disk. That is how an update tries new expectations before it writes them.

const { findDependencies, runSuite, runTestFile, runTestFileAsync } = require('../engines/suite.js');
const { absolute, isInside, nameFrom, realPath } = require('../native/paths.js');
const { isFile } = require('../request/origins.js');

/** @import { Dependencies, SuiteReport, TestReport, TestRun } from '../types' */
/** @import { Job, JobResult, Step } from './types' */

const OUR_PACKAGE = realPath(absolute(__dirname, '..', '..'));

/**
 * Returns the job's settings, adapted for a run that tries new expectations. `update` holds the texts to compile
 * in place of some files.
 *
 * Coverage is turned off, since such a run needs none. So are `file:line` filters, since the edits move lines.
 * @param {Step} step
 * @returns {Job['settings']}
 */
function settingsForStep({ job, texts }) {
  return { ...job.settings, coverage: null, lines: [], update: texts };
}

/**
 * Runs a job's tests as if some files had the step's texts, and returns the report. It writes nothing.
 * A job that comes from a call of `runSass` runs as that call did: it may have a source string, and may have no
 * tests.
 * @param {Step} step
 * @returns {SuiteReport | undefined} Nothing if the job throws, which counts as a file that does not compile.
 */
function runStep(step) {
  const { file, source, options } = step.job;
  const settings = settingsForStep(step);
  try {
    if (isFromRunSass(settings)) {
      const entry = source === undefined ? { path: file } : { source };
      return runSuite(entry, options, settings);
    }
    return runTestFile(file, options, settings);
  } catch {
    return undefined;
  }
}

/**
 * Returns whether a job's settings come from a call of `runSass`, and not from the command or a runner's set-up.
 * Only `runSass` has the option `contextLines`, and it always fills that in.
 * @param {Job['settings']} settings
 * @returns {settings is Job['settings'] & { contextLines: number }}
 */
function isFromRunSass(settings) {
  return 'contextLines' in settings;
}

/**
 * Runs a job's tests asynchronously, as if some files had the step's texts, and returns the report. It writes nothing.
 * @param {Step} step
 * @returns {Promise<SuiteReport | undefined>} Nothing if the job throws, which counts as a file that does not compile.
 */
async function runStepAsync(step) {
  try {
    return await runTestFileAsync(step.job.file, step.job.options, settingsForStep(step));
  } catch {
    return undefined;
  }
}

/**
 * Returns a copy of a job whose importers record the text of each stylesheet that they load from a custom URL.
 *
 * A URL such as `theme:colours` does not show which file the importer has read. By comparing texts, the core can still
 * notice that it is a file which the update wants to rewrite.
 * @param {Job} job
 * @param {string[]} recordedTexts The list to which the importers add those texts.
 * @returns {Job}
 */
function withRecordingImporters(job, recordedTexts) {
  const { importer, importers } = /** @type {{ importer?: unknown, importers?: unknown[] }} */ (job.options);
  const options = {
    ...job.options,
    importer: recordingImporter(importer, recordedTexts),
    importers: importers?.map((original) => recordingImporter(original, recordedTexts)),
  };
  return { ...job, options };
}

/**
 * Wraps a Sass importer, so that it records the text of each stylesheet that it loads from a URL other than `file:`.
 * @param {any} importer One with no `load` supplies no text, and is returned as it is.
 * @param {string[]} recordedTexts The list to which the texts are added.
 * @returns {any}
 */
function recordingImporter(importer, recordedTexts) {
  if (typeof importer?.load !== 'function') return importer;
  return {
    nonCanonicalScheme: importer.nonCanonicalScheme,
    canonicalize: importer.canonicalize.bind(importer),
    load(/** @type {URL} */ url) {
      if (url.protocol === 'file:') return importer.load(url);
      return recordContents(importer.load(url), recordedTexts);
    },
  };
}

/**
 * Adds the text of a stylesheet that an importer has loaded to a list, and passes the stylesheet on.
 * @param {any} stylesheet What the importer's `load()` has returned: `{ contents }`, `null`, or a promise of either.
 * @param {string[]} recordedTexts
 * @returns {any} The same stylesheet, or a promise of it.
 */
function recordContents(stylesheet, recordedTexts) {
  const isPromise = typeof stylesheet?.then === 'function';
  if (isPromise)
    return stylesheet.then((/** @type {unknown} */ awaited) => recordContents(awaited, recordedTexts));
  if (typeof stylesheet?.contents === 'string') recordedTexts.push(stylesheet.contents);
  return stylesheet;
}

/**
 * Returns the tests of a report in one list. The core knows a test by its position in this list.
 * @param {SuiteReport | undefined} report
 * @returns {TestReport[]}
 */
function testsOf(report) {
  return report?.modules.flatMap((module) => module.tests) ?? [];
}

/**
 * Reduces a job's report to what an update needs: the files that it loaded, whether it compiled, each test's
 * status, and in `findings` the possible new expectations.
 * @param {Job} job
 * @param {SuiteReport | undefined} report Nothing if the job has thrown.
 * @param {{ isWanted: boolean }} choice Whether the user has asked to update the job's tests.
 * @returns {JobResult}
 */
function toJobResult(job, report, { isWanted }) {
  // A file with no tests, such as an index of helpers, fails as a test file. But it has compiled.
  const hasCompileError = Boolean(report?.error) && report?.error?.kind !== 'empty';
  return {
    job,
    loaded: report?.loaded ?? [],
    isBroken: !report || hasCompileError,
    tests: testsOf(report).map(({ status }) => ({ status, isWanted })),
    findings: report?.findings,
  };
}

/**
 * Returns the stylesheets that a job's test file may load, directly or through others. It reads the source, and
 * compiles nothing. If that fails, `hasUnknownLoads` says that the file may load anything.
 * @param {Job} job
 * @returns {Pick<Dependencies, 'files' | 'hasUnknownLoads'>}
 */
function findPossibleLoads({ file, options }) {
  try {
    return findDependencies(file, options, { isDeep: true });
  } catch {
    return { files: [], hasUnknownLoads: true };
  }
}

/**
 * Converts a job's result to the record from which the core decides on edits: which tests are to be updated
 * or are skipped, whether the file compiles, and in `findings` the possible new expectations.
 *
 * The last three fields, on what the file loads, stay empty here. `describeRun` and `describeRunAndSource`
 * fill them in where the core needs them.
 * @param {JobResult} result
 * @returns {TestRun}
 */
function describeTests({ job, isBroken, tests, findings = null, importedTexts = [] }) {
  return {
    // The `tag` tells two calls of `runSass` on one file apart in messages.
    name: nameFrom(process.cwd(), job.file) + (job.tag ?? ''),
    file: realOrigin(job.file),
    tests: tests.map(({ status, isWanted }) => ({
      isWanted,
      isSkipped: status === 'skip' || status === 'todo',
    })),
    isBroken,
    findings,
    importedTexts,
    loaded: [],
    namedInSource: [],
    hasUnknownLoads: false,
  };
}

/**
 * Describes a job's result for the core, with the files that it has loaded.
 *
 * The core uses that list to tell which test files an edit affects. The paths have their links resolved, so
 * that one file has one name, and our own Sass library is left out.
 * @param {JobResult} result
 * @returns {TestRun}
 */
function describeRun(result) {
  const loaded = new Set([result.job.file, ...result.loaded].map(realOrigin));
  return { ...describeTests(result), loaded: [...loaded].filter((file) => !isOurLibrary(file)) };
}

/**
 * Describes a job's result for the core, including which files may affect its tests.
 *
 * If every test has passed, those are the files that it has loaded. After a failure, a skipped test or a compile error,
 * some loads may not have run. We then also read the source, and add the files that it may load as `namedInSource`.
 * @param {JobResult} result
 * @returns {TestRun}
 */
function describeRunAndSource(result) {
  const run = describeRun(result);
  const hasAllCodeRun = !result.isBroken && result.tests.every((test) => test.status === 'pass');
  if (hasAllCodeRun) return run;
  // `hasUnknownLoads` says that the list may be incomplete, as with a computed URL.
  const { files, hasUnknownLoads } = findPossibleLoads(result.job);
  return { ...run, namedInSource: files.map(realPath), hasUnknownLoads };
}

/**
 * Returns a stylesheet's path with its links resolved, or its URL if it is no file.
 * @param {string} origin
 * @returns {string}
 */
function realOrigin(origin) {
  return isFile(origin) ? realPath(origin) : origin;
}

/**
 * Returns whether a file belongs to the Sass library of this package.
 * @param {string} file A real path.
 * @returns {boolean}
 */
function isOurLibrary(file) {
  return file === absolute(OUR_PACKAGE, '_index.scss') || isInside(absolute(OUR_PACKAGE, 'sass'), file);
}

module.exports = {
  describeRun,
  describeRunAndSource,
  describeTests,
  realOrigin,
  toJobResult,
  runStep,
  runStepAsync,
  findPossibleLoads,
  testsOf,
  withRecordingImporters,
};
