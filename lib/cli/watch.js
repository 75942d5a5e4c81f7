'use strict';

// `--watch`: runs again the files that a change has made stale.

const fs = require('node:fs');
const path = require('node:path');
const { FolderWatcher } = require('./folder-watcher.js');

/** @import { Project } from './project.js' */
/** @import { Run } from './types' */

/**
 * @param {Project} project
 * @param {string[]} loadPaths
 * @param {(kind: { isRerun: boolean }) => Promise<Run | undefined>} runPending
 * @returns {Promise<never>}
 */
async function watch(project, loadPaths, runPending) {
  const watcher = new FolderWatcher();
  watcher.watch(loadPaths.map((folder) => path.resolve(folder)));
  for (let isRerun = false; ; isRerun = true) {
    // Watching starts before the run, so that a change during it is not missed.
    const { folders, files, unmatched } = project.found;
    watcher.watch([...folders, ...[...files, ...unmatched].map((file) => path.resolve(file, '..'))]);
    const run = await runPending({ isRerun });

    const loaded = [...project.loaded].filter((origin) => path.isAbsolute(origin));
    const targets = new Map(loaded.map((file) => [file, realPath(file)]));
    watcher.watch([...targets].flat().map((file) => path.dirname(file)));
    if (run) process.stderr.write('\nWatching for changes. Press Ctrl+C to stop.\n\n');

    const changed = await watcher.changes();
    for (const [file, target] of targets) {
      const isInChangedFolder = [...changed].some((folder) => file.startsWith(folder + path.sep));
      if (changed.has(target) || isInChangedFolder) changed.add(file);
    }
    project.forget(changed);
    project.discover();
  }
}

/**
 * A linked file changes where its target lies.
 * @param {string} file
 */
function realPath(file) {
  try {
    return fs.realpathSync(file);
  } catch {
    return file;
  }
}

module.exports = { watch };
