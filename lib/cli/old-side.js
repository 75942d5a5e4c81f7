'use strict';

// Opens the old side that the flags name: `HEAD`, the commit of `--since`, or the folder or release of `--against`.
//
// The "old side" is the earlier version of the project, with which `--diff` and `--api` compare today's files.

const fs = require('node:fs');
const { FromGit } = require('../diff/from-git.js');
const { ReadLog } = require('../diff/read-log.js');
const { cacheFolder } = require('../engines/choice.js');
const { core } = require('../native/core.js');
const { realPath } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { UsageError, withUsageErrors } = require('./options.js');

/** @import { OldSide } from '../diff/types' */
/** @import { Overrides } from '../types' */
/** @import { Settings } from './types' */

/**
 * Today's project and the old side to compare it with. The caller must close the old side.
 * @typedef {{ project: Project, oldSide: OldSide }} Sides
 */

/**
 * Opens today's project and the old side. Throws a usage error if there is no such commit or folder.
 *
 * The old side is the folder or release that `--against` names. Without that flag it is a commit: `HEAD`, or
 * the one at which the current branch left the reference in `--since`.
 * @param {Pick<Settings, 'since' | 'against'>} flags
 * @param {Overrides} overrides The settings from other flags, such as `--load-path`.
 * @param {string} noCommitPrefix The start of the error message for a project that has no `HEAD`. It is used only if
 *   neither flag is given.
 * @returns {Sides}
 */
function openSides({ since, against }, overrides, noCommitPrefix) {
  if (against !== undefined) return openFolderOrRelease(against, overrides);

  // The old commit is compiled with today's configuration. `readLog` records the files that the configuration reads as
  // it loads, so that the report can warn if one of them has changed since the commit.
  const readLog = new ReadLog();
  const project = openProject({ ...overrides, aroundLoad: (load) => readLog.whileLoadingConfig(load) });
  const errorPrefix = since === undefined ? noCommitPrefix : `--since ${since}: `;
  const commit = withUsageErrors(() => core.forkPoint(project.root, since ?? 'HEAD'), errorPrefix);
  const shortId = commit.id.slice(0, 7);
  const title = since === undefined ? 'HEAD' : `${since} (${shortId})`;
  return { project, oldSide: new FromGit({ project, commit, title, readLog }) };
}

/**
 * Opens today's project, and the old side that `--against` names. That is a folder if one of that name exists,
 * and otherwise a published release.
 * @param {string} against The value of `--against`, such as `../old` or `kit@1.2.0`.
 * @param {Overrides} overrides The settings from other flags, such as `--load-path`.
 * @returns {Sides}
 */
function openFolderOrRelease(against, overrides) {
  const project = openProject(overrides);
  const oldRoot = realPath(against);
  // An empty value would resolve to the working directory, and must not count as a folder.
  const isFolder = against !== '' && fs.statSync(oldRoot, { throwIfNoEntry: false })?.isDirectory();
  if (!isFolder) return { project, oldSide: openRelease(against, project) };
  if (oldRoot === realPath(project.root)) throw new UsageError('--against names the current folder.');

  const { FromFolder } = require('../diff/from-folder.js');
  return { project, oldSide: new FromFolder({ project, root: oldRoot, overrides }) };
}

/**
 * Fetches a published release, and returns it as the old side. Throws a usage error if it cannot be fetched.
 * @param {string} name The value of `--against`, such as `kit@1.2.0`.
 * @param {Project} project
 * @returns {OldSide}
 */
function openRelease(name, project) {
  const fetch = () => core.fetchRelease(name, project.root, cacheFolder() ?? null);
  const release = withUsageErrors(fetch, `--against ${name}: `);
  if (!release) throw new UsageError(`--against: "${name}" is no folder, and not of the form name@version.`);
  const { FromRelease } = require('../diff/from-release.js');
  return new FromRelease(project, release);
}

/**
 * Opens the project in the working directory. A mistake in its configuration is a usage error.
 * @param {Overrides} overrides
 * @returns {Project}
 */
function openProject(overrides) {
  const project = new Project(process.cwd(), overrides);
  // The configuration is loaded here only so that a mistake in it is thrown at once.
  withUsageErrors(() => project.configsFor(project.root));
  return project;
}

module.exports = { openProject, openSides };
