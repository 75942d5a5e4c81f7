'use strict';

// The functions behind `compile`, `compileString` and their asynchronous forms. The matchers compile through here too.
//
// A "job" is a stylesheet with its checked options. A "report" is what the Rust core returns for a compile: the CSS
// or the error, Sass's messages, and any coverage counts.

const { run, runAsync } = require('../engines/run.js');
const { once } = require('../native/once.js');
const { logMessagesAndThrowError, warningsOf } = require('../report/diagnostics.js');
const { createJob } = require('../request/job.js');
const { toUrl, urlOf } = require('../request/origins.js');

/** @import { CompileResult, CompileStringOptions } from '../../index' */
/** @import { CompileReport, Entry, Job } from '../types' */

const loadCoverageModule = once(() => require('../runners/coverage.js'));

/**
 * Returns what collects a compile's coverage for the test runner, or `undefined` if the job asks for none.
 *
 * The meter's `scope` says which stylesheets to measure, and its `record` passes a compile's counts on to the
 * runner. The test file's folder decides which configuration applies.
 * @param {Job} job
 * @param {string} [testFile] The JavaScript test file that is running, if it is known.
 */
function coverageMeterFor(job, testFile) {
  return job.options.coverage ? loadCoverageModule().meterFor(testFile) : undefined;
}

/**
 * Runs a job, and records its coverage if it asks for that. A Sass error is part of the report, and is not thrown.
 * @param {Job} job
 * @param {string} [testFile] The JavaScript test file that is running, if it is known.
 * @returns {CompileReport}
 */
function compileJob(job, testFile) {
  // The meter says which files to measure, and stores their counts. There is none if coverage is off.
  const meter = coverageMeterFor(job, testFile);
  const filesToMeasure = meter?.scope ?? null;
  const report = run(job, 'compile', filesToMeasure);
  meter?.record(report.coverage);
  return report;
}

/**
 * Runs a job without blocking, and records its coverage if it asks for that. A Sass error is part of the report.
 * @param {Job} job
 * @param {string} [testFile] The JavaScript test file that is running, if it is known.
 * @returns {Promise<CompileReport>}
 */
async function compileJobAsync(job, testFile) {
  // The meter says which files to measure, and stores their counts. There is none if coverage is off.
  const meter = coverageMeterFor(job, testFile);
  const filesToMeasure = meter?.scope ?? null;
  const report = await runAsync(job, 'compile', filesToMeasure);
  meter?.record(report.coverage);
  return report;
}

/**
 * Turns a compile's report into the result that users get. First it gives the report's warnings to the user's
 * logger, and throws the report's error if there is one.
 * @param {Job} job
 * @param {CompileReport} report
 * @returns {CompileResult}
 */
function resultOrThrow(job, report) {
  logMessagesAndThrowError(report, job.options.logger);
  const urlStrings = report.loaded.map((pathOrUrl) => urlOf(pathOrUrl));
  const urls = urlStrings.map((urlString) => toUrl(urlString));
  // A source string has no URL unless the user gave it one.
  const loadedUrls = urls.filter((url) => url !== undefined);
  return { css: report.css, loadedUrls, warnings: warningsOf(report), engine: report.engine.name };
}

/**
 * Compiles a file or a source string, and throws if Sass raises an error.
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 * @returns {CompileResult}
 */
function compile(entry, options) {
  const job = createJob(entry, options ?? {});
  return resultOrThrow(job, compileJob(job));
}

/**
 * Compiles a file or a source string without blocking, and rejects if Sass raises an error.
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 * @returns {Promise<CompileResult>}
 */
async function compileAsync(entry, options) {
  const job = createJob(entry, options ?? {});
  return resultOrThrow(job, await compileJobAsync(job));
}

module.exports = { compile, compileAsync, compileJob, compileJobAsync };
