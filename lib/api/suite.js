'use strict';

// Runs one test file. `runSass`, the command and the runners' set-ups all come through here.

const { run, runAsync } = require('../engines/run.js');
const { builtIn } = require('../native/node.js');
const { createJob } = require('../request/job.js');
const { originOf } = require('../request/origins.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Entry, SuiteReport, SuiteSettings } from '../types' */
/** @typedef {Record<'files' | 'included' | 'openings', string[]>} Dependencies */

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 */
function suiteJob(entry, options) {
  const job = createJob(entry, options, { packageFolders: 'source' in entry ? callersFolders() : [] });
  job.request.library.projectFolders = job.folders;
  return job;
}

/** @type {(entry: Entry, options: CompileStringOptions, settings: SuiteSettings) => SuiteReport} */
const runSuite = (entry, options, settings) => run(suiteJob(entry, options), { kind: 'suite', ...settings });

/** @type {(...args: Parameters<typeof runSuite>) => Promise<SuiteReport>} */
const runSuiteAsync = (entry, options, settings) =>
  runAsync(suiteJob(entry, options), { kind: 'suite', ...settings });

/**
 * What a test file loads, as far as its source tells. See `src/dependencies.rs`.
 * @type {(file: string, options: CompileStringOptions, reach: { isDeep: boolean }) => Dependencies}
 */
const findDependencies = (file, options, reach) =>
  run(suiteJob({ path: file }, options), { kind: 'dependencies', ...reach });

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

module.exports = { findDependencies, runSuite, runSuiteAsync };
