'use strict';

// The command says each thing once, and gives advice only where it can help.

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { COMMAND, cleanEnv, node, project } = require('../support/project.js');

const occurrences = (text, part) => text.split(part).length - 1;
const MODULES = "@use 'sass:color'; @use 'sass:list'; @use 'sass:map'; @use 'sass:math'; @use 'sass:meta';";
const suite = (body) => `${MODULES} @use 'true' as *;\n${body}`;
const command = (files, args = [], packages = []) =>
  node([COMMAND, ...args], project(files, packages)).stdout;

test('the engine and the advice on it are printed once, and stay in each message of the JSON', () => {
  const files = {
    'a.test.scss': suite(`@include it(a) { @include assert-equal(1, 2); }
      @include it(b) { $_: math.min(3, 1px * 1px); }
      @include it(c) { $_: math.max(3, 1px * 1px); }`),
    'b.test.scss': suite('$_: $missing;'),
  };
  for (const reporter of ['pretty', 'markdown']) {
    const report = command(files, [`--reporter=${reporter}`]);
    assert.deepEqual(
      [occurrences(report, 'Engine: '), occurrences(report, 'sasso may refuse')],
      [1, 1],
      report,
    );
  }
  assert.equal(occurrences(command(files, ['--reporter=json']), 'Engine: '), 4);
});

test('the engine is named again where it changes from one package to the next', () => {
  const failing = suite('@include it(a) { @include assert-equal(1, 2); } @include it(b) { @error no; }');
  const files = {};
  for (const [folder, engine] of Object.entries({ a: 'sasso', b: 'grass', c: 'sasso' })) {
    files[`${folder}/a.test.scss`] = failing;
    files[`${folder}/sass-true.config.js`] = `module.exports = { sass: '${engine}' };`;
  }
  assert.deepEqual(command(files).match(/(?<=Engine: )\w+/g), ['sasso', 'grass', 'sasso']);
});

test('one error is shown once, though the engines word it differently', () => {
  const files = { 'a.test.scss': suite('$_: map.get(1, 2);') };
  const report = command(files, ['--engine=sass-embedded,sasso'], ['sass-embedded']);
  assert.equal(occurrences(report, '$_: map.get'), 1, report);
  assert.match(
    report,
    /is not a map\.\n[^]*is not a map for `map-get`\.\n +at a.test.scss:2:5, which is shown above/,
  );
});

test('one error is shown once, though the engines agree on only some of the tests that it fails', () => {
  const files = {
    'a.test.scss': suite(`@function broken() { @return $missing; }
      @include it(both) { $_: broken(); }
      @include it(one) { @if 0.1 + 0.2 > 0.3 { $_: broken(); } }`),
  };
  const report = command(files, ['--engine=sass-embedded,sasso'], ['sass-embedded']);
  assert.equal(occurrences(report, 'Undefined variable'), 1, report);
  assert.match(report, /sasso: fail\n\n +The same error as above, at a.test.scss:2:30\n/);
});

test('an error that has no position is printed once for all its files', () => {
  const broken = suite("@use 'lib';");
  const report = command({ '_lib.scss': '$a: (b: 1, b: 2);', 'a.test.scss': broken, 'b.test.scss': broken });
  assert.deepEqual(
    [occurrences(report, 'Duplicate key'), occurrences(report, 'does not compile')],
    [1, 2],
    report,
  );
});

test('--diff prints one error once for all its stylesheets and sides, and two errors apart', () => {
  const files = { '_lib.scss': '$a: $missing;', 'a.scss': "@use 'lib';", 'b.scss': "\n@use 'lib';" };
  const counts = (old, ...args) => {
    const report = command(files, ['--diff', '.', '--against', project(old), ...args]);
    return [
      occurrences(report, 'Undefined variable'),
      /a\.scss`? does not[^]*b\.scss`? does not/.test(report),
    ];
  };
  assert.deepEqual(
    [counts(files), counts(files, '--reporter=markdown'), counts({ ...files, '_lib.scss': '$a: $another;' })],
    [
      [1, true],
      [1, true],
      [2, true],
    ],
  );
});

test('--update is suggested only where all engines want the same expectation', () => {
  const suggests = (assertion) => {
    const files = { 'a.test.scss': suite(`@include it(a) { @include assert-equal(${assertion}); }`) };
    return command(files, ['--engine=sass-embedded,sasso'], ['sass-embedded']).includes('--update');
  };
  assert.deepEqual(['1, 2', '0.1 + 0.2 > 0.3, false', '0.1 + 0.2 > 0.3, null'].map(suggests), [
    true,
    false,
    false,
  ]);
});

