'use strict';

// Which tests the command's `--grep` and its `file:line` arguments choose. Every test of a file runs all the same.

const { noTestAt } = require('../report/register.js');

/** @import { Project } from '../project/project.js' */
/** @import { FileResult, TestResult } from './types' */

class Selection {
  /** @type {Set<string> | undefined} */
  #wholeFiles;

  /** @param {Project} project @param {string[]} written @param {RegExp} [grep] */
  constructor(project, written, grep) {
    const read = written.map((it) => project.lineIn(it));
    const plain = written.filter((_, at) => !read[at]);
    this.grep = grep;
    this.lines = read.flatMap((it) => it ?? []);
    this.targets = written.length > 0 ? [...plain, ...this.lines.flatMap(({ entries }) => entries)] : ['.'];
    if (this.lines.length > 0) this.#wholeFiles = new Set(project.discover(plain).files);
  }

  /** @type {(file: string, test: Pick<TestResult, 'modules' | 'name' | 'lines'>) => boolean} */
  has(file, { modules, name, lines }) {
    const { grep } = this;
    // Jest and Mocha join the names with spaces, and the report with ` > `. Both can be searched.
    const isNamed = !grep || [' > ', ' '].some((joint) => grep.test([...modules, name].join(joint)));
    return isNamed && (Boolean(lines) || (this.#wholeFiles?.has(file) ?? true));
  }

  /** @param {FileResult[]} results */
  problems(results) {
    const tests = results.flatMap((it) => it.tests);
    const isBroken = (/** @type {string[]} */ files) =>
      results.some(({ file, error }) => error && files.includes(file));
    const missed = this.lines.filter(
      ({ entries }, at) => !isBroken(entries) && !tests.some(({ lines }) => lines?.includes(at)),
    );
    return missed.map(({ written }) => noTestAt(written, tests));
  }
}

module.exports = { Selection };
