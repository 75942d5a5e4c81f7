'use strict';

// The command's `--init` mode, which writes a first test suite for a Sass library.
//
// The "core", our Rust addon, decides what is written. An "entry" is a stylesheet that the library's users load,
// and an "engine" is a Sass compiler. A "draft" is a test file that has the calls to test, but no expected results.

const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { createCoverageMap } = require('istanbul-lib-coverage');
const { addCounts } = require('../coverage/collect.js');
const { chooseEngine } = require('../engines/choice.js');
const { runAsync } = require('../engines/run.js');
const { suiteJob } = require('../engines/suite.js');
const { core } = require('../native/core.js');
const { absolute, nameFrom } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { isSlowPackage } = require('../report/faster.js');
const { onAllCores } = require('../run/cores.js');
const { runFile } = require('../run/file-result.js');
const { UsageError, withUsageErrors } = require('./options.js');
const { Progress } = require('./progress.js');
const { checkEngines, overridesOf } = require('./project.js');

/** @import { FileResult } from '../run/types' */
/** @import { Draft, FinishedFile, InitCoverage, InitPlan, LoadedConfig, Recording } from '../types' */
/** @import { Settings } from './types' */

/**
 * @typedef {object} GeneratedTests
 * @property {FinishedFile[]} files The new test files.
 * @property {InitPlan['untested']} untested The library's members that get no test.
 * @property {string[]} existingTestFiles The test files that the project already has.
 */

const CONFIG_NAME = 'sass-true.config.js';

/**
 * Returns whether the new tests can run on Dart's native binary in place of the project's `sass` package.
 *
 * That package is Dart Sass compiled to JavaScript. The binary of the same version, which the engine name
 * `sass@project` asks for, gives the same results faster. The answer is false if the user has chosen an
 * engine, or if no such binary can be had.
 * @param {Project} project
 */
function canUseProjectBinary(project) {
  // These are the options without any configuration file, so `sass` is set only if the command names an engine.
  const [options] = project.optionsOf(project.noConfig);
  const hasChosenEngine = Boolean(options.sass);
  if (hasChosenEngine) return false;
  try {
    const defaultEngine = chooseEngine(options, [project.root]);
    if (!isSlowPackage(defaultEngine)) return false;
    const projectEngine = chooseEngine({ ...options, sass: 'sass@project' }, [project.root]);
    // The native binary is the engine that we reach through Sass's embedded protocol.
    return projectEngine.route.kind === 'embedded';
  } catch {
    // `chooseEngine` throws if it cannot get an engine. We then keep the default, which is only slower.
    return false;
  }
}

/**
 * Compiles one of a library's entry stylesheets, and records the calls to functions and mixins that it makes.
 * `--init` turns those calls into tests.
 *
 * The core does this by compiling copies of the stylesheets, to which it has added code that reports each
 * call.
 * @param {Project} project
 * @param {string} entry The path of the entry.
 * @returns {Promise<Recording>}
 */
async function recordEntry(project, entry) {
  const [firstEngineOptions] = project.optionsFor(entry);
  // `additionalData` is code to put before each test file, and does not belong before an entry.
  const compileRequest = suiteJob({ path: entry }, { ...firstEngineOptions, additionalData: undefined });
  // The core can also compile an old commit's files, but `--init` wants today's.
  const filesOnDisk = { commit: null, isOld: false };
  const { sources } = await runAsync(compileRequest, 'recordCalls', filesOnDisk);
  return { sources };
}

/**
 * Turns the draft of a test file into finished test files. A draft has the calls to test, but not yet their
 * expected results. The core runs it to learn those. Nothing is written to disk.
 * @param {Project} project
 * @param {Draft} draft
 * @returns {Promise<FinishedFile[]>}
 */
async function completeDraft(project, draft) {
  const [firstEngineOptions] = project.optionsFor(draft.path);
  /** @type {'indented' | 'scss'} */
  const syntax = draft.path.endsWith('.sass') ? 'indented' : 'scss';
  const options = { ...firstEngineOptions, url: pathToFileURL(draft.path), syntax };
  // The request only carries the options. Its source is empty, since the core takes the text from the draft.
  const compileRequest = suiteJob({ source: '' }, options);
  const { files } = await runAsync(compileRequest, 'completeDraft', draft);
  return files;
}

