'use strict';

// Builds the worker as it is on platforms without `fork`, and runs the error and limit tests on it, in
// a copy of the checkout.

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { workerFile } = require('../lib/native/platforms.js');
const { ROOT, TARGET, run } = require('./command.js');
const { BUILT_FILES } = require('./notices.js');

const TESTS = ['suite/errors', 'suite/isolation', 'engines/runaway'];

run('cargo', [
  'build',
  '--release',
  '--locked',
  '--package',
  'sass-true-core',
  '--bins',
  '--features',
  'portable',
]);

const copy = fs.mkdtempSync(path.join(os.tmpdir(), 'strs-portable-'));
process.on('exit', () => fs.rmSync(copy, { recursive: true, force: true }));
for (const name of [...BUILT_FILES, 'package.json', '__test__'])
  fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'), 'junction');
const worker = workerFile(process.platform);
fs.copyFileSync(
  path.join(TARGET, 'release', worker),
  path.join(copy, 'native', `${process.platform}-${process.arch}`, worker),
);

process.env.TEST_WITHOUT_FORK = '1';
run(process.execPath, [
  '--test',
  '--test-reporter=spec',
  ...TESTS.map((name) => path.join(copy, '__test__', `${name}.test.js`)),
]);
