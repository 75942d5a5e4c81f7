'use strict';

// Handles what concerns all of a Vitest's projects together. It takes over `file:line` arguments, and makes the
// run fail if the set-up has a mistake, or if only a browser project has some Sass test.
//
// A `PluginProject` is one of Vitest's projects that has our plugin. Those of one Vitest instance have one
// `SharedState`. A "specification" is Vitest's word for one test file in one project.

const { isInside, withSlashes } = require('../../native/paths.js');
const {
  FAILING_FILE,
  setFailingFileMessage,
  describeMissedFiles,
  describeProblems,
  warnOfEmptySearch,
  warnOfMissedFiles,
} = require('../before-run.js');
const { unsupported } = require('../internals.js');

/** @import { Project } from '../../project/project.js' */
/** @import { Discovery } from '../../types' */
/** @import { LineFilter } from '../test-file.js' */

/**
 * Vitest's record of one test file in one of its projects.
 * @typedef {{ project: unknown, moduleId: string }} Specification
 */

/**
 * One of Vitest's projects that has our plugin.
 * @typedef {object} PluginProject
 * @property {any} vitestProject Vitest's own object.
 * @property {string} folder Where it looks for test files.
 * @property {() => Project} loadProject Returns our model of the Sass project, with its configuration read afresh.
 */

/**
 * What we know of one Vitest instance.
 * @typedef {object} SharedState
 * @property {PluginProject[]} nodeProjects The projects that run in Node, and so can run Sass tests.
 * @property {PluginProject[]} browserProjects
 * @property {Specification[]} specifications The test files that Vitest last chose, before it split them into shards.
 * @property {Record<string, LineFilter[]>} lineFiltersByFile The `file:line` arguments that each test file serves.
 */

const ADVICE_ON_MISSED_FILES =
  "Each of Vitest's `projects` needs the plugin itself, or `extends: true`. " +
  'To leave files out on purpose, `exclude` them in sass-true.config.js.';
const ADVICE_ON_BROWSER =
  'They cannot run in a browser. Add a project without `browser` that has the plugin.';

/**
 * The state of each Vitest instance. Each configuration file gets its own copy of the plugin, but all share this map.
 * @type {Map<unknown, SharedState>}
 */
const stateByVitest = new Map();

/**
 * Adds a project to the shared state of its Vitest instance, and returns that state. The first call creates it.
 *
 * Node projects are kept apart from browser projects, since only the former can run Sass tests. If a Node
 * project has no Sass test file, any advice on that is printed here, once for each folder.
 * @param {any} vitest The Vitest instance.
 * @param {PluginProject} pluginProject The project that is being set up.
 * @returns {SharedState}
 */
function registerProject(vitest, pluginProject) {
  const shared = stateByVitest.get(vitest) ?? setUpVitest(vitest);
  // Vitest replaces its projects when its configuration changes. Forget the projects that have been replaced.
  const isCurrent = (/** @type {PluginProject} */ { vitestProject }) =>
    vitest.projects.includes(vitestProject);
  shared.nodeProjects = shared.nodeProjects.filter(isCurrent);
  shared.browserProjects = shared.browserProjects.filter(isCurrent);

  if (pluginProject.vitestProject.config.browser?.enabled) {
    shared.browserProjects.push(pluginProject);
  } else {
    const isFirstInFolder = shared.nodeProjects.every(({ folder }) => folder !== pluginProject.folder);
    if (isFirstInFolder) warnOfEmptySearch(discoverTests(pluginProject));
    shared.nodeProjects.push(pluginProject);
  }
  return shared;
}

/**
 * Creates and stores the shared state of a Vitest instance, and wraps the method with which that instance chooses
 * its test files. Throws if this version of Vitest has no such method.
 * @param {any} vitest The Vitest instance.
 * @returns {SharedState} The state, which has no projects yet.
 */
function setUpVitest(vitest) {
  /** @type {SharedState} */
  const shared = { nodeProjects: [], browserProjects: [], specifications: [], lineFiltersByFile: {} };
  stateByVitest.set(vitest, shared);

  // `vitest.specifications` is the internal object that finds Vitest's test files.
  const { specifications } = vitest;
  const vitestSearch = specifications?.getRelevantTestSpecifications?.bind(specifications);
  if (!vitestSearch) throw unsupported('Vitest', 'report a mistake in its set-up');
  specifications.getRelevantTestSpecifications = (/** @type {string[]} */ userFilters = []) =>
    chooseTestFiles(userFilters, { vitest, shared, vitestSearch });
  return shared;
}