/**
 * Turns all drafts into finished test files, several at a time. If that takes long, it shows a progress line.
 * @param {Project} project
 * @param {Draft[]} drafts
 * @returns {Promise<FinishedFile[]>}
 */
async function completeDrafts(project, drafts) {
  const progress = new Progress({ isShown: true, kind: 'files' });
  drafts.forEach(() => progress.expect());
  try {
    const filesPerDraft = await onAllCores(drafts, async (draft) => {
      const files = await completeDraft(project, draft);
      progress.advance();
      return files;
    });
    return filesPerDraft.flat();
  } finally {
    progress.stop();
  }
}

/**
 * Writes new files. If one of them exists or cannot be written, it removes those that it has written, and throws.
 * @param {{ path: string, text: string }[]} files
 */
function addFiles(files) {
  const written = [];
  for (const file of files) {
    try {
      fs.mkdirSync(path.dirname(file.path), { recursive: true });
      // The flag `wx` makes this fail if the file exists.
      fs.writeFileSync(file.path, file.text, { flag: 'wx' });
      written.push(file.path);
    } catch (error) {
      for (const writtenPath of written) fs.rmSync(writtenPath);
      const name = nameFrom(process.cwd(), file.path);
      const reason = /** @type {Error} */ (error).message;
      throw new Error(`${name} cannot be added, so no tests were written. ${reason}`, { cause: error });
    }
  }
}

/**
 * Runs test files from the disk with coverage, as the user's next command will.
 * @param {Project} project
 * @param {string[]} files
 * @returns {Promise<FileResult[]>}
 */
function runWithCoverage(project, files) {
  return onAllCores(files, (file) => {
    const filesToMeasure = project.scopeIn(path.dirname(file));
    // A project may configure several engines, and `--init` uses only the first.
    const [firstEngineOptions] = project.optionsFor(file);
    return runFile(file, firstEngineOptions, { colour: false, coverage: filesToMeasure, warnings: 'none' });
  });
}

/**
 * Adds up the coverage of some test files, as `--coverage` would. It writes no report.
 * @param {Project} project
 * @param {FileResult[]} results
 * @returns {InitCoverage | null} `null` if there is nothing to measure.
 */
function totalCoverage(project, results) {
  const counts = results.flatMap(({ coverage }) => coverage ?? []);
  // A stylesheet that no test loads must lower the total too. So we add counts of zero for all measured stylesheets.
  const measuredPatterns = project.scopeIn(project.root);
  const { coverage: zeroCounts } = core.untested(measuredPatterns);
  const istanbulData = addCounts({}, [...counts, zeroCounts]);
  const { lines, functions } = createCoverageMap(istanbulData).getCoverageSummary();
  return lines.total === 0 ? null : { lines: lines.pct, functions: functions.pct };
}

/**
 * Prints a warning for each new file that does not pass from the disk, although its draft did.
 * @param {FileResult[]} results The results of the new files.
 * @returns {boolean} Whether all of them pass.
 */
function checkNewFiles(results) {
  const failed = results.filter(({ error, tests }) => error || tests.some(({ status }) => status === 'fail'));
  for (const { file } of failed) {
    const name = core.printable(nameFrom(process.cwd(), file));
    process.stderr.write(`${name} passed before it was written, but fails now. Run it to see why.\n`);
  }
  return failed.length === 0;
}

/**
 * Returns the library's entries, as paths from the project's root: those that the user has named, or else those
 * in the configuration's `api` or in `package.json`. Throws a usage error if they cannot be found.
 * @param {string} root
 * @param {LoadedConfig | undefined} config The root's configuration, if it has one.
 * @param {string[]} namedEntries The command's arguments.
 * @returns {string[]}
 */
function findEntries(root, config, namedEntries) {
  // Paths in the `api` setting are relative to the configuration's own root.
  const configured = { ...config?.api, root: config?.root ?? root };
  // The core shares this search with `--api`, which also takes an old version of the library. `--init` has none.
  const noOldVersion = { oldRoot: root, commit: null, release: null };
  return withUsageErrors(() => core.initEntries({ root, ...noOldVersion, named: namedEntries, configured }));
}

