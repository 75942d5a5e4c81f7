'use strict';

// What a reviewer reads in a `--diff`: causes, order, renames, leftovers, and what was never compiled.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { compareCss } = require('../support/cascade.js');
const { committed, git } = require('../support/git.js');
const { COMMAND, NEEDS_GIT, installed, node, project, writeFiles } = require('../support/project.js');

const diff = (folder, ...args) => node([COMMAND, '--diff', ...args], folder);
const entriesIn = (folder, ...args) =>
  JSON.parse(diff(folder, '--reporter=json', ...args).stdout).stylesheets[0].entries;
const titles = (entries) => entries.map(({ title }) => title);
const titlesOf = (before, after) => titles(compareCss(before, after).entries);

function edited(files, edits, packages) {
  const folder = committed(project(files, packages));
  writeFiles(folder, edits);
  return folder;
}

describe('Bootstrap', NEEDS_GIT, () => {
  const folder = project({}, ['sass-embedded']);
  fs.cpSync(installed('bootstrap', 'scss'), path.join(folder, 'scss'), { recursive: true });
  const files = fs
    .readdirSync(path.join(folder, 'scss'), { recursive: true })
    .filter((it) => it.endsWith('.scss'));
  const replace = (from, to, chosen = files) => {
    for (const file of chosen.map((it) => path.join(folder, 'scss', it)))
      fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(from, to));
  };
  committed(folder);
  for (const [from, to, title] of [
    [
      /^\$spacer: 1rem/m,
      '$spacer: 1.25rem',
      /^`\$spacer` from `1rem` to `1.25rem` \(`scss\/_variables.scss:\d+`\): \d+ places$/,
    ],
    [/^\$primary: +\$blue/m, '$primary: $purple', /^`\$primary` from `\$blue` to `\$purple` .*: \d+ places$/],
    [/^\$variable-prefix: +bs-/m, '$variable-prefix: ds-', /^`\$variable-prefix` from `bs-` to `ds-`/],
    [/--#\{\$prefix\}/g, '--ds-', /^`--bs-…` to `--ds-…`, for \d+ of \d+ such names, in \d+ places$/],
    [/margin-left/g, 'margin-inline-start', /^`margin-left` to `margin-inline-start` in \d+ places$/],
  ]) {
    test(`${to} is one entry, and a loss stands before it`, () => {
      git(folder, ['checkout', '.']);
      replace(from, to);
      const [only, ...more] = titles(entriesIn(folder, 'scss/bootstrap.scss', '--engine=sass-embedded'));
      assert.deepEqual([title.test(only), more], [true, []], only);
      replace('  word-wrap: break-word;\n', '', ['_card.scss']);
      assert.deepEqual(titles(entriesIn(folder, 'scss/bootstrap.scss', '--engine=sasso')), [
        'Removed `word-wrap: break-word` in 1 place',
        only,
      ]);
    });
  }
});

