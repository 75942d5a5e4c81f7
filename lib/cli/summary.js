'use strict';

// Turns results into what every reporter needs: totals, disagreements and the verdict.

const path = require('node:path');

/** @import { Disagreement, FileResult, Run, Settings, TestResult } from './types' */

/** @param {TestResult} test */
const fullName = ({ modules, name }) => [...modules, name].join(' > ');

/** @param {string} file */
const shortPath = (file) => path.relative(process.cwd(), file).split(path.sep).join('/');

/**
 * @param {FileResult[]} allResults
 * @param {string[]} unmatched
 * @param {Settings} settings
 * @param {number} milliseconds
 * @returns {Run}
 */
function summarize(allResults, unmatched, { grep, engines }, milliseconds) {
  // Jest and Mocha join the names with spaces, and the report with ` > `. Both can be searched.
  /** @param {TestResult} test */
  const isSelected = (test) =>
    !grep || grep.test(fullName(test)) || grep.test([...test.modules, test.name].join(' '));
  const results = allResults.map((result) => ({ ...result, tests: result.tests.filter(isSelected) }));
  const totals = { pass: 0, fail: 0, skip: 0, todo: 0, errors: 0, files: results.length / engines.length };
  for (const { tests, error } of results) {
    for (const { status } of tests) totals[status] += 1;
    if (error) totals.errors += 1;
  }
  const problems = unmatched.map((target) => `No tests found in "${target}".`);
  if (problems.length === 0 && totals.errors === 0 && results.every(({ tests }) => tests.length === 0)) {
    problems.push(grep ? `No tests found that match ${grep}.` : 'No tests found in the test files.');
  }
  const disagreements = [];
  for (let start = 0; start < results.length; start += engines.length) {
    disagreements.push(...compareEngines(results.slice(start, start + engines.length)));
  }
  const passed = totals.fail + totals.errors + problems.length + disagreements.length === 0;
  return {
    results,
    disagreements,
    totals,
    problems,
    hasSeveralEngines: engines.length > 1,
    passed,
    milliseconds,
  };
}

/**
 * @param {FileResult[]} results One file on each engine.
 * @returns {Disagreement[]}
 */
function compareEngines(results) {
  if (results.length < 2) return [];
  const { file } = results[0];
  const compiled = results.filter(({ error }) => !error);
  /** @type {Map<string, Disagreement>} */
  const rows = new Map();
  for (const { engine, tests } of compiled) {
    /** @type {Map<string, number>} */
    const repeats = new Map();
    for (const test of tests) {
      const name = fullName(test);
      repeats.set(name, (repeats.get(name) ?? 0) + 1);
      const key = `${repeats.get(name)} ${name}`;
      const row = rows.get(key) ?? {
        file,
        test: name,
        verdicts: Object.fromEntries(compiled.map((result) => [result.engine, 'absent'])),
      };
      row.verdicts[engine] = test.status;
      rows.set(key, row);
    }
  }
  const wholeFile = {
    file,
    verdicts: Object.fromEntries(results.map(({ engine, error }) => [engine, error ? 'error' : 'compiles'])),
  };
  return [wholeFile, ...rows.values()].filter(({ verdicts }) => new Set(Object.values(verdicts)).size > 1);
}

module.exports = { fullName, shortPath, summarize };
