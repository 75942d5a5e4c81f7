'use strict';

// Checks the options of a compile, and puts them in the form that the Rust core takes.
//
// The result is a "job". Its `request` is plain data for the core, and the rest is what only JavaScript can hold,
// such as the user's importers. An "entry" is the file or the source string with which a compile starts.

const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');
const { withAdditionalData } = require('./additional-data.js');
const { resolveAliases } = require('./aliases.js');
const {
  SYNTAXES,
  checkChoice,
  checkList,
  checkCount,
  checkString,
  wrongArgument,
} = require('./arguments.js');
const { noteConfigurationOnlyKeys } = require('./configuration-only.js');
const { deprecationLists } = require('./deprecations.js');
const { UNNAMED, foldersOf, originOf } = require('./origins.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Entry, Importer, Job, Request, Syntax } from '../types' */

const path = builtIn('path');
const DEFAULT_TIMEOUT_MS = 60_000;
/** The folder of our Sass library. */
const LIBRARY = absolute(__dirname, '..', '..', 'sass');
/** The key under which options hold what only a configuration or a runner can give. */
const FROM_PROJECT = Symbol.for('sass-true-rs/project');

/**
 * Checks a compile's options, and returns the job that runs it. The engine is chosen later.
 * @param {Entry} entry The file or the source string to compile.
 * @param {CompileStringOptions} options The user's options.
 * @param {object} [behaviour]
 * @param {string[]} [behaviour.packageFolders] Turns on `pkg:` URLs, unless the user gives `importers`. A source
 * string has no folder, so it looks for packages from these folders, and then from the working directory.
 * @returns {Job}
 */
function createJob(entry, options, { packageFolders } = {}) {
  noteConfigurationOnlyKeys(options);
  const cwd = absolute();
  // Options that come from a project's configuration carry extra settings under this symbol.
  const fromProject = Reflect.get(options, FROM_PROJECT) ?? {};
  // The importers' objects stay in JavaScript, and the core gets a description of each.
  const { importers, descriptions } = collectImporters(options, {
    packageFolders: packageFolders ? [...packageFolders, cwd] : [],
    runnerImporters: fromProject.importers ?? [],
  });
  // A file entry may come with text to compile in place of what is on disk.
  const replacementText = 'path' in entry ? entry.text : undefined;
  /** @type {Request} */
  const request = {
    // These two are placeholders until the engine is chosen.
    route: { kind: 'caller' },
    engineLabel: '',
    entry: withAdditionalData(describeEntry(entry, options), options.additionalData, replacementText),
    cwd,
    library: { folder: LIBRARY },
    loadPaths: absoluteLoadPaths(options),
    aliases: fromProject.aliases ?? resolveAliases(options.alias, cwd),
    importers: descriptions,
    compressed: checkChoice('style', options.style, ['expanded', 'compressed']) === 'compressed',
    charset: Boolean(options.charset ?? true),
    quietDeps: Boolean(options.quietDeps),
    verbose: Boolean(options.verbose),
    deprecations: deprecationLists(options),
    // `includePaths` is the name that Sass's legacy API had for `loadPaths`.
    hasIncludePaths: 'includePaths' in options,
    // Whether the same file also runs on other Sass compilers, to compare their results.
    isCompared: fromProject.isCompared ?? false,
    // For debugging: turns off the core's optimisations.
    plainWay: process.env.SASS_TRUE_RS_PLAIN_WAY ?? '',
    // For debugging: logs each compile.
    isTraced: !['', '0'].includes(process.env.SASS_TRUE_RS_TRACE ?? ''),
    timeoutMs: checkCount('`timeout`', options.timeout ?? DEFAULT_TIMEOUT_MS, 1),
  };
  return { options, importers, request, folders: foldersOf(request.entry.origin) };
}

/**
 * Lists a compile's importers in the order in which they are tried. The user's come first, and the test runner's last.
 * If the user gives none, our own importers for `pkg:` URLs take their place.
 * @param {CompileStringOptions} options The user's options.
 * @param {object} others
 * @param {string[]} others.packageFolders Where to look for packages, if the user gives no importers.
 * @param {unknown[]} others.runnerImporters Importers that a runner adds, such as one for Vite's aliases.
 * @returns {{ importers: any[], descriptions: Importer[] }} Two lists in step: the JavaScript objects, and what the
 * core is told of each. An importer that the core runs by itself has `undefined` for its object.
 */
function collectImporters(options, { packageFolders, runnerImporters }) {
  const importers = checkList('importers', options.importers);
  const descriptions = importers.map((importer) => importerKind(importer));
  if (!options.importers) {
    for (const directory of new Set(packageFolders)) {
      importers.push(undefined);
      descriptions.push({ kind: 'package', directory });
    }
  }
  for (const importer of runnerImporters) {
    importers.push(importer);
    descriptions.push(importerKind(importer));
  }
  return { importers, descriptions };
}

/**
 * Returns the folders in which Sass looks for stylesheets: `loadPaths`, and then those in `SASS_PATH`.
 * @param {CompileStringOptions} options The user's options.
 * @returns {string[]}
 */
function absoluteLoadPaths(options) {
  const fromEnvironment = process.env.SASS_PATH?.split(path.delimiter) ?? [];
  const folders = [...checkList('loadPaths', options.loadPaths), ...fromEnvironment];
  return folders.map((folder) => absolute(checkString('Each of `loadPaths`', folder)));
}

/**
 * Describes the stylesheet with which a compile starts, for the core.
 * @param {Entry} entry A file or a source string.
 * @param {CompileStringOptions} options Their `url`, `syntax` and `importer` apply only to a source string.
 * @returns {Request['entry']}
 */
function describeEntry(entry, { url, syntax, importer }) {
  if ('path' in entry) return { origin: absolute(checkString('The path', entry.path)) };
  return {
    // `origin` is what the core knows a stylesheet by: its absolute path, or else its URL.
    origin: url ? originOf(url) : UNNAMED,
    source: checkString('The source', entry.source),
    syntax: /** @type {Syntax} */ (checkChoice('syntax', syntax, SYNTAXES)),
    importer: importer ? importerKind(importer) : undefined,
  };
}

/**
 * Tells which of Sass's three kinds of importer an object is, and throws if it is none.
 * - `'file'` has `findFileUrl`, and points Sass at a file on disk.
 * - `'custom'` has `canonicalize` and `load`, and supplies the text itself.
 * - `'package'` is a `NodePackageImporter`, which resolves `pkg:` URLs from a folder.
 * @param {any} importer What the user gave as an importer.
 * @param {string} [nameInError] How the error's message refers to it.
 * @returns {Importer} The kind and its settings as plain data, which can be sent to the core.
 */
function importerKind(importer, nameInError = 'An importer') {
  const has = (/** @type {string} */ method) => typeof importer?.[method] === 'function';
  if (has('findFileUrl') && !has('canonicalize')) return { kind: 'file' };
  if (has('canonicalize') && has('load') && !has('findFileUrl')) {
    // Sass lets `nonCanonicalScheme` be one string or a list. The core always gets a list.
    const nonCanonicalSchemes = [importer.nonCanonicalScheme ?? []].flat();
    return { kind: 'custom', nonCanonicalSchemes };
  }
  if (isNodePackageImporter(importer)) return { kind: 'package', directory: startFolderOf(importer) };
  throw wrongArgument(
    nameInError,
    'a NodePackageImporter, or have either `findFileUrl` or `canonicalize` and `load`',
    importer,
  );
}

/**
 * Returns the absolute folder from which a `NodePackageImporter` looks for packages.
 *
 * Our class and each Dart Sass package's keep that folder under different private keys. It is the only string that
 * any of them holds, so we look for a string.
 * @param {any} packageImporter
 * @returns {string} The working directory, if the importer holds no string.
 */
function startFolderOf(packageImporter) {
  const values = Reflect.ownKeys(packageImporter).map((key) => packageImporter[key]);
  const folder = values.find((value) => typeof value === 'string') ?? '.';
  return absolute(folder);
}

/**
 * Returns whether a value is a `NodePackageImporter`, or of a subclass of one.
 * It goes by the class's name, since we and each Dart Sass package have a class of our own.
 * @param {unknown} value
 * @returns {boolean}
 */
function isNodePackageImporter(value) {
  let object = value;
  while (typeof object === 'object' && object !== null) {
    // Only the start is compared, since compiled code may add a suffix to the name of a class.
    if (object.constructor?.name.startsWith('NodePackageImporter')) return true;
    object = Object.getPrototypeOf(object);
  }
  return false;
}

/**
 * Returns what a report calls the engine of a compile.
 *
 * That is the first of these that there is: the title which the project gave a compiler object, the name of
 * the engine that ran, the name that the user asked for, or `auto`.
 * @param {CompileStringOptions} options The compile's options. In a run on several engines, they hold a title.
 * @param {{ name: string }} [engine] The engine that ran, if one could be chosen.
 * @returns {string}
 */
function engineTitle(options, engine) {
  return Reflect.get(options, FROM_PROJECT)?.title ?? engine?.name ?? (options.sass || 'auto');
}

module.exports = { FROM_PROJECT, createJob, engineTitle, importerKind };
