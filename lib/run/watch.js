'use strict';

// `--watch`: runs again the files that a change has made stale.

const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { stdout } = require('../native/core.js');
const { absolute, isInside, realPath } = require('../native/paths.js');
const { sourcesOf } = require('../project/config-file.js');
const { isFile } = require('../request/origins.js');
const { FolderWatcher } = require('./folder-watcher.js');

/** @import { Run } from '../cli/run.js' */

const READER_CHECK_MS = 200;
const CONFIG_NAME = /^sass-true\.config\.[cm]?[jt]s$/;
/** Node cannot load an ES module twice, so a changed configuration gets a new process, which has this variable. */
const IS_RESTARTED = 'SASS_TRUE_RS_RESTARTED';
/** How such a process asks for the next. */
const RESTART = 75;

/**
 * @param {Run} run
 * @returns {Promise<number>} The exit code, once nobody reads the reports.
 */
async function watch(run) {
  const isRestarted = Boolean(process.env[IS_RESTARTED] && process.channel);
  if (isRestarted) process.on('disconnect', () => process.exit(1)).channel?.unref();
  const watcher = new FolderWatcher();
  await untilConfigChanges(run, watcher, isRestarted).finally(() => watcher.close());
  if (isRestarted) return RESTART;
  for (;;) {
    const env = { ...process.env, [IS_RESTARTED]: '1' };
    const options = { env, windowsHide: true };
    const [code] = await once(fork(process.argv[1], process.argv.slice(2), options), 'exit');
    if (code !== RESTART) return code ?? 1;
  }
}

/** @type {(run: Run, watcher: FolderWatcher, isRestarted: boolean) => Promise<void>} */
async function untilConfigChanges(run, watcher, isRestarted) {
  const { results, project } = run;
  const configs = new Set([...results.found.configs, ...project.configFilesFor(project.root)]);
  const configSources = new Set([...configs].flatMap((config) => [...sourcesOf(config)]));
  const isConfig = (/** @type {string} */ file) =>
    configSources.has(file) || CONFIG_NAME.test(path.basename(file));
  watcher.isWanted = (file) => isConfig(file) || path.basename(file) === 'package.json';
  watcher.watch([project.root, ...[...configSources].map((file) => path.dirname(file))]);
  let hasPassed = false;
  const end = () => process.exit(hasPassed ? 0 : 1);
  process.stdout.on('error', () => setImmediate(end));
  let wantsUpdate = false;
  const nextChanges = () => {
    const timer = setInterval(() => stdout.isClosed() && end(), READER_CHECK_MS);
    const stopListening = onKey('u', () => ((wantsUpdate = true), watcher.wake()));
    return watcher.changes().finally(() => (clearInterval(timer), stopListening()));
  };
  const sayWatching = () => process.stderr.write('\nWatching for changes. Press Ctrl+C to stop.\n\n');

  /** @type {string[]} */
  let reportFolders;
  try {
    ({ reportFolders } = run.checkUsage());
  } catch (error) {
    // A file that is being edited is often wrong for a while.
    if (!isRestarted) throw error;
    process.stderr.write(`sass-true-rs: ${/** @type {Error} */ (error).message}\n`);
    sayWatching();
    while (![...(await nextChanges())].some(isConfig));
    return;
  }

  for (let mustReport = true; ;) {
    // Watching starts before the run, so that a change during it is not missed.
    const { folders, files } = results.found;
    const absent = run.selection.targets.filter((target) => !fs.existsSync(target));
    const homes = [...files, ...absent].map((file) => absolute(file, '..'));
    watcher.watch([...folders, ...homes.flatMap((home) => foldersUpTo(project.root, home))]);
    const ran = await (wantsUpdate ? ((wantsUpdate = false), run.update()) : run.runPending());
    mustReport ||= ran.fresh.size > 0;
    if (mustReport) {
      const { passed, print } = run.summarise(ran);
      print();
      hasPassed = passed;
    }

    const loaded = [...results.inputs].filter(isFile);
    // A linked file changes where its target lies.
    const realPaths = new Map(loaded.map((file) => [file, realPath(file)]));
    const openings = [...results.openings];
    watcher.watch([...[...realPaths].flat(), ...openings].map((file) => path.dirname(file)));
    watcher.watch(openings.filter((opening) => fs.existsSync(opening + path.sep)));
    if (mustReport) sayWatching();

    const changed = await nextChanges();
    if ([...changed].some(isConfig)) return;
    for (const file of changed)
      if (reportFolders.some((folder) => isInside(folder, file))) changed.delete(file);
    for (const [file, target] of realPaths) {
      const isInChangedFolder = [...changed].some((folder) => file.startsWith(folder + path.sep));
      if (changed.has(target) || isInChangedFolder) changed.add(file);
    }
    mustReport = results.discover();
    // A folder that is moved in may bring one.
    if (results.found.configs.some((config) => !configs.has(config))) return;
    results.forget(changed);
    if (wantsUpdate) results.forget(new Set(results.ran.filter((file) => results.of(file).some(isRed))));
  }
}

/** @param {import('./types').FileResult} result */
const isRed = ({ tests }) => tests.some(({ status }) => status === 'fail');

/**
 * Only on a terminal. Gives the way to stop.
 * @type {(key: string, act: () => void) => () => void}
 */
function onKey(key, act) {
  const { stdin } = process;
  if (!stdin.isTTY || !stdout.isTerminal()) return () => {};
  const listen = (/** @type {Buffer} */ typed) => {
    // In raw mode, Ctrl+C is a key like any other.
    if (typed.includes(3)) process.kill(process.pid, 'SIGINT');
    else if (String(typed) === key) act();
  };
  stdin.setRawMode(true).on('data', listen).resume();
  return () => void stdin.off('data', listen).setRawMode(false).pause();
}

/**
 * A new configuration in any of them would apply.
 * @type {(root: string, folder: string) => string[]}
 */
const foldersUpTo = (root, folder) =>
  folder !== root && isInside(root, folder) ? [folder, ...foldersUpTo(root, path.dirname(folder))] : [folder];

module.exports = { watch };
