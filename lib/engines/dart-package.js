'use strict';

// Finds and loads Dart Sass in the user's project.

const fs = require('node:fs');
const path = require('node:path');

/** @import { DartCompiler, Engine } from '../types' */

const PREFERRED_FIRST = ['sass-embedded', 'sass'];

/**
 * The project that installed us counts too. A checkout's own development packages do not.
 * @param {string[]} folders
 */
const withOurProject = (folders) =>
  __dirname.split(path.sep).includes('node_modules') ? [...folders, __dirname] : folders;

/**
 * @param {string} name
 * @param {string} start
 */
function manifestPath(name, start) {
  if (process.versions.pnp) {
    try {
      const pnp = /** @type {any} */ (require('node:module')).findPnpApi(start);
      return path.join(pnp.resolveToUnqualified(name, start + path.sep), 'package.json');
    } catch {
      return undefined;
    }
  }
  for (let folder = start; ; folder = path.dirname(folder)) {
    const file = path.join(folder, 'node_modules', name, 'package.json');
    if (fs.existsSync(file)) return file;
    if (folder === path.dirname(folder)) return undefined;
  }
}

/**
 * The project's Dart Sass, without loading it. Version 2 wins, since it decides the dialect.
 * @param {string[]} folders
 */
function findDartPackage(folders) {
  for (const folder of withOurProject(folders)) {
    const installed = PREFERRED_FIRST.flatMap((name) => {
      const file = manifestPath(name, folder);
      return file
        ? [{ name, folder, major: parseInt(JSON.parse(fs.readFileSync(file, 'utf8')).version) }]
        : [];
    });
    if (installed.length > 0) return installed.find(({ major }) => major >= 2) ?? installed[0];
  }
  return undefined;
}

/**
 * sass-embedded needs globals of Node's that Jest's jsdom environment hides, so there it is loaded
 * outside the sandbox. Elsewhere it must be the test's own copy, whose values `functions` return.
 * @param {string} name
 * @returns {typeof import('node:module')}
 */
function moduleLoaderFor(name) {
  if (name !== 'sass-embedded' || !('window' in globalThis)) return require('node:module');
  const realProcess = require('node:vm').runInThisContext('process');
  return realProcess.getBuiltinModule?.('node:module') ?? realProcess.mainModule.require('node:module');
}

/**
 * @param {string} name
 * @param {string[]} folders
 * @returns {() => DartCompiler} Loads the package.
 */
function resolveDartPackage(name, folders) {
  const { createRequire } = moduleLoaderFor(name);
  for (const folder of withOurProject(folders)) {
    const requireFromProject = createRequire(path.join(folder, 'index.js'));
    try {
      // Under jsdom, Jest picks the browser build of `sass`, which cannot read files.
      const file = requireFromProject.resolve(name).replace(/sass\.default\.cjs$/, 'sass.node.js');
      return () => requireFromProject(file);
    } catch {
      // The next folder may have it.
    }
  }
  throw new Error(
    `Cannot find Dart Sass (\`${name}\`) dependency. Install it with \`npm install --save-dev ${name}\`, ` +
      "or use a built-in engine: 'sasso' or 'grass'.",
  );
}

/**
 * @param {string} name
 * @param {string[]} folders
 * @returns {Engine}
 */
const loadDartPackage = (name, folders) => ({
  ...describeCompiler(resolveDartPackage(name, folders)(), name),
  isPackage: true,
});

/**
 * @param {DartCompiler} dart
 * @param {string} [packageName]
 * @returns {Engine}
 */
function describeCompiler(dart, packageName) {
  const [implementation, version] = typeof dart.info === 'string' ? dart.info.split(/\s+/) : ['custom'];
  const name = packageName ?? (implementation === 'dart-sass' ? 'sass' : implementation);
  return { name, label: version ? `${name} ${version} (Dart Sass)` : name, dart };
}

module.exports = { findDartPackage, resolveDartPackage, loadDartPackage, describeCompiler };
