'use strict';

// A probed copy must write the CSS that the real file writes.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { measure, measureSameCss } = require('../support/coverage.js');
const { installed, project } = require('../support/project.js');
const { seeded } = require('../support/random.js');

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
function statements(random, isIndented, depth, breaksLines) {
  const { pick, times, below } = random;
  const value = () => pick(isIndented ? VALUES : [...VALUES, ...SCSS_ONLY]);
  const inner = () => statements(random, isIndented, depth + 1, breaksLines);
  // In the indented syntax a line may end wherever its statement cannot.
  const gap = () =>
    breaksLines ? pick([' ', '\n', `\n${' '.repeat(below(12))}`, ' // in to\n ', ' /* if */\n']) : ' ';
  const broken = (head) => head.replaceAll('~', gap);
  const leaves = [
    () => [[`a: ${value()}`]],
    () => [[`$é: ${value()}`]],
    () => [[`--x: ${isIndented ? '"#{1};"' : pick(["'#{1};'", '{ a; // b }', '{\n      a: b;\n    }'])}`]],
    () => [[broken(pick(['a: b !~important', '$a~:~1 +~2', 'a: 1 *~2', '@debug~not~1']))]],
    () => [['font:', 1, [[`size: ${value()}`]]]],
    () => [[pick(['// a { ; "', '/* b } ; */'])]],
  ];
  const blocks = [
    () => [[pick(SELECTORS), 1, inner()]],
    () => [[broken('@each~$i~,~$in~in~1, "}", 3'), 3, inner()]],
    () => [[broken('@for~$to~from~1~through~2'), 2, inner()]],
    () => [[broken('@while~2 <~1'), 0, inner()]],
    () => [[broken('@if~"{" ==~";"'), 0, inner()]],
    () => [
      ['@if false', 0, inner()],
      [broken('@else if~true'), 1, inner()],
      ...times(0, 1, () => ['@else', 0, inner()]),
    ],
    () => [[broken('@include~twice'), 2, inner()]],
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
    // sasso does not take all of those line breaks.
    const breaksLines = seed % 6 === 0 || seed % 9 === 0;
    const counts = [];
    const body = print(
      random.times(2, 4, () => ['.top', 1, statements(random, isIndented, 0, breaksLines)]),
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
    for (const engine of ['sass-embedded', breaksLines ? 'sass-embedded-2' : 'sasso'])
      assert.deepEqual(
        Object.values(measureSameCss(path.join(folder, 'entry.scss'), engine).files[name].s),
        counts,
        engine,
      );
  });
}

const ON_DART = {
  'heads of definitions over several lines': [
    '_it.sass',
    '@mixin\n  a($b)\n  @content(1)\n@function\nc\n  ($d)\n  @return\n  1\n=\ne\n  f: g\nh\n  @include\n    a(c(1)) using\n      ($i)\n    +e\n',
    [1, 1, 1, 1, 1, 1],
  ],
  'a banner before a module and a CSS import': [
    '_it.scss',
    '/*! a */\n@use "sass:math";\n@import url(b.css);\n/* c */ @import url(d.css);\ne { f: g }',
    [1, 1, 1, 1],
  ],
  "CSS's own function": [
    '_it.scss',
    '@function --a(--b) { result: var(--b) + { c }; }\n@function d() { @return 1; }',
    [1, 0],
  ],
};

for (const engine of ['sass-embedded', 'sass-embedded-2']) {
  for (const [title, [name, text, counts]] of Object.entries(ON_DART)) {
    test(`${title}, on ${engine}`, () => {
      for (const rule of ['@use', '@import']) {
        const folder = project({ [name]: text, 'entry.scss': `@use 'true'; ${rule} 'it';` });
        const { files, problems } = measure(path.join(folder, 'entry.scss'), engine);
        assert.deepEqual([problems, Object.values(files[name].s)], ['', counts]);
      }
    });
  }
}

test('Sass 2 prints a probed module as it prints the real one', () => {
  const entry = "@use 'sass:meta'; a { b: meta.inspect(meta.load('theme')); }";
  const folder = project({ '_theme.scss': '$a: 1;', 'entry.scss': entry });
  assert.match(
    measureSameCss(path.join(folder, 'entry.scss'), 'sass-embedded-2').css,
    /get-module\("theme"\)/,
  );
});
