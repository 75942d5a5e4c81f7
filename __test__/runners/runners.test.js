'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { stripVTControlCharacters } = require('node:util');
const { RUNNERS, node, project, runJestLike } = require('../support/project.js');

const SUITE = `@use 'true' as *;
@include describe('outer') {
  @include it('passes') { @include assert-equal(1, 1); }
  @include describe('inner') {
    @include it('fails') { @include assert-equal(1px, 2px, 'the widths'); }
  }
  @include it-skip('skipped');
  @include it-todo('to do');
}`;
const GREEN = SUITE.replace('2px', '1px');

const SHIMS = {
  jest: ['sass.test.js', "require('sass-true-rs').runSass({ describe, it }, 'a.scss');"],
  mocha: [
    'test/sass.mjs',
    "import sassTrue from 'sass-true-rs'; sassTrue.runSass({ describe, it }, 'a.scss');",
  ],
  vitest: [
    'sass.test.mjs',
    "import { describe, it } from 'vitest'; import { runSass } from 'sass-true-rs'; runSass({ describe, it }, 'a.scss');",
  ],
  ava: [
    'test.mjs',
    `import test from 'ava'; import { runSass } from 'sass-true-rs';
    const names = [];
    const title = (name) => [...names, name].join(' ');
    const describe = (name, body) => { names.push(name); body(); names.pop(); };
    const it = (name, body) => test(title(name), (t) => { body(); t.pass(); });
    it.skip = (name) => test.skip(title(name), () => {});
    it.todo = (name) => test.todo(title(name));
    runSass({ describe, it }, 'a.scss');`,
  ],
  'node:test': [
    'sass.test.js',
    "const { describe, it } = require('node:test'); require('sass-true-rs').runSass({ describe, it }, 'a.scss');",
  ],
};

const setUp = (runner, suite, packages = []) =>
  project({ 'a.scss': suite, [SHIMS[runner][0]]: SHIMS[runner][1] }, [
    ...(runner in RUNNERS ? [runner] : []),
    ...packages,
  ]);

function assertFailureText(text) {
  assert.match(text, /the widths \[type: assert-equal\]/);
  assert.match(text, /- \[number\] 2px[^]*\+ \[number\] 1px/);
  assert.match(text, /a\.scss:5:28/);
}

for (const runner of ['jest', 'vitest']) {
  test(runner, () => {
    const { status, tests } = runJestLike(runner, setUp(runner, SUITE));
    assert.equal(status, 1);
    assert.deepEqual(
      tests.map(({ status, fullName }) => `${status.replace('pending', 'skipped')} ${fullName}`),
      ['failed outer inner fails', 'passed outer passes', 'skipped outer skipped', 'todo outer to do'],
    );
    assertFailureText(tests[0].failureMessages[0]);
    assert.equal(runJestLike(runner, setUp(runner, GREEN)).status, 0);
  });
}

const PRINTED = {
  mocha: [
    [RUNNERS.mocha],
    /outer\n\s+[✔√] passes\n\s+- skipped\n\s+- to do\n\s+inner\n\s+1\) fails[^]*1 passing[^]*2 pending\n\s+1 failing/,
  ],
  ava: [[RUNNERS.ava], /\[fail\]: outer inner fails[^]*1 test failed\s+1 test skipped\s+1 test todo/],
  'node:test': [
    ['--test', '--test-reporter=spec', 'sass.test.js'],
    /outer[^]*inner[^]*✖ fails[^]*pass 1\n. fail 1\n[^]*skipped 1\n. todo 1/,
  ],
};

for (const [runner, [args, summary]] of Object.entries(PRINTED)) {
  test(runner, () => {
    const { status, output: printed } = node(args, setUp(runner, SUITE));
    // Mocha colours its output wherever `CI` is set.
    const output = stripVTControlCharacters(printed);
    assert.equal(status, 1);
    assert.match(output, summary);
    assertFailureText(output);
    assert.doesNotMatch(output, /DEBUG|WARNING/);
    assert.equal(node(args, setUp(runner, GREEN)).status, 0);
  });
}

for (const environment of ['node', 'jsdom']) {
  test(`in Jest's ${environment} environment, every engine works, in the caller's realm, and leaves no open handle`, () => {
    const folder = project(
      {
        'a.scss': GREEN,
        'sass.test.js': `const { runSass, parse, compileString, compileStringAsync } = require('sass-true-rs');
          for (const sass of ['sasso', 'grass', 'sass', 'sass-embedded']) runSass({ describe, it, sass }, 'a.scss');
          test('realm', async () => {
            expect(parse('/* # Module: m */')).toStrictEqual([{ module: 'm', tests: [] }]);
            expect(() => parse('{')).toThrow(Error);
            expect(() => compileString('@error a;', { sass: 'sasso' })).toThrow(Error);
            expect((await compileStringAsync('')).warnings).toStrictEqual([]);
          });
          test('a runaway does not end the run', () => {
            expect(() => compileString('@mixin m { @include m; } @include m;')).toThrow('too deep');
          });
          test('fake timers hold nothing open', () => {
            jest.useFakeTimers();
            expect(compileString('a { b: c; }', { sass: 'sass-embedded' }).css).toContain('b: c');
          });`,
        'other.test.js': "require('sass-true-rs').runSass({ describe, it }, 'a.scss');",
      },
      ['jest', 'jest-environment-jsdom', 'sass', 'sass-embedded'],
    );
    const { status, report, output } = runJestLike('jest', folder, [
      `--env=${environment}`,
      '--detectOpenHandles',
    ]);
    assert.equal(status, 0, output);
    assert.deepEqual([report.numPassedTests, report.openHandles], [13, []]);
  });
}
