'use strict';

// Finds, loads and checks `sass-true.config.js`.

const { builtIn, nodeRequire } = require('../native/node.js');
const { checkCount, checkList, wrongArgument } = require('./arguments.js');
const { importerKind } = require('./job.js');

/** @import { Config } from '../../index' */
/** @typedef {(name: string, value: any) => unknown} Check */

const path = builtIn('path');
const NAMES = ['js', 'cjs', 'mjs'].map((extension) => `sass-true.config.${extension}`);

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
      const advice =
        key === 'includePaths'
          ? 'Rename it to `loadPaths`'
          : `The keys are ${Object.keys(checks).join(', ')}`;
      throw new TypeError(`\`${fullKey}\` is not a known key. ${advice}.`);
    }
    if (value !== undefined) checks[key](fullKey, value);
  }
};

const boolean = must('true or false', (value) => typeof value === 'boolean');
const strings = must('an array of strings', (value) => Array.isArray(value) && value.every(isString));
const deprecations = must('deprecations or their ids', (value) =>
  [value].flat().every((it) => isString(it) || it?.id || it?.include || it?.major >= 0),
);
const percentage = must(
  'a percentage from 0 to 100',
  (value) => typeof value === 'number' && value >= 0 && value <= 100,
);

const checkConfig = keys({
  sass: must(
    "an engine's name or a compiler object",
    (value) => isString(value) || isFunction(value?.compile),
  ),
  timeout: (name, value) => checkCount(`\`${name}\``, value, 1),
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
});

/**
 * The search ends at the project's root, which is the first folder with a `package.json`.
 * @param {string} folder
 * @returns {string | undefined}
 */
function findConfig(folder) {
  /** @param {string} name */
  const has = (name) => builtIn('fs').existsSync(path.join(folder, name));
  const found = NAMES.filter(has);
  if (found.length > 1) throw new Error(`${folder} has both ${found.join(' and ')}. Keep one.`);
  if (found.length > 0) return path.join(folder, found[0]);
  return has('package.json') || folder === path.dirname(folder)
    ? undefined
    : findConfig(path.dirname(folder));
}

/** @param {string} file */
function exportOf(file) {
  try {
    if (!builtIn('fs').existsSync(file)) throw new Error('no such file.');
    const loaded = nodeRequire(file);
    return loaded?.__esModule || builtIn('util').types.isModuleNamespaceObject(loaded)
      ? loaded.default
      : loaded;
  } catch (/** @type {any} */ error) {
    const isEsm = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'].includes(error?.code);
    const why = isEsm
      ? 'as an ES module it needs Node 20.19 or later, and no top-level `await`.'
      : (error?.message ?? error);
    throw new Error(`Cannot load ${file}: ${why}`, { cause: error });
  }
}

/**
 * @param {string} start The folder in which the search starts.
 * @param {string} [file] Spares the search.
 * @returns {{ file?: string, scope: import('../types').CoverageScope, options: Omit<Config, 'coverage'>, coverage: NonNullable<Config['coverage']> }}
 */
function loadConfig(start, file = findConfig(start)) {
  if (!file) return { scope: { root: start }, options: {}, coverage: {} };
  const root = path.dirname(file);
  const config = exportOf(file);
  try {
    if (!isObject(config) || isFunction(config.then))
      throw wrongArgument('Its default export', 'a plain object', config);
    checkConfig('', config);
    const { coverage = {}, ...options } = /** @type {Config} */ (config);
    options.loadPaths &&= options.loadPaths.map((folder) => path.resolve(root, folder));
    return { file, scope: { root, include: coverage.include, exclude: coverage.exclude }, options, coverage };
  } catch (error) {
    throw new TypeError(`In ${file}: ${/** @type {Error} */ (error).message}`, { cause: error });
  }
}

module.exports = { findConfig, loadConfig };
