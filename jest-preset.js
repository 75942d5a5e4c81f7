'use strict';

// `preset: 'sass-true-rs'`. Jest's own defaults are repeated, since a preset replaces them.

module.exports = {
  testMatch: [
    '**/__tests__/**/*.?([mc])[jt]s?(x)',
    '**/?(*.)+(spec|test).?([mc])[jt]s?(x)',
    '**/*.+(spec|test).s[ac]ss',
  ],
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
    '\\.(spec|test)\\.s[ac]ss$': require.resolve('./jest-transform.js'),
    '\\.[jt]sx?$': 'babel-jest',
  },
  dependencyExtractor: require.resolve('./lib/runners/jest-dependencies.js'),
  filter: require.resolve('./lib/runners/jest-filter.js'),
};
