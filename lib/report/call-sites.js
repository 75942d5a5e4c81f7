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
  if (!position) {
    // The frame of a built-in function has no line, which is better than a line of ours.
    // So we make the call a getter, and have `Object.values` run it.
    const get = register.bind(null, ...args);
    Object.values(Object.defineProperty({}, 'call', { enumerable: true, get }));
    return;
  }
  // The function has a name so that V8 puts brackets around the frame's path, which may hold brackets too.
  const indent = ' '.repeat(position.column - 1);
  const code = `(function sass() {\n${indent}register(...args); })();`;
  // The call is on the second line of that code.
  const source = { filename: position.file, lineOffset: position.line - 2 };
  const callRegister = builtIn('vm').compileFunction(code, ['register', 'args'], source);
  callRegister(register, args);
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
    const parentTitle = openModuleTitles.at(-1) ?? process.argv[1];
    const title = `${parentTitle} > ${name}`;
    const count = (titleCounts.get(title) ?? 0) + 1;
    titleCounts.set(title, count);

    // While a module's body runs, its title is the parent of whatever that body registers.
    function moduleBody() {
      openModuleTitles.push(count > 1 ? `${title} (${count})` : title);
      body?.();
      openModuleTitles.pop();
    }
    // Node normalises the file as a path, so we escape the slashes in names. A `/../` would drop part of the title.
    const file = title.replace(/(?<= > .*)[/\\]/gs, encodeURIComponent);
    const position = { file, line: count, column: 1 };
    callFrom(position, register, name, functionName === 'describe' ? moduleBody : body);
  };
}

module.exports = { callFrom, withOwnCallSites };
