'use strict';

const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { stripVTControlCharacters } = require('node:util');
const { COMMAND, cleanEnv, waitFor } = require('./project.js');

/** The options of a test that needs a pseudo-terminal. Other systems' `script` takes other arguments. */
const NEEDS_TERMINAL = {
  skip: spawnSync('script', ['-V']).status !== 0 && 'there is no `script` from util-linux here',
};

/** Starts the command in a pseudo-terminal. */
function inTerminal(context, folder, args) {
  const words = [process.execPath, COMMAND, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  const child = spawn('script', ['-qec', `exec ${words.join(' ')}`, '/dev/null'], {
    cwd: folder,
    env: cleanEnv({ SHELL: '/bin/sh', TERM: 'xterm' }),
  });
  context.after(() => child.kill());
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
  const screen = () => stripVTControlCharacters(output).replaceAll('\r', '');

  /** Types `keys`, and gives what is printed from then until it matches `end`. */
  async function press(keys, end = /Watching.*\n$/) {
    if (keys) child.stdin.write(keys);
    await waitFor(
      () => end.test(screen()),
      () => `${end} in: ${screen()}`,
    );
    const printed = screen();
    output = '';
    return printed;
  }

  /** Types `keys`, and gives the exit code. */
  async function quitWith(keys) {
    child.stdin.write(keys);
    const [exitCode] = await once(child, 'close');
    return exitCode;
  }
  return { press, quitWith };
}

module.exports = { NEEDS_TERMINAL, inTerminal };
