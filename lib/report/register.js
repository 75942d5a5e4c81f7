'use strict';

// Registers a file's results with the user's test runner.

const { core } = require('../native/core.js');
const { isUpdating } = require('../request/arguments.js');
const { UNNAMED } = require('../request/origins.js');
const { callFrom } = require('./call-sites.js');

/** @import { TrueOptions } from '../../index' */
/** @import { Declared, FilePosition, Frame, ModuleReport, TestReport } from '../types' */
/** @typedef {(message: string) => Error} CreateError */
/** @typedef {(test: TestReport) => TestReport} Mend Has the last word on a failed test, when its runner calls it. */
/** @typedef {(name: string, body?: () => void, timeout?: number) => void} Register */
/**
 * `places` says which of a test's places the runner wants, if any. `nowhere` is for one that must have a place.
 * @typedef {Record<'describe' | 'it', TrueOptions['it'] & { skip?: Register, todo?: Register }> & { places?: keyof Declared, nowhere?: FilePosition }} Runner
 */

const UPDATE_HINT = 'If the change is intended, run the tests again with SASS_TRUE_UPDATE=1.';

/** @type {(runner: Runner, declared: Declared | null | undefined, owner: any, method: string, ...args: Parameters<Register>) => void} */
const call = ({ places, nowhere }, declared, owner, method, ...args) =>
  places ? callFrom(declared?.[places] ?? nowhere, owner[method], ...args) : owner[method](...args);

/**
 * Vitest calls the bodies after `runSass` has returned, so they use only data that they own.
 * @param {Runner} runner
 * @param {ModuleReport[]} modules
 * @param {CreateError} createError
 * @param {Mend} [mend]
 */
function registerModules(runner, modules, createError, mend) {
  /** @type {number[][]} */
  const children = modules.map(() => []);
  /** @type {number[]} */
  const roots = [];
  modules.forEach(({ parent }, index) => (parent === null ? roots : children[parent]).push(index));
  /** @param {number} index */
  const register = (index) => {
    const { name, isSkipped, declared, tests } = modules[index];
    const body = () => {
      // sass-true, too, registers nested modules before tests.
      children[index].forEach(register);
      tests.forEach((test) => registerTest(runner, test, createError, mend));
    };
    if (isSkipped && runner.describe.skip) call(runner, declared, runner.describe, 'skip', name, body);
    else call(runner, declared, runner, 'describe', name, body);
  };
  roots.forEach(register);
}

/**
 * No test function takes a parameter, which Mocha would read as a `done` callback.
 * @param {Runner} runner
 * @param {TestReport} test
 * @param {CreateError} createError
 * @param {Mend} [mend]
 */
function registerTest(runner, test, createError, mend) {
  const { name, status, declared } = test;
  /** @this {{ timeout?: unknown } | undefined} */
  function fail() {
    // An update may take long. This is Mocha's way to say so, and the third argument that of Vitest.
    if (isUpdating() && typeof this?.timeout === 'function') this.timeout(0);
    const { status, message = '', frames = [] } = mend?.(test) ?? test;
    if (status !== 'pass') throw pointAtSass(createError(message), frames);
  }
  if (status === 'pass') call(runner, declared, runner, 'it', name, () => {});
  else if (status === 'fail') call(runner, declared, runner, 'it', name, fail, ...(isUpdating() ? [0] : []));
  else if (status === 'todo' && runner.it.todo) call(runner, declared, runner.it, 'todo', name);
  else if (runner.it.skip) call(runner, declared, runner.it, 'skip', name, () => {});
  // With no way to skip, a test is left out. Registering it would count it as passed.
}

/** Once in a process. @type {Mend} */
const withUpdateHint = (test) =>
  test.isUpdatable && core.isNews(UPDATE_HINT)
    ? { ...test, message: `${test.message}\n\n${UPDATE_HINT}` }
    : test;

/**
 * A runner takes its code frame from the top of the stack.
 * @param {Error & { code?: string }} error
 * @param {Frame[]} frames
 */
function pointAtSass(error, frames) {
  const places = frames.filter(({ origin }) => origin !== UNNAMED);
  const lines = places.map(({ origin, line, column }) => {
    const place = `${origin}:${line}:${column}`;
    // Without a name before it, a reader takes a bracket in the path for its start.
    return `\n    at ${origin.includes('(') ? `sass (${place})` : place}`;
  });
  if (lines.length > 0)
    error.stack = `${error.name}${error.code ? ` [${error.code}]` : ''}: ${error.message}${lines.join('')}`;
  return error;
}

/** @type {(written: string, tests: { declared?: unknown }[]) => string} */
const noTestAt = (written, tests) =>
  `No test is at ${written}.${tests.length > 0 && !tests.some((it) => it.declared) ? " grass, and True's own library, give no lines." : ''}`;

module.exports = { noTestAt, pointAtSass, registerModules, withUpdateHint };
