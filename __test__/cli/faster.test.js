'use strict';

// The line that tells a runner's user of the `sass` package about Dart's binary.

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { RUNNERS, node, project } = require('../support/project.js');

const PASSES = "@use 'true' as *; @include it(t) { @include assert-true(1); }";
/** By this clock each test file costs 0.6 s. */
const CLOCK = 'let now = 0; process.uptime = () => (now += 0.6);';
const TERMINAL =
  "require('node:tty').isatty = (fd) => fd === 1; require('node:module').syncBuiltinESMExports();";
const SET_UPS = {
  jest: { args: ['--preset=sass-true-rs', '--maxWorkers=2', '--no-cache'] },
  vitest: {
    args: ['run'],
    files: {
      'vitest.config.mjs':
        "import sass from 'sass-true-rs/vitest-plugin'; export default { plugins: [sass()] };",
    },
  },
  mocha: { args: [`--require=${require.resolve('../../register.js')}`, '*.test.scss'] },
};

function hints(runner, { args, files }, { count = 4, packages = ['sass'], env } = {}) {
  const tests = Array.from({ length: count }, (_, n) => [`${n}.test.scss`, PASSES]);
  const folder = project({ ...Object.fromEntries(tests), ...files, 'clock.js': CLOCK + TERMINAL }, [
    runner,
    ...packages,
  ]);
  const { status, output } = node([RUNNERS[runner], ...args], folder, {
    NODE_OPTIONS: `--require=${JSON.stringify(path.join(folder, 'clock.js'))}`,
    SASS_TRUE_CACHE: 'cache',
    FORCE_TTY: 'true',
    CI: '',
    ...env,
  });
  assert.equal(status, 0, output);
  return output.match(/Faster: .*(?= runs the same Sass 1\.109\.0)/g) ?? [];
}

for (const [runner, setUp] of Object.entries(SET_UPS)) {
  test(`${runner} says it once in a run`, () => {
    assert.deepEqual(hints(runner, setUp), ["Faster: `sass: 'sass@project'` in sass-true.config.js"]);
  });
}

test('a shim gets the line for `runSass`', () => {
  const shim = "for (const n of '012') require('sass-true-rs').runSass({ describe, it }, n + '.test.scss');";
  assert.deepEqual(hints('mocha', { args: ['shim.js'], files: { 'shim.js': shim } }), [
    "Faster: `sass: 'sass@project'` in the first argument of `runSass`",
  ]);
});

test('it is not said within a second, off a terminal, in CI or on a quick engine', () => {
  const cases = [
    { count: 1 },
    { env: { FORCE_TTY: '' } },
    { env: { CI: 'true' } },
    { packages: ['sass-embedded'] },
  ];
  assert.deepEqual(
    cases.map((it) => hints('mocha', SET_UPS.mocha, it)),
    [[], [], [], []],
  );
});
