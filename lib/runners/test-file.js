'use strict';

// Runs a Sass file that a runner has taken as a test file.

const path = require('node:path');
const { runTestFile } = require('../engines/suite.js');
const { core, wantsColour } = require('../native/core.js');
const { deliverMessages, sassError } = require('../report/diagnostics.js');
const { suggestingBinary } = require('../report/faster.js');
const { noTestAt, pointAtSass, registerModules, withUpdateHint } = require('../report/register.js');
const { isUpdating } = require('../request/arguments.js');
const { engineTitle } = require('../request/job.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { Mend, Runner } from '../report/register.js' */
/** @import { Coverage, ModuleReport, Scope } from '../types' */
/** @typedef {{ written: string, file: string, line: number }} Line */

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

/** @type {(lines: Line[], modules: ModuleReport[]) => void} */
function keepOnly(lines, modules) {
  const tests = modules.flatMap((it) => it.tests);
  const missed = lines.find((_, at) => !tests.some((it) => it.lines?.includes(at)));
  if (missed) throw new Error(noTestAt(missed.written, tests));
  for (const test of tests) if (!test.lines && test.status !== 'todo') test.status = 'skip';
}

/** @typedef {{ coverage?: Scope, places: boolean, lines: Line[] }} Wanted */

/**
 * @param {string} file
 * @param {CompileOptions} options
 * @param {Wanted & { namesEngine: boolean }} settings
 */
function runOn(file, options, { namesEngine, lines, ...wanted }) {
  const run = () =>
    runTestFile(file, options, {
      ...wanted,
      colour: wantsColour(),
      update: isUpdating() ? {} : undefined,
      lines: lines.map(({ file, line }) => ({ file, line })),
    });
  const report = namesEngine ? run() : suggestingBinary(options, 'in sass-true.config.js', run);
  const tag = namesEngine ? `[${engineTitle(options, report.engine)}] ` : '';
  const unlogged = deliverMessages(report, options.logger).map(({ printed }) => tag + printed);
  if (unlogged.length > 0) process.stderr.write(unlogged.join(''));
  if (lines.length > 0 && !report.error) keepOnly(lines, report.modules);
  return { report, error: report.error && pointAtSass(sassError(report.error, report), report.error.frames) };
}

/**
 * @param {Runner} runner
 * @param {string} file
 * @param {{ project: Project, measures?: boolean, lines?: Line[] }} run
 * @returns {Coverage[]} That of the first engine.
 */
function registerTestFile(runner, file, { project, measures, lines = [] }) {
  if (runner.places === 'at') runner = { ...runner, fallbackPosition: { file, line: 1, column: 1 } };
  const scope = measures ? project.scopeIn(path.dirname(file)) : undefined;
  const engines = project.optionsFor(file);
  const [places, namesEngine] = [Boolean(runner.places), engines.length > 1];
  const runOnEachEngine = () =>
    engines.map((options, index) => {
      const job = { file, options, settings: { colour: wantsColour() } };
      try {
        return {
          job,
          ...runOn(file, options, { coverage: index === 0 ? scope : undefined, places, lines, namesEngine }),
        };
      } catch (error) {
        return { job, report: undefined, error };
      }
    });
  /** @type {(ReturnType<typeof runOnEachEngine>[number] & { mend?: Mend })[]} */
  const runs = isUpdating()
    ? require('../update/in-runner.js').runForUpdate(runOnEachEngine, project)
    : runOnEachEngine();
  for (const { job, report, error, mend } of runs) {
    const register = () => {
      if (report && !error) registerModules(runner, report.modules, plainError, mend ?? withUpdateHint);
      // What stops the file on one engine is one failed test, and costs no other engine its results.
      else if (namesEngine) registerFailure(runner, '(compile)', error);
      else throw error;
    };
    if (namesEngine) runner.describe(engineTitle(job.options, report?.engine), register);
    else register();
  }
  const measured = runs[0].report?.coverage;
  if (!scope) return [];
  const { coverage: untested, mistakes } = core.untested(scope);
  if (mistakes.length > 0) registerFailure(runner, '(coverage)', plainError(mistakes.join('\n')));
  return measured ? [measured, untested] : [untested];
}

module.exports = { registerTestFile };
