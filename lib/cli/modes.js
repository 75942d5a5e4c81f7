'use strict';

// The command's modes, such as `--update` and `--diff`: which flags and reporters each takes, and what runs it.

/** @import { Settings } from './types' */
/** @typedef {Settings['mode']} ModeName */

/**
 * One thing that the command can do. Every mode but `test` is chosen by the flag that has its name.
 * @typedef {object} Mode
 * @property {string[]} flags The flags that it takes, apart from those that every mode takes.
 * @property {string[]} reporters The reporters that it takes.
 * @property {(settings: Settings) => Promise<number>} start Runs it, and gives the exit code. It loads its
 *   module only then, so that `--help` needs no binary and no mode pays for loading another.
 */

const COMMON_REPORTERS = ['pretty', 'json', 'markdown', 'github'];
const TEST_REPORTERS = ['pretty', 'json', 'junit', 'markdown', 'github'];

/** @type {Record<ModeName, Mode>} */
const MODES = {
  test: {
    flags: ['watch', 'coverage', 'grep', 'related'],
    reporters: TEST_REPORTERS,
    start: (settings) => require('./run.js').runTests(settings),
  },
  update: {
    flags: ['update', 'interactive', 'coverage', 'grep', 'related'],
    reporters: TEST_REPORTERS,
    start: (settings) => require('./run.js').runUpdate(settings),
  },
  diff: {
    flags: ['diff', 'since', 'against', 'allow-changes', 'coverage'],
    reporters: COMMON_REPORTERS,
    start: (settings) => require('./diff.js').runDiff(settings),
  },
  api: {
    flags: ['api', 'since', 'against', 'allow-changes'],
    reporters: COMMON_REPORTERS,
    start: (settings) => require('./api.js').runApiCheck(settings),
  },
  init: {
    flags: ['init'],
    reporters: ['pretty'],
    start: (settings) => require('./init.js').runInit(settings),
  },
  mutate: {
    flags: ['mutate', 'since'],
    reporters: COMMON_REPORTERS,
    start: (settings) => require('./run.js').runMutation(settings),
  },
};
const MODE_NAMES = /** @type {ModeName[]} */ (Object.keys(MODES));

/** The pairs of flags that contradict each other in any mode. */
const CONFLICTING_FLAGS = [
  ['verbose', 'quiet'],
  ['against', 'since'],
];

/**
 * Joins words as alternatives: `['a', 'b', 'c']` gives `a, b or c`.
 * @param {string[]} words At least one word.
 */
function joinWithOr(words) {
  if (words.length === 1) return words[0];
  return `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;
}

/**
 * Returns the error for an argument that only other modes take.
 *
 * For example, "--diff cannot be used with --watch." The default mode, `test`, has no flag to name, so there
 * the message says what is missing, as in "--interactive needs --update."
 * @param {string} argument The argument as the user wrote it, such as `--since`.
 * @param {ModeName} mode The mode that has been chosen.
 * @param {ModeName[]} acceptingModes The modes that do take the argument.
 */
function wrongModeError(argument, mode, acceptingModes) {
  if (mode !== 'test') return new Error(`--${mode} cannot be used with ${argument}.`);
  const modeFlags = acceptingModes.map((name) => `--${name}`);
  return new Error(`${argument} needs ${joinWithOr(modeFlags)}.`);
}

/**
 * Throws if `flag` belongs to other modes than `mode`. A flag that no mode lists goes with all of them.
 * @param {string} flag The flag's name, without its dashes.
 * @param {ModeName} mode
 */
function checkFlag(flag, mode) {
  const acceptingModes = MODE_NAMES.filter((name) => MODES[name].flags.includes(flag));
  if (acceptingModes.length > 0 && !acceptingModes.includes(mode)) {
    throw wrongModeError(`--${flag}`, mode, acceptingModes);
  }
}

/**
 * Throws unless `mode` takes the reporter with this name.
 * @param {string} reporter
 * @param {ModeName} mode
 */
function checkReporter(reporter, mode) {
  const acceptingModes = MODE_NAMES.filter((name) => MODES[name].reporters.includes(reporter));
  if (acceptingModes.length === 0) {
    throw new Error(`--reporter must be ${joinWithOr(MODES[mode].reporters)}, not "${reporter}".`);
  }
  if (!acceptingModes.includes(mode)) throw wrongModeError(`--reporter ${reporter}`, mode, acceptingModes);
}

/**
 * Returns the mode that the flags choose. Throws if the flags and the reporters do not go together.
 * @param {string[]} flags The names of the flags that were given, without their dashes.
 * @param {string[]} reporters The names of the reporters that were asked for.
 * @returns {ModeName}
 */
function modeOf(flags, reporters) {
  const mode = MODE_NAMES.find((name) => flags.includes(name)) ?? 'test';
  for (const flag of flags) checkFlag(flag, mode);
  for (const reporter of reporters) checkReporter(reporter, mode);
  for (const [flag, opposite] of CONFLICTING_FLAGS) {
    if (flags.includes(flag) && flags.includes(opposite)) {
      throw new Error(`--${flag} cannot be used with --${opposite}.`);
    }
  }
  return mode;
}

module.exports = { MODES, modeOf };
