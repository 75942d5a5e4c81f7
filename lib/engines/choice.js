'use strict';

// Chooses the engine for a compile. An "engine" is a Sass compiler together with the way to reach it: the built-in
// sasso or grass, or a Dart Sass package. The Rust core decides, and most engines then run in a process of their own.
// This file also loads a Dart Sass package into this Node process, where the user's `functions` need it to run.
//
// The core's answer is a "choice". Its `route.kind` says how the engine is reached: `'hosted'` is a Dart Sass
// package in a child Node (the "host"), and `'caller'` is a compiler in this Node. A "fetched" package is one that
// we have downloaded into a cache, as for `sass@1.90.0`.

const { core, worker } = require('../native/core.js');
const { builtIn, createRequire } = require('../native/node.js');
const { sayOnce } = require('../native/notes.js');
const { wrongArgument } = require('../request/arguments.js');
const { identityOf } = require('./names.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { Choice, DartCompiler, Engine, EngineQuery, Report } from '../types' */

/**
 * The core's decision on an engine, with what it was based on.
 * @typedef {object} Decision
 * @property {string | undefined} name The engine that was asked for. The automatic choice has none.
 * @property {string[]} folders Where packages are looked for.
 * @property {boolean} hasCustomFunctions Whether the options have `functions`, which no other process can call.
 * @property {EngineQuery} [query] What the core was asked, if it was.
 * @property {Choice | null} [choice] Missing if the core has no engine for `name`, which we then load as a package.
 */

const path = builtIn('path');
/** Under Jest this is the sandbox's own class, which loads a package into the test file's realm. */
const SandboxModule = require('node:module');

const DART_ONLY_OPTIONS = /** @type {const} */ (['functions', 'fatalDeprecations', 'futureDeprecations']);
const DART_PACKAGES = ['sass-embedded', 'sass'];
const COMPILE_METHODS = ['compile', 'compileString', 'compileAsync', 'compileStringAsync'];
/** The script of the Node that hosts a Dart Sass package. The path also holds from the bundle's folder. */
const HOST_SCRIPT = path.join(__dirname, '..', 'engines', 'host.js');
/** Packages are also looked for in the project that installed us, but not among a checkout's development packages. */
const OWN_FOLDERS = __dirname.split(path.sep).includes('node_modules') ? [__dirname] : [];

/**
 * The folders of the fetched packages that did not start, and so were fetched a second time.
 * @type {Set<string>}
 */
const refetchedFolders = new Set();

/** Whether a Node to host a package has failed to start, as it does under Deno. */
let hostCannotStart = false;

/**
 * The answer that `startEngineEarly` got from the core, kept for the `chooseEngine` that follows it.
 * @type {{ queryJson: string, choice: Choice | null } | undefined}
 */
let earlyAnswer;

/**
 * Returns the engine that runs a compile, and starts its process if it has one. Throws if the engine cannot be had.
 *
 * The core's choice is normally used as it is. We load a package into this Node instead if the core does not know
 * the name, if the options have custom `functions`, which another process could not call, or if no child Node can
 * be started.
 * @param {CompileStringOptions} options The compile's options, whose `sass` may name an engine or be a compiler.
 * @param {string[]} projectFolders Where to look for a Dart Sass package.
 * @returns {Engine}
 */
function chooseEngine(options, projectFolders) {
  if (isCompiler(options.sass)) return engineInThisNode(/** @type {DartCompiler} */ (options.sass));

  const decision = askCoreForEngine(options, projectFolders, { startProcess: true });
  const { name, folders, hasCustomFunctions, choice } = decision;
  // A name that the core does not know is taken for that of a package.
  if (!choice) return engineInThisNode(loadPackage(String(name), folders), name);
  choice.notes.forEach(sayOnce);
  if (choice.problem) throw new Error(choice.problem);

  const lacksChildNode = choice.route.kind === 'hosted' && hostCannotStart;
  const mustRunInThisNode = hasCustomFunctions || lacksChildNode;
  if (!mustRunInThisNode) return choice;

  try {
    const compiler = loadPackage(specifierToLoad(choice, decision), folders);
    return engineInThisNode(compiler, choice.name);
  } catch (error) {
    // A broken package may be skipped or downloaded again, and then a second choice can succeed.
    const mayChooseAgain = discardBrokenPackage(choice, String(error));
    if (!mayChooseAgain) throw error;
    return chooseEngine(options, projectFolders);
  }
}

/**
 * Returns what to `require` to load the chosen Dart Sass package into this Node: its name, or its folder.
 *
 * The user's custom `functions` build their values with the package that the test has loaded by name, as in
 * `require('sass')`. The compiler must be that same copy, so with such functions we go by name too, if we can.
 * @param {Choice} choice The engine that the core has chosen.
 * @param {Decision} decision What the user has asked for.
 * @returns {string}
 */
function specifierToLoad(choice, { name: requestedName, hasCustomFunctions }) {
  // A fetched package lies in our cache, where `require` does not look. And `sass@project` is no package's name.
  const canLoadByName = !choice.isFetched && requestedName !== 'sass@project';
  if (hasCustomFunctions && canLoadByName) return choice.name;
  const packageFolder = choice.package;
  return packageFolder || choice.name;
}

/**
 * Starts the process of the engine that `chooseEngine` will choose, so that it gets ready in the meantime.
 * It does nothing for a `sass@<version>`, which may need a download, and leaves problems for `chooseEngine` to report.
 * @param {CompileStringOptions} options The options of the coming compile.
 * @param {string[]} projectFolders Where to look for a Dart Sass package.
 */
function startEngineEarly(options, projectFolders) {
  const requested = requestedEngine(options) ?? '';
  // A compiler object runs in this Node, and so has no process to start.
  if (typeof requested !== 'string') return;
  const mayNeedDownload = requested.startsWith('sass@');
  if (mayNeedDownload) return;

  const { query, choice = null } = askCoreForEngine(options, projectFolders, { startProcess: true });
  // When `chooseEngine` comes to the same query, it takes this answer and does not ask the core again.
  earlyAnswer = { queryJson: JSON.stringify(query), choice };
}

/**
 * Downloads the engine of a compile, if it is a version of Dart Sass that is not here yet. It starts no process.
 * @param {CompileStringOptions} options A compile's options.
 * @param {string[]} projectFolders Where to look for a Dart Sass package.
 * @returns {{ notes: string[] }} What the user should be told about the choice of engine.
 */
function fetchEngine(options, projectFolders) {
  // The user has passed a compiler object, so there is nothing to download.
  if (isCompiler(options.sass)) return { notes: [] };
  // The core downloads the engine as part of choosing it.
  const { choice } = askCoreForEngine(options, projectFolders, { startProcess: false });
  return { notes: choice?.notes ?? [] };
}

/**
 * Asks the core which engine a compile's options mean. To answer, the core may download a version of Dart Sass.
 * @param {CompileStringOptions} options Their `sass` must not be a compiler object.
 * @param {string[]} projectFolders Where to look for a Dart Sass package.
 * @param {{ startProcess: boolean }} behaviour Whether the core also starts the engine's process.
 * @returns {Decision} The core's `choice`, with the name and the folders that the caller needs if it has to
 *   load the package itself.
 */
function askCoreForEngine(options, projectFolders, { startProcess }) {
  let name = checkEngineName(requestedEngine(options));
  // As a last resort, a package is looked for from the folder in which we are installed.
  const folders = [...projectFolders, ...OWN_FOLDERS];
  // The built-in engines lack these options, so the core must know if one of them is in use.
  const dartOnlyOption = DART_ONLY_OPTIONS.find((option) => Object.keys(options[option] ?? {}).length > 0);
  const hasCustomFunctions = dartOnlyOption === 'functions';

  // Yarn's Plug'n'Play has no `node_modules` for the core to search, so we find the project's Sass here.
  // This finds a package only if `name` is missing or is `sass@project`.
  const yarnPackage = findSassUnderYarnPnp(name, folders);
  if (yarnPackage) {
    // With no `choice` in the result, the caller loads the package into this Node.
    if (!name || hasCustomFunctions) return { name: yarnPackage, folders, hasCustomFunctions };
    // The name is `sass@project`, and the core cannot see which version that means, so we tell it.
    const { version } = identityOf(loadPackage(yarnPackage, folders));
    name = `sass@${version}`;
  }

  /** @type {EngineQuery} */
  const query = {
    name,
    folders,
    dartOnlyOption,
    cache: cacheFolder(),
    worker,
    node: process.execPath,
    hostScript: HOST_SCRIPT,
  };
  // Custom functions can only be called in this Node, so such a compile needs no other process.
  const shouldStartProcess = startProcess && !hasCustomFunctions;
  // `startEngineEarly` may have got the answer to the same query already.
  const choice = takeEarlyChoice(query) ?? core.chooseEngine(query, shouldStartProcess);
  return { name, folders, hasCustomFunctions, query, choice };
}

/**
 * Returns the choice that `startEngineEarly` got, if it asked the same query. The stored answer is used at most once.
 *
 * `runSass` asks the core for an engine while our JavaScript is still loading, so that the engine's process
 * gets a head start. Reusing that answer spares a second question.
 * @param {EngineQuery} query What we are about to ask the core.
 * @returns {Choice | null} `null` if the caller has to ask the core.
 */
function takeEarlyChoice(query) {
  const answer = earlyAnswer;
  earlyAnswer = undefined;
  return answer?.queryJson === JSON.stringify(query) ? answer.choice : null;
}

/**
 * Returns the engine that the user asks for, in the `sass` option or else in the environment.
 * @param {CompileStringOptions} options
 * @returns {CompileStringOptions['sass']} A name, a compiler object, or `undefined` for the automatic choice.
 */
function requestedEngine(options) {
  return options.sass || process.env.SASS_TRUE_ENGINE || undefined;
}

/**
 * Returns an engine's name as it is, and throws if it is neither a string nor missing.
 * @param {unknown} name The value of the `sass` option.
 * @returns {string | undefined}
 */
function checkEngineName(name) {
  if (name === undefined || typeof name === 'string') return name;
  const expected = "'sasso', 'grass', 'sass@<version>', a package name or a compiler object";
  throw wrongArgument('The `sass` option', expected, name);
}

/**
 * Returns the folder that the user has chosen for fetched versions of Dart Sass, or `undefined` for the default one.
 * @returns {string | undefined}
 */
function cacheFolder() {
  const chosen = process.env.SASS_TRUE_CACHE;
  return chosen ? path.resolve(chosen) : undefined;
}

/**
 * If a report says that its engine did not start, arranges for the next choice to be a different one.
 *
 * There are two cases. If the child Node that should host a package could not start, as under Deno, packages
 * are loaded into this Node from now on. If the package itself is at fault, it is skipped or downloaded again
 * where that is possible.
 * @param {Pick<Report, 'engine'> & Partial<Report>} report The result of a compile or of another task.
 * @returns {boolean} Whether the caller should choose an engine again and repeat the task.
 */
function recoverFromFailedStart({ engine, error }) {
  if (error?.kind !== 'unavailable') return false;
  // The child Node writes these words if it has started but cannot load the package. Without them, it did not start.
  const hostFailed = engine.route.kind === 'hosted' && !error.message.includes('The package does not load.');
  if (hostFailed) {
    // From now on, `chooseEngine` loads the package into this Node instead.
    hostCannotStart = true;
    return true;
  }
  return discardBrokenPackage(engine, error.message);
}

/**
 * Deals with a Dart Sass package that failed to start, so that the next choice of engine does not fail in the
 * same way.
 * - If we chose it automatically, the core is told to skip it from now on, and the user gets a note.
 * - If we downloaded it, it is deleted from the cache so that it is downloaded again. This happens only once
 *   for each package, so that retries end.
 * @param {Engine} engine The engine that did not start.
 * @param {string} problem Why it did not, for the note to the user.
 * @returns {boolean} Whether choosing again can now give another result.
 */
function discardBrokenPackage({ isAutomatic, isFetched, package: folder }, problem) {
  // A built-in engine has no package.
  if (!folder) return false;
  if (isAutomatic) {
    // The core marks the package as one to skip, and words the note.
    const note = core.refusePackage(folder, problem);
    sayOnce(note);
  }
  const shouldDownloadAgain = isFetched && !refetchedFolders.has(folder);
  if (shouldDownloadAgain) {
    refetchedFolders.add(folder);
    core.discardFetched(folder);
  }
  return Boolean(isAutomatic || shouldDownloadAgain);
}

/**
 * Returns whether a value has at least one of Sass's compile functions.
 * @param {any} value
 * @returns {boolean}
 */
function isCompiler(value) {
  return COMPILE_METHODS.some((method) => typeof value?.[method] === 'function');
}

/**
 * Describes a compiler that is loaded in this Node as an engine. Its route, `'caller'`, tells the core to
 * hand each compile back to JavaScript.
 *
 * Reports show its label, such as `sass 1.90.0 (Dart Sass)`.
 * @param {DartCompiler} dart The compiler, such as the exports of the `sass` package.
 * @param {string} [requestedName] What the user called it. By default, the compiler's own name is used.
 * @returns {Engine}
 */
function engineInThisNode(dart, requestedName) {
  const { name: ownName, version } = identityOf(dart);
  const name = requestedName ?? ownName;
  // A name such as `sass@1.90.0` would otherwise put the version into the label twice.
  const nameWithoutVersion = name.replace(`@${version}`, '');
  const label = version ? `${nameWithoutVersion} ${version} (Dart Sass)` : name;
  return { name, version, label, route: { kind: 'caller' }, dart, deprecations: {} };
}

/**
 * Under Yarn's Plug'n'Play, returns the name of the project's Dart Sass package. `sass-embedded` is preferred.
 * Plug'n'Play keeps no `node_modules` for the core to search, so only Node can find the package.
 * @param {string | undefined} requestedName The engine that the user has asked for, if any.
 * @param {string[]} folders Where to look for the package.
 * @returns {string | undefined} `undefined` without Plug'n'Play, if the user has asked for an engine other than the
 *   project's own Sass, or if the project has none.
 */
function findSassUnderYarnPnp(requestedName, folders) {
  const wantsProjectSass = !requestedName || requestedName === 'sass@project';
  if (!process.versions.pnp || !wantsProjectSass) return undefined;
  return DART_PACKAGES.find((name) => resolvePackage(name, folders) !== undefined);
}

/**
 * Returns the main file of a package, as `require` would find it from the first folder that has it.
 * @param {string} specifier A package's name, or the path of its folder.
 * @param {string[]} folders
 * @returns {string | undefined}
 */
function resolvePackage(specifier, folders) {
  for (const folder of folders) {
    try {
      // `createRequire` wants the path of a file in the folder. That file need not exist.
      const requireFromFolder = createRequire(path.join(folder, 'index.js'));
      return requireFromFolder.resolve(specifier);
    } catch {
      // The next folder may have it.
    }
  }
  return undefined;
}

/**
 * Loads a Dart Sass package into this Node process, and returns its exports. Throws an error with advice if
 * the package cannot be found.
 *
 * A runner such as Jest runs each test file in a sandbox with its own copies of modules, so there are two
 * ways to load a package. We try the sandbox's `require` first. The test's custom `functions` build their
 * values, such as a `SassNumber`, with the sandbox's copy of Sass, and those belong with that copy's
 * compiler. Outside a sandbox, or if that fails, we use Node's own `require`.
 * @param {string} specifier A package's name, such as `sass`, or the path of its folder.
 * @param {string[]} folders The folders from which to look for it, in order.
 * @returns {DartCompiler}
 */
function loadPackage(specifier, folders) {
  const file = resolvePackage(specifier, folders);
  if (!file) throw missingPackageError(specifier, folders);

  // A sandbox has a `Function` class of its own, of which Node's functions are no instances.
  const isInSandbox = !(createRequire instanceof Function);
  // Under jsdom, sass-embedded would load and then fail, for want of Node's globals.
  const failsInSandbox = file.includes('sass-embedded') && 'window' in globalThis;
  if (isInSandbox && !failsInSandbox) {
    try {
      const sandboxRequire = SandboxModule.createRequire(file);
      const sandboxCopy = sandboxRequire(file);
      if (isCompiler(sandboxCopy)) return sandboxCopy;
    } catch {
      // It may still load outside the sandbox.
    }
  }
  // This `createRequire` is Node's own, which bypasses any sandbox.
  const requireOutsideSandbox = createRequire(file);
  return requireOutsideSandbox(file);
}

/**
 * Returns the error for an engine's name that leads to no package, with advice on what to do.
 * @param {string} name
 * @param {string[]} folders Where it was looked for.
 * @returns {Error}
 */
function missingPackageError(name, folders) {
  const advice = DART_PACKAGES.includes(name) ? adviceOnInstalling(name, folders) : adviceOnSpelling(name);
  return new Error(`Cannot find Dart Sass (\`${name}\`) dependency. ${advice}`);
}

const LIST_OF_ENGINES = 'The engines are sasso, grass, sass, sass-embedded, sass@<version> and sass@project.';

/**
 * Returns advice for a name that no engine has: the engine that it likely misspells, or else the list of engines.
 * It never suggests installing the name, since a misspelt package could be anyone's.
 * @param {string} name Such as `saso` or `sas@1.90`.
 * @returns {string}
 */
function adviceOnSpelling(name) {
  // This splits `sas@1.90` into `sas` and `@1.90`. Of the engines, only `sass` takes a version.
  const [, baseName, versionSuffix = ''] = /^(.+?)(@.+)?$/s.exec(name) ?? [];
  const candidates = versionSuffix ? ['sass'] : ['sasso', 'grass', ...DART_PACKAGES];
  const likelyName = core.nearest(baseName, candidates);
  const hint = likelyName ? `Did you mean ${likelyName}${versionSuffix}?` : LIST_OF_ENGINES;
  return `No engine has that name. ${hint}`;
}

/**
 * Returns advice for a Dart Sass package that is not installed. Dart Sass comes as `sass` and as `sass-embedded`.
 * If the project has the other of the two, we advise using its version, since an install might bring a different one.
 * @param {string} name `sass` or `sass-embedded`.
 * @param {string[]} folders Where to look for the other one.
 * @returns {string}
 */
function adviceOnInstalling(name, folders) {
  const otherPackage = DART_PACKAGES.find((candidate) => candidate !== name);
  const { choice } = askCoreForEngine({ sass: otherPackage }, folders, { startProcess: false });
  if (choice?.version)
    return `The project has Sass ${choice.version}, which \`sass@project\` runs on Dart's binary.`;
  return `Install it with \`npm install --save-dev ${name}@1\` or \`${name}@2\`, for the Sass that you ship with. ${LIST_OF_ENGINES}`;
}

module.exports = {
  cacheFolder,
  chooseEngine,
  requestedEngine,
  fetchEngine,
  recoverFromFailedStart,
  startEngineEarly,
};
