'use strict';

// Decides which test files `--related <changed files>` runs: those that the changed files may affect.
//
// It finds out which stylesheets a test file loads by reading its `@use` and `@import` rules, since compiling
// the file would take as long as running it. If those rules leave the question open, the file simply runs.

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
  #changedPaths;
  /**
   * The changed paths that are known to affect a test file. The user gets a note on the others.
   * @type {Set<ChangedPath>}
   */
  #relevantPaths = new Set();
  /**
   * For each configuration file that has been checked, whether the changed paths may alter what it says.
   * @type {Map<string, boolean>}
   */
  #configVerdicts = new Map();

  /**
   * Stores the changed paths without repeats, each as an absolute path and with its links resolved.
   * @param {Project} project
   * @param {string[]} changedFiles The files and folders that the user has given to `--related`.
   */
  constructor(project, changedFiles) {
    this.#project = project;
    const files = new Set(changedFiles.map((file) => absolute(file)));
    this.#changedPaths = [...files].map((file) => ({ file, realFile: realPath(file) }));
  }

  /**
   * Returns whether the changed files may affect a test file, which must then run.
   *
   * It also adds each changed path that affects this file to `#relevantPaths`, so that the user can later be
   * told of those that affect no test. That is why it makes every check, even once the answer is known.
   * @param {string} testFile
   */
  mayAffect(testFile) {
    if (this.#changedPaths.length === 0) return false;
    const dependencies = this.#project.dependenciesOf(testFile, { isDeep: true });
    // `hasUnknownLoads` means that the lists may be incomplete, as when a URL is computed. The file must then run.
    const { files: loadedFiles, openings: searchedPaths, hasUnknownLoads } = dependencies;

    const changedInputs = this.#changedPathsMatching([testFile, ...loadedFiles]);
    const deletedInputs = this.#deletedPathsAmong(searchedPaths);
    this.#markRelevant([...changedInputs, ...deletedInputs]);
    const hasChangedConfig = this.#hasChangedConfig(testFile);

    return changedInputs.length > 0 || deletedInputs.length > 0 || hasChangedConfig || hasUnknownLoads;
  }

  /**
   * Records that some changed paths affect a test file, so that the user is not told that no test loads them.
   * @param {ChangedPath[]} changedPaths
   */
  #markRelevant(changedPaths) {
    for (const changed of changedPaths) this.#relevantPaths.add(changed);
  }

  /**
   * Returns whether every test that loads a stylesheet runs, so that its coverage is that of a whole run.
   *
   * That holds for a stylesheet that is among the changed files, or whose configuration may have changed. The
   * coverage report leaves out all others, since their figures would be too low.
   * @param {string} stylesheet
   */
  covers = (stylesheet) =>
    this.#changedPathsMatching([stylesheet]).length > 0 || this.#hasChangedConfig(stylesheet);

  /**
   * Returns a sentence for each changed path that no test file loads, such as "No test loads src/_a.scss."
   * Call `mayAffect` for every test file first. It records in `#relevantPaths` the paths that their rules load.
   * @param {FileResult[]} results The results of the test files that have run. They list what each compile really
   *   loaded, which may be more than its rules show.
   * @returns {string[]}
   */
  describeUnloadedPaths(results) {
    if (this.#changedPaths.length === 0) return ['--related was given no files, so no test has run.'];
    const loadedByCompiles = this.#changedPathsMatching(results.flatMap((result) => result.loaded));
    const sentences = [];
    for (const changed of this.#changedPaths) {
      if (this.#relevantPaths.has(changed) || loadedByCompiles.includes(changed)) continue;
      const remark = fs.existsSync(changed.file) ? '' : ', which does not exist';
      sentences.push(`No test loads ${nameFrom(process.cwd(), changed.file)}${remark}.`);
    }
    return sentences;
  }

  /**
   * Returns each changed path that is one of the given files, or a folder that holds one.
   * Paths are compared both as they are and with their symbolic links resolved.
   * @param {string[]} pathsOrUrls The files, as absolute paths. Any URLs among them are ignored.
   */
  #changedPathsMatching(pathsOrUrls) {
    const files = [...new Set(pathsOrUrls)].filter(isFile);
    const candidates = [...files, ...files.map(realPath)];
    return this.#changedPaths.filter(({ file, realFile }) =>
      candidates.some((candidate) => isAtOrBelow(file, candidate) || isAtOrBelow(realFile, candidate)),
    );
  }

  /**
   * Returns the changed paths that have been deleted from a place where Sass looks for a test's stylesheets.
   *
   * A deleted file is not among the test's dependencies, but the test may fail without it, or load another.
   * Paths are compared by their "stem", as `@use` spells them: `src/_grid.scss` has the stem `src/grid`.
   * @param {string[]} searchedPaths The paths at which Sass looks for the stylesheets that a test file loads.
   */
  #deletedPathsAmong(searchedPaths) {
    const searchedStems = searchedPaths.map(stemOf);
    const deletedPaths = this.#changedPaths.filter(({ file }) => !fs.existsSync(file));
    // A deleted path counts if Sass looks for that very file, or for a file inside that folder.
    return deletedPaths.filter(({ file }) => {
      const deletedStem = stemOf(file);
      return searchedStems.some((searchedStem) => isAtOrBelow(deletedStem, searchedStem));
    });
  }

  /**
   * Returns whether the changed files may alter the configuration that applies to a stylesheet.
   *
   * They do if a configuration file in its folder or above has been deleted, and they may if an existing one
   * depends on a changed file. The changed paths that are responsible are marked as relevant.
   * @param {string} stylesheet
   */
  #hasChangedConfig(stylesheet) {
    const deletedConfigs = this.#changedPaths.filter(({ file }) => isDeletedConfigOf(stylesheet, file));
    this.#markRelevant(deletedConfigs);

    const configFiles = this.#project.configFilesFor(path.dirname(stylesheet));
    // Many stylesheets share a configuration, so each is checked once and its answer is cached.
    for (const configFile of configFiles) {
      if (this.#configVerdicts.has(configFile)) continue;
      this.#configVerdicts.set(configFile, this.#mayAffectConfig(configFile));
    }
    const hasAffectedConfig = configFiles.some((configFile) => this.#configVerdicts.get(configFile));
    return deletedConfigs.length > 0 || hasAffectedConfig;
  }

  /**
   * Returns whether the changed files may alter what a configuration says, or what its callbacks answer.
   *
   * They may if one of them is the configuration itself, a module that it imports, or a file that its code
   * may read. Each such file is marked as relevant, so that the user is not told that no test loads it.
   * @param {string} configFile
   */
  #mayAffectConfig(configFile) {
    const modules = [...sourcesOf(configFile)].filter((file) => fs.existsSync(file));
    const code = modules.map((file) => fs.readFileSync(file, 'utf8')).join('\n');
    const changedModules = this.#changedPathsMatching(modules);
    const changedDataFiles = this.#changedPaths.filter(({ file }) => mayRead(code, file));
    this.#markRelevant([...changedModules, ...changedDataFiles]);
    return changedModules.length > 0 || changedDataFiles.length > 0;
  }
}

/**
 * Returns whether a path is that of a deleted configuration file in a stylesheet's folder, or in one above it.
 * @param {string} stylesheet
 * @param {string} changedFile
 */
function isDeletedConfigOf(stylesheet, changedFile) {
  const isConfig = CONFIG_NAME.test(path.basename(changedFile));
  return isConfig && !fs.existsSync(changedFile) && isInside(path.dirname(changedFile), stylesheet);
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
  // If the changed file is itself a configuration file, it would be imported, and not read as data.
  if (CONFIG_NAME.test(path.basename(file))) return false;
  const usesFileSystem = /\bfs\b/.test(code);
  // A stylesheet is nearly always loaded by Sass, so it counts only if the code names it.
  if (STYLESHEET_NAME.test(file)) return usesFileSystem && code.includes(path.basename(file));
  const hasCallbacks = /\b(importers|functions)\b/.test(code);
  return usesFileSystem || hasCallbacks;
}

module.exports = { RelatedFiles };
