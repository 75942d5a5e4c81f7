'use strict';

// Decides whether `--update` could fix any failure of a run, so that the hint to run it is worth printing.
// A test file has one result for each "engine", which is a Sass compiler.

/** @import { FileResult, TestResult } from '../run/types' */

/** @typedef {Pick<FileResult, 'file' | 'tests'>} FileTests The tests of one file on one engine. */

/**
 * Returns whether some test has an expectation to rewrite, and fails in the same way on every engine that has
 * run its file. Where the engines disagree, no one expectation can suit them all.
 * @param {FileTests[]} results
 */
function canUpdateAny(results) {
  for (const result of results) {
    const updatable = result.tests.filter((test) => test.isUpdatable);
    if (updatable.length === 0) continue;
    const onOtherEngines = results.filter((other) => other.file === result.file && other !== result);
    const failuresPerEngine = onOtherEngines.map(({ tests }) => new Set(tests.map(failureKeyOf)));
    for (const test of updatable) {
      const failsAlikeEverywhere = failuresPerEngine.every((failures) => failures.has(failureKeyOf(test)));
      if (failsAlikeEverywhere) return true;
    }
  }
  return false;
}

/**
 * Returns a key by which one test's failures on two engines can be compared. It is made of the test's full
 * name and its failure message, without the message's last line, which names the engine.
 * @param {TestResult} test
 */
function failureKeyOf({ modules, name, message }) {
  const fromLastEngineLine = /\n\nEngine: (?!.*\n\nEngine: ).*/s;
  return JSON.stringify([modules, name, message?.replace(fromLastEngineLine, '')]);
}

module.exports = { canUpdateAny };