/**
 * Returns the test files that Vitest is to run. If the set-up has a mistake, a file that fails with it comes first.
 * The chosen files and the `file:line` arguments are also stored in `shared`, to be sent to the workers.
 * @param {string[]} userFilters The file filters on Vitest's command line.
 * @param {object} context
 * @param {any} context.vitest The Vitest instance.
 * @param {SharedState} context.shared
 * @param {(filters: string[]) => Promise<Specification[]>} context.vitestSearch Vitest's own way to choose files.
 * @returns {Promise<Specification[]>}
 */
async function chooseTestFiles(userFilters, { vitest, shared, vitestSearch }) {
  const [anyNodeProject] = shared.nodeProjects;
  const { fileFilters, lineFiltersByFile } = splitLineFilters(userFilters, anyNodeProject);
  shared.lineFiltersByFile = lineFiltersByFile;
  shared.specifications = await vitestSearch(fileFilters);

  const problems = findProblems(shared, vitest.config.root, fileFilters);
  if (problems.length === 0) return shared.specifications;
  return [failingSpecification(vitest, shared, problems), ...shared.specifications];
}

/**
 * Returns an extra test file for Vitest to run, whose only purpose is to fail with the set-up's mistakes.
 *
 * We report mistakes in this way because no flag of Vitest's can turn a failed file into a pass. The file
 * reads its message from the workers' environment. If Vitest would not run that file, the mistakes are thrown
 * here instead.
 * @param {any} vitest
 * @param {SharedState} shared The file will belong to the first of its projects that runs in Node.
 * @param {string[]} problems A message on each mistake, such as a configuration that does not load.
 * @returns {Specification}
 */
function failingSpecification(vitest, shared, problems) {
  const vitestProject = shared.nodeProjects[0]?.vitestProject;
  // The file cannot run without a Node project. Nor can it under `preParse`, where Vitest drops each file in whose
  // source it finds no test.
  if (!vitestProject || vitest.config.experimental?.preParse) throw new Error(describeProblems(problems));
  // Projects may share one `env` object, so we change a copy.
  vitestProject.config.env = { ...vitestProject.config.env };
  setFailingFileMessage(problems, vitestProject.config.env);
  return vitestProject.createSpecification(withSlashes(FAILING_FILE));
}

/**
 * Splits each filter such as `a.test.scss:12` into the test files that Vitest must run, and the line, which we apply.
 * Vitest's own handling would accept only a test's first line, and no line of a partial.
 * @param {string[]} filters The file filters on Vitest's command line.
 * @param {PluginProject | undefined} pluginProject Any project that runs Sass tests. Without one, no filter is split.
 * @returns {{ fileFilters: string[], lineFiltersByFile: Record<string, LineFilter[]> }} The filters to pass on to
 *   Vitest, which name only files, and for each test file the lines that choose its tests.
 */
function splitLineFilters(filters, pluginProject) {
  /** @type {string[]} */
  const plainFilters = [];
  const lineFilters = [];
  for (const filter of filters) {
    const lineFilter = pluginProject?.loadProject().parseLineArgument(filter);
    if (lineFilter) lineFilters.push(lineFilter);
    else plainFilters.push(filter);
  }

  /** @type {Record<string, LineFilter[]>} */
  const lineFiltersByFile = {};
  for (const lineFilter of lineFilters) {
    // The files to run are the line's own file, or for a partial, the test files that load it.
    for (const testFile of lineFilter.filesToRun) {
      // If another filter chooses the whole file, all its tests run, and the line does not narrow it.
      const runsWhole = plainFilters.some((filter) =>
        withSlashes(testFile).includes(withoutLeadingDots(filter)),
      );
      if (runsWhole) continue;
      lineFiltersByFile[testFile] ??= [];
      lineFiltersByFile[testFile].push(lineFilter);
    }
  }
  const filesWithLines = Object.keys(lineFiltersByFile).map(withSlashes);
  return { fileFilters: [...plainFilters, ...filesWithLines], lineFiltersByFile };
}

/**
 * Drops the `./` or `../` with which a filter starts, so that the rest can be looked for in an absolute path.
 * @param {string} filter
 * @returns {string}
 */
function withoutLeadingDots(filter) {
  return filter.replace(/^[./]+/, '');
}

