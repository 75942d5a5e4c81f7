'use strict';

// Finds the files of a project that load a given stylesheet. Such a file is called a loader.
//
// No reading of the source finds every loader, since a URL may be computed or an importer may answer it.
// So a test file is compiled to find out, and one that does not compile counts as a loader.

const { core } = require('../native/core.js');
const { realPath } = require('../native/paths.js');
const { isFile } = require('../request/origins.js');

/** @import { Project } from './project.js' */

/**
 * Returns the test files that load a stylesheet, or that do not compile and so may load it. If no test file
 * is known to load it, the other stylesheets whose source does are returned too.
 * @param {string} stylesheet
 * @param {Project} project
 * @returns {string[]}
 */
function loadersOf(stylesheet, project) {
  const certain = [];
  const broken = [];
  for (const file of independentTestFiles(project)) {
    if (namesAny(file, [stylesheet], project)) {
      certain.push(file);
      continue;
    }
    const { loaded, isBroken } = project.compileForLoads(file);
    if (hasAny([file, ...loaded], [stylesheet])) certain.push(file);
    else if (isBroken) broken.push(file);
  }
  if (certain.length === 0) certain.push(...loadersBySource([stylesheet], project));
  // With no loader at all, the stylesheet runs by itself.
  if (certain.length === 0) certain.push(stylesheet);
  return [...certain, ...broken];
}

/**
 * Returns the test files that a run of the whole project starts from. That leaves out each partial that has
 * a test's name and that another test file loads.
 * @param {Project} project
 * @returns {string[]}
 */
function independentTestFiles(project) {
  const { files } = project.discover();
  const loadedPartials = project.loadersAmong(files);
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
  return core
    .possibleLoaders(project.root, stylesheets)
    .filter((file) => !core.isPartial(file) && namesAny(file, stylesheets, project));
}

/**
 * Returns whether the source of a file leads to one of some stylesheets, directly or through other files.
 * @param {string} file
 * @param {string[]} stylesheets
 * @param {Project} project
 * @returns {boolean}
 */
function namesAny(file, stylesheets, project) {
  return hasAny(project.dependenciesOf(file, { isDeep: true }).files, stylesheets);
}

/**
 * Returns whether the source of a file leaves it open that the file loads one of some stylesheets.
 * @param {string} file
 * @param {string[]} stylesheets
 * @param {Project} project
 * @returns {boolean}
 */
function mayLoadAny(file, stylesheets, project) {
  const { files, hasUnknownLoads } = project.dependenciesOf(file, { isDeep: true });
  return hasUnknownLoads || hasAny(files, stylesheets);
}

/**
 * Returns whether a list of paths and URLs has one of some stylesheets, perhaps through a symbolic link.
 * @param {string[]} origins
 * @param {string[]} stylesheets
 * @returns {boolean}
 */
function hasAny(origins, stylesheets) {
  const wanted = new Set(stylesheets.map(realPath));
  return origins.some((origin) => isFile(origin) && wanted.has(realPath(origin)));
}

module.exports = { independentTestFiles, loadersBySource, loadersOf, mayLoadAny };
