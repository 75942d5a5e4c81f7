'use strict';

// The Jest preset that `preset: 'sass-true-rs'` loads. It lets Jest find and run Sass test files.
// Each list repeats Jest's own defaults, since a preset's value replaces them.

const { SASS_TEST_GLOB, TRANSFORM, patchJestSearch } = require('./lib/runners/jest/search.js');

patchJestSearch();

module.exports = {
  testMatch: ['**/__tests__/**/*.?([mc])[jt]s?(x)', '**/?(*.)+(spec|test).?([mc])[jt]s?(x)', SASS_TEST_GLOB],
  moduleFileExtensions: [
    'js',
    'mjs',
    'cjs',
    'jsx',
    'ts',
    'mts',
    'cts',
    'tsx',
    'json',
    'node',
    'scss',
    'sass',
    'css',
  ],
  transform: {
    '\\.(spec|test)\\.s[ac]ss$': TRANSFORM,
    // Our configuration's `include` can make a test file of any stylesheet, whatever its name.
    '\\.(s[ac]|c)ss$': [TRANSFORM, { onlyAsTestFile: true }],
    '\\.[jt]sx?$': 'babel-jest',
  },
  // `collectCoverageFrom` must not hand stylesheets to Babel. Our own `coverage.include` chooses those.
  coveragePathIgnorePatterns: ['/node_modules/', '\\.(s[ac]|c)ss$'],
  dependencyExtractor: require.resolve('./lib/runners/jest/dependencies.js'),
};
