'use strict';

// Runs the test files whose paths in `__test__/` have one of the words. Node 20 takes no globs.

const path = require('node:path');
const { ROOT, run } = require('./command.js');
const { testFiles } = require('./test-files.js');

const args = process.argv.slice(2);
const flags = args.filter((it) => it.startsWith('--'));
const files = testFiles(args.filter((it) => !flags.includes(it)));
if (files.length === 0) throw new Error(`No test file has ${args.join(' or ')} in its path.`);
// Reading these slows the start of every Node, and only the install tests reach a registry.
if (!files.some((it) => it.startsWith('install'))) delete process.env.NODE_EXTRA_CA_CERTS;
run(process.execPath, [
  ...['--test', '--test-reporter=spec', '--test-concurrency=2', ...flags],
  ...files.map((name) => path.join(ROOT, '__test__', name)),
]);
