'use strict';

// Finds the `describe` and `it` of the runner that has loaded a Sass file through `register.js`:
// Jasmine, Mocha or `node:test`.

const { withOwnCallSites } = require('../report/call-sites.js');

/** @import { Runner } from '../report/register.js' */

const globals = /** @type {Record<string, any>} */ (globalThis);

/**
 * Returns the `describe` and `it` of the current test runner. Jasmine and Mocha are recognised by their global
 * variables. Without those, the runner is taken to be `node:test`.
 * @returns {Runner}
 */
function currentRunner() {
  if (globals.jasmine) return jasmineRunner();

  // Mocha's `tdd` interface calls them `suite` and `test`.
  const describe = globals.describe ?? globals.suite;
  const it = globals.it ?? globals.test;
  if (describe && it) return { describe, it };

  /** @type {Runner} */
  const nodeTest = require('node:test');
  // `places: 'at'` makes Node report each test at the line of Sass that declares it, even in a partial.
  // `withOwnCallSites` keeps tests apart for `--test-rerun-failures`, which knows a test by its position.
  return withOwnCallSites({ describe: nodeTest.describe, it: nodeTest.it, places: 'at' });
}

/**
 * For each of Jasmine's suites whose body is running, how often each name has been used in it.
 * The first entry is the top level, which all files share.
 * @type {Map<string, number>[]}
 */
const nameCountsBySuite = [new Map()];

/**
 * Returns a `describe` and an `it` that register Sass tests with Jasmine. They meet three rules of Jasmine's
 * that Sass tests need not follow:
 * - Names in a suite must differ, so a repeated name gets a number.
 * - A suite must not be empty, so an empty one gets a skipped test.
 * - Each test must have an expectation, so each gets one that always holds.
 * @returns {Runner}
 */
function jasmineRunner() {
  /**
   * Registers a Jasmine suite under a unique name, and counts the names that `body` uses inside it.
   * If `body` registers nothing, the suite gets a skipped test, since Jasmine refuses an empty one.
   * @type {(name: string, body: () => void) => void}
   */
  function describe(name, body) {
    globals.describe(claimUniqueName(name), () => {
      const namesInside = new Map();
      nameCountsBySuite.push(namesInside);
      body();
      nameCountsBySuite.pop();
      if (namesInside.size === 0) globals.xit('(no tests)');
    });
  }

  /**
   * Registers a Jasmine test under a unique name. `body` throws if the Sass test has failed.
   * @type {(name: string, body: () => void) => void}
   */
  function it(name, body) {
    globals.it(claimUniqueName(name), () => {
      body();
      // Jasmine complains of a test that has no expectation.
      globals.expect().nothing();
    });
  }
  it.skip = (/** @type {string} */ name) => globals.xit(claimUniqueName(name));

  return { describe, it };
}

/**
 * Counts a use of a name in the innermost open suite, and returns it numbered if it is a repeat, as in `adds (2)`.
 * @param {string} name
 * @returns {string}
 */
function claimUniqueName(name) {
  const nameCounts = nameCountsBySuite[nameCountsBySuite.length - 1];
  const count = (nameCounts.get(name) ?? 0) + 1;
  nameCounts.set(name, count);
  return count === 1 ? name : `${name} (${count})`;
}

module.exports = { currentRunner };
