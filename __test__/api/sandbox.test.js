'use strict';

// Nothing that a runner does to its sandbox may break a compile, or keep Node from ending.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { RUNNERS, node, project, runJestLike } = require('../support/project.js');

const PACKAGES = [
  'jest',
  'jest-environment-jsdom',
  'jest-environment-node-single-context',
  'sass',
  'sass-embedded',
];
const SUITE = "@use 'true' as *; @include it(t) { @include assert-error { @error a; } }";
const ON_EACH_ROUTE = `
  const api = require('sass-true-rs');
  for (const sass of ['sasso', 'sass', 'sass-embedded']) {
    api.runSass({ describe, it, sass, sourceType: 'string' }, ${JSON.stringify(SUITE)});
    test(sass, () => expect('a { b: c; }').toCompile({ sass }).toCSS('a { b: c; }'));
  }
  test('functions', () => expect('a { b: f(c); }').toCompile({ sass: 'sass', functions: { 'f($a)': ([a]) => a } }).toCSS('a { b: c; }'));`;

test('mocks, fake timers, odd environments and a compile that outlives its file', () => {
  const files = {
    'timers.test.js': `jest.useFakeTimers(); ${ON_EACH_ROUTE}`,
    'mocks.test.js': `for (const name of ['fs', 'path', 'url', 'util', 'vm', 'timers']) { jest.doMock(name, () => ({})); jest.doMock('node:' + name, () => ({})); }
      jest.resetModules(); ${ON_EACH_ROUTE}`,
    'single.test.js': `/** @jest-environment node-single-context */ ${ON_EACH_ROUTE}`,
    'window.test.js': `/** @jest-environment jsdom */ ${ON_EACH_ROUTE}`,
    'late.test.js': `/** @jest-environment jsdom */ const { compileStringAsync } = require('sass-true-rs');
      const { setTimeout: sleep } = require('node:timers/promises');
      const importers = [{ canonicalize: (url) => sleep(200, { href: url }), load: () => ({ contents: '', syntax: 'scss' }) }];
      const compile = (sass) => compileStringAsync("@use 'db:a' as a;", { sass, importers });
      test('late', () => void compile('sasso').then(() => compile('sass-embedded')).then(() => compile('sass')));`,
  };
  const order = ['late', 'single', 'window', 'mocks', 'timers'];
  const folder = project(
    {
      ...files,
      'order.js': `const order = ${JSON.stringify(order)}; const rank = (test) => order.findIndex((name) => test.path.endsWith(name + '.test.js'));
        module.exports = class { sort(tests) { return tests.sort((a, b) => rank(a) - rank(b)); } cacheResults() {} };`,
      'jest.config.json': JSON.stringify({
        setupFilesAfterEnv: ['sass-true-rs/jest'],
        testSequencer: './order.js',
        transform: {},
        testTimeout: 60_000,
      }),
    },
    PACKAGES,
  );
  const { status, report, output } = runJestLike('jest', folder, ['--runInBand']);
  assert.deepEqual([status, report.numPassedTests], [0, 29], output);
  assert.doesNotMatch(output, /torn down|outside of the scope/);
});

test("Node ends after compiles under node:test's mock timers, and after a timeout in a compiler object", () => {
  const script = `require('node:test').mock.timers.enable();
    const api = require('sass-true-rs');
    const embedded = require('sass-embedded');
    for (const sass of ['sass', 'sass-embedded', embedded]) console.log(api.compileString('a { b: c; }', { sass }).css.length);
    try { api.compileString('@while true {}', { sass: embedded, timeout: 300 }); } catch ({ message }) { console.log(message); }`;
  const { status, stdout } = node(['-e', script], project({}, PACKAGES));
  assert.equal(status, 0);
  assert.match(stdout, /^13\n13\n13\nSass timed out/);
});

test("Node ends after a timeout in a compiler object, even if sass-embedded's thread never sees its Dart end", () => {
  const script = `const embedded = require('sass-embedded');
    const compiler = embedded.initCompiler();
    Object.getPrototypeOf(compiler.process).kill = () => console.log('lost');
    compiler.dispose();
    setTimeout(() => process.exit(1), 60_000).unref();
    try { require('sass-true-rs').compileString('@while true {}', { sass: embedded, timeout: 300 }); } catch ({ message }) { console.log(message); }`;
  const { status, stdout } = node(['-e', script], project({}, PACKAGES));
  assert.equal(status, 0);
  assert.match(stdout, /^lost\nSass timed out/);
});

for (const runner of ['jest', 'vitest']) {
  test(`${runner}: a forgotten await fails its own concurrent test, retries or not`, () => {
    const config =
      runner === 'jest'
        ? { 'jest.config.json': '{ "setupFilesAfterEnv": ["sass-true-rs/jest"] }' }
        : {
            'vitest.config.mjs':
              "export default { test: { setupFiles: ['sass-true-rs/vitest'], globals: true, retry: 2 } };",
          };
    const body = `${runner === 'jest' ? 'jest.retryTimes(2);' : ''}
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
      test.concurrent('forgets', async () => { await sleep(20); expect('a {').toCompile(); await sleep(300); });
      test.concurrent('innocent', async () => { await sleep(100); await expect('').toCompile(); });`;
    const { status, tests } = runJestLike(runner, project({ ...config, 'a.test.js': body }, [runner]));
    const statuses = Object.fromEntries(tests.map(({ title, status }) => [title, status]));
    assert.deepEqual([status, statuses], [1, { forgets: 'failed', innocent: 'passed' }]);
  });
}

test('without isolation, Vitest files that import the matchers share no defaults and lose no failure', () => {
  const load = "import { test, expect } from 'vitest'; import { configure } from 'sass-true-rs/vitest';";
  const body = `${load} test('t', async () => { await expect("@use 'tokens';").not.toCompile(); configure({ loadPaths: ['lib'] }); });
    test.concurrent('forgets', () => { expect('a {').toCompile(); });`;
  const config = {
    isolate: false,
    fileParallelism: false,
    retry: 1,
    server: { deps: { external: ['vitest\\.mjs'] } },
  };
  const names = ['a', 'b', 'c'].map((name) => [`${name}.test.mjs`, body]);
  const folder = project(
    {
      ...Object.fromEntries(names),
      'lib/_tokens.scss': '',
      'vitest.config.mjs': `export default { test: ${JSON.stringify(config).replace(/"(vitest\\)\\(\.mjs)"/, '/$1$2/')} };`,
    },
    ['vitest'],
  );
  const { status, output } = node([RUNNERS.vitest, 'run'], folder, { NO_COLOR: '1' });
  assert.equal(status, 1);
  assert.match(output, /Tests {2}1 failed \| 5 passed[^]*Errors {2}2 errors/);
});
