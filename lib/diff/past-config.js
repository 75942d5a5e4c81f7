'use strict';

// Evaluates a configuration as it was at a commit.
//
// Node can only load files, so the old sources are written to a temporary folder, the *mirror*.
// There each has its whole original path: `/app/sass-true.config.js` becomes `<mirror>/app/sass-true.config.js`.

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

/** What `require` may add to a relative path, in the order in which it tries. */
const MODULE_ENDINGS = ['', '.js', '.json', '/index.js'];

/** A temporary folder that holds old versions of files. It is deleted when the process exits. */
class Mirror {
  #folder = realPath(fs.mkdtempSync(path.join(os.tmpdir(), 'sass-true-rs-')));
  #diskRoot;

  /**
   * Creates an empty mirror, and arranges for it to be deleted when the process exits.
   * @param {string} diskRoot The root of the paths that it mirrors, such as `/` or `C:\`.
   */
  constructor(diskRoot) {
    this.#diskRoot = diskRoot;
    // It cannot go sooner, because the old configuration's callbacks may read there during a compile.
    process.on('exit', () => fs.rmSync(this.#folder, { recursive: true, force: true }));
  }

  /**
   * Returns the path that a file of the project has in the mirror.
   * @param {string} file
   */
  pathOf(file) {
    return path.join(this.#folder, file.slice(this.#diskRoot.length));
  }

  /**
   * Returns the project's path for a path in the mirror. Any other path stays as it is.
   * @param {string} file
   */
  originalOf(file) {
    if (!isInside(this.#folder, file)) return file;
    return path.join(this.#diskRoot, file.slice(this.#folder.length));
  }

  /**
   * Writes the mirror's version of a file of the project.
   * @param {string} file
   * @param {string} text
   */
  write(file, text) {
    const copy = this.pathOf(file);
    fs.mkdirSync(path.dirname(copy), { recursive: true });
    fs.writeFileSync(copy, text);
  }

  /**
   * Writes some files into the mirror as they were at a commit. A file that the commit lacks is skipped.
   * @param {Commit} commit
   * @param {string[]} files Their paths in the project.
   */
  writeFromCommit(commit, files) {
    const oldTexts = core.pastTexts(commit, files);
    for (const [index, text] of oldTexts.entries()) {
      if (text !== null) this.write(files[index], text);
    }
  }

  /**
   * Links to today's `node_modules` of a folder, if it has one, so that the old sources find packages.
   * @param {string} folder
   */
  linkPackagesOf(folder) {
    const packages = path.join(folder, 'node_modules');
    const link = this.pathOf(packages);
    // On Windows, a junction is a link to a folder that needs no special rights. Other systems ignore the type.
    if (fs.existsSync(packages) && !fs.existsSync(link)) fs.symlinkSync(packages, link, 'junction');
  }
}

/**
 * Evaluates the commit's version of a configuration file. Throws if that does not load.
 *
 * It writes the old configuration, the modules that it imports and its data files to a mirror, links today's
 * packages in, and loads it from there.
 * @param {Commit} commit
 * @param {string} configFile
 * @param {string[]} dataFiles Other files that it may read, such as a JSON file of design tokens. Those that
 *   the commit has are mirrored too.
 * @returns {LoadedConfig} The old configuration, with paths that lead into the project.
 */
function loadPastConfig(commit, configFile, dataFiles) {
  const mirror = new Mirror(path.parse(configFile).root);
  const textsByFile = pastSources(commit, configFile);
  for (const [file, text] of textsByFile) mirror.write(file, text);

  const sourceFiles = [...textsByFile.keys()];
  const parentFolders = [...new Set(sourceFiles.flatMap(foldersAbove))];
  // A `package.json` decides whether a `.js` file is an ES module.
  const manifests = parentFolders.map((folder) => path.join(folder, 'package.json'));
  mirror.writeFromCommit(commit, [...dataFiles, ...manifests]);
  for (const folder of parentFolders) mirror.linkPackagesOf(folder);

  // `isNamed` loads exactly this file, even if its folder holds a second configuration file.
  const config = loadConfig(mirror.pathOf(configFile), { isNamed: true });
  return withOriginalPaths(config, mirror);
}

/**
 * Returns the old text of a configuration file, and of each file that it loads by a relative path, at any depth.
 * @param {Commit} commit
 * @param {string} configFile
 * @returns {Map<string, string>} The texts by their files.
 */
function pastSources(commit, configFile) {
  const sources = new Map();
  // The loop also visits the paths that it adds to this list.
  const pending = [configFile];
  for (const wanted of pending) {
    const source = findPastModule(commit, wanted);
    if (!source || sources.has(source.file)) continue;
    sources.set(source.file, source.text);
    // A specifier is the string in a `require` or an `import`. One without a leading dot is not a relative path.
    for (const specifier of specifiersIn(source.text)) {
      if (specifier.startsWith('.')) pending.push(path.resolve(path.dirname(source.file), specifier));
    }
  }
  return sources;
}

/**
 * Finds the file that `require` would have loaded at the commit, for a path that may lack its ending.
 * @param {Commit} commit
 * @param {string} modulePath
 * @returns {{ file: string, text: string } | undefined}
 */
function findPastModule(commit, modulePath) {
  const candidates = MODULE_ENDINGS.map((ending) => path.normalize(modulePath + ending));
  // This has one text for each candidate, or `null` if the commit lacks that file.
  const oldTexts = core.pastTexts(commit, candidates);
  for (const [index, text] of oldTexts.entries()) {
    if (text !== null) return { file: candidates[index], text };
  }
  return undefined;
}

/**
 * Returns each folder that holds a file, from its own up to the root of the disk.
 * @param {string} file
 * @returns {string[]}
 */
function foldersAbove(file) {
  const folder = path.dirname(file);
  const isRootOfDisk = folder === file;
  return isRootOfDisk ? [] : [folder, ...foldersAbove(folder)];
}

/**
 * Returns a configuration whose load paths, aliases and importers lead into the project, and not into the mirror.
 *
 * The configuration has resolved its paths from its own folder in the mirror, but the mirror holds only what
 * the configuration needs to load. The stylesheets have to be looked for under the project's paths.
 * @param {LoadedConfig} config As it was evaluated in the mirror.
 * @param {Mirror} mirror
 * @returns {LoadedConfig}
 */
function withOriginalPaths(config, mirror) {
  const { loadPaths, importers } = config.options;
  // A loaded configuration keeps its resolved aliases under the symbol `FROM_PROJECT`.
  const { aliases } = /** @type {{ aliases: { folder: string }[] }} */ (config.options[FROM_PROJECT]);
  const options = {
    ...config.options,
    loadPaths: loadPaths?.map((folder) => mirror.originalOf(folder)),
    importers: importers?.map((importer) => redirectImporterToProject(importer, mirror)),
    [FROM_PROJECT]: {
      aliases: aliases.map((alias) => ({ ...alias, folder: mirror.originalOf(alias.folder) })),
    },
  };
  return { ...config, options };
}

/**
 * Wraps an importer that was made in the mirror, so that the files which it finds are the project's.
 *
 * A `NodePackageImporter` is made anew for the project's folder. For Sass's other two kinds of importer, the
 * URL that `canonicalize` or `findFileUrl` returns is translated.
 * @param {any} importer
 * @param {Mirror} mirror
 */
function redirectImporterToProject(importer, mirror) {
  const description = importerKind(importer);
  switch (description.kind) {
    case 'package':
      return new NodePackageImporter(mirror.originalOf(description.directory));
    case 'custom':
      return {
        nonCanonicalScheme: importer.nonCanonicalScheme,
        canonicalize: (/** @type {unknown[]} */ ...args) =>
          redirectUrlToProject(importer.canonicalize(...args), mirror),
        load: importer.load.bind(importer),
      };
    case 'file':
      return {
        findFileUrl: (/** @type {unknown[]} */ ...args) =>
          redirectUrlToProject(importer.findFileUrl(...args), mirror),
      };
  }
}

/**
 * If an importer has answered with the URL of a file in the mirror, returns the URL of the project's own file.
 * Any other answer stays as it is.
 * @param {any} answer A URL, `null`, or a promise of either.
 * @param {Mirror} mirror
 * @returns {any}
 */
function redirectUrlToProject(answer, mirror) {
  const isPromise = typeof answer?.then === 'function';
  if (isPromise) return answer.then((/** @type {unknown} */ url) => redirectUrlToProject(url, mirror));
  if (answer?.protocol !== 'file:') return answer;
  return pathToFileURL(mirror.originalOf(fileURLToPath(answer)));
}

module.exports = { loadPastConfig, pastSources };
