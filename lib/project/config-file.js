'use strict';

// Loads a configuration file such as `sass-true.config.js`. The "core", our Rust addon, decides which applies where.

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
const lastLoadByFile = new Map();

/**
 * Loads, checks and normalises a configuration file. Throws an error that names the file for any mistake in it.
 * @param {string} file Its absolute path.
 * @param {object} options
 * @param {boolean} options.isNamed Whether the user chose this file with `--config`. If not, it is an error for
 *   its folder to hold two configuration files, since we could not tell which is meant.
 * @returns {LoadedConfig}
 */
function loadConfig(file, { isNamed }) {
  const folder = path.dirname(file);
  const configsInFolder = core.configsIn(folder);
  const config = evaluate(file);
  if (configsInFolder.length > 1 && !isNamed) {
    const names = configsInFolder.map((found) => path.basename(found));
    throw new Error(`${folder} has both ${names.join(' and ')}. Keep one.`);
  }
  checkDefaultExport(config, file);
  return normalise(config, file);
}

/**
 * Throws a `TypeError` that names the file, unless what the file exports is a valid configuration.
 * @param {any} config The file's default export.
 * @param {string} file The file's absolute path.
 */
function checkDefaultExport(config, file) {
  try {
    const isPromise = typeof config?.then === 'function';
    if (!isObject(config) || isPromise) throw wrongArgument('Its default export', 'a plain object', config);
    // Messages name a nested key by its path, such as `coverage.include`. The top level has an empty path.
    const keyPath = '';
    checkConfig(keyPath, config);
    checkPatterns(path.dirname(file), config);
  } catch (error) {
    throw new TypeError(`In ${file}: ${/** @type {Error} */ (error).message}`, { cause: error });
  }
}

/**
 * Splits a checked configuration into the options of a compile and the project's own settings.
 * Its paths are resolved from the file's folder.
 * @param {Config} config What the file exports.
 * @param {string} file The file's absolute path.
 * @returns {LoadedConfig}
 */
function normalise(config, file) {
  const root = path.dirname(file);
  // The named keys are our own settings. All other keys are options for Sass.
  const { sass, include, exclude, compileOnly, alias, coverage, mutation, diff, api, ...options } = config;
  if (options.loadPaths) options.loadPaths = options.loadPaths.map((folder) => path.resolve(root, folder));
  return {
    file,
    root,
    // `sass` names one Sass compiler, or a list of them.
    engines: sass === undefined ? undefined : [sass].flat(),
    // Each set of file patterns carries the `root` folder that its patterns are relative to.
    tests: { root, include, exclude },
    compileOnly: compileOnly && { root, include: compileOnly },
    // Aliases are no option of Sass's, so they travel with the options under a private key.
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
    const reason = cannotRequireModule
      ? 'as an ES module it needs Node 20.19 or later, and no top-level `await`.'
      : (error?.message ?? error);
    throw new Error(`Cannot load ${file}: ${reason}`, { cause: error });
  }
}

/**
 * Loads a JavaScript or TypeScript file with `require`, and returns its default export. If the file has been edited
 * since we last loaded it, it is loaded afresh. The caller puts "Cannot load <file>: " before any error message.
 * @param {string} file
 * @returns {unknown}
 */
function requireDefaultExport(file) {
  if (!fs.existsSync(file)) throw new Error('no such file.');
  checkTypeScriptSupport(file);
  const text = fs.readFileSync(file, 'utf8');
  dropFromCacheIfEdited(file, text);

  const exported = nodeRequire(file);
  const isModule = builtIn('util').types.isModuleNamespaceObject(exported);
  // The next call for this file compares the text, to see whether it has been edited.
  lastLoadByFile.set(file, { text, isModule });
  // Tools such as Babel set `__esModule` when they turn an ES module into CommonJS.
  const hasDefaultExport = isModule || exported?.__esModule;
  return hasDefaultExport ? exported.default : exported;
}

/**
 * Throws if a file is TypeScript, and Node can run that neither by itself nor through a `require` hook.
 * @param {string} file
 */
function checkTypeScriptSupport(file) {
  // This matches `.ts`, `.cts` and `.mts`.
  const isTypeScript = /\.[cm]?ts$/.test(file);
  const nodeRunsTypeScript =
    /** @type {any} */ (process.features).typescript || nodeRequire.extensions['.ts'];
  if (isTypeScript && !nodeRunsTypeScript)
    throw new Error(
      `TypeScript needs Node 22.18 or later, and this is ${process.version}. Write it in JavaScript.`,
    );
}

/**
 * Removes a file from the cache of `require` if it has been edited since we last loaded it, as can happen in a
 * test runner's watch mode. Throws if the edited file is an ES module, which Node cannot load again.
 * @param {string} file
 * @param {string} currentText
 */
function dropFromCacheIfEdited(file, currentText) {
  const lastLoad = lastLoadByFile.get(file);
  if (!lastLoad || lastLoad.text === currentText) return;
  if (lastLoad.isModule)
    throw new Error('it has changed, and Node cannot load an ES module again. Restart the run.');
  delete nodeRequire.cache[nodeRequire.resolve(file)];
}

/**
 * Returns the specifier of each `import` and `require` in JavaScript source, as far as its text tells.
 * @param {string} text
 * @returns {string[]}
 */
function specifiersIn(text) {
  // This matches `from './a'`, `import './a'`, `import('./a')` and `require('./a')`, and captures `./a`.
  const matches = text.matchAll(/(?:from|import|require)\s*\(?\s*['"]([^'"]+)['"]/g);
  return Array.from(matches, ([, specifier]) => specifier);
}

/**
 * Returns the paths of a configuration file and of the local modules that it imports, directly or indirectly.
 * It searches their text for relative imports, and runs none of them. Files in `node_modules` are left out.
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
