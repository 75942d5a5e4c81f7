'use strict';

// Runs each sample of `fixtures/updates.json`, in a project that has Dart Sass and in one that has not.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const samples = require('../fixtures/updates.json');
const { inProject } = require('../support/updating.js');

const PACKAGES = { 'with Dart Sass': ['sass-embedded'], 'without Dart Sass': [] };

for (const { name, files, args = [], exit, keeps = [], lacks = [] } of samples) {
  for (const [engine, packages] of Object.entries(PACKAGES)) {
    test(`${name}, ${engine}`, () => {
      const { run, read } = inProject(files, packages);
      const { status, output } = run('--update', ...args);
      const texts = Object.keys(files).map(read).join('\n');
      assert.equal(status, exit, output);
      for (const kept of keeps) assert.ok(texts.includes(kept), `${kept} is gone from:\n${texts}`);
      for (const unwanted of lacks) assert.ok(!texts.includes(unwanted), `${unwanted} is in:\n${texts}`);
    });
  }
}
