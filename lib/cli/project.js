'use strict';

// The test files that the arguments mean, and the latest result of each.

const { availableParallelism } = require('node:os');
const path = require('node:path');
const { addon } = require('../native/addon.js');

/** @import { FileResult, Settings, TestResult } from './types' */
/** @import { Progress } from './progress.js' */

/** @param {TestResult} test */
const failureOf = ({ modules, name, message, location }) =>
  message && JSON.stringify([modules, name, location, message.split('\n', 1)]);

/** @param {FileResult} result */
const inputsOf = ({ file, loaded, mayLoad }) => [file, ...loaded, ...mayLoad];

class Project {
  /**
   * Each file's results, one for each engine.
   * @type {Map<string, FileResult[]>}
   */
  #results = new Map();
  #settings;
  #runFile;
  /** @type {{ files: string[], folders: string[], targets: { argument: string, files: string[], isFile: boolean }[] }} */
  found = { files: [], folders: [], targets: [] };

  /**
   * @param {Settings} settings
   * @param {(file: string, engine: string | undefined) => Promise<FileResult>} runFile
   */
  constructor(settings, runFile) {
    this.#settings = settings;
    this.#runFile = runFile;
    this.discover();
  }

  /** Says whether a file with a result is gone. */
  discover() {
    this.found = JSON.parse(addon.discover(process.cwd(), this.#settings.targets));
    const files = new Set(this.found.files);
    const gone = [...this.#results.keys()].filter((file) => !files.has(file));
    gone.forEach((file) => this.#results.delete(file));
    return gone.length > 0;
  }

  get #everyResult() {
    return [...this.#results.values()].flat();
  }

  /** The files that the latest results depend on. */
  get inputs() {
    return new Set(this.#everyResult.flatMap(inputsOf));
  }

  /**
   * Drops the results that `changed` may have made stale. A new stylesheet may be one that was missed.
   * @param {Set<string>} changed
   */
  forget(changed) {
    const known = this.inputs;
    const hasNewFile = [...changed].some((file) => !known.has(file));
    /** @param {FileResult} result */
    const mayMissFile = ({ error, tests }) =>
      error || tests.some(({ message }) => message?.includes("Can't find stylesheet"));
    for (const [file, results] of this.#results) {
      const isStale = results.some(
        (result) =>
          (hasNewFile && mayMissFile(result)) || inputsOf(result).some((origin) => changed.has(origin)),
      );
      if (isStale) this.#results.delete(file);
    }
  }

  /**
   * Runs the files that have no result. A partial that a search found runs only if no other file loads it.
   * @param {Progress} progress
   * @returns {Promise<Set<string>>} The files that ran.
   */
  async run(progress) {
    const named = new Set(this.found.targets.flatMap(({ files, isFile }) => (isFile ? files : [])));
    const mayBeIncluded = (/** @type {string} */ file) =>
      path.basename(file).startsWith('_') && !named.has(file);
    const pending = this.found.files.filter((file) => !this.#results.has(file));
    await this.#runFiles(
      pending.filter((file) => !mayBeIncluded(file)),
      progress,
    );
    const loaded = new Set(this.#everyResult.flatMap((result) => result.loaded));
    await this.#runFiles(
      pending.filter((file) => mayBeIncluded(file) && !loaded.has(file)),
      progress,
    );
    return new Set(pending.filter((file) => this.#results.has(file)));
  }

  /**
   * @param {string[]} files
   * @param {Progress} progress
   */
  async #runFiles(files, progress) {
    const { engines } = this.#settings;
    const tasks = files.flatMap((file) => engines.map((engine) => ({ file, engine })));
    progress.total += tasks.length;
    /** @type {FileResult[]} */
    const results = [];
    const queue = tasks.entries();
    const takeTasks = async () => {
      for (const [index, { file, engine }] of queue) {
        results[index] = await this.#runFile(file, engine);
        progress.advance();
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, takeTasks));
    files.forEach((file, index) =>
      this.#results.set(file, results.slice(index * engines.length, (index + 1) * engines.length)),
    );
  }

  /** The results to report, in the order of their paths. */
  get results() {
    /** @type {Set<string>} */
    const included = new Set();
    for (const [file, results] of this.#results) {
      for (const origin of results[0].loaded) {
        const own = this.#results.get(origin);
        // Two files that load each other must not both drop out.
        const isMutual = included.has(file) && own?.[0].loaded.includes(file);
        if (
          own &&
          origin !== file &&
          !isMutual &&
          own.every((result, engine) => covers(results[engine], result))
        )
          included.add(origin);
      }
    }
    return this.found.files.flatMap((file) => (included.has(file) ? [] : (this.#results.get(file) ?? [])));
  }

  /** The arguments that gave no test, by themselves or through a file that loads theirs. */
  get emptyTargets() {
    const useful = this.#everyResult.filter(({ error, tests }) => error || tests.length > 0);
    const files = new Set(useful.flatMap(({ file, loaded }) => [file, ...loaded]));
    return this.found.targets
      .filter((target) => !target.files.some((file) => files.has(file)))
      .map(({ argument }) => argument);
  }
}

/**
 * Whether the result of a file that loads another shows all that is red in the other's own. It may
 * not, since it can load it with other settings.
 * @param {FileResult} loader
 * @param {FileResult} own
 */
function covers(loader, own) {
  const shown = new Set(loader.tests.map(failureOf));
  return (
    !loader.error && !own.error && own.tests.every((test) => !test.message || shown.has(failureOf(test)))
  );
}

module.exports = { Project };
