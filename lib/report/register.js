'use strict';

// Registers the results of a Sass test file with the user's test runner, through its `describe` and `it`.
// The Sass tests have already run by then, so each registered function only passes or throws.
//
// A "module" is a `describe` block in Sass. `finalResultOf`, of the type `Mend`, is an optional hook that is given a
// failed test when the runner calls it, and returns the result to show. It may add a hint, run a test that was left
// out, or rewrite the expectation so that the test passes.

const { core } = require('../native/core.js');
const { isUpdating } = require('../request/arguments.js');
const { UNNAMED } = require('../request/origins.js');
const { callFrom } = require('./call-sites.js');

/** @import { TrueOptions } from '../../index' */
/** @import { Declared, FilePosition, Frame, ModuleReport, TestReport } from '../types' */

/**
 * Makes the error that a failed test throws.
 * @typedef {(message: string) => Error} CreateError
 */

/**
 * Gives the final result of a failed test, at the moment when its runner calls it. An update may turn it into a pass.
 * @typedef {(test: TestReport) => TestReport} Mend
 */

/**
 * A runner's function that registers a module or a test, such as `describe`, `it` or `it.skip`.
 * @typedef {(name: string, body?: () => void, timeout?: number) => void} Register
 */

/**
 * A test runner's functions, and how it should be told where each test is declared.
 * @typedef {object} Runner
 * @property {TrueOptions['it'] & { skip?: Register, todo?: Register }} describe
 * @property {TrueOptions['it'] & { skip?: Register, todo?: Register }} it
 * @property {keyof Declared} [places] Which position the runner gets: `at` is the declaration itself, and `inEntry`
 * the line of the test file that leads to it. Without this, it gets none.
 * @property {FilePosition} [fallbackPosition] Stands in for an unknown position, if the runner must have one.
 */

/**
 * The value of a runner's `places` that gives each test a line of the test file itself. For a test in a partial,
 * that is the line which loads the partial.
 */
const LINE_IN_TEST_FILE = 'inEntry';

/** Both Vitest and Mocha take a time limit of 0 to mean none. */
const NO_TIME_LIMIT = 0;

const UPDATE_HINT = 'If the change is intended, run the tests again with SASS_TRUE_UPDATE=1.';

/**
 * Registers each module of a test file as a `describe` block, with its nested modules and its tests inside.
 * @param {Runner} runner The test runner's `describe` and `it`.
 * @param {ModuleReport[]} modules A flat list, in which each module has the index of its parent.
 * @param {CreateError} createError Makes the error that a failed test throws.
 * @param {Mend} [finalResultOf]
 */
function registerModules(runner, modules, createError, finalResultOf) {
  const { topLevel, childrenOf } = nestModules(modules);

  /** @param {number} index */
  function registerModule(index) {
    const { name, isSkipped, declared, tests } = modules[index];
    // Vitest calls the body later, after we have returned, so the body must not rely on state that changes.
    const body = () => {
      // Nested modules come before tests, as in sass-true.
      for (const child of childrenOf[index]) registerModule(child);
      for (const test of tests) registerTest(runner, test, createError, finalResultOf);
    };
    const variant = isSkipped && runner.describe.skip ? 'skip' : undefined;
    callRunner(runner, { method: 'describe', variant, declared }, name, body);
  }

  for (const index of topLevel) registerModule(index);
}

/**
 * Works out the tree of a flat list of modules, as indexes into that list.
 * @param {ModuleReport[]} modules
 * @returns {{ topLevel: number[], childrenOf: number[][] }} The modules with no parent, and those inside each module.
 */
function nestModules(modules) {
  /** @type {number[]} */
  const topLevel = [];
  /** @type {number[][]} */
  const childrenOf = modules.map(() => []);
  for (const [index, { parent }] of modules.entries()) {
    if (parent === null) topLevel.push(index);
    else childrenOf[parent].push(index);
  }
  return { topLevel, childrenOf };
}

/**
 * Registers one test so that the runner shows the result that it had in Sass.
 * If the runner cannot skip, a skipped test is left out, since registering it would count it as passed.
 * @param {Runner} runner
 * @param {TestReport} test
 * @param {CreateError} createError
 * @param {Mend} [finalResultOf]
 */
function registerTest(runner, test, createError, finalResultOf) {
  const { name, status, declared } = test;
  if (status === 'pass') {
    callRunner(runner, { method: 'it', declared }, name, () => {});
  } else if (status === 'fail') {
    const body = failingBody(test, createError, finalResultOf);
    // `finalResultOf` may compile Sass again, which can be slow. Vitest takes a time limit as `it`'s third argument.
    if (mayCompileWhenCalled(test)) callRunner(runner, { method: 'it', declared }, name, body, NO_TIME_LIMIT);
    else callRunner(runner, { method: 'it', declared }, name, body);
  } else if (status === 'todo' && runner.it.todo) {
    callRunner(runner, { method: 'it', variant: 'todo', declared }, name);
  } else if (runner.it.skip) {
    callRunner(runner, { method: 'it', variant: 'skip', declared }, name, () => {});
  }
}

/**
 * Returns the function that a runner calls for a failed test. It throws the failure, unless `finalResultOf` makes
 * the test pass.
 * The function takes no parameter, since Mocha would read one as a `done` callback.
 * @param {TestReport} test
 * @param {CreateError} createError Makes the error to throw from the failure's message.
 * @param {Mend} [finalResultOf] Is asked first for the test's final result.
 * @returns {() => void}
 */
