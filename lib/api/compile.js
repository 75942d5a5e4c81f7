'use strict';

// The compile functions.

const { run, runAsync } = require('../engines/run.js');
const { settle, warningsOf } = require('../report/diagnostics.js');
const { createJob } = require('../request/job.js');
const { toUrl, urlOf } = require('../request/origins.js');

/** @import { CompileResult, CompileStringOptions } from '../../index' */
/** @import { CompileReport, Entry, Job } from '../types' */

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
  return resultOf(job, run(job));
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 */
async function compileAsync(entry, options) {
  const job = createJob(entry, options ?? {});
  return resultOf(job, await runAsync(job));
}

module.exports = { compile, compileAsync };
