'use strict';

// Checks the keys of `sass-true.config.js`.

const { core } = require('../native/core.js');
const { checkCount, checkList, wrongArgument } = require('../request/arguments.js');
const { importerKind } = require('../request/job.js');

/** @typedef {(name: string, value: any) => unknown} Check */

/** @param {unknown} value */
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
/** @param {unknown} value */
const isString = (value) => typeof value === 'string' && value !== '';
/** @param {unknown} value */
const isFunction = (value) => typeof value === 'function';

/** @type {(wanted: string, isRight: (value: any) => boolean) => Check} */
const must = (wanted, isRight) => (name, value) => {
  if (!isRight(value)) throw wrongArgument(`\`${name}\``, wanted, value);
};

/** @type {(checks: Record<string, Check>) => Check} */
const keys = (checks) => (name, object) => {
  must('an object', isObject)(name, object);
  for (const [key, value] of Object.entries(object)) {
    const fullKey = name ? `${name}.${key}` : key;
    if (!Object.hasOwn(checks, key)) {
      const meant = key === 'includePaths' ? 'loadPaths' : core.nearest(key, Object.keys(checks));
      const advice = meant ? `Rename it to \`${meant}\`` : `The keys are ${Object.keys(checks).join(', ')}`;
      throw new TypeError(`\`${fullKey}\` is not a known key. ${advice}.`);
    }
    if (value !== undefined) checks[key](fullKey, value);
  }
};

const boolean = must('true or false', (value) => typeof value === 'boolean');
const strings = must('an array of strings', (value) => Array.isArray(value) && value.every(isString));
const patterns = must(
  'an array of at least one string',
  (value) => Array.isArray(value) && value.length > 0 && value.every(isString),
);
const deprecations = must('deprecations or their ids', (value) =>
  [value].flat().every((it) => isString(it) || it?.id || it?.include || it?.major >= 0),
);
const additionalData = must(
  'a string or a function',
  (value) => typeof value === 'string' || isFunction(value),
);
const percentage = must(
  'a percentage from 0 to 100',
  (value) => typeof value === 'number' && value >= 0 && value <= 100,
);

const checkConfig = keys({
  sass: must("an engine's name, a compiler object, or a list of those", (value) => {
    const engines = [value].flat();
    return engines.length > 0 && engines.every((it) => isString(it) || isFunction(it?.compile));
  }),
  include: patterns,
  exclude: strings,
  alias: must(
    'an object from prefixes to folders, with no `#` or `?` in a prefix, since a URL ends there',
    (value) =>
      isObject(value) &&
      Object.entries(value).every(([prefix, it]) => /^[^#?]+$/.test(prefix) && isString(it)),
  ),
  timeout: (name, value) => checkCount(`\`${name}\``, value, 1),
  additionalData,
  loadPaths: strings,
  importers: (name, value) =>
    checkList(name, value).forEach((importer) => importerKind(importer, `Each of \`${name}\``)),
  functions: must(
    'an object of functions',
    (value) => isObject(value) && Object.values(value).every(isFunction),
  ),
  logger: must(
    'an object with `warn` or `debug`',
    (value) => isFunction(value?.warn) || isFunction(value?.debug),
  ),
  style: must("'expanded', since 'compressed' drops the results", (value) => value === 'expanded'),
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
  coverage: keys({
    include: strings,
    exclude: strings,
    reporters: strings,
    directory: must('a path', isString),
    thresholds: keys({
      statements: percentage,
      branches: percentage,
      functions: percentage,
      lines: percentage,
    }),
  }),
  mutation: keys({ include: patterns, exclude: strings, threshold: percentage }),
  diff: keys({ include: patterns, exclude: strings, additionalData }),
});

/** @type {(root: string, config: import('../../index').Config) => void} */
function checkPatterns(root, config) {
  const written = [config, config.coverage, config.mutation, config.diff].flatMap((it) => [
    it?.include ?? [],
    it?.exclude ?? [],
  ]);
  const problem = written
    .flat()
    .map((it) => core.patternProblem(root, it))
    .find(Boolean);
  if (problem) throw new TypeError(problem);
}

module.exports = { checkConfig, checkPatterns, isObject };
