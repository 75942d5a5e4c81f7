'use strict';

/**
 * Returns a function that calls `load` the first time, and from then on gives the same result.
 * We use it for modules that load on first use. A second `require` would not do, because Jest's stops working when
 * the test file ends, and a compile may outlive that.
 * @template T
 * @param {() => T} load
 */
exports.once = function once(load) {
  /** @type {T | undefined} */
  let loaded;
  return () => (loaded ??= load());
};
