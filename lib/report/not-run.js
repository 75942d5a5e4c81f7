'use strict';

// Gives a real result to a test that a runner's filter asks for, although it was left as "not run".
//
// Once very many tests of a file have raised errors, the core does not run the rest. A runner never
// tells us its filter. But we can see that it has one when it calls such a test without having called
// all those that raised the errors. Only then do we pay for a second run, with every test.

/** @import { ModuleReport, TestReport } from '../types' */
/** @import { Mend } from './register.js' */

/**
 * Returns a function that gives the final result of each failed test in `modules`, as its runner calls it.
 *
 * The function normally keeps a test's first result. But if the runner calls a test that was not run, and has
 * not called all the tests that did fail, it must have a filter. The file is then run again, to give that
 * test a real result.
 * @param {ModuleReport[]} modules The results of the first run.
 * @param {() => ModuleReport[]} runEveryTest Runs the file again with no limit on its errors. It is called at most once.
 * @param {Mend} [finishResult] Is applied to each result at the end, to add a hint or to rewrite an expectation.
 * @returns {Mend}
 */
function createFilteredTestRunner(modules, runEveryTest, finishResult) {
  const tests = testsOf(modules);
  // A runner with no filter calls all of these before it reaches the first test that was not run.
  const uncalledFailures = new Set(tests.filter((test) => test.status === 'fail' && !test.isNotRun));
  /** @type {TestReport[] | undefined} */
  let testsOfSecondRun;

  /**
   * Returns the result that `test` has in the second run. It stays "not run" if that run has no such test.
   * @param {TestReport} test
   */
  function resultInSecondRun(test) {
    testsOfSecondRun ??= testsOf(runEveryTest());
    // We match the tests by their position. That is valid only if both runs have as many tests, and the names agree.
    const result = testsOfSecondRun[tests.indexOf(test)];
    const isSameTest = testsOfSecondRun.length === tests.length && result.name === test.name;
    return isSameTest ? result : test;
  }

  return (test) => {
    uncalledFailures.delete(test);
    // The runner has skipped some earlier failures and yet calls this test, so it must be filtering.
    const isChosenByFilter = test.isNotRun && uncalledFailures.size > 0;
    const result = isChosenByFilter ? resultInSecondRun(test) : test;
    return finishResult ? finishResult(result) : result;
  };
}

/**
 * Returns the tests of all modules as one list.
 * @param {ModuleReport[]} modules
 */
function testsOf(modules) {
  return modules.flatMap((module) => module.tests);
}

module.exports = { createFilteredTestRunner };
