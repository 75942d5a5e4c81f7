'use strict';

// Registers a file's results with the user's test runner.

const { UNNAMED } = require('../request/origins.js');

/** @import { TrueOptions } from '../../index' */
/** @import { Frame, ModuleReport, TestReport } from '../types' */
/** @typedef {(message: string) => Error} CreateError */
/** @typedef {(name: string, body?: () => void) => void} Register */
/** @typedef {Record<'describe' | 'it', TrueOptions['it'] & { skip?: Register, todo?: Register }>} Runner */

/**
 * Vitest calls the bodies after `runSass` has returned, so they use only data that they own.
 * @param {Runner} runner
 * @param {ModuleReport[]} modules
 * @param {CreateError} createError
 */
function registerModules(runner, modules, createError) {
  /** @type {number[][]} */
  const children = modules.map(() => []);
  /** @type {number[]} */
  const roots = [];
  modules.forEach(({ parent }, index) => (parent === null ? roots : children[parent]).push(index));
  /** @param {number} index */
  const register = (index) => {
    const { name, isSkipped, tests } = modules[index];
    const body = () => {
      // sass-true, too, registers nested modules before tests.
      children[index].forEach(register);
      tests.forEach((test) => registerTest(runner, test, createError));
    };
    if (isSkipped && runner.describe.skip) runner.describe.skip(name, body);
    else runner.describe(name, body);
  };
  roots.forEach(register);
}

/**
 * No test function takes a parameter, which Mocha would read as a `done` callback.
 * @param {Runner} runner
 * @param {TestReport} test
 * @param {CreateError} createError
 */
function registerTest(runner, { name, status, message = '', frames = [] }, createError) {
  const fail = () => {
    throw pointAtSass(createError(message), frames);
  };
  if (status === 'pass') runner.it(name, () => {});
  else if (status === 'fail') runner.it(name, fail);
  else if (status === 'todo' && runner.it.todo) runner.it.todo(name);
  else if (runner.it.skip) runner.it.skip(name, () => {});
  // With no way to skip, a test is left out. Registering it would count it as passed.
}

/**
 * A runner takes its code frame from the top of the stack.
 * @param {Error & { code?: string }} error
 * @param {Frame[]} frames
 */
function pointAtSass(error, frames) {
  const places = frames.filter(({ origin }) => origin !== UNNAMED);
  const lines = places.map(({ origin, line, column }) => `\n    at ${origin}:${line}:${column}`);
  if (lines.length > 0)
    error.stack = `${error.name}${error.code ? ` [${error.code}]` : ''}: ${error.message}${lines.join('')}`;
  return error;
}

module.exports = { pointAtSass, registerModules };
