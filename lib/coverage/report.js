'use strict';

// Writes the coverage reports of one configuration with Istanbul's libraries, and checks its thresholds.
// `core` is our Rust addon, which has measured the coverage.

const fs = require('node:fs');
const path = require('node:path');
const { createCoverageMap } = require('istanbul-lib-coverage');
const { createContext } = require('istanbul-lib-report');
const { create: createIstanbulReporter } = require('istanbul-reports');
const { core, wantsColour } = require('../native/core.js');
const { withSlashes } = require('../native/paths.js');
const { addCounts } = require('./collect.js');

/** @import { CoverageMap } from 'istanbul-lib-coverage' */
/** @import { CoverageOptions } from '../../index' */
/** @import { Coverage, Layout, LoadedConfig } from '../types' */

/**
 * One of Istanbul's reporters, with the name by which the configuration asks for it.
 * @typedef {{ name: string, reporter: ReturnType<typeof createIstanbulReporter> }} NamedReporter
 */

const DEFAULT_REPORTERS = ['text', 'lcovonly', 'html'];
const REPORTERS_OF_HTML = ['html', 'html-spa', 'lcov'];
/** The HTML reporter marks its own tags with these two characters, and turns them into `<` and `>` at the end. */
// eslint-disable-next-line no-control-regex
const HTML_TAG_MARKS = /[\x01\x02]/g;
/** Matches a terminal's colour code. The group makes `split` keep the codes, at the odd indexes. */
// eslint-disable-next-line no-control-regex
const COLOUR_CODE = /(\x1b\[[\d;]*m)/;

/**
 * Writes the coverage reports that a configuration asks for, and checks the totals against its thresholds.
 * @param {Coverage[]} counts One entry for each compile.
 * @param {LoadedConfig} config
 * @param {Record<string, Layout>} [layouts] Where each file's statements are, if another process did the measuring.
 * @returns {{ text: string, misses: string[] }} The text for the terminal, which the caller prints, and a sentence
 * on each threshold that was not reached.
 */
function writeReports(counts, config, layouts) {
  const totalsByFile = addCounts({}, counts, layouts);
  const coverageMap = createCoverageMap(totalsByFile);
  const folder = reportFolderOf(config);
  let terminalOutput = '';
  for (const reporter of createReporters(config))
    terminalOutput += runReporter(reporter, coverageMap, folder);

  // Several compiles may report the same problem with measuring a file, so each is listed once.
  const problems = new Set(counts.flatMap((coverage) => coverage.problems));
  const problemLines = [...problems].map((problem) => `${core.printable(problem)}\n`);
  return {
    text: safeForTerminal(terminalOutput) + problemLines.join(''),
    misses: missedThresholds(coverageMap, config.coverage?.thresholds),
  };
}

/**
 * Returns the folder to which a configuration's coverage reports are written.
 * @param {LoadedConfig} config
 * @returns {string}
 */
function reportFolderOf({ root, coverage }) {
  return path.resolve(root, coverage?.directory ?? 'coverage');
}

/**
 * Creates the Istanbul reporters that a configuration names. Throws if Istanbul has no reporter of some name.
 * @param {LoadedConfig} config
 * @returns {NamedReporter[]}
 */
function createReporters({ root, coverage }) {
  const names = coverage?.reporters ?? DEFAULT_REPORTERS;
  const widthWithoutTerminal = 120;
  const minimumWidth = 80;
  const tableWidth = Math.max(process.stdout.columns ?? widthWithoutTerminal, minimumWidth);
  const options = { projectRoot: root, maxCols: tableWidth };
  return names.map((name) => {
    try {
      return { name, reporter: createIstanbulReporter(/** @type {any} */ (name), { ...options }) };
    } catch (cause) {
      throw new Error(`\`coverage.reporters\` has "${name}", which is not one of Istanbul's.`, { cause });
    }
  });
}

/**
 * Runs one of Istanbul's reporters. Its files are written, but what it would print is returned instead, since stdout
 * may be reserved for the report of the tests. Paths in text and in lcov files get forward slashes on every system.
 * @param {NamedReporter} namedReporter
 * @param {CoverageMap} coverageMap
 * @param {string} folder Where its files go.
 * @returns {string}
 */
function runReporter({ name, reporter }, coverageMap, folder) {
  // An HTML reporter gets paths in which `<`, `>` and `"` are replaced, since it does not escape them.
  const input = REPORTERS_OF_HTML.includes(name)
    ? withHtmlSafePaths(coverageMap)
    : { coverageMap, sourceFinder: readSource };
  const context = createContext({ dir: folder, ...input });

  // A reporter opens every output through `writeFile`, even stdout, so we intercept its text there.
  let printed = '';
  const openFile = context.writer.writeFile.bind(context.writer);
  context.writer.writeFile = (file) => {
    const writer = /** @type {ReturnType<typeof openFile> & { write(text: string): void }} */ (
      openFile(file)
    );
    // Istanbul means stdout by a missing file name, or by `-`.
    const isStdout = !file || file === '-';
    const isLcovFile = !isStdout && file.endsWith('.info');
    if (isStdout) {
      writer.write = (text) => {
        // JSON keeps its backslashes, since there they start escapes.
        printed += name.includes('json') ? text : withSlashes(text);
      };
    }
    if (isLcovFile) useForwardSlashesInLcov(writer);
    return writer;
  };
  reporter.execute(context);
  return printed;
}

/**
 * Changes the writer of an lcov file, so that it writes the paths of source files with forward slashes, even on Windows.
 * @param {{ write(text: string): void }} writer Istanbul's writer, which is given one line at a time.
 */
function useForwardSlashesInLcov(writer) {
  const sourceFileLine = /^SF:.*/;
  const writeToFile = writer.write.bind(writer);
  writer.write = (line) => writeToFile(line.replace(sourceFileLine, withSlashes));
}

/**
 * Returns the input for an HTML reporter, in which each `<`, `>` and `"` of a path is replaced with a look-alike.
 * Istanbul does not escape the names of folders, so they could otherwise add markup to the report.
 * @param {CoverageMap} coverageMap
 * @returns {{ coverageMap: CoverageMap, sourceFinder: (file: string) => string }}
 */
function withHtmlSafePaths(coverageMap) {
  /** @type {Map<string, string>} */
  const realPaths = new Map();
  /** @type {import('istanbul-lib-coverage').CoverageMapData} */
  const renamedFiles = {};
  for (const file of coverageMap.files()) {
    const safePath = file.replaceAll('<', '‹').replaceAll('>', '›').replaceAll('"', '″');
    realPaths.set(safePath, file);
    renamedFiles[safePath] = /** @type {any} */ ({
      ...coverageMap.fileCoverageFor(file).toJSON(),
      path: safePath,
    });
  }
  return {
    coverageMap: createCoverageMap(renamedFiles),
    sourceFinder: (safePath) => readSource(realPaths.get(safePath) ?? safePath),
  };
}

/**
 * Reads a stylesheet's text, for a report that shows its source.
 *
 * The lines and columns of the coverage refer to a text with no byte order mark and with `\n` line ends, so we
 * normalise it that way. Two control characters that the HTML reporter would turn into `<` and `>` become U+FFFD.
 * @param {string} file
 * @returns {string}
 */
function readSource(file) {
  return fs
    .readFileSync(file, 'utf8')
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .replace(HTML_TAG_MARKS, '\ufffd');
}

/**
 * Makes the control characters in a reporter's output harmless, since file names may hold any.
 * Its colour codes are kept if the user wants colour, and dropped if not.
 * @param {string} output
 * @returns {string}
 */
function safeForTerminal(output) {
  const keepsColour = wantsColour();
  let safeText = '';
  for (const [index, piece] of output.split(COLOUR_CODE).entries()) {
    // `split` keeps the codes that it splits at, so text and codes take turns.
    const isColourCode = index % 2 === 1;
    if (!isColourCode) safeText += core.printable(piece);
    else if (keepsColour) safeText += piece;
  }
  return safeText;
}

/**
 * Returns a sentence on each kind of coverage, such as `branches`, whose total is below its threshold.
 * @param {CoverageMap} coverageMap
 * @param {CoverageOptions['thresholds']} thresholds The least percentage for each kind.
 * @returns {string[]}
 */
function missedThresholds(coverageMap, thresholds = {}) {
  /** @type {Record<string, number>} */
  const percentages = {};
  for (const [kind, { pct }] of Object.entries(coverageMap.getCoverageSummary().data)) {
    // Istanbul gives the text "Unknown" if no file was measured.
    if (typeof pct === 'number') percentages[kind] = pct;
  }
  const givenThresholds = Object.entries(thresholds).filter(([, percent]) => percent !== undefined);
  return core.coverageMisses(givenThresholds, percentages);
}

module.exports = { createReporters, reportFolderOf, writeReports };
