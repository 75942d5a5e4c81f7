'use strict';

// Notes what users' own code asks of the disk: a configuration as it loads, and its importers and functions.

const { AsyncLocalStorage } = require('node:async_hooks');
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const { absolute, isInside } = require('../native/paths.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Read } from '../types' */
/** @typedef {Read | { kind: 'anything', path?: undefined }} AnyRead */

/** Each also has a twin that ends in `Sync`, and one in `fs.promises`. */
const CALLS = {
  content: ['readFile', 'open', 'createReadStream', 'openAsBlob', 'copyFile'],
  existence: ['exists', 'access', 'stat', 'lstat', 'realpath', 'readlink'],
  listing: ['readdir', 'opendir'],
  anything: ['glob', 'cp'],
};
const OUR_ROOT = absolute(__dirname, '..', '..');
const OURS = ['lib', 'native', 'index.js', 'package.json'].map((it) => path.join(OUR_ROOT, it));

/**
 * `own` is the file that an importer is loading, whose old text the core puts back.
 * @type {AsyncLocalStorage<{ reads: Map<string, AnyRead>, own?: string }>}
 */
const running = new AsyncLocalStorage();

/** @param {unknown} target */
const fileOf = (target) =>
  absolute(String(target).startsWith('file:') ? fileURLToPath(String(target)) : String(target));

/** @type {(kind: string, args: any[]) => void} */
function note(kind, [target, options]) {
  const { reads, own } = running.getStore() ?? {};
  // A descriptor has been noted when it was opened.
  if (!reads || typeof target === 'number' || typeof target?.fd === 'number') return;
  if (kind === 'anything' || options?.recursive) return void reads.set('anything', { kind: 'anything' });
  const file = fileOf(target);
  if (file !== own && !OURS.some((it) => isInside(it, file)))
    reads.set(`${kind} ${file}`, /** @type {Read} */ ({ kind, path: file }));
}

/** @type {(owner: any, name: string, kind: string) => void} */
function tap(owner, name, kind) {
  if (typeof owner[name] !== 'function') return;
  owner[name] = new Proxy(owner[name], {
    apply: (call, self, args) => (note(kind, args), Reflect.apply(call, self, args)),
    construct: (type, args, target) => (note(kind, args), Reflect.construct(type, args, target)),
  });
}

let isTapped = false;

function tapNode() {
  isTapped = true;
  for (const [kind, names] of Object.entries(CALLS))
    for (const name of names)
      [tap(fs, name, kind), tap(fs, `${name}Sync`, kind), tap(fs.promises, name, kind)];
  const programs = require('node:child_process');
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) tap(programs, name, 'anything');
  tap(programs.ChildProcess.prototype, 'spawn', 'anything');
  tap(require('node:worker_threads'), 'Worker', 'anything');
  tap(process, 'dlopen', 'anything');
  syncBuiltinESMExports();
}

/** Code may keep what it has read, so one run has one list for all its stylesheets. */
class Reads {
  /** @type {Map<string, AnyRead>} */
  onLoad = new Map();
  /** @type {Map<string, AnyRead>} */
  inCallbacks = new Map();
  /** @type {WeakSet<CompileOptions>} The options of which a callback has been called. */
  called = new WeakSet();

  /** @type {<T>(load: () => T) => T} */
  whileLoading = (load) => {
    if (!isTapped) tapNode();
    return running.run({ reads: this.onLoad }, load);
  };

  /** @type {(options: CompileOptions) => CompileOptions} */
  watched = (options) => {
    /** @type {(owner: any, names: string[]) => any} */
    const watch = (owner, names) => {
      const callbacks = names.filter((name) => typeof owner[name] === 'function');
      const wrapped = callbacks.map((name) => [
        name,
        (/** @type {unknown[]} */ ...args) => {
          this.called.add(watched);
          const own = name === 'load' && String(args[0]).startsWith('file:') ? fileOf(args[0]) : undefined;
          return running.run({ reads: this.inCallbacks, own }, () => owner[name](...args));
        },
      ]);
      return wrapped.length > 0 ? Object.fromEntries(wrapped) : undefined;
    };
    const { importers, functions } = options;
    const watched = {
      ...options,
      importers: importers?.map((/** @type {any} */ it) => {
        const methods = watch(it, ['findFileUrl', 'canonicalize', 'load']);
        return methods ? { nonCanonicalScheme: it.nonCanonicalScheme, ...methods } : it;
      }),
      ...watch(options, ['additionalData']),
      functions: functions && watch(functions, Object.keys(functions)),
    };
    return watched;
  };
}

module.exports = { Reads };
