'use strict';

// Runs one test file. `runSass`, the command and the runners' set-ups all come through here.

const { run, runAsync, runOn } = require('./run.js');
const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');
const { DEFAULT_CONTEXT_LINES } = require('../request/arguments.js');
const { createJob } = require('../request/job.js');
const { originOf } = require('../request/origins.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Dependencies, Entry, Scope, SuiteReport, SuiteSettings, Tasks } from '../types' */
/** @typedef {Omit<SuiteSettings, 'contextLines'> & { coverage?: Scope | null }} Settings */

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 */
function suiteJob(entry, options, { update } = /** @type {Partial<Settings>} */ ({})) {
  if (update && 'path' in entry) entry = { ...entry, text: update[absolute(entry.path)] };
  const job = createJob(entry, options, { packageFolders: 'source' in entry ? callersFolders() : [] });
  job.request.library.projectFolders = job.folders;
  return job;
}

/** @type {(entry: Entry, options: CompileStringOptions, settings: Settings & { contextLines: number }) => SuiteReport} */
const runSuite = (entry, options, { coverage = null, ...settings }) =>
  run(suiteJob(entry, options, settings), 'suite', settings, coverage);

/** @type {(settings: Settings) => Parameters<Tasks['testFile']>} */
const forTestFile = ({ coverage = null, ...settings }) => [
  { ...settings, contextLines: DEFAULT_CONTEXT_LINES },
  coverage,
];

/** @type {(file: string, options: CompileStringOptions, settings: Settings) => SuiteReport} */
const runTestFile = (file, options, settings) =>
  run(suiteJob({ path: file }, options, settings), 'testFile', ...forTestFile(settings));

/** @type {(...args: Parameters<typeof runTestFile>) => Promise<SuiteReport>} */
const runTestFileAsync = (file, options, settings) =>
  runAsync(suiteJob({ path: file }, options, settings), 'testFile', ...forTestFile(settings));

/**
 * What a test file loads, as far as its source tells. See `src/project/dependencies.rs`.
 * @type {(file: string, options: CompileStringOptions, reach: { isDeep: boolean }) => Dependencies}
 */
const findDependencies = (file, options, { isDeep }) =>
  runOn(suiteJob({ path: file }, options), ['dependencies', isDeep]);

/** A source string has no folder of its own. That of the JavaScript test file stands in for it. */
function callersFolders() {
  const path = builtIn('path');
  const ours = [path.join(__dirname, '..', path.sep), path.join(__dirname, '..', '..', 'index.js')];
  const frames = String(new Error().stack).matchAll(/^\s+at (?:.*? \()?(.+?)(?:\?.*)?:\d+:\d+\)?$/gm);
  const files = [...frames].map(([, place]) => originOf(place)).filter((file) => path.isAbsolute(file));
  const caller = files.find((file) => !ours.some((own) => file.startsWith(own)));
  // Under Jest this is the test file, even where a helper calls us.
  return [require.main?.filename, caller].flatMap((file) =>
    file && !file.includes('node_modules') ? path.dirname(file) : [],
  );
}

module.exports = { findDependencies, runSuite, runTestFile, runTestFileAsync, suiteJob };
