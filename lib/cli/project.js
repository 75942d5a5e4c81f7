'use strict';

// The test files that the arguments mean, and the latest result of each.

const path = require('node:path');
const { addon } = require('../native.js');

/** @import { FileResult, Settings } from './types' */
/** @import { Pool } from './pool.js' */
/** @import { Progress } from './progress.js' */

class Project {
  /** @type {Map<string, FileResult[]>} */
  #results = new Map();
  #settings;
  #pool;
  /** @type {{ files: string[], folders: string[], unmatched: string[] }} */
  found = { files: [], folders: [], unmatched: [] };

  /**
   * @param {Settings} settings
   * @param {Pool} pool
   */
  constructor(settings, pool) {
    this.#settings = settings;
    this.#pool = pool;
    this.discover();
  }

  discover() {
    this.found = JSON.parse(addon.discover(process.cwd(), this.#settings.targets));
    const files = new Set(this.found.files);
    for (const file of this.#results.keys()) if (!files.has(file)) this.#results.delete(file);
  }

  /** The files that the latest results depend on. */
  get loaded() {
    return new Set([...this.#results.values()].flat().flatMap(({ file, loaded }) => [file, ...loaded]));
  }

  /**
   * Drops the results that `changed` may have made stale. A file that did not compile may have been
   * missing any stylesheet, so a new one counts against it too.
   * @param {Set<string>} changed
   */
  forget(changed) {
    const known = this.loaded;
    const hasNewFile = [...changed].some((file) => !known.has(file));
    for (const [file, results] of this.#results) {
      const isStale = results.some(
        ({ error, loaded }) => (error && hasNewFile) || loaded.some((origin) => changed.has(origin)),
      );
      if (isStale || changed.has(file)) this.#results.delete(file);
    }
  }

  /**
   * Runs the files that have no result. Partials wait until it is known which of them the other
   * files load.
   * @param {Progress} progress
   */
  async run(progress) {
    const isPartial = (/** @type {string} */ file) => path.basename(file).startsWith('_');
    const pending = this.found.files.filter((file) => !this.#results.has(file));
    await this.#runFiles(
      pending.filter((file) => !isPartial(file)),
      progress,
    );
    const loaded = this.loaded;
    await this.#runFiles(
      pending.filter((file) => isPartial(file) && !loaded.has(file)),
      progress,
    );
    const included = this.#includedFiles();
    return pending.flatMap((file) => (included.has(file) ? [] : (this.#results.get(file) ?? [])));
  }

  /**
   * @param {string[]} files
   * @param {Progress} progress
   */
  async #runFiles(files, progress) {
    const { engines } = this.#settings;
    const tasks = files.flatMap((file) => engines.map((engine) => ({ file, engine })));
    progress.total += tasks.length;
    const results = await this.#pool.run(tasks, () => progress.advance());
    files.forEach((file, index) =>
      this.#results.set(file, results.slice(index * engines.length, (index + 1) * engines.length)),
    );
  }

  /** The test files whose tests another file has run, on every engine. */
  #includedFiles() {
    /** @type {Set<string>} */
    const included = new Set();
    for (const [file, results] of this.#results) {
      if (results.some(({ error }) => error)) continue;
      for (const origin of results[0].loaded) {
        // Two files that load each other must not both drop out.
        if (origin !== file && !(included.has(file) && this.#results.get(origin)?.[0].loaded.includes(file)))
          included.add(origin);
      }
    }
    return included;
  }
}

module.exports = { Project };
