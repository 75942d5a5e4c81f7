'use strict';

// Whole projects, with no engine named. The expected verdicts in the fixture are model-labelled.

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const samples = require('../fixtures/projects.json');
const { ABOUT_LINKS, project } = require('../support/project.js');
const { collect } = require('../support/suite.js');

const EMBEDDED = { '1.77.8': 'sass-embedded=sass-embedded-1.77', '1.109.0': 'sass-embedded' };

for (const { kind, name, dart, files, entry = 'a.test.scss', expected } of samples) {
  // Only a link makes the checkout, which runs these, the project's own copy of the library.
  describe(`${kind}: ${name}`, name.includes('from the library folder') ? ABOUT_LINKS : {}, () => {
    for (const packages of dart ? [[EMBEDDED[dart]]] : [[], ['sass'], ['sass-embedded']]) {
      test(packages[0] ?? 'no Dart Sass', () => {
        const folder = project(files, packages);
        process.chdir(folder);
        try {
          assert.deepEqual(collect(entry).verdicts.sort(), expected.toSorted());
        } finally {
          process.chdir(path.dirname(folder));
        }
      });
    }
  });
}
