'use strict';

// Registers a file's results with the user's test runner.

const { UNNAMED } = require('../request/origins.js');
const { callFrom } = require('./call-sites.js');

/** @import { TrueOptions } from '../../index' */
/** @import { Declared, FilePosition, Frame, ModuleReport, TestReport } from '../types' */
/** @typedef {(message: string) => Error} CreateError */
/** @typedef {(name: string, body?: () => void) => void} Register */
/**
 * `places` says which of a test's places the runner wants, if any. `nowhere` is for one that must have a place.
 * @typedef {Record<'describe' | 'it', TrueOptions['it'] & { skip?: Register, todo?: Register }> & { places?: keyof Declared, nowhere?: FilePosition }} Runner
 */

/** @type {(runner: Runner, declared: Declared | null | undefined, owner: any, method: string, ...args: Parameters<Register>) => void} */
const call = ({ places, nowhere }, declared, owner, method, ...args) =>
  places ? callFrom(declared?.[places] ?? nowhere, owner[method], ...args) : owner[method](...args);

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
    const { name, isSkipped, declared, tests } = modules[index];
    const body = () => {
      // sass-true, too, registers nested modules before tests.
      children[index].forEach(register);
      tests.forEach((test) => registerTest(runner, test, createError));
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
 */
function registerTest(runner, { name, status, declared, message = '', frames = [] }, createError) {
  const fail = () => {
    throw pointAtSass(createError(message), frames);
  };
  if (status === 'pass') call(runner, declared, runner, 'it', name, () => {});
  else if (status === 'fail') call(runner, declared, runner, 'it', name, fail);
  else if (status === 'todo' && runner.it.todo) call(runner, declared, runner.it, 'todo', name);
  else if (runner.it.skip) call(runner, declared, runner.it, 'skip', name, () => {});
  // With no way to skip, a test is left out. Registering it would count it as passed.
}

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

module.exports = { noTestAt, pointAtSass, registerModules };
