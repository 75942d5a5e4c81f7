'use strict';

// Records which files the user's own JavaScript reads: a configuration as it loads, and its importers and functions.
// To see that, it wraps Node's functions for reading the disk.
//
// `--diff` compiles stylesheets as they were at a commit, but that JavaScript still reads today's files. If one of
// those has changed since, the CSS may not be what the commit really gave, and the report must say so.

const { AsyncLocalStorage } = require('node:async_hooks');
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const { absolute, isInside } = require('../native/paths.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Read } from '../types' */
/** @typedef {Read['kind'] | 'anything'} ReadKind A call of the kind `anything` may read files that we cannot see. */

/**
 * The functions of `node:fs` to watch, by what they learn.
 * Each also has a twin whose name ends in `Sync`, and one in `fs.promises`.
 * @type {Record<ReadKind, string[]>}
 */
const FS_FUNCTIONS = {
  content: ['readFile', 'open', 'createReadStream', 'openAsBlob', 'copyFile'],
  existence: ['exists', 'access', 'stat', 'lstat', 'realpath', 'readlink'],
  listing: ['readdir', 'opendir'],
  anything: ['glob', 'cp'],
};
const OUR_ROOT = absolute(__dirname, '..', '..');
/** A configuration may load our own package, and both sides have the same one. */
const OUR_PATHS = ['lib', 'native', 'index.js', 'package.json'].map((name) => path.join(OUR_ROOT, name));

/** What some code has asked of the disk, with no repeats. */
class ReadSet {
  /** @type {Map<string, Read>} */
  #readsByKey = new Map();
  /** Whether the code has done something whose reads we cannot see, such as starting a program. */
  mayReadAnything = false;

  /**
   * Adds a read, unless the set already has it.
   * @param {Read} read
   */
  add(read) {
    this.#readsByKey.set(`${read.kind} ${read.path}`, read);
  }

  /**
   * Returns the reads in the order in which they were first made.
   * @returns {Read[]}
   */
  list() {
    return [...this.#readsByKey.values()];
  }
}

/**
 * Holds the set to record into while users' code runs, and nothing while our own does.
 * `importedFile` is the file that an importer is loading. Its read does not count, since the core puts
 * that file's old text back.
 * @type {AsyncLocalStorage<{ reads: ReadSet, importedFile?: string }>}
 */
const recording = new AsyncLocalStorage();

/**
 * Returns the absolute path for what `node:fs` takes as one: a string, a buffer or a `file:` URL.
 * @param {unknown} target
 * @returns {string}
 */
function pathOf(target) {
  const text = String(target);
  return absolute(text.startsWith('file:') ? fileURLToPath(text) : text);
}

/**
 * Records one call of a watched function, if users' code has made it. Calls from our own code are ignored.
 *
 * A call whose reads we cannot list, such as starting a program or a recursive search, only sets
 * `mayReadAnything`.
 * @param {ReadKind} kind What the function learns: a file's content, whether it exists, a folder's listing,
 *   or anything at all.
 * @param {any[]} args The call's arguments. For a function of `node:fs`, a path and then options.
 */
function recordCall(kind, [target, options]) {
  // There is a store only while a configuration loads, or one of its callbacks runs.
  const activeRecording = recording.getStore();
  if (!activeRecording) return;
  // A file descriptor or a file handle needs no record, since the call that opened it has one.
  const isOpenFile = typeof target === 'number' || typeof target?.fd === 'number';
  if (isOpenFile) return;

  if (kind === 'anything' || options?.recursive) {
    activeRecording.reads.mayReadAnything = true;
    return;
  }
  const file = pathOf(target);
  // Our own package is the same for the old and the new compile, so reading its files changes nothing.
  const isOurs = OUR_PATHS.some((ourPath) => isInside(ourPath, file));
  // `sass-embedded` looks into Node's own program to choose its binary.
  if (isOurs || file === process.execPath) return;
  // The stylesheet that an importer is loading is replaced with its old text anyway, so that read does no harm.
  if (file === activeRecording.importedFile) return;
  activeRecording.reads.add({ kind, path: file });
}

/**
 * Replaces a function or a class with one that records each call. It does nothing if this Node lacks that function.
 * @param {any} owner The module or the prototype that has it.
 * @param {string} name
 * @param {ReadKind} kind
 */
function watchFunction(owner, name, kind) {
  if (typeof owner[name] !== 'function') return;
  owner[name] = new Proxy(owner[name], {
    apply(original, self, args) {
      recordCall(kind, args);
      return Reflect.apply(original, self, args);
    },
    construct(original, args, newTarget) {
      recordCall(kind, args);
      return Reflect.construct(original, args, newTarget);
    },
  });
}

let isNodeWatched = false;

/** Starts to watch each function of Node that reads the disk or runs code that may. A second call does nothing. */
function watchNode() {
  if (isNodeWatched) return;
  isNodeWatched = true;
  watchFileSystem();
  watchUntraceableCode();
  // Without this, `import { readFileSync } from 'node:fs'` would give the unwatched function.
  syncBuiltinESMExports();
}

/** Starts to record the calls of each function in `FS_FUNCTIONS`, in its callback, synchronous and promise forms. */
function watchFileSystem() {
  for (const kind of /** @type {ReadKind[]} */ (Object.keys(FS_FUNCTIONS))) {
    for (const name of FS_FUNCTIONS[kind]) {
      watchFunction(fs, name, kind);
      watchFunction(fs, `${name}Sync`, kind);
      watchFunction(fs.promises, name, kind);
    }
  }
}

/**
 * Starts to record each start of a program, a worker thread or a native addon.
 * We cannot see what those read, so each counts as reading `'anything'`.
 */
function watchUntraceableCode() {
  const childProcess = require('node:child_process');
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) watchFunction(childProcess, name, 'anything');
  // Every asynchronous way to start a program comes through this method.
  watchFunction(childProcess.ChildProcess.prototype, 'spawn', 'anything');
  watchFunction(require('node:worker_threads'), 'Worker', 'anything');
  watchFunction(process, 'dlopen', 'anything');
}

/** What users' code has read in one run. Code may cache what it reads, so all stylesheets share one log. */
class ReadLog {
  /** What configurations have read while they loaded. */
  onLoad = new ReadSet();
  /** What importers, functions and `additionalData` have read during compiles. */
  inCallbacks = new ReadSet();
  /** @type {WeakSet<CompileOptions>} */
  #optionsWithCalls = new WeakSet();

  /**
   * Runs `load`, which evaluates a configuration, and records what that reads.
   * @template Config
   * @param {() => Config} load
   * @returns {Config}
   */
  whileLoadingConfig(load) {
    watchNode();
    return recording.run({ reads: this.onLoad }, load);
  }

  /**
   * Returns a copy of a compile's options in which each callback records the files that it reads. The callbacks are
   * the importers, the custom functions, and `additionalData` if that is a function.
   *
   * The first call of any of them also marks the copy, so that `hasCalledBack` is true for it.
   * @param {CompileOptions} options
   * @returns {CompileOptions}
   */
  watch(options) {
    const { importers, functions } = options;
    const watched = { ...options };
    const markAsCalled = () => this.#optionsWithCalls.add(watched);

    // `#watchMethods` gives `undefined` if `additionalData` is not a function, and then nothing is assigned.
    Object.assign(watched, this.#watchMethods(options, ['additionalData'], markAsCalled));
    watched.importers = importers?.map((importer) => this.#watchImporter(importer, markAsCalled));
    watched.functions = functions && this.#watchMethods(functions, Object.keys(functions), markAsCalled);
    return watched;
  }

  /**
   * Returns whether a compile has called any callback of these options.
   * @param {CompileOptions} watchedOptions What `watch` has returned.
   * @returns {boolean}
   */
  hasCalledBack(watchedOptions) {
    return this.#optionsWithCalls.has(watchedOptions);
  }

  /**
   * Wraps an importer so that it records what it reads. An importer with no methods to wrap, such as a
   * `NodePackageImporter`, is returned as it is.
   * @param {any} importer One of the user's Sass importers.
   * @param {() => void} onCall Called whenever Sass calls one of the importer's methods.
   */
  #watchImporter(importer, onCall) {
    const methods = this.#watchMethods(importer, ['findFileUrl', 'canonicalize', 'load'], onCall);
    // `nonCanonicalScheme` is the only part of Sass's importer interface that is not a method.
    return methods ? { nonCanonicalScheme: importer.nonCanonicalScheme, ...methods } : importer;
  }

  /**
   * Wraps some methods of an object, so that each records what it reads.
   *
   * Each wrapper runs the original inside the `recording` context. The watched functions of `node:fs` then
   * know that users' code is calling, even after an `await`, and add to `inCallbacks`.
   * @param {any} owner An importer, the object of custom functions, or the options themselves.
   * @param {string[]} names The methods to wrap. A name that is not a function of `owner` is skipped.
   * @param {() => void} onCall Called at the start of each call.
   * @returns {any} The wrapped methods by their names, or `undefined` if there are none.
   */
  #watchMethods(owner, names, onCall) {
    const methodNames = names.filter((name) => typeof owner[name] === 'function');
    if (methodNames.length === 0) return undefined;

    /** @type {Record<string, (...args: unknown[]) => unknown>} */
    const wrapped = {};
    for (const name of methodNames) {
      wrapped[name] = (...args) => {
        onCall();
        // `load(url)` may read the stylesheet at `url`. We swap in its old text anyway, so that read is not recorded.
        const importsFile = name === 'load' && String(args[0]).startsWith('file:');
        const importedFile = importsFile ? pathOf(args[0]) : undefined;
        return recording.run({ reads: this.inCallbacks, importedFile }, () => owner[name](...args));
      };
    }
    return wrapped;
  }
}

module.exports = { ReadLog };
