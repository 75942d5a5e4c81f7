'use strict';

// Suites that rely on a prelude.

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { compile, compileString } = require('../..');
const { committed } = require('../support/git.js');
const { mutantsIn } = require('../support/mutation.js');
const { COMMAND, NEEDS_GIT, RUNNERS, node, project, writeFiles } = require('../support/project.js');
const { ENGINES, collect } = require('../support/suite.js');

const PRELUDE = '$true-terminal-output: false; // Quiet.\n@import "true";\n@import "lib";';
const FILES = {
  '_lib.scss': '@function f($n) {\n  @if $n < 0 { @error no; }\n  @return $n * 2;\n}',
  'a.test.scss': `@include it(a) { @include assert-equal(f(2), 4); }\n${'@include it(b) { @include assert-error { $_: f(-1); } }\n'.repeat(3)}`,
};
const config = (value) => ({ 'sass-true.config.js': `module.exports = ${value};` });
const command = (folder, ...args) => node([COMMAND, '--quiet', ...args], folder);

test('without it, the error says how to load the library', () => {
  for (const engine of ENGINES) {
    const { stdout } = command(project(FILES, ['sass', 'sass-embedded']), `--engine=${engine}`);
    assert.match(stdout, /Undefined mixin.*\n.*@use 'true' as \*;.*additionalData/, engine);
  }
  assert.doesNotMatch(command(project({ 'a.test.scss': '@include item;' })).stdout, /additionalData/);
});

for (const engine of ENGINES) {
  test(`${engine}: every line stays that of the user's file`, () => {
    const source =
      '@include it(a) { @warn careful; $_: f(-1); }\n@include it(b) { @include assert-equal(1, 2); }';
    const folder = project({ ...FILES, 'a.test.scss': source });
    for (const additionalData of [
      PRELUDE,
      (text) => PRELUDE + text,
      (text) => ({ content: `${PRELUDE}\n${text.replace('(b)', '(c)')}\n\n` }),
    ]) {
      const warned = [];
      const logger = { warn: (text, { stack }) => text === 'careful' && warned.push(stack) };
      const { messages } = collect(
        path.join(folder, 'a.test.scss'),
        { sass: engine },
        { additionalData, logger },
      );
      assert.match(messages[0], engine === 'grass' ? /_lib.scss:2:/ : /a.test.scss:1:37 /);
      if (engine !== 'grass') assert.match(messages[1], /a.test.scss:2:18\n[^]*> 2 \| @include it\(b\)/);
      assert.match(warned[0], /^\S*a.test.scss 1:\d+ /);
    }
  });
}

test('an error in it is not charged to the file, and a wrong value is refused', () => {
  assert.throws(
    () => compileString('a { b: c }', { additionalData: '$a: $b;' }),
    /> 1 \| \$a: \$b;[^]*additionalData:1:5/,
  );
  assert.throws(
    () => compileString('\na { b: $c }', { additionalData: '\n\n' }),
    (it) => it.line === 2 && it.span.start.line === 1,
  );
  for (const additionalData of [1, () => undefined, async (it) => it])
    assert.throws(() => compileString('', { additionalData }), /additionalData/);
  assert.throws(() => compile('nope.scss', { additionalData: '$a: 1;' }), /no such file/);
});

for (const engine of ['sasso', 'sass-embedded']) {
  test(`${engine}: it holds under coverage and mutation`, () => {
    const folder = project(
      { ...FILES, ...config(JSON.stringify({ additionalData: PRELUDE, sass: engine })) },
      ['sass-embedded'],
    );
    assert.match(command(folder, '--coverage').stdout, /✓ 4 passed[^]*_lib.scss +\| +100 \| +100 /);
    assert.equal(command(folder, '--mutate').status, 0);
    assert.deepEqual([...new Set(mutantsIn(folder).map((it) => it.status))].sort(), ['Killed', 'Survived']);
  });
}

test('`diff` has its own, for both sides', NEEDS_GIT, () => {
  const settings = (ink) =>
    config(`{ additionalData: '@error tests;', diff: { additionalData: '\\n$ink: ${ink};' } }`);
  const folder = committed(project({ 'a.scss': 'a { color: $ink; top: 0 }', ...settings('red') }));
  writeFiles(folder, { 'a.scss': 'a { color: $ink;\ntop: 1px }' });
  assert.match(command(folder, '--diff', 'a.scss').stdout, /`0` to `1px` in 1 place\n {2}a.scss:2 /);
  writeFiles(folder, { 'a.scss': 'a { color: $ink; top: 0 }', ...settings('blue') });
  assert.match(command(folder, '--diff', 'a.scss').stdout, /`additionalData`[^]*unsure/);
});

test("the Vitest plugin takes Vite's only on request", () => {
  const statusWith = (options, data) => {
    const vite = `import sassTrue from 'sass-true-rs/vitest-plugin';
      export default { plugins: [sassTrue(${options})], css: { preprocessorOptions: { scss: { additionalData: ${data} } } } };`;
    return node([RUNNERS.vitest, 'run'], project({ ...FILES, 'vitest.config.mjs': vite }, ['vitest'])).status;
  };
  const [text, asked] = [JSON.stringify(PRELUDE), '{ additionalData: true }'];
  assert.deepEqual(
    [statusWith('', text), statusWith(asked, text), statusWith(asked, `(it) => ${text} + it`)],
    [1, 0, 0],
  );
});
