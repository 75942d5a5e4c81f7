'use strict';

// Defines what each Sass matcher for Jest and Vitest, such as `toCSS`, asks of a compile.
//
// Most functions here check a matcher's arguments and return a "judge". That is a function which is later given the
// compile's report, and returns `{ pass, message }`. As in Jest, `pass` ignores `.not`, and the message is shown only
// if the assertion fails. So a result with `pass: true` has the message for a failure under `.not`.

const { judgeContains, judgeEquals } = require('../api/css.js');
const { core } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { warningsOf } = require('../report/diagnostics.js');
const { checkString, wrongArgument } = require('../request/arguments.js');
const { neverRaises } = require('../request/deprecations.js');

/** @import { CssVerdict, Warning } from '../../index' */
/** @import { CompileReport, Request } from '../types' */

/**
 * The message that a user expects: a part of it, a regular expression, or `undefined` for any message.
 * @typedef {string | RegExp | undefined} Pattern
 */

/**
 * Decides whether a compile is as a matcher expects. As in Jest, `pass` ignores `.not`, which the runner applies.
 * `isNot` only serves to word the message.
 * @typedef {(report: CompileReport, context: { isNot: boolean, request: Request }) => CssVerdict} Judge
 */

const { isRegExp } = builtIn('util').types;

/** Matches the last sentence of a deprecation warning in the style of GOV.UK Frontend, and captures its key. */
const GOVUK_KEY = /To silence this warning, update \$[\w-]+-suppressed-warnings with key: "([^"]*)"\s*$/;
/** How many lines of unexpected CSS a message shows. */
const MAX_CSS_LINES = 20;

/**
 * Judges a plain `toCompile`, which passes if the Sass compiles.
 * @param {CompileReport} report
 * @returns {CssVerdict}
 */
function judgeCompiles({ error }) {
  if (error)
    return { pass: false, message: `Expected the Sass to compile, but it failed:\n\n${error.message}` };
  return { pass: true, message: 'Expected the Sass not to compile, but it did.' };
}

/**
 * Returns the judge for `toFailToCompile`, which passes if the Sass raises an error that matches the pattern.
 * @param {Pattern} pattern
 * @returns {Judge}
 */
function toFailToCompile(pattern) {
  const matches = predicateFor(pattern);
  return ({ error }, { isNot }) => {
    // We search `error.text`, the bare words of the error. `error.message` also quotes the Sass source.
    const pass = error !== null && matches(error.text);
    const expected = `${isNot ? 'no' : 'an'} error${describePattern(pattern)}`;
    const actual = error ? `got:\n\n${error.message}` : 'the Sass compiled.';
    return { pass, message: `Expected ${expected}, but ${actual}` };
  };
}

/**
 * Returns the judge for `toCSS`, which passes if the whole output equals the expected CSS, layout aside.
 * @param {string} expectedCss
 * @returns {Judge}
 */
function toCSS(expectedCss) {
  checkString('The expected CSS', expectedCss);
  return (report) => judgeEquals(report.css, expectedCss);
}

/**
 * Returns the judge for `toCSSContaining`, which passes if the output has each of the expected declarations.
 * Throws if the expected CSS holds nothing, since the matcher could then never fail.
 * @param {string} expectedCss
 * @returns {Judge}
 */
function toCSSContaining(expectedCss) {
  // A trial against an empty output is enough to learn whether the expectation holds anything.
  const { expectsNothing } = judgeContains('', expectedCss);
  if (expectsNothing) {
    throw new TypeError(
      'toCSSContaining() was given CSS that holds nothing, which every output contains. Use toNoCSS() for no output.',
    );
  }
  return (report) => judgeContains(report.css, expectedCss);
}

/**
 * Returns the judge for `toNoCSS`, which passes if the output is empty.
 * @returns {Judge}
 */
function toNoCSS() {
  return ({ css }) => {
    if (css.trim() === '') return { pass: true, message: 'Expected CSS, but there was none.' };
    return { pass: false, message: `Expected no CSS, but got:\n\n${core.firstLines(css, MAX_CSS_LINES)}` };
  };
}

/**
 * Returns the judge for `withWarning`, which passes if some warning matches the pattern.
 * @param {Pattern} pattern
 * @returns {Judge}
 */
function withWarning(pattern) {
  const matches = predicateFor(pattern);
  return (report, { isNot }) => {
    const warnings = warningsOf(report);
    const expected = `${isNot ? 'no' : 'a'} warning${describePattern(pattern)}`;
    return {
      pass: warnings.some((warning) => matches(warning.message)),
      message: warningsMessage(expected, warnings),
    };
  };
}

