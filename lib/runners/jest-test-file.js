'use strict';

// What a Sass test file does in Jest. The work is done outside the sandbox, where it is loaded once
// for all files, and where the configuration's `functions` find their own Sass.

const { nodeRequire } = require('../native/node.js');

/**
 * @param {import('../report/register.js').Runner} runner
 * @param {string} file
 * @param {{ root: string, measures?: boolean, provider?: string }} project
 */
module.exports = (runner, file, { root, measures, provider }) => {
  const isIgnored = measures && provider === 'v8';
  if (isIgnored)
    process.stderr.write(
      "Jest's `coverageProvider: 'v8'` takes no coverage of Sass. Use 'babel' for that.\n",
    );
  const coverage = nodeRequire('../runners/test-file.js').runTestFile(runner, file, {
    root,
    measures: measures && !isIgnored,
  });
  if (coverage.length > 0) nodeRequire('../coverage/collect.js').leaveIn(coverage, globalThis);
};
