'use strict';

// Finds the files of a project that load a given stylesheet, through `@use` or the like. We call them its "loaders".
// A file's source "leads to" a stylesheet if following its rules, without a compile, arrives there.
//
// The source does not show every loader, since a URL may be computed or an importer may answer it.
// So a test file is compiled to find out, and one that does not compile counts as a loader.

const { core } = require('../native/core.js');
const { realPath } = require('../native/paths.js');
const { isFile } = require('../request/origins.js');

/** @import { Project } from './project.js' */

/**
 * Returns the files to run in order to reach the tests in a stylesheet, as for the argument `_grid.test.scss:12`.
 * They are the first of these groups that is not empty:
 * - the test files that load it;
 * - the other stylesheets whose source leads to it;
 * - the stylesheet itself.
 * Test files that do not compile are always added, since they may have stopped before loading it.
 * @param {string} stylesheet
 * @param {Project} project
 * @returns {string[]}
 */
function loadersOf(stylesheet, project) {
  const { loadingTests, brokenTests } = findTestsThatMayLoad(stylesheet, project);
  if (loadingTests.length > 0) return [...loadingTests, ...brokenTests];

  const otherLoaders = loadersBySource([stylesheet], project);
  if (otherLoaders.length > 0) return [...otherLoaders, ...brokenTests];

  return [stylesheet, ...brokenTests];
}

/**
 * Finds the test files that load a stylesheet, and those of which we cannot tell because they do not compile.
 * A file is compiled only if its source does not already show that it loads the stylesheet.
 * @param {string} stylesheet
 * @param {Project} project
 * @returns {{ loadingTests: string[], brokenTests: string[] }}
 */
function findTestsThatMayLoad(stylesheet, project) {
  const loadingTests = [];
  const brokenTests = [];
  for (const file of independentTestFiles(project)) {
    if (sourceLeadsToAny(file, [stylesheet], project)) {
      loadingTests.push(file);
      continue;
    }
    const { loaded, isBroken } = project.compileForLoads(file);
    const isOrLoadsStylesheet = includesAnyFile([file, ...loaded], [stylesheet]);
    if (isOrLoadsStylesheet) loadingTests.push(file);
    else if (isBroken) brokenTests.push(file);
  }
  return { loadingTests, brokenTests };
}

/**
 * Returns the test files that a run of the whole project starts from. A partial such as `_grid.test.scss` is left
 * out if another test file loads it.
 * @param {Project} project
 * @returns {string[]}
 */
function independentTestFiles(project) {
  const { files } = project.discover();
  const loadedPartials = project.findLoadedPartials(files);
  return files.filter((file) => !(file in loadedPartials));
}

/**
 * Returns the files whose source leads to one of some stylesheets, whether or not they are test files.
 * Partials are left out, since they do not run by themselves.
 * @param {string[]} stylesheets
 * @param {Project} project
 * @returns {string[]}
 */
function loadersBySource(stylesheets, project) {
  const candidates = core.possibleLoaders(project.root, stylesheets);
  return candidates.filter((file) => !core.isPartial(file) && sourceLeadsToAny(file, stylesheets, project));
}

/**
 * Returns whether the source of a file leads to one of some stylesheets, directly or through other files.
 * @param {string} file
 * @param {string[]} stylesheets
 * @param {Project} project
 * @returns {boolean}
 */
function sourceLeadsToAny(file, stylesheets, project) {
  return includesAnyFile(project.dependenciesOf(file, { isDeep: true }).files, stylesheets);
}

/**
 * Returns whether a file may load one of some stylesheets, judging by its source alone.
 *
 * It may if its loads lead to one of them, or if some load cannot be followed, as with a computed URL.
 * @param {string} file
 * @param {string[]} stylesheets
 * @param {Project} project
 * @returns {boolean}
 */
function mayLoadAny(file, stylesheets, project) {
  const { files, hasUnknownLoads } = project.dependenciesOf(file, { isDeep: true });
  return hasUnknownLoads || includesAnyFile(files, stylesheets);
}

/**
 * Returns whether a list of paths and URLs has one of some stylesheets, perhaps through a symbolic link.
 * @param {string[]} pathsOrUrls
 * @param {string[]} stylesheets
 * @returns {boolean}
 */
function includesAnyFile(pathsOrUrls, stylesheets) {
  const wanted = new Set(stylesheets.map(realPath));
  return pathsOrUrls.some((origin) => isFile(origin) && wanted.has(realPath(origin)));
}

module.exports = { independentTestFiles, loadersBySource, loadersOf, mayLoadAny };
