'use strict';

// Decides which results a change on disk has made stale, so that watch mode runs only those files again.

const path = require('node:path');

/** @import { FileResult } from './types' */

/**
 * Returns the files that a result depends on: the test file, what it has loaded, and what its source says it may load.
 * @param {FileResult} result
 * @returns {string[]}
 */
function inputsOf({ file, loaded, source }) {
  return [file, ...loaded, ...(source?.files ?? [])];
}

/** A set of changed files and folders, which can tell whether they affect a result. */
class Changes {
  #changed;
  /** The stems of the changed paths that no result depends on yet. Each may be a new file. See `stemOf`. */
  #newStems;
  /** The last segment of each of those stems. */
  #newNames;

  /**
   * @param {Set<string>} changed The paths of files and folders.
   * @param {Set<string>} knownInputs The files that any result depends on.
   */
  constructor(changed, knownInputs) {
    this.#changed = changed;
    this.#newStems = [...changed].filter((file) => !knownInputs.has(file)).map(stemOf);
    this.#newNames = new Set(this.#newStems.map((stem) => path.basename(stem)));
  }

  /**
   * Returns whether the test file behind `result` might now give another result.
   * @param {FileResult} result
   */
  makeStale(result) {
    const hasChangedInput = inputsOf(result).some((input) => this.#changed.has(input));
    return hasChangedInput || this.#mayLoadNewFile(result);
  }

  /**
   * Returns whether the test file behind `result` might load one of the new files.
   * @param {FileResult} result
   */
  #mayLoadNewFile({ error, tests, source, loaded }) {
    if (this.#newStems.length === 0) return false;
    const mayLackAFile = error || tests.some((test) => test.message?.includes("Can't find stylesheet"));
    if (mayLackAFile) return true;

    const searchedPaths = source?.openings ?? [];
    if (searchedPaths.some((searched) => this.#hasNewEntryAt(searched))) return true;

    // The source does not show where an importer looks, so any new file of the same name may hide a loaded one.
    const usersFiles = loaded.filter((file) => !file.includes('node_modules'));
    return usersFiles.some((file) => this.#newNames.has(path.basename(stemOf(file))));
  }

  /**
   * Returns whether a new file lies at a path where Sass looks for a stylesheet, or a new folder lies above it.
   * @param {string} searchedPath
   */
  #hasNewEntryAt(searchedPath) {
    const searched = stemOf(searchedPath);
    return this.#newStems.some((stem) => searched === stem || searched.startsWith(stem + path.sep));
  }
}

/**
 * Returns a path as a `@use` rule would spell it: `src/_grid.scss` and `src/grid/_index.scss` both give `src/grid`.
 * @param {string} file
 */
function stemOf(file) {
  const folder = path.dirname(file);
  const name = path
    .basename(file)
    .replace(/^_/, '')
    .replace(/(\.import)?\.(scss|sass|css)$/, '');
  return name === 'index' ? folder : path.join(folder, name);
}

module.exports = { Changes, inputsOf };
