'use strict';

// The `describe` and `it` of whichever runner has loaded a Sass file through `register.js`.

const { withOwnCallSites } = require('../report/call-sites.js');

/** @import { Runner } from '../report/register.js' */

const scope = /** @type {Record<string, any>} */ (globalThis);

/** @returns {Runner} */
function currentRunner() {
  if (scope.jasmine) return forJasmine();
  // Mocha's `tdd` interface has the other two names.
  const [describe, it] = [scope.describe ?? scope.suite, scope.it ?? scope.test];
  return describe && it ? { describe, it } : forNode(require('node:test'));
}

/** @type {(test: Runner) => Runner} */
const forNode = ({ describe, it }) => withOwnCallSites({ describe, it, places: 'at' });

/**
 * The names that are taken in each open module, the outermost first.
 * @type {Map<string, number>[]}
 */
const taken = [new Map()];

/**
 * Jasmine refuses a repeated name and an empty module, and wants an expectation in each test.
 * @returns {Runner}
 */
function forJasmine() {
  /** @param {string} name */
  function unique(name) {
    const names = taken[taken.length - 1];
    const count = (names.get(name) ?? 0) + 1;
    names.set(name, count);
    return count === 1 ? name : `${name} (${count})`;
  }
  /** @type {(name: string, body: () => void) => void} */
  const describe = (name, body) =>
    scope.describe(unique(name), () => {
      taken.push(new Map());
      body();
      if (taken.pop()?.size === 0) scope.xit('(no tests)');
    });
  /** @type {typeof describe} */
  const it = (name, body) => scope.it(unique(name), () => scope.expect(body()).nothing());
  return {
    describe,
    it: Object.assign(it, { skip: (/** @type {string} */ name) => scope.xit(unique(name)) }),
  };
}

module.exports = { currentRunner };