function failingBody(test, createError, finalResultOf) {
  /** @this {{ timeout?: unknown } | undefined} */
  return function fail() {
    // `finalResultOf` may compile Sass again, which can be slow. So lift Mocha's time limit, through `this.timeout`.
    if (mayCompileWhenCalled(test) && typeof this?.timeout === 'function') this.timeout(NO_TIME_LIMIT);

    const result = finalResultOf?.(test) ?? test;
    const { status, message = '', frames = [] } = result;
    if (status !== 'pass') throw pointAtSass(createError(message), frames);
  };
}

/**
 * Returns whether the function of a failed test may compile Sass, and so must have no time limit.
 * It may for an update, or to run a test that was left out after too many errors.
 * @param {TestReport} test
 */
function mayCompileWhenCalled(test) {
  return isUpdating() || Boolean(test.isNotRun);
}

/**
 * Wraps the hook `finalResultOf`, so that it can give a real result to a test that is marked as "not run".
 *
 * Once very many tests of a file have raised errors, we stop running the rest, and mark them so. A user may still pick
 * one of them by name, with the test runner's filter. The wrapped hook then runs the file a second time to get that
 * test's result. If every test has run, the hook is returned as it is.
 * @param {Mend | undefined} finalResultOf
 * @param {ModuleReport[]} modules The results of a test file.
 * @param {() => ModuleReport[]} runEveryTest Runs that file again with no limit on its errors.
 * @returns {Mend | undefined}
 */
function withFilteredTestsRun(finalResultOf, modules, runEveryTest) {
  const hasUnrunTests = modules.some((module) => module.tests.some((test) => test.isNotRun));
  if (!hasUnrunTests) return finalResultOf;
  return require('./not-run.js').createFilteredTestRunner(modules, runEveryTest, finalResultOf);
}

/**
 * Registers one module or test, by calling a runner's `describe` or `it`, or a variant of one.
 * For example, `{ method: 'it', variant: 'skip' }` calls `runner.it.skip(...args)`.
 * @param {Runner} runner
 * @param {object} call
 * @param {'describe' | 'it'} call.method
 * @param {'skip' | 'todo'} [call.variant] The caller has checked that the runner has it.
 * @param {Declared | null} [call.declared] Where the Sass declares the module or test, if that is known.
 * @param {Parameters<Register>} args The name, and any body and time limit.
 */
function callRunner(runner, { method, variant, declared }, ...args) {
  const register = /** @type {Register} */ (variant ? runner[method][variant] : runner[method]);
  // `runner.places` is set if the runner shows where each test is. It names the field of `declared` to use: the
  // declaration itself, or the line of the test file that leads to it.
  const wantedPosition = runner.places;
  if (wantedPosition) {
    // Such a runner reads a test's position from the stack, so the call must seem to come from the Sass.
    const position = declared?.[wantedPosition] ?? runner.fallbackPosition;
    callFrom(position, register, ...args);
  } else {
    // The function may rely on `this`, as a method does.
    const owner = variant ? runner[method] : runner;
    Reflect.apply(register, owner, args);
  }
}

/**
 * Adds a hint on `SASS_TRUE_UPDATE` to the message of the first failed test in this process that an update could fix.
 * @param {TestReport} test A failed test.
 * @returns {TestReport}
 */
function withUpdateHint(test) {
  if (!test.isUpdatable) return test;
  // `isNews` also records the text, so it answers true only once in a process.
  const isFirstTime = core.isNews(UPDATE_HINT);
  return isFirstTime ? { ...test, message: `${test.message}\n\n${UPDATE_HINT}` } : test;
}

/**
 * Replaces an error's JavaScript stack with a Sass one, so that the runner shows the Sass source of the failure.
 * @param {Error & { code?: string }} error It is changed and returned. It keeps its stack if no frame has a file.
 * @param {Frame[]} frames The Sass stack, innermost first.
 * @returns {Error}
 */
function pointAtSass(error, frames) {
  // Sass that was passed in as a string has no file for the runner to show.
  const framesInFiles = frames.filter((frame) => frame.origin !== UNNAMED);
  if (framesInFiles.length === 0) return error;
  const title = error.code ? `${error.name} [${error.code}]` : error.name;
  error.stack = [`${title}: ${error.message}`, ...framesInFiles.map(stackLine)].join('\n');
  return error;
}

/**
 * Writes a Sass frame as a line of a JavaScript stack trace, such as `    at /a.test.scss:3:5`.
 * @param {Frame} frame
 * @returns {string}
 */
function stackLine({ origin, line, column }) {
  const position = `${origin}:${line}:${column}`;
  // Runners take the first `(` for the start of the path. So a path that holds one needs the form `at name (path)`.
  return origin.includes('(') ? `    at sass (${position})` : `    at ${position}`;
}

/**
 * Returns the message for a `file:line` filter that selects no test.
 * @param {string} filter The filter as the user wrote it, such as `a.test.scss:12`.
 * @param {{ declared?: unknown }[]} tests The file's tests. If none has a position, the message says why.
 * @returns {string}
 */
function noTestAt(filter, tests) {
  const message = `No test is at ${filter}.`;
  const lacksPositions = tests.length > 0 && tests.every((test) => !test.declared);
  // Positions are unknown on the engine grass, and if the tests load the original sass-true library instead of ours.
  return lacksPositions ? `${message} grass, and True's own library, give no lines.` : message;
}

module.exports = {
  LINE_IN_TEST_FILE,
  noTestAt,
  pointAtSass,
  registerModules,
  withFilteredTestsRun,
  withUpdateHint,
};
