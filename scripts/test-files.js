'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./command.js');

/** They need a registry or a browser, so they run only when their folder is named. */
const ON_REQUEST = ['install', 'browser'];

/**
 * The test files that have one of `words` in their paths, from `__test__/`. With no word, all.
 * @param {string[]} words
 */
function testFiles(words) {
  const top = path.join(ROOT, '__test__');
  const isNamed = (/** @type {string} */ area) => words.some((it) => it.split('/')[0] === area);
  return fs
    .readdirSync(top)
    .filter((area) => area !== 'fixtures' && (isNamed(area) || !ON_REQUEST.includes(area)))
    .flatMap((area) => fs.readdirSync(path.join(top, area)).map((name) => `${area}/${name}`))
    .filter(
      (file) => file.endsWith('.test.js') && (words.length === 0 || words.some((it) => file.includes(it))),
    );
}

module.exports = { testFiles };
