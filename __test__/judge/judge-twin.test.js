'use strict';

// Holds `expect` and `cssEquals` against sass-true, on all that CSS can hold. `JUDGE_SEEDS=20000` runs more.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const sassTrue = require('sass-true');
const { cssEquals, parse } = require('../..');
const { ROOT } = require('../support/project.js');
const { widePair } = require('../support/wide-css.js');

const inCustomProperties = (change) => (css) => css.replace(/(?<=[{;\s]--[\w-]+:)[^;}]*/g, change);
const inPreludes = (change) => (css) => css.replace(/@media[^{;]*/g, change);

/** Each row of migrating.md by which we pass more, with the edit of both sides after which sass-true passes too. */
const REASONS = {
  'Spaces around a slash in a custom property': inCustomProperties((it) => it.replace(/\s*\/\s*/g, '/')),
  'Spaces around a range operator or a ratio in `@media`': inPreludes((it) =>
    it.replace(/\s*([<>=/]+)\s*/g, '$1'),
  ),
  'The spelling of a number before a `;` in `if()`': (css) => css.replace(/;(?=\s*else)/gi, ' ;'),
  'Spaces in the rule after a top-level at-rule with no block': (css) =>
    css.replace(/(@[\w-]+ x);/gi, '$1 {}'),
};

function passes(read, [output, expected]) {
  const blocks = `/* OUTPUT */\n${output}\n/* END_OUTPUT */ /* EXPECTED */\n${expected}\n/* END_EXPECTED */`;
  return read(`/* # Module: m */ /* Test: t */ /* ASSERT: a */ ${blocks} /* END_ASSERT */`)[0].tests[0]
    .assertions[0].passed;
}

test('we pass what sass-true fails only for a reason that migrating.md lists', () => {
  const listed = fs.readFileSync(path.join(ROOT, 'docs', 'migrating.md'), 'utf8');
  for (const reason of Object.keys(REASONS)) assert.ok(listed.includes(`| ${reason} |`), reason);
  const seeds = Array.from({ length: Number(process.env.JUDGE_SEEDS ?? 2500) }, (_, at) => at + 1);
  const pairs = seeds
    .map((seed) => widePair(seed))
    .filter((pair) => pair && pair[0] !== pair[1] && pair.every((it) => /[}/;]$/.test(it)));
  const forgiven = pairs.filter((pair) => passes(parse, pair));
  const excused = (css) => Object.values(REASONS).reduce((text, edit) => edit(text), css);
  const difference = (pair) =>
    pair.map((css, side) => css.split('\n').filter((it) => !pair[1 - side].includes(`${it}\n`)));
  assert.deepEqual(forgiven.filter((pair) => !passes(sassTrue.parse, pair.map(excused))).map(difference), []);
  assert.ok(forgiven.length > pairs.length / 20, `${forgiven.length} of ${pairs.length}`);
});

test('a space in a selector under @supports counts, and so does the case of a name with two dashes', () => {
  for (const pair of [
    ['@supports selector(a :b) { c { d: e } }', '@supports selector(a:b) { c { d: e } }'],
    ['a:--Wide { b: c }', 'a:--wide { b: c }'],
  ])
    assert.deepEqual(
      [passes(sassTrue.parse, pair), passes(parse, pair), cssEquals(...pair).pass],
      [false, false, false],
      pair[0],
    );
});
