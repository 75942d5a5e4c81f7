'use strict';

// Validates the keys and values of `sass-true.config.js`.
// A "check" is a function that takes a key's name and its value, and throws a `TypeError` if the value is wrong.

const { core } = require('../native/core.js');
const { checkAlias } = require('../request/aliases.js');
const { checkCount, checkList, wrongArgument } = require('../request/arguments.js');
const { importerKind } = require('../request/job.js');

/**
 * @callback Check Throws a `TypeError` if the value of a key is wrong.
 * @param {string} name The key's whole name, such as `coverage.include`.
 * @param {any} value
 * @returns {unknown}
 */

/**
 * Returns whether a value is an object, and neither an array nor `null`.
 * @param {unknown} value
 */
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
/**
 * Returns whether a value is a string with at least one character.
 * @param {unknown} value
 */
const isNonEmptyString = (value) => typeof value === 'string' && value !== '';
/**
 * Returns whether a value is a function.
 * @param {unknown} value
 */
const isFunction = (value) => typeof value === 'function';

/**
 * Returns whether a value can stand in an option such as `silenceDeprecations`: a deprecation's id, Sass's object
 * for a deprecation, a selector with `include`, or a version of Sass.
 * @param {any} value
 */
function namesDeprecations(value) {
  return isNonEmptyString(value) || value?.id || value?.include || value?.major >= 0;
}

/**
 * Returns whether a value names one or more Sass compilers. Each is a name, or an object with a `compile` function.
 * @param {any} value One compiler, or an array of them.
 */
function namesEngines(value) {
  const engines = [value].flat();
  if (engines.length === 0) return false;
  return engines.every((engine) => isNonEmptyString(engine) || isFunction(engine?.compile));
}

/**
 * Returns a check that throws for each value which `isValid` rejects.
 * @param {string} wanted What the error's message says the value must be, such as `true or false`.
 * @param {(value: any) => boolean} isValid
 * @returns {Check}
 */
function mustBe(wanted, isValid) {
  return (name, value) => {
    if (!isValid(value)) throw wrongArgument(`\`${name}\``, wanted, value);
  };
}

/**
 * Makes a check for an object that may have only these keys. A key may be left out, or be `undefined`.
 * @param {Record<string, Check>} checks The check for the value of each key.
 * @returns {Check}
 */
function objectWithKeys(checks) {
  return (name, object) => {
    if (!isObject(object)) throw wrongArgument(`\`${name}\``, 'an object', object);
    for (const [key, value] of Object.entries(object)) {
      // A nested key is named like `coverage.include`. The configuration itself has an empty `name`.
      const fullKey = name ? `${name}.${key}` : key;
      if (!Object.hasOwn(checks, key))
        throw new TypeError(
          `\`${fullKey}\` is not a known key. ${adviceOnUnknownKey(key, Object.keys(checks))}`,
        );
      if (value !== undefined) checks[key](fullKey, value);
    }
  };
}

/**
 * Returns a sentence that suggests the key which was probably meant, or else lists the known ones.
 * @param {string} key
 * @param {string[]} knownKeys
 * @returns {string}
 */
function adviceOnUnknownKey(key, knownKeys) {
  // Sass's legacy API had the name `includePaths` for `loadPaths`. For any other key we look for a similar spelling.
  const intendedKey = key === 'includePaths' ? 'loadPaths' : core.nearest(key, knownKeys);
  return intendedKey ? `Rename it to \`${intendedKey}\`.` : `The keys are ${knownKeys.join(', ')}.`;
}

const boolean = mustBe('true or false', (value) => typeof value === 'boolean');
const strings = mustBe(
  'an array of strings',
  (value) => Array.isArray(value) && value.every(isNonEmptyString),
);
const patterns = mustBe(
  'an array of at least one string',
  (value) => Array.isArray(value) && value.length > 0 && value.every(isNonEmptyString),
);
const deprecations = mustBe('deprecations or their ids', (value) => [value].flat().every(namesDeprecations));
const additionalData = mustBe(
  'a string or a function',
  (value) => typeof value === 'string' || isFunction(value),
);
const percentage = mustBe(
  'a percentage from 0 to 100',
  (value) => typeof value === 'number' && value >= 0 && value <= 100,
);

/** Checks a whole configuration. Its first argument is empty, since the whole has no key. */
const checkConfig = objectWithKeys({
  sass: mustBe("an engine's name, a compiler object, or a list of those", namesEngines),
  include: patterns,
  exclude: strings,
  compileOnly: strings,
  alias: checkAlias,
  timeout: (name, value) => checkCount(`\`${name}\``, value, 1),
  additionalData,
  loadPaths: strings,
  importers: (name, value) =>
    checkList(name, value).forEach((importer) => importerKind(importer, `Each of \`${name}\``)),
  functions: mustBe(
    'an object of functions',
    (value) => isObject(value) && Object.values(value).every(isFunction),
  ),
  logger: mustBe(
    'an object with `warn` or `debug`',
    (value) => isFunction(value?.warn) || isFunction(value?.debug),
  ),
  style: mustBe("'expanded', since 'compressed' drops the results", (value) => value === 'expanded'),
  charset: boolean,
  quietDeps: boolean,
  verbose: boolean,
  silenceDeprecations: deprecations,
  fatalDeprecations: deprecations,
  futureDeprecations: deprecations,
  sourceMap: boolean,
  sourceMapIncludeSources: boolean,
  alertAscii: boolean,
  alertColor: boolean,
  coverage: objectWithKeys({
    include: strings,
    exclude: strings,
    reporters: strings,
    directory: mustBe('a path', isNonEmptyString),
    thresholds: objectWithKeys({
      statements: percentage,
      branches: percentage,
      functions: percentage,
      lines: percentage,
    }),
  }),
  mutation: objectWithKeys({ include: patterns, exclude: strings, threshold: percentage }),
  diff: objectWithKeys({ include: patterns, exclude: strings, additionalData }),
  api: objectWithKeys({ include: patterns, exclude: strings, ignore: strings }),
});

/**
 * Throws if a pattern in any `include` or `exclude` of a configuration is not one that we can read.
 * @param {string} root The configuration's folder, from which its patterns start.
 * @param {import('../../index').Config} config A configuration whose keys have been checked.
 */
function checkPatterns(root, config) {
  // `compileOnly` is a plain list of patterns, so it is given the shape of the other sections.
  const compileOnly = { include: config.compileOnly, exclude: [] };
  const sections = [config, compileOnly, config.coverage, config.mutation, config.diff, config.api];
  for (const section of sections) {
    const { include = [], exclude = [] } = section ?? {};
    for (const pattern of [...include, ...exclude]) {
      const problem = core.patternProblem(root, pattern);
      if (problem) throw new TypeError(problem);
    }
  }
}

module.exports = { checkConfig, checkPatterns, isObject };
