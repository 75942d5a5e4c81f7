'use strict';

// Decides which tests the command's `--grep`, `--related` and `file:line` arguments select.
// Sass always runs every test of a file, so within a file the selection only says which tests are reported.
//
// A test that a `file:line` argument selects has `lines`: the indexes of those arguments.

const { noTestAt } = require('../report/register.js');

/** @import { Project } from '../project/project.js' */
/** @import { FileResult, TestResult } from './types' */

/** The user's choice of tests. */
class Selection {
  /**
   * The test files that an argument names without a line, so that all their tests count.
   * It is `undefined` if no argument has a line, since that then holds for every file.
   * @type {Set<string> | undefined}
   */
  #wholeFiles;
  #project;

  /**
   * Works out from the command's arguments where to search for test files, and which of their tests to report.
   * @param {Project} project
   * @param {object} settings
   * @param {string[]} settings.targets The command's arguments: files, folders, patterns and `file:line`.
   * @param {boolean} settings.isRelated Whether `--related` is given. The arguments are then changed files, whose
   *   tests may be anywhere in the project.
   * @param {RegExp} [settings.grep] The pattern that a test's full name must match.
   */
  constructor(project, { targets, isRelated, grep }) {
    this.#project = project;
    /** With `--related`, the files that have changed. */
    this.related = isRelated ? createRelatedFiles(project, targets) : undefined;
    /** The pattern that a test's full name must match. The user can change it in watch mode. */
    this.grep = grep;

    const testArguments = isRelated ? [] : targets;
    const { lineArguments, plainArguments } = splitArguments(project, testArguments);
    /** The `file:line` arguments, each with the test files that must run for it. */
    this.lineArguments = lineArguments;

    const filesForLines = lineArguments.flatMap((argument) => argument.filesToRun);
    /** The files, folders and patterns in which to search for test files. */
    this.targets = testArguments.length > 0 ? [...plainArguments, ...filesForLines] : ['.'];
    // Beside `file:line` arguments, we must know which files were named without a line, and so report every test.
    if (lineArguments.length > 0) this.#wholeFiles = new Set(project.discover(plainArguments).files);
  }

  /** Searches for the test files that are to run. With `--related`, only those that a changed file may affect stay. */
  discover() {
    const { related } = this;
    const found = this.#project.discover(this.targets);
    if (related) found.files = found.files.filter((file) => related.mayAffect(file));
    return found;
  }

  /**
   * Returns whether the user's filters choose a test. Its name must match `--grep`, if that is given. If
   * there are `file:line` arguments, it must also be at one of those lines, or in a file that was named
   * without a line.
   * @param {string} file The test file as part of which the test has run.
   * @param {Pick<TestResult, 'modules' | 'name' | 'lines'>} test It has `lines` only if a `file:line` chooses it.
   */
  includes(file, test) {
    // `#wholeFiles` has the files that were named without a line. It is unset if no argument has a line.
    const isWholeFileChosen = this.#wholeFiles === undefined || this.#wholeFiles.has(file);
    const isChosenByLine = Boolean(test.lines);
    return (isWholeFileChosen || isChosenByLine) && this.#matchesGrep(test);
  }

  /**
   * Returns whether the full name of `test` matches `--grep`. Without that flag, every name does.
   * @param {Pick<TestResult, 'modules' | 'name'>} test
   */
  #matchesGrep({ modules, name }) {
    if (!this.grep) return true;
    const names = [...modules, name];
    // Our report joins the names with ` > `, and Jest and Mocha with a space. A user may search for either.
    return this.grep.test(names.join(' > ')) || this.grep.test(names.join(' '));
  }

  /**
   * Returns an error message for each `file:line` argument that selects no test in `results`.
   * @param {FileResult[]} results
   * @returns {string[]}
   */
  describeUnmatchedLines(results) {
    const tests = results.flatMap((result) => result.tests);
    const messages = [];
    for (const [index, argument] of this.lineArguments.entries()) {
      const selectsATest = tests.some((test) => test.lines?.includes(index));
      // A file that does not compile has no tests, and its own error says more.
      const hasBrokenFile = results.some(({ error, file }) => error && argument.filesToRun.includes(file));
      if (!selectsATest && !hasBrokenFile) messages.push(noTestAt(argument.written, tests));
    }
    return messages;
  }
}

/**
 * Makes the filter for `--related`. Its module is loaded only here, so that other runs do not pay for it.
 * @param {Project} project
 * @param {string[]} changedFiles The command's arguments.
 */
function createRelatedFiles(project, changedFiles) {
  const { RelatedFiles } = require('./related.js');
  return new RelatedFiles(project, changedFiles);
}

/**
 * Separates the arguments with a line, such as `a.test.scss:5`, from the plain files, folders and patterns.
 * @param {Project} project
 * @param {string[]} testArguments
 */
function splitArguments(project, testArguments) {
  const lineArguments = [];
  const plainArguments = [];
  for (const argument of testArguments) {
    const lineArgument = project.parseLineArgument(argument);
    if (lineArgument) lineArguments.push(lineArgument);
    else plainArguments.push(argument);
  }
  return { lineArguments, plainArguments };
}

/**
 * Makes `file:line` arguments select the same tests on every Sass compiler ("engine").
 *
 * Some engines, such as grass, cannot tell at which line a test is declared, so none of their tests would be
 * selected. This copies `lines` to those tests from the same tests on an engine that can tell.
 * @param {FileResult[]} results The results of one test file, one for each engine. They are changed in place.
 */
function shareSelectedLines(results) {
  const resultWithLines = results.find((result) => result.tests.some((test) => test.lines));
  if (!resultWithLines) return;
  const referenceTests = testsByKey(resultWithLines);
  for (const result of results) {
    // `declared` is the position at which a test is declared.
    const engineKnowsLines = result.tests.some((test) => test.declared);
    if (engineKnowsLines) continue;
    for (const [key, test] of testsByKey(result)) {
      test.lines = referenceTests.get(key)?.lines;
    }
  }
}

/**
 * Returns the tests of `result` by a key that is the same on every engine:
 * the test's full name, and how many tests before it have that name too.
 * @param {FileResult} result
 * @returns {Map<string, TestResult>}
 */
function testsByKey({ tests }) {
  const byKey = new Map();
  const countsByName = new Map();
  for (const test of tests) {
    const fullName = JSON.stringify([...test.modules, test.name]);
    const earlierCount = countsByName.get(fullName) ?? 0;
    countsByName.set(fullName, earlierCount + 1);
    byKey.set(`${fullName} ${earlierCount}`, test);
  }
  return byKey;
}

module.exports = { Selection, shareSelectedLines };