/**
 * Makes the text of the new test files, and writes nothing to disk.
 *
 * It compiles the entries and records the calls that they make. From those the core drafts test files, and each
 * draft is run to fill in today's results as its expectations.
 * @param {Project} project
 * @param {string[]} entries The entries, as paths from the project's root.
 * @returns {Promise<GeneratedTests>}
 */
async function generateTests(project, entries) {
  const { root } = project;
  const recordings = await onAllCores(entries, (entry) => recordEntry(project, absolute(root, entry)));
  const existingTestFiles = project.discover().files;
  const { drafts, untested } = core.planInit({ root, entries, recordings, testFiles: existingTestFiles });
  return { files: await completeDrafts(project, drafts), untested, existingTestFiles };
}

/**
 * Returns the path and the text of a first configuration file, or `null` if the project needs none.
 * @param {string} root
 * @param {{ loadPaths: string[], usesProjectBinary: boolean }} needs The load paths from the command line, and
 *   whether the tests are to run on the native binary of the project's version of Sass.
 */
function newConfigFile(root, { loadPaths, usesProjectBinary }) {
  const text = core.initConfig({ root, loadPaths, usesProjectBinary });
  return text ? { path: path.join(root, CONFIG_NAME), text } : null;
}

/**
 * Runs the test files that have just been written, together with the existing ones, and prints a summary with
 * their coverage.
 * @param {Project} project
 * @param {GeneratedTests} generated The new `files`, what was left `untested`, and the project's earlier test files.
 * @param {string | null} configFile The path of the configuration file, if one has been written too.
 * @returns {Promise<boolean>} Whether the new files pass. The existing ones count only for the coverage.
 */
async function runAndSummarise(project, { files, untested, existingTestFiles }, configFile) {
  const newPaths = files.map((file) => file.path);
  const results = await runWithCoverage(project, [...newPaths, ...existingTestFiles]);
  // The summary names each new file that the configuration would not take as a test file.
  const roles = project.roles(newPaths);
  const unlistedFiles = newPaths.filter((_file, index) => roles[index] !== 'test');
  const coverage = totalCoverage(project, results);
  process.stdout.write(
    core.reportInit({ root: project.root, files, configFile, untested, coverage, unlistedFiles }),
  );
  const resultsOfNewFiles = results.slice(0, newPaths.length);
  return checkNewFiles(resultsOfNewFiles);
}

/**
 * Runs `--init`: generates test files, writes them with a configuration if the project needs one, runs them
 * once, and prints a summary.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runInit(settings) {
  if (settings.engines && settings.engines.length > 1) throw new UsageError('--init takes one engine.');
  let project = new Project(process.cwd(), overridesOf(settings));
  const { root } = project;
  // The nearest configuration comes first. There may be none.
  const [config] = withUsageErrors(() => project.configsFor(root));
  const entries = findEntries(root, config, settings.targets);
  const entryPaths = entries.map((entry) => absolute(root, entry));
  checkEngines(project, settings, entryPaths);

  // A project with no configuration yet gets the faster engine, both for this run and in its new configuration.
  const usesProjectBinary = !config && canUseProjectBinary(project);
  if (usesProjectBinary) project = new Project(root, { ...overridesOf(settings), engines: ['sass@project'] });

  const generated = await generateTests(project, entries);
  const { files, untested } = generated;
  if (files.length === 0) {
    const nothingWritten = { files, configFile: null, coverage: null, unlistedFiles: [] };
    process.stdout.write(core.reportInit({ root, untested, ...nothingWritten }));
    return 0;
  }

  const newConfig = config ? null : newConfigFile(root, { loadPaths: settings.loadPaths, usesProjectBinary });
  addFiles(newConfig ? [newConfig, ...files] : files);
  const havePassed = await runAndSummarise(project, generated, newConfig?.path ?? null);
  return havePassed ? 0 : 1;
}

module.exports = { runInit };
