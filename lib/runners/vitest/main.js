'use strict';

// Sets up one of Vitest's projects to run Sass tests. This runs in Vitest's main process, which knows all the
// files of a run. `vitestProject` is always Vitest's object, and `project` is our own model of the Sass project.
//
// A `PluginProject` holds both, for a project that has our plugin. A "specification" is Vitest's word for one test
// file in one project. A file's "role" is what our configuration says of it: `'test'`, `'leftOut'` if it is
// excluded, or else `'other'`.

const path = require('node:path');
const { absolute, isInside, nameFrom, withSlashes } = require('../../native/paths.js');
const { sourcesOf } = require('../../project/config-file.js');
const { FAILING_FILE, fetchEnginesAndPrintNotes } = require('../before-run.js');
const { SASS_FILE } = require('../file-names.js');
const { unsupported } = require('../internals.js');
const { CoverageFolder } = require('./coverage.js');
const { PROVIDE_KEY, projectWith, readViteSettings, settingsForWorkers } = require('./settings.js');
const { registerProject } = require('./whole-run.js');

/** @import { Project } from '../../project/project.js' */
/** @import { Role } from '../../types' */
/** @import { ViteSettings } from './settings.js' */
/** @import { PluginProject, SharedState, Specification } from './whole-run.js' */

const SASS_TEST_GLOB = '**/*.{test,spec}.{scss,sass}';
/** Matches the id of the JavaScript module that the plugin makes of a Sass test file. */
const SASS_TEST_MODULE = /\.s[ac]ss#/;

/**
 * The test files that only the `include` of another folder's configuration names.
 * Asking about such a file by itself would not show it to be a test.
 * @type {Set<string>}
 */
const testsIncludedFromElsewhere = new Set();

/**
 * Makes one of Vitest's projects find, list, run and measure Sass test files. Our plugin calls this once for
 * each project, from its `configureVitest` hook.
 *
 * Vitest knows only JavaScript tests, so most steps here change the project's configuration or wrap one of
 * Vitest's methods. It throws if this version of Vitest lacks the methods that we rely on.
 * @param {{ vitest: any, project: any, defineCacheKeyGenerator?: Function }} context What Vitest passes to
 *   that hook: the Vitest instance, the project to set up, and, if this version has it, a function for taking
 *   part in its cache of transformed modules.
 * @param {{ additionalData?: boolean }} [pluginOptions] What the user passed to the plugin. With
 *   `additionalData: true`, Sass tests get the Sass code that Vite's option of that name puts before each
 *   stylesheet.
 */
function setUpProject({ vitest, project: vitestProject, defineCacheKeyGenerator }, pluginOptions) {
  if (!vitestProject.matchesTestGlob || !vitestProject.markTestFile || !vitest.collectTests)
    throw unsupported('Vitest', 'find Sass test files');
  const { config } = vitestProject;
  // Sass tests get the aliases, load paths and other Sass options that the user has given Vite.
  const settings = readViteSettings(vitestProject.vite.config, config.root, pluginOptions);
  /** @type {PluginProject} */
  const pluginProject = {
    vitestProject,
    folder: absolute(config.root, config.dir ?? '.'),
    loadProject: () => projectWith(settings),
  };
  // All projects of one Vitest share this record, which handles `file:line` arguments and set-up mistakes.
  const shared = registerProject(vitest, pluginProject);

  if (config.browser?.enabled) {
    // Sass tests cannot run in a browser, where Vite would compile them as stylesheets. So we filter them out.
    filterTestFiles(vitestProject, (file) => !SASS_FILE.test(file));
    return;
  }

  includeSassTests(pluginProject);
  // In this mode Node imports test files itself, so our plugin is never asked to load a Sass file.
  if (config.experimental?.viteModuleRunner === false) addNativeLoader(vitest, vitestProject);
  defineCacheKeyGenerator?.(skipCacheForSassTests);
  // These three hook into running tests, listing tests, and choosing the tests for changed files.
  prepareEachRun(vitest, pluginProject, { shared, settings });
  listSassTestsByRunning(vitest);
  addSassTestsToRelated(vitest.config, pluginProject);
}

