'use strict';

// Reads the keys that the user presses in watch mode, and prints the prompts and the help on those keys.

const readline = require('node:readline');
const { core, stdout } = require('../native/core.js');

/**
 * What the user asks for with a key.
 * @typedef {'runAll' | 'runFailed' | 'filter' | 'update' | 'quit' | 'help'} KeyCommand
 */

/**
 * A terminal sends Enter as `\r`, or as `\n` if it was pressed while the tests ran.
 * @type {Map<string, KeyCommand>}
 */
const COMMANDS_BY_KEY = new Map([
  ['\r', 'runAll'],
  ['\n', 'runAll'],
  ['f', 'runFailed'],
  ['t', 'filter'],
  ['u', 'update'],
  ['q', 'quit'],
  ['?', 'help'],
]);
const CTRL_C = '\x03';
/** The start of what a terminal sends for a key such as an arrow. Letters follow it. */
const ESCAPE = '\x1b';

const HELP = `  Enter  Clear the filter, and run all the tests
  f      Run the files that fail
  t      Filter the tests by name
  u      Update the expectations that fail
  q      Quit
  ?      Show these keys
`;

/** Returns whether the command runs in a terminal, and so can read keys. */
function canReadKeys() {
  return Boolean(process.stdin.isTTY) && stdout.isTerminal();
}

/** Ends the process as Ctrl+C normally does. A terminal in raw mode sends no signal for that key, so we send it. */
function interrupt() {
  process.kill(process.pid, 'SIGINT');
}

/**
 * Calls `onCommand` for the first key that has a meaning. It does nothing unless the command runs in a terminal.
 * @param {(command: KeyCommand) => void} onCommand
 * @returns {() => void} A function that stops listening, and takes the terminal out of raw mode.
 */
function listenForCommand(onCommand) {
  if (!canReadKeys()) return () => {};
  const { stdin } = process;

  /**
   * Handles what the user has typed. If it starts with one of our keys, this stops reading and calls `onCommand`.
   * @param {Buffer} input
   */
  const onInput = (input) => {
    const typed = String(input);
    if (typed.includes(CTRL_C)) return interrupt();
    // Keys such as the arrows send an escape sequence. None of them is a command.
    if (typed.startsWith(ESCAPE)) return;
    // Several keys arrive at once if they are pasted, or pressed while the tests run. Only the first counts.
    const command = COMMANDS_BY_KEY.get(typed[0]);
    if (!command) return;
    stdin.off('data', onInput);
    stdin.pause();
    // The key `t` opens a prompt for a filter. Any text typed after it is put back, for that prompt to read.
    const startOfFilter = typed.slice(1);
    if (command === 'filter' && startOfFilter) stdin.unshift(Buffer.from(startOfFilter));
    onCommand(command);
  };
  // In raw mode each key arrives at once, without waiting for Enter.
  stdin.setRawMode(true);
  stdin.on('data', onInput);
  stdin.resume();
  return () => {
    stdin.off('data', onInput);
    stdin.setRawMode(false);
    stdin.pause();
  };
}

/**
 * Asks the user for one line of text.
 * @param {string} question
 * @returns {Promise<string | undefined>} Nothing if the user presses Ctrl+D.
 */
function askForLine(question) {
  const prompt = readline.createInterface({ input: process.stdin, output: process.stdout, terminal: true });
  return new Promise((resolve) => {
    // The prompt catches Ctrl+C, so we have to end the process ourselves.
    prompt.on('SIGINT', interrupt);
    prompt.on('close', () => resolve(undefined));
    prompt.question(question, (line) => {
      resolve(line);
      prompt.close();
    });
  });
}

/**
 * Asks the user for a pattern that the names of tests must match.
 * @returns {Promise<{ filter: RegExp | undefined } | undefined>} The new filter. An empty line gives
 *   `{ filter: undefined }`, which clears the filter. Ctrl+D or an invalid pattern gives `undefined`: no change.
 */
async function askForFilter() {
  const pattern = await askForLine('Filter by name (a regular expression; empty for none): ');
  if (pattern === undefined) return undefined;
  try {
    return { filter: pattern === '' ? undefined : new RegExp(pattern) };
  } catch (error) {
    process.stderr.write(`${core.printable(/** @type {Error} */ (error).message)}\n`);
    return undefined;
  }
}

/** Prints what each key does. */
function printKeyHelp() {
  process.stderr.write(HELP);
}

/**
 * Tells the user that the command is waiting for changes, with the keys and any filter.
 * @param {RegExp | undefined} filter
 */
function printWatchPrompt(filter) {
  const filterNote = filter ? ` Filter: ${core.printable(String(filter))}` : '';
  if (canReadKeys()) {
    process.stderr.write(
      `\nWatching. Enter all, f failed, t filter, u update, q quit, ? help.${filterNote}\n`,
    );
  } else {
    process.stderr.write(`\nWatching for changes. Press Ctrl+C to stop.${filterNote}\n\n`);
  }
}

/** Tells the user that the command is waiting for a faulty configuration to be fixed, and how to quit. */
function printBrokenConfigPrompt() {
  const key = canReadKeys() ? 'q' : 'Ctrl+C';
  process.stderr.write(`\nWatching for changes. Press ${key} to stop.\n\n`);
}

module.exports = {
  askForFilter,
  canReadKeys,
  listenForCommand,
  printKeyHelp,
  printWatchPrompt,
  printBrokenConfigPrompt,
};
