'use strict';

// The plugin's work in Vitest's main process, which knows all the files of a run.

const path = require('node:path');
const { absolute, isInside, nameFrom, withSlashes } = require('../../native/paths.js');
const { sourcesOf } = require('../../project/config-file.js');
const { FAILING_FILE, prepare } = require('../before-run.js');
const { SASS_FILE } = require('../file-names.js');
const { unsupported } = require('../internals.js');
const { CoverageFolder } = require('./coverage.js');
const { PROVIDED, forWorkers, modelOf, settingsOf } = require('./settings.js');
const { joinRun } = require('./whole-run.js');

/** @import { Project } from '../../project/project.js' */
/** @import { Role } from '../../types' */
/** @typedef {{ project: unknown, moduleId: string }} Specification */

const SASS_TESTS = '**/*.{test,spec}.{scss,sass}';

/** The test files that only another folder's `include` names. */
const discovered = new Set();

/** @type {(model: Project, file: string) => Role} */
const roleOf = (model, file) => (discovered.has(absolute(file)) ? 'test' : model.roles([absolute(file)])[0]);

/** @type {(model: Project, file: string) => boolean} */
const isTestFile = (model, file) => roleOf(model, file) === 'test';

/**
 * @param {{ vitest: any, project: any, defineCacheKeyGenerator?: Function }} context
 * @param {{ additionalData?: boolean }} [options]
 */
function joinProject({ vitest, project, defineCacheKeyGenerator }, options) {
  if (!project.matchesTestGlob || !project.markTestFile || !vitest.collectTests)
    throw unsupported('Vitest', 'find Sass test files');
  const settings = settingsOf(project.vite.config, project.config.root, options);
  const model = () => modelOf(settings);
  const folder = absolute(project.config.root, project.config.dir ?? '.');
  const run = joinRun(vitest, { project, folder, model });
  // Its own `include` may match a Sass test, which Vite would compile as a stylesheet.
  if (project.config.browser?.enabled) return keepTestFiles(project, (file) => !SASS_FILE.test(file));
  chooseTestFiles(project, folder, model);
  if (project.config.experimental?.viteModuleRunner === false) loadWithoutVite(vitest, project);
  // A cached module would keep its old list of the files to watch.
  defineCacheKeyGenerator?.((/** @type {{ id: string }} */ { id }) =>
    /\.s[ac]ss#/.test(id) ? false : undefined,
  );

  const coverage = new CoverageFolder(vitest, project, model);
  /** @param {Specification[]} specifications */
  const ownFiles = (specifications) =>
    specifications
      .filter((it) => it.project === project && SASS_FILE.test(it.moduleId))
      .map((it) => absolute(it.moduleId));
  /** @type {(specifications: Specification[], measures: boolean) => void} */
  const beforeRun = (specifications, measures) => {
    const [files, current] = [ownFiles(specifications), model()];
    prepare(current, files, { runner: 'Vitest', measures });
    coverage.start(measures, files);
    // A partial's loader may be in another shard.
    const loaders = current.loadersAmong(vitest.config.shard ? ownFiles(run.specifications) : files);
    const places = Boolean(project.config.includeTaskLocation ?? vitest.config.includeTaskLocation);
    project.provide(PROVIDED, { ...forWorkers(settings, files), loaders, lines: run.lines, places });
  };
  vitest.config.reporters.push({
    onTestRunStart: (/** @type {Specification[]} */ it) => beforeRun(it, vitest.config.coverage.enabled),
    onCoverage: (/** @type {any} */ map) => coverage.addTo(map),
  });
  joinListing(vitest, (specifications) => beforeRun(specifications, false));
  addRelatedTests(vitest.config, folder, model);
}

/** @type {(vitest: any, project: any) => void} */
function loadWithoutVite(vitest, project) {
  const refuse = (/** @type {string} */ why) => {
    throw new Error(`sass-true-rs: with \`viteModuleRunner: false\`, ${why}.`);
  };
  if (!('registerHooks' in require('node:module'))) refuse('a Sass test needs Node 22.15 or later');
  if (vitest.config.experimental.recordDependencies) refuse('Vitest cannot record what a Sass test loads');
  project.config.setupFiles = [require.resolve('./native-loader.js'), ...project.config.setupFiles];
}

