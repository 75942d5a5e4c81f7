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
 * @property {boolean} allowsSkippedTests Whether a file that does not run may show as a skipped test.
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
 * Handles a Sass file that Node is loading, unless it is a plain stylesheet that another `require` hook will load.
 * @param {string} loadedPath The file's path as Node has it, which may lead through links.
 * @param {{ isEntry?: boolean }} [options] `isEntry` says that the runner is known to be loading it as a test file.
 * @returns {boolean} True if it has run or skipped the file's tests, and false if it has left the file alone.
 */
function loadAsTest(loadedPath, { isEntry = false } = {}) {
  const file = realPath(loadedPath);
  // Mocha tells us the files of its run. For other runners we take them from the command line.
  const run = currentMochaRun() ?? runFromArguments();
  const project = new Project(process.cwd());
  const sassFiles = sassFilesOf(run);
  const [role] = project.roles([file]);
  const isNamedByUser = sassFiles.named.includes(file);

  // A file in `compileOnly` counts as a test, but JavaScript may also import it as a plain stylesheet.
  const canOnlyBeTest = role === 'test' && !project.isCompileOnly(file);
  const isWantedAsTest = canOnlyBeTest || isEntry || isNamedByUser || sassFiles.all.includes(file);
  // Ask about other hooks only if we must. `hasRequireHookFor` reads `require.extensions`, which Node 22 lacks when it
  // imports a test file without isolation.
  if (!isWantedAsTest && hasRequireHookFor(file)) return false;

  const isExcluded = role === 'leftOut' && !isNamedByUser;
  runOrSkip(file, { project, run, isExcluded });
  return true;
}

/**
 * Returns whether another tool has registered a `require` hook for files with this file's extension.
 * @param {string} file
 */
function hasRequireHookFor(file) {
  return Boolean(require.extensions[path.extname(file)]);
}

/**
 * Runs a Sass test file and registers its tests with the runner. If the file is excluded, or is a partial whose
 * tests already run as part of another file, it registers one skipped test that says so instead.
 * @param {string} file
 * @param {object} context
 * @param {Project} context.project
 * @param {HookedRun} context.run What we know of the runner's whole run.
 * @param {boolean} context.isExcluded Whether the configuration excludes the file, and the user has not named it.
 */
function runOrSkip(file, { project, run, isExcluded }) {
  const sassFiles = sassFilesOf(run);
  // This may compile test files, so it is done once for the whole run.
  sassFiles.loaders ??= findLoadersOfPartials(project, sassFiles);
  const loader = sassFiles.loaders[file];
  const runner = run.runner ?? currentRunner();

  let skipReason;
  if (isExcluded) skipReason = 'is left out by the configuration';
  else if (loader) skipReason = `runs in ${nameFrom(project.root, loader)}`;

  if (!skipReason) {
    registerTestFile(runner, file, { project });
  } else if (run.allowsSkippedTests) {
    // Mocha's `--forbid-pending` would fail on a skipped test, so there the file registers nothing.
    runner.it.skip?.(`${nameFrom(project.root, file)} ${skipReason}`, () => {});
  }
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
 * @param {SassFiles} sassFiles All Sass files of the run, and those that the user has named, which always run.
 * @returns {Record<string, string>} For each such partial, the test file that loads it.
 */
function findLoadersOfPartials(project, { all, named }) {
  const roles = project.roles(all);
  const filesThatRun = all.filter((file, index) => roles[index] !== 'leftOut' || named.includes(file));
  return project.findLoadedPartials(filesThatRun, named);
}

module.exports = { loadAsTest };
