'use strict';

// In a file of their own, so that a runner's set-up need not load the addon before a Sass file turns up.

const SASS_FILE = /\.s[ac]ss$/;
const SASS_TEST_FILE = /\.(test|spec)\.s[ac]ss$/;

module.exports = { SASS_FILE, SASS_TEST_FILE };
