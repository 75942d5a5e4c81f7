'use strict';

// The command's `--diff` mode, which compares the CSS that two versions ("sides") of a project compile to.
//
// The new side is today's files. The old side is a commit, another folder or a published release. If only Sass
// compilers ("engines") are compared, it is today's files on another engine.

const { compareAll } = require('../diff/run.js');
const { todaysFiles } = require('../diff/todays-files.js');
const { core, wantsColour } = require('../native/core.js');
const { openProject, openSides } = require('./old-side.js');
const { UsageError } = require('./options.js');
const { checkEngines, overridesOf } = require('./project.js');
const { deliverReports, printsToStdout } = require('./reporters.js');

/** @import { Sides } from './old-side.js' */
/** @import { Settings } from './types' */

/**
 * Runs `--diff`, and prints its reports.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runDiff(settings) {
  const sides = openSidesOfDiff(settings);
  try {
    return await compareAndPrint(sides, settings);
  } finally {
    sides.oldSide.close();
  }
}

/**
 * Opens today's project, and the old side to compare it with.
 *
 * With several engines and neither `--since` nor `--against`, as in `--diff --engine sasso,sass`, the user
 * wants to compare compilers. Both sides then have today's files.
 * @param {Settings} settings
 * @returns {Sides}
 */
function openSidesOfDiff(settings) {
  const { engines = [], since, against } = settings;
  const hasRepeatedEngine = new Set(engines).size < engines.length;
  if (hasRepeatedEngine)
    throw new UsageError('--engine names one engine twice, and so has nothing to compare it with.');

  // The options from the command line, which win over those in configuration files.
  const overrides = overridesOf(settings);
  const comparesOnlyEngines = engines.length > 1 && since === undefined && against === undefined;
  if (comparesOnlyEngines) {
    const project = openProject(overrides);
    return { project, oldSide: todaysFiles(project) };
  }
  // This starts the error message if there is no commit to compare with.
  const noCommitPrefix = '--diff needs a commit, or else --against or two engines: ';
  return openSides(settings, overrides, noCommitPrefix);
}

/**
 * Compares the stylesheets that the settings name, and prints the reports and the compilers' warnings.
 * @param {Sides} sides
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function compareAndPrint({ project, oldSide }, settings) {
  const { engines = [], reporters, warnings } = settings;
  const stylesheets = await oldSide.stylesheets(settings.targets);
  const { files, unmatched, problems } = stylesheets;
  // An argument that matches nothing, or a faulty configuration, is shown in the report instead.
  const hasNothingToReport = files.length === 0 && unmatched.length === 0 && problems.length === 0;
  if (hasNothingToReport)
    throw new UsageError(
      '--diff needs a stylesheet. Name one, or set `diff.include` in sass-true.config.js.',
    );
  checkEngines(project, settings, files);

  const printsPretty = printsToStdout(reporters, 'pretty');
  const output = await compareAll(project, oldSide, stylesheets, {
    comparesEngines: engines.length > 1,
    measuresCoverage: settings.coverage,
    reporters: reporters.map(({ name }) => name),
    allowsChanges: settings.allowsChanges,
    isVerbose: warnings === 'all',
    isQuiet: warnings === 'none',
    colour: printsPretty && wantsColour(),
  });
  // Both are texts: Sass's own warnings, and our summary of its deprecation warnings.
  const sassWarnings = output.warnings + output.deprecationSums;
  if (sassWarnings) process.stderr.write(sassWarnings);
  deliverReports(reporters, output.texts);
  // The pretty report includes the table of coverage. Without that report, the table goes to stderr.
  // It is escaped, since a CI service would run a line such as `::error::` as a command.
  if (!printsPretty) process.stderr.write(core.escapeCommands(output.coverage));
  return output.passed ? 0 : 1;
}

module.exports = { runDiff };
