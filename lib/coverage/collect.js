'use strict';

// Adds up the core's counts in Istanbul's format, and leaves them where Jest and nyc look.

const { core } = require('../native/core.js');
const { nodeRequire } = require('../native/node.js');
const { sayOnce } = require('../native/notes.js');

/** @import { FileCoverageData } from 'istanbul-lib-coverage' */
/** @import { Coverage, FileCounts, Layout } from '../types' */
/** @typedef {Record<string, FileCoverageData & { hash?: string }>} CoverageData */

/**
 * @type {Map<string, { hash: string, layout: Layout }>} The latest of each file.
 */
const latest = new Map();

/** @type {(file: string, hash: string) => Layout} */
function layoutOf(file, hash) {
  const known = latest.get(file);
  const layout = known?.hash === hash ? known.layout : /** @type {Layout} */ (core.coverageLayout(hash));
  latest.set(file, { hash, layout });
  return layout;
}

/**
 * @param {Coverage[]} parts
 * @param {CoverageData} all
 * @param {Record<string, Layout>} layouts By their hashes, those of counts that another process has made.
 */
function added(parts, all = {}, layouts = {}) {
  for (const [file, counts] of parts.flatMap(({ files }) => Object.entries(files))) {
    const known = all[file];
    if (known?.hash === counts.hash) addCounts(known, counts);
    else {
      const own = expanded(counts, layouts[counts.hash] ?? layoutOf(file, counts.hash));
      all[file] = known ? mergedByPlace(known, own) : own;
    }
  }
  return all;
}

/** @type {(counts: FileCounts, layout: Layout) => CoverageData[string]} */
const expanded = ({ hash, s, f, b }, layout) => ({
  ...layout,
  hash,
  s: Object.fromEntries(s.entries()),
  f: Object.fromEntries(f.entries()),
  b: Object.fromEntries(b.map((arms, index) => [index, [...arms]])),
});

/** @type {(data: FileCoverageData, counts: FileCounts) => void} */
function addCounts(data, { s, f, b }) {
  s.forEach((count, index) => (data.s[index] += count));
  f.forEach((count, index) => (data.f[index] += count));
  b.forEach((arms, index) => arms.forEach((count, arm) => (data.b[index][arm] += count)));
}

/**
 * For a file that has changed between two compiles.
 * @type {(one: FileCoverageData, other: FileCoverageData) => CoverageData[string]}
 */
function mergedByPlace(one, other) {
  const merged = nodeRequire('istanbul-lib-coverage').createFileCoverage(one);
  merged.merge(other);
  return { ...merged.toJSON(), hash: undefined };
}

/**
 * @param {Coverage[]} parts
 * @param {any} global
 */
function leaveIn(parts, global, variable = '__coverage__') {
  added(parts, (global[variable] ??= {}));
  parts.flatMap(({ problems }) => problems).forEach(sayOnce);
}

module.exports = { added, layoutOf, leaveIn };
