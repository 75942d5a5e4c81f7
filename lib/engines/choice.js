'use strict';

// Asks the core which engine runs, and loads a compiler that has to run in this Node.

const { core, worker } = require('../native/core.js');
const { builtIn, createRequire } = require('../native/node.js');
const { sayOnce } = require('../native/notes.js');
const { wrongArgument } = require('../request/arguments.js');
const { identityOf } = require('./names.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Choice, DartCompiler, Engine, Report } from '../types' */

const path = builtIn('path');
const sandbox = require('node:module');

const DART_ONLY_OPTIONS = /** @type {const} */ (['functions', 'fatalDeprecations', 'futureDeprecations']);
const PACKAGES = ['sass-embedded', 'sass'];
const HOST = path.join(__dirname, '..', 'engines', 'host.js');
const METHODS = ['compile', 'compileString', 'compileAsync', 'compileStringAsync'];
/** The project that installed us counts too. A checkout's own development packages do not. */
const OUR_PROJECT = __dirname.split(path.sep).includes('node_modules') ? [__dirname] : [];

/** @param {any} value */
const isCompiler = (value) => METHODS.some((method) => typeof value?.[method] === 'function');

/** The fetched packages that did not start, and have been fetched again. */
const refetched = new Set();

/** Whether a Node of our own has failed to start, as under Deno. */
let hasNoHost = false;

/**
 * What `startEarly` was told, for the choice that follows it.
 * @type {{ query: string, choice: Choice | null } | undefined}
 */
let early;

const cacheFolder = () =>
  process.env.SASS_TRUE_CACHE ? path.resolve(process.env.SASS_TRUE_CACHE) : undefined;

/** @param {CompileStringOptions} options */
const nameIn = (options) => options.sass || process.env.SASS_TRUE_ENGINE || undefined;

/**
 * @param {CompileStringOptions} options
 * @param {string[]} projectFolders
 * @param {{ starts: boolean }} how
 */
function askCore(options, projectFolders, { starts }) {
  let name = nameIn(options);
  if (name !== undefined && typeof name !== 'string')
    throw wrongArgument(
      'The `sass` option',
      "'sasso', 'grass', 'sass@<version>', a package name or a compiler object",
      name,
    );
  const folders = [...projectFolders, ...OUR_PROJECT];
  const dartOnlyOption = DART_ONLY_OPTIONS.find((option) => Object.keys(options[option] ?? {}).length > 0);
  const staysHere = dartOnlyOption === 'functions';
  // Plug'n'Play keeps no `node_modules` for the core to look in.
  const zipped =
    process.versions.pnp && (!name || name === 'sass@project') && PACKAGES.find((it) => resolve(it, folders));
  if (zipped && (!name || staysHere)) return { name: zipped, folders, staysHere };
  if (zipped) name = `sass@${inThisNode(load(zipped, folders)).version}`;
  const cache = cacheFolder();
  const query = {
    name,
    folders,
    dartOnlyOption,
    cache,
    worker,
    node: process.execPath,
    hostScript: HOST,
  };
  const known = early?.query === JSON.stringify(query) ? early : undefined;
  early = undefined;
  return {
    name,
    folders,
    staysHere,
    query,
    choice: known?.choice ?? core.chooseEngine(query, starts && !staysHere),
  };
}

/**
 * @param {CompileStringOptions} options
 * @param {string[]} projectFolders Where to look for a package.
 * @returns {Engine}
 */
function chooseEngine(options, projectFolders) {
  if (isCompiler(options.sass)) return inThisNode(/** @type {DartCompiler} */ (options.sass));
  const { name, folders, staysHere, choice } = askCore(options, projectFolders, { starts: true });
  if (!choice) return inThisNode(load(String(name), folders), name);
  choice.notes.forEach(sayOnce);
  if (choice.problem) throw new Error(choice.problem);
  if (!staysHere && !(hasNoHost && choice.route.kind === 'hosted')) return choice;
  try {
    const isByFolder = !staysHere || choice.isFetched || name === 'sass@project';
    return inThisNode(load((isByFolder && choice.package) || choice.name, folders), choice.name);
  } catch (error) {
    if (!givesWay(choice, String(error))) throw error;
    return chooseEngine(options, projectFolders);
  }
}

/**
 * Starts the process that `chooseEngine` would. It fetches nothing, and leaves every problem to that.
 * @type {(options: CompileStringOptions, projectFolders: string[]) => void}
 */
function startEarly(options, projectFolders) {
  const name = nameIn(options) ?? '';
  if (typeof name !== 'string' || name.startsWith('sass@')) return;
  const { query, choice = null } = askCore(options, projectFolders, { starts: true });
  early = { query: JSON.stringify(query), choice };
}

/**
 * What choosing has to tell the user. It fetches the engine, and starts nothing.
 * @type {(options: CompileStringOptions, projectFolders: string[]) => string[]}
 */
const notesOnEngine = (options, projectFolders) =>
  isCompiler(options.sass) ? [] : (askCore(options, projectFolders, { starts: false }).choice?.notes ?? []);

/**
 * Whether to choose again after a Dart Sass has not started: the automatic choice passes it over, and a fetched
 * one is fetched once more.
 * @param {Engine} engine
 * @param {string} problem
 */
function givesWay({ isAutomatic, isFetched, package: folder }, problem) {
  if (!folder) return false;
  if (isAutomatic) sayOnce(core.refusePackage(folder, problem));
  if (!isFetched || refetched.has(folder)) return Boolean(isAutomatic);
  refetched.add(folder);
  core.discardFetched(folder);
  return true;
}

/**
 * Whether the report is of an engine that did not start, and another choice is to be made.
 * @param {Pick<Report, 'engine'> & Partial<Report>} report
 */
function refusesEngine({ engine, error }) {
  if (error?.kind !== 'unavailable') return false;
  if (engine.route.kind !== 'hosted' || error.message.includes('The package does not load.'))
    return givesWay(engine, error.message);
  hasNoHost = true;
  return true;
}

/**
 * No advice changes the project's version of Sass, or installs a misspelling.
 * @param {string} name
 * @param {string[]} folders
 */
function notFound(name, folders) {
  const engines = 'The engines are sasso, grass, sass, sass-embedded, sass@<version> and sass@project.';
  if (!PACKAGES.includes(name)) {
    const [, bare, version] = /^(.+?)(@.+)?$/s.exec(name) ?? [];
    const meant = core.nearest(bare, version ? ['sass'] : ['sasso', 'grass', ...PACKAGES]);
    const advice = meant ? `Did you mean ${meant}${version ?? ''}?` : engines;
    return new Error(`Cannot find Dart Sass (\`${name}\`) dependency. No engine has that name. ${advice}`);
  }
  const own = askCore({ sass: PACKAGES.find((other) => other !== name) }, folders, { starts: false }).choice
    ?.version;
  const advice = own
    ? `The project has Sass ${own}, which \`sass@project\` runs on Dart's binary.`
    : `Install it with \`npm install --save-dev ${name}@1\` or \`${name}@2\`, for the Sass that you ship with. ${engines}`;
  return new Error(`Cannot find Dart Sass (\`${name}\`) dependency. ${advice}`);
}

/** @type {(dart: DartCompiler, packageName?: string) => Engine} */
function inThisNode(dart, packageName) {
  const { name: ownName, version } = identityOf(dart);
  const name = packageName ?? ownName;
  return {
    name,
    version,
    label: version ? `${name.replace(`@${version}`, '')} ${version} (Dart Sass)` : name,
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
  if (!file) throw notFound(name, folders);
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

module.exports = { cacheFolder, chooseEngine, nameIn, notesOnEngine, refusesEngine, startEarly };
