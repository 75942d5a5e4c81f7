'use strict';

// Writes coverage reports with Istanbul's libraries, and checks the thresholds.

const fs = require('node:fs');
const path = require('node:path');
const { createCoverageMap } = require('istanbul-lib-coverage');
const { createContext } = require('istanbul-lib-report');
const { create } = require('istanbul-reports');
const { core, wantsColour } = require('../native/core.js');
const { withSlashes } = require('../native/paths.js');
const { added } = require('./collect.js');

/** @import { CoverageMap } from 'istanbul-lib-coverage' */
/** @import { CoverageOptions } from '../../index' */
/** @import { Coverage, LoadedConfig } from '../types' */

const DEFAULT_REPORTERS = ['text', 'lcovonly', 'html'];
const WRITES_HTML = ['html', 'html-spa', 'lcov'];
/** The HTML report marks its own tags with these two, and turns them into `<` and `>` at the end. */
// eslint-disable-next-line no-control-regex
const TAG_MARKS = /[\x01\x02]/g;
// eslint-disable-next-line no-control-regex
const COLOUR = /(\x1b\[[\d;]*m)/;

/**
 * As the core reads it, so that positions agree.
 * @param {string} file
 */
const sourceOf = (file) =>
  fs
    .readFileSync(file, 'utf8')
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .replace(TAG_MARKS, '\ufffd');

/** @param {LoadedConfig} config */
function createReporters({ root, coverage: { reporters = DEFAULT_REPORTERS } = {} }) {
  const maxCols = Math.max(process.stdout.columns ?? 120, 80);
  return reporters.map((name) => {
    try {
      return { name, reporter: create(/** @type {any} */ (name), { projectRoot: root, maxCols }) };
    } catch (cause) {
      throw new Error(`\`coverage.reporters\` has "${name}", which is not one of Istanbul's.`, { cause });
    }
  });
}

/** @param {LoadedConfig} config */
const folderOf = ({ root, coverage }) => path.resolve(root, coverage?.directory ?? 'coverage');

/**
 * The HTML report does not escape the names of folders, so it gets look-alikes.
 * @param {CoverageMap} map
 */
function forHtml(map) {
  const safe = (/** @type {string} */ file) =>
    file.replaceAll('<', '‹').replaceAll('>', '›').replaceAll('"', '″');
  const real = new Map(map.files().map((file) => [safe(file), file]));
  const renamed = [...real].map(([name, file]) => [
    name,
    { ...map.fileCoverageFor(file).toJSON(), path: name },
  ]);
  return {
    coverageMap: createCoverageMap(Object.fromEntries(renamed)),
    sourceFinder: (/** @type {string} */ name) => sourceOf(real.get(name) ?? name),
  };
}

/**
 * @param {CoverageMap} map
 * @param {CoverageOptions['thresholds']} thresholds
 */
function missedThresholds(map, thresholds = {}) {
  const summary = map.getCoverageSummary();
  const scores = Object.entries(summary.data).flatMap(([kind, { pct }]) =>
    typeof pct === 'number' ? [[kind, pct]] : [],
  );
  const least = Object.entries(thresholds).filter(([, percent]) => percent !== undefined);
  return core.coverageMisses(least, Object.fromEntries(scores));
}

/**
 * @param {Coverage[]} parts
 * @param {LoadedConfig} config
 * @param {Parameters<typeof added>[2]} [layouts]
 * @returns {{ text: string, misses: string[] }} What is for the terminal, and the missed thresholds.
 */
function writeReports(parts, config, layouts) {
  const coverageMap = createCoverageMap(added(parts, {}, layouts));
  const dir = folderOf(config);
  let text = '';
  for (const { name, reporter } of createReporters(config)) {
    const context = createContext({
      dir,
      ...(WRITES_HTML.includes(name) ? forHtml(coverageMap) : { coverageMap, sourceFinder: sourceOf }),
    });
    const writeFile = context.writer.writeFile.bind(context.writer);
    context.writer.writeFile = (file) => {
      const writer = /** @type {ReturnType<typeof writeFile> & { write(part: string): void }} */ (
        writeFile(file)
      );
      const write = writer.write.bind(writer);
      // What is for the terminal is kept, since the report may have stdout to itself.
      if (!file || file === '-')
        writer.write = (part) => (text += name.includes('json') ? part : withSlashes(part));
      else if (file.endsWith('.info')) writer.write = (part) => write(part.replace(/^SF:.*/, withSlashes));
      return writer;
    };
    reporter.execute(context);
  }
  const colour = wantsColour();
  const safe = text
    .split(COLOUR)
    .map((part, index) => (index % 2 === 0 ? core.printable(part) : colour ? part : ''));
  const problems = [...new Set(parts.flatMap((part) => part.problems))].map(
    (it) => `${core.printable(it)}\n`,
  );
  return {
    text: [...safe, ...problems].join(''),
    misses: missedThresholds(coverageMap, config.coverage?.thresholds),
  };
}

module.exports = { createReporters, folderOf, writeReports };
