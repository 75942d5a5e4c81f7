'use strict';

// What a user is told where sasso is not Dart Sass.

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { compile } = require('../../index.js');
const { DEPRECATIONS } = require('../../lib/request/deprecations.js');
const sassTrue = require('sass-true');
const { COMMAND, installed, node, project } = require('../support/project.js');
const { collect, runWithLibrary } = require('../support/suite.js');

const suite = (body) => `@use 'true' as *;\n${body}`;
const TRY_DART = /npm install --save-dev sass-embedded@1/;

test('an engine that nobody named says how to try Dart Sass', () => {
  const mixin = '@mixin rule($kind) { @#{$kind} (min-width: 1px) { @content; } }\n';
  const files = {
    'file.test.scss': suite(`${mixin}a { @include rule(media) { b: c; } }\n@include it(a) {}`),
    'test.test.scss': suite(`${mixin}@include it(a) { a { @include rule(media) { b: c; } } }`),
    'advice.test.scss': suite(
      `${mixin.replace('{ @#', '{ @if false { @content; } @#')}@include it(a) { a { @include rule(media) { b: c; } } }`,
    ),
    'value.test.scss': suite('@include it(a) { @include assert-true(false); }'),
  };
  const advises = (...args) => TRY_DART.test(node([COMMAND, ...args], project(files)).stdout);
  assert.deepEqual(
    Object.keys(files).map((it) => [advises(it), advises(it, '--engine=sasso')]),
    [
      [true, false],
      [true, false],
      [false, false],
      [false, false],
    ],
  );
  assert.ok(advises('--diff', 'file.test.scss', '--against', project(files)));
  assert.equal(
    node([COMMAND, 'file.test.scss', 'test.test.scss'], project(files, ['sass-embedded'])).status,
    0,
  );
});

test('sasso warns of each member that Dart Sass refuses in a block, and of no other', () => {
  const files = {
    'a.test.scss': suite(
      "@use 'more';\n@include describe(a) {\n  @function f() { @return 1; }\n  @include it(b) { @include assert-no-warn { a: b; } }\n}",
    ),
    '_more.sass': "@use 'true' as *\n+it(c)\n  a\n    =m\n      b: c\n",
    'b.test.scss': suite(
      'a { @mixin m { b: c; } }\n  @function f() { @return 1; }\n@include it("@mixin") {}',
    ),
  };
  const folder = project(files, ['sass-embedded']);
  const { status, stderr } = node([COMMAND, '--engine=sasso'], folder);
  assert.deepEqual(stderr.match(/refuses a .* inside `\w+`|\S+:\d+:\d+/g), [
    'refuses a `@function` inside `describe`',
    'a.test.scss:4:3',
    'refuses a `@mixin` inside `it`',
    '_more.sass:4:5',
  ]);
  assert.deepEqual(
    [status, ...['a', 'b'].map((it) => node([COMMAND, `${it}.test.scss`], folder).status)],
    [0, 1, 0],
  );
});

test('that warning comes once, whatever the layout and whichever tests raise errors', () => {
  const blocks = {
    flush: '\n@function f() { @return 1; }\n@include it(b) {}',
    windows: '\r\n@mixin m { b: c; }\r\n@include it(b) {}',
    erring: '\n  @mixin m { b: c; }\n@for $i from 1 through 5 { @include it(t#{$i}) { @error no; } }',
  };
  const files = Object.entries(blocks).map(([name, block]) => [
    `${name}.test.scss`,
    suite(`@include describe(a) {${block}}`),
  ]);
  const folder = project(Object.fromEntries(files), ['sass-embedded']);
  const warnings = (file) => node([COMMAND, '--engine=sasso', file], folder).stderr.match(/\S+:\d+:\d+/g);
  assert.deepEqual(
    files.map(([file]) => warnings(file)),
    [['flush.test.scss:3:1'], ['windows.test.scss:3:1'], ['erring.test.scss:3:3']],
  );
  assert.match(node([COMMAND], folder).stdout, /✗ 3 files did not compile/);
});

test('sasso lacks a variable that only an unrun !global sets', () => {
  const folder = project({ '_lib.scss': '@mixin m { $y: 1 !global; }' });
  const source =
    "@use 'lib'; @include it(a) { @include assert-equal(meta.module-variables(lib), (y: null)); }";
  const verdicts = ['sass-embedded', 'sasso'].map(
    (sass) => runWithLibrary(source, sass, { loadPaths: [folder] }).verdicts[0].split(' ')[0],
  );
  assert.deepEqual(verdicts, ['pass', 'fail']);
});

test('a second configuration of a module points to the recipe', () => {
  const folder = project({ '_lib.scss': '$x: 1 !default;' });
  const source = '@each $x in 1, 2 { @include it($x) { @include meta.load-css(lib, $with: (x: $x)); } }';
  for (const sass of ['sasso', 'sass-embedded'])
    assert.match(
      runWithLibrary(source, sass, { loadPaths: [folder] }).messages[0],
      /docs\/sass-api.md#several-configurations/,
    );
});

test('so does one outside the tests, but not one in a stylesheet that is no test', () => {
  const twice = "@use 'sass:meta';\n@each $x in 1, 2 { @include meta.load-css(lib, $with: (x: $x)); }";
  const files = { '_lib.scss': '$x: 1 !default;', 'a.test.scss': suite(twice), 'site.scss': twice };
  const folder = project(files, ['sass-embedded']);
  for (const engine of ['sasso', 'sass-embedded']) {
    assert.match(node([COMMAND, `--engine=${engine}`], folder).stdout, /#several-configurations/);
    assert.throws(
      () => compile(path.join(folder, 'site.scss'), { sass: engine }),
      ({ message }) => /already loaded/.test(message) && !/#several-configurations/.test(message),
    );
  }
});

test('the newest Sass is told to silence no id that it has retired', () => {
  const { warnings } = runWithLibrary('@include it(a) {}', 'sass-newest', {
    silenceDeprecations: Object.keys(DEPRECATIONS),
  });
  assert.deepEqual(warnings, []);
});

test("sass-true keeps a space at the end of an outer module's name, and we do not", () => {
  const source = suite(
    "@include describe('m ') { @include describe('n ') { @include it('a ') { @include assert-true(1); } } }",
  );
  const options = [{ sourceType: 'string' }, { loadPaths: [installed('sass-true', 'sass')] }];
  assert.deepEqual(
    [collect(source, ...options, sassTrue.runSass).verdicts, collect(source, options[0]).verdicts],
    [['pass m  > n > a'], ['pass m > n > a']],
  );
});
