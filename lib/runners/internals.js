'use strict';

// Finds the parts of a runner that Node has loaded, and checks their version.

const { builtIn, nodeRequire } = require('../native/node.js');
const { isAtLeast } = require('../request/deprecations.js');

const path = builtIn('path');

/** @type {Record<string, string>} */
const OLDEST = { Jest: '29', Vitest: '3.2', Mocha: '10' };

/** @type {(runner: string, version: string) => void} */
function checkVersion(runner, version) {
  if (!isAtLeast(version, OLDEST[runner]))
    throw new Error(
      `sass-true-rs needs ${runner} ${OLDEST[runner]} or later, and this is ${runner} ${version}.`,
    );
}

/**
 * @param {string} runner
 * @param {string} name A package of the runner's.
 * @param {RegExp} file A path in that package.
 * @returns {any[]} What each loaded copy of that file exports.
 */
function loadedParts(runner, name, file) {
  const mark = `${path.sep}${path.normalize(name)}${path.sep}`;
  return Object.entries(nodeRequire.cache).flatMap(([id, loaded]) => {
    const end = id.lastIndexOf(mark) + mark.length;
    if (end < mark.length || !file.test(id.slice(end))) return [];
    checkVersion(runner, nodeRequire(path.join(id.slice(0, end), 'package.json')).version);
    return [loaded?.exports];
  });
}

/** @type {(runner: string, task: string) => Error} */
const unsupported = (runner, task) =>
  new Error(
    `sass-true-rs cannot ${task} in this version of ${runner}. Its docs list the versions that it supports.`,
  );

module.exports = { checkVersion, loadedParts, unsupported };
