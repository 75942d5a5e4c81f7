'use strict';

// Decides which test files `--related` runs: those that a change to some given files may affect.
//
// It reads what each test file loads from its source. To compile a file just to learn that would take as long
// as to run it. So a file whose source leaves the question open simply runs.

const fs = require('node:fs');
const path = require('node:path');
const { absolute, isInside, nameFrom, realPath } = require('../native/paths.js');
const { CONFIG_NAME, sourcesOf } = require('../project/config-file.js');
const { isFile } = require('../request/origins.js');
const { stemOf } = require('./staleness.js');

/** @import { Project } from '../project/project.js' */
/** @import { FileResult } from './types' */

const STYLESHEET_NAME = /\.(scss|sass|css)$/;

/**
 * One argument of `--related`.
 * @typedef {object} ChangedPath
 * @property {string} file The absolute path of a file or a folder, which may have been deleted.
 * @property {string} realFile That path with its links resolved.
 */

/** The files that the user has given to `--related`. */
class RelatedFiles {
  #project;
  /** @type {ChangedPath[]} */
  #changed;
  /**
   * The arguments that are known to affect a test file.
   * @type {Set<ChangedPath>}
   */
  #used = new Set();
  /**
   * For each configuration file so far, whether the arguments may change what it says.
   * @type {Map<string, boolean>}
   */
  #isConfigChanged = new Map();

  /**
   * @param {Project} project
   * @param {string[]} written The command's arguments.
   */
  constructor(project, written) {
    this.#project = project;
    const files = new Set(written.map((argument) => absolute(argument)));
    this.#changed = [...files].map((file) => ({ file, realFile: realPath(file) }));
  }

  /**
   * Returns whether a test file should run for the changed files that were given to `--related`.
   *
   * It should if it is or loads one of them, if one was deleted from a place where its loads look, if its
   * configuration may have changed, or if its source does not show all that it loads. Each changed file that
   * matters here is remembered, so that `notes` can name the others.
   * @param {string} testFile
   */
  mayAffect(testFile) {
    if (this.#changed.length === 0) return false;
    const { files, openings, hasUnknownLoads } = this.#project.dependenciesOf(testFile, { isDeep: true });
    // Both lists are made in full, since the notes must know of every argument that has a use.
    const causes = [...this.#argumentsAmong([testFile, ...files]), ...this.#deletedFrom(openings)];
    for (const cause of causes) this.#used.add(cause);
    const hasChangedConfig = this.#hasChangedConfig(testFile);
    return causes.length > 0 || hasChangedConfig || hasUnknownLoads;
  }

  /**
   * Returns whether every test that loads a stylesheet runs, so that its coverage is that of a whole run.
   *
   * That holds for a stylesheet that is among the changed files, or whose configuration may have changed. The
   * coverage report leaves out all others, since their figures would be too low.
   * @param {string} stylesheet
   */
  covers = (stylesheet) =>
    this.#argumentsAmong([stylesheet]).length > 0 || this.#hasChangedConfig(stylesheet);

  /**
   * Returns a sentence on each argument that no test file loads.
   * @param {FileResult[]} results Those of the test files that have run. They show loads that no source does.
   * @returns {string[]}
   */
  notes(results) {
    if (this.#changed.length === 0) return ['--related was given no files, so no test has run.'];
    const loadedInRun = this.#argumentsAmong(results.flatMap((result) => result.loaded));
    const unused = this.#changed.filter(
      (changed) => !this.#used.has(changed) && !loadedInRun.includes(changed),
    );
    return unused.map(({ file }) => {
      const remark = fs.existsSync(file) ? '' : ', which does not exist';
      return `No test loads ${nameFrom(process.cwd(), file)}${remark}.`;
    });
  }

  /**
   * Returns those of the changed paths given to `--related` that match any of some files. A path matches if
   * it is that file, or a folder above it. Both sides are also compared with their links resolved.
   * @param {string[]} origins Paths of files. Any URLs among them are passed over.
   */
  #argumentsAmong(origins) {
    const files = [...new Set(origins)].filter(isFile);
    const paths = [...files, ...files.map(realPath)];
    return this.#changed.filter(({ file, realFile }) =>
      paths.some((candidate) => isAtOrBelow(file, candidate) || isAtOrBelow(realFile, candidate)),
    );
  }

