'use strict';

// Evaluates a configuration file such as `sass-true.config.js`. The core decides which file applies where.

const { core } = require('../native/core.js');
const { builtIn, nodeRequire } = require('../native/node.js');
const { resolveAliases } = require('../request/aliases.js');
const { wrongArgument } = require('../request/arguments.js');
const { FROM_PROJECT } = require('../request/job.js');
const { checkConfig, checkPatterns, isObject } = require('./config-keys.js');

/** @import { Config } from '../../index' */
/** @import { LoadedConfig } from '../types' */

const fs = builtIn('fs');
const path = builtIn('path');

/** Matches the name of a configuration file. */
const CONFIG_NAME = /^sass-true\.config\.[cm]?[jt]s$/;

/**
 * The text of each configuration file when we last evaluated it, and whether it is an ES module.
 * A runner's watch mode outlives an edit, and Node's cache would go on giving the old exports.
 * @type {Map<string, { text: string, isModule: boolean }>}
 */
const evaluated = new Map();

/**
 * Loads, checks and normalises a configuration file. Throws an error that names the file for any mistake in it.
 * @param {string} file Its absolute path.
 * @param {object} how
 * @param {boolean} how.isNamed Whether `--config` names it. Only then may another configuration stand beside it.
 * @returns {LoadedConfig}
 */
function loadConfig(file, { isNamed }) {
  const root = path.dirname(file);
  const configsInFolder = core.configsIn(root);
  const config = evaluate(file);
  if (configsInFolder.length > 1 && !isNamed) {
    const names = configsInFolder.map((found) => path.basename(found));
    throw new Error(`${root} has both ${names.join(' and ')}. Keep one.`);
  }
  try {
    const isPromise = typeof config?.then === 'function';
    if (!isObject(config) || isPromise) throw wrongArgument('Its default export', 'a plain object', config);
    checkConfig('', config);
    checkPatterns(root, config);
  } catch (error) {
    throw new TypeError(`In ${file}: ${/** @type {Error} */ (error).message}`, { cause: error });
  }
  return normalise(config, file);
}

/**
 * Splits a checked configuration into the options of a compile and the project's own settings.
 * Its paths are resolved from the file's folder.
 * @param {Config} config What the file exports.
 * @param {string} file The file's absolute path.
 * @returns {LoadedConfig} In `options`, what Sass gets, with the aliases under our private key
 *   `FROM_PROJECT`. Each set of file patterns, such as `tests`, carries the `root` from which they start.
 */
function normalise(config, file) {
  const root = path.dirname(file);
  const { sass, include, exclude, compileOnly, alias, coverage, mutation, diff, api, ...options } = config;
  options.loadPaths &&= options.loadPaths.map((folder) => path.resolve(root, folder));
  return {
    file,
    root,
    engines: sass === undefined ? undefined : [sass].flat(),
    tests: { root, include, exclude },
    compileOnly: compileOnly && { root, include: compileOnly },
    options: { ...options, [FROM_PROJECT]: { aliases: resolveAliases(alias, root) } },
    coverage,
    mutation,
    diff: diff && { root, ...diff },
    api,
  };
}

/**
 * Runs a configuration file and returns its default export. If that fails, throws an error that names the file.
 * @param {string} file
 * @returns {any}
 */
function evaluate(file) {
  try {
    return requireDefaultExport(file);
  } catch (/** @type {any} */ error) {
    const cannotRequireModule = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'].includes(error?.code);
    const cause = cannotRequireModule
      ? 'as an ES module it needs Node 20.19 or later, and no top-level `await`.'
      : (error?.message ?? error);
    throw new Error(`Cannot load ${file}: ${cause}`, { cause: error });
  }
}

/**
 * Requires a file as it is now, also if an earlier text of it has been loaded, and returns its default export.
 * The message of an error is worded to follow "Cannot load <file>: ".
 *
 * Node caches each module, but a runner's watch mode outlives an edit of the configuration. So a CommonJS
 * file whose text has changed is dropped from the cache. An ES module cannot be, and gives an error.
 * @param {string} file
 * @returns {unknown}
 */
function requireDefaultExport(file) {
  if (!fs.existsSync(file)) throw new Error('no such file.');
  const isTypeScript = /\.[cm]?ts$/.test(file);
  const nodeRunsTypeScript =
    /** @type {any} */ (process.features).typescript || nodeRequire.extensions['.ts'];
  if (isTypeScript && !nodeRunsTypeScript)
    throw new Error(
      `TypeScript needs Node 22.18 or later, and this is ${process.version}. Write it in JavaScript.`,
    );

  const text = fs.readFileSync(file, 'utf8');
  const earlier = evaluated.get(file);
  if (earlier && earlier.text !== text) {
    if (earlier.isModule)
      throw new Error('it has changed, and Node cannot load an ES module again. Restart the run.');
    delete nodeRequire.cache[nodeRequire.resolve(file)];
  }

  const exported = nodeRequire(file);
  const isModule = builtIn('util').types.isModuleNamespaceObject(exported);
  evaluated.set(file, { text, isModule });
  // A compiler marks an ES module that it has turned into CommonJS with `__esModule`.
  return isModule || exported?.__esModule ? exported.default : exported;
}

/**
 * Returns the specifier of each `import` and `require` in JavaScript source, as far as its text tells.
 * @param {string} text
 * @returns {string[]}
 */
function specifiersIn(text) {
  const matches = text.matchAll(/(?:from|import|require)\s*\(?\s*['"]([^'"]+)['"]/g);
  return Array.from(matches, ([, specifier]) => specifier);
}

/**
 * Returns a configuration file with the project's own files that it loads, at any depth, as far as their text tells.
 * @param {string} configFile
 * @returns {Set<string>}
 */
function sourcesOf(configFile) {
  const sources = new Set([configFile]);
  // A Set's iterator also visits what is added on the way.
  for (const file of sources) {
    const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
    const relativeSpecifiers = specifiersIn(text).filter((specifier) => specifier.startsWith('.'));
    for (const specifier of relativeSpecifiers) {
      try {
        const loaded = nodeRequire.resolve(path.resolve(path.dirname(file), specifier));
        if (!loaded.includes('node_modules')) sources.add(loaded);
      } catch {
        // There is no such file. Loading the configuration reports that.
      }
    }
  }
  return sources;
}

module.exports = { CONFIG_NAME, loadConfig, sourcesOf, specifiersIn };