describe('a cause in Sass', NEEDS_GIT, () => {
  const sheet = (a, b, more = '') => ({
    'a.scss': `$a: ${a};\n$b: ${b};\nx { top: $a; left: $b; right: $a + $b; @if $a > 1 { bottom: 0; } }\n${more}`,
  });
  const compiles = (folder) =>
    node([COMMAND, '--diff', 'a.scss'], folder, { SASS_TRUE_RS_TRACE: '1' }).stderr.trim().split('\n').length;

  test('is named only where undoing the edit undoes the change', () => {
    const folder = edited(sheet(1, 5), sheet(2, 7));
    assert.deepEqual(titles(entriesIn(folder, 'a.scss')).sort(), [
      '`$a` from `1` to `2` (`a.scss:1`): 1 place',
      '`$a` from `1` to `2` (`a.scss:1`): adds 1 declaration',
      '`$b` from `5` to `7` (`a.scss:2`): 1 place',
      '`6` to `9` in 1 place',
    ]);
    assert.deepEqual(entriesIn(folder, 'a.scss')[1].cause, {
      file: 'a.scss',
      line: 1,
      variable: '$a',
      before: '1',
      after: '2',
    });
  });

  test('is not blamed for chance, another engine or another configuration', () => {
    const text = (unused) => ({
      'a.scss': `@use 'sass:string';\n$unused: ${unused};\nx { a: string.unique-id(); }`,
    });
    assert.doesNotMatch(diff(edited(text(1), text(2)), 'a.scss').stdout, /unused/);
    const divides = (unused) => ({ 'a.scss': `$unused: ${unused};\nx { a: (4/2); }` });
    const folder = edited(divides(1), divides(2), ['sass-embedded-2']);
    assert.deepEqual(titles(entriesIn(folder, 'a.scss', '--since=HEAD', '--engine=sasso,sass-embedded-2')), [
      '`4 /` added in 1 place',
    ]);
    const prelude = (value, unused) => ({
      'a.scss': `$unused: ${unused};\nx { a: $c; }`,
      'sass-true.config.js': `module.exports = { diff: { additionalData: '$c: ${value};' } };`,
    });
    assert.deepEqual(
      titles(entriesIn(project(prelude(2, 2)), 'a.scss', '--against', project(prelude(1, 1)))),
      ['`1` to `2` in 1 place'],
    );
    assert.match(
      titles(entriesIn(project(sheet(1, 6)), 'a.scss', '--against', project(sheet(1, 5))))[0],
      /^`\$b` from/,
    );
  });

  test('costs compiles only where the CSS differs', () => {
    assert.deepEqual(
      [sheet('1.0', '5.0'), sheet(2, 5), sheet(2, 7)].map((it) => compiles(edited(sheet(1, 5), it))),
      [2, 2, 4],
    );
  });
});

test('a cut hides no removal while it shows a change', NEEDS_GIT, () => {
  const rules = (count, write) => Array.from({ length: count }, (_, at) => write(at)).join('\n');
  const text = (step, lost) => ({
    'a.scss': rules(
      400,
      (at) => `.a${at} { top: ${2 * at + step}px; ${at < 30 ? lost : ''} --${'long'.repeat(20)}: 0 }`,
    ),
  });
  const folder = edited(text(0, 'left: 0;'), text(1, ''));
  for (const reporter of ['pretty', 'markdown', 'github'])
    assert.match(diff(folder, 'a.scss', `--reporter=${reporter}`).stdout, /Removed `left(:|%3A) 0`/);
});

test('renames pair up, and their titles claim no more than is so', () => {
  const cases = [
    [
      'a { --a-x: 1; --a-y: var(--a-x); --a-z: 1 }',
      'a { --b-x: 1; --b-y: var(--b-x) }',
      ['Removed `--a-z: 1` in 1 place', '`--a-…` to `--b-…` in 2 places'],
    ],
    [
      'a { --gap: calc(var(--gap) * 2) }',
      'a { --space: calc(var(--space) * 2) }',
      ['`--gap` to `--space` in 1 place'],
    ],
    [
      '@keyframes a { to { top: 0 } } p { animation: a 1s }',
      '@keyframes b { to { top: 0 } } p { animation: b 1s }',
      ['`a` to `b` in 2 places'],
    ],
    [
      'a { margin-right: 0; margin-left: 0 } b { margin-left: 1px }',
      'a { margin-inline-start: 0 } b { margin-inline-start: 1px }',
      ['Removed `margin-right: 0` in 1 place', '`margin-left` to `margin-inline-start` in 2 places'],
    ],
    [
      'a { top: 0; color: red }',
      'a { left: 0; color: red }',
      ['Removed `top: 0` in 1 place', 'Added `left: 0` in 1 place'],
    ],
    [
      '.btn-a { top: 0 } .btn-b { top: 1px }',
      '.key-a { top: 0 } .key-b { top: 1px }',
      ['`.btn-…` to `.key-…` in 2 places'],
    ],
    [
      '.btn-a { top: 0 } .btn-b { top: 1px } .btn-c { top: 2px }',
      '.key-a { top: 0 } .key-b { top: 1px } .btn-c { top: 2px }',
      ['`.btn-a` to `.key-a`, `.btn-b` to `.key-b` in 2 places'],
    ],
    [
      'a { --c: 13, 110, 253; b: rgba(13, 110, 253, var(--o)) }',
      'a { --c: 10, 110, 202; b: rgba(10, 110, 202, var(--o)) }',
      ['`13, 110, 253` to `10, 110, 202` in 2 places'],
    ],
    [
      'a { color: red }',
      'a { color: rgb(20%, 40%, 100%) }',
      ['`red` to `rgb(20%, 40%, 100%) /* #3366ff */` in 1 place'],
    ],
    ['a { margin: 0 1px 0 }', 'a { margin: 0 2px 0 }', ['`1px` to `2px` in 1 place']],
  ];
  for (const [before, after, expected] of cases) assert.deepEqual(titlesOf(before, after), expected);
  const five = (last) =>
    `${['a', 'b', 'c', 'd'].map((it, at) => `.${last}-${it} { top: ${at}px }`).join('')} .x-e { left: 0 }`;
  assert.deepEqual(titlesOf(five('x'), five('y')), ['`.x-…` to `.y-…`, for 4 of 5 such names, in 4 places']);
});

