'use strict';

// Collects changes to stylesheets for watch mode.
// It watches folders and not files, because many editors save a file by replacing it with a new one.

const fs = require('node:fs');
const path = require('node:path');

/** How long the folders must be quiet before we report. The steps of one save or checkout then count as one change. */
const QUIET_MS = 50;
/** How often we wait for quiet before we report anyway, since a log file in a watched folder may never go quiet. */
const MAX_QUIET_WAITS = 10;
const STYLESHEET_NAME = /\.(scss|sass|css)$/;

/** Watches a growing set of folders, each without its subfolders. */
class FolderWatcher {
  /**
   * The folders that the caller has asked for. Some may not exist.
   * @type {Set<string>}
   */
  #wantedFolders = new Set();
  /**
   * The folders that are being watched. The inode shows when another folder has taken the same name.
   * @type {Map<string, { watcher: fs.FSWatcher, inode: number }>}
   */
  #watched = new Map();
  /**
   * The files and folders that have changed since `changes()` last returned.
   * @type {Set<string>}
   */
  #changed = new Set();
  /** Whether anything has happened since `changes()` last looked, even to a file that does not count. */
  #hasEvents = false;
  /** Ends the wait of a pending `changes()`. */
  #endWait = () => {};
  #isRelevantFile;

  /**
   * Makes a watcher that watches no folder yet.
   * @param {(file: string) => boolean} isRelevantFile Says which files to report besides stylesheets, such as
   *   configuration files.
   */
  constructor(isRelevantFile) {
    this.#isRelevantFile = isRelevantFile;
  }

  /**
   * Adds `folders` to those that are watched, and renews the watch on any that has been replaced.
   * For a folder that does not exist, it watches the nearest one above it, which will see it appear.
   * @param {Iterable<string>} folders
   */
  watch(folders) {
    for (const folder of folders) this.#wantedFolders.add(folder);
    for (const wanted of this.#wantedFolders) {
      const folder = nearestExisting(wanted);
      try {
        this.#watchFolder(folder);
      } catch (/** @type {any} */ error) {
        const hasJustVanished = error.code === 'ENOENT';
        if (!hasJustVanished) process.stderr.write(`Cannot watch ${folder}: ${error.message}\n`);
      }
    }
  }

  /**
   * Waits until something happens in a watched folder and the folders have gone quiet again.
   * @returns {Promise<Set<string>>} The files and folders that have changed since the last call. The set is empty
   *   if only irrelevant files have changed, or if `wake()` alone has ended the wait.
   */
  async changes() {
    if (!this.#hasEvents) await this.#waitForEvent();
    await this.#waitUntilQuiet();
    const changed = this.#changed;
    this.#changed = new Set();
    return changed;
  }

  /** Waits for the next call of `wake()`, which every event in a watched folder makes. */
  #waitForEvent() {
    return new Promise((resolve) => {
      this.#endWait = () => resolve(undefined);
    });
  }

  /** Waits until `QUIET_MS` pass without an event in any watched folder, or until it has tried too often. */
  async #waitUntilQuiet() {
    for (let waits = 0; this.#hasEvents && waits < MAX_QUIET_WAITS; waits += 1) {
      // An event during the sleep sets this flag again, and so makes the loop go on.
      this.#hasEvents = false;
      await new Promise((resolve) => setTimeout(resolve, QUIET_MS));
    }
  }

  /** Makes `changes()` return soon, even if no file has changed. */
  wake() {
    this.#hasEvents = true;
    this.#endWait();
  }

  /** Stops watching all folders. */
  close() {
    for (const folder of this.#watched.keys()) this.#stopWatching(folder);
  }

  /**
   * Starts to watch an existing folder, unless it is watched already. If the folder has been replaced by another of
   * the same name, which a new inode number shows, the old watch is closed first.
   * @param {string} folder
   */
  #watchFolder(folder) {
    const inode = fs.statSync(folder).ino;
    if (this.#watched.get(folder)?.inode === inode) return;
    this.#stopWatching(folder);
    // On some systems, an event does not say which file it is about.
    const watcher = fs.watch(folder, (_event, name) => this.#recordEvent(folder, name ?? ''));
    watcher.on('error', () => this.#stopWatching(folder));
    this.#watched.set(folder, { watcher, inode });
  }

  /**
   * Stops watching one folder. The next call of `watch()` starts again if the folder is still wanted.
   * @param {string} folder
   */
  #stopWatching(folder) {
    this.#watched.get(folder)?.watcher.close();
    this.#watched.delete(folder);
  }

  /**
   * Handles an event from `fs.watch`, and wakes a waiting `changes()`. The entry is added to the changed paths if
   * it is a stylesheet, another relevant file or a folder.
   * @param {string} folder The watched folder.
   * @param {string} name The name of the file or subfolder that the event is about.
   */
  #recordEvent(folder, name) {
    // A deleted folder reports its own name. We drop its watch at once, since a new folder of that name may get
    // the same inode number, and would then seem to be watched already.
    if (name === path.basename(folder)) this.#stopWatching(folder);

    const entry = path.join(folder, name);
    const isFileToReport = STYLESHEET_NAME.test(name) || this.#isRelevantFile(entry);
    // A deleted folder fails `isFolder`, but it may still be among those that we watch.
    if (isFileToReport || isFolder(entry) || this.#watched.has(entry)) this.#changed.add(entry);
    this.wake();
  }
}

/**
 * Returns `folder` if it exists, and otherwise the nearest folder above it that does.
 * @param {string} folder
 * @returns {string}
 */
function nearestExisting(folder) {
  const parent = path.dirname(folder);
  const isRoot = parent === folder;
  if (fs.existsSync(folder) || isRoot) return folder;
  return nearestExisting(parent);
}

/**
 * Returns whether there is a folder at `entry`. A path that cannot be read counts as none.
 * @param {string} entry
 */
function isFolder(entry) {
  try {
    return fs.statSync(entry).isDirectory();
  } catch {
    return false;
  }
}

module.exports = { FolderWatcher };
