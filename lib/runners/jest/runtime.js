'use strict';

// Asks the Jest that runs a test file whether it measures coverage. Nothing public tells a test or a transform.

const { sayOnce } = require('../../native/notes.js');
const { loadedParts, unsupported } = require('../internals.js');

/**
 * The `jest` object passes its calls on to the runtime, which one such call gives away.
 * @param {{ requireActual(name: string): unknown }} jest
 * @returns {{ measures: boolean, rootDir: string, places: boolean }}
 */
function settingsOf(jest) {
  /** @type {any[]} */
  const callers = [];
  const prototypes = loadedParts('Jest', 'jest-runtime', /^build.index\.js$/).map(
    (it) => (it.default ?? it).prototype,
  );
  const originals = prototypes.map(({ requireModule }) => requireModule);
  try {
    for (const prototype of prototypes) {
      prototype.requireModule = function () {
        callers.push(this);
      };
    }
    jest.requireActual('path');
  } finally {
    prototypes.forEach((prototype, index) => (prototype.requireModule = originals[index]));
  }
  const { _coverageOptions: coverage, _config: config } = callers[0] ?? {};
  if (!coverage || !config?.rootDir) throw unsupported('Jest', 'tell whether coverage is on');
  const isIgnored = coverage.collectCoverage && coverage.coverageProvider === 'v8';
  if (isIgnored) sayOnce("Jest's `coverageProvider: 'v8'` takes no coverage of Sass. Use 'babel' for that.");
  return {
    measures: Boolean(coverage.collectCoverage) && !isIgnored,
    rootDir: config.rootDir,
    places: Boolean(config.testLocationInResults),
  };
}

module.exports = { settingsOf };
