'use strict';

const { spawn } = require('node:child_process');
const { COMMAND, cleanEnv, waitFor, writeFiles } = require('./project.js');

/** Starts the command's watch mode. The function that it gives writes files, and gives the report that follows. */
function watching(context, folder, args = []) {
  const child = spawn(process.execPath, [COMMAND, '--watch', ...args], { cwd: folder, env: cleanEnv() });
  context.after(() => child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const state = () => {
    const ending = child.exitCode ?? child.signalCode;
    return ending === null ? 'still runs' : `ended with ${ending}`;
  };
  return async (change) => {
    output = '';
    writeFiles(folder, change);
    await waitFor(
      () => output.includes('Watching') && / ms\)|sass-true-rs: /.test(output),
      () => `a report from a watcher that ${state()}. It said: ${output}`,
    );
    return output;
  };
}

module.exports = { watching };