  /**
   * Returns those of the changed paths that no longer exist, and that lay where Sass looks for a stylesheet.
   *
   * A deleted file is not among a test's dependencies any more, but the test may now fail or load another
   * file. Paths are compared as `@use` spells them, so `src/_grid.scss` matches a search for `src/grid`.
   * @param {string[]} searchedPaths The paths to which the URLs of a test file's loads may lead.
   */
  #deletedFrom(searchedPaths) {
    const searchedStems = searchedPaths.map(stemOf);
    return this.#changed.filter(
      ({ file }) => !fs.existsSync(file) && searchedStems.some((stem) => isAtOrBelow(stemOf(file), stem)),
    );
  }

  /**
   * Returns whether the changed files may alter the configuration of a stylesheet, which can affect all its
   * tests.
   *
   * That is so if a configuration file in its folder or above has been deleted, or if one that applies to it
   * depends on a changed file. The second answer is cached for each configuration.
   * @param {string} stylesheet
   */
  #hasChangedConfig(stylesheet) {
    const deletedConfigs = this.#changed.filter(
      ({ file }) =>
        CONFIG_NAME.test(path.basename(file)) &&
        !fs.existsSync(file) &&
        isInside(path.dirname(file), stylesheet),
    );
    for (const deleted of deletedConfigs) this.#used.add(deleted);

    const configs = this.#project.configFilesFor(path.dirname(stylesheet));
    for (const config of configs) {
      if (!this.#isConfigChanged.has(config)) this.#isConfigChanged.set(config, this.#mayChange(config));
    }
    return deletedConfigs.length > 0 || configs.some((config) => this.#isConfigChanged.get(config));
  }

  /**
   * Returns whether the changed files may alter what a configuration says, or what its callbacks answer.
   *
   * They may if one of them is the configuration itself, a module that it imports, or a file that its code
   * may read. Each such file is recorded as used, so that no note says that no test loads it.
   * @param {string} configFile
   */
  #mayChange(configFile) {
    const sources = [...sourcesOf(configFile)].filter((source) => fs.existsSync(source));
    const code = sources.map((source) => fs.readFileSync(source, 'utf8')).join('\n');
    const causes = [
      ...this.#argumentsAmong(sources),
      ...this.#changed.filter(({ file }) => mayRead(code, file)),
    ];
    for (const cause of causes) this.#used.add(cause);
    return causes.length > 0;
  }
}

/**
 * Returns whether `file` is `outer` itself, or lies below it. It is quick, and needs both paths to be absolute.
 * @param {string} outer
 * @param {string} file
 */
function isAtOrBelow(outer, file) {
  return file === outer || file.startsWith(outer + path.sep);
}

/**
 * Returns whether a configuration may read a file without importing it, which no Sass source would show.
 *
 * This is a guess from the text of the code, and it errs towards yes. A data file such as `tokens.json`
 * counts as soon as the code mentions `fs`, `importers` or `functions`.
 * @param {string} code The JavaScript of the configuration, and of the modules that it imports.
 * @param {string} file
 */
function mayRead(code, file) {
  if (CONFIG_NAME.test(path.basename(file))) return false;
  const usesFileSystem = /\bfs\b/.test(code);
  // A stylesheet is nearly always loaded by Sass, so it counts only if the code names it.
  if (STYLESHEET_NAME.test(file)) return usesFileSystem && code.includes(path.basename(file));
  const hasCallbacks = /\b(importers|functions)\b/.test(code);
  return usesFileSystem || hasCallbacks;
}

module.exports = { RelatedFiles };
