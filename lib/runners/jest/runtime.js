'use strict';

// Reads the settings of the Jest that is running a test file, such as whether it takes coverage.
// Jest has no public way to tell these to a test or a transform, so we read them from its `Runtime` object.

const { sayOnce } = require('../../native/notes.js');
const { loadedRunnerModules, unsupported } = require('../internals.js');

/**
 * @typedef {object} JestSettings
 * @property {boolean} measuresCoverage Whether Jest takes coverage, with a provider that collects our counts.
 * @property {string} rootDir
 * @property {boolean} wantsPositions Whether `--testLocationInResults` is on.
 */

/**
 * Returns the settings under which the current test file runs. It prints a note if Jest takes coverage with the
 * `v8` provider, which ignores Sass.
 * @param {{ requireActual(name: string): unknown }} jest The test file's `jest` object.
 * @returns {JestSettings}
 */
function readJestSettings(jest) {
  // These two fields are private to Jest, so another version may lack them.
  const { _coverageOptions: coverage, _config: config } = findRuntime(jest) ?? {};
  if (!coverage || !config?.rootDir) throw unsupported('Jest', 'tell whether coverage is on');

  const ignoresSass = coverage.collectCoverage && coverage.coverageProvider === 'v8';
  if (ignoresSass)
    sayOnce("Jest's `coverageProvider: 'v8'` takes no coverage of Sass. Use 'babel' for that.");
  return {
    measuresCoverage: Boolean(coverage.collectCoverage) && !ignoresSass,
    rootDir: config.rootDir,
    wantsPositions: Boolean(config.testLocationInResults),
  };
}

/**
 * Returns the `Runtime` instance behind a `jest` object. `jest.requireActual` calls that instance's `requireModule`,
 * so we replace the method for one call, and see what `this` is.
 * @param {{ requireActual(name: string): unknown }} jest
 * @returns {any} `undefined` if this version of Jest makes no such call.
 */
function findRuntime(jest) {
  const runtimeModules = loadedRunnerModules('Jest', 'jest-runtime', /^build.index\.js$/);
  const originals = runtimeModules.map((exported) => {
    const RuntimeClass = exported.default ?? exported;
    const { prototype } = RuntimeClass;
    return { prototype, requireModule: prototype.requireModule };
  });

  // Several copies of Jest may be loaded, and we cannot tell which is running, so we patch them all.
  let runtime;
  try {
    for (const { prototype } of originals) {
      prototype.requireModule = function () {
        runtime ??= this;
      };
    }
    // Any module would do. The call only serves to reach our stand-in, which loads nothing.
    jest.requireActual('path');
  } finally {
    for (const { prototype, requireModule } of originals) prototype.requireModule = requireModule;
  }
  return runtime;
}

module.exports = { readJestSettings };
