'use strict';

// The command's `--api` mode, which tells whether a release breaks the users of a Sass library.
//
// An "entry" is a stylesheet that those users load. The "old side" is the earlier version of the library, from a
// commit, a folder or a published release, with which today's files are compared.

const { readEntries } = require('../api-check/run.js');
const { core, wantsColour } = require('../native/core.js');
const { absolute } = require('../native/paths.js');
const { openSides } = require('./old-side.js');
const { UsageError, asUsage } = require('./options.js');
const { checkEngines, overridesOf } = require('./project.js');
const { deliver, prints } = require('./reporters.js');

/** @import { ApiRun } from '../types' */
/** @import { Sides } from './old-side.js' */
/** @import { Settings } from './types' */

/**
 * Runs `--api`, and prints its reports.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function api(settings) {
  if (settings.engines && settings.engines.length > 1) throw new UsageError('--api takes one engine.');
  const sides = openSides(settings, overridesOf(settings), '--api needs a commit, or else --against: ');
  try {
    return await compareAndPrint(sides, settings);
  } finally {
    sides.oldSide.close();
  }
}

/**
 * Compares a library's public members with those of its old version, and prints the reports.
 *
 * The core first picks the entries: those on the command line, in the configuration's `api`, or in
 * `package.json`. We compile each on both sides to list its members. The core then judges the differences,
 * and words one report for each reporter.
 * @param {Sides} sides
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function compareAndPrint({ project, oldSide }, settings) {
  const { targets, reporters } = settings;
  const [config = project.noConfig] = project.configsFor(project.root);
  const plan = asUsage(() =>
    core.planApi({
      root: project.root,
      oldRoot: oldSide.root ?? project.root,
      commit: oldSide.commit ?? null,
      release: oldSide.release ?? null,
      named: targets,
      configured: { ...config.api, root: config.root },
    }),
  );
  const newFiles = plan.entries.flatMap(({ newFile }) => (newFile ? [absolute(project.root, newFile)] : []));
  checkEngines(project, settings, newFiles);

  const printed = core.reportApi({
    entries: await readEntries(project, oldSide, plan.entries),
    oldVersion: plan.oldVersion,
    newVersion: plan.newVersion,
    oldTitle: oldSide.title ?? '',
    ignoredNames: config.api?.ignore ?? [],
    advice: oldSide.advice,
    allowsChanges: settings.allowsChanges,
    isVerbose: settings.warnings === 'all',
    reporters: /** @type {ApiRun['reporters']} */ (reporters.map(({ name }) => name)),
    colour: prints(reporters, 'pretty') && wantsColour(),
    cwd: project.root,
  });
  deliver(reporters, printed.texts);
  return printed.passed ? 0 : 1;
}

module.exports = { api };
