'use strict';

// Watches folders and not files, because an editor's atomic save replaces the file.

const fs = require('node:fs');
const path = require('node:path');

/** Lets the steps of one save, or of one checkout, count as one change. */
const QUIET_MS = 50;
const SASS_FILE = /\.(scss|sass|css)$/;

/** @param {string} file */
function isFolder(file) {
  try {
    return fs.statSync(file).isDirectory();
  } catch {
    return false;
  }
}

class FolderWatcher {
  /** @type {Map<string, { watcher: fs.FSWatcher, inode: number }>} */
  #folders = new Map();
  /** @type {Set<string>} */
  #wanted = new Set();
  /** @type {Set<string>} */
  #changed = new Set();
  #hasEvents = false;
  #wake = () => {};
  /** Chooses the files that count besides stylesheets. */
  isWanted = /** @type {(file: string) => boolean} */ (() => false);

  /**
   * Adds to the watched folders. For one that is gone, the nearest that exists will see it return.
   * @param {Iterable<string>} folders
   */
  watch(folders) {
    for (const folder of folders) this.#wanted.add(folder);
    for (let folder of this.#wanted) {
      while (!fs.existsSync(folder) && folder !== path.dirname(folder)) folder = path.dirname(folder);
      try {
        const inode = fs.statSync(folder).ino;
        if (this.#folders.get(folder)?.inode === inode) continue;
        this.#drop(folder);
        const watcher = fs.watch(folder, (_, name) => this.#note(folder, name ?? ''));
        watcher.on('error', () => this.#drop(folder));
        this.#folders.set(folder, { watcher, inode });
      } catch (/** @type {any} */ error) {
        if (error.code !== 'ENOENT') process.stderr.write(`Cannot watch ${folder}: ${error.message}\n`);
      }
    }
  }

  close() {
    for (const folder of this.#folders.keys()) this.#drop(folder);
  }

  /** @param {string} folder */
  #drop(folder) {
    this.#folders.get(folder)?.watcher.close();
    this.#folders.delete(folder);
  }

  /**
   * @param {string} folder
   * @param {string} name
   */
  #note(folder, name) {
    const file = path.join(folder, name);
    // A deleted folder reports its own name, and its successor may get the same inode.
    if (name === path.basename(folder)) this.#drop(folder);
    if (SASS_FILE.test(name) || this.isWanted(file) || isFolder(file) || this.#folders.has(file))
      this.#changed.add(file);
    this.wake();
  }

  /** Ends the wait, even if nothing has changed. */
  wake() {
    this.#hasEvents = true;
    this.#wake();
  }

  /** Waits for events, then gives the Sass files and folders that they were about. */
  async changes() {
    if (!this.#hasEvents) await new Promise((resolve) => (this.#wake = () => resolve(undefined)));
    // The wait is bounded, since a log file in a watched folder may never go quiet.
    for (let waits = 0; this.#hasEvents && waits < 10; waits += 1) {
      this.#hasEvents = false;
      await new Promise((resolve) => setTimeout(resolve, QUIET_MS));
    }
    const changed = this.#changed;
    this.#changed = new Set();
    return changed;
  }
}

module.exports = { FolderWatcher };
