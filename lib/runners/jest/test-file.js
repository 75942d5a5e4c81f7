'use strict';

// What a Sass test file does in Jest. The work is done outside the sandbox, where it is loaded once
// for all files, nothing is mocked, and the configuration's `functions` find their own Sass.

const { Project } = require('../../project/project.js');
const { registerTestFile } = require('../test-file.js');
const { settingsOf } = require('./runtime.js');

/**
 * @param {any} globals `@jest/globals`
 * @param {string} file
 * @param {{ sandbox: object, onlyAsTestFile?: boolean }} context
 */
module.exports = (globals, file, { sandbox, onlyAsTestFile }) => {
  const { measures, rootDir, places } = settingsOf(globals.jest);
  const project = Project.around(rootDir);
  const isImported = globals.expect.getState().testPath !== file;
  if (isImported && (onlyAsTestFile || project.roles([file])[0] === 'leftOut'))
    throw new Error(
      `JavaScript cannot load the stylesheet ${file}. Give it a \`moduleNameMapper\` or a transform.`,
    );
  /** @type {import('../../report/register.js').Runner} */
  const runner = { describe: globals.describe, it: globals.it, places: places ? 'inEntry' : undefined };
  const coverage = registerTestFile(runner, file, { project, measures });
  if (measures) require('../../coverage/collect.js').leaveIn(coverage, sandbox);
};
