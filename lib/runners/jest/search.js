'use strict';

// Makes Jest's search for test files follow our configuration, which says which Sass files are tests.
//
// A preset can give only globs, and is not told its root. Jest's `filter` cannot add a file, has another shape
// in each major version, and is ignored inside `projects`. So we wrap the search itself: Jest makes one
// `SearchSource` for each of its projects, and calls its `getTestPaths`.
//
// A file's "role" is what our configuration says of it: `'test'`, `'leftOut'` if it is excluded, or else `'other'`.
//
// Every Jest with our preset loads this file, so the modules that need the addon are loaded only on use.

const path = require('node:path');
const { isInside } = require('../../native/paths.js');
const { SASS_FILE } = require('../file-names.js');
const { loadedRunnerModules, unsupported } = require('../internals.js');

/** @import { Project } from '../../project/project.js' */
/** @import { Role } from '../../types' */

/**
 * An entry in Jest's list of test files to run.
 * @typedef {{ path: string, context?: unknown }} JestTest
 */

/** The preset's `testMatch` for Sass. It also stands for the files that our configuration's `include` names. */
const SASS_TEST_GLOB = '**/*.+(spec|test).s[ac]ss';
const TRANSFORM = require.resolve('../../../jest-transform.js');
const ADVICE_ON_MISSED_FILES =
  "Each of Jest's `projects` needs the preset itself, and a `testMatch` or `moduleFileExtensions` of your own " +
  'must keep what the preset has. To leave files out on purpose, `exclude` them in sass-true.config.js.';
/** Matches the flags with which a user deliberately runs only a part of the configured projects or files. */
const NARROWING_FLAG = /^--(select|ignore)-?projects|^--(roots|projects|test-?match)\b/i;

const patchedClasses = new WeakSet();

/**
 * The searches that have started since the set-up was last checked. All of a run's start before the first one ends.
 * @type {any[]}
 */
const uncheckedSearches = [];

/**
 * Replaces `SearchSource.prototype.getTestPaths`, Jest's search for test files, with a wrapper that also finds Sass
 * tests. It does so in each copy of Jest that Node has loaded, and it is safe to call this again.
 */
function patchJestSearch() {
  for (const { SearchSource } of loadedRunnerModules('Jest', '@jest/core', /^build.index\.js$/)) {
    const getTestPaths = SearchSource?.prototype.getTestPaths;
    if (!getTestPaths) throw unsupported('Jest', 'find Sass test files');
    if (patchedClasses.has(SearchSource)) continue;
    patchedClasses.add(SearchSource);
    SearchSource.prototype.getTestPaths = function (/** @type {any[]} */ ...args) {
      const [globalConfig] = args;
      return searchWithSass(this, globalConfig, () => getTestPaths.apply(this, args));
    };
  }
}

/**
 * Runs Jest's search of one project, so that it finds the Sass test files that our configuration chooses.
 * The first search to end also checks the set-up of the whole run, and adds a failing file if that has a mistake.
 * @param {any} search Jest's `SearchSource`.
 * @param {any} globalConfig Jest's options for the whole run.
 * @param {() => Promise<{ tests: JestTest[] }>} runJestSearch Calls Jest's original `getTestPaths`.
 * @returns {Promise<{ tests: JestTest[] }>} Jest's result, without the partials that another test file runs,
 *   and with any failing file put first.
 */
async function searchWithSass(search, globalConfig, runJestSearch) {
  // These two fields are private to Jest, so another version may lack them.
  if (!search._context?.config || !Array.isArray(search._testPathCases))
    throw unsupported('Jest', 'find Sass test files');
  const { config } = search._context;
  // A Jest project without our transform cannot run Sass tests, so its search stays as it is.
  const project = usesOurTransform(config) ? projectAround(config.rootDir) : undefined;
  if (project) applyOurConfiguration(search, project);

  // Jest starts the searches of all its projects before any ends, so each has joined this shared list by then.
  // The first to end takes the whole list, and so the set-up is checked only once.
  uncheckedSearches.push(search);
  const found = await runJestSearch();
  const searchesToCheck = uncheckedSearches.splice(0);
  const failingTests = searchesToCheck.length > 0 ? checkSetUp(globalConfig, searchesToCheck) : [];

  const tests = project ? prepareSassTests(found.tests, project, globalConfig) : found.tests;
  return { ...found, tests: [...failingTests, ...tests] };
}