/**
 * Returns the judge for `withDeprecationWarning`, which passes if some warning has the key and matches the pattern.
 * The judge throws if the engine never raises that deprecation, since `.not` would then pass for the wrong reason.
 * @param {string} key The id of a Sass deprecation, or the key of a warning in the style of GOV.UK Frontend.
 * @param {Pattern} pattern
 * @returns {Judge}
 */
function withDeprecationWarning(key, pattern) {
  checkString('The deprecation key', key);
  const matches = predicateFor(pattern);
  return (report, { isNot, request }) => {
    const { engine } = report;
    // The engine is the Sass compiler. `future` lists the coming deprecations that the user has opted into.
    if (neverRaises(engine, key, request.deprecations.future)) {
      const engineName = engine.version ? engine.label : engine.name;
      throw new Error(
        `The engine, ${engineName}, never raises Sass's "${key}" deprecation, so it cannot judge this. Use a Dart Sass that has it.`,
      );
    }
    const warnings = warningsOf(report);
    const expected = `${isNot ? 'no' : 'a'} deprecation warning with the key "${key}"${describePattern(pattern)}`;
    return {
      pass: warnings.some((warning) => hasKey(warning, key) && matches(warning.message)),
      message: warningsMessage(expected, warnings),
    };
  };
}

/**
 * Returns the judge for `withoutWarnings`, which passes if the compile raised no warning of any kind.
 * @returns {Judge}
 */
function withoutWarnings() {
  return (report, { isNot }) => {
    const warnings = warningsOf(report);
    const expected = isNot ? 'a warning' : 'no warning';
    return { pass: warnings.length === 0, message: warningsMessage(expected, warnings) };
  };
}

/**
 * Returns whether a warning has a deprecation key: as its Sass id, or at its end in the style of GOV.UK Frontend.
 * @param {Warning} warning
 * @param {string} key
 * @returns {boolean}
 */
function hasKey({ id, message }, key) {
  const govukKey = GOVUK_KEY.exec(message)?.[1];
  return id === key || govukKey === key;
}

/**
 * Returns the failure message of a matcher for warnings: what it expected, and then a list of all warnings.
 * @param {string} expected Such as `a warning matching "old"`.
 * @param {Warning[]} warnings
 * @returns {string}
 */
function warningsMessage(expected, warnings) {
  if (warnings.length === 0) return `Expected ${expected}.\n\nNo warnings were raised.`;
  const items = warnings.map(({ id, message }) => {
    // A warning may have an id, such as that of a Sass deprecation.
    const label = id ? `[${id}] ` : '';
    return `  - ${label}${message.replaceAll('\n', '\n    ')}`;
  });
  // `printable` spells out control characters, so that a warning cannot garble the terminal.
  return `Expected ${expected}.\n\nWarnings seen:\n${core.printable(items.join('\n'))}`;
}

/**
 * Returns a function that tells whether a message matches the user's pattern. Throws if that is no `Pattern`.
 * @param {unknown} pattern A part of the message, a regular expression, or `undefined` for any message.
 * @returns {(message: string) => boolean}
 */
function predicateFor(pattern) {
  if (pattern === undefined) return () => true;
  if (typeof pattern === 'string') return (message) => message.includes(pattern);
  // Unlike `test`, `search` ignores the `lastIndex` that a global expression keeps between uses.
  if (isRegExp(pattern)) return (message) => message.search(pattern) >= 0;
  throw wrongArgument('The expected message', 'a string or a regular expression', pattern);
}

/**
 * Returns the words for a pattern in a failure message, such as ` matching "old"`, or nothing if there is no pattern.
 * @param {Pattern} pattern
 * @returns {string}
 */
function describePattern(pattern) {
  if (pattern === undefined) return '';
  return isRegExp(pattern) ? ` matching ${pattern}` : ` matching "${pattern}"`;
}

/**
 * The matchers that can follow `toCompile.`. Their judges see only compiles that have succeeded.
 * @type {Record<string, (...args: any[]) => Judge>}
 */
const CHAINED_MATCHERS = {
  toCSS,
  toCSSContaining,
  toNoCSS,
  withWarning,
  withDeprecationWarning,
  withoutWarnings,
};

module.exports = { CHAINED_MATCHERS, judgeCompiles, toFailToCompile };
