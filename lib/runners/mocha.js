'use strict';

// Patches Mocha to learn what `hook.js` needs: the files of a run, which of them the user named, and how to add tests.

const path = require('node:path');
const { SASS_FILE } = require('./file-names.js');
const { loadedRunnerModules, unsupported } = require('./internals.js');

/** @import { Runner } from '../report/register.js' */
/** @import { HookedRun } from './hook.js' */

/** Matches the path of the module that defines the `Mocha` class. */
const MOCHA_MODULE = /[/\\]mocha[/\\]lib[/\\]mocha\.c?js$/;
/** The option in which we list all files of a run. Under `--parallel`, a worker gets the options but only one file. */
const ALL_FILES_OPTION = 'sass-true-rs-files';

const patchedPrototypes = new WeakSet();

/** @type {HookedRun | undefined} */
let latestRun;

/**
 * Returns the run whose files Mocha is loading, or `undefined` if the runner is not Mocha.
 * @returns {HookedRun | undefined}
 */
function currentMochaRun() {
  return latestRun;
}

/** Patches each `Mocha` class that Node has loaded, so that we see its runs. It is safe to call this again. */
function patchMocha() {
  // Mocha exports its class from `lib/mocha.js` or `lib/mocha.cjs`. The first `.` matches a slash or a backslash.
  const mochaClasses = loadedRunnerModules('Mocha', 'mocha', /^lib.mocha\.c?js$/);
  for (const { prototype } of mochaClasses) {
    // A module that is still loading exports no class yet. `register.js` calls us again when it has loaded.
    if (!prototype) continue;
    if (patchedPrototypes.has(prototype)) continue;
    patchedPrototypes.add(prototype);
    callBefore(prototype, 'loadFiles', rememberRun);
    callBefore(prototype, 'loadFilesAsync', rememberRun);
    callBefore(prototype, 'run', shareFilesWithWorkers);
  }
}

/**
 * Wraps a method of Mocha's so that a callback runs first. Throws if this Mocha has no such method.
 * @param {any} prototype That of the `Mocha` class.
 * @param {string} method
 * @param {(mocha: any) => void} callback Gets the instance on which the method is called.
 */
function callBefore(prototype, method, callback) {
  const original = prototype[method];
  if (!original) throw unsupported('Mocha', 'learn the files of a run');
  prototype[method] = function (/** @type {unknown[]} */ ...args) {
    callback(this);
    return original.apply(this, args);
  };
}

/**
 * In a parallel run, puts the list of all files into Mocha's options, which each worker receives.
 * @param {any} mocha The instance in the main process.
 */
function shareFilesWithWorkers(mocha) {
  if (mocha.options.parallel) mocha.options[ALL_FILES_OPTION] = mocha.files;
}

/**
 * Records the run of a Mocha that is about to load its files. Throws if `--delay` would keep that run waiting for ever.
 *
 * When Node later loads a Sass file, our hook is given only its path. It needs this record to tell whether
 * the user named that file, whether another file of the run loads it, and how to add its tests.
 * @param {any} mocha The `Mocha` instance.
 */
function rememberRun(mocha) {
  const { options } = mocha;
  // A worker of a parallel run is given only one file, so the main process has put the full list in the options.
  /** @type {string[]} */
  const listedFiles = options[ALL_FILES_OPTION] ?? mocha.files;
  const files = listedFiles.map((file) => path.resolve(file));
  if (options.delay && files.every((file) => SASS_FILE.test(file)))
    throw new Error(
      'sass-true-rs: --delay waits for a JavaScript file to call run(), and this run has none.',
    );

  // `spec` has the command's arguments. A program that drives Mocha has none, so all of its files count as named.
  const commandArguments = options.spec ?? files;
  const fileFlagValues = options.file ?? [];
  const userArguments = [commandArguments, fileFlagValues].flat();
  // Mocha lets the user leave out a file's extension.
  const named = userArguments.flatMap((name) => [name, `${name}.scss`, `${name}.sass`]);
  // Only these two interfaces have global functions for nested blocks of tests.
  const hasUsableGlobals = ['bdd', 'tdd'].includes(options.ui ?? 'bdd');
  // `hook.js` reads this through `currentMochaRun`, as Mocha loads each Sass file.
  latestRun = {
    files,
    named,
    runner: hasUsableGlobals ? undefined : runnerFromClasses(mocha),
    allowsSkippedTests: !options.forbidPending,
  };
}

/**
 * Builds a `describe` and an `it` from Mocha's `Suite` and `Test` classes.
 * That serves interfaces such as `qunit` and `exports`, which have no functions for nested blocks.
 * @param {any} mocha
 * @returns {Runner}
 */
function runnerFromClasses(mocha) {
  const { Suite, Test } = mocha.constructor;
  if (!Suite?.create || !Test) throw unsupported('Mocha', 'add tests under this interface');
  const openSuites = [mocha.suite];

  /**
   * Adds a suite to the innermost open one, and keeps it open while `body` registers its tests.
   * @type {(name: string, body: () => void) => void}
   */
  function describe(name, body) {
    openSuites.push(Suite.create(openSuites.at(-1), name));
    body();
    openSuites.pop();
  }

  /**
   * Adds a test to the innermost open suite.
   * @type {(name: string, body?: () => void) => void}
   */
  function it(name, body) {
    openSuites.at(-1).addTest(new Test(name, body));
  }
  // Mocha takes a test with no body as skipped.
  it.skip = (/** @type {string} */ name) => it(name);

  return { describe, it };
}

module.exports = { MOCHA_MODULE, currentMochaRun, patchMocha };
