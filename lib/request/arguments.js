'use strict';

// Checks what callers pass, and says what is wrong with it.

const { builtIn } = require('../native/node.js');

const SYNTAXES = ['scss', 'indented', 'css'];
const DEFAULT_CONTEXT_LINES = 10;
const LARGEST_COUNT = 2 ** 31 - 1;

/**
 * @param {string} name
 * @param {string} wanted
 * @param {unknown} value
 */
function wrongArgument(name, wanted, value) {
  const shown = builtIn('util').inspect(value, { depth: 0, maxStringLength: 80 });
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

/**
 * @param {string} name
 * @param {unknown} list
 * @returns {any[]} A copy.
 */
function checkList(name, list) {
  if (list === undefined || list === null) return [];
  if (!Array.isArray(list)) throw wrongArgument(`\`${name}\``, 'an array', list);
  return [...list];
}

/**
 * @param {string} name
 * @param {string | undefined} value
 * @param {string[]} choices The first is the default.
 */
function checkChoice(name, value, choices) {
  const choice = value ?? choices[0];
  if (!choices.includes(choice)) throw wrongArgument(`\`${name}\``, `'${choices.join("' or '")}'`, value);
  return choice;
}

const isUpdating = () => !['', '0', 'false'].includes(process.env.SASS_TRUE_UPDATE ?? '');

module.exports = {
  isUpdating,
  SYNTAXES,
  checkChoice,
  checkList,
  DEFAULT_CONTEXT_LINES,
  wrongArgument,
  checkString,
  checkCount,
  checkContextLines,
};
