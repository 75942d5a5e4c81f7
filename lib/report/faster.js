'use strict';

// Tells a user of the `sass` package, which is Dart Sass compiled to JavaScript, that Dart's native binary of the
// same version would give the same results faster.

const { cacheFolder, requestedEngine } = require('../engines/choice.js');
const { core, stdout } = require('../native/core.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Engine } from '../types' */

/**
 * Runs a test file under a runner, and returns its report. Once the `sass` package has cost the whole run more than
 * a second, it prints advice to use the binary, a single time and only on a terminal.
 * @template {{ engine: Engine }} Report
 * @param {CompileOptions} options The test file's options.
 * @param {string} whereToSet Where this user would name an engine, such as `in sass-true.config.js`.
 * @param {() => Report} runFile Runs the test file. It is called once, and timed.
 * @returns {Report}
 */
function runAndSuggestBinary(options, whereToSet, runFile) {
  // A test's fake timers may replace `Date` and `performance`, but no runner fakes `process.uptime`.
  const startSeconds = process.uptime();
  const report = runFile();

  // The advice is for users who have named no engine, or have named the `sass` package itself.
  const hasChosenOtherEngine = (requestedEngine(options) ?? 'sass') !== 'sass';
  const isAdviceOfUse = !hasChosenOtherEngine && isSlowPackage(report.engine) && isOnTerminal();
  if (!isAdviceOfUse) return report;

  const elapsedMs = (process.uptime() - startSeconds) * 1000;
  const hasJustPassedASecond = addToTotalTime(elapsedMs);
  if (hasJustPassedASecond) {
    const setting = `\`sass: 'sass@project'\` ${whereToSet}`;
    process.stderr.write(adviceOn(setting, report.engine.version));
  }
  return report;
}

/**
 * Adds to the time that the `sass` package has taken in this test run, over all of the runner's workers.
 * The Rust core keeps that total, under the id of the runner's main process.
 * @param {number} elapsedMs
 * @returns {boolean} Whether this addition has taken the total past one second.
 */
function addToTotalTime(elapsedMs) {
  // `process.connected` is true in a worker that is a child process. Its parent is the runner's main process.
  const mainProcessId = process.connected ? process.ppid : process.pid;
  // This call adds `elapsedMs` to the total, which is stored in a file in our cache folder.
  return core.packagePassesASecond(cacheFolder() ?? null, mainProcessId, elapsedMs);
}

/**
 * Returns whether an engine is the `sass` package in a Node of its own, where the binary could take its place.
 * @param {Engine} engine
 * @returns {boolean}
 */
function isSlowPackage({ name, route }) {
  // A `'hosted'` engine is a package that runs in a child Node.
  return name === 'sass' && route.kind === 'hosted';
}

/**
 * Returns the line that advises the user to switch to the binary.
 * @param {string} setting The option or flag that makes the switch.
 * @param {string | null} [version] The project's version of Sass.
 * @returns {string}
 */
function adviceOn(setting, version) {
  return `Faster: ${setting} runs the same Sass ${version} on Dart's binary, where it has one.\n`;
}

/**
 * Returns whether our output reaches a person at a terminal, directly or through a runner's main process.
 * @returns {boolean}
 */
function isOnTerminal() {
  const { CI, FORCE_COLOR, FORCE_TTY, JEST_WORKER_ID } = process.env;
  if (CI) return false;
  // A worker writes to a pipe. Its runner sets these variables if that pipe leads to a terminal.
  const vitestHasTerminal = FORCE_TTY === 'true';
  const jestHasTerminal = Boolean(JEST_WORKER_ID) && FORCE_COLOR === '1';
  return stdout.isTerminal() || vitestHasTerminal || jestHasTerminal;
}

module.exports = { adviceOn, isSlowPackage, runAndSuggestBinary };
