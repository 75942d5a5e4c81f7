'use strict';

// Leaves coverage where Jest and nyc look for it.

const { addon, toJson } = require('../native/addon.js');
const { nodeRequire } = require('../native/node.js');

/** @import { CoverageMapData } from 'istanbul-lib-coverage' */
/** @import { Coverage, CoverageScope } from '../types' */

/**
 * Adds the files that `include` names and that no test has loaded.
 * @param {Coverage[]} measured
 * @param {CoverageScope} scope
 * @returns {Coverage[]}
 */
function withUntested(measured, scope) {
  /** @type {Coverage} */
  const untested = JSON.parse(addon.untested(toJson(scope)));
  for (const { files } of measured) for (const file of Object.keys(files)) delete untested.files[file];
  return [...measured, untested];
}

/** @param {Coverage[]} parts */
const problemsIn = (parts) =>
  addon.printable(
    [...new Set(parts.flatMap(({ problems }) => problems))].map((problem) => `${problem}\n`).join(''),
  );

/**
 * @param {Coverage[]} parts
 * @param {{ __coverage__?: CoverageMapData }} global
 */
function leaveIn(parts, global) {
  const all = (global.__coverage__ ??= {});
  for (const { files } of parts) {
    for (const [file, counts] of Object.entries(files))
      all[file] = all[file] ? sum(all[file], counts) : counts;
  }
  const problems = problemsIn(parts);
  if (problems) process.stderr.write(problems);
}

/** @type {(one: CoverageMapData[string], other: CoverageMapData[string]) => CoverageMapData[string]} */
function sum(one, other) {
  const { createFileCoverage } = nodeRequire('istanbul-lib-coverage');
  const merged = createFileCoverage(one);
  merged.merge(other);
  return merged.toJSON();
}

module.exports = { withUntested, problemsIn, leaveIn };
