'use strict';

// What the command prints of several engines, and of warnings.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { PATIENT } = require('../support/both-ways.js');
const { COMMAND, node, project, withoutProgress } = require('../support/project.js');

const PACKAGES = ['sass', 'one=sass-embedded', 'two=sass-embedded-2'];
function command(files, ...args) {
  const result = node([COMMAND, ...args], project(files, PACKAGES));
  return { ...result, stderr: withoutProgress(result.stderr) };
}

const occurrences = (text, part) => text.split(part).length - 1;
const USES = "@use 'true' as *; @use 'lib';\n";

test('differences are grouped by cause, and a failure on all engines prints once', () => {
  const files = {
    '_lib.scss': "@use 'sass:math'; @function half($n) { @return math.abs($n/2); }",
    'a.test.scss': `${USES}@include it(first) { $_: lib.half(1); } @include it(second) { $_: lib.half(2); }
      @include it(everywhere) { @include assert-equal(1, 2); } @include it(green) {}`,
    'b.test.scss': `${USES}$_: lib.half(3); @include it(t) {}`,
    'sass-true.config.js': "module.exports = { sass: ['one', 'two'], silenceDeprecations: ['slash-div'] };",
  };
  const { status, stdout, stderr } = command(files);
  assert.deepEqual([status, stderr], [1, '']);
  assert.match(
    stdout,
    /^✗ a.test.scss > \(top level\) > everywhere\n[^]*\n\none {2}✗ 1 failed, 4 passed\ntwo {2}✗ 3 failed, 1 file did not compile, 1 passed\n\nThe engines disagree:\n/,
  );
  assert.match(
    stdout,
    /> first\n {2}a.test.scss > \(top level\) > second: .*\(2 \/ 2\).*\n {2}b.test.scss does not compile: .*\n {4}one: pass, two: fail\n/,
  );
  assert.deepEqual([occurrences(stdout, '- [number] 2'), occurrences(stdout, '@function half')], [1, 1]);

  const { engines, disagreements, files: results } = JSON.parse(command(files, '--reporter=json').stdout);
  assert.deepEqual(
    engines.map(({ engine, pass }) => [engine, pass]),
    [
      ['one', 4],
      ['two', 1],
    ],
  );
  assert.deepEqual(disagreements.at(-1), {
    file: 'b.test.scss',
    verdicts: { one: 'compiles', two: 'error' },
  });
  assert.deepEqual(
    results.map(({ version }) => version),
    ['1.109.0', '2.0.0', '1.109.0', '2.0.0'],
  );
});

test('a difference in which nothing fails is shown, and fails the run', () => {
  const source =
    "@use 'sass:meta'; @use 'true' as *; @include it(t) {} @if meta.type-of((1/2)) == list { @include it(new) {} }";
  const { status, stdout } = command({ 'a.test.scss': source }, '--engine=one,two');
  assert.equal(status, 1);
  assert.match(stdout, /disagree:\n {2}a.test.scss > \(top level\) > new\n {4}one: absent, two: pass\n/);
});

/** Each of 34 tests raises an error on one compiler alone, and costs it a compile of the whole file. */
function withManyErrors(others) {
  const config = `const sass = require('sass');
    module.exports = { sass: [${others} { compile: (file, options) => sass.compile(file, { ...options, loadPaths: ['bad'] }) }], loadPaths: ['good'] };`;
  return {
    'sass-true.config.js': config,
    'good/_lib.scss': '@mixin it {}',
    'bad/_lib.scss': '$set: 0; @mixin it { $set: 1 !global; @error no; }',
    'a.test.scss': `${USES}@for $i from 1 through 34 { @include it(t#{$i}) { @include lib.it; } }`,
  };
}

test('with several engines no file is given up, so every difference shows', () => {
  const { status, stdout } = command(withManyErrors("'sasso',"));
  assert.deepEqual(
    [status, occurrences(stdout, 'not run'), occurrences(stdout, '\n  a.test.scss > ')],
    [1, 0, 34],
  );
});

test('the twins can turn giving up off', () => {
  const { status, stdout } = node([COMMAND], project(withManyErrors(''), PACKAGES), PATIENT);
  assert.equal(status, 1);
  assert.match(stdout, /✗ 34 failed, 0 passed/);
});

