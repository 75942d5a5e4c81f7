'use strict';

// The reporters for CI, and several at once.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { committed } = require('../support/git.js');
const { COMMAND, NEEDS_GIT, node, project, writeFiles } = require('../support/project.js');

const command = (folder, ...args) => node([COMMAND, ...args], folder);
const suite = (body) => ({
  'a.test.scss': `@use 'true' as *;\n@use 'lib';\n${body}`,
  '_lib.scss': '@function f($n) {\n  @return $n * 2;\n}',
});
const RED = suite("@include it('a: b, 5%') { @include assert-equal(lib.f(1), 3); }");
const GREEN = suite('@include it(t) { @include assert-true(lib.f(1)); }');

test('one run gives the console and a file', () => {
  const folder = project(RED);
  for (const flags of [['--reporter=pretty'], []]) {
    const { status, stdout } = command(
      folder,
      ...flags,
      '--reporter=junit=out/sass.xml',
      '--reporter=json=out/a=b.json',
    );
    assert.deepEqual([status, /✗ 1 failed/.test(stdout), stdout.includes('<')], [1, true, false]);
    assert.match(fs.readFileSync(path.join(folder, 'out/sass.xml'), 'utf8'), /<testsuites .* failures="1"/);
    assert.equal(require(path.join(folder, 'out/a=b.json')).passed, false);
  }
});

test('a document has stdout to itself, and a file that cannot be written fails a green run', () => {
  const folder = project(GREEN);
  const { stdout, stderr } = command(folder, '--reporter=junit', '--reporter=json');
  assert.deepEqual([JSON.parse(stdout).passed, /junit is left out/.test(stderr)], [true, true]);
  assert.deepEqual(
    [['junit=_lib.scss/a'], ['junit='], ['junit=a', 'json=a']].map(
      (all) => command(folder, ...all.map((it) => `--reporter=${it}`)).status,
    ),
    [1, 2, 2],
  );
});

test('JUnit has a failure whenever the run fails', () => {
  const differs =
    "@use 'sass:meta'; @use 'true' as *; @include it(t) {} @if meta.type-of((1/2)) == list { @include it(new) {} }";
  const threshold = 'module.exports = { coverage: { thresholds: { functions: 100 } } };';
  for (const [files, ...args] of [
    [GREEN, '.', 'nope'],
    [GREEN, '--grep=nope'],
    [GREEN, 'a.test.scss:1'],
    [{ ...suite('@include it(t) {}'), 'sass-true.config.js': threshold }, '--coverage'],
    [{ 'a.test.scss': differs }, '--engine=sasso,sass-embedded-2'],
  ]) {
    const { status, stdout } = command(project(files, ['sass-embedded-2']), '--reporter=junit', ...args);
    assert.deepEqual([status, /<testsuites .* failures="1"[^]*<failure /.test(stdout)], [1, true], stdout);
  }
});

describe('--reporter github', NEEDS_GIT, () => {
  function inPackage(files) {
    const top = project();
    writeFiles(path.join(top, 'packages/a'), files);
    return path.join(committed(top), 'packages/a');
  }
  const headings = (...args) =>
    command(...args, '--reporter=github')
      .stdout.split('\n')
      .slice(0, -1)
      .map((it) => it.split('::')[1]);

  test('annotates a failure and a file that does not compile, from the top of the repository', () => {
    assert.deepEqual(headings(inPackage({ ...RED, 'b.test.scss': '\n$a: $b;' })), [
      'error file=packages/a/a.test.scss,line=3,col=27,title=(top level) > a%3A b%2C 5%25',
      'error file=packages/a/b.test.scss,line=2,col=5,title=b.test.scss',
    ]);
    assert.deepEqual(headings(inPackage(GREEN)), []);
  });

  test('keeps to ten, and says how many more there are', () => {
    const all = headings(inPackage(suite('@include it(t) { @include assert-true(null); }\n'.repeat(14))));
    assert.deepEqual([all.length, all.at(-1)], [10, 'error title=And 5 more annotations']);
  });

  test('annotates a surviving mutant', () => {
    assert.match(
      headings(inPackage(GREEN), '--mutate')[0],
      /^warning file=packages\/a\/_lib.scss,line=2,col=\d+,title=Survived/,
    );
  });

  test('annotates a change of CSS, and gives a removal no line of the new file', () => {
    const folder = inPackage({ 'a.scss': 'a { top: 0; left: 0 }' });
    writeFiles(folder, { 'a.scss': '\na { top: 1px }' });
    assert.deepEqual(headings(folder, '--diff', 'a.scss').sort(), [
      'error file=packages/a/a.scss,line=2,title=`0` to `1px` in 1 place',
      'error file=packages/a/a.scss,title=Removed `left%3A 0` in 1 place',
    ]);
  });
});
