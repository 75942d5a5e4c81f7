'use strict';

// Checks Sass's options, and puts them in the form that the core takes.

const { builtIn } = require('../native/node.js');
const {
  SYNTAXES,
  checkChoice,
  checkList,
  checkCount,
  checkString,
  wrongArgument,
} = require('./arguments.js');
const { absolute } = require('../native/paths.js');
const { withAdditionalData } = require('./additional-data.js');
const { deprecationLists } = require('./deprecations.js');
const { UNNAMED, foldersOf, originOf } = require('./origins.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Entry, Importer, Job, Request, Syntax } from '../types' */

const path = builtIn('path');
const DEFAULT_TIMEOUT_MS = 60_000;
const LIBRARY = absolute(__dirname, '..', '..', 'sass');
/** The key under which options hold what only a configuration or a runner can give. */
const FROM_PROJECT = Symbol.for('sass-true-rs/project');

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 * @param {{ packageFolders?: string[] }} [behaviour] With these, and no `importers`, `pkg:` URLs are
 * resolved. A source string's search starts from each, and then from the working directory.
 * @returns {Job}
 */
function createJob(entry, options, { packageFolders } = {}) {
  const cwd = absolute();
  const importers = checkList('importers', options.importers);
  const kinds = importers.map((importer) => importerKind(importer));
  for (const directory of packageFolders && !options.importers ? new Set([...packageFolders, cwd]) : []) {
    importers.push(undefined);
    kinds.push({ kind: 'package', directory });
  }
  const {
    aliases = [],
    importers: runners = [],
    isCompared = false,
  } = Reflect.get(options, FROM_PROJECT) ?? {};
  importers.push(...runners);
  kinds.push(...runners.map((/** @type {unknown} */ importer) => importerKind(importer)));
  const sassPath = process.env.SASS_PATH?.split(path.delimiter) ?? [];
  const loadPaths = [...checkList('loadPaths', options.loadPaths), ...sassPath];
  /** @type {Request} */
  const request = {
    route: { kind: 'caller' },
    engineLabel: '',
    entry: withAdditionalData(
      describeEntry(entry, options),
      options.additionalData,
      'path' in entry ? entry.text : undefined,
    ),
    cwd,
    library: { folder: LIBRARY },
    loadPaths: loadPaths.map((folder) => absolute(checkString('Each of `loadPaths`', folder))),
    aliases,
    importers: kinds,
    compressed: checkChoice('style', options.style, ['expanded', 'compressed']) === 'compressed',
    charset: Boolean(options.charset ?? true),
    quietDeps: Boolean(options.quietDeps),
    verbose: Boolean(options.verbose),
    deprecations: deprecationLists(options),
    hasIncludePaths: 'includePaths' in options,
    isCompared,
    plainWay: process.env.SASS_TRUE_RS_PLAIN_WAY ?? '',
    isTraced: !['', '0'].includes(process.env.SASS_TRUE_RS_TRACE ?? ''),
    timeoutMs: checkCount('`timeout`', options.timeout ?? DEFAULT_TIMEOUT_MS, 1),
  };
  return { options, importers, request, folders: foldersOf(request.entry.origin) };
}

/**
 * @param {Entry} entry
 * @param {CompileStringOptions} options
 */
function describeEntry(entry, { url, syntax, importer }) {
  if ('path' in entry) return { origin: absolute(checkString('The path', entry.path)) };
  return {
    origin: url ? originOf(url) : UNNAMED,
    source: checkString('The source', entry.source),
    syntax: /** @type {Syntax} */ (checkChoice('syntax', syntax, SYNTAXES)),
    importer: importer ? importerKind(importer) : undefined,
  };
}

/**
 * @param {any} importer
 * @param {string} [subject]
 * @returns {Importer}
 */
function importerKind(importer, subject = 'An importer') {
  const has = (/** @type {string} */ method) => typeof importer?.[method] === 'function';
  if (has('findFileUrl') && !has('canonicalize')) return { kind: 'file' };
  if (has('canonicalize') && has('load') && !has('findFileUrl'))
    return { kind: 'custom', nonCanonicalSchemes: [importer.nonCanonicalScheme ?? []].flat() };
  // Ours and each Dart Sass package's hold one string, each under a private key of its own.
  for (let type = importer; typeof type === 'object' && type !== null; type = Object.getPrototypeOf(type)) {
    if (!type.constructor?.name.startsWith('NodePackageImporter')) continue;
    const values = Reflect.ownKeys(importer).map((key) => importer[key]);
    return {
      kind: 'package',
      directory: absolute(values.find((value) => typeof value === 'string') ?? '.'),
    };
  }
  throw wrongArgument(
    subject,
    'a NodePackageImporter, or have either `findFileUrl` or `canonicalize` and `load`',
    importer,
  );
}

/**
 * What a report calls the engine that ran with these options, or that was to.
 * @type {(options: CompileStringOptions, engine?: { name: string }) => string}
 */
const engineTitle = (options, engine) =>
  Reflect.get(options, FROM_PROJECT)?.title ?? engine?.name ?? (options.sass || 'auto');

module.exports = { FROM_PROJECT, createJob, engineTitle, importerKind };