test('what still refers to a name that is gone is named', () => {
  const leftovers = (before, after) =>
    compareCss(before, after)
      .entries.flatMap((it) => it.leftovers ?? [])
      .map(({ name, property }) => `${name} ${property}`);
  const cases = [
    [
      'a { --old: 1 }',
      'a { --new: 1 }',
      'b { top: var(--old); left: var(--older) } @container style(--old: 1) { c { right: 0 } }',
      ['--old top', '--old right'],
    ],
    ['a { --old: 1; top: 0 }', 'a { top: 0 }', 'b { --old: 2; left: var(--old) }', []],
    ['@keyframes spin { to { top: 0 } }', '', 'b { animation: 1s spin; content: spin }', ['spin animation']],
    [
      'a { container: card / size }',
      'a { container: tile / size }',
      '@container card (width > 0) { b { top: 0 } }',
      ['card top'],
    ],
    ['@layer base { a { top: 0 } }', '@layer core { a { top: 0 } }', '@layer base, theme;', ['base @layer']],
  ];
  for (const [before, after, rest, expected] of cases)
    assert.deepEqual(leftovers(`${before} ${rest}`, `${after} ${rest}`), expected);
});

test('a rule that enters or leaves a layer names a rival', () => {
  const rivals = (before, after) =>
    compareCss(before, after)
      .entries.flatMap((it) => it.places)
      .flatMap(({ rival }) => (rival ? `${rival.relation} ${rival.selector}` : []));
  const [out, inside] = [(own) => `@layer l; .a { ${own} }`, (own) => `@layer l { .a { ${own} } }`];
  const others =
    'p { margin: 1px } p::after { margin-top: 2px } #b { margin-top: 3px } i { top: 1px !important }';
  assert.deepEqual(rivals(out('margin-top: 0') + others, inside('margin-top: 0') + others), [
    'now loses to p',
  ]);
  assert.deepEqual(rivals(inside('margin-top: 0') + others, out('margin-top: 0') + others), ['now beats p']);
  assert.deepEqual(
    rivals(
      `${out('top: 0 !important')} #i { top: 1px !important }`,
      `${inside('top: 0 !important')} #i { top: 1px !important }`,
    ),
    ['now beats #i'],
  );
  assert.deepEqual(rivals(out('color: red') + others, inside('color: red') + others), []);
});