test('sasso is suspected of each error that Dart Sass does not raise, and of no everyday mistake', () => {
  const helpers = {
    '_needs.scss': '@function f($a) { @error "No #{$a}."; } @mixin math { a { b: math.abs(1); } }',
    '_forwards.scss': "@forward 'private';",
    '_private.scss': '$-a: 1; @mixin m { a { b: $-a; } }',
    '_base.scss': '$x: 1;',
    '_again.scss': "@forward 'base';",
  };
  const sources = [
    '$_: $missing;',
    '@include missing;',
    '$_: math.missing();',
    '$_: missing.f();',
    "@use 'missing';",
    '@error stop;',
    "@use 'needs'; $_: needs.f(1);",
    "@use 'needs'; $_: needs.f();",
    "@use 'needs'; $_: needs.f(1, 2);",
    "@use 'needs'; @include needs.math;",
    '$_: 1px + 1s;',
    '$_: red * 2;',
    '$_: map.get(1, 2);',
    '$_: list.nth(a b, 3);',
    'a { b: }',
    'a { b: c',
    '/* a',
    '@include it(raises) { $_: $missing; }',
    '$_: color.complement(red, null);',
    '$l: 1.5, 2, 3; $_: rgba($l, var(--x));',
    '$_: if(\nsass(2 > 1): 1;\nelse: 2,\n);',
    '$_: math.min(3, 1px * 1px);',
    '$_: calc(math.abs(-(1px)) + var(--a));',
    "@use 'base' as *; @use 'again' as *; $_: $x;",
    "@import 'forwards'; @include m;",
  ];
  const files = sources.map((source, index) => [`${index}.test.scss`, suite(`${source}\n@include it(a) {}`)]);
  const folder = { ...helpers, ...Object.fromEntries(files) };
  const errorsOn = (packages) => {
    const report = JSON.parse(command(folder, ['--reporter=json'], packages));
    const resultOf = ([name]) => report.files.find(({ file }) => file === name);
    return files.map(resultOf).map(({ error, tests }) => error ?? tests[0].message);
  };
  const [onSasso, onDart] = [errorsOn([]), errorsOn(['sass-embedded'])];
  assert.deepEqual(
    sources.filter((_source, index) => !onSasso[index]),
    [],
  );
  assert.deepEqual(
    sources.filter((_source, index) => onSasso[index].includes('sasso may refuse')),
    sources.filter((_source, index) => !onDart[index]),
  );
});

test('lists that print alike are told apart by their separators', () => {
  const empty = (separator) => `list.join((), (), ${separator})`;
  const files = {
    'a.test.scss': suite(`@include it(a) { @include assert-equal(${empty('space')}, ${empty('comma')}); }
      @include it(b) { @include assert-equal((a: ${empty('slash')}), (a: ${empty('comma')})); }`),
  };
  for (const engine of ['sasso', 'sass-embedded']) {
    const report = command(files, [`--engine=${engine}`], ['sass-embedded']);
    assert.deepEqual(report.match(/[-+] \[list\].*/g), [
      '- [list] (), separator: comma',
      '+ [list] (), separator: space',
      '- [list] (), separator: comma',
      '+ [list] (), separator: slash',
    ]);
  }
  const undecided = suite(`@include it(a) { @include assert-equal((), ${empty('space')}); }`);
  assert.match(
    command({ 'a.test.scss': undecided }, [], ['sass-embedded']),
    /- \[list\] \(\), separator: space\n +\+ \[list\] \(\), separator: undecided\n/,
  );
});

test('--interactive names each test, and takes y and n', () => {
  const source = (first) =>
    suite(`@include describe(sizes) {
      @include it(first) { @include assert-equal(1, ${first}); }
      @include it(second) { @include assert-equal(2, 0); } }`);
  const folder = project({ 'a.test.scss': source(0) });
  const options = { cwd: folder, env: cleanEnv(), input: 'y\nNo\n', encoding: 'utf8' };
  const { stderr } = spawnSync(process.execPath, [COMMAND, '-u', '--interactive'], options);
  assert.match(stderr, /\nsizes > first\n {2}a.test.scss:3\n[^]*\nsizes > second\n {2}a.test.scss:4\n/);
  assert.equal(occurrences(stderr, '[q]uit?'), 2);
  assert.equal(fs.readFileSync(path.join(folder, 'a.test.scss'), 'utf8'), source(1));
});
