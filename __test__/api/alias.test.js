'use strict';

// Keys of a configuration, given as the options of a function or a matcher.

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { compile, compileAsync, compileString } = require('../..');
const { emptyProject, node, project, runJestLike } = require('../support/project.js');
const { collect, withObjects, ENGINES } = require('../support/suite.js');

const FILES = {
  'src/_gap.scss': '$gap: 4px;',
  'main.scss': "@use '@/gap'; @use '~gap' as again; a { top: gap.$gap; left: again.$gap; }",
  'a.test.scss': `@use 'true' as *; @use '@/gap';
    @include it('right') { @include assert-equal(gap.$gap, 4px); }
    @include it('wrong') { @include assert-equal(gap.$gap, 5px); }`,
};

for (const [title, sass] of withObjects(ENGINES)) {
  test(`\`alias\` works in the options of compile and runSass, on ${title}`, async () => {
    const folder = emptyProject(FILES);
    const alias = { '@': path.join(folder, 'src'), '~': path.join(folder, 'src/') };
    const main = path.join(folder, 'main.scss');
    assert.match(compile(main, { sass, alias }).css, /top: 4px;\s+left: 4px/);
    assert.match((await compileAsync(main, { sass, alias })).css, /top: 4px/);
    assert.match(compileString(FILES['main.scss'], { sass, alias }).css, /top: 4px/);
    const { verdicts } = collect(path.join(folder, 'a.test.scss'), { sass }, { alias });
    assert.deepEqual(
      verdicts.map((verdict) => verdict.replace(/ .* /, ' ')),
      ['pass right', 'fail wrong'],
    );
    assert.deepEqual(collect(path.join(folder, 'a.test.scss'), { sass, alias }).verdicts, verdicts);
    assert.throws(() => compile(main, { sass }), /Can't find stylesheet/);
  });
}

test('a wrong `alias` is an error, as in a configuration', () => {
  for (const alias of [[{ find: '@', replacement: 'src' }], { '@': '' }, { '#a': 'src' }, 'src'])
    assert.throws(() => compileString('', { alias }), /^TypeError: `alias` must be an object from prefixes/);
});

test("a matcher's `alias` starts from the working directory", () => {
  const folder = project({
    'src/_gap.scss': FILES['src/_gap.scss'],
    'jest.config.json': JSON.stringify({ setupFilesAfterEnv: ['sass-true-rs/jest'] }),
    'test/a.test.js': `const source = "@use '@/gap'; a { top: gap.$gap; }";
      test('with', () => expect(source).toCompile({ alias: { '@': 'src' } }).toCSS('a { top: 4px }'));
      test('without', () => expect(source).toCompile.toCSS('a { top: 4px }'));`,
  });
  const { tests, output } = runJestLike('jest', folder);
  assert.deepEqual(
    tests.map(({ status }) => status),
    ['passed', 'failed'],
    output,
  );
});

test('each key that only a configuration takes gets one note', () => {
  const ignored = ['include', 'exclude', 'mutation', 'diff', 'coverage.thresholds'];
  const options = "{ include: ['a'], exclude: [], mutation: {}, diff: {}, coverage: { thresholds: {} } }";
  const calls = [
    `ours.compileString('', ${options})`,
    `ours.runSass({ describe() {}, it() {} }, 'a.test.scss', ${options})`,
  ];
  for (const call of calls) {
    const folder = project({
      'a.test.scss': "@use 'true' as *; @include it('a') { @include assert-true(1); }",
      'run.js': `const ours = require('sass-true-rs'); ${call}; ${call};`,
    });
    const { status, stderr } = node(['run.js'], folder);
    assert.equal(status, 0, stderr);
    assert.deepEqual(stderr.match(/(?<=`)[\w.]+(?=` is ignored)/g), ignored, call);
  }
});
