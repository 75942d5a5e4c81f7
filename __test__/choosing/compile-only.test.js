'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { git } = require('../support/git.js');
const {
  COMMAND,
  NEEDS_GIT,
  RUNNERS,
  node,
  project,
  runJestLike,
  writeFiles,
} = require('../support/project.js');

const configOf = (config) => ({ 'sass-true.config.js': `module.exports = ${JSON.stringify(config)};` });
const SUITE = "@use 'true' as *; @use 'src/good'; @include it(t) { @include assert-equal(good.one(), 1); }";
const GOOD = '@function one() { @return 1; } a { b: c; }';
const FILES = {
  ...configOf({ compileOnly: ['src'] }),
  'src/good.scss': GOOD,
  'src/bad.scss': 'a { b: $missing; }',
};

test('each listed file counts as one test, even if another file loads it', () => {
  const folder = project({
    ...configOf({ compileOnly: ['src', 'empty.test.scss', '!src/left-out.scss'] }),
    'a.test.scss': SUITE,
    'empty.test.scss': '',
    'src/good.scss': `@use 'part'; ${GOOD}`,
    'src/_part.scss': '',
    'src/left-out.scss': '@error no;',
  });
  const { status, stdout } = node([COMMAND], folder);
  assert.match(stdout, /✓ 4 passed \(4 files/);
  assert.equal(status, 0);
});

test('a listed file fails by an error or by a test of its own, and an unlisted one for having no tests', () => {
  const folder = project({
    ...FILES,
    'src/red.scss': "@use 'true' as *; @include it(red) { @include assert-true(false); }",
    'empty.test.scss': '',
  });
  const { status, stdout } = node([COMMAND], folder);
  assert.match(stdout, /1 failed, 1 file did not compile, 1 file had no tests, 1 passed/);
  assert.equal(status, 1);
});

test('an entry that matches nothing fails the run', () => {
  const folder = project({ ...configOf({ compileOnly: ['src', 'gone.scss'] }), 'src/good.scss': GOOD });
  const { status, stdout } = node([COMMAND], folder);
  assert.match(stdout, /`compileOnly` has "gone.scss", which matches no Sass file/);
  assert.equal(status, 1);
});

test('--mutate and --diff still take a listed file as a stylesheet', NEEDS_GIT, () => {
  const folder = project({
    ...configOf({ compileOnly: ['src'] }),
    'src/good.scss': GOOD,
    'a.test.scss': SUITE,
  });
  const mutated = node([COMMAND, '--mutate'], folder);
  assert.equal(mutated.status, 0, mutated.output);
  assert.match(mutated.stdout, /good\.scss/);

  git(folder, 'init -q', 'add src sass-true.config.js', 'commit -qm one');
  writeFiles(folder, { 'src/good.scss': 'a { b: changed; }' });
  assert.match(node([COMMAND, '--diff', 'src'], folder).stdout, /changed/);
});

const JEST_LIKE = {
  jest: {
    'jest.config.js': "module.exports = { preset: 'sass-true-rs' };",
    'app.test.js': "require('./src/bad.scss'); test('script', () => {});",
  },
  vitest: {
    'vitest.config.mjs':
      "import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()] };",
    'app.test.mjs': "import { test } from 'vitest'; import './src/bad.scss'; test('script', () => {});",
  },
};
for (const [runner, setUp] of Object.entries(JEST_LIKE)) {
  test(`${runner} runs each listed file once, though a script imports it`, () => {
    const { tests, report, status, output } = runJestLike(runner, project({ ...FILES, ...setUp }, [runner]));
    assert.deepEqual(
      tests.map(({ status, title }) => `${status} ${title}`).sort(),
      ['passed script', 'passed src/good.scss'],
      output,
    );
    const failed = report.testResults.filter((file) => file.status === 'failed');
    assert.deepEqual([status, failed.length], [1, 1]);
    assert.match(failed[0].message, /Undefined variable/);
  });
}

const REGISTER = require.resolve('../../register.js');
const HOOKED = {
  mocha: [[RUNNERS.mocha, '--require', REGISTER], /1 passing/],
  jasmine: [[RUNNERS.jasmine, `--require=${REGISTER}`], /1 spec, 0 failures/],
  'node:test': [['--require', REGISTER, '--test', '--test-reporter=tap'], /src\/good.scss[^]*# pass 1/],
};
for (const [runner, [args, onePassed]] of Object.entries(HOOKED)) {
  test(`${runner} counts a listed file as one test`, () => {
    const folder = project(FILES);
    const good = node([...args, 'src/good.scss'], folder);
    assert.match(good.output, onePassed);
    assert.equal(good.status, 0);
    const bad = node([...args, 'src/bad.scss'], folder);
    assert.match(bad.output, /Undefined variable/);
    assert.notEqual(bad.status, 0);
  });
}
