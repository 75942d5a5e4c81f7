'use strict';

// A probed copy must write the CSS that the real file writes.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { measureSameCss } = require('./support/coverage.js');
const { installed, project } = require('./support/project.js');
const { seeded } = require('./support/random.js');

const LIBRARIES = {
  'foundation-sites': [
    ['scss', '_vendor'],
    `@import 'scss/settings/settings'; @import 'scss/foundation';
      @include foundation-everything($prototype: true); @include foundation-everything($flex: false, $xy-grid: false);`,
    100,
  ],
  'govuk-frontend': [['dist/govuk'], "@use 'dist/govuk';", 150],
  'include-media': [
    ['dist'],
    "@use 'dist/include-media' as *; a { @include media('>phone', '<=tablet', 'retina2x') { b: c; } }",
    1,
  ],
};

for (const [name, [folders, entry, leastFiles]] of Object.entries(LIBRARIES)) {
  for (const engine of ['sasso', 'sass-embedded']) {
    test(`${name} on ${engine}`, () => {
      const folder = project({ 'entry.scss': entry });
      const filter = (file) => !path.extname(file) || file.endsWith('.scss');
      for (const part of folders)
        fs.cpSync(installed(name, part), path.join(folder, part), { recursive: true, filter });
      const { files, css } = measureSameCss(path.join(folder, 'entry.scss'), engine, {
        loadPaths: [path.join(folder, 'scss')],
      });
      assert.ok(
        Object.keys(files).length >= leastFiles && css.length > 100,
        `${Object.keys(files).length} files`,
      );
    });
  }
}

const VALUES = [
  '"};{"',
  "'a\\'}'",
  'url(//a/b;c)',
  'url("d)")',
  '"#{"}" + \';\'}"',
  '#{1 + 1}px',
  '日本語',
  '"🎨;"',
  '"/* //"',
  'f(1, (2))',
];
const SCSS_ONLY = ['a\\;b', '1 /* ;} */ 2', '(1 // ;}\n)', 'url(#{"a"}//b)'];
const SELECTORS = [
  '.größe',
  '[a="{;}"]',
  '.b#{"-c"}',
  '&:hover',
  '@media print, screen and #{"(a: 1)"}',
  '@supports (a: "}")',
];

/** Each node is `[head, how often it runs for each time that its parent's block does, block]`. */
function statements(random, isIndented, depth) {
  const { pick, times, below } = random;
  const value = () => pick(isIndented ? VALUES : [...VALUES, ...SCSS_ONLY]);
  const inner = () => statements(random, isIndented, depth + 1);
  const leaves = [
    () => [[`a: ${value()}`]],
    () => [[`$é: ${value()}`]],
    () => [[`--x: ${isIndented ? '"#{1};"' : pick(["'#{1};'", '{ a; // b }', '{\n      a: b;\n    }'])}`]],
    () => [['font:', 1, [[`size: ${value()}`]]]],
    () => [[pick(['// a { ; "', '/* b } ; */'])]],
  ];
  const blocks = [
    () => [[pick(SELECTORS), 1, inner()]],
    () => [['@each $i in 1, "}", 3', 3, inner()]],
    () => [['@if "{" == ";"', 0, inner()]],
    () => [
      ['@if false', 0, inner()],
      ['@else if true', 1, inner()],
      ...times(0, 1, () => ['@else', 0, inner()]),
    ],
    () => [['@include twice', 2, inner()]],
  ];
  return [['b: c'], ...times(0, 3, () => pick(depth < 3 && below(2) ? blocks : leaves)()).flat()];
}

function print(nodes, isIndented, indent, runs, counts) {
  const lines = nodes.map(([head, factor, block]) => {
    if (!/^(\/|@else)/.test(head)) counts.push(runs);
    if (!block) return indent + head + (isIndented || head.startsWith('/') ? '' : ';');
    const inside = print(block, isIndented, `${indent}  `, runs * factor, counts);
    return isIndented ? `${indent}${head}\n${inside}` : `${indent}${head} {\n${inside}\n${indent}}`;
  });
  return lines.join('\n');
}

for (let seed = 1; seed <= Number(process.env.PROBE_SEEDS ?? 30); seed += 1) {
  test(`generated statements are found and counted: seed ${seed}`, () => {
    const random = seeded(seed);
    const isIndented = seed % 3 === 0;
    const counts = [];
    const body = print(
      random.times(2, 4, () => ['.top', 1, statements(random, isIndented, 0)]),
      isIndented,
      '',
      1,
      counts,
    );
    const start = `@use 'node_modules/base' as * with ($a: ${random.pick(VALUES)})${isIndented ? '' : ';'}`;
    const name = isIndented ? '_it.sass' : '_it.scss';
    const folder = project({
      [name]: `${start}\n${body}\n`.replaceAll('\n', random.pick(['\n', '\r\n'])),
      'node_modules/_base.scss': '$a: 0 !default; @mixin twice { @content; @content; }',
      'entry.scss': "@use 'it';",
    });
    for (const engine of ['sass-embedded', 'sasso'])
      assert.deepEqual(
        Object.values(measureSameCss(path.join(folder, 'entry.scss'), engine).files[name].s),
        counts,
        engine,
      );
  });
}