/**
 * Tells Vitest not to cache the module of a Sass test file, which would keep an outdated list of files to watch.
 * @param {{ id: string }} module A module that Vitest is about to transform.
 * @returns {false | undefined} To Vitest, `false` means "do not cache", and `undefined` changes nothing.
 */
function skipCacheForSassTests({ id }) {
  return SASS_TEST_MODULE.test(id) ? false : undefined;
}

/**
 * Arranges the work that a project needs before each run or listing of tests: fetching engines, making a folder for
 * coverage, and sending the workers their settings. It also adds the coverage of Sass to Vitest's after each run.
 *
 * Workers see only their own test file, so what depends on all files of the run is worked out here and sent
 * through Vitest's `provide`. That includes which partials, such as `_grid.test.scss`, already run as part of
 * another test file.
 * @param {any} vitest
 * @param {PluginProject} pluginProject The project.
 * @param {{ shared: SharedState, settings: ViteSettings }} context The record that all of Vitest's projects share, and
 *   the Sass settings from Vite's configuration.
 */
function prepareEachRun(vitest, { vitestProject, loadProject }, { shared, settings }) {
  const coverageFolder = new CoverageFolder(vitest, vitestProject, loadProject);

  /**
   * Prepares one run of the given test files: fetches their Sass compilers, makes the folder for coverage, and
   * sends the workers what they need through Vitest's `provide`.
   * @type {(specifications: Specification[], mode: { measuresCoverage: boolean }) => void}
   */
  function beforeRun(specifications, { measuresCoverage }) {
    const testFiles = sassFilesOf(vitestProject, specifications);
    const project = loadProject();
    fetchEnginesAndPrintNotes(project, testFiles, { runnerName: 'Vitest', measuresCoverage });
    coverageFolder.startRun({ measuresCoverage, testFiles });

    // With `--shard`, this run has only some of the test files. The one that loads a partial may be in another shard.
    const filesOfAllShards = vitest.config.shard
      ? sassFilesOf(vitestProject, shared.specifications)
      : testFiles;
    const loaderByPartial = project.findLoadedPartials(filesOfAllShards);
    vitestProject.provide(PROVIDE_KEY, {
      settings: settingsForWorkers(settings, testFiles),
      loaderByPartial,
      lineFiltersByFile: shared.lineFiltersByFile,
      wantsPositions: Boolean(vitestProject.config.includeTaskLocation ?? vitest.config.includeTaskLocation),
    });
  }

  // This reporter prints nothing. It is how we learn that a run starts, and that coverage is ready.
  vitest.config.reporters.push({
    onTestRunStart: (/** @type {Specification[]} */ specifications) =>
      beforeRun(specifications, { measuresCoverage: vitest.config.coverage.enabled }),
    onCoverage: (/** @type {unknown} */ coverage) => coverageFolder.addTo(coverage),
  });

  // `vitest list` and editors collect tests without telling any reporter.
  const { collectTests } = vitest;
  vitest.collectTests = (/** @type {Specification[]} */ specifications) => {
    beforeRun(specifications, { measuresCoverage: false });
    return collectTests.call(vitest, specifications);
  };
}

/**
 * Returns the paths of the Sass files that one project has among a run's test files.
 * @param {unknown} vitestProject
 * @param {Specification[]} specifications The test files of all projects.
 * @returns {string[]}
 */
function sassFilesOf(vitestProject, specifications) {
  return specifications
    .filter(({ project, moduleId }) => project === vitestProject && SASS_FILE.test(moduleId))
    .map(({ moduleId }) => absolute(moduleId));
}

/**
 * Lets a project load Sass test files under Vitest's experimental `viteModuleRunner: false`.
 *
 * In that mode Node imports each test file itself, and no plugin is asked. So we put a set-up file first,
 * which gives Node a hook for Sass files. Throws if Node is too old for such hooks, or if Vitest is to record
 * each test's dependencies.
 * @param {any} vitest
 * @param {any} vitestProject
 */
