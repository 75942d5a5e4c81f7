'use strict';

// Runs the command's `--watch`, and starts it afresh each time that a configuration file changes.
//
// Node cannot load an ES module twice, so a changed configuration needs a new process. The first
// process then stays as a supervisor, and starts one child after another.

const { fork } = require('node:child_process');
const { once } = require('node:events');
const { WatchSession } = require('./watch-session.js');

/** @import { Run } from '../cli/run.js' */

/** The environment variable that marks a child of the supervisor. */
const IS_RESTARTED = 'SASS_TRUE_RS_RESTARTED';
/** The environment variable that gives a child the filter on names which was last active. It is empty for none. */
const NAME_FILTER = 'SASS_TRUE_RS_NAME_FILTER';
/** The exit code with which a child asks the supervisor for a successor. */
const RESTART_CODE = 75;

/**
 * Runs the tests, and runs them again as their files change.
 *
 * The first process watches by itself until a configuration changes, and then becomes the supervisor. A child
 * that sees such a change sends the supervisor the active filter on test names, and exits with
 * `RESTART_CODE`.
 * @param {Run} run
 * @returns {Promise<number>} The exit code for this process.
 */
async function watch(run) {
  const isRestarted = Boolean(process.env[IS_RESTARTED] && process.channel);
  if (isRestarted) {
    exitWithSupervisor();
    const inheritedFilter = process.env[NAME_FILTER];
    run.selection.grep = inheritedFilter ? new RegExp(inheritedFilter) : undefined;
  }
  await new WatchSession(run, { isRestarted }).runUntilConfigChanges();

  const lastFilter = run.selection.grep?.source ?? '';
  if (!isRestarted) return superviseChildren(lastFilter);
  await new Promise((resolve) => process.send?.(lastFilter, resolve));
  return RESTART_CODE;
}

/** Makes this child process exit if its supervisor dies, without letting their channel keep it alive. */
function exitWithSupervisor() {
  process.on('disconnect', () => process.exit(1));
  process.channel?.unref();
}

/**
 * Runs the same command in a child process, and in another each time that the child asks for a restart.
 * @param {string} nameFilter The pattern of the filter on names. Each child sends its own before a restart.
 * @returns {Promise<number>} The exit code of the last child.
 */
async function superviseChildren(nameFilter) {
  const [, script, ...args] = process.argv;
  const env = { ...process.env, [IS_RESTARTED]: '1', [NAME_FILTER]: nameFilter };
  const options = { env, windowsHide: true };
  for (;;) {
    const child = fork(script, args, options);
    child.on('message', (lastFilter) => (env[NAME_FILTER] = String(lastFilter)));
    const [exitCode] = await once(child, 'close');
    // A child that a signal has killed has no exit code.
    if (exitCode !== RESTART_CODE) return exitCode ?? 1;
  }
}

module.exports = { watch };
