'use strict';

// The compile functions.

const { run, runAsync } = require('../engines/run.js');
const { once } = require('../native/once.js');
const { settle, warningsOf } = require('../report/diagnostics.js');
const { createJob } = require('../request/job.js');
const { toUrl, urlOf } = require('../request/origins.js');

/** @import { CompileResult, CompileStringOptions } from '../../index' */
/** @import { CompileReport, Entry, Job } from '../types' */

const measuring = once(() => require('../runners/coverage.js'));

/** @type {(job: Job, testFile?: string) => import('../runners/coverage.js').Meter | undefined} */
const meterFor = ({ options }, testFile) => (options.coverage ? measuring().meterFor(testFile) : undefined);

/** @type {(job: Job, testFile?: string) => CompileReport} */
function compileJob(job, testFile) {
  const meter = meterFor(job, testFile);
  const report = run(job, 'compile', meter?.scope ?? null);
  meter?.record(report.coverage);
  return report;
}

/** @type {(job: Job, testFile?: string) => Promise<CompileReport>} */
async function compileJobAsync(job, testFile) {
  const meter = meterFor(job, testFile);
  const report = await runAsync(job, 'compile', meter?.scope ?? null);
  meter?.record(report.coverage);
  return report;
}

/**
 * @param {Job} job
 * @param {CompileReport} report
 * @returns {CompileResult}
 */
function resultOf(job, report) {
  settle(report, job.options.logger);
  const loadedUrls = report.loaded.flatMap((origin) => toUrl(urlOf(origin)) ?? []);
  return { css: report.css, loadedUrls, warnings: warningsOf(report), engine: report.engine.name };
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 */
function compile(entry, options) {
  const job = createJob(entry, options ?? {});
  return resultOf(job, compileJob(job));
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 */
async function compileAsync(entry, options) {
  const job = createJob(entry, options ?? {});
  return resultOf(job, await compileJobAsync(job));
}

module.exports = { compile, compileAsync, compileJob, compileJobAsync };
