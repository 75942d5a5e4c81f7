'use strict';

// Reaches into a test runner's own modules, which our adapters have to patch, and refuses a version that is too old.

const { builtIn, nodeRequire } = require('../native/node.js');
const { isAtLeast } = require('../request/deprecations.js');

const path = builtIn('path');

const OLDEST_SUPPORTED = { Jest: '29', Vitest: '3.2', Mocha: '10' };

/** @typedef {keyof typeof OLDEST_SUPPORTED} RunnerName */

/**
 * Throws if a runner's version is older than the oldest that we support.
 * @param {RunnerName} runnerName
 * @param {string} version
 */
function checkVersion(runnerName, version) {
  const oldest = OLDEST_SUPPORTED[runnerName];
  if (isAtLeast(version, oldest)) return;
  throw new Error(
    `sass-true-rs needs ${runnerName} ${oldest} or later, and this is ${runnerName} ${version}.`,
  );
}

/**
 * Returns the exports of a runner's module, for each copy of it that Node has loaded. Throws if a copy is too old.
 * It searches the cache of `require`, since resolving the package could find another copy than the one that runs.
 *
 * For example, `('Jest', '@jest/core', /^build.index\.js$/)` finds each loaded `@jest/core/build/index.js`.
 * @param {RunnerName} runnerName
 * @param {string} packageName The package that holds the module, such as `@jest/core`.
 * @param {RegExp} pathInPackage Matches the module's path from that package's folder.
 * @returns {any[]}
 */
function loadedRunnerModules(runnerName, packageName, pathInPackage) {
  const packageSegment = `${path.sep}${path.normalize(packageName)}${path.sep}`;
  const found = [];
  for (const [file, cachedModule] of Object.entries(nodeRequire.cache)) {
    const segmentStart = file.lastIndexOf(packageSegment);
    if (segmentStart === -1) continue;
    const packageFolder = file.slice(0, segmentStart + packageSegment.length);
    const relativePath = file.slice(packageFolder.length);
    if (!pathInPackage.test(relativePath)) continue;

    // `nodeRequire` is Node's own `require`, which a runner's sandbox has not replaced.
    const { version } = nodeRequire(path.join(packageFolder, 'package.json'));
    checkVersion(runnerName, version);
    found.push(cachedModule?.exports);
  }
  return found;
}

/**
 * Returns the error for a runner that lacks an internal part which we rely on.
 * @param {RunnerName} runnerName
 * @param {string} task What we cannot do without it, such as `find Sass test files`.
 * @returns {Error}
 */
function unsupported(runnerName, task) {
  return new Error(
    `sass-true-rs cannot ${task} in this version of ${runnerName}. Its docs list the versions that it supports.`,
  );
}

module.exports = { checkVersion, loadedRunnerModules, unsupported };
