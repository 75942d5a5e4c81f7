'use strict';

// Runs the command's `--watch`, and starts it afresh each time that a configuration file changes.
//
// Node cannot load an ES module twice, so a changed configuration needs a new process. The first
// process then stays as a supervisor, and starts one child after another.

const { fork } = require('node:child_process');
const { once } = require('node:events');
const { WatchSession } = require('./watch-session.js');

/** @import { TestRun } from '../cli/run.js' */

/** The environment variable that marks a child of the supervisor. */
const RESTARTED_VARIABLE = 'SASS_TRUE_RS_RESTARTED';
/** The environment variable that gives a child the filter on names which was last active. It is empty for none. */
const NAME_FILTER_VARIABLE = 'SASS_TRUE_RS_NAME_FILTER';
/** The exit code with which a child asks the supervisor for a successor. */
const RESTART_CODE = 75;

/**
 * Runs the tests, and runs them again as their files change.
 *
 * The first process watches by itself until a configuration changes, and then becomes the supervisor. A child
 * that sees such a change sends the supervisor the active filter on test names, and exits with
 * `RESTART_CODE`.
 * @param {TestRun} testRun The project's tests, none of which has run yet.
 * @returns {Promise<number>} The exit code for this process.
 */
async function watch(testRun) {
  const { selection } = testRun;
  // The supervisor sets this variable for its child. Processes further down inherit it too, so we also check for
  // the message channel that `fork` gives.
  const isChild = Boolean(process.env[RESTARTED_VARIABLE] && process.channel);
  if (isChild) {
    exitWhenSupervisorDies();
    const inheritedFilter = process.env[NAME_FILTER_VARIABLE];
    selection.grep = inheritedFilter ? new RegExp(inheritedFilter) : undefined;
  }
  await new WatchSession(testRun, { isRestarted: isChild }).runUntilConfigChanges();

  const lastFilter = selection.grep?.source ?? '';
  if (isChild) {
    // Wait until the message is sent, or the exit could lose it.
    await new Promise((resolve) => process.send?.(lastFilter, resolve));
    return RESTART_CODE;
  }
  return superviseChildren(lastFilter);
}

/** Makes this child process exit if its supervisor dies, without letting their channel keep it alive. */
function exitWhenSupervisorDies() {
  process.on('disconnect', () => process.exit(1));
  process.channel?.unref();
}

/**
 * Runs the same command in a child process, and in another each time that the child asks for a restart.
 * @param {string} nameFilter The source of the regular expression that chooses tests by name, or `''` for all.
 * A child sends its latest filter before a restart, so that the user does not lose it.
 * @returns {Promise<number>} The exit code of the last child.
 */
async function superviseChildren(nameFilter) {
  const [, script, ...args] = process.argv;
  const env = { ...process.env, [RESTARTED_VARIABLE]: '1', [NAME_FILTER_VARIABLE]: nameFilter };
  const options = { env, windowsHide: true };
  for (;;) {
    const child = fork(script, args, options);
    // The next child inherits this child's filter through `env`.
    child.on('message', (lastFilter) => {
      env[NAME_FILTER_VARIABLE] = String(lastFilter);
    });
    const [exitCode] = await once(child, 'close');
    // A child that a signal has killed has no exit code, and counts as a failure.
    if (exitCode !== RESTART_CODE) return exitCode ?? 1;
  }
}

module.exports = { watch };
