'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { runUnderSassTrue, sassFilesIn } = require('../support/first-tests.js');
const { installed } = require('../support/project.js');
const { inProject } = require('../support/updating.js');

const LIBRARIES = [
  { name: 'bulma', parts: ['bulma.scss', 'sass'], entry: 'bulma.scss', fewestTests: 45 },
  { name: 'bootstrap-5.3.8', parts: ['scss'], entry: 'scss/bootstrap.scss', fewestTests: 55 },
];

for (const { name, parts, entry, fewestTests } of LIBRARIES) {
  test(`${name} gets at least ${fewestTests} tests, which sass-true passes too`, () => {
    const { folder, run } = inProject({}, ['sass-embedded']);
    for (const part of parts) fs.cpSync(installed(name, part), path.join(folder, part), { recursive: true });
    const sources = sassFilesIn(folder);

    const { status, output } = run('--init', entry);
    assert.equal(status, 0, output);
    const testCount = Number(/Wrote (\d+) passing tests/.exec(output)[1]);
    assert.ok(testCount >= fewestTests, output);
    assert.deepEqual(runUnderSassTrue(folder), { passed: testCount, failed: [] });

    for (const [file, text] of Object.entries(sassFilesIn(folder))) {
      if (file in sources) assert.equal(text, sources[file]);
      else assert.ok(text.split('\n').length <= 1500, file);
    }
  });
}
