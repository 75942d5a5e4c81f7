'use strict';

// Adds the chained matchers, such as `toCompile.toCSS`, to Jest's `expect`.

/** @import { MatcherSet } from './index.js' */

/**
 * Returns a stand-in for Jest's `expect`, with all its properties, on which the Sass matchers can be chained.
 * Jest builds a fresh object of matchers for each call of `expect()`, so we wrap ours on each of those.
 * @param {Function} expect
 * @param {MatcherSet} sassMatchers
 * @returns {Function}
 */
function withChains(expect, sassMatchers) {
  return new Proxy(expect, {
    apply(target, self, args) {
      const expectation = Reflect.apply(target, self, args);
      // There are six objects of matchers: `expect(x)`, its `.resolves` and `.rejects`, and the `.not` of each.
      for (const positive of [expectation, expectation.resolves, expectation.rejects]) {
        for (const matchers of [positive, positive.not]) {
          matchers.toCompile = sassMatchers.wrap('toCompile', matchers.toCompile);
          matchers.toFailToCompile = sassMatchers.wrap('toFailToCompile', matchers.toFailToCompile);
        }
      }
      return expectation;
    },
  });
}

module.exports = { withChains };
