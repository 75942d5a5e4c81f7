'use strict';

const DEFAULT_CONTEXT_LINES = 10;
const LARGEST_COUNT = 2 ** 31 - 1;

/**
 * @param {string} name
 * @param {string} wanted
 * @param {unknown} value
 */
function wrongArgument(name, wanted, value) {
  const shown = require('node:util').inspect(value, { depth: 0, maxStringLength: 80 });
  return new TypeError(`${name} must be ${wanted}, not ${shown}.`);
}

/**
 * @param {string} name
 * @param {unknown} value
 */
function checkString(name, value) {
  if (typeof value !== 'string') throw wrongArgument(name, 'a string', value);
  return value;
}

/**
 * A whole number of at least `least` that the addon and timers can hold. `Infinity` is allowed.
 * @param {string} name
 * @param {unknown} value
 * @param {number} least
 */
function checkCount(name, value, least) {
  if (typeof value !== 'number' || !(value >= least))
    throw wrongArgument(name, `a number of at least ${least}`, value);
  return Math.min(Math.ceil(value), LARGEST_COUNT);
}

/** @param {unknown} value */
const checkContextLines = (value) => checkCount('`contextLines`', value ?? DEFAULT_CONTEXT_LINES, 0);

module.exports = { DEFAULT_CONTEXT_LINES, wrongArgument, checkString, checkCount, checkContextLines };
