'use strict';

// Finds the npm packages that a configuration file imports, by reading its JavaScript source. `--diff` needs them,
// because a change in such a package may change the options of a compile.
//
// Watching the disk, as `read-log.js` does, is not enough. Node reads ES modules in a way that we cannot watch,
// and an old configuration may import a package that today's does not.
//
// A "specifier" is the string in an `import` or a `require()`. A "workspace" package is part of the user's monorepo.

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
   * Adds the packages that one script imports to `files`. Relative imports and Node's own modules are skipped.
   * @param {string} script The script's path.
   * @param {string} text Its source.
   */
  addImportsOf(script, text) {
    for (const specifier of specifiersIn(text)) {
      const isRelative = specifier.startsWith('.');
      if (!isRelative && !isBuiltin(specifier)) this.#addImport(specifier, script);
    }
  }

  /**
   * Adds the package that a specifier such as `@acme/tokens/ink` leads to.
   *
   * An installed package is represented by its `package.json`. A package of the same workspace can change
   * with any commit, so its scripts are added, and their imports are followed in turn.
   * @param {string} specifier
   * @param {string} importingFile The file that has the specifier.
   */
  #addImport(specifier, importingFile) {
    const name = packageNameOf(specifier);
    // The old and the new compile both use the running version of our own package, so it cannot make them differ.
    if (OUR_PACKAGES.includes(name)) return;
    const folder = findPackage(name, importingFile);
    // An installed package really lies in `node_modules`. A workspace package only has a link there.
    const isInstalled = folder && isInPackage(realPath(folder));
    if (isInstalled) {
      this.#addInstalledPackage(name, folder);
      return;
    }
    for (const script of workspaceScripts(specifier, importingFile, folder)) {
      if (this.files.has(script)) continue;
      this.files.add(script);
      this.addImportsOf(script, fs.readFileSync(script, 'utf8'));
    }
  }

  /**
   * Adds the `package.json` of an installed package to `files`, and then does the same for its dependencies.
   *
   * The dependencies of a Sass compiler are skipped, since the compiler's own version decides its output.
   * @param {string} name
   * @param {string} folder
   */
  #addInstalledPackage(name, folder) {
    this.files.add(path.join(folder, 'package.json'));
    const realFolder = realPath(folder);
    const isVisited = this.#installedFolders.has(realFolder);
    if (isVisited || COMPILERS.includes(name)) return;
    this.#installedFolders.add(realFolder);

    const { dependencies, optionalDependencies, peerDependencies } = readManifest(realFolder);
    const names = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
    // Each dependency is looked up as if the package's `package.json` had imported it.
    for (const dependency of names) this.#addImport(dependency, path.join(realFolder, 'package.json'));
  }
}

/**
 * Returns the files that tell whether a package has changed, for each package that a configuration imports,
 * directly or not. These are the `package.json` of an installed package, and the scripts of a workspace package.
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
 * @param {string} importingFile The file that has the specifier.
 * @param {string | undefined} folder The package of the workspace that it names, if `node_modules` links to one.
 * @returns {string[]}
 */
function workspaceScripts(specifier, importingFile, folder) {
  // Node can only tell us which file `require` would load. If the package's `exports` name a separate file
  // for `import`, we play safe and return all of its scripts.
  if (folder && hasEntryForImport(folder)) return scriptsIn(realPath(folder));
  try {
    const mainScript = createRequire(importingFile).resolve(specifier);
    const mainScriptAndItsImports = sourcesOf(mainScript);
    return [...mainScriptAndItsImports];
  } catch {
    // The text only looks like an import, or the package is optional and not installed.
    return [];
  }
}

/**
 * Returns whether the `exports` in a package's `package.json` have an `"import"` condition, at any depth.
 * With one, `import` may load another file than `require` does.
 * @param {string} packageFolder
 * @returns {boolean}
 */
function hasEntryForImport(packageFolder) {
  const exportsJson = JSON.stringify(readManifest(packageFolder).exports ?? '');
  return exportsJson.includes('"import"');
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
 * @param {string} importingFile
 * @returns {string | undefined}
 */
function findPackage(name, importingFile) {
  // An import of an absolute path, such as `/app/tokens.js`, names no package. Its `name` is empty or a path.
  if (name === '' || path.isAbsolute(name)) return undefined;
  // Node lists the folders nearest first, and gives `null` for one of its own modules.
  const nodeModulesFolders = createRequire(importingFile).resolve.paths(name) ?? [];
  const candidates = nodeModulesFolders.map((nodeModules) => path.join(nodeModules, name));
  return candidates.find((folder) => fs.existsSync(folder));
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
