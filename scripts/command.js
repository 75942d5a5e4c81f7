'use strict';

const { spawnSync } = require('node:child_process');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');
const TARGET = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? 'target');

/**
 * Runs a command in the checkout, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {string} [ifMissing] What to tell a user who lacks the command.
 */
function run(command, args, ifMissing) {
  // On Windows, npm is a batch file.
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: 'inherit', shell });
  if (error) console.error(ifMissing ?? `Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

module.exports = { ROOT, TARGET, run };
