'use strict';

// The test files that the arguments mean, and the latest results of each.

const path = require('node:path');
const { core } = require('../native/core.js');
const { onAllCores } = require('./cores.js');

/** @import { Project } from '../project/project.js' */
/** @import { Candidate, Discovery } from '../types' */
/** @import { FileResult } from './types' */
/** @import { Progress } from '../cli/progress.js' */

/** @param {FileResult} result */
const inputsOf = ({ file, loaded, source }) => [file, ...loaded, ...(source?.files ?? [])];

/**
 * The path as a rule would spell it.
 * @param {string} file
 */
function stemOf(file) {
  const name = path.basename(file).replace(/^_|(\.import)?\.(s[ac]|c)ss$/g, '');
  return path.join(path.dirname(file), name === 'index' ? '' : name);
}

class Results {
  /**
   * Each file's results, one for each engine.
   * @type {Map<string, FileResult[]>}
   */
  #byFile = new Map();
  /** @type {Record<string, string>} */
  #loaders = {};
  #project;
  #targets;
  #tasksFor;

  /**
   * @param {Project} project
   * @param {string[]} targets
   * @param {(file: string) => (() => Promise<FileResult>)[]} tasksFor Gives one for each engine.
   */
  constructor(project, targets, tasksFor) {
    this.#project = project;
    this.#targets = targets;
    this.#tasksFor = tasksFor;
    /** @type {Discovery} */
    this.found = project.discover(targets);
  }

  /** Searches again, and says whether a file with a result is gone. */
  discover() {
    this.found = this.#project.discover(this.#targets);
    const files = new Set(this.found.files);
    const gone = [...this.#byFile.keys()].filter((file) => !files.has(file));
    gone.forEach((file) => this.#byFile.delete(file));
    return gone.length > 0;
  }

  /** The files that the latest results depend on. */
  get inputs() {
    return new Set([...this.#byFile.values()].flat().flatMap(inputsOf));
  }

  /** The paths at which a new file would be loaded, or would hide one that is. */
  get openings() {
    return new Set([...this.#byFile.values()].flat().flatMap(({ source }) => source?.openings ?? []));
  }

  /**
   * Drops the results that `changed`, which holds files and folders, may have made stale.
   * @param {Set<string>} changed
   */
  forget(changed) {
    const known = this.inputs;
    const news = [...changed].filter((file) => !known.has(file)).map(stemOf);
    const newNames = new Set(news.map((stem) => path.basename(stem)));
    /** @param {FileResult} result */
    const mayLoadNews = ({ error, tests, source, loaded }) =>
      error ||
      tests.some(({ message }) => message?.includes("Can't find stylesheet")) ||
      source?.openings.some((opening) =>
        news.some((stem) => (stemOf(opening) + path.sep).startsWith(stem + path.sep)),
      ) ||
      // The source does not show where an importer looks.
      loaded.some((file) => !file.includes('node_modules') && newNames.has(path.basename(stemOf(file))));
    for (const [file, results] of this.#byFile) {
      const isStale = results.some(
        (result) =>
          (news.length > 0 && mayLoadNews(result)) || inputsOf(result).some((origin) => changed.has(origin)),
      );
      if (isStale) this.#byFile.delete(file);
    }
  }

  /**
   * Runs the files that have no result, but for the partials that others load.
   * @param {Progress} progress
   * @returns {Promise<Set<string>>} The files that ran.
   */
  async run(progress) {
    const [{ files }, named] = [this.found, new Set(this.found.named)];
    const pending = () => files.filter((file) => !this.#byFile.has(file));
    const before = pending();
    /** @type {Candidate[]} */
    const candidates = files.map((file) => ({ file, isNamed: named.has(file) }));
    let next = before.filter((file) => named.has(file) || !core.isPartial(file));
    do {
      await this.#runFiles(next, progress);
      for (const candidate of candidates) {
        const results = this.#byFile.get(candidate.file);
        const isBroken = Boolean(results?.some(({ error }) => error));
        candidate.compiled = results && { loaded: results.flatMap(({ loaded }) => loaded), isBroken };
      }
      const { loaders, undecided } = this.#project.partials(candidates);
      this.#loaders = loaders;
      next = undecided.length > 0 ? undecided : pending().filter((file) => !(file in loaders));
    } while (next.length > 0);
    return new Set(before.filter((file) => this.#byFile.has(file)));
  }

  /**
   * @param {string[]} files
   * @param {Progress} progress
   */
  async #runFiles(files, progress) {
    const tasks = files.flatMap((file) => this.#tasksFor(file));
    tasks.forEach(() => progress.expect());
    const results = await onAllCores(tasks, (task) => task().finally(() => progress.advance()));
    for (const result of results) {
      const others = this.#byFile.get(result.file) ?? [];
      // Two ranges may mean one version.
      const isRepeat = others.some(
        ({ engine, version }) => engine === result.engine && version === result.version,
      );
      if (!isRepeat) this.#byFile.set(result.file, [...others, result]);
    }
  }

  /** @param {string} file */
  of = (file) => this.#byFile.get(file) ?? [];

  /** The files that have run by themselves. */
  get ran() {
    return this.found.files.filter((file) => !(file in this.#loaders) && this.#byFile.has(file));
  }

  /** The results to report, in the order of their paths. */
  get reported() {
    const files = this.ran;
    const ran = files.map((file) => {
      const results = this.of(file);
      const failures = results.flatMap(({ engine, tests }) =>
        tests.flatMap(({ modules, name, message, location }) =>
          message ? JSON.stringify([engine, modules, name, location, message.split('\n', 1)]) : [],
        ),
      );
      const loaded = results[0].loaded.filter((origin) => this.#byFile.has(origin));
      return {
        file,
        loaded,
        failures,
        hasError: results.some(({ error }) => error),
        engines: results.map((it) => it.engine),
      };
    });
    const repeated = new Set(core.repeated(ran));
    return files.flatMap((file) => (repeated.has(file) ? [] : this.of(file)));
  }
}

module.exports = { Results };
