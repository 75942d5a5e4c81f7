'use strict';

// Evaluates a configuration as it was at a commit, in a temporary folder that has its old sources.

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { core } = require('../native/core.js');
const { isInside, realPath } = require('../native/paths.js');
const { loadConfig, specifiersIn } = require('../project/config-file.js');
const { NodePackageImporter } = require('../../index.js');
const { FROM_PROJECT, importerKind } = require('../request/job.js');

/** @import { Commit, LoadedConfig } from '../types' */

const ENDINGS = ['', '.js', '.json', '/index.js'];

/**
 * The old texts of the file, and of those that it loads by a relative path.
 * @type {(commit: Commit, file: string, found?: Map<string, string>) => Map<string, string>}
 */
function pastSources(commit, file, found = new Map()) {
  const candidates = ENDINGS.map((ending) => path.normalize(file + ending));
  const texts = core.pastTexts(commit, candidates);
  const at = texts.findIndex((text) => text !== null);
  if (at < 0 || found.has(candidates[at])) return found;
  found.set(candidates[at], String(texts[at]));
  for (const specifier of specifiersIn(String(texts[at])).filter((it) => it.startsWith('.')))
    pastSources(commit, path.resolve(candidates[at], '..', specifier), found);
  return found;
}

/** @type {(file: string) => string[]} */
const foldersAbove = (file) =>
  path.dirname(file) === file ? [] : [path.dirname(file), ...foldersAbove(path.dirname(file))];

/**
 * @param {Commit} commit
 * @param {string} file
 * @param {string[]} data Other files that it may read.
 * @returns {LoadedConfig} Its paths lead into the project.
 */
function loadPastConfig(commit, file, data) {
  const mirror = realPath(fs.mkdtempSync(path.join(os.tmpdir(), 'sass-true-rs-')));
  const { root } = path.parse(file);
  const moved = (/** @type {string} */ it) => path.join(mirror, it.slice(root.length));
  // Its callbacks may read there later.
  process.on('exit', () => fs.rmSync(mirror, { recursive: true, force: true }));
  const texts = pastSources(commit, file);
  const folders = new Set([...texts.keys()].flatMap(foldersAbove));
  const others = [...data, ...[...folders].map((it) => path.join(it, 'package.json'))];
  core.pastTexts(commit, others).forEach((text, at) => text === null || texts.set(others[at], text));
  for (const [source, text] of texts) {
    fs.mkdirSync(path.dirname(moved(source)), { recursive: true });
    fs.writeFileSync(moved(source), text);
  }
  for (const packages of [...folders].map((it) => path.join(it, 'node_modules')).filter(fs.existsSync))
    if (!fs.existsSync(moved(packages))) fs.symlinkSync(packages, moved(packages), 'junction');
  const back = (/** @type {string} */ it) =>
    isInside(mirror, it) ? path.join(root, it.slice(mirror.length)) : it;
  return withPaths(loadConfig(moved(file), { isNamed: true }), back);
}

/** @type {(config: LoadedConfig, change: (path: string) => string) => LoadedConfig} */
function withPaths(config, change) {
  const { loadPaths, importers, [FROM_PROJECT]: own } = config.options;
  /** @param {any} found */
  const changeUrl = (found) =>
    found?.then?.(changeUrl) ??
    (found?.protocol === 'file:' ? pathToFileURL(change(fileURLToPath(found))) : found);
  /** @param {any} importer */
  function changeImporter(importer) {
    const about = importerKind(importer);
    if (about.kind === 'package') return new NodePackageImporter(change(about.directory));
    if (about.kind === 'custom')
      return {
        nonCanonicalScheme: importer.nonCanonicalScheme,
        canonicalize: (/** @type {unknown[]} */ ...args) => changeUrl(importer.canonicalize(...args)),
        load: importer.load.bind(importer),
      };
    return { findFileUrl: (/** @type {unknown[]} */ ...args) => changeUrl(importer.findFileUrl(...args)) };
  }
  const { aliases } = /** @type {{ aliases: { folder: string }[] }} */ (own);
  const options = {
    ...config.options,
    loadPaths: loadPaths?.map(change),
    importers: importers?.map(changeImporter),
    [FROM_PROJECT]: { aliases: aliases.map((it) => ({ ...it, folder: change(it.folder) })) },
  };
  return { ...config, options };
}

module.exports = { loadPastConfig };
