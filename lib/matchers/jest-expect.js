'use strict';

// Jest builds a fresh object of matchers on each `expect()`, so the chains are added to that.

/** @import { createMatchers } from './index.js' */

/**
 * The same `expect`, with all its properties, whose Sass matchers can be chained.
 * @param {Function} expect
 * @param {ReturnType<typeof createMatchers>['chain']} chain
 */
function withChains(expect, chain) {
  return new Proxy(expect, {
    apply(target, self, args) {
      const expectation = Reflect.apply(target, self, args);
      for (const base of [expectation, expectation.resolves, expectation.rejects]) {
        for (const matchers of [base, base.not]) {
          matchers.toCompile = chain('toCompile', matchers.toCompile);
          matchers.toFailToCompile = chain('toFailToCompile', matchers.toFailToCompile);
        }
      }
      return expectation;
    },
  });
}

module.exports = { withChains };
