'use strict';

const { settle, warningsOf } = require('./diagnostics.js');
const { chooseEngines, mayRetry } = require('./engines/choice.js');
const { compileInBackgroundOn, compileOn } = require('./engines/run.js');
const { createJob } = require('./job.js');
const { urlOf } = require('./origins.js');

/** @import { CompileResult, CompileStringOptions } from '../index' */
/** @import { CompileReport, Entry, Job } from './types' */
/** @typedef {(report: CompileReport) => boolean} IsAccepted Whether a result needs no second opinion. */

/**
 * @param {Job} job
 * @param {IsAccepted} [isAccepted]
 */
function finalReport(job, isAccepted = () => true) {
  const { first, second } = chooseEngines(job);
  const report = compileOn(job, first);
  return second && isDoubted(report, isAccepted) ? compileOn(job, second()) : report;
}

/**
 * @param {Job} job
 * @param {IsAccepted} [isAccepted]
 */
async function finalReportAsync(job, isAccepted = () => true) {
  const { first, second } = chooseEngines(job);
  const report = await compileInBackgroundOn(job, first);
  return second && isDoubted(report, isAccepted) ? compileInBackgroundOn(job, second()) : report;
}

/**
 * @param {CompileReport} report
 * @param {IsAccepted} isAccepted
 */
const isDoubted = (report, isAccepted) => (report.error ? mayRetry(report) : !isAccepted(report));

/**
 * @param {Job} job
 * @param {CompileReport} report
 * @returns {CompileResult}
 */
function resultOf(job, report) {
  settle(report, job.options.logger);
  const loadedUrls = report.loaded.flatMap((origin) => urlOf(origin) ?? []);
  return { css: report.css, loadedUrls, warnings: warningsOf(report), engine: report.engine.name };
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 */
function compile(entry, options) {
  const job = createJob(entry, options ?? {}, { defaultsToPackageImporter: false });
  return resultOf(job, finalReport(job));
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} [options]
 */
async function compileAsync(entry, options) {
  const job = createJob(entry, options ?? {}, { defaultsToPackageImporter: false });
  return resultOf(job, await finalReportAsync(job));
}

module.exports = { compile, compileAsync, finalReport, finalReportAsync };
