'use strict';

// Brings a checkout up to date: the packages, then the binaries and the bundle.

const fs = require('node:fs');
const path = require('node:path');
const { dependencies, devDependencies } = require('../package.json');
const { ROOT, run } = require('./command.js');

/** @param {[string, string]} dependency */
function isInstalled([name, wanted]) {
  const manifest = path.join(ROOT, 'node_modules', name, 'package.json');
  return (
    fs.existsSync(manifest) &&
    wanted.split('@').at(-1) === JSON.parse(fs.readFileSync(manifest, 'utf8')).version
  );
}

if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled))
  run('npm', ['ci', '--ignore-scripts', '--include=dev']);
for (const script of ['build.js', 'bundle.js']) run(process.execPath, [path.join(__dirname, script)]);
