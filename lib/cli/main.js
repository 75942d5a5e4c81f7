'use strict';

// The entry point of the command `sass-true-rs`.

const { MODES } = require('./modes.js');
const { UsageError, readOptions } = require('./options.js');

/**
 * Returns the message of `error` in a form that is safe to print. The message may quote the user's text, whose
 * control characters must not reach the terminal. Our Rust addon, `core`, does the escaping.
 * @param {Error} error
 */
function printableMessage(error) {
  try {
    return require('../native/core.js').core.printable(error.message);
  } catch {
    // The addon cannot be loaded, which is most likely what the message is about.
    return error.message;
  }
}

/**
 * Prints an error that has ended the command, and returns the exit code for it.
 * @param {Error} error
 * @returns {number} 2 for wrong usage, and 1 for anything else.
 */
function reportFatalError(error) {
  process.stderr.write(`sass-true-rs: ${printableMessage(error)}\n`);
  if (!(error instanceof UsageError)) return 1;
  process.stderr.write('See `sass-true-rs --help`.\n');
  return 2;
}

/**
 * Runs the command.
 * @param {string[]} args Its arguments, without the program's name.
 * @returns {Promise<number>} The exit code.
 */
async function main(args) {
  try {
    const request = readOptions(args);
    // An option such as `--help` or `--version` only prints a text.
    if ('textToPrint' in request) {
      process.stdout.write(request.textToPrint);
      return 0;
    }
    return await MODES[request.mode].start(request);
  } catch (error) {
    return reportFatalError(/** @type {Error} */ (error));
  }
}

module.exports = { main };
