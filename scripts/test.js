'use strict';

// Runs the `*.test.js` files in `__test__/`, or in a folder of it. Node 20 takes no globs.

const fs = require('node:fs');
const path = require('node:path');
const { ROOT, run } = require('./command.js');

const folder = path.join(ROOT, '__test__', process.argv[2] ?? '');
const files = fs.readdirSync(folder).filter((name) => name.endsWith('.test.js'));
// Reading these slows the start of every Node, and only the install tests reach a registry.
if (!process.argv[2]) delete process.env.NODE_EXTRA_CA_CERTS;
run(process.execPath, [
  '--test',
  '--test-reporter=spec',
  '--test-concurrency=2',
  ...files.map((name) => path.join(folder, name)),
]);
