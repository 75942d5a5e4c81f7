'use strict';

// Runs a test file and registers its results with the user's test runner.

const { wantsColour } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');
const { withOwnCallSites } = require('../report/call-sites.js');
const { settle } = require('../report/diagnostics.js');
const { suggestingBinary } = require('../report/faster.js');
const { registerModules, withUpdateHint } = require('../report/register.js');
const { checkChoice, checkContextLines, isUpdating, wrongArgument } = require('../request/arguments.js');
const { noteConfigurationOnlyKeys } = require('../request/configuration-only.js');
const { UNNAMED } = require('../request/origins.js');
const { runSuite } = require('../engines/suite.js');

/** @import { TrueOptions } from '../../index' */

/**
 * @param {TrueOptions} trueOptions
 * @param {string} src
 * @param {any} [sassOptions]
 */
function runSass(trueOptions, src, sassOptions) {
  checkArguments(trueOptions, src, sassOptions);
  noteConfigurationOnlyKeys({ ...sassOptions, ...trueOptions });
  const { contextLines, coverage, ...options } = sassOptions ?? {};
  options.sass = trueOptions.sass;
  options.timeout = trueOptions.timeout ?? options.timeout;
  options.alias = trueOptions.alias ?? options.alias;
  const isString = checkChoice('sourceType', trueOptions.sourceType, ['path', 'string']) === 'string';
  const settings = {
    contextLines: checkContextLines(trueOptions.contextLines ?? contextLines),
    colour: wantsColour(),
    coverage: (trueOptions.coverage ?? coverage) ? [{ root: process.cwd() }] : undefined,
  };
  const start = Date.now();
  const report = suggestingBinary(options, 'in the first argument of `runSass`', () =>
    runSuite(isString ? { source: src } : { path: src }, options, settings),
  );
  settle(report, options.logger);
  if (report.coverage) require('../runners/coverage.js').leaveForRunner([report.coverage]);
  const job = { ...(isString ? { file: UNNAMED, source: src } : { file: absolute(src) }), options, settings };
  const [mend] = isUpdating() ? require('../update/in-runner.js').menders([{ job, report }], start) : [];
  // A program that only collects results wants them as they are. A runner's `it` has an `only`.
  const hint = 'only' in trueOptions.it && !isString ? withUpdateHint : undefined;
  registerModules(withOwnCallSites(trueOptions), report.modules, assertionError, mend ?? hint);
}

/** @param {string} message */
const assertionError = (message) => new (builtIn('assert').AssertionError)({ message, operator: 'fail' });

/**
 * @param {any} trueOptions
 * @param {any} src
 * @param {any} sassOptions
 */
function checkArguments(trueOptions, src, sassOptions) {
  if (typeof src !== 'string' && (src?.describe || trueOptions?.file || trueOptions?.data)) {
    throw new TypeError(
      'The arguments provided to `runSass` do not match the new API introduced in True v7: they are in the order of True 6. ' +
        'Call `runSass({ describe, it }, path, sassOptions)`, and rename `includePaths` to `loadPaths`.',
    );
  }
  for (const name of ['describe', 'it']) {
    if (typeof trueOptions?.[name] !== 'function') {
      throw wrongArgument(`\`${name}\` in the first argument of runSass`, 'a function', trueOptions?.[name]);
    }
  }
  if (sassOptions?.style === 'compressed') {
    throw new Error(
      '`style: "compressed"` drops the comments that hold the test results. Remove it, to get the default `expanded` style.',
    );
  }
}

module.exports = { runSass };
