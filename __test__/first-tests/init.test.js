'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { runUnderSassTrue, sassFilesIn } = require('../support/first-tests.js');
const { writeFiles } = require('../support/project.js');
const { inProject } = require('../support/updating.js');

const KIT = {
  'src/_theme.scss': `$gap: 8px !default;
$colors: ('primary': #123456, 'secondary': #654321, 'danger': #ff0001, 'warning': #ffaa00);`,
  'src/_sizes.scss': `@use 'sass:map';
@function space($steps, $unit: 4px, $extra: 0) {
  @if $steps < 0 { @return -1px; }
  @return $steps * $unit + $extra;
}
@function pick($map, $key) { @return map.get($map, $key); }
@function unused($a) { @return $a; }
@function -private() { @return 1; }
/// @access private
@function internal() { @return 2; }
@mixin from($width) {
  @if $width { @media (min-width: $width) { @content; } } @else { @content; }
}`,
  'main.scss': `@use 'src/sizes';
@use 'src/theme';
a {
  b: sizes.space(1000) sizes.space(2) sizes.space(-1) sizes.space(3, $extra: theme.$gap) sizes.internal();
  c: sizes.pick(theme.$colors, 'danger');
  @include sizes.from(10em) { d: e; }
  @include sizes.from(null) { d: e; }
}`,
};

const KIT_TESTS = `@use 'true' as *;
@use '../src/sizes';
@use '../src/theme';

@include describe('space()') {
  @include it('space(2)') {
    @include assert-equal(sizes.space(2), 8px);
  }

  @include it('space(-1)') {
    @include assert-equal(sizes.space(-1), -1px);
  }

  @include it('space(3, $extra: theme.$gap)') {
    @include assert-equal(sizes.space(3, $extra: theme.$gap), 20px);
  }
}

@include describe('pick()') {
  @include it("pick(theme.$colors, 'danger')") {
    @include assert-equal(sizes.pick(theme.$colors, 'danger'), #ff0001);
  }
}

@include describe('unused()') {
  @include it-todo('needs a test: the library never calls it');
}

@include describe('@mixin from') {
  @include it('from(10em)') {
    @include assert {
      @include output {
        @include sizes.from(10em) {
          color: red;
        }
      }

      @include expect {
        @media (min-width: 10em) {
          color: red;
        }
      }
    }
  }

  @include it('from(null)') {
    @include assert {
      @include output {
        @include sizes.from(null) {
          color: red;
        }
      }

      @include expect {
        color: red;
      }
    }
  }
}
`;

/** Runs `--init`, which must succeed, and returns what it prints. */
function init(project, ...args) {
  const { status, output } = project.run('--init', ...args);
  assert.equal(status, 0, output);
  return output;
}

/** Asserts that the project's tests pass, and that the command counts them as `totals`. */
function assertGreen(project, totals) {
  const { status, output } = project.run();
  assert.equal(status, 0, output);
  assert.match(output, totals);
}

for (const packages of [[], ['sass-embedded']]) {
  test(`a library gets the same green suite on ${packages[0] ?? 'sasso'}`, () => {
    const project = inProject(KIT, packages);
    const output = init(project, 'main.scss');
    assert.equal(project.read('test/sizes.test.scss'), KIT_TESTS);
    assert.match(output, /Wrote 6 passing tests in 1 file, with 1 left to do\.\nCoverage: \d+% of lines/);
    assert.match(output, /--mutate[^]*These tests record what the Sass does now, right or wrong\.\n$/);
    assert.deepEqual(
      Object.keys(sassFilesIn(project.folder)),
      [...Object.keys(KIT), 'test/sizes.test.scss'].sort(),
    );
    assert.deepEqual(fs.readdirSync(project.folder).sort(), [
      'main.scss',
      'node_modules',
      'package.json',
      'src',
      'test',
    ]);
    assertGreen(project, /6 passed/);
    assert.deepEqual(runUnderSassTrue(project.folder), { passed: 6, failed: [] });
  });
}

test('a second run changes nothing, and names a member that has been added since', () => {
  const project = inProject(KIT);
  init(project, 'main.scss');
  writeFiles(project.folder, { 'src/_sizes.scss': `${KIT['src/_sizes.scss']}\n@mixin added { a: b; }` });
  const before = sassFilesIn(project.folder);
  assert.equal(
    init(project, 'main.scss'),
    `No file was added or changed.

Still untested:
  @mixin added in src/_sizes.scss
  unused() in src/_sizes.scss (to do)
`,
  );
  assert.deepEqual(sassFilesIn(project.folder), before);
});

