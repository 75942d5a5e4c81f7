'use strict';

// Runs a Sass test file in one of Vitest's workers. The module that `module.js` makes of such a file calls this.
//
// Vitest's main process has prepared the run, and the worker reads what it has found out through `inject`: Vite's
// settings, the test file that loads each partial, and the `file:line` arguments. `additionalData` is Vite's option
// for Sass code to put before each stylesheet.

const { absolute, nameFrom } = require('../../native/paths.js');
const { SASS_FILE } = require('../file-names.js');
const { registerTestFile } = require('../test-file.js');
const { coverageSink } = require('./coverage.js');
const { LINE_IN_TEST_FILE } = require('../../report/register.js');
const { PROVIDE_KEY, projectWith } = require('./settings.js');

/** @import { Runner } from '../../report/register.js' */
/** @import { ViteSettings, WorkerData } from './settings.js' */

/** Matches the Sass errors that a test gets if it relies on `additionalData` that it was not given. */
const UNDEFINED_MEMBER_ERROR = /Undefined (variable|mixin|function)|no module with (the )?namespace/;
const ADDITIONAL_DATA_HINT =
  "A Sass test gets Vite's `additionalData` only with `sassTrue({ additionalData: true })`.";

/**
 * Runs a Sass file's tests, registers them with Vitest, and sends their coverage if Vitest takes any.
 * A partial that another test file loads gets one skipped test instead, which names that file.
 * @param {{ describe: any, expect: any, it: any, inject(key: string): WorkerData }} vitest The test file's imports from Vitest.
 * @param {string} moduleId The file's path, as Vite spells it.
 */
function runInVitest({ describe, expect, it, inject }, moduleId) {
  const file = absolute(moduleId);
  const { settings, loaderByPartial, lineFiltersByFile, wantsPositions } = inject(PROVIDE_KEY);
  const project = projectWith(settings);
  // `testPath` is the file that Vitest is running. It may be a JavaScript test that imports this stylesheet.
  const { testPath = file } = expect.getState();
  const isImportedByScript = !SASS_FILE.test(testPath);
  // The setting `compileOnly` lists stylesheets that only have to compile. Each is checked in a run of its own,
  // so there is nothing to do when a script imports one.
  if (isImportedByScript && project.isCompileOnly(file)) return;
  if (file in loaderByPartial) {
    const loadingTestFile = nameFrom(settings.root, loaderByPartial[file]);
    it.skip(`runs in ${loadingTestFile}`, () => {});
    return;
  }

  /** @type {Runner} */
  const runner = {
    describe,
    it: itWithOneExpect(it, settings),
    // If Vitest wants to know where each test is, it gets the test's line in this file.
    places: wantsPositions ? LINE_IN_TEST_FILE : undefined,
  };
  // There is no such function unless Vitest takes coverage.
  const sendCoverage = coverageSink();
  const context = {
    project,
    measuresCoverage: Boolean(sendCoverage),
    lineFilters: lineFiltersByFile[file],
  };
  const runAndRegisterTests = () => registerTestFile(runner, file, context);
  const coverageCounts = callAndAddHintToError(settings, runAndRegisterTests);
  sendCoverage?.(coverageCounts);
}

/**
 * Wraps Vitest's `it` so that each Sass test makes one call to Vitest's `expect`.
 *
 * A Sass test's assertions run in Sass, where Vitest does not see them. Under the setting
 * `expect.requireAssertions`, Vitest would fail each such test for having none.
 * @param {any} it
 * @param {ViteSettings} settings They decide whether a failure gets the hint on `additionalData`.
 * @returns {Runner['it']}
 */
function itWithOneExpect(it, settings) {
  /**
   * Registers a Vitest test that calls `body` inside an `expect`, so that Vitest counts one assertion.
   * @type {(name: string, body: () => void, timeout?: number) => void}
   */
  function adaptedIt(name, body, timeout) {
    const bodyWithExpect = (/** @type {any} */ { expect }) => {
      // The body throws if the Sass test has failed, and otherwise returns nothing.
      expect(callAndAddHintToError(settings, body)).toBeUndefined();
    };
    it(name, bodyWithExpect, timeout);
  }
  // Skipped and to-do tests never run, so they need no `expect`.
  return Object.assign(adaptedIt, { skip: it.skip, todo: it.todo });
}

/**
 * Calls `action` and returns its result, or throws its error again.
 *
 * By default, tests do not get Vite's `additionalData`. That may explain an error about an undefined Sass variable,
 * mixin or function, so such an error gains a hint on how to pass the data to the tests.
 * @template Result
 * @param {ViteSettings} settings
 * @param {() => Result} action
 * @returns {Result}
 */
function callAndAddHintToError(settings, action) {
  try {
    return action();
  } catch (/** @type {any} */ error) {
    const isDataWithheld = settings.viteHasAdditionalData && !settings.additionalData;
    if (isDataWithheld && UNDEFINED_MEMBER_ERROR.test(error?.message)) {
      const message = `${error.message}\n\n${ADDITIONAL_DATA_HINT}`;
      // The replacement is a function, so that a `$` in the message stays as it is.
      error.stack = error.stack.replace(error.message, () => message);
      error.message = message;
    }
    throw error;
  }
}

module.exports = runInVitest;
