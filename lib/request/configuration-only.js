'use strict';

// Tells users when they pass `compile`, `runSass` or a matcher a key that only a configuration file takes.

const { sayOnce } = require('../native/notes.js');

/** The keys of `sass-true.config.js` that mean nothing to a single compile. */
const CONFIGURATION_ONLY_KEYS = ['include', 'exclude', 'compileOnly', 'mutation', 'diff', 'api'];

/**
 * Prints a note, once in a run, for each setting in a compile's options that only a configuration takes.
 * @param {Record<string, any>} options
 */
function noteConfigurationOnlyKeys(options) {
  const ignoredKeys = CONFIGURATION_ONLY_KEYS.filter((key) => options[key] !== undefined);
  // A single compile takes only `coverage: true` or `false`. An object of settings belongs in a configuration.
  if (typeof options.coverage === 'object' && options.coverage !== null)
    ignoredKeys.push(...Object.keys(options.coverage).map((key) => `coverage.${key}`));
  for (const key of ignoredKeys)
    sayOnce(
      `sass-true-rs: \`${key}\` is ignored in the options of a function or a matcher. Only sass-true.config.js takes it.`,
    );
}

module.exports = { noteConfigurationOnlyKeys };
