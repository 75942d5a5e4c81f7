'use strict';

// Runs tasks side by side, in threads that are started as they are needed.

const { once } = require('node:events');
const { availableParallelism } = require('node:os');
const { Worker } = require('node:worker_threads');

/** @import { FileResult, Task } from './types' */

class Pool {
  /** @type {Worker[]} */
  #idle = [];
  #workerData;

  /** @param {{ loadPaths: string[], timeout?: number, colour: boolean }} workerData */
  constructor(workerData) {
    this.#workerData = workerData;
  }

  /**
   * @param {Task[]} tasks
   * @param {() => void} onEach
   * @returns {Promise<FileResult[]>} In the order of `tasks`.
   */
  async run(tasks, onEach) {
    /** @type {FileResult[]} */
    const results = [];
    const queue = tasks.entries();
    const takeTasks = async () => {
      for (const [index, task] of queue) {
        results[index] = await this.#runOne(task);
        onEach();
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, takeTasks));
    return results;
  }

  /**
   * An exception ends its thread, and fails that file alone.
   * @param {Task} task
   * @returns {Promise<FileResult>}
   */
  async #runOne(task) {
    const thread =
      this.#idle.pop() ?? new Worker(require.resolve('./thread.js'), { workerData: this.#workerData });
    try {
      thread.ref();
      thread.postMessage(task);
      const [result] = await once(thread, 'message');
      thread.unref();
      this.#idle.push(thread);
      return result;
    } catch (/** @type {any} */ exception) {
      const error = String(exception?.message ?? exception);
      return {
        file: task.file,
        engine: task.engine ?? 'auto',
        tests: [],
        error,
        log: '',
        loaded: [],
        milliseconds: 0,
      };
    }
  }
}

module.exports = { Pool };
