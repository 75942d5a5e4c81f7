'use strict';

// Decides what happens to a Sass file that Mocha, Jasmine or `node:test` loads through `register.js`.
// It runs as a test file, shows as skipped, or is left to another hook for stylesheets.
//
// A file's "role" is what our configuration says of it: `'test'`, `'leftOut'` if it is excluded, or else `'other'`.
// The "loader" of a partial such as `_grid.test.scss` is the test file that loads it, and so runs its tests.

const path = require('node:path');
const { nameFrom, realPath } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { currentRunner } = require('./current-runner.js');
const { SASS_FILE } = require('./file-names.js');
const { currentMochaRun } = require('./mocha.js');
const { runFromArguments } = require('./node-arguments.js');
const { registerTestFile } = require('./test-file.js');

/** @import { Runner } from '../report/register.js' */

/**
 * What we know of the run in which a file is loaded.
 * @typedef {object} HookedRun
 * @property {string[]} files The files of the whole run, as far as the runner tells.
 * @property {string[]} named The user's arguments. A file that is among them always runs.
 * @property {boolean} listsSkips Whether a file that does not run may show as a skipped test.
 * @property {Runner} [runner] The functions that register tests, if the global ones will not do.
 */

/**
 * The Sass files of a run, by their real paths.
 * @typedef {object} SassFiles
 * @property {string[]} all
 * @property {string[]} named Those that the user has named one by one.
 * @property {Record<string, string>} [loaders] For each partial that another test file loads, that file.
 */

/** @type {WeakMap<HookedRun, SassFiles>} */
const sassFilesByRun = new WeakMap();

/**
 * Handles a Sass file that Node is loading. It registers the file's tests, or else one skipped test that says why not.
 *
 * A file is skipped if the configuration excludes it and the user has not named it, or if it is a partial
 * whose tests already run as part of another test file.
 * @param {string} loadedPath The file's path as Node has it, which may lead through links.
 * @param {{ isEntry?: boolean }} [known] Whether the runner is known to be loading it as a test file.
 * @returns {boolean} False if it did nothing, because the file is a plain stylesheet that another hook will load.
 */
function loadAsTest(loadedPath, { isEntry = false } = {}) {
  const file = realPath(loadedPath);
  const run = currentMochaRun() ?? runFromArguments();
  const project = new Project(process.cwd());
  const sassFiles = sassFilesOf(run);
  const [role] = project.roles([file]);
  const isNamed = sassFiles.named.includes(file);

  // JavaScript may import a file in `compileOnly` as the stylesheet that it is.
  const isOnlyATest = role === 'test' && !project.isCompileOnly(file);
  // The runner wants the file as a test if it can be nothing else, or if it is among the run's files.
  const isForRunner = isOnlyATest || isEntry || isNamed || sassFiles.all.includes(file);
  if (!isForRunner) {
    // Another tool may have registered a `require` hook for stylesheets that JavaScript imports.
    // We look only here, since Node 22 has no `require.extensions` for a test file that it imports without isolation.
    const hasOtherHook = Boolean(require.extensions[path.extname(file)]);
    if (hasOtherHook) return false;
  }

  // This may compile test files, so it is done once for the whole run.
  sassFiles.loaders ??= findLoadersOfPartials(project, sassFiles);
  const loader = sassFiles.loaders[file];
  const runner = run.runner ?? currentRunner();

  let skipReason;
  if (role === 'leftOut' && !isNamed) skipReason = 'is left out by the configuration';
  else if (loader) skipReason = `runs in ${nameFrom(project.root, loader)}`;

  if (!skipReason) registerTestFile(runner, file, { project });
  else if (run.listsSkips) runner.it.skip?.(`${nameFrom(project.root, file)} ${skipReason}`, () => {});
  return true;
}

/**
 * Returns the Sass files of a run. They are worked out once, and the same object is returned for each of its files.
 * @param {HookedRun} run
 * @returns {SassFiles}
 */
function sassFilesOf(run) {
  let sassFiles = sassFilesByRun.get(run);
  if (!sassFiles) {
    sassFiles = { all: realSassPaths(run.files), named: realSassPaths(run.named) };
    sassFilesByRun.set(run, sassFiles);
  }
  return sassFiles;
}

/**
 * Keeps only the Sass files of a list, and resolves their links, since Node loads each file by its real path.
 * @param {string[]} paths
 * @returns {string[]}
 */
function realSassPaths(paths) {
  return paths.filter((file) => SASS_FILE.test(file)).map(realPath);
}

/**
 * Finds the partials of a run whose tests another of its files will run, so that they need not run twice.
 * @param {Project} project
 * @param {SassFiles} sassFiles
 * @returns {Record<string, string>} For each such partial, the test file that loads it.
 */
function findLoadersOfPartials(project, { all, named }) {
  const roles = project.roles(all);
  const filesThatRun = all.filter((file, index) => roles[index] !== 'leftOut' || named.includes(file));
  return project.loadersAmong(filesThatRun, named);
}

module.exports = { loadAsTest };
