'use strict';

// Runs a Sass test file for a test runner such as Jest or Mocha, and registers the results with that runner.
//
// - An "engine" is a Sass compiler. A configuration may list several, and the file then runs on each.
// - An "update" rewrites the expectations that fail. A "job" is a file with the options to run it again.
// - `mend` is a function that gives the final result of a failed test: it adds a hint on updating, or in an update
//   rewrites the expectation.
// - `places` says whether the runner wants to know where each test is declared.

const path = require('node:path');
const { runTestFile } = require('../engines/suite.js');
const { core, wantsColour } = require('../native/core.js');
const { deliverMessages, sassError } = require('../report/diagnostics.js');
const { runAndSuggestBinary } = require('../report/faster.js');
const {
  noTestAt,
  pointAtSass,
  registerModules,
  withFilteredTestsRun,
  withUpdateHint,
} = require('../report/register.js');
const { isUpdating } = require('../request/arguments.js');
const { engineTitle } = require('../request/job.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { Mend, Runner } from '../report/register.js' */
/** @import { Coverage, ModuleReport, Scope, SuiteReport } from '../types' */

/**
 * An argument such as `a.test.scss:12`, which selects the tests at that line.
 * @typedef {{ written: string, file: string, line: number }} LineFilter
 */

/**
 * How to run a test file on one engine.
 * @typedef {object} RunSettings
 * @property {Scope} [coverage] The files to measure, if any.
 * @property {boolean} places Whether to find where each test is declared.
 * @property {LineFilter[]} lineFilters With none, every test counts.
 * @property {boolean} hasSeveralEngines Whether the file also runs on other engines.
 */

/**
 * The outcome of a test file on one engine.
 * @typedef {object} EngineRun
 * @property {{ file: string, options: CompileOptions, settings: { colour: boolean } }} job How an update can repeat it.
 * @property {SuiteReport} [report] Missing if an exception was thrown.
 * @property {unknown} [error] What kept the file as a whole from running, such as a syntax error.
 * @property {Mend} [mend] During an update, rewrites the expectations of a failed test.
 */

/**
 * Runs a Sass test file on each of its engines, and registers its tests with a runner.
 * @param {Runner} runner The runner's `describe` and `it`.
 * @param {string} file
 * @param {object} context
 * @param {Project} context.project Gives the file's options and engines.
 * @param {boolean} [context.measuresCoverage] Whether the runner takes coverage.
 * @param {LineFilter[]} [context.lineFilters] The `file:line` arguments. If there are any, the tests that none
 *   selects are skipped.
 * @returns {Coverage[]} The counts for the runner's coverage report, from the first engine.
 */
function registerTestFile(runner, file, { project, measuresCoverage, lineFilters = [] }) {
  // `node:test` is the runner that takes a test's position in an option named `at`. It shows a position for every test,
  // so a test whose line is unknown gets the file's start.
  const isNodeTest = runner.places === 'at';
  if (isNodeTest) runner = { ...runner, fallbackPosition: { file, line: 1, column: 1 } };
  const filesToMeasure = measuresCoverage ? project.scopeIn(path.dirname(file)) : undefined;

  const settings = { coverage: filesToMeasure, places: Boolean(runner.places), lineFilters };
  const engineRuns = runOnAllEngines(file, project, settings);
  registerResults(runner, engineRuns);

  if (!filesToMeasure) return [];
  return completeCoverage(runner, filesToMeasure, engineRuns[0].report?.coverage);
}

/**
 * Runs a test file on each engine of its configuration. In an update, each result also gets a `mend` that rewrites
 * its failing expectations.
 * @param {string} file
 * @param {Project} project
 * @param {Omit<RunSettings, 'hasSeveralEngines'>} settings
 * @returns {EngineRun[]} One result for each engine.
 */
function runOnAllEngines(file, project, settings) {
  const optionsPerEngine = project.optionsFor(file);
  const hasSeveralEngines = optionsPerEngine.length > 1;
  const runOnEachEngine = () =>
    optionsPerEngine.map((options, engineIndex) => {
      // Coverage is measured on the first engine alone.
      const coverage = engineIndex === 0 ? settings.coverage : undefined;
      return runOnEngine(file, options, { ...settings, coverage, hasSeveralEngines });
    });

  if (isUpdating()) return require('../update/in-runner.js').runForUpdate(runOnEachEngine, project);
  return runOnEachEngine();
}

/**
 * Registers a test file's results with a runner. With several engines, each gets a `describe` block of its own.
 * With one, this throws the error of a file that does not compile, so that the runner fails the whole file.
 * @param {Runner} runner
 * @param {EngineRun[]} engineRuns One result for each engine.
 */
function registerResults(runner, engineRuns) {
  for (const engineRun of engineRuns) {
    const { job, report, error } = engineRun;
    // Only in an update does a run have a `mend` of its own.
    const mend = engineRun.mend ?? withUpdateHint;
    if (engineRuns.length > 1) {
      registerUnderEngineName(runner, engineRun, mend);
    } else if (report && !error) {
      registerSingleEngine(runner, job, report, mend);
    } else {
      throw error;
    }
  }
}

/**
 * Runs a test file on one engine, and prints its warnings. It never throws: an error is part of the result.
 * @param {string} file
 * @param {CompileOptions} options The file's options, which name the engine.
 * @param {RunSettings} settings
 * @returns {EngineRun} The report, and any error that kept the whole file from running. Its `job` holds what
 *   is needed to run the file again, as an update of expectations does.
 */
function runOnEngine(file, options, { coverage, places, lineFilters, hasSeveralEngines }) {
  const colour = wantsColour();
  const job = { file, options, settings: { colour } };
  const lines = lineFilters.map((filter) => ({ file: filter.file, line: filter.line }));
  // An empty `update` makes the run collect possible rewrites of the failing expectations.
  const update = isUpdating() ? {} : undefined;
  const runFile = () => runTestFile(file, options, { coverage, places, colour, lines, update });
  try {
    // A user who compares engines has chosen them, and needs no advice on a faster one.
    const report = hasSeveralEngines
      ? runFile()
      : runAndSuggestBinary(options, 'in sass-true.config.js', runFile);
    const messagePrefix = hasSeveralEngines ? `[${engineTitle(options, report.engine)}] ` : '';
    logMessages(report, options.logger, messagePrefix);
    if (report.error) {
      // The error's stack is made to show the lines of Sass, and not those of our JavaScript.
      const error = pointAtSass(sassError(report.error, report), report.error.frames);
      return { job, report, error };
    }
    if (lineFilters.length > 0) skipUnselectedTests(report.modules, lineFilters);
    return { job, report };
  } catch (error) {
    return { job, error };
  }
}

/**
 * Gives a report's warnings and `@debug` messages to the logger, and prints those that it does not take on stderr.
 * @param {SuiteReport} report
 * @param {CompileOptions['logger']} logger
 * @param {string} prefix Goes before each printed message.
 */
function logMessages(report, logger, prefix) {
  const unlogged = deliverMessages(report, logger);
  if (unlogged.length > 0) process.stderr.write(unlogged.map(({ printed }) => prefix + printed).join(''));
}

/**
 * Marks each test that no `file:line` filter selects as skipped. Throws if a filter selects no test at all.
 * @param {ModuleReport[]} modules The results. A test's `lines` holds the indexes of the `lineFilters` that select
 *   it, and is unset if none does.
 * @param {LineFilter[]} lineFilters
 */
function skipUnselectedTests(modules, lineFilters) {
  const tests = modules.flatMap((module) => module.tests);
  for (const [index, filter] of lineFilters.entries()) {
    const selectsATest = tests.some((test) => test.lines?.includes(index));
    if (!selectsATest) throw new Error(noTestAt(filter.written, tests));
  }
  for (const test of tests) {
    const isSelected = Boolean(test.lines);
    if (!isSelected && test.status !== 'todo') test.status = 'skip';
  }
}

/**
 * Registers the results of a test file that has run on one engine alone.
 *
 * Once very many tests of a file have raised errors, the core leaves the rest unrun. If the runner's filter
 * then asks for one of those, the file is run again without that limit. Runs on several engines leave no
 * tests out, and so do not need this.
 * @param {Runner} runner
 * @param {EngineRun['job']} job How to run the file again.
 * @param {SuiteReport} report
 * @param {Mend} mend Gives the final result of each failed test.
 */
function registerSingleEngine(runner, { file, options, settings }, { modules }, mend) {
  const runEveryTest = () => runTestFile(file, options, { ...settings, runsEveryTest: true }).modules;
  // For a test that was left unrun, this takes the result from `runEveryTest`. Any other failed test goes to `mend`.
  const mendOrRunAgain = withFilteredTestsRun(mend, modules, runEveryTest);
  registerModules(runner, modules, plainError, mendOrRunAgain);
}

/**
 * Registers one engine's results inside a `describe` block with that engine's name.
 * If the file did not run there, that is one failed test, so that the other engines keep their results.
 * @param {Runner} runner
 * @param {EngineRun} run
 * @param {Mend} mend Gives the final result of each failed test.
 */
function registerUnderEngineName(runner, { job, report, error }, mend) {
  runner.describe(engineTitle(job.options, report?.engine), () => {
    if (report && !error) registerModules(runner, report.modules, plainError, mend);
    else registerFailure(runner, '(compile)', error);
  });
}

/**
 * Returns the coverage counts of a test file, together with counts of zero for every stylesheet that is measured.
 * The zeros make a stylesheet that no test loads show up in the report.
 * If the configuration's `coverage` has a mistake, it registers a failed test that says so.
 * @param {Runner} runner
 * @param {Scope} scope The files to measure.
 * @param {Coverage | null | undefined} measured The file's counts, if it ran.
 * @returns {Coverage[]}
 */
function completeCoverage(runner, scope, measured) {
  const { coverage: zeroCounts, mistakes } = core.untested(scope);
  if (mistakes.length > 0) registerFailure(runner, '(coverage)', plainError(mistakes.join('\n')));
  return measured ? [measured, zeroCounts] : [zeroCounts];
}

/**
 * Registers a test that fails with a given error.
 * @param {Runner} runner
 * @param {string} name
 * @param {unknown} error
 */
function registerFailure(runner, name, error) {
  runner.it(name, () => {
    throw error;
  });
}

/**
 * Makes the error of a failed test. It is no `AssertionError`, which runners would print with empty details.
 * @param {string} message
 * @returns {Error}
 */
function plainError(message) {
  return new Error(message);
}

module.exports = { registerTestFile };
