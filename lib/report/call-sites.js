'use strict';

// Makes a test runner believe that a Sass test was declared at a file and line of our choice.
// A runner reads a test's position from the stack of the call to `it`. So we make that call from a small piece of
// generated code, which V8 is told stands at that position.

const { builtIn } = require('../native/node.js');

/** @import { FilePosition } from '../types' */
/** @import { Register, Runner } from './register.js' */

/**
 * Calls a runner's `describe` or `it` so that the calling stack frame shows a given position.
 * @param {FilePosition | null | undefined} position Without one, the frame shows no position at all.
 * @param {Register} register The runner's function.
 * @param {Parameters<Register>} args Its arguments.
 */
function callFrom(position, register, ...args) {
  if (position) {
    const callRegister = compileCallerAt(position);
    callRegister(register, args);
    return;
  }
  // Called directly, the runner would show a line of this file as the test's position. A built-in function has no
  // line, so we let one make the call: `Object.values` runs each getter of an object, and our getter is the call.
  const get = register.bind(null, ...args);
  const objectWithGetter = Object.defineProperty({}, 'call', { enumerable: true, get });
  Object.values(objectWithGetter);
}

/**
 * Returns a function that does `register(...args)`. In a stack trace, that call appears at the given file, line and
 * column.
 * @param {FilePosition} position Its line and column count from 1.
 * @returns {Function}
 */
function compileCallerAt({ file, line, column }) {
  const indent = ' '.repeat(column - 1);
  // With a named function, V8 prints the frame as `at sass (path:1:2)`. Those brackets let a runner read the path
  // correctly even if the path has brackets of its own.
  const code = `(function sass() {\n${indent}register(...args); })();`;
  // `lineOffset` shifts the code's line numbers, so that the call on its second line appears at `line`.
  const lineOfCallInCode = 2;
  const location = { filename: file, lineOffset: line - lineOfCallInCode };
  return builtIn('vm').compileFunction(code, ['register', 'args'], location);
}

/**
 * Under `node --test --test-rerun-failures`, wraps a runner so that each test gets a made-up position of its own.
 * Node knows a test by its position there, and skips one that has passed, so no two tests may share a line.
 * @param {Runner} runner
 * @returns {Runner} The same runner, if Node does not have that flag.
 */
function withOwnCallSites(runner) {
  const nodeFlags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''];
  if (!nodeFlags.some((flag) => flag.includes('--test-rerun-failures'))) return runner;
  return { describe: wrapWithVariants(runner, 'describe'), it: wrapWithVariants(runner, 'it') };
}

/**
 * Wraps a runner's `describe` or `it`, with its `skip` and `todo`, so that each call comes from a unique position.
 * @param {Runner} runner
 * @param {'describe' | 'it'} functionName
 * @returns {Runner['it']}
 */
function wrapWithVariants(runner, functionName) {
  const original = runner[functionName];
  /** @param {Function} register */
  const wrap = (register) => fromUniquePosition(register.bind(runner), functionName);
  return Object.assign(wrap(original), {
    // Not every runner has these variants.
    skip: original.skip && wrap(original.skip),
    todo: original.todo && wrap(original.todo),
  });
}

/**
 * The full titles of the modules whose bodies are running, the outermost first.
 * @type {string[]}
 */
const openModuleTitles = [];

/**
 * How many tests and modules have had each full title so far.
 * @type {Map<string, number>}
 */
const titleCounts = new Map();

/**
 * Wraps a function that registers a test or a module, so that each call comes from a position that no other has.
 * The position's file is the full title, such as `a.test.js > module > test`, and its line counts repeats of that.
 *
 * Under `--test-rerun-failures`, Node knows a test by its file and line. All Sass tests are registered from
 * one line of ours, so without this, Node would take them for the same test.
 * @param {Register} register
 * @param {'describe' | 'it'} functionName Whether it registers a module or a test.
 * @returns {Register}
 */
function fromUniquePosition(register, functionName) {
  return (name, body) => {
    const testScript = process.argv[1];
    const parentTitle = openModuleTitles.at(-1) ?? testScript;
    const title = `${parentTitle} > ${name}`;
    const count = (titleCounts.get(title) ?? 0) + 1;
    titleCounts.set(title, count);

    // While a module's body runs, its title is the parent of whatever that body registers.
    function moduleBody() {
      // A repeated module gets its count in its title, so that its tests differ from those of the first.
      openModuleTitles.push(count > 1 ? `${title} (${count})` : title);
      body?.();
      openModuleTitles.pop();
    }
    const position = { file: titleAsFileName(title), line: count, column: 1 };
    callFrom(position, register, name, functionName === 'describe' ? moduleBody : body);
  };
}

/**
 * Escapes the slashes in the names of a test's full title, so that the title can serve as the name of a file.
 * Node normalises that name as a path, so a `/../` in a test's name would drop part of the title.
 *
 * For example, `/app/a.test.js > 1/2` becomes `/app/a.test.js > 1%2F2`.
 * @param {string} title
 * @returns {string}
 */
function titleAsFileName(title) {
  const slashAfterFirstArrow = /(?<= > .*)[/\\]/gs;
  return title.replace(slashAfterFirstArrow, encodeURIComponent);
}

module.exports = { callFrom, withOwnCallSites };
