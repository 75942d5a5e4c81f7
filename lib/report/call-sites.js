'use strict';

// A runner takes a test's place from the stack of the call that registers it. So each is registered from code that
// says that it stands where the Sass does.

const { builtIn } = require('../native/node.js');

/** @import { FilePosition } from '../types' */
/** @import { Register, Runner } from './register.js' */

/** @type {(place: FilePosition | null | undefined, register: Register, ...args: Parameters<Register>) => void} */
function callFrom(place, register, ...args) {
  // V8 calls a getter from a frame with no line, which is better than a line of ours.
  const get = register.bind(null, ...args);
  if (!place) return void Object.values(Object.defineProperty({}, 'it', { enumerable: true, get }));
  const where = { filename: place.file, lineOffset: place.line - 2 };
  // With a name, the frame has brackets round its path, which may hold some too.
  const code = `(function sass() {\n${' '.repeat(place.column - 1)}register(...args); })();`;
  builtIn('vm').compileFunction(code, ['register', 'args'], where)(register, args);
}

/** @type {string[]} */
const openModules = [];
/** @type {Map<string, number>} */
const uses = new Map();

/** @type {(register: Register, opens: boolean) => Register} */
const fromOwnPlace = (register, opens) => (name, body) => {
  const title = `${openModules.at(-1) ?? process.argv[1]} > ${name}`;
  const line = (uses.get(title) ?? 0) + 1;
  uses.set(title, line);
  const inside = () => {
    openModules.push(line > 1 ? `${title} (${line})` : title);
    body?.();
    openModules.pop();
  };
  // Node reads the place as a path, so the name must hold no `..`.
  const file = title.replace(/(?<= > .*)[/\\]/gs, encodeURIComponent);
  callFrom({ file, line, column: 1 }, register, name, opens ? inside : body);
};

/**
 * `node --test --test-rerun-failures` knows a test by its place, and replays one that has passed. Tests can share a
 * line, so there each gets a place of its own, named after the test.
 * @type {(runner: Runner) => Runner}
 */
function withOwnCallSites(runner) {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''];
  if (!flags.some((flag) => flag.includes('--test-rerun-failures'))) return runner;
  /** @type {(register: any, opens: boolean) => any} */
  const wrapped = (register, opens) =>
    Object.assign(fromOwnPlace(register.bind(runner), opens), {
      skip: register.skip && fromOwnPlace(register.skip.bind(runner), opens),
      todo: register.todo && fromOwnPlace(register.todo.bind(runner), opens),
    });
  return { describe: wrapped(runner.describe, true), it: wrapped(runner.it, false) };
}

module.exports = { callFrom, withOwnCallSites };