/**
 * Returns our model of the project in which a Jest root lies. The first call loads the addon.
 * @param {string} rootDir
 * @returns {Project}
 */
function projectAround(rootDir) {
  return require('../../project/project.js').Project.around(rootDir);
}

/**
 * Returns whether one of Jest's projects runs Sass tests, which it does if it has our transform.
 * @param {{ transform: [pattern: string, module: string][] }} config That project's configuration.
 * @returns {boolean}
 */
function usesOurTransform(config) {
  return config.transform.some(([, module]) => module === TRANSFORM);
}

/**
 * Changes Jest's search of one project, so that it takes the Sass test files that our configuration includes,
 * and none that it excludes. For example, with `include: ['checks/*.scss']`, Jest runs `checks/grid.scss`
 * although its name matches no `testMatch`.
 * @param {any} search Jest's `SearchSource`, which is changed in place.
 * @param {Project} project Our model of the project, which knows the configuration.
 */
function applyOurConfiguration(search, project) {
  // `hasteFS` is Jest's index of all files.
  const { config, hasteFS } = search._context;
  const roleByFile = rolesOfSassFiles(hasteFS.getAllFiles(), project);
  // A configuration in one folder may include tests in another. Only our own search finds those.
  const sassTests = project.discover([config.rootDir]).files;
  for (const file of sassTests) roleByFile.set(file, 'test');

  // A user who has replaced the preset's glob chooses the Sass tests by their own patterns.
  const hasOurGlob = config.testMatch.includes(SASS_TEST_GLOB);
  // Our `include` may lead out of Jest's root, to files that its search would never meet.
  const outsideTests = hasOurGlob ? sassTests.filter((file) => !isInside(config.rootDir, file)) : [];
  if (outsideTests.length > 0) addFilesToSearch(search, outsideTests);

  // Jest checks each file against a list of conditions, which we make follow the roles.
  wrapConditions(search, { roleByFile, outsideTests, hasOurGlob });
}

/**
 * Returns the role of each Sass file in a list of files.
 * @param {string[]} files Files of any kind.
 * @param {Project} project
 * @returns {Map<string, Role>}
 */
function rolesOfSassFiles(files, project) {
  const sassFiles = files.filter((file) => SASS_FILE.test(file));
  const roles = project.roles(sassFiles);
  return new Map(sassFiles.map((file, index) => [file, roles[index]]));
}

/**
 * Makes two of Jest's conditions for a test file follow our configuration: that the file lies in Jest's `roots`,
 * and that its name matches `testMatch` or `testRegex`.
 * @param {any} search Jest's `SearchSource`, whose `_testPathCases` are the conditions. Each has a predicate,
 *   `isMatch`, which is replaced, and in `stat` the name of the Jest option that it stands for.
 * @param {object} sassFiles
 * @param {Map<string, Role>} sassFiles.roleByFile
 * @param {string[]} sassFiles.outsideTests The test files to accept although they lie outside Jest's root.
 * @param {boolean} sassFiles.hasOurGlob Whether `testMatch` has our preset's glob. If not, we only exclude files.
 */
function wrapConditions(search, { roleByFile, outsideTests, hasOurGlob }) {
  for (const condition of search._testPathCases) {
    const { stat: optionName, isMatch: jestAccepts } = condition;
    if (optionName === 'roots') {
      condition.isMatch = (/** @type {string} */ file) => outsideTests.includes(file) || jestAccepts(file);
    } else if (optionName === 'testMatch' || optionName === 'testRegex') {
      condition.isMatch = (/** @type {string} */ file) => {
        const role = roleByFile.get(file);
        if (role === 'leftOut') return false;
        return jestAccepts(file) || (hasOurGlob && role === 'test');
      };
    }
  }
}

/**
 * Adds files to those that a search goes through. Jest's own map of files is shared, so the search gets a copy.
 * @param {any} search Jest's `SearchSource`.
 * @param {string[]} extraFiles Test files outside Jest's root, which its index of files, `hasteFS`, lacks.
 */
function addFilesToSearch(search, extraFiles) {
  const context = search._context;
  const allFiles = [...new Set([...context.hasteFS.getAllFiles(), ...extraFiles])];
  // The copy inherits everything from the real index, and overrides only the list of files.
  const hasteFS = Object.create(context.hasteFS);
  hasteFS.getAllFiles = () => allFiles;
  search._context = { ...context, hasteFS };
}

