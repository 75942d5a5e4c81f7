'use strict';

// Spreads a long list of asynchronous calls, such as compiles, over the machine's cores.

const { availableParallelism } = require('node:os');

/**
 * Calls the asynchronous function `work` for each item, like `Promise.all(items.map(work))`, but with only as
 * many calls under way at once as there are cores. Once a call rejects, no more are started.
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

  /**
   * Takes the next item that nobody has started, awaits `work` on it and stores the result, until no item is
   * left or one has failed. One such loop runs for each core, and they share `nextIndex` and `hasFailed`.
   */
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
      // Let timers fire, such as the progress line's. A compiler that runs in this process would block them.
      await new Promise(setImmediate);
    }
  }

  await Promise.all(Array.from({ length: availableParallelism() }, workThroughItems));
  return results;
}

module.exports = { onAllCores };