function addNativeLoader(vitest, vitestProject) {
  const errorStart = 'sass-true-rs: with `viteModuleRunner: false`,';
  if (!('registerHooks' in require('node:module')))
    throw new Error(`${errorStart} a Sass test needs Node 22.15 or later.`);
  if (vitest.config.experimental.recordDependencies)
    throw new Error(`${errorStart} Vitest cannot record what a Sass test loads.`);
  const { config } = vitestProject;
  config.setupFiles = [require.resolve('./native-loader.js'), ...config.setupFiles];
}

/**
 * Makes a project take the Sass test files that our configuration chooses, and drop those that it leaves out.
 *
 * Vitest finds test files through its `include` globs, while our configuration has rules of its own. So each
 * file that we find is added as a glob that matches only it, and a filter removes the excluded files.
 * @param {PluginProject} pluginProject The project, with the folder in which it looks for tests.
 */
function includeSassTests({ vitestProject, folder, loadProject }) {
  const project = loadProject();
  const { files } = project.discover([folder]);
  const roles = project.roles(files);
  for (const [index, file] of files.entries()) {
    // A role comes from the file's own configuration. If that does not make it a test, the search has found it
    // through another folder's `include`. We record that, so that `roleOf` takes it for a test.
    if (roles[index] !== 'test') testsIncludedFromElsewhere.add(file);
  }

  const globs = files.map((file) => globForFile(folder, file));
  // `SASS_TEST_GLOB` is for Vitest's messages and for editors. We make a new array, since projects may share one.
  vitestProject.config.include = [...vitestProject.config.include, SASS_TEST_GLOB, ...globs];

  const includedFiles = new Set(files);
  filterTestFiles(vitestProject, (moduleId) => {
    // JavaScript tests are not ours to filter.
    if (!SASS_FILE.test(moduleId)) return true;
    const file = absolute(moduleId);
    const role = roleOf(loadProject(), file);
    // Watch mode asks about each file that is created, which is our chance to include a new test file.
    if (role === 'test' && !includedFiles.has(file)) {
      includedFiles.add(file);
      if (isInside(folder, file)) vitestProject.config.include.push(globForFile(folder, file));
    }
    // For the role `'other'`, Vitest's own `include` decides.
    return role !== 'leftOut';
  });
}

/**
 * Returns a glob that matches exactly one file, by putting a backslash before each character of its path that
 * could be special: `a[1].scss` gives `a\[1\].scss`.
 * @param {string} folder The folder from which the glob starts.
 * @param {string} file
 * @returns {string}
 */
function globForFile(folder, file) {
  return nameFrom(folder, file).replace(/[^\w/.-]/g, '\\$&');
}

/**
 * Narrows what a project takes as test files, both in its first search and when watch mode sees a new file.
 * @param {any} vitestProject
 * @param {(file: string) => boolean} shouldKeep
 */
function filterTestFiles(vitestProject, shouldKeep) {
  const { globTestFiles, matchesTestGlob } = vitestProject;
  vitestProject.globTestFiles = async (/** @type {unknown[]} */ ...args) => {
    const found = await globTestFiles.apply(vitestProject, args);
    return { ...found, testFiles: found.testFiles.filter(shouldKeep) };
  };
  vitestProject.matchesTestGlob = (/** @type {string} */ file, /** @type {unknown} */ source) =>
    shouldKeep(file) && matchesTestGlob.call(vitestProject, file, source);
}

/**
 * Returns what our configuration says of a Sass file: that it is a test, that it is left out, or neither.
 *
 * `project.roles` asks only the file's own configuration, but another folder's `include` may make it a test too.
 * Such files were recorded at set-up in `testsIncludedFromElsewhere`, so we look there first.
 * @param {Project} project
 * @param {string} file
 * @returns {Role}
 */
function roleOf(project, file) {
  const absoluteFile = absolute(file);
  if (testsIncludedFromElsewhere.has(absoluteFile)) return 'test';
  const [role] = project.roles([absoluteFile]);
  return role;
}

/**
 * Makes Vitest list the tests of a Sass file by running it. From version 5, Vitest lists tests by parsing each file
 * as JavaScript, and would find none in ours. So this wraps Vitest's parsing method, under either of its names.
 * @param {any} vitest
 */
