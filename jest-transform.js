'use strict';

// Jest's transform for Sass test files. Its code only names the file, so a cached copy holds no result.

const RUN = require.resolve('./lib/runners/jest-test-file.js');

/** @typedef {{ config: { rootDir: string, collectCoverage?: boolean, coverageProvider?: string } }} TransformOptions */

/** @type {(source: string, file: string, options: TransformOptions) => { code: string }} */
function process(_source, _file, { config }) {
  const project = JSON.stringify({
    root: config.rootDir,
    measures: config.collectCoverage,
    provider: config.coverageProvider,
  });
  return { code: `require(${JSON.stringify(RUN)})(require('@jest/globals'), __filename, ${project});` };
}

module.exports = { process };
