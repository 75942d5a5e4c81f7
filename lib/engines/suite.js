'use strict';

// Runs one Sass test file, and returns the report of its tests.
// `runSass`, the command and the set-ups for test runners all come through here.
//
// An "entry" is the test file's path or a source string, and a "job" is an entry with its checked options.
// `run(job, task, ...args)` has the Rust core carry out the named task on a job, and returns its report.

const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');
const { DEFAULT_CONTEXT_LINES } = require('../request/arguments.js');
const { FROM_PROJECT, createJob } = require('../request/job.js');
const { originOf } = require('../request/origins.js');
const { run, runAsync, runOnEngine } = require('./run.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Dependencies, Entry, Job, Scope, SuiteReport, SuiteSettings } from '../types' */

/**
 * How to run a test file and report on it. `coverage` gives the files to measure, if any.
 * @typedef {Omit<SuiteSettings, 'contextLines'> & { coverage?: Scope | null }} Settings
 */

/** Matches a line of a stack trace, such as `at name (file:1:2)`, and captures the file without a URL's query. */
const STACK_FRAME = /^\s+at (?:.*? \()?(.+?)(?:\?.*)?:\d+:\d+\)?$/gm;

/**
 * Returns the job that compiles a test file or a source string of tests. Unlike a plain compile, it resolves
 * `pkg:` URLs by default, and finds our Sass library as `true`.
 * @param {Entry} entry
 * @param {CompileStringOptions} options The user's options for Sass.
 * @param {Partial<Settings>} [settings] Their `update` may map paths to texts to compile in place of those files.
 * @returns {Job}
 */
function suiteJob(entry, options, { update: replacementTexts } = {}) {
  // `--update` tries new expectations on a changed text of the file, before it writes anything.
  if (replacementTexts && 'path' in entry) entry = { ...entry, text: replacementTexts[absolute(entry.path)] };

  // A source string has no folder of its own from which to resolve `pkg:` URLs.
  const packageFolders = 'source' in entry ? foldersOfCallingFiles() : [];
  const job = createJob(entry, options, { packageFolders });
  // The core looks for our Sass library from `projectFolders`, and only a test file's job has those.
  // `job.folders` are the folders from which the entry looks for installed packages.
  job.request.library.projectFolders = job.folders;
  return job;
}

/**
 * Runs the tests in a file or a source string for `runSass`, and returns their report.
 * Unlike in `runTestFile`, it is no error if there are no tests.
 * @param {Entry} entry
 * @param {CompileStringOptions} options The user's options for Sass.
 * @param {Settings & { contextLines: number }} settings
 * @returns {SuiteReport}
 */
function runSuite(entry, options, { coverage = null, ...settings }) {
  return run(suiteJob(entry, options, settings), 'suite', settings, coverage);
}

/**
 * Completes the settings for a test file that the command or a runner has found.
 *
 * It adds the default for how many lines of CSS an error shows, and whether the configuration lists the file
 * in `compileOnly`. Such a file only has to compile, and need not hold tests. The project passes that fact
 * along inside the options, under the symbol `FROM_PROJECT`.
 * @param {CompileStringOptions} options The options that the project gives the file.
 * @param {Omit<Settings, 'coverage'>} settings
 * @returns {SuiteSettings}
 */
function testFileSettings(options, settings) {
  const isCompileOnly = Boolean(Reflect.get(options, FROM_PROJECT)?.isCompileOnly);
  return { ...settings, contextLines: DEFAULT_CONTEXT_LINES, isCompileOnly };
}

/**
 * Runs a test file that the command or a runner has found. The report has an error if the file holds no tests.
 * @param {string} file
 * @param {CompileStringOptions} options The options for Sass.
 * @param {Settings} settings
 * @returns {SuiteReport}
 */
function runTestFile(file, options, { coverage = null, ...settings }) {
  const job = suiteJob({ path: file }, options, settings);
  return run(job, 'testFile', testFileSettings(options, settings), coverage);
}

/**
 * Does what `runTestFile` does without blocking, so that several files can run at once.
 * @param {string} file
 * @param {CompileStringOptions} options The options for Sass.
 * @param {Settings} settings
 * @returns {Promise<SuiteReport>}
 */
function runTestFileAsync(file, options, { coverage = null, ...settings }) {
  const job = suiteJob({ path: file }, options, settings);
  return runAsync(job, 'testFile', testFileSettings(options, settings), coverage);
}

/**
 * Finds the files that a test file loads, by reading its source and without compiling it.
 * @param {string} file
 * @param {CompileStringOptions} options The options for Sass, which say how URLs are resolved.
 * @param {{ isDeep: boolean }} depth Whether to go on into the files that it loads.
 * @returns {Dependencies}
 */
function findDependencies(file, options, { isDeep }) {
  const job = suiteJob({ path: file }, options);
  // Unlike `run`, this call does not choose a Sass compiler first. The task `dependencies` needs none.
  return runOnEngine(job, ['dependencies', isDeep]);
}

/**
 * Returns the folders of the JavaScript files that are calling us: the main module, and the nearest caller.
 * A source string has no folder of its own, so its search for packages starts from these.
 * @returns {string[]}
 */
function foldersOfCallingFiles() {
  const path = builtIn('path');
  const ourLibFolder = path.join(__dirname, '..', path.sep);
  const ourIndexFile = path.join(__dirname, '..', '..', 'index.js');
  const ownPaths = [ourLibFolder, ourIndexFile];
  const stackTrace = String(new Error().stack);
  const frames = [...stackTrace.matchAll(STACK_FRAME)];
  const filesOnStack = frames.map(([, fileOrUrl]) => originOf(fileOrUrl));
  const isOurs = (/** @type {string} */ file) => ownPaths.some((ownPath) => file.startsWith(ownPath));
  // Node's own frames, such as `node:internal/…`, have no absolute path.
  const nearestCaller = filesOnStack.find((file) => path.isAbsolute(file) && !isOurs(file));

  const folders = [];
  // Under Jest, `require.main` is the test file, even where a helper calls us.
  for (const file of [require.main?.filename, nearestCaller]) {
    // A file in `node_modules`, such as a test runner's, is not the user's own.
    if (file && !file.includes('node_modules')) folders.push(path.dirname(file));
  }
  return folders;
}

module.exports = { findDependencies, runSuite, runTestFile, runTestFileAsync, suiteJob };
