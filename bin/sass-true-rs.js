#!/usr/bin/env node
'use strict';

// A reader such as `head` may close the pipe early.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (/** @type {NodeJS.ErrnoException} */ error) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

require('../lib/cli/main.js')
  .main(process.argv.slice(2))
  .then((exitCode) => (process.exitCode = exitCode));
