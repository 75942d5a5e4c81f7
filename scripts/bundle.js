'use strict';

// Joins the modules behind `runSass` into one file. Loading them one by one takes a fifth of a small
// suite's time. The bundle lies as deep as they do, so their paths from `__dirname` hold.
// Beside it goes the table of CSS properties.

const fs = require('node:fs');
const path = require('node:path');
const { buildSync } = require('esbuild');
const { ROOT } = require('./command.js');
const { propertyTable } = require('./properties.js');

buildSync({
  entryPoints: [path.join(ROOT, 'lib', 'api', 'head-start.js')],
  outfile: path.join(ROOT, 'lib', 'bundled', 'run-sass.js'),
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  // Without comments and indentation the file is parsed sooner. Names stay, and lines stay short, for stack traces.
  minifyWhitespace: true,
  lineLimit: 120,
  external: ['../engines/in-process.js', '../runners/coverage.js', '../update/in-runner.js'],
});

fs.writeFileSync(path.join(ROOT, 'lib', 'bundled', 'properties.json'), JSON.stringify(propertyTable()));
