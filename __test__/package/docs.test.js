'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { PAGES, blocksOf, runExamples, textOf } = require('../support/docs.js');
const { NEEDS_GIT, ROOT } = require('../support/project.js');

/** It fetches Sass, so `install/versions.test.js` runs it. */
const NEEDS_REGISTRY = 'docs/versions.md';

const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

for (const page of PAGES) {
  if (blocksOf(page).length > 0 && page !== NEEDS_REGISTRY)
    test(`the examples in ${page} run`, textOf(page).includes('$ git ') ? NEEDS_GIT : {}, () =>
      runExamples(page),
    );

  test(`the links in ${page} lead somewhere`, () => {
    const broken = [...textOf(page).matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? path.join(path.dirname(page), file) : page;
      return !fs.existsSync(path.join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    assert.deepEqual(
      broken.map(([link]) => link),
      [],
    );
  });
}
