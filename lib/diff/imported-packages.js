'use strict';

// Finds the packages that a configuration imports, from the text of its sources.
//
// `read-log.js` sees what `require` reads. But Node reads ES modules in a way that we cannot watch,
// and an old configuration may import a package that today's does not.

const fs = require('node:fs');
const { isBuiltin } = require('node:module');
const path = require('node:path');
const { createRequire } = require('../native/node.js');
const { realPath } = require('../native/paths.js');
const { sourcesOf, specifiersIn } = require('../project/config-file.js');

/** Our own package and the Sass library that it stands in for give both sides the same. */
const OUR_PACKAGES = ['sass-true-rs', 'sass-true'];
/** A compiler's own version decides its output, so the packages that it depends on do not count. */
const COMPILERS = ['sass', 'sass-embedded'];
const SCRIPT_FILE = /\.([cm]?[jt]s|json)$/;

/** Collects the files that stand for the packages which some JavaScript imports. */
class ImportedFiles {
  /** @type {Set<string>} For an installed package its `package.json`, and for one of the workspace its scripts. */
  files = new Set();
  /** @type {Set<string>} The real paths of the installed packages that have been added. */
  #installedFolders = new Set();

  /**
   * Adds what one source imports by the name of a package.
   * @param {string} source Its file.
   * @param {string} text
   */
  addImportsOf(source, text) {
    for (const specifier of specifiersIn(text)) {
      if (!specifier.startsWith('.') && !isBuiltin(specifier)) this.#addImport(specifier, source);
    }
  }

  /**
   * Adds the package that a specifier such as `@acme/tokens/ink` leads to.
   *
   * An installed package is represented by its `package.json`. A package of the same workspace can change
   * with any commit, so its scripts are added, and their imports are followed in turn.
   * @param {string} specifier
   * @param {string} importer The file that has the specifier.
   */
  #addImport(specifier, importer) {
    const name = packageNameOf(specifier);
    if (OUR_PACKAGES.includes(name)) return;
    const folder = findPackage(name, importer);
    // A package of the workspace is in `node_modules` only as a link, which leads out of there.
    const isInstalled = folder && isInPackage(realPath(folder));
    if (isInstalled) {
      this.#addInstalledPackage(name, folder);
      return;
    }
    for (const script of workspaceScripts(specifier, importer, folder)) {
      if (this.files.has(script)) continue;
      this.files.add(script);
      this.addImportsOf(script, fs.readFileSync(script, 'utf8'));
    }
  }

  /**
   * Adds an installed package, and each package that it depends on.
   * @param {string} name
   * @param {string} folder
   */
  #addInstalledPackage(name, folder) {
    this.files.add(path.join(folder, 'package.json'));
    const realFolder = realPath(folder);
    if (this.#installedFolders.has(realFolder) || COMPILERS.includes(name)) return;
    this.#installedFolders.add(realFolder);

    const { dependencies, optionalDependencies, peerDependencies } = readManifest(realFolder);
    const names = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
    for (const dependency of names) this.#addImport(dependency, path.join(realFolder, 'package.json'));
  }
}

/**
 * Returns files that stand for each package which a configuration imports, at any depth.
 * If one of them, or the installed package that holds it, has changed, so may the configuration's values.
 * @param {Map<string, string>} sources The text of the configuration's own files, by their paths.
 * @returns {string[]}
 */
function importedPackageFiles(sources) {
  const imported = new ImportedFiles();
  for (const [file, text] of sources) imported.addImportsOf(file, text);
  return [...imported.files];
}

/**
 * Returns today's text of a configuration file, and of each file that it loads by a relative path.
 * @param {string} configFile
 * @returns {Map<string, string>}
 */
function readSources(configFile) {
  return new Map([...sourcesOf(configFile)].map((file) => [file, fs.readFileSync(file, 'utf8')]));
}

/**
 * Returns the project's own scripts that an import may load, when it names no installed package. In a
 * monorepo, for example, `@acme/tokens` may lead to `packages/tokens/index.js` and the files that this
 * imports.
 * @param {string} specifier
 * @param {string} importer The file that has the specifier.
 * @param {string | undefined} folder The package of the workspace that it names, if `node_modules` links to one.
 * @returns {string[]}
 */
function workspaceScripts(specifier, importer, folder) {
  // We can only ask Node what `require` would load. If `import` may get another file, every script counts.
  const hasOwnEntryForImport =
    folder && JSON.stringify(readManifest(folder).exports ?? '').includes('"import"');
  if (hasOwnEntryForImport) return scriptsIn(realPath(folder));
  try {
    return [...sourcesOf(createRequire(importer).resolve(specifier))];
  } catch {
    // The text only looks like an import, or the package is optional and not installed.
    return [];
  }
}

/**
 * Returns each JavaScript, TypeScript and JSON file in a folder, at any depth, outside hidden folders and packages.
 * @param {string} folder
 * @returns {string[]}
 */
function scriptsIn(folder) {
  const scripts = [];
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const entryPath = path.join(folder, entry.name);
    if (entry.isDirectory()) scripts.push(...scriptsIn(entryPath));
    else if (entry.isFile() && SCRIPT_FILE.test(entry.name)) scripts.push(entryPath);
  }
  return scripts;
}

/**
 * Returns the name of the package in a specifier: `@acme/tokens` for `@acme/tokens/ink`.
 * @param {string} specifier
 */
function packageNameOf(specifier) {
  const partCount = specifier.startsWith('@') ? 2 : 1;
  return specifier.split('/').slice(0, partCount).join('/');
}

/**
 * Returns the folder of a package in the nearest `node_modules` above a file, if there is one.
 * @param {string} name
 * @param {string} importer
 * @returns {string | undefined}
 */
function findPackage(name, importer) {
  // An absolute path, such as `/app/tokens.js`, starts with no name.
  if (name === '' || path.isAbsolute(name)) return undefined;
  const homes = createRequire(importer).resolve.paths(name) ?? [];
  return homes.map((home) => path.join(home, name)).find((folder) => fs.existsSync(folder));
}

/**
 * Returns the content of the `package.json` in a folder, or an empty object if that cannot be read.
 * @param {string} folder
 * @returns {Record<string, any>}
 */
function readManifest(folder) {
  try {
    return JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) ?? {};
  } catch {
    return {};
  }
}

/**
 * Returns whether a path lies in an installed package.
 * @param {string} file
 */
function isInPackage(file) {
  return file.split(path.sep).includes('node_modules');
}

module.exports = { importedPackageFiles, isInPackage, readSources };
