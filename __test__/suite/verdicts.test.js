'use strict';

// The expected verdicts in the fixture are model-labelled. `sassTrue` is what sass-true 10.1.0 reports.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const samples = require('../fixtures/verdicts.json');
const { installed } = require('../support/project.js');
const { ALL_ENGINES, runString, withObjects } = require('../support/suite.js');

for (const [title, engine] of withObjects(ALL_ENGINES)) {
  describe(title, () => {
    for (const { kind, name, scss, expected } of samples) {
      test(`${kind}: ${name}`, () =>
        assert.deepEqual(runString(scss, engine).verdicts.sort(), expected.toSorted()));
    }
  });
}

for (const engine of ['sasso', 'sass']) {
  describe(`True's library on ${engine}`, () => {
    const compilesWithTrue = ({ kind, name }) =>
      ['same', 'lost-tests', 'contains'].includes(kind) && !name.includes('beside');
    for (const { name, scss, expected } of samples.filter(compilesWithTrue)) {
      test(name, () => {
        const { verdicts } = runString(scss.replace("'true'", "'_true.scss' "), engine, {
          importer: {
            findFileUrl: (url) =>
              new URL(require('node:url').pathToFileURL(installed('sass-true', 'sass', url))),
          },
        });
        assert.deepEqual(verdicts.sort(), expected.toSorted());
      });
    }
  });
}
