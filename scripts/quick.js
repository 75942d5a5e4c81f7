'use strict';

// Builds without optimising our own code, and runs the test files whose paths have one of the words.
// Usage: npm run quick -- [word…] [node's flags, such as --test-name-pattern=…]

const path = require('node:path');
const { copyBinaries } = require('./binaries.js');
const { ROOT, TARGET, run } = require('./command.js');

run('cargo', ['build', '--profile', 'quick', '--locked']);
copyBinaries({ os: process.platform, cpu: process.arch }, path.join(TARGET, 'quick'), ROOT);
require('./bundle.js');
if (process.argv.length > 2) require('./test.js');