test('tests go where the project keeps its own, and leave out what those call', () => {
  const own = `@use 'true' as *; @use '../../src/sizes';
@include it('is not about pick()') { @include assert-equal(sizes.space(1), 4px); }`;
  const project = inProject({ ...KIT, 'spec/sass/own.spec.scss': own });
  init(project, 'main.scss');
  const written = project.read('spec/sass/sizes.spec.scss');
  assert.match(written, /describe\('pick\(\)'\)/);
  assert.doesNotMatch(written, /space/);
  assert.equal(project.read('spec/sass/own.spec.scss'), own);
  assertGreen(project, /4 passed/);
});

test('a library of imports is imported without its CSS, in its own quotes, even if it has a mixin `output`', () => {
  const project = inProject({
    '_variables.scss': '$base: 2px;',
    '_tools.scss':
      '@function double($n) {\n\t@return $n * 2;\n}\n@mixin output($name) {\n\tcontent: $name;\n}',
    '_page.scss': 'a { b: double($base); @include output("x"); }',
    'main.scss': '@import "variables";\n@import "tools";\n@import "page";',
  });
  init(project, 'main.scss');
  const written = project.read('test/tools.test.scss');
  assert.ok(written.startsWith('@use "true";\n@import "../variables";\n@import "../tools";\n\n'), written);
  assert.match(written, /^\t\t@include true\.assert-equal\(double\(\$base\), 4px\);$/m);
  assertGreen(project, /2 passed/);
});

test('a library whose entry includes one mixin for all its CSS is imported without that entry', () => {
  const project = inProject({
    '_kit.scss': `@import 'tools'; @mixin wrap { @content; } @include wrap { %hidden { a: b; } }
@mixin all { a { b: double(2px); } }`,
    '_tools.scss': '@function double($n) { @return $n * $factor; }',
    '_settings.scss': "$factor: 2; @import 'kit';",
    'main.scss': "@import 'settings'; @include all;",
  });
  init(project, 'main.scss');
  assert.match(project.read('test/tools.test.scss'), /^@use 'true' as \*;\n@import '..\/settings';\n\n/);
});

test('a library in the indented syntax gets tests in that syntax', () => {
  const project = inProject({
    '_tools.sass':
      '$n: 3\n@function add($a, $b: 1)\n  @if $a > 2\n    @return 0\n  @return $a + $b\n=box($size)\n  width: $size\n  &:hover\n    height: $size\n',
    'main.sass': "@use 'tools'\na\n  b: tools.add(1) tools.add(tools.$n, 2)\n  @include tools.box(1px)\n",
  });
  init(project, 'main.sass');
  const written = project.read('test/tools.test.sass');
  assert.match(written, /^ {4}@include assert-equal\(tools\.add\(tools\.\$n, 2\), 0\)$/m);
  assert.doesNotMatch(written, /[{};]/);
  assertGreen(project, /3 passed/);
});

