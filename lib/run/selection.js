'use strict';

// Decides which tests the command's `--grep`, `--related` and `file:line` arguments choose.
// Sass runs every test of a file all the same, and the choice only says which of them count.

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
   * @param {Project} project
   * @param {object} choice
   * @param {string[]} choice.targets The command's arguments: files, folders, patterns and `file:line`.
   * @param {boolean} choice.isRelated Whether those are changed files, whose tests may be anywhere in the project.
   * @param {RegExp} [choice.grep] The pattern that a test's full name must match.
   */
  constructor(project, { targets, isRelated, grep }) {
    this.#project = project;
    /** With `--related`, the files that have changed. */
    this.related = isRelated ? new (require('./related.js').RelatedFiles)(project, targets) : undefined;
    const written = isRelated ? [] : targets;
    const lines = [];
    const withoutLine = [];
    for (const argument of written) {
      const line = project.lineIn(argument);
      if (line) lines.push(line);
      else withoutLine.push(argument);
    }
    const filesForLines = lines.flatMap((line) => line.entries);

    /** The pattern that a test's full name must match. A key in watch mode can change it. */
    this.grep = grep;
    /** The `file:line` arguments, each with the test files that must run for it as its `entries`. */
    this.lines = lines;
    /** The files, folders and patterns in which to search for test files. */
    this.targets = written.length > 0 ? [...withoutLine, ...filesForLines] : ['.'];
    if (lines.length > 0) this.#wholeFiles = new Set(project.discover(withoutLine).files);
  }

  /** Searches the project for the test files that are to run. */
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
  has(file, test) {
    const isWholeFileChosen = !this.#wholeFiles || this.#wholeFiles.has(file);
    return (isWholeFileChosen || Boolean(test.lines)) && this.#matchesGrep(test);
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
   * Returns a message for each `file:line` argument that chooses no test in `results`.
   * @param {FileResult[]} results
   * @returns {string[]}
   */
  problems(results) {
    const tests = results.flatMap((result) => result.tests);
    const messages = [];
    for (const [index, line] of this.lines.entries()) {
      const choosesATest = tests.some((test) => test.lines?.includes(index));
      // A file that does not compile has no tests, and its own error says more.
      const hasBrokenFile = results.some((result) => result.error && line.entries.includes(result.file));
      if (!choosesATest && !hasBrokenFile) messages.push(noTestAt(line.written, tests));
    }
    return messages;
  }
}

/**
 * Makes `file:line` choose the same tests on an engine that knows no lines, such as grass, as on the other engines.
 * It sets `lines` on that engine's tests. Without this, they would seem to be missing there.
 * @param {FileResult[]} results Those of one test file, with one for each engine.
 */
function shareSelectedLines(results) {
  const withLines = results.find((result) => result.tests.some((test) => test.lines));
  if (!withLines) return;
  const testsWithLines = testsByKey(withLines);
  for (const result of results) {
    const knowsLines = result.tests.some((test) => test.declared);
    if (knowsLines) continue;
    for (const [key, test] of testsByKey(result)) {
      test.lines = testsWithLines.get(key)?.lines;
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
