'use strict';

// The public functions that work on CSS text and compile nothing. Each checks its arguments and asks the Rust core.

const { checkContextLines, checkString, wrongArgument } = require('../request/arguments.js');
const { core, parseResults, wantsColour } = require('../native/core.js');

/** @import { Assertion, Module } from '../../index' */
/** @import { CssVerdict } from '../types' */

/**
 * Reads the test results out of the CSS that a True library wrote, in the shape that sass-true gives them.
 * @param {string} rawCss
 * @param {number} [contextLines] How many lines of CSS an error about malformed output shows.
 * @returns {Module[]}
 */
function parse(rawCss, contextLines) {
  const checkedContextLines = checkContextLines(contextLines);
  checkString('The CSS', rawCss);
  return parseResults(rawCss, checkedContextLines);
}

/**
 * Returns the message that sass-true gives for a failed assertion.
 * @param {Assertion} assertion One from `parse`, or one that the user has built. Its fields need not be strings.
 * @returns {string}
 */
function formatFailureMessage(assertion) {
  if (typeof assertion !== 'object' || assertion === null)
    throw wrongArgument('The assertion', 'an object', assertion);
  const failed = {
    description: String(assertion.description),
    kind: assertion.assertionType?.toString(),
    output: assertion.output?.toString(),
    expected: assertion.expected?.toString(),
    details: assertion.details?.toString(),
  };
  return core.formatFailure(failed, wantsColour());
}

/**
 * Judges whether two pieces of CSS are the same, layout aside.
 * @param {string} actual
 * @param {string} expected
 * @returns {CssVerdict}
 */
function judgeEquals(actual, expected) {
  checkBothAreStrings(actual, expected);
  return core.cssEquals(actual, expected, wantsColour());
}

/**
 * Judges whether `actual` has each declaration of `expected`, under the same selectors and at-rules.
 * @param {string} actual
 * @param {string} expected
 * @returns {CssVerdict}
 */
function judgeContains(actual, expected) {
  checkBothAreStrings(actual, expected);
  return core.cssContains(actual, expected, wantsColour());
}

/**
 * Throws a `TypeError` unless both sides of a comparison are strings.
 * @param {unknown} actual
 * @param {unknown} expected
 */
function checkBothAreStrings(actual, expected) {
  checkString('The actual CSS', actual);
  checkString('The expected CSS', expected);
}

module.exports = { parse, formatFailureMessage, judgeEquals, judgeContains };