function listSassTestsByRunning(vitest) {
  for (const method of ['parseSpecifications', 'experimental_parseSpecifications']) {
    const parse = vitest[method];
    if (!parse) continue;
    vitest[method] = async (
      /** @type {Specification[]} */ specifications,
      /** @type {unknown} */ options,
    ) => {
      const toRun = specifications.filter(mustRunToBeListed);
      const toParse = specifications.filter((specification) => !mustRunToBeListed(specification));
      const parsedModules = await parse.call(vitest, toParse, options);
      return [...parsedModules, ...(await collectModules(vitest, toRun))];
    };
  }
}

/**
 * Returns whether Vitest must run a test file to list its tests, because parsing it as JavaScript would find none.
 * That is so for a Sass file, and for `FAILING_FILE`, which we add to a run in order to report a faulty set-up.
 * @param {Specification} specification
 * @returns {boolean}
 */
function mustRunToBeListed({ moduleId }) {
  return SASS_FILE.test(moduleId) || absolute(moduleId) === FAILING_FILE;
}

/**
 * Has Vitest load some test files to collect their tests, and returns its `TestModule` for each.
 * @param {any} vitest
 * @param {Specification[]} specifications
 * @returns {Promise<Specification[]>}
 */
async function collectModules(vitest, specifications) {
  if (specifications.length === 0) return [];
  /** @type {{ testModules?: Specification[] }} */
  const { testModules = [] } = await vitest.collectTests(specifications);
  // Vitest returns every module that it knows, and not only those that we asked for.
  return testModules.filter((module) =>
    specifications.some(
      ({ moduleId, project }) => moduleId === module.moduleId && project === module.project,
    ),
  );
}

/**
 * Makes `vitest related` and `--changed` run the Sass tests that load a changed file. Vitest follows only
 * JavaScript's imports, so whenever it sets its list of changed files, we add those tests to the list.
 *
 * Vitest may set that list after this function has run, so `related` becomes a getter and a setter. A test
 * file that is in the list counts as changed itself, and so Vitest runs it.
 * @param {{ related?: string[], root: string }} config Vitest's configuration, where `related` is that list.
 * @param {PluginProject} pluginProject The project whose tests are added.
 */
function addSassTestsToRelated(config, pluginProject) {
  // This function runs once for each project, on the same `config`. So an earlier call may have put a getter and a
  // setter here. Our setter passes the list through those first, so that each project adds its own tests.
  const previous = Object.getOwnPropertyDescriptor(config, 'related');
  let related = withAffectedTests(config.related, config.root, pluginProject);
  Object.defineProperty(config, 'related', {
    configurable: true,
    enumerable: true,
    get: () => related,
    set(changedFiles) {
      previous?.set?.(changedFiles);
      const withTestsOfOtherProjects = previous?.get ? previous.get() : changedFiles;
      related = withAffectedTests(withTestsOfOtherProjects, config.root, pluginProject);
    },
  });
}

/**
 * Returns a list of changed files, followed by each of a project's Sass test files that depends on one of them.
 * @param {string[] | undefined} changedFiles `undefined` if the run is not narrowed to changes.
 * @param {string} root The folder from which relative paths in the list start.
 * @param {PluginProject} pluginProject
 * @returns {string[] | undefined}
 */
function withAffectedTests(changedFiles, root, { folder, loadProject }) {
  if (!changedFiles) return changedFiles;
  const changed = new Set(changedFiles.map((file) => absolute(root, file)));
  const project = loadProject();
  const testFiles = project.discover([folder]).files;
  const affected = testFiles.filter((file) => inputsOf(project, file).some((input) => changed.has(input)));
  return [...changedFiles, ...affected.map(withSlashes)];
}

/**
 * Lists the files on which a Sass test file depends: the stylesheets that it loads, and its configuration's sources.
 * @param {Project} project
 * @param {string} testFile
 * @returns {string[]}
 */
function inputsOf(project, testFile) {
  // `isDeep` includes the stylesheets that are loaded indirectly.
  const stylesheets = project.dependenciesOf(testFile, { isDeep: true }).files;
  const configs = project.configFilesFor(path.dirname(testFile));
  return [...stylesheets, ...configs.flatMap((config) => [...sourcesOf(config)])];
}

module.exports = { inputsOf, roleOf, setUpProject };
