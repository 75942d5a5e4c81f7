'use strict';

// An expectation in a shared helper is updated only if every test that may run it wants the new text.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { writeFiles } = require('../support/project.js');
const { LOADING_CONFIG, WAYS_OF_LOADING, inProject } = require('../support/updating.js');

const HELPER_FILE = 'lib/_helper.scss';
const helper = (value) => `@use 'true' as *;\n@mixin check($n) { @include assert-equal($n, ${value}); }\n`;
const checks = (name, value) => `@include it(${name}) { @include check(${value}); }\n`;
const plainly = WAYS_OF_LOADING['a relative URL'];
/** In this project the helper expects 1, and `a.test.scss` wants it to expect 2. */
const PROJECT = {
  'sass-true.config.js': LOADING_CONFIG,
  [HELPER_FILE]: helper(1),
  ...plainly('a', checks('a', 2)),
};

for (const engine of ['sasso', 'sass-embedded']) {
  for (const [way, load] of Object.entries(WAYS_OF_LOADING)) {
    test(`on ${engine}, a file that loads the helper through ${way} has a say`, () => {
      const { folder, run, read } = inProject({ ...PROJECT, ...load('b', checks('b', 1)) }, [
        'sass-embedded',
      ]);
      const update = () => run('-u', `--engine=${engine}`, 'a.test.scss');
      const canBeTried = way !== 'an importer with URLs of its own';

      const refused = update();
      assert.deepEqual([refused.status, read(HELPER_FILE)], [1, helper(1)], refused.output);
      assert.match(
        refused.stdout,
        canBeTried ? /:2: it runs more than once/ : /:2: b.test.scss may load it too/,
      );

      writeFiles(folder, load('b', checks('b', 2)));
      const agreed = update();
      const wanted = canBeTried ? [0, helper(2)] : [1, helper(1)];
      assert.deepEqual([agreed.status, read(HELPER_FILE)], wanted, agreed.output);
    });
  }
}

test('an importer that supplies other Sass does not keep a helper from being updated', () => {
  const config = `module.exports = { importers: [{
    canonicalize: async (url) => (url === 'tokens' ? new URL('kit:tokens') : null),
    load: async () => ({ contents: '$two: 2;', syntax: 'scss' }),
  }] };`;
  const b = `@use 'tokens';\n${plainly('b', checks('b', 'tokens.$two'))['b.test.scss']}`;
  const { run, read } = inProject({ ...PROJECT, 'sass-true.config.js': config, 'b.test.scss': b });
  const { status, output } = run('-u', 'a.test.scss');
  assert.deepEqual([status, read(HELPER_FILE)], [0, helper(2)], output);
});

test('a test file that another loads by a computed URL is tried there too', () => {
  const a = "@use 'true' as *;\n$n: 2 !default;\n@include it(a) { @include assert-equal($n, 1); }\n";
  const b = "@use 'sass:meta'; $name: 'a'; @include meta.load-css($name + '.test', (n: 1));";
  const { run, read } = inProject({ 'a.test.scss': a, 'b.test.scss': b });
  assert.match(run('-u', 'a.test.scss').stdout, /a.test.scss:3: it runs more than once/);
  assert.equal(read(), a);
});

const SILENT_CALLERS = {
  'is skipped': ['@include it-skip(b) { @include check(1); }', /a skipped test in b.test.scss/],
  'is in a skipped module': [
    `@include describe-skip(m) { ${checks('b', 1)} }`,
    /a skipped test in b.test.scss/,
  ],
  'is skipped by a mixin': [
    '@mixin later { @include it-skip(b) { @content; } } @include later { @include check(1); }',
    /a skipped test in b.test.scss/,
  ],
  'is skipped and applies a mixin value': [
    "$m: meta.get-mixin('check'); @include it-skip(b) { @include meta.apply($m, 1); }",
    /a skipped test in b.test.scss/,
  ],
  'raises an error first': [
    '@include it(b) { @error no; @include check(1); }',
    /a test in b.test.scss that raises an error/,
  ],
  'raises an error in its argument': [checks('b', '$missing'), /a test in b.test.scss that raises an error/],
  'is in a file that does not compile': [`$a: $missing; ${checks('b', 1)}`, /b.test.scss loads it too/],
};

for (const engine of ['sasso', 'sass-embedded']) {
  for (const [how, [tests, reason]] of Object.entries(SILENT_CALLERS)) {
    test(`on ${engine}, a helper is left if its other caller ${how}`, () => {
      const { run, read } = inProject({ ...PROJECT, ...plainly('b', tests) }, ['sass-embedded']);
      const { status, stdout } = run('-u', `--engine=${engine}`, 'a.test.scss');
      assert.deepEqual([status, read(HELPER_FILE)], [1, helper(1)], stdout);
      assert.match(stdout, reason);
    });
  }
}

test('a helper is left if a test file cannot be judged', () => {
  for (const files of [
    { 'b.test.scss': "@use 'nowhere';" },
    { 'sub/b.test.scss': '', 'sub/sass-true.config.js': 'throw new Error();' },
  ]) {
    const { run, read } = inProject({ ...PROJECT, ...files });
    assert.match(run('-u', 'a.test.scss').stdout, /b.test.scss does not compile, so it is not known/);
    assert.equal(read(HELPER_FILE), helper(1));
  }
});

test('skipped and erring tests that do not call the helper keep nothing from being updated', () => {
  const others = '@include it-skip(b) { @include assert-true(1); } @include it(c) { @error no; }';
  const { run, read } = inProject({ ...PROJECT, ...plainly('b', others) });
  const { status, output } = run('-u', 'a.test.scss');
  assert.deepEqual([status, read(HELPER_FILE)], [0, helper(2)], output);
});

test('a broken file does not keep another test file from updating its own tests', () => {
  const own = (value) => `@use 'true' as *; @include it(a) { @include assert-equal(2, ${value}); }`;
  const { run, read } = inProject({ 'a.test.scss': own(1), 'b.test.scss': "@use 'nowhere';" });
  assert.deepEqual([run('-u', 'a.test.scss').status, read()], [0, own(2)]);
});

test('partial:line runs that test in every file that loads the partial, and in a file that is broken', () => {
  const ways = Object.entries(WAYS_OF_LOADING).filter(([way]) => way !== 'an importer with URLs of its own');
  const files = {
    'sass-true.config.js': LOADING_CONFIG,
    [HELPER_FILE]: `${helper(1)}${checks('shared', 1)}`,
    'unrelated.test.scss': "@use 'true' as *; @include it(a) { @include assert-true(false); }",
  };
  for (const [index, [, load]] of ways.entries()) Object.assign(files, load(`f${index}`, checks('own', 0)));
  const { folder, run } = inProject(files);

  const { status, stdout } = run(`${HELPER_FILE}:3`, '--reporter=json');
  const namesByFile = JSON.parse(stdout).files.map(({ tests }) => tests.map(({ name }) => name));
  assert.deepEqual([status, namesByFile], [0, ways.map(() => ['shared'])]);

  writeFiles(folder, { 'broken.test.scss': '$a: $missing;' });
  const withBroken = run(`${HELPER_FILE}:3`);
  assert.equal(withBroken.status, 1);
  assert.match(withBroken.stdout, /broken.test.scss does not compile/);
});
