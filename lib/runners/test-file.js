'use strict';

// Runs a Sass file that a runner has taken as a test file.

const path = require('node:path');
const { runTestFile } = require('../engines/suite.js');
const { core, wantsColour } = require('../native/core.js');
const { deliverMessages, sassError } = require('../report/diagnostics.js');
const { suggestingBinary } = require('../report/faster.js');
const { pointAtSass, registerModules } = require('../report/register.js');
const { engineTitle } = require('../request/job.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { Runner } from '../report/register.js' */
/** @import { Coverage, Scope } from '../types' */

/**
 * Runners print Node's `AssertionError`, which `runSass` throws, with details that say nothing here.
 * @param {string} message
 */
const plainError = (message) => new Error(message);

/** @type {(runner: Runner, name: string, error: unknown) => void} */
const registerFailure = (runner, name, error) =>
  runner.it(name, () => {
    throw error;
  });

/**
 * @param {string} file
 * @param {CompileOptions} options
 * @param {{ coverage?: Scope, namesEngine: boolean }} settings
 */
function runOn(file, options, { coverage, namesEngine }) {
  const run = () => runTestFile(file, options, { colour: wantsColour(), coverage });
  const report = namesEngine ? run() : suggestingBinary(options, 'in sass-true.config.js', run);
  const tag = namesEngine ? `[${engineTitle(options, report.engine)}] ` : '';
  const unlogged = deliverMessages(report, options.logger).map(({ printed }) => tag + printed);
  if (unlogged.length > 0) process.stderr.write(unlogged.join(''));
  return { report, error: report.error && pointAtSass(sassError(report.error, report), report.error.frames) };
}

/**
 * @param {Runner} runner
 * @param {string} file
 * @param {{ project: Project, measures?: boolean }} run
 * @returns {Coverage[]} That of the first engine.
 */
function registerTestFile(runner, file, { project, measures }) {
  const scope = measures ? project.scopeIn(path.dirname(file)) : undefined;
  const engines = project.optionsFor(file);
  const measured =
    engines.length === 1
      ? registerOne(runner, file, engines[0], scope)
      : registerEach(runner, file, engines, scope);
  if (!scope) return [];
  const { coverage: untested, mistakes } = core.untested(scope);
  if (mistakes.length > 0) registerFailure(runner, '(coverage)', plainError(mistakes.join('\n')));
  return measured ? [measured, untested] : [untested];
}

/** @type {(runner: Runner, file: string, options: CompileOptions, coverage?: Scope) => Coverage | null} */
function registerOne(runner, file, options, coverage) {
  const { report, error } = runOn(file, options, { coverage, namesEngine: false });
  if (error) throw error;
  registerModules(runner, report.modules, plainError);
  return report.coverage;
}

/**
 * What stops the file on one engine is one failed test, and costs no other engine its results.
 * @type {(runner: Runner, file: string, engines: CompileOptions[], coverage?: Scope) => Coverage | null}
 */
function registerEach(runner, file, engines, coverage) {
  const runs = engines.map((options, index) => {
    try {
      const run = runOn(file, options, { coverage: index === 0 ? coverage : undefined, namesEngine: true });
      return { ...run, name: engineTitle(options, run.report.engine) };
    } catch (error) {
      return { report: undefined, error, name: engineTitle(options) };
    }
  });
  for (const { name, report, error } of runs) {
    runner.describe(name, () =>
      report && !error
        ? registerModules(runner, report.modules, plainError)
        : registerFailure(runner, '(compile)', error),
    );
  }
  return runs[0].report?.coverage ?? null;
}

module.exports = { registerTestFile };
