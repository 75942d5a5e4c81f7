'use strict';

// Decides which results a change on disk has made stale, so that watch mode runs only those files again.
//
// A result goes stale if a file that it depends on changes, or if a new file appears that Sass would now load.
// Paths are compared by their "stem", which is how `@use` spells them: `src/_grid.scss` has the stem `src/grid`.

const path = require('node:path');

/** @import { FileResult } from './types' */

/**
 * Returns the files that a result depends on: the test file, the stylesheets that its compile has loaded, and
 * those that its `@use` and `@import` rules may load, which are listed in `source`.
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
   * Stores the paths that have changed on disk.
   *
   * A changed path that no result depends on may be a new file. For a new `src/_grid.scss`, we also keep the stem
   * `src/grid` and the name `grid`, to tell later whether Sass would load it.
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
  mayAffect(result) {
    const hasChangedInput = inputsOf(result).some((input) => this.#changed.has(input));
    return hasChangedInput || this.#mayLoadNewFile(result);
  }

  /**
   * Returns whether the test file behind `result` might load one of the new files. That can happen in three ways:
   * - The test file has failed, perhaps because a stylesheet was missing. A new file may be that stylesheet.
   * - A new file lies at a path where Sass looks for one of the test file's stylesheets.
   * - A new file has the same name as a loaded stylesheet, such as a second `_grid.scss`, and may be found first.
   * @param {FileResult} result Its `loaded` lists the stylesheets that the last run has loaded.
   */
  #mayLoadNewFile({ error, tests, source, loaded }) {
    const hasNewFiles = this.#newStems.length > 0;
    if (!hasNewFiles) return false;

    const didNotCompile = Boolean(error);
    if (didNotCompile) return true;
    const lacksStylesheet = tests.some((test) => test.message?.includes("Can't find stylesheet"));
    if (lacksStylesheet) return true;

    // `openings` are the paths that Sass tries for the URLs in the test file's source.
    const searchedPaths = source?.openings ?? [];
    if (searchedPaths.some((searched) => this.#hasNewEntryAt(searched))) return true;

    // We cannot tell where a custom importer looks, so here only the names are compared.
    const usersFiles = loaded.filter((file) => !file.includes('node_modules'));
    const loadedNames = usersFiles.map((file) => path.basename(stemOf(file)));
    return loadedNames.some((name) => this.#newNames.has(name));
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
  const withoutUnderscore = path.basename(file).replace(/^_/, '');
  // The extension may be a double one: `@import 'grid'` also finds `grid.import.scss`.
  const name = withoutUnderscore.replace(/(\.import)?\.(scss|sass|css)$/, '');
  return name === 'index' ? folder : path.join(folder, name);
}

module.exports = { Changes, inputsOf, stemOf };
