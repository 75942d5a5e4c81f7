'use strict';

// Adds up the coverage counts of compiles in Istanbul's format, and leaves them where Jest and nyc look.
// The core gives a file's counts as bare lists of numbers, with a hash. That hash leads to the file's *layout*,
// which says where each counted statement, function and branch is. In both forms, `s` has the counts of statements,
// `f` those of functions, and `b` those of branches.

const { core } = require('../native/core.js');
const { nodeRequire } = require('../native/node.js');
const { sayOnce } = require('../native/notes.js');

/** @import { FileCoverageData } from 'istanbul-lib-coverage' */
/** @import { Coverage, FileCounts, Layout } from '../types' */

/**
 * Istanbul's data on one file, with the hash of the layout that it has.
 * @typedef {FileCoverageData & { hash?: string }} FileTotals
 */

/**
 * The layout that was last asked for, of each file.
 * @type {Map<string, { hash: string, layout: Layout }>}
 */
const layoutCache = new Map();

/**
 * Returns where the counted statements, functions and branches of a file are. The core keeps this layout
 * under the hash that came with the counts, so the file must have been measured in this process.
 * @param {string} file
 * @param {string} hash The hash that came with the counts.
 * @returns {Layout}
 */
function layoutOf(file, hash) {
  const cached = layoutCache.get(file);
  if (cached?.hash === hash) return cached.layout;
  const layout = /** @type {Layout} */ (core.coverageLayout(hash));
  layoutCache.set(file, { hash, layout });
  return layout;
}

/**
 * Adds the counts of some compiles to running totals in Istanbul's format.
 * @param {Record<string, FileTotals>} totals The totals by file. They are changed in place, and returned.
 * @param {Coverage[]} counts One entry for each compile.
 * @param {Record<string, Layout>} [layouts] The layouts by their hashes, if another process did the measuring.
 * @returns {Record<string, FileTotals>}
 */
function addCounts(totals, counts, layouts = {}) {
  for (const { files } of counts) {
    for (const [file, fileCounts] of Object.entries(files)) {
      const earlier = totals[file];
      // The same hash means the same layout, so the numbers can simply be added. That is the usual case.
      if (earlier?.hash === fileCounts.hash) {
        addToSameLayout(earlier, fileCounts);
        continue;
      }
      // The file is new to the totals, or its text has changed since they were counted.
      const layout = layouts[fileCounts.hash] ?? layoutOf(file, fileCounts.hash);
      const latest = toIstanbul(fileCounts, layout);
      totals[file] = earlier ? mergeDifferentLayouts(earlier, latest) : latest;
    }
  }
  return totals;
}

/**
 * Joins a file's counts and its layout into Istanbul's data, which has objects keyed by index where we have lists.
 * @param {FileCounts} counts
 * @param {Layout} layout
 * @returns {FileTotals}
 */
function toIstanbul({ hash, s: statements, f: functions, b: branches }, layout) {
  return {
    ...layout,
    hash,
    s: Object.fromEntries(statements.entries()),
    f: Object.fromEntries(functions.entries()),
    // Each branch has a count for each of its arms. We copy those, since later counts are added in place.
    b: Object.fromEntries(branches.map((arms, index) => [index, [...arms]])),
  };
}

/**
 * Adds a file's counts, index by index, to totals that have the same layout.
 * @param {FileCoverageData} totals They are changed in place.
 * @param {FileCounts} counts
 */
function addToSameLayout(totals, { s: statements, f: functions, b: branches }) {
  for (let index = 0; index < statements.length; index++) totals.s[index] += statements[index];
  for (let index = 0; index < functions.length; index++) totals.f[index] += functions[index];
  // A branch, such as an `@if` with its `@else`, has a count for each of its arms.
  for (const [index, arms] of branches.entries()) {
    for (let arm = 0; arm < arms.length; arm++) totals.b[index][arm] += arms[arm];
  }
}

/**
 * Merges the totals of a file that has changed between two compiles. Istanbul adds up the counts of the
 * statements, functions and branches that have the same line and column in both.
 * @param {FileCoverageData} earlier
 * @param {FileCoverageData} later
 * @returns {FileTotals} It has no hash, since the merged layout matches neither version of the file.
 */
function mergeDifferentLayouts(earlier, later) {
  const merged = nodeRequire('istanbul-lib-coverage').createFileCoverage(earlier);
  merged.merge(later);
  return { ...merged.toJSON(), hash: undefined };
}

/**
 * Adds counts to the global variable from which a test runner collects coverage.
 * It also prints a note on each file that could not be measured.
 * @param {Coverage[]} counts
 * @param {any} globalObject The `globalThis` of the test file.
 * @param {string} [variable] The default is the one that Jest and nyc read.
 */
function leaveInGlobal(counts, globalObject, variable = '__coverage__') {
  globalObject[variable] ??= {};
  addCounts(globalObject[variable], counts);
  noteProblems(counts);
}

/**
 * Prints a note on each file that could not be measured, once in a run.
 * @param {Coverage[]} counts
 */
function noteProblems(counts) {
  for (const { problems } of counts) problems.forEach(sayOnce);
}

module.exports = { addCounts, layoutOf, leaveInGlobal, noteProblems };
