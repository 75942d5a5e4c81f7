'use strict';

// Runs a Sass test file in Jest. The code that `jest-transform.js` makes of such a file calls this.
// This module lives outside Jest's sandbox. There it is loaded once for all files, nothing is mocked, and the
// `functions` of a configuration find their own copy of Sass.
//
// Jest transforms a Sass file in two cases: it has chosen the file as a test file, or a JavaScript test imports it.
// A file that our configuration excludes has the role `'leftOut'`.

const { Project } = require('../../project/project.js');
const { LINE_IN_TEST_FILE } = require('../../report/register.js');
const { registerTestFile } = require('../test-file.js');
const { readJestSettings } = require('./runtime.js');

/** @import { Runner } from '../../report/register.js' */

/**
 * Runs a Sass file's tests, registers them with Jest, and hands Jest their coverage if it takes any.
 * It throws if JavaScript has imported the file, and the file is a plain stylesheet.
 * @param {any} jestGlobals The test file's `@jest/globals`.
 * @param {string} file
 * @param {object} context
 * @param {object} context.sandbox The test file's `globalThis`, in which Jest looks for coverage.
 * @param {boolean} [context.onlyAsTestFile] Whether the file may run only if Jest has chosen it as a test file,
 *   and never through an import. That is so if its name is not that of a test.
 */
function runInJest(jestGlobals, file, { sandbox, onlyAsTestFile }) {
  const { describe, expect, it, jest } = jestGlobals;
  const { measuresCoverage, rootDir, wantsPositions } = readJestSettings(jest);
  const project = Project.around(rootDir);

  const isImported = expect.getState().testPath !== file;
  if (isImported) {
    // A stylesheet in `compileOnly` is checked as a test file of its own. To an importer it is an empty module.
    if (project.isCompileOnly(file)) return;
    // `roles` gives one role for each file that it is asked about.
    const isPlainStylesheet = onlyAsTestFile || project.roles([file])[0] === 'leftOut';
    if (isPlainStylesheet)
      throw new Error(
        `JavaScript cannot load the stylesheet ${file}. Give it a \`moduleNameMapper\` or a transform.`,
      );
  }

  // If Jest is to report where each test is, `places` asks for the test's line in the test file.
  /** @type {Runner} */
  const runner = { describe, it, places: wantsPositions ? LINE_IN_TEST_FILE : undefined };
  const coverageCounts = registerTestFile(runner, file, { project, measuresCoverage });
  // Jest collects coverage from the sandbox's `__coverage__` once the file has ended.
  if (measuresCoverage) require('../../coverage/collect.js').leaveInGlobal(coverageCounts, sandbox);
}

module.exports = runInJest;