/**
 * Lists the reasons why a run must fail whatever its tests say: mistakes in our configuration files,
 * and Sass test files that only a browser project has.
 *
 * Sass tests cannot run in a browser, so such files would otherwise be passed over while the run looks green.
 * If the user has picked projects with `--project`, only the configurations of those are checked.
 * @param {SharedState} shared
 * @param {string} root Vitest's root.
 * @param {string[]} filters The run's file filters.
 * @returns {string[]} A message on each reason, or none if the set-up is sound.
 */
function findProblems({ nodeProjects, browserProjects }, root, filters) {
  const foundInNode = nodeProjects.map(discoverTests);
  const foundInBrowser = browserProjects.map(discoverTests);
  const problems = [...foundInNode, ...foundInBrowser].flatMap((found) => found.problems);
  if (isNarrowedToSomeProjects()) return problems;

  // A faulty configuration may also lie outside the folders of all projects.
  const isRootSearched = nodeProjects.some(({ folder }) => withSlashes(folder) === root);
  if (!isRootSearched) {
    const [anyProject] = [...nodeProjects, ...browserProjects];
    problems.push(...anyProject.loadProject().discover([root]).problems);
  }

  const nodeFiles = new Set(foundInNode.flatMap((found) => found.files));
  const browserFiles = new Set(foundInBrowser.flatMap((found) => found.files));
  const missedFiles = [...browserFiles].filter(
    (file) => !nodeFiles.has(file) && passesFilters(file, filters),
  );
  if (missedFiles.length > 0)
    problems.push(`${describeMissedFiles(missedFiles, root)}\n${ADVICE_ON_BROWSER}`);
  return problems;
}

/**
 * Returns whether Vitest's file filters choose a file. A filter chooses each path that contains it, ignoring case.
 * Without any filter, every file is chosen.
 * @param {string} file
 * @param {string[]} filters Any `:line` at the end of one is ignored.
 * @returns {boolean}
 */
function passesFilters(file, filters) {
  if (filters.length === 0) return true;
  const lowerCasePath = withSlashes(file).toLowerCase();
  return filters.some((filter) => {
    const pathPart = withoutLeadingDots(filter).replace(/:\d+$/, '');
    return lowerCasePath.includes(pathPart.toLowerCase());
  });
}

/**
 * Searches a project's folder for Sass test files and for mistakes in their configurations.
 * @param {PluginProject} pluginProject
 * @returns {Discovery}
 */
function discoverTests({ loadProject, folder }) {
  return loadProject().discover([folder]);
}

/**
 * Returns whether the user has chosen some of Vitest's projects with `--project`, and so leaves others out on purpose.
 * @returns {boolean}
 */
function isNarrowedToSomeProjects() {
  return process.argv.some((argument) => /^(--project|-p)\b/.test(argument));
}

/**
 * Warns of Sass test files that none of Vitest's `projects` has run. That happens if the user lists our plugin
 * in the root configuration, but not in the projects.
 * It is called as the process exits, since Vitest may call no hook of a plugin that no project has.
 * @param {Project} project Our model of the Sass project at the root.
 * @param {string} root
 */
function checkFilesOutsideProjects(project, root) {
  const pluginProjects = [...stateByVitest.values()].flatMap((shared) => [
    ...shared.nodeProjects,
    ...shared.browserProjects,
  ]);
  const isRootAProject = pluginProjects.some(({ folder }) => folder === root);
  // A project at the root covers every file. With `--project`, the user leaves files out on purpose.
  if (isRootAProject || isNarrowedToSomeProjects()) return;

  const found = project.discover([root]);
  const filesOfProjects = new Set(
    pluginProjects.flatMap((pluginProject) => discoverTests(pluginProject).files),
  );
  const missedFiles = found.files.filter(
    (file) => !filesOfProjects.has(file) && !pluginProjects.some(({ folder }) => isInside(folder, file)),
  );
  warnOfEmptySearch(found);
  warnOfMissedFiles(missedFiles, root, ADVICE_ON_MISSED_FILES);

  // A project with our plugin would have reported mistakes in our configuration files. Without one, we do it here.
  if (pluginProjects.length === 0 && found.problems.length > 0) {
    process.exitCode = 1;
    throw new Error(describeProblems(found.problems));
  }
}

module.exports = { checkFilesOutsideProjects, registerProject };
