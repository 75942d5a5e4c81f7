'use strict';

// `--watch`: runs again the files that a change has made stale.

const fs = require('node:fs');
const path = require('node:path');
const { addon } = require('../native/addon.js');
const { FolderWatcher } = require('./folder-watcher.js');

/** @import { Project } from './project.js' */

const READER_CHECK_MS = 200;

/**
 * @param {Project} project
 * @param {{ loadPaths: string[], reports?: string }} folders `reports` is where we write ourselves.
 * @param {(condition: { onlyIfAnyRuns: boolean }) => Promise<boolean | undefined>} runPending
 * @returns {Promise<never>} It ends the process once nobody reads the reports.
 */
async function watch(project, { loadPaths, reports }, runPending) {
  const watcher = new FolderWatcher();
  watcher.watch(loadPaths.map((folder) => path.resolve(folder)));
  let hasPassed = false;
  const endWithReader = () => addon.stdoutIsClosed() && process.exit(hasPassed ? 0 : 1);
  process.stdout.on('error', () => setImmediate(() => process.exit(hasPassed ? 0 : 1)));
  for (let onlyIfAnyRuns = false; ;) {
    // Watching starts before the run, so that a change during it is not missed.
    const { folders, files, targets } = project.found;
    const unmatched = targets.flatMap(({ argument, files }) => (files.length > 0 ? [] : argument));
    watcher.watch([...folders, ...[...files, ...unmatched].map((file) => path.resolve(file, '..'))]);
    const passed = await runPending({ onlyIfAnyRuns });
    hasPassed = passed ?? hasPassed;

    const loaded = [...project.inputs].filter((origin) => path.isAbsolute(origin));
    const realPaths = new Map(loaded.map((file) => [file, realPath(file)]));
    watcher.watch([...realPaths].flat().map((file) => path.dirname(file)));
    if (passed !== undefined) process.stderr.write('\nWatching for changes. Press Ctrl+C to stop.\n\n');

    const timer = setInterval(endWithReader, READER_CHECK_MS);
    const changed = await watcher.changes().finally(() => clearInterval(timer));
    for (const file of changed)
      if (reports && (file + path.sep).startsWith(reports + path.sep)) changed.delete(file);
    for (const [file, target] of realPaths) {
      const isInChangedFolder = [...changed].some((folder) => file.startsWith(folder + path.sep));
      if (changed.has(target) || isInChangedFolder) changed.add(file);
    }
    onlyIfAnyRuns = !project.discover();
    project.forget(changed);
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
