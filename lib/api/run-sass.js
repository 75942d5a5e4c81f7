'use strict';

// Implements `runSass`, which runs a Sass test file and registers its results with the user's test runner.
//
// A "job" here is what it takes to run the file, and to run it again: its path or source, options and settings.

const { runSuite } = require('../engines/suite.js');
const { wantsColour } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');
const { withOwnCallSites } = require('../report/call-sites.js');
const { logMessagesAndThrowError } = require('../report/diagnostics.js');
const { runAndSuggestBinary } = require('../report/faster.js');
const { registerModules, withFilteredTestsRun, withUpdateHint } = require('../report/register.js');
const { checkChoice, checkContextLines, isUpdating, wrongArgument } = require('../request/arguments.js');
const { noteConfigurationOnlyKeys } = require('../request/configuration-only.js');
const { UNNAMED } = require('../request/origins.js');

/** @import { TrueOptions } from '../../index' */
/** @import { Mend } from '../report/register.js' */
/** @import { SuiteReport } from '../types' */
/** @import { Job } from '../update/types' */
/** @typedef {Job & { settings: { contextLines: number } }} RunSassJob */

/**
 * Compiles a Sass test file, and calls `describe` and `it` for each of its modules and tests.
 *
 * The Sass tests run at once, during this call. Each registered test then only passes, or throws its failure.
 * If `SASS_TRUE_UPDATE` is set, a failed test rewrites its expectations when the runner calls it.
 * @param {TrueOptions} trueOptions The runner's `describe` and `it`, and the options that are not Sass's.
 * @param {string} src The path of the file, or the Sass itself if `sourceType` is `'string'`.
 * @param {any} [sassOptions] The options of the compile.
 */
function runSass(trueOptions, src, sassOptions) {
  checkArguments(trueOptions, src, sassOptions);
  noteConfigurationOnlyKeys({ ...sassOptions, ...trueOptions });
  const job = jobFromArguments(trueOptions, src, sassOptions);

  // An update may run the file more than once. It expects one run for each engine, and `runSass` has only one.
  const runFile = () => [{ job, report: runJob(job, src) }];
  /** @type {{ report: SuiteReport, mend?: Mend }[]} */
  const runs = isUpdating() ? require('../update/in-runner.js').runForUpdate(runFile) : runFile();
  const [{ report, mend: updateFailedTest }] = runs;
  // Jest and nyc collect coverage from a global variable.
  if (report.coverage) require('../runners/coverage.js').leaveForRunner([report.coverage]);

  // When the runner calls a failed test, this gives its final result: updated, or with a hint on how to update it.
  const onFailedTest = updateFailedTest ?? updateHintFor(trueOptions, job);
  // After very many errors, a file's remaining tests are not run. If the runner's filter asks for one of those, the
  // file runs again without that limit.
  const finalResultOf = withFilteredTestsRun(onFailedTest, report.modules, () => runWithoutErrorLimit(job));
  // `node --test --test-rerun-failures` knows a test by its call site, so there each test gets one of its own.
  const runner = withOwnCallSites(trueOptions);
  registerModules(runner, report.modules, assertionError, finalResultOf);
}

/**
 * Returns the function that adds a hint on `SASS_TRUE_UPDATE` to a failed test's message, if such a hint is of use.
 *
 * It is of no use for a source string, which has no file to rewrite. A program that passes its own `it` to collect
 * the results gets none either, since it wants the messages as they are.
 * @param {TrueOptions} trueOptions The first argument of `runSass`.
 * @param {RunSassJob} job
 * @returns {Mend | undefined}
 */
function updateHintFor(trueOptions, job) {
  // The `it` of a real test runner has an `it.only`.
  const isRealRunner = 'only' in trueOptions.it;
  const isFile = job.source === undefined;
  return isRealRunner && isFile ? withUpdateHint : undefined;
}

/**
 * Runs a test file again with every test, and returns its modules. It logs nothing and measures no coverage.
 *
 * Once very many tests have raised errors, a normal run leaves the rest unrun. This second run has no such
 * limit, and is used when the runner's filter asks for one of those tests.
 * @param {RunSassJob} job
 */