test('with one engine, the tests that were not run have a total of their own', () => {
  const { status, stdout } = command(withManyErrors(''));
  assert.equal(status, 1);
  assert.match(stdout, /\b4 more tests\n[^]*✗ 30 failed, 4 not run, 0 passed/);
  const { totals, files } = JSON.parse(command(withManyErrors(''), '--reporter=json').stdout);
  assert.deepEqual(
    [totals.fail, totals.notRun, files[0].tests.filter(({ isNotRun }) => isNotRun).length],
    [34, 4, 4],
  );
});

const NOISY = {
  '_lib.scss': `${'$a: map-get((a: b), a);\n'.repeat(8)}$b: (1/2); @warn careful;`,
  'a.test.scss': `${USES}@include it(t) {}`,
  'b.test.scss': `${USES}@include it(t) {}`,
};

test('deprecation warnings are summed up, listed with --verbose, and gone with --quiet', () => {
  assert.equal(
    command(NOISY, '--engine=one').stderr.replace(/^WARNING: careful\n.*\n.*\n\n/gm, ''),
    'Deprecation warnings (--verbose shows each):\n' +
      '  global-builtin: at least 5 places, first at _lib.scss:1:5\n  slash-div: 1 place, first at _lib.scss:9:6\n\n',
  );
  assert.equal(occurrences(command(NOISY, '--engine=one', '--verbose').stderr, 'DEPRECATION WARNING'), 9);
  assert.equal(command(NOISY, '--engine=one', '--quiet').stderr, '');
  assert.match(command(NOISY, '--engine=sasso').stderr, /global-builtin: at least 5 places/);
});

test('warnings name their engines', () => {
  const { stderr } = command(NOISY, '--engine=one,two', 'a.test.scss');
  for (const line of [
    '[one, two] WARNING: careful',
    '[one, two] global-builtin: at least 5',
    '[one] slash-div: 1',
  ])
    assert.equal(occurrences(stderr, line), 1, stderr);
});

test('a mistyped flag names the nearest one', () => {
  for (const [typed, meant] of [
    ['--covrage', '--coverage'],
    ['--loadPath=a', '--load-path'],
    ['-watch', '--watch'],
  ])
    assert.ok(command({}, typed).stderr.includes(`Did you mean ${meant}?`), typed);
});

test('on a terminal, a run on the sass package ends with the way to a faster one', () => {
  const preload = `require(${JSON.stringify(require.resolve('../../lib/native/addon.js'))}).addon.stdoutIsTerminal = () => true;`;
  const folder = project({ ...NOISY, 'preload.js': preload }, PACKAGES);
  const hints = (...args) =>
    /\nFaster: --engine sass@project runs the same Sass 1.109.0 [^\n]*\n$/.test(node(args, folder).stdout);
  const onTerminal = ['-r', './preload.js', COMMAND, 'a.test.scss'];
  assert.deepEqual(
    [hints(...onTerminal), hints(...onTerminal, '--engine=one'), hints(COMMAND, 'a.test.scss')],
    [true, false, false],
  );
});

test('compiler objects of one name each get a row, and their differences show', () => {
  const source =
    "@use 'sass:meta'; @use 'true' as *; @include it(t) { @include assert-equal(meta.type-of((1/2)), number); }";
  const list = "[require('sass'), require('sass-2'), { ...require('sass') }, 'sass']";
  const folder = project(
    { 'a.test.scss': source, 'sass-true.config.js': `module.exports = { sass: ${list} };` },
    ['sass', 'sass-2'],
  );
  const { status, stdout } = node([COMMAND, '--quiet', '--reporter=json'], folder);
  assert.deepEqual(
    [status, JSON.parse(stdout).disagreements[0].verdicts],
    [1, { 'sass 1.109.0 #1': 'pass', 'sass 2.0.0': 'fail', 'sass 1.109.0 #3': 'pass', sass: 'pass' }],
  );
});

test('a wrong reporter is answered with those that the mode takes', () => {
  const listed = (...flags) =>
    /must be (.*), not "foo"/.exec(command({}, '--reporter=foo', ...flags).stderr)[1];
  assert.deepEqual(
    [listed(), listed('--mutate'), listed('--diff')].map((it) => it.includes('junit')),
    [true, false, false],
  );
});
