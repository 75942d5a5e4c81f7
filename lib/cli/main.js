'use strict';

// The entry point of the command `sass-true-rs`.

const { MODES } = require('./modes.js');
const { UsageError, readOptions } = require('./options.js');

/**
 * Prints an error that has ended the command, and returns the exit code for it.
 * @param {Error} error
 * @returns {number} 2 for wrong usage, and 1 for anything else.
 */
function reportFatalError(error) {
  process.stderr.write(`sass-true-rs: ${error.message}\n`);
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
