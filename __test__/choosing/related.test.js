'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { COMMAND, node, project } = require('../support/project.js');

const suite = (loads, check = 'assert-true(1)') =>
  `@use 'sass:meta'; @use 'true' as *; ${loads}\n@include it(t) { @include ${check}; }\n`;
const FILES = {
  'src/_a.scss': "@use 'deep'; @function a() { @return 1; }",
  'src/_deep.scss': '$deep: 1;',
  'src/_b.scss': '@function b() { @return 2; }\n@function unused() {\n  @return 3;\n}',
  'src/_unloaded.scss': '$x: 1;',
  'a.test.scss': suite("@use 'src/a';", 'assert-equal(a.a(), 1)'),
  'b.test.scss': suite("@use 'src/b';", 'assert-equal(b.b(), 2)'),
};

/** Runs `--related`, and gives the names of the files that have run with the rest of the outcome. */
function related(folder, ...args) {
  const result = node([COMMAND, '--reporter', 'json', '--related', ...args], folder);
  return { ...result, ran: JSON.parse(result.stdout).files.map(({ file }) => file) };
}

test('only the test files that load a given file run', () => {
  const folder = project(FILES);
  assert.deepEqual(related(folder, path.join(folder, 'src/_deep.scss')).ran, ['a.test.scss']);
  assert.deepEqual(related(folder, 'b.test.scss').ran, ['b.test.scss']);
  assert.deepEqual(related(folder, 'src').ran, ['a.test.scss', 'b.test.scss']);
});

test('a file that no test loads is named, and the run passes', () => {
  const folder = project(FILES);
  const alone = node([COMMAND, '--related', 'src/_unloaded.scss', 'typo.scss'], folder);
  assert.deepEqual(
    [alone.status, alone.stdout],
    [0, 'No test loads src/_unloaded.scss.\nNo test loads typo.scss, which does not exist.\n'],
  );
  const { status, ran, stderr } = related(folder, 'src/_unloaded.scss', 'src/_b.scss');
  assert.deepEqual([status, ran], [0, ['b.test.scss']]);
  assert.deepEqual(stderr.match(/No test loads.*/g), ['No test loads src/_unloaded.scss.']);
});

test('a glob or a line is refused, since it would select nothing', () => {
  const folder = project(FILES);
  for (const argument of ['src/*.scss', 'a.test.scss:2'])
    assert.equal(node([COMMAND, '--related', argument], folder).status, 2);
});

test('a test file runs if its source does not tell what it loads', () => {
  const computed = suite("$url: 'src/' + 'unloaded'; @include meta.load-css($url);");
  const { ran, stderr } = related(project({ ...FILES, 'c.test.scss': computed }), 'src/_unloaded.scss');
  assert.deepEqual(ran, ['c.test.scss']);
  assert.doesNotMatch(stderr, /No test loads/);
});

test('a deleted file selects the tests that loaded it, also if another takes its place', () => {
  const folder = project({ ...FILES, 'other/src/_b.scss': '@function b() { @return 9; }' });
  fs.rmSync(path.join(folder, 'src/_b.scss'));
  for (const flags of [[], ['-I', 'other']]) {
    const { status, ran, stderr } = related(folder, ...flags, 'src/_b.scss');
    assert.deepEqual([status, ran], [1, ['b.test.scss']]);
    assert.doesNotMatch(stderr, /No test loads/);
  }
});

test('a configuration selects what it governs, as do the files that it and its prelude read', () => {
  const folder = project({
    ...FILES,
    'p/sass-true.config.js': "module.exports = require('./options.js');",
    'p/options.js': `require('node:fs'); module.exports = { additionalData: '@use "setup";' };`,
    'p/_setup.scss': '',
    'p/p.test.scss': suite(''),
    'q/q.test.scss': suite(''),
  });
  for (const changed of ['p/sass-true.config.js', 'p/options.js', 'p/_setup.scss', 'tokens.json'])
    assert.deepEqual(related(folder, changed).ran, ['p/p.test.scss'], changed);
  assert.deepEqual(related(folder, 'q/sass-true.config.js').ran, ['q/q.test.scss']);
});

test('a partial with tests runs in the file that loads it', () => {
  const folder = project({
    ...FILES,
    'all.test.scss': "@import 'true'; $set: 1; @import 'part.test';",
    '_part.test.scss': '@include it(part) { @include assert-equal($set, 1); }',
  });
  const { status, ran } = related(folder, '_part.test.scss');
  assert.deepEqual([status, ran], [0, ['all.test.scss']]);
});

test('--update rewrites only the related tests, and its hint keeps the flag', () => {
  const folder = project({
    ...FILES,
    'src/_a.scss': '@function a() { @return 5; }',
    'src/_b.scss': '@function b() { @return 6; }',
  });
  const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
  assert.match(node([COMMAND, '--related', 'src/_a.scss'], folder).stdout, /--update --related src\/_a.scss/);
  assert.equal(related(folder, '--update', 'src/_unloaded.scss').status, 0);
  assert.equal(related(folder, '--update', 'src/_a.scss').status, 0);
  assert.match(read('a.test.scss'), /a\.a\(\), 5/);
  assert.equal(read('b.test.scss'), FILES['b.test.scss']);
});

test('--coverage reports the given files alone', () => {
  const coverage = { include: ['src'], reporters: ['text'], thresholds: { lines: 100 } };
  const folder = project({
    ...FILES,
    'sass-true.config.js': `exports.coverage = ${JSON.stringify(coverage)};`,
  });
  const covering = (file) => node([COMMAND, '--coverage', '--related', file], folder);
  const covered = covering('src/_a.scss');
  assert.deepEqual([covered.status, covered.stdout.match(/_\w+\.scss/g)], [0, ['_a.scss']], covered.output);
  assert.equal(covering('src/_b.scss').status, 1);
  assert.equal(covering('a.test.scss').status, 0);
  assert.match(covering('sass-true.config.js').stdout, /_unloaded\.scss/);
});
