'use strict';

// Reports the Sass coverage of a run of our command. Each configuration that has `coverage` gets a report of its own,
// which is checked against its own thresholds.
//
// "Counts" say how often each statement, branch and function has run. A "miss" is a sentence on a threshold that was
// not reached, and a "mistake" is a sentence on an error in a configuration's `coverage`.

const path = require('node:path');
const { core } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { createReporters, reportFolderOf, writeReports } = require('./report.js');

/** @import { Project } from '../project/project.js' */
/** @import { FileResult } from '../run/types' */
/** @import { Coverage, Discovery, LoadedConfig, Patterns } from '../types' */

/**
 * What a run's coverage has to tell the user.
 * @typedef {object} CoverageOutcome
 * @property {string} text The reports for the terminal.
 * @property {string[]} mistakes A sentence on each mistake in a configuration's `coverage`.
 * @property {string[]} misses A sentence on each threshold that was not reached.
 */

/**
 * Lists the folders to which a run writes its coverage reports.
 * @param {Project} project
 * @param {Discovery} found The run's test files and configurations.
 * @returns {string[]}
 */
function reportFolders(project, found) {
  return project.coverageOfRun(found).map(({ config }) => reportFolderOf(config));
}

/**
 * Writes the coverage reports of each configuration in a run, and checks their thresholds.
 * If there are several, each report gets a heading such as `Coverage of packages/a`, and each sentence a prefix.
 * @param {Project} project
 * @param {Pick<Discovery, 'files' | 'configs'>} found The run's test files and configurations.
 * @param {Pick<FileResult, 'file' | 'coverage'>[]} results The counts of each test file.
 * @param {(stylesheet: string) => boolean} [isWanted] If given, only the stylesheets that it accepts are reported.
 * @returns {CoverageOutcome}
 */
function reportCoverage(project, found, results, isWanted) {
  /** @type {CoverageOutcome} */
  const outcome = { text: '', mistakes: [], misses: [] };
  const coveredConfigs = project.coverageOfRun(found);
  for (const covered of coveredConfigs) {
    const { text, mistakes, misses } = reportOneConfig(covered, results, isWanted);

    // A label is needed to tell several reports apart, or to show that the only one is for a subfolder.
    const configFolder = covered.config.root;
    const needsLabel = coveredConfigs.length > 1 || configFolder.startsWith(project.root + path.sep);
    const folderName = core.printable(nameFrom(project.root, configFolder));
    const heading = needsLabel ? `Coverage of ${folderName}\n` : '';
    const prefix = needsLabel ? `${folderName}: ` : '';

    // An empty report gets no heading if `isWanted` has rejected all its stylesheets.
    const hasNoWantedStylesheet = Boolean(isWanted) && text === '';
    if (!hasNoWantedStylesheet) outcome.text += `\n${heading}${text}`;
    outcome.mistakes.push(...mistakes.map((sentence) => prefix + sentence));
    outcome.misses.push(...misses.map((sentence) => prefix + sentence));
  }
  return outcome;
}

/**
 * Writes the coverage reports of one configuration, and checks its thresholds.
 * @param {object} covered
 * @param {LoadedConfig} covered.config
 * @param {Patterns} covered.patterns The stylesheets that the configuration measures.
 * @param {string[]} covered.tests The test files whose counts it takes.
 * @param {Pick<FileResult, 'file' | 'coverage'>[]} results The counts of each test file of the run.
 * @param {(stylesheet: string) => boolean} [isWanted] If given, only the stylesheets that it accepts are reported.
 * @returns {CoverageOutcome}
 */
function reportOneConfig({ config, patterns, tests }, results, isWanted) {
  const counts = countsOfTests(results, tests).map((coverage) => keepMatchingFiles(patterns, coverage));
  // Counts of zero are added, so that a stylesheet which no test loads shows in the report too.
  const { coverage: zeroCounts, mistakes } = core.untested([patterns]);
  const allCounts = [...counts, zeroCounts];

  const { text, misses } = isWanted
    ? writeReportsOnWanted(isWanted, allCounts, config)
    : writeReports(allCounts, config);
  return { text, mistakes, misses };
}

/**
 * Writes one configuration's reports for only the stylesheets that `isWanted` accepts, if there are any.
 *
 * This serves `--related`. Only some tests run then, so the coverage of other stylesheets would look too low.
 * @param {(stylesheet: string) => boolean} isWanted
 * @param {Coverage[]} counts
 * @param {LoadedConfig} config
 * @returns {{ text: string, misses: string[] }} The report for the terminal, and a sentence on each threshold
 *   that was missed.
 */
function writeReportsOnWanted(isWanted, counts, config) {
  const stylesheets = new Set(counts.flatMap((coverage) => Object.keys(coverage.files)));
  const wanted = new Set([...stylesheets].filter(isWanted));
  if (wanted.size === 0) return { text: '', misses: [] };
  const wantedCounts = counts.map((coverage) => {
    const entries = Object.entries(coverage.files).filter(([file]) => wanted.has(file));
    return { ...coverage, files: Object.fromEntries(entries) };
  });
  return writeReports(wantedCounts, config);
}

/**
 * Picks the counts of some test files out of a run's results.
 * @param {Pick<FileResult, 'file' | 'coverage'>[]} results A file that did not compile has no counts.
 * @param {string[]} testFiles
 * @returns {Coverage[]}
 */
function countsOfTests(results, testFiles) {
  const wanted = new Set(testFiles);
  const counts = [];
  for (const { file, coverage } of results) {
    if (coverage && wanted.has(file)) counts.push(coverage);
  }
  return counts;
}

/**
 * Returns a test file's counts for only those stylesheets that one configuration measures.
 * @param {Patterns} patterns The `include` and `exclude` of that configuration's `coverage`.
 * @param {Coverage} coverage
 * @returns {Coverage}
 */
function keepMatchingFiles(patterns, coverage) {
  const measuredFiles = core.inScope([patterns], Object.keys(coverage.files));
  const files = Object.fromEntries(measuredFiles.map((file) => [file, coverage.files[file]]));
  return { ...coverage, files };
}

module.exports = { createReporters, reportCoverage, reportFolders };
