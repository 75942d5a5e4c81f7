'use strict';

// Reads the values of `--reporter`, and sends each report to stdout or to its file.

const path = require('node:path');

/** @import { Reporter } from '../types' */
/** @import { ReporterChoice } from './types' */

/** The reporters whose output a program parses, so that no other can share stdout with them. */
const EXCLUSIVE_REPORTERS = ['json', 'junit'];

/**
 * Splits one value of `--reporter` at its first `=`: `junit=out.xml` gives the name `junit` and the file `out.xml`.
 * Whether a reporter has that name is checked later.
 * @param {string} value Either `name` or `name=file`.
 * @returns {ReporterChoice}
 */
function parseReporter(value) {
  const [name, ...fileParts] = value.split('=');
  const file = fileParts.length > 0 ? fileParts.join('=') : undefined;
  if (file === '') throw new Error('--reporter needs a file after its `=`.');
  return { name: /** @type {Reporter} */ (name), file };
}

/**
 * Reads the values of `--reporter`. If none of them prints to stdout, `pretty` is added to do that.
 * @param {string[]} values
 * @returns {ReporterChoice[]}
 */
function readReporters(values) {
  const distinctValues = [...new Set(values)];
  const reporters = distinctValues.map(parseReporter);
  const files = reporters.flatMap(({ file }) => (file ? [path.resolve(file)] : []));
  const hasRepeatedFile = new Set(files).size < files.length;
  if (hasRepeatedFile) throw new Error('--reporter names one file twice.');

  const onStdout = reporters.filter(({ file }) => !file);
  if (onStdout.length === 0) return [{ name: 'pretty' }, ...reporters];
  // A program parses the output of a reporter such as `json`, so that one cannot share stdout.
  const needsStdoutAlone = onStdout.some(({ name }) => EXCLUSIVE_REPORTERS.includes(name));
  return needsStdoutAlone ? keepLastOnStdout(reporters, onStdout) : reporters;
}

/**
 * Leaves stdout to the last reporter that asks for it, and drops the earlier ones with a note on stderr. Reporters that
 * write to a file all stay.
 * @param {ReporterChoice[]} reporters
 * @param {ReporterChoice[]} onStdout Those of `reporters` that print to stdout.
 * @returns {ReporterChoice[]}
 */
function keepLastOnStdout(reporters, onStdout) {
  const dropped = onStdout.slice(0, -1);
  for (const { name } of dropped) {
    process.stderr.write(
      `sass-true-rs: --reporter ${name} is left out, since a later one has stdout. Write ${name}=<file>.\n`,
    );
  }
  return reporters.filter((reporter) => !dropped.includes(reporter));
}

/**
 * Returns whether the reporter with this name is among `reporters`, and prints to stdout.
 * @param {ReporterChoice[]} reporters
 * @param {Reporter} name
 */
function printsToStdout(reporters, name) {
  return reporters.some((reporter) => reporter.name === name && !reporter.file);
}

/**
 * Throws a `UsageError` if any of the reporters would write over a stylesheet.
 * @param {ReporterChoice[]} reporters
 * @param {string[]} inputs The files that the command is to compile.
 */
function checkReportFiles(reporters, inputs) {
  for (const { name, file } of reporters) {
    if (file) require('./report-files.js').refuseStylesheet(name, file, inputs);
  }
}

/**
 * Sends each report to stdout or to its file.
 * @param {ReporterChoice[]} reporters
 * @param {string[]} texts The report of each reporter, in the same order.
 */
function deliverReports(reporters, texts) {
  // Printing comes first, so that the results are seen even if a file cannot be written.
  for (const [index, { file }] of reporters.entries()) {
    if (!file) process.stdout.write(texts[index]);
  }
  for (const [index, { name, file }] of reporters.entries()) {
    if (file) require('./report-files.js').writeReportFile(name, file, texts[index]);
  }
}

module.exports = { checkReportFiles, deliverReports, printsToStdout, readReporters };
