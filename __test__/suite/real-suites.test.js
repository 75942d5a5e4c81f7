'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const sassTrue = require('sass-true');
const { project } = require('../support/project.js');
const { SUITES, copySuite } = require('../support/real-suites.js');
const { collect } = require('../support/suite.js');

for (const [name, { tests }] of Object.entries(SUITES)) {
  test(`${name} gives the names and verdicts that sass-true gives`, () => {
    const beside = copySuite(name, project({}, ['sass-true', 'sass-embedded']));
    const alone = copySuite(name, project());
    const verdicts = (files, options, run) =>
      files.flatMap((file) => collect(file, options, {}, run).verdicts);
    const expected = verdicts(beside, {}, sassTrue.runSass);
    assert.equal(expected.length, tests);
    for (const sass of [undefined, 'sasso', 'sass-embedded']) {
      assert.deepEqual(verdicts(alone, { sass }), expected, `${sass}, with sass-true uninstalled`);
      assert.deepEqual(verdicts(beside, { sass }), expected, `${sass}, with sass-true installed`);
    }
  });
}
