'use strict';

const { UsageError, readOptions } = require('./options.js');

/**
 * @param {string[]} args
 * @returns {Promise<number>} The exit code.
 */
async function main(args) {
  try {
    const settings = readOptions(args);
    // Loaded only here, so that `--help` needs no binary and a missing one gets a plain message.
    if (typeof settings !== 'string')
      return await (settings.mode === 'diff'
        ? require('./diff.js').diff(settings)
        : require('./run.js').run(settings));
    process.stdout.write(settings);
    return 0;
  } catch (error) {
    const isUsage = error instanceof UsageError;
    const hint = isUsage ? '\nSee `sass-true-rs --help`.' : '';
    process.stderr.write(`sass-true-rs: ${/** @type {Error} */ (error).message}${hint}\n`);
    return isUsage ? 2 : 1;
  }
}

module.exports = { main };
