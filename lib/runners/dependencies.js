'use strict';

// What the Sass files of a project load, for runners that must know before they run a test.

const path = require('node:path');
const { findDependencies } = require('../api/suite.js');
const { loadConfig } = require('../request/config.js');
const { SASS_TEST_FILE } = require('./file-names.js');

/**
 * @param {string} file
 * @param {string} root
 * @param {{ isDeep: boolean }} reach
 * @returns {import('../api/suite.js').Dependencies}
 */
function dependenciesOf(file, root, reach) {
  try {
    return findDependencies(file, loadConfig(root).options, reach);
  } catch {
    // A bad configuration or importer will be reported by the tests, each in its place.
    return { files: [], included: [], openings: [] };
  }
}

/**
 * The partials among `files` whose tests another of them runs, each with that other.
 * @param {string[]} files
 * @param {string} root
 */
function includedPartials(files, root) {
  const tests = files.filter((file) => SASS_TEST_FILE.test(file));
  const isPartial = (/** @type {string} */ file) => path.basename(file).startsWith('_');
  const partials = new Map(tests.filter(isPartial).map((file) => [path.resolve(file), file]));
  /** @type {Record<string, string>} */
  const loaders = {};
  // A file that is left out leaves out no other, so two that load each other cannot both go.
  for (const file of partials.size > 0
    ? [...tests.filter((it) => !isPartial(it)), ...partials.values()]
    : []) {
    for (const included of file in loaders ? [] : dependenciesOf(file, root, { isDeep: true }).included) {
      const partial = partials.get(included);
      if (partial && partial !== file) loaders[partial] ??= file;
    }
  }
  return loaders;
}

module.exports = { dependenciesOf, includedPartials };
