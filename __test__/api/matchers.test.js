'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { stripVTControlCharacters } = require('node:util');
const { ROOT, RUNNERS, node, project, runJestLike } = require('../support/project.js');

const read = (...names) => fs.readFileSync(path.join(ROOT, ...names), 'utf8');
const SHARED = { 'cases.cjs': read('__test__/fixtures/matcher-cases.js'), 'lib/_tokens.scss': '$gap: 4px;' };
const jestConfig = (extra) => ({
  'jest.config.json': JSON.stringify({ setupFilesAfterEnv: ['sass-true-rs/jest'], ...extra }),
});
const vitestConfig = (extra) => ({
  'vitest.config.mjs': `export default { test: ${JSON.stringify({ setupFiles: ['sass-true-rs/vitest'], ...extra })} };`,
});
const withGlobals =
  "require('./cases.cjs')({ test, expect, configure: require('sass-true-rs/jest').configure });";

const SET_UPS = {
  'Jest in node': ['jest', { ...jestConfig(), 'a.test.js': withGlobals }],
  'Jest in jsdom': ['jest', { ...jestConfig({ testEnvironment: 'jsdom' }), 'a.test.js': withGlobals }],
  'Jest without globals': [
    'jest',
    {
      ...jestConfig({ injectGlobals: false }),
      'a.test.js':
        "require('./cases.cjs')({ ...require('@jest/globals'), ...require('sass-true-rs/jest') });",
    },
  ],
  Vitest: [
    'vitest',
    {
      ...vitestConfig(),
      'a.test.mjs':
        "import { test, expect } from 'vitest'; import { configure } from 'sass-true-rs/vitest'; import cases from './cases.cjs'; cases({ test, expect, configure });",
    },
  ],
};

for (const [name, [runner, files]] of Object.entries(SET_UPS)) {
  test(`${name} runs every matcher in both directions`, () => {
    const folder = project({ ...SHARED, ...files }, [runner, 'jest-environment-jsdom', 'sass']);
    const { tests, output } = runJestLike(runner, folder, runner === 'jest' ? ['--ci=false'] : ['--update']);
    assert.ok(tests.length > 80, output);
    for (const { title, status, failureMessages } of tests) {
      const message = stripVTControlCharacters(failureMessages.join('\n'));
      assert.equal(status, title.startsWith('passes: ') ? 'passed' : 'failed', `${title}\n${message}`);
      if (status === 'failed')
        assert.ok(message.includes(title.slice('fails: '.length)), `${title}\n${message}`);
    }
    assert.match(
      stripVTControlCharacters(tests.find(({ title }) => title === 'fails: Missing').failureMessages[0]),
      /expect\(sass\)\.toCompile\.toCSSContaining[^]*cases\.cjs:\d+/,
    );
  });
}

test('the expect of @jest/globals has the plain matchers, and resetModules is harmless', () => {
  const folder = project(
    {
      ...jestConfig(),
      'a.test.js': `const { expect } = require('@jest/globals');
        test('good', () => { jest.resetModules(); require('sass-true-rs/jest'); expect('a { b: c; }').toCompile(); });
        test('bad', () => { expect('a {').toCompile(); });`,
    },
    ['jest'],
  );
  assert.deepEqual(
    runJestLike('jest', folder).tests.map(({ status }) => status),
    ['passed', 'failed'],
  );
});

for (const runner of ['jest', 'vitest']) {
  test(`${runner}: a set-up file configures every file, and a test file only itself`, () => {
    const load =
      runner === 'jest'
        ? "const { configure } = require('sass-true-rs/jest');"
        : "import { configure } from 'sass-true-rs/vitest';";
    const body = `${load} test('t', async () => { await expect("@use 'tokens'; a { b: c; }").toCompile.toCSSContaining('b: c'); configure({ loadPaths: [] }); });
      test('forgotten', () => { expect('a {').toCompile(); });`;
    const config =
      runner === 'jest'
        ? jestConfig({ setupFilesAfterEnv: ['./setup.js'] })
        : vitestConfig({ setupFiles: ['./setup.js'], globals: true, isolate: false, fileParallelism: false });
    const folder = project(
      {
        ...SHARED,
        ...config,
        'setup.js': `${load} configure({ loadPaths: ['lib'] });`,
        'a.test.js': body,
        'b.test.js': body,
      },
      [runner],
    );
    assert.deepEqual(
      runJestLike(runner, folder).tests.map(({ status }) => status),
      ['passed', 'failed', 'passed', 'failed'],
    );
  });

  test(`${runner}: a failure in a helper that nobody awaits still fails the run`, () => {
    const body = "test('t', () => { (async () => { await expect('a {').toCompile(); })(); });";
    const folder = project(
      { ...(runner === 'jest' ? jestConfig() : vitestConfig({ globals: true })), 'a.test.js': body },
      [runner],
    );
    const { status, output } = node([RUNNERS[runner], ...(runner === 'vitest' ? ['run'] : [])], folder);
    assert.equal(status, 1);
    assert.match(output, /Expected the Sass to compile/);
  });
}

test('GOV.UK Frontend can be tested as its own team tests it', () => {
  const folder = project({ ...jestConfig(), 'a.test.js': read('__test__/fixtures/govuk.js') }, [
    'jest',
    'govuk-frontend',
  ]);
  const { status, tests, output } = runJestLike('jest', folder);
  assert.equal(status, 0, output);
  assert.ok(tests.length > 35);
});

test('the example matcher package passes its test', () => {
  const files = ['package.json', 'index.js', 'index.test.js'].map((name) => [
    name,
    read('examples/matcher-package', name),
  ]);
  const { status, report, output } = runJestLike('jest', project(Object.fromEntries(files), ['jest']));
  assert.deepEqual([status, report.numPassedTests], [0, 2], output);
});
