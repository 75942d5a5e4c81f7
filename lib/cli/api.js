'use strict';

// The command's `--api` mode, which tells whether a release breaks the users of a Sass library.
//
// An "entry" is a stylesheet that those users load. The "old side" is the earlier version of the library, from a
// commit, a folder or a published release, with which today's files are compared. The "core" is our Rust addon,
// and an "engine" is a Sass compiler.

const { readEntries } = require('../api-check/run.js');
const { core, wantsColour } = require('../native/core.js');
const { absolute } = require('../native/paths.js');
const { openSides } = require('./old-side.js');
const { UsageError, withUsageErrors } = require('./options.js');
const { checkEngines, overridesOf } = require('./project.js');
const { deliverReports, printsToStdout } = require('./reporters.js');

/** @import { ApiRun, LoadedConfig } from '../types' */
/** @import { Sides } from './old-side.js' */
/** @import { Settings } from './types' */

/**
 * Runs `--api`: compares the library with its old version, and prints the reports.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runApiCheck(settings) {
  if (settings.engines && settings.engines.length > 1) throw new UsageError('--api takes one engine.');
  // This starts the error message if there is no commit to compare with.
  const noCommitPrefix = '--api needs a commit, or else --against: ';
  // The two sides are today's project and the old version of the library.
  const sides = openSides(settings, overridesOf(settings), noCommitPrefix);
  try {
    return await compareAndPrint(sides, settings);
  } finally {
    sides.oldSide.close();
  }
}

/**
 * Finds the entries to compare, and the library's old and new version numbers. The entries are those on the
 * command line, in the configuration's `api`, or in `package.json`.
 * @param {Sides} sides
 * @param {LoadedConfig} config The configuration of the project's root.
 * @param {string[]} namedEntries The command's arguments.
 */
function findEntriesAndVersions({ project, oldSide }, config, namedEntries) {
  return withUsageErrors(() =>
    core.planApi({
      root: project.root,
      // Only an old version in another folder has a root of its own. A commit or a release keeps today's paths.
      oldRoot: oldSide.root ?? project.root,
      commit: oldSide.commit ?? null,
      release: oldSide.release ?? null,
      named: namedEntries,
      configured: { ...config.api, root: config.root },
    }),
  );
}

/**
 * Compares a library's public members with those of its old version, and prints the reports.
 *
 * `readEntries` compiles both versions of each entry to list their members. The core then judges the
 * differences, and writes one report for each reporter.
 * @param {Sides} sides Today's project, and the old version.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function compareAndPrint(sides, settings) {
  const { project, oldSide } = sides;
  const { targets, reporters } = settings;
  // The nearest configuration comes first. `noConfig` stands in if the project has none.
  const [config = project.noConfig] = project.configsFor(project.root);
  const { entries, oldVersion, newVersion } = findEntriesAndVersions(sides, config, targets);
  // An entry that has been removed has no `newFile`.
  const todaysEntries = entries.flatMap(({ newFile }) => (newFile ? [absolute(project.root, newFile)] : []));
  checkEngines(project, settings, todaysEntries);

  const reports = core.reportApi({
    entries: await readEntries(project, oldSide, entries),
    oldVersion,
    newVersion,
    oldTitle: oldSide.title ?? '',
    ignoredNames: config.api?.ignore ?? [],
    advice: oldSide.advice,
    allowsChanges: settings.allowsChanges,
    isVerbose: settings.warnings === 'all',
    reporters: /** @type {ApiRun['reporters']} */ (reporters.map(({ name }) => name)),
    colour: printsToStdout(reporters, 'pretty') && wantsColour(),
    cwd: project.root,
  });
  deliverReports(reporters, reports.texts);
  return reports.passed ? 0 : 1;
}

module.exports = { runApiCheck };
