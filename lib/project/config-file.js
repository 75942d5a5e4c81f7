'use strict';

// Evaluates a configuration file. The core decides which one applies.

const { core } = require('../native/core.js');
const { builtIn, nodeRequire } = require('../native/node.js');
const { wrongArgument } = require('../request/arguments.js');
const { FROM_PROJECT } = require('../request/job.js');
const { checkConfig, checkPatterns, isObject } = require('./config-keys.js');

/** @import { Config } from '../../index' */
/** @import { LoadedConfig } from '../types' */

const fs = builtIn('fs');
const path = builtIn('path');

/**
 * A runner's watch mode outlives an edit.
 * @type {Map<string, { text: string, isModule: boolean }>}
 */
const evaluated = new Map();

/** @param {string} file */
function exportOf(file) {
  if (!fs.existsSync(file)) throw new Error('no such file.');
  const stripsTypes = /** @type {any} */ (process.features).typescript || nodeRequire.extensions['.ts'];
  if (/\.[cm]?ts$/.test(file) && !stripsTypes)
    throw new Error(
      `TypeScript needs Node 22.18 or later, and this is ${process.version}. Write it in JavaScript.`,
    );
  const [text, earlier] = [fs.readFileSync(file, 'utf8'), evaluated.get(file)];
  if (earlier && earlier.text !== text) {
    if (earlier.isModule)
      throw new Error('it has changed, and Node cannot load an ES module again. Restart the run.');
    delete nodeRequire.cache[nodeRequire.resolve(file)];
  }
  const loaded = nodeRequire(file);
  const isModule = builtIn('util').types.isModuleNamespaceObject(loaded);
  evaluated.set(file, { text, isModule });
  return isModule || loaded?.__esModule ? loaded.default : loaded;
}

/** @param {string} file */
function evaluate(file) {
  const rivals = core.configsIn(path.dirname(file));
  try {
    return { config: exportOf(file), rivals };
  } catch (/** @type {any} */ error) {
    const isEsm = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'].includes(error?.code);
    const why = isEsm
      ? 'as an ES module it needs Node 20.19 or later, and no top-level `await`.'
      : (error?.message ?? error);
    throw new Error(`Cannot load ${file}: ${why}`, { cause: error });
  }
}

/**
 * @param {string} file
 * @param {{ isNamed: boolean }} how
 * @returns {LoadedConfig}
 */
function loadConfig(file, { isNamed }) {
  const root = path.dirname(file);
  const { config, rivals } = evaluate(file);
  if (rivals.length > 1 && !isNamed)
    throw new Error(`${root} has both ${rivals.map((it) => path.basename(it)).join(' and ')}. Keep one.`);
  try {
    if (!isObject(config) || typeof config.then === 'function')
      throw wrongArgument('Its default export', 'a plain object', config);
    checkConfig('', config);
    checkPatterns(root, config);
  } catch (error) {
    throw new TypeError(`In ${file}: ${/** @type {Error} */ (error).message}`, { cause: error });
  }
  const {
    sass,
    include,
    exclude,
    alias = {},
    coverage,
    mutation,
    diff,
    ...options
  } = /** @type {Config} */ (config);
  options.loadPaths &&= options.loadPaths.map((folder) => path.resolve(root, folder));
  const aliases = Object.entries(alias).map(([prefix, folder]) => ({
    prefix,
    folder: path.resolve(root, folder) + (/[/\\]$/.test(folder) ? path.sep : ''),
  }));
  return {
    file,
    root,
    engines: sass === undefined ? undefined : [sass].flat(),
    tests: { root, include, exclude },
    options: { ...options, [FROM_PROJECT]: { aliases } },
    coverage,
    mutation,
    diff: diff && { root, ...diff },
  };
}

/** @param {string} text */
const specifiersIn = (text) =>
  [...text.matchAll(/(?:from|import|require)\s*\(?\s*['"]([^'"]+)['"]/g)].map(([, specifier]) => specifier);

/**
 * The file, and those of the project that it loads, as far as its text tells.
 * @param {string} file
 */
function sourcesOf(file, found = new Set([file])) {
  const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  for (const specifier of specifiersIn(text).filter((it) => it.startsWith('.'))) {
    try {
      const next = nodeRequire.resolve(path.resolve(path.dirname(file), specifier));
      if (!found.has(next) && !next.includes('node_modules')) sourcesOf(next, found.add(next));
    } catch {
      // Loading the configuration reports that.
    }
  }
  return found;
}

module.exports = { loadConfig, sourcesOf, specifiersIn };