test('a move to Sass 2 shows what never ran, and the deprecations', () => {
  const text =
    '$shadow: false;\na {\n  color: lighten(red, 0%);\n  @if $shadow {\n    border-color: darken(red, 10%);\n  }\n}\n';
  const folder = project(
    {
      'a.scss': text,
      'sass-true.config.js': 'module.exports = { coverage: { thresholds: { lines: 100 } } };',
    },
    ['sass-embedded', 'sass'],
  );
  const { status, stdout, stderr } = diff(folder, 'a.scss', '--coverage', '--engine=sass-embedded,sass');
  assert.match(stdout, /✓ a.scss: the same[^]*a.scss .*\| 5 /);
  assert.match(
    stderr,
    /Deprecation warnings.*\n[^]*\[sass-embedded, sass\] color-functions: 1 place, first at a.scss:3/,
  );
  assert.equal(status, 0);
});

test('a run with no CSS fails', NEEDS_GIT, () => {
  const library = (value) => ({
    '_index.scss': `/* A library. */ @mixin a { b: ${value}; }`,
    'main.scss': 'a { b: c }',
  });
  const folder = edited(library(1), library(2));
  for (const flags of [[], ['--allow-changes']]) {
    const { status, stdout } = diff(folder, '_index.scss', ...flags);
    assert.deepEqual(
      [status, /No stylesheet writes any CSS/.test(stdout), /the same/.test(stdout)],
      [1, true, false],
    );
  }
  assert.equal(diff(folder, '_index.scss', 'main.scss').status, 0);
});

test('--allow-changes fails only for a new side that is broken', NEEDS_GIT, () => {
  const [good, other, broken] = ['a { b: c }', 'a { b: d }', 'a { b: $no }'].map((it) => ({ 'a.scss': it }));
  const exit = (before, after, ...args) =>
    diff(edited(before, after), 'a.scss', '--allow-changes', ...args).status;
  assert.deepEqual(
    [
      exit(good, other),
      exit(broken, good),
      exit(good, broken),
      exit(broken, broken),
      exit(good, other, 'none.scss'),
    ],
    [0, 0, 1, 1, 1],
  );
  const reads = { ...good, 'sass-true.config.js': "module.exports = { sass: 'grass' };" };
  assert.equal(exit(reads, { 'sass-true.config.js': "module.exports = { sass: 'sasso' };" }), 0);
  const { stdout } = diff(
    edited(good, other),
    'a.scss',
    '--allow-changes',
    '--reporter=markdown',
    '--reporter=github',
  );
  assert.match(stdout, /^## The CSS has changed[^]*\n::warning /);
});

test('one comment holds all four reports, however long each is', NEEDS_GIT, () => {
  const many = (write) => Array.from({ length: 150 }, (_, at) => write(at)).join('\n');
  const name = 'n'.repeat(60);
  const library = Object.fromEntries(
    Array.from({ length: 150 }, (_, at) => [
      `lib/_${name}${at}.scss`,
      `@function f${at}($n) { @return $n + 1; }`,
    ]),
  );
  const suite = (check) =>
    `@use 'true' as *;\n${many((at) => `@use 'lib/${name}${at}' as *;`)}\n${many((at) => `@include it('<b>@team \`\`\`${at}') { @include ${check}(f${at}(1)); }`)}`;
  const css = (step) => ({ 'main.scss': many((at) => `.${name}${at} { --${name}: ${name}${at}${step}; }`) });
  const folder = edited(
    {
      ...library,
      ...css(0),
      'red.test.scss': suite('assert-false'),
      'green.test.scss': suite('assert-true'),
    },
    css(1),
  );
  const reports = [
    ['red.test.scss', '--coverage'],
    ['green.test.scss', '--mutate'],
    ['--diff', 'main.scss'],
  ].map((args) => node([COMMAND, '--reporter=markdown', ...args], folder).stdout);
  assert.deepEqual(reports.join('').match(/^## .*/gm), [
    '## Sass tests: ✗ 150 failed, 0 passed',
    '## Coverage',
    '## Mutation tests: 50.00%',
    '## The CSS has changed',
  ]);
  assert.ok(reports.join('').length < 65_536 && reports.every((it) => it.includes('Left out for length')));
  assert.match(reports[0], /^- ✗ ` red.test.scss > \(top level\) > <b>@team ```0 `$/m);
});
