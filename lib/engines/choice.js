'use strict';

// Asks the core which engine runs, and loads a compiler that has to run in this Node.

const { addon, toJson, worker } = require('../native/addon.js');
const { builtIn, createRequire } = require('../native/node.js');
const { wrongArgument } = require('../request/arguments.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { DartCompiler, Engine, Report } from '../types' */

const path = builtIn('path');
const sandbox = require('node:module');

const DART_ONLY_OPTIONS = /** @type {const} */ (['functions', 'fatalDeprecations', 'futureDeprecations']);
const HOST = path.join(__dirname, '..', 'engines', 'host.js');
const METHODS = ['compile', 'compileString', 'compileAsync', 'compileStringAsync'];
/** The project that installed us counts too. A checkout's own development packages do not. */
const OUR_PROJECT = __dirname.split(path.sep).includes('node_modules') ? [__dirname] : [];

/** @param {any} value */
const isCompiler = (value) => METHODS.some((method) => typeof value?.[method] === 'function');

/** @param {string} text */
const warn = (text) => text && process.stderr.write(text);

/**
 * @param {CompileStringOptions} options
 * @param {string[]} projectFolders Where to look for a package.
 * @returns {Engine}
 */
function chooseEngine(options, projectFolders) {
  const name = options.sass || process.env.SASS_TRUE_ENGINE || undefined;
  if (isCompiler(name)) return inThisNode(/** @type {DartCompiler} */ (name));
  if (name !== undefined && typeof name !== 'string')
    throw wrongArgument('The `sass` option', "'sasso', 'grass', a package name or a compiler object", name);
  const folders = [...projectFolders, ...OUR_PROJECT];
  const dartOnlyOption = DART_ONLY_OPTIONS.find((option) => Object.keys(options[option] ?? {}).length > 0);
  const staysHere = dartOnlyOption === 'functions';
  const wish = toJson({ name, folders, dartOnlyOption, worker, node: process.execPath, hostScript: HOST });
  // Plug'n'Play keeps no `node_modules` for the core to look in.
  const zipped =
    process.versions.pnp && !name && ['sass-embedded', 'sass'].find((it) => resolve(it, folders));
  const choice = zipped ? null : JSON.parse(addon.chooseEngine(wish, !staysHere));
  if (!choice) return inThisNode(load(String(zipped || name), folders), zipped || name);
  warn(choice.warnings);
  if (choice.problem) throw new Error(choice.problem);
  if (!staysHere) return choice;
  try {
    return inThisNode(load(choice.name, folders), choice.name);
  } catch (error) {
    if (name) throw error;
    warn(addon.refusePackage(choice.package, String(error)));
    return chooseEngine(options, projectFolders);
  }
}

/**
 * Whether to choose again, because the automatic choice fell on a Dart Sass that does not start.
 * @param {Report} report
 */
function refusesEngine({ engine, error }) {
  if (error?.kind !== 'unavailable' || !engine.isAutomatic || !engine.package) return false;
  warn(addon.refusePackage(engine.package, error.message));
  return true;
}

/** @type {(dart: DartCompiler, packageName?: string) => Engine} */
function inThisNode(dart, packageName) {
  const [implementation, version] = typeof dart.info === 'string' ? dart.info.split(/\s+/) : ['custom'];
  const name = packageName ?? (implementation === 'dart-sass' ? 'sass' : implementation);
  return {
    name,
    version,
    label: version ? `${name} ${version} (Dart Sass)` : name,
    route: { kind: 'caller' },
    dart,
    deprecations: {},
  };
}

/** @type {(name: string, folders: string[]) => string | undefined} */
function resolve(name, folders) {
  for (const folder of folders) {
    try {
      return createRequire(path.join(folder, 'index.js')).resolve(name);
    } catch {
      // The next folder may have it.
    }
  }
  return undefined;
}

/**
 * The test's own copy comes first, since `functions` return its values. A sandbox may lack what the
 * package needs: under jsdom, sass-embedded loads and then fails for want of Node's globals.
 * @param {string} name
 * @param {string[]} folders
 * @returns {DartCompiler}
 */
function load(name, folders) {
  const file = resolve(name, folders);
  if (!file) {
    throw new Error(
      `Cannot find Dart Sass (\`${name}\`) dependency. Install it with \`npm install --save-dev ${name}\`, ` +
        "or use a built-in engine: 'sasso' or 'grass'.",
    );
  }
  const hasOwnRealm = !(createRequire instanceof Function);
  if (hasOwnRealm && !(file.includes('sass-embedded') && 'window' in globalThis)) {
    try {
      const own = sandbox.createRequire(file)(file);
      if (isCompiler(own)) return own;
    } catch {
      // Outside the sandbox it may load.
    }
  }
  return createRequire(file)(file);
}

module.exports = { chooseEngine, refusesEngine };
