'use strict';

// Checks the arguments and options that users pass to our functions, and says what is wrong with them.

const { builtIn } = require('../native/node.js');

/** The values of Sass's option `syntax`. The first is the default. */
const SYNTAXES = ['scss', 'indented', 'css'];
const DEFAULT_CONTEXT_LINES = 10;
/** The largest number that both the addon and Node's timers can hold. */
const LARGEST_COUNT = 2 ** 31 - 1;

/**
 * Returns the error for a wrong argument, which reads "<name> must be <wanted>, not <value>."
 * @param {string} name How the message refers to the argument.
 * @param {string} wanted What it should have been, such as "a string".
 * @param {unknown} value What it was.
 * @returns {TypeError}
 */
function wrongArgument(name, wanted, value) {
  const shown = builtIn('util').inspect(value, { depth: 0, maxStringLength: 80 });
  return new TypeError(`${name} must be ${wanted}, not ${shown}.`);
}

/**
 * Returns the value if it is a string, and otherwise throws.
 * @param {string} name How the error's message refers to the argument.
 * @param {unknown} value
 * @returns {string}
 */
function checkString(name, value) {
  if (typeof value !== 'string') throw wrongArgument(name, 'a string', value);
  return value;
}

/**
 * Returns a number as a whole one that the addon can hold, and throws unless it is at least `least`.
 * A fraction is rounded up, and a huge number or `Infinity` is cut down.
 * @param {string} name How the error's message refers to the argument.
 * @param {unknown} value
 * @param {number} least The smallest value that is allowed.
 * @returns {number}
 */
function checkCount(name, value, least) {
  if (typeof value !== 'number' || Number.isNaN(value) || value < least)
    throw wrongArgument(name, `a number of at least ${least}`, value);
  return Math.min(Math.ceil(value), LARGEST_COUNT);
}

/**
 * Checks the option `contextLines`, and returns it or its default.
 * @param {unknown} value
 * @returns {number}
 */
function checkContextLines(value) {
  return checkCount('`contextLines`', value ?? DEFAULT_CONTEXT_LINES, 0);
}

/**
 * Returns a copy of an option that is an array, or an empty array if it is not set. Throws for anything else.
 * @param {string} name The option's name.
 * @param {unknown} list
 * @returns {any[]}
 */
function checkList(name, list) {
  if (list === undefined || list === null) return [];
  if (!Array.isArray(list)) throw wrongArgument(`\`${name}\``, 'an array', list);
  return [...list];
}

/**
 * Returns an option that has to be one of a few words, or its default. Throws for any other value.
 * @param {string} name The option's name.
 * @param {string | undefined} value
 * @param {string[]} choices The words that are allowed. The first is the default.
 * @returns {string}
 */
function checkChoice(name, value, choices) {
  const choice = value ?? choices[0];
  if (!choices.includes(choice)) throw wrongArgument(`\`${name}\``, `'${choices.join("' or '")}'`, value);
  return choice;
}

/**
 * Returns whether `SASS_TRUE_UPDATE` asks for failing expectations to be rewritten.
 * @returns {boolean}
 */
function isUpdating() {
  return !['', '0', 'false'].includes(process.env.SASS_TRUE_UPDATE ?? '');
}

module.exports = {
  DEFAULT_CONTEXT_LINES,
  SYNTAXES,
  checkChoice,
  checkContextLines,
  checkCount,
  checkList,
  checkString,
  isUpdating,
  wrongArgument,
};
