'use strict';

// The command's `--init` mode, which writes a first test suite. `src/first_tests/` decides what is written.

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
const { UsageError, asUsage } = require('./options.js');
const { checkEngines, overridesOf } = require('./project.js');

/** @import { FileResult } from '../run/types' */
/** @import { Draft, FinishedFile, InitCoverage, Recording } from '../types' */
/** @import { Settings } from './types' */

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
  const [options] = project.optionsOf(project.noConfig);
  if (options.sass) return false;
  try {
    if (!isSlowPackage(chooseEngine(options, [project.root]))) return false;
    return chooseEngine({ ...options, sass: 'sass@project' }, [project.root]).route.kind === 'embedded';
  } catch {
    // The package gives the same results, only more slowly.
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
  const [options] = project.optionsFor(entry);
  // `additionalData` is a prelude for test files.
  const job = suiteJob({ path: entry }, { ...options, additionalData: undefined });
  // The last argument says to use the files on disk, and not those of a commit.
  const { sources } = await runAsync(job, 'recordCalls', { commit: null, isOld: false });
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
  const [options] = project.optionsFor(draft.path);
  const syntax = draft.path.endsWith('.sass') ? 'indented' : 'scss';
  // The core takes the text from the draft. The job only gives the options, and the URL that the file will
  // have.
  const job = suiteJob({ source: '' }, { ...options, url: pathToFileURL(draft.path), syntax });
  const { files } = await runAsync(job, 'completeDraft', draft);
  return files;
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
    const coverage = project.scopeIn(path.dirname(file));
    return runFile(file, project.optionsFor(file)[0], { colour: false, coverage, warnings: 'none' });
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
  // Counts of zero for every stylesheet make those that no test loads count in the total too.
  const { coverage: zeroCounts } = core.untested(project.scopeIn(project.root));
  const { lines, functions } = createCoverageMap(addCounts({}, [...counts, zeroCounts])).getCoverageSummary();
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
 * Runs `--init`, which writes a first test suite for a Sass library, and prints a summary.
 *
 * It compiles the library's entry stylesheets and records the calls that they make. From those the core
 * drafts test files, whose expectations are today's results. The files are written, with a configuration if
 * the project needs one, and then run once to check them and to measure coverage.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function init(settings) {
  if (settings.engines && settings.engines.length > 1) throw new UsageError('--init takes one engine.');
  let project = new Project(process.cwd(), overridesOf(settings));
  const { root } = project;
  const [config] = asUsage(() => project.configsFor(root));
  const configured = { ...config?.api, root: config?.root ?? root };
  // The entries are chosen as for `--api`, but there is no old version to compare with.
  const targets = { root, oldRoot: root, commit: null, release: null, named: settings.targets, configured };
  const entries = asUsage(() => core.initEntries(targets));
  const entryPaths = entries.map((entry) => absolute(root, entry));
  checkEngines(project, settings, entryPaths);

  // A project with no configuration yet gets the faster engine, both now and in its new configuration.
  const usesProjectBinary = !config && canUseProjectBinary(project);
  if (usesProjectBinary) project = new Project(root, { ...overridesOf(settings), engines: ['sass@project'] });

  const recordings = await onAllCores(entryPaths, (entry) => recordEntry(project, entry));
  const testFiles = project.discover().files;
  const { drafts, untested } = core.planInit({ root, entries, recordings, testFiles });
  const files = (await onAllCores(drafts, (draft) => completeDraft(project, draft))).flat();
  if (files.length === 0) {
    const nothingWritten = { files, configFile: null, coverage: null, unlistedFiles: [] };
    process.stdout.write(core.reportInit({ root, untested, ...nothingWritten }));
    return 0;
  }

  const configText = config
    ? null
    : core.initConfig({ root, loadPaths: settings.loadPaths, usesProjectBinary });
  const newConfig = configText ? { path: path.join(root, CONFIG_NAME), text: configText } : null;
  addFiles(newConfig ? [newConfig, ...files] : files);

  const newPaths = files.map((file) => file.path);
  const results = await runWithCoverage(project, [...newPaths, ...testFiles]);
  // The report names each new file that the configuration would not take as a test file.
  const roles = project.roles(newPaths);
  const report = core.reportInit({
    root,
    files,
    configFile: newConfig?.path ?? null,
    untested,
    coverage: totalCoverage(project, results),
    unlistedFiles: newPaths.filter((_file, index) => roles[index] !== 'test'),
  });
  process.stdout.write(report);
  // The new files come first in `results`. Tests that existed before do not decide the exit code.
  return checkNewFiles(results.slice(0, newPaths.length)) ? 0 : 1;
}

module.exports = { init };
