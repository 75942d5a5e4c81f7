'use strict';

// Checks Sass's options, and puts them in the form that the core takes.

const path = require('node:path');
const { checkCount, checkString, wrongArgument } = require('./arguments.js');
const { UNNAMED, originOf } = require('./origins.js');

/** @import { CompileStringOptions } from '../index' */
/** @import { Entry, ImporterKind, Job } from './types' */

const DEFAULT_TIMEOUT_MS = 60_000;
const SYNTAXES = ['scss', 'indented', 'css'];
const LIBRARY = path.join(__dirname, '..', 'sass');

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 * @param {{ defaultsToPackageImporter: boolean }} behaviour
 * @returns {Job}
 */
function createJob(entry, options, { defaultsToPackageImporter }) {
  const cwd = process.cwd();
  const importers = checkList('importers', options.importers);
  const kinds = importers.map(importerKind);
  if (defaultsToPackageImporter && !options.importers) {
    importers.push(undefined);
    kinds.push({ kind: 'package', directory: cwd });
  }
  const sassPath = process.env.SASS_PATH?.split(path.delimiter) ?? [];
  const loadPaths = [...checkList('loadPaths', options.loadPaths), ...sassPath];
  const request = {
    entry: describeEntry(entry, options),
    cwd,
    library: LIBRARY,
    loadPaths: loadPaths.map((folder) => path.resolve(checkString('Each of `loadPaths`', folder))),
    importers: kinds,
    compressed: checkChoice('style', options.style, ['expanded', 'compressed']) === 'compressed',
    charset: Boolean(options.charset ?? true),
    quietDeps: Boolean(options.quietDeps),
    verbose: Boolean(options.verbose),
    silenceDeprecations: [options.silenceDeprecations ?? []]
      .flat()
      .map((/** @type {any} */ item) => String(item?.id ?? item)),
    timeoutMs: checkCount('`timeout`', options.timeout ?? DEFAULT_TIMEOUT_MS, 1),
  };
  return { options, importers, request };
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 */
function describeEntry(entry, { url, syntax, importer }) {
  if ('path' in entry) return { origin: path.resolve(checkString('The path', entry.path)) };
  return {
    origin: url ? originOf(url) : UNNAMED,
    source: checkString('The source', entry.source),
    syntax: checkChoice('syntax', syntax, SYNTAXES),
    importer: importer ? importerKind(importer) : undefined,
  };
}

/**
 * @param {any} importer
 * @returns {ImporterKind}
 */
function importerKind(importer) {
  const has = (/** @type {string} */ method) => typeof importer?.[method] === 'function';
  if (has('findFileUrl') && !has('canonicalize')) return { kind: 'file' };
  if (has('canonicalize') && has('load') && !has('findFileUrl')) return { kind: 'custom' };
  // Ours and each Dart Sass package's hold one string, each under a private key of its own.
  for (let type = importer; typeof type === 'object' && type !== null; type = Object.getPrototypeOf(type)) {
    if (!type.constructor?.name.startsWith('NodePackageImporter')) continue;
    const values = Reflect.ownKeys(importer).map((key) => importer[key]);
    return {
      kind: 'package',
      directory: path.resolve(values.find((value) => typeof value === 'string') ?? '.'),
    };
  }
  throw wrongArgument(
    'An importer',
    'a NodePackageImporter, or have either `findFileUrl` or `canonicalize` and `load`',
    importer,
  );
}

/**
 * @param {string} name
 * @param {unknown} list
 * @returns {any[]} A copy.
 */
function checkList(name, list) {
  if (list === undefined || list === null) return [];
  if (!Array.isArray(list)) throw wrongArgument(`\`${name}\``, 'an array', list);
  return [...list];
}

/**
 * @param {string} name
 * @param {string | undefined} value
 * @param {string[]} choices The first is the default.
 */
function checkChoice(name, value, choices) {
  const choice = value ?? choices[0];
  if (!choices.includes(choice)) throw wrongArgument(`\`${name}\``, `'${choices.join("' or '")}'`, value);
  return choice;
}

module.exports = { SYNTAXES, createJob, checkChoice };
