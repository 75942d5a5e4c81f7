'use strict';

// Updates under a test runner, where the runs of one Sass file may be in different workers.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { RUNNERS, node } = require('../support/project.js');
const { inProject } = require('../support/updating.js');

const UPDATING = { SASS_TRUE_UPDATE: '1' };
const expecting = (value) =>
  `@use 'true' as *;\n@use 'lib';\n@include it(a) { @include assert-equal(lib.$value, ${value}); }\n`;
const libraries = ([first, second]) => ({
  'first/_lib.scss': `$value: ${first};`,
  'second/_lib.scss': `$value: ${second};`,
});

const callsRunSass = (folder) =>
  `require('sass-true-rs').runSass({ describe, it }, 'a.test.scss', { loadPaths: ['${folder}'] });`;
const TWO_FILES = {
  'first.test.js': callsRunSass('first'),
  'second.test.js': callsRunSass('second'),
  'jest.config.js': "module.exports = { testSequencer: './by-name.js', transform: {} };",
  'by-name.js': `module.exports = class {
    sort = (tests) => tests.toSorted((a, b) => a.path.localeCompare(b.path));
    cacheResults() {}
  };`,
};
const TWO_VITEST_PROJECTS = {
  'vitest.config.mjs': `import sassTrue from 'sass-true-rs/vitest-plugin';
    const project = (name, groupOrder) => ({
      plugins: [sassTrue()],
      css: { preprocessorOptions: { scss: { loadPaths: [name] } } },
      test: { name, sequence: { groupOrder } },
    });
    export default { test: { projects: [project('first', 1), project('second', 2)] } };`,
};
const SET_UPS = {
  'two Jest files in turn': [TWO_FILES, [RUNNERS.jest, '--runInBand']],
  'two Jest workers': [TWO_FILES, [RUNNERS.jest, '--maxWorkers=2', '--no-cache']],
  'two Mocha workers': [
    TWO_FILES,
    // Without that flag, Mocha's exit code is its count of failures, and one worker or both may name the conflict.
    [RUNNERS.mocha, '--posix-exit-codes', '--parallel', '--jobs=2', 'first.test.js', 'second.test.js'],
  ],
  'two Vitest projects': [TWO_VITEST_PROJECTS, [RUNNERS.vitest, 'run']],
};

for (const [name, [setUp, args]] of Object.entries(SET_UPS)) {
  const update = (values) => {
    const { folder, read } = inProject({ ...setUp, ...libraries(values), 'a.test.scss': expecting(0) }, [
      'vitest',
    ]);
    return { ...node(args, folder, UPDATING), text: read() };
  };

  test(`${name} that want different text fail, name the conflict and leave the file`, () => {
    for (const values of [
      [1, 0],
      [0, 1],
      [1, 2],
    ]) {
      const { status, output, text } = update(values);
      assert.deepEqual([status, text], [1, expecting(0)], output);
      assert.match(output, /a.test.scss:3: it conflicts with the run of a.test.scss in .*(first|second)/);
    }
  });

  test(`${name} that want the same text update it`, () => {
    const { status, output, text } = update([1, 1]);
    assert.deepEqual([status, text], [0, expecting(1)], output);
  });
}

const GROWING =
  '@include it(grows) { @include assert { @include output { a: b; c: d; } @include expect {} } }\n';
const REMAINING = '@include it(remains) { @include assert-equal(1, 1 + 1); }\n';
const BETWEEN = `@use 'true' as *;\n${GROWING}${REMAINING}`;
/** A runner calls the tests of a module first, so this one's failure comes before the edit above it. */
const CALLED_FIRST = `@use 'true' as *;\n@include describe(m) {\n${GROWING}@include describe(n) {\n${REMAINING}} }`;

test('a failure that remains is reported at the line that it has after the update', () => {
  const calls = "require('sass-true-rs').runSass({ describe, it }, 'a.test.scss');";
  for (const [text, ...filter] of [[BETWEEN], [CALLED_FIRST], [BETWEEN, '--grep', 'remains']]) {
    const { folder, read } = inProject({ 'a.test.scss': text, 'all.js': calls });
    const { status, stdout } = node([RUNNERS.mocha, 'all.js', ...filter], folder, UPDATING);
    assert.equal(status, 1);
    assert.equal(read() === text, filter.length > 0);

    const line = read().split('\n').indexOf(REMAINING.trim()) + 1;
    const reportedLines = stdout
      .slice(stdout.indexOf('1 failing'))
      .match(/(?<=a\.test\.scss:)\d+(?=:24|: )/g);
    assert.deepEqual([...new Set(reportedLines)], [String(line)], stdout);
  }
});