function runWithoutErrorLimit({ file, source, options, settings }) {
  const entry = source === undefined ? { path: file } : { source };
  return runSuite(entry, options, { ...settings, coverage: undefined, runsEveryTest: true }).modules;
}

/**
 * Sorts the arguments of `runSass` into the options of the compile and the settings of the test run.
 * An option that both `trueOptions` and `sassOptions` have is taken from `trueOptions`.
 * @param {TrueOptions} trueOptions
 * @param {string} src The path of the file, or the Sass itself.
 * @param {any} sassOptions
 * @returns {RunSassJob}
 */
function jobFromArguments(trueOptions, src, sassOptions) {
  const { contextLines, coverage, ...options } = sassOptions ?? {};
  options.sass = trueOptions.sass;
  options.timeout = trueOptions.timeout ?? options.timeout;
  options.alias = trueOptions.alias ?? options.alias;

  const sourceType = checkChoice('sourceType', trueOptions.sourceType, ['path', 'string']);
  const wantsCoverage = trueOptions.coverage ?? coverage;
  const settings = {
    contextLines: checkContextLines(trueOptions.contextLines ?? contextLines),
    colour: wantsColour(),
    // Coverage is measured for the files under the working directory.
    coverage: wantsCoverage ? [{ root: process.cwd() }] : undefined,
    // Any object turns on the search for new expectations. It holds the files that have been rewritten: none so far.
    update: isUpdating() ? {} : undefined,
  };
  if (sourceType === 'string') return { file: UNNAMED, source: src, options, settings };
  // A `src` that is no string is refused, in clear words, when the job runs.
  return { file: typeof src === 'string' ? absolute(src) : src, options, settings };
}

/**
 * Runs the tests of a job and logs their warnings. Throws the Sass error if the file does not compile.
 * @param {RunSassJob} job
 * @param {string} src The path of the file as the user has written it, or the Sass itself.
 * @returns {SuiteReport}
 */
function runJob(job, src) {
  const entry = 'source' in job ? { source: src } : { path: src };
  // If the `sass` package proves slow, the user is advised of a faster engine, and told where to name it.
  const whereToSetEngine = 'in the first argument of `runSass`';
  const runTests = () => runSuite(entry, job.options, job.settings);
  const report = runAndSuggestBinary(job.options, whereToSetEngine, runTests);
  logMessagesAndThrowError(report, job.options.logger);
  return report;
}

/**
 * Makes the error that a failed test throws. It has the same class as the one that sass-true throws.
 * @param {string} message
 * @returns {Error}
 */
function assertionError(message) {
  const { AssertionError } = builtIn('assert');
  return new AssertionError({ message, operator: 'fail' });
}

/**
 * Throws if the arguments of `runSass` are in the order of True 6, lack `describe` or `it`, or ask for
 * compressed CSS.
 * @param {any} trueOptions
 * @param {any} src
 * @param {any} sassOptions
 */
function checkArguments(trueOptions, src, sassOptions) {
  // Version 6 of sass-true took `runSass({ file }, { describe, it })`, or `data` in place of `file`.
  const looksLikeTrue6 = src?.describe || trueOptions?.file || trueOptions?.data;
  if (typeof src !== 'string' && looksLikeTrue6) {
    throw new TypeError(
      'The arguments provided to `runSass` do not match the new API introduced in True v7: they are in the order of True 6. ' +
        'Call `runSass({ describe, it }, path, sassOptions)`, and rename `includePaths` to `loadPaths`.',
    );
  }
  for (const name of ['describe', 'it']) {
    if (typeof trueOptions?.[name] !== 'function') {
      throw wrongArgument(`\`${name}\` in the first argument of runSass`, 'a function', trueOptions?.[name]);
    }
  }
  if (sassOptions?.style === 'compressed') {
    throw new Error(
      '`style: "compressed"` drops the comments that hold the test results. Remove it, to get the default `expanded` style.',
    );
  }
}

module.exports = { runSass };