test('what cannot become a steady test becomes it-todo, and awkward values survive', () => {
  const project = inProject({
    '_tools.scss': `@use 'sass:math'; @use 'sass:meta';
$-is-ready: false;
@function coin() { @return math.random(2); }
@function toss() { @return coin(); }
@function apply($function) { @return meta.call($function, 1); }
@function maker() { @return meta.get-function('coin'); }
/// @access private
@mixin prepare($is-ready) { $-is-ready: $is-ready !global; }
@function guarded() { @if not $-is-ready { @error 'too early'; } @return 1; }
@mixin long { @for $i from 1 through 200 { a#{$i}: b; } }
@function count($map) { @return 1; }
@function same($value) { @return $value; }
@function all($values...) { @return $values; }
@function third($n) { @return math.div($n, 3); }
@mixin silent($is-on) { @if $is-on { a: b; } }
@mixin each-size { @content(1px); }`,
    'main.scss': `@use 'sass:meta'; @use 'sass:string'; @use 'tools';
@include tools.prepare(true);
a {
  b: tools.toss() tools.apply(meta.get-function('abs')) meta.type-of(tools.maker()) tools.guarded();
  c: tools.same(string.unquote('> li')) tools.same('*/ it\\'s \\#{x}') tools.all(1, 'two') tools.third(1px);
  @include tools.long;
  e: tools.count((key: string.unquote('1 +')));
  @include tools.silent(false);
  @include tools.each-size using ($size) { d: $size; }
}
@include tools.prepare(false);`,
  });
  init(project, 'main.scss');
  const written = project.read('test/tools.test.scss');
  const todos = [...written.matchAll(/describe\('(.*)'\) \{\n.*it-todo\('needs a test: (.*)'\)/g)];
  assert.deepEqual(Object.fromEntries(todos.map(([, title, reason]) => [title, reason])), {
    'coin()': 'its result changes from run to run',
    'toss()': 'its result changes from run to run',
    'apply()': 'its arguments cannot be written down',
    'maker()': 'its result cannot be written down',
    'guarded()': 'the call fails outside the library',
    '@mixin long': 'its result is too long to record',
    'count()': 'the call fails outside the library',
  });
  assert.match(written, /tools\.same\(#\{'> li'\}\)/);
  assert.match(written, /tools\.all\(1, 'two'\), \(1, 'two'\)/);
  assertGreen(project, /6 passed/);
  assert.deepEqual(runUnderSassTrue(project.folder), { passed: 6, failed: [] });
});

test('a module that works only as the entry configures it is loaded after that entry', () => {
  const project = inProject({
    '_grid.scss':
      "$gap: null !default; @if not $gap { @error 'no gap'; } @function gaps($n) { @return $n * $gap; }",
    'main.scss': "@use 'grid' with ($gap: 3px); a { b: grid.gaps(2); }",
  });
  init(project, 'main.scss');
  assert.match(
    project.read('test/grid.test.scss'),
    /@use '..\/main' as whole-library;[^]*grid\.gaps\(2\), 6px/,
  );
});

test('no file is over 1,500 lines', () => {
  const numbers = Array.from({ length: 16 }, (_, index) => index);
  const project = inProject({
    '_big.scss': numbers
      .map((n) => `@mixin m${n} { @for $i from 1 through 100 { a#{$i}: ${n}; } }`)
      .join('\n'),
    'main.scss': `@use 'big'; a { ${numbers.map((n) => `@include big.m${n};`).join(' ')} }`,
  });
  assert.match(init(project, 'main.scss'), /Wrote 16 passing tests in 2 files/);
  for (const name of ['test/big.test.scss', 'test/big.part-2.test.scss'])
    assert.ok(project.read(name).split('\n').length <= 1500, name);
  assert.match(init(project, 'main.scss'), /Every public function and mixin is called by a test/);
});

test("without an entry it takes package.json's, and tests only what that offers", () => {
  const project = inProject({
    'package.json': '{ "name": "kit", "type": "module", "sass": "_index.scss" }',
    '_index.scss': "@forward 'tools' as kit-* hide kit-hidden;",
    'src/_tools.scss':
      '@function shown($n) { @return $n + 1; } @function hidden() { @return 1; } $a: shown(hidden());',
  });
  init(project, '-I', 'src');
  assert.match(project.read('test/tools.test.scss'), /tools\.shown\(1\), 2/);
  assert.doesNotMatch(project.read('test/tools.test.scss'), /hidden/);
  assert.equal(project.read('sass-true.config.js'), "export default {\n  loadPaths: ['src'],\n};\n");
  assertGreen(project, /1 passed/);
});

test('a configuration stays as it is, and its prelude and its `include` are heeded', () => {
  const config = `module.exports = { include: ['own/*.scss'], additionalData: '$unused: 1;' };`;
  const project = inProject({ ...KIT, 'sass-true.config.js': config });
  assert.match(init(project, 'main.scss', '-I', 'src'), /`include` or `exclude` leaves out 1 new file/);
  assert.equal(project.read('sass-true.config.js'), config);
  assert.equal(project.read('test/sizes.test.scss'), KIT_TESTS);
});

test('what --init cannot work on gets a clear message, and no files', () => {
  const files = { ...KIT, 'broken.scss': 'a { b: $nope; }', 'plain.scss': 'a { b: c; }' };
  const project = inProject(files);
  for (const [args, exitCode, message] of [
    [
      ['main.scss', 'broken.scss'],
      1,
      /broken.scss does not compile, so no tests were written[^]*Undefined variable/,
    ],
    [['plain.scss'], 1, /No public function or mixin of this project is loaded by plain.scss/],
    [['missing.scss'], 2, /No Sass file matches "missing.scss"\./],
    [[], 2, /--init found no entry/],
    [['main.scss', '--engine', 'grass'], 1, /--init cannot run on grass/],
    [['main.scss', '--watch'], 2, /--init cannot be used with --watch/],
  ]) {
    const { status, stderr } = project.run('--init', ...args);
    assert.match(stderr, message);
    assert.equal(status, exitCode, stderr);
  }
  assert.ok(!fs.existsSync(path.join(project.folder, 'test')));
});

test('the command suggests --init only where a whole project has Sass and no tests', () => {
  const project = inProject(KIT);
  assert.match(project.run().output, /No tests found[^]*npx sass-true-rs --init/);
  assert.doesNotMatch(project.run('src').output, /--init/);
  assert.doesNotMatch(inProject({}).run().output, /--init/);
});
