'use strict';

// Spells file paths as the Rust core does, so that one file has one name on both sides.

const { builtIn } = require('./node.js');

const path = builtIn('path');

/**
 * Resolves path segments to an absolute path, as `path.resolve` does. On Windows its drive gets a capital.
 * @param {string[]} parts With none, it gives the working directory.
 * @returns {string}
 */
function absolute(...parts) {
  return path.resolve(...parts).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

/**
 * Returns a path with forward slashes, also on Windows.
 * @param {string} file
 * @returns {string}
 */
function withSlashes(file) {
  return file.replaceAll(path.sep, '/');
}

/**
 * Returns the name that reports give a file: its path from a folder, with forward slashes.
 * @param {string} folder
 * @param {string} file
 * @returns {string}
 */
function nameFrom(folder, file) {
  return withSlashes(path.relative(folder, file)) || '.';
}

/**
 * Returns whether a file lies in a folder, at any depth, or is that folder. Links are not resolved.
 * @param {string} folder
 * @param {string} file
 * @returns {boolean}
 */
function isInside(folder, file) {
  // With a closing separator, `/a/bc` does not start with `/a/b/`.
  return path.join(absolute(file), path.sep).startsWith(path.join(absolute(folder), path.sep));
}

/**
 * Returns a file's absolute path with its links resolved. If there is no such file, its links stay as they are.
 * @param {string} file
 * @returns {string}
 */
function realPath(file) {
  try {
    return absolute(builtIn('fs').realpathSync(file));
  } catch {
    return absolute(file);
  }
}

module.exports = { absolute, isInside, nameFrom, realPath, withSlashes };