/** @type {(project: any, isKept: (file: string) => boolean) => void} */
function keepTestFiles(project, isKept) {
  const { globTestFiles, matchesTestGlob } = project;
  project.globTestFiles = async (/** @type {unknown[]} */ ...args) => {
    const found = await globTestFiles.apply(project, args);
    return { ...found, testFiles: found.testFiles.filter(isKept) };
  };
  project.matchesTestGlob = (/** @type {string} */ file, /** @type {unknown} */ source) =>
    isKept(file) && matchesTestGlob.call(project, file, source);
}

/** @type {(project: any, folder: string, model: () => Project) => void} */
function chooseTestFiles(project, folder, model) {
  const current = model();
  const { files } = current.discover([folder]);
  const asGlob = (/** @type {string} */ file) => nameFrom(folder, file).replace(/[^\w/.-]/g, '\\$&');
  // The glob is for Vitest's messages and for editors. Projects may share one array.
  project.config.include = [...project.config.include, SASS_TESTS, ...files.map(asGlob)];
  current.roles(files).forEach((role, index) => role === 'test' || discovered.add(files[index]));
  const included = new Set(files);
  keepTestFiles(project, (id) => {
    const [file, role] = [absolute(id), SASS_FILE.test(id) && roleOf(model(), id)];
    // Watch mode asks this of each new file.
    if (role === 'test' && isInside(folder, file) && !included.has(file))
      project.config.include.push(asGlob(file));
    if (role === 'test') included.add(file);
    return role !== 'leftOut';
  });
}

/**
 * `vitest list` and editors tell no reporter. From version 5 they read tests out of JavaScript's syntax, where a
 * Sass file has none.
 * @param {any} vitest
 * @param {(specifications: Specification[]) => void} beforeRun
 */
function joinListing(vitest, beforeRun) {
  const { collectTests } = vitest;
  vitest.collectTests = (/** @type {Specification[]} */ specifications) => {
    beforeRun(specifications);
    return collectTests.call(vitest, specifications);
  };
  for (const name of ['parseSpecifications', 'experimental_parseSpecifications'].filter((it) => vitest[it])) {
    const parse = vitest[name];
    vitest[name] = async (/** @type {Specification[]} */ specifications, /** @type {unknown} */ options) => {
      const ours = specifications.filter(
        ({ moduleId }) => SASS_FILE.test(moduleId) || absolute(moduleId) === FAILING_FILE,
      );
      const parsed = await parse.call(
        vitest,
        specifications.filter((it) => !ours.includes(it)),
        options,
      );
      const { testModules = [] } = ours.length > 0 ? await vitest.collectTests(ours) : {};
      /** @param {Specification} module */
      const isOurs = (module) =>
        ours.some((it) => it.moduleId === module.moduleId && it.project === module.project);
      return [...parsed, ...testModules.filter(isOurs)];
    };
  }
}

/**
 * `vitest related` and `--changed` follow only JavaScript's imports, so the Sass tests that load a
 * changed file are added to the changed files.
 * @param {{ related?: string[], root: string }} config
 * @param {string} folder
 * @param {() => Project} model
 */
function addRelatedTests(config, folder, model) {
  /** @param {string[] | undefined} changed */
  function expanded(changed) {
    if (!changed) return changed;
    const [paths, project] = [new Set(changed.map((file) => absolute(config.root, file))), model()];
    const related = project
      .discover([folder])
      .files.filter((test) => inputsOf(project, test).some((it) => paths.has(it)));
    return [...changed, ...related.map(withSlashes)];
  }
  // Another project's plugin may have been here first.
  const earlier = Object.getOwnPropertyDescriptor(config, 'related');
  let related = expanded(config.related);
  Object.defineProperty(config, 'related', {
    configurable: true,
    enumerable: true,
    get: () => related,
    set(changed) {
      earlier?.set?.(changed);
      related = expanded(earlier?.get ? earlier.get() : changed);
    },
  });
}

/** @type {(project: Project, test: string) => string[]} */
const inputsOf = (project, test) => [
  ...project.dependenciesOf(test, { isDeep: true }).files,
  ...project.configFilesFor(path.dirname(test)).flatMap((config) => [...sourcesOf(config)]),
];

module.exports = { inputsOf, isTestFile, joinProject };
