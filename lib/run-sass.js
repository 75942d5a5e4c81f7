'use strict';

// Runs a test file and registers its results with the user's test runner.

const { addon, wantsColour, worker } = require('./native.js');

// The worker starts up while the rest of the JavaScript loads.
addon.warmUp(worker);

const { checkContextLines, wrongArgument } = require('./arguments.js');
const { settle } = require('./diagnostics.js');
const { checkChoice } = require('./job.js');
const { UNNAMED } = require('./origins.js');
const { runSuite } = require('./suite.js');

/** @import { TrueOptions } from '../index' */
/** @import { ModuleReport, TestReport } from './types' */
/** @typedef {(name: string, body?: () => void) => void} Register */
/** @typedef {Record<'describe' | 'it', TrueOptions['it'] & { skip?: Register, todo?: Register }>} Runner */

/**
 * @param {TrueOptions} trueOptions
 * @param {string} src
 * @param {any} [sassOptions]
 */
function runSass(trueOptions, src, sassOptions) {
  checkArguments(trueOptions, src, sassOptions);
  const { contextLines, ...options } = sassOptions ?? {};
  options.sass = trueOptions.sass;
  options.timeout = trueOptions.timeout ?? options.timeout;
  const isString = checkChoice('sourceType', trueOptions.sourceType, ['path', 'string']) === 'string';
  const report = runSuite(isString ? { source: src } : { path: src }, options, {
    contextLines: checkContextLines(trueOptions.contextLines ?? contextLines),
    colour: wantsColour(),
  });
  settle(report, options.logger);
  registerModules(trueOptions, report.modules);
}

/**
 * @param {any} trueOptions
 * @param {any} src
 * @param {any} sassOptions
 */
function checkArguments(trueOptions, src, sassOptions) {
  if (typeof src === 'object' && (src?.describe || trueOptions?.file || trueOptions?.data)) {
    throw new TypeError(
      'The arguments provided to `runSass` do not match the new API introduced in True v7: they are in the order of True 6. ' +
        'Call `runSass({ describe, it }, path, sassOptions)`, and rename `includePaths` to `loadPaths`.',
    );
  }
  for (const name of ['describe', 'it']) {
    if (typeof trueOptions?.[name] !== 'function') {
      throw wrongArgument(`\`${name}\` in the first argument of runSass`, 'a function', trueOptions?.[name]);
    }
  }
  if (sassOptions?.style === 'compressed') {
    throw new Error(
      '`style: "compressed"` drops the comments that hold the test results. Remove it, to get the default `expanded` style.',
    );
  }
}

/**
 * Vitest calls the bodies after `runSass` has returned, so they use only data that they own.
 * @param {Runner} runner
 * @param {ModuleReport[]} modules
 */
function registerModules(runner, modules) {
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
      tests.forEach((test) => registerTest(runner, test));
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
 */
function registerTest(runner, test) {
  const { name, status } = test;
  if (status === 'pass') runner.it(name, () => {});
  else if (status === 'fail') runner.it(name, () => fail(test));
  else if (status === 'todo' && runner.it.todo) runner.it.todo(name);
  else if (runner.it.skip) runner.it.skip(name, () => {});
  // With no way to skip, a test is left out. Registering it would count it as passed.
}

/** @param {TestReport} test */
function fail({ message = '', frames = [] }) {
  const { AssertionError } = require('node:assert');
  const error = new AssertionError({ message, operator: 'fail' });
  const places = frames.filter(({ origin }) => origin !== UNNAMED);
  if (places.length > 0) {
    const lines = places.map(({ origin, line, column }) => `\n    at ${origin}:${line}:${column}`);
    error.stack = `AssertionError [ERR_ASSERTION]: ${message}${lines.join('')}`;
  }
  throw error;
}

module.exports = { runSass };
