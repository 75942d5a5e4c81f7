'use strict';

// The functions that work on CSS text and compile nothing.

const { checkContextLines, checkString, wrongArgument } = require('../request/arguments.js');
const { addon, wantsColour } = require('../native/addon.js');

/** @import { Assertion, CssVerdict, Module } from '../../index' */
/** @typedef {CssVerdict & { expectsNothing: boolean }} Verdict */

/**
 * Parses the addon's answer, and remakes its error in the caller's realm.
 * @param {() => string} call
 */
function fromAddon(call) {
  let json;
  try {
    json = call();
  } catch (error) {
    // eslint-disable-next-line preserve-caught-error -- the cause would repeat the message
    throw new Error(/** @type {Error} */ (error).message);
  }
  return JSON.parse(json);
}

/**
 * @param {string} rawCss
 * @param {number} [contextLines]
 * @returns {Module[]}
 */
function parse(rawCss, contextLines) {
  const lines = checkContextLines(contextLines);
  checkString('The CSS', rawCss);
  return fromAddon(() => addon.parse(rawCss, lines));
}

/** @param {Assertion} assertion */
function formatFailureMessage(assertion) {
  if (typeof assertion !== 'object' || assertion === null)
    throw wrongArgument('The assertion', 'an object', assertion);
  const { description, assertionType, output, expected, details } = assertion;
  const [kind, received, wanted, note] = [assertionType, output, expected, details].map((field) =>
    field?.toString(),
  );
  return addon.formatFailure(String(description), kind, received, wanted, note, wantsColour());
}

/**
 * @param {(actual: string, expected: string, colour: boolean) => string} judge
 * @returns {(actual: string, expected: string) => Verdict}
 */
const checked = (judge) => (actual, expected) => {
  checkString('The actual CSS', actual);
  checkString('The expected CSS', expected);
  return fromAddon(() => judge(actual, expected, wantsColour()));
};

const judgeEquals = checked(addon.cssEquals);
const judgeContains = checked(addon.cssContains);

module.exports = { parse, formatFailureMessage, judgeEquals, judgeContains };