/**
 * Fetches the engines for the Sass tests that Jest has found, and returns the tests to run.
 * It drops each partial that another of the test files loads, since its tests would run twice.
 *
 * A partial is a file such as `_grid.test.scss`. Engines are fetched here, in Jest's main process, so that
 * its workers do not each start the same download.
 * @param {JestTest[]} tests JavaScript and Sass test files.
 * @param {Project} project
 * @param {any} globalConfig Jest's options for the whole run.
 * @returns {JestTest[]}
 */
function prepareSassTests(tests, project, { listTests, collectCoverage, onlyFailures }) {
  const { fetchEnginesAndPrintNotes } = require('../before-run.js');
  const sassFiles = tests.map((test) => test.path).filter((file) => SASS_FILE.test(file));
  // `--listTests` runs no test, and so needs no Sass compiler.
  if (!listTests)
    fetchEnginesAndPrintNotes(project, sassFiles, { runnerName: 'Jest', measuresCoverage: collectCoverage });

  // With `--onlyFailures`, Jest may go on to drop the file that loads a partial. So the partials must stay.
  if (onlyFailures) return tests;
  const loaderByPartial = project.findLoadedPartials(sassFiles);
  return tests.filter((test) => !(test.path in loaderByPartial));
}

/**
 * Checks the set-up of a whole run, and warns of Sass test files that none of Jest's projects will run.
 *
 * A mistake in our configuration must fail the run. For that we add a special test file that always fails with the
 * mistake's message, since no flag of Jest's can turn that into a pass. If Jest would not run that file, as with
 * `--listTests` or without our transform, we throw instead.
 * @param {any} globalConfig Jest's options for the whole run.
 * @param {any[]} searches The `SearchSource` of each of Jest's projects.
 * @returns {JestTest[]} The failing test file to add to the run, or nothing.
 */
function checkSetUp({ rootDir, onlyFailures, listTests, collectTests }, searches) {
  const beforeRun = require('../before-run.js');
  const root = path.resolve(rootDir);
  const found = projectAround(root).discover([root]);

  beforeRun.warnOfEmptySearch(found);
  // With a flag such as `--selectProjects`, the user leaves files out on purpose.
  const isPartialRun = process.argv.some((argument) => NARROWING_FLAG.test(argument));
  if (!isPartialRun) {
    const missedFiles = found.files.filter((file) => !searches.some((search) => runsOrIgnores(search, file)));
    beforeRun.warnOfMissedFiles(missedFiles, root, ADVICE_ON_MISSED_FILES);
  }

  if (found.problems.length === 0) return [];
  // The failing file must belong to one of Jest's projects, which its `context` stands for.
  const searchWithOurTransform = searches.find((search) => usesOurTransform(search._context.config));
  const context = searchWithOurTransform?._context;
  const wouldSkipFailingFile = onlyFailures || listTests || collectTests;
  if (!context || wouldSkipFailingFile) throw new Error(beforeRun.describeProblems(found.problems));
  // The message reaches the failing file through the environment, which Jest's workers inherit.
  beforeRun.setFailingFileMessage(found.problems, process.env);
  return [{ context, path: beforeRun.FAILING_FILE }];
}

/**
 * Returns whether one of Jest's projects accounts for a Sass test file: it runs the file, or is told to ignore it.
 *
 * If no project does, the file has probably been missed by mistake, and the caller warns of it.
 * @param {any} search That project's `SearchSource`.
 * @param {string} file
 * @returns {boolean}
 */
function runsOrIgnores(search, file) {
  const { config, hasteFS } = search._context;
  // Jest's index of files, `hasteFS`, may lack a file outside its root. So only its patterns decide.
  if (!isInside(config.rootDir, file)) return search.isTestFilePath(file);

  const ignorePatterns = [...config.testPathIgnorePatterns, ...config.modulePathIgnorePatterns];
  if (ignorePatterns.some((pattern) => new RegExp(pattern).test(file))) return true;
  // Jest runs only files in its index, which lacks any whose extension is not in `moduleFileExtensions`.
  return hasteFS.exists(file) && search.isTestFilePath(file);
}

module.exports = { SASS_TEST_GLOB, TRANSFORM, patchJestSearch };
