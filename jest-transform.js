'use strict';

// Jest's transform for Sass test files. It turns each into one line of JavaScript, which runs the file's tests.
// That line only names the file, so a copy in Jest's cache can hold no stale result.

const RUN_IN_JEST = require.resolve('./lib/runners/jest/test-file.js');

/**
 * An entry of Jest's `transform` setting, once Jest has resolved it.
 * @typedef {[pattern: string, modulePath: string, transformerConfig: object]} TransformEntry
 */

/**
 * The parts of Jest's options for a transform that we use.
 * @typedef {object} TransformOptions
 * @property {{ onlyAsTestFile?: boolean }} [transformerConfig] The options of our own entry in `transform`.
 * @property {{ rootDir: string, transform: TransformEntry[] }} [config] The configuration of Jest's project.
 */

/**
 * Returns the JavaScript that Jest runs for a Sass file. A stylesheet that our configuration leaves out of the tests
 * goes to the user's own transform instead, if one matches it.
 * @param {string} source
 * @param {string} file
 * @param {TransformOptions} options
 * @returns {{ code: string }}
 */
function process(source, file, options) {
  const userTransform = userTransformFor(file, options.config);
  if (userTransform) return runTransform(userTransform, source, file, options);

  const onlyAsTestFile = Boolean(options.transformerConfig?.onlyAsTestFile);
  // Jest hands out a subclass of Node's `Module`, whose own `createRequire` would stay in the sandbox.
  const nodeRequire = `Object.getPrototypeOf(require('module')).createRequire(__filename)`;
  const runInJest = `${nodeRequire}(${JSON.stringify(RUN_IN_JEST)})`;
  const context = `{ sandbox: globalThis, onlyAsTestFile: ${onlyAsTestFile} }`;
  return { code: `${runInJest}(require('@jest/globals'), __filename, ${context});` };
}

/**
 * If our configuration leaves a file out of the tests, returns the transform that Jest would use for it without ours.
 * @param {string} file
 * @param {TransformOptions['config']} config
 * @returns {TransformEntry | undefined}
 */
function userTransformFor(file, config) {
  if (!config) return undefined;
  const entry = config.transform.find(
    ([pattern, modulePath]) => modulePath !== __filename && new RegExp(pattern).test(file),
  );
  if (!entry) return undefined;

  const { Project } = require('./lib/project/project.js');
  const [role] = Project.around(config.rootDir).roles([file]);
  return role === 'leftOut' ? entry : undefined;
}

/**
 * Loads another transform and runs it on a file, as Jest would have.
 * @param {TransformEntry} entry
 * @param {string} source
 * @param {string} file
 * @param {TransformOptions} options What Jest gave to our own transform.
 * @returns {{ code: string }}
 */
function runTransform([, modulePath, transformerConfig], source, file, options) {
  const exported = require(modulePath);
  const transformModule = exported.default ?? exported;
  const transformer = transformModule.createTransformer?.(transformerConfig) ?? transformModule;
  return transformer.process(source, file, { ...options, transformerConfig });
}

/**
 * Returns the key under which Jest caches the code for a file: its path and that code itself.
 * Under Jest's default key, the code that an earlier version of this package made would stay in use.
 * @param {string} source
 * @param {string} file
 * @param {TransformOptions} options
 * @returns {string}
 */
function getCacheKey(source, file, options) {
  return file + process(source, file, options).code;
}

// `canInstrument` keeps Jest from having Babel add coverage counters to our line of JavaScript.
module.exports = { process, getCacheKey, canInstrument: true };
