'use strict';

// Spreads a long list of asynchronous calls, such as compiles, over the machine's cores.

const { availableParallelism } = require('node:os');

/**
 * Calls `work` for each item, with as many calls under way at once as there are cores.
 * Once a call rejects, no more are started.
 * @template Item, Result
 * @param {Item[]} items
 * @param {(item: Item, index: number) => Promise<Result>} work
 * @returns {Promise<Result[]>} The results, in the order of `items`.
 */
async function onAllCores(items, work) {
  /** @type {Result[]} */
  const results = [];
  let nextIndex = 0;
  let hasFailed = false;

  /** Takes one item after another, until none is left. */
  async function workThroughItems() {
    while (nextIndex < items.length && !hasFailed) {
      const index = nextIndex;
      nextIndex += 1;
      try {
        results[index] = await work(items[index], index);
      } catch (error) {
        hasFailed = true;
        throw error;
      }
      // A compiler that runs in this Node never yields, and timers such as the progress line's would starve.
      await new Promise(setImmediate);
    }
  }

  await Promise.all(Array.from({ length: availableParallelism() }, workThroughItems));
  return results;
}

module.exports = { onAllCores };
