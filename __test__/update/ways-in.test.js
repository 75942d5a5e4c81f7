'use strict';

// The ways into an update, and what it does to users' files.

const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const {
  ABOUT_LINKS,
  COMMAND,
  RUNNERS,
  cleanEnv,
  node,
  waitFor,
  writeFiles,
} = require('../support/project.js');
const { inProject } = require('../support/updating.js');

const ON_UNIX = { skip: process.platform === 'win32' && 'Windows has no such thing' };
const equal = (name, actual, expected) =>
  `@include it(${name}) { @include assert-equal(${actual}, ${expected}); }\n`;
const suite = (...tests) => `@use 'true' as *;\n${tests.join('')}`;
const two = (a, b) => suite(equal('one', 1, a), equal('two', 2, b));

test('a failure ends with the command, once, and that prints what it has changed', () => {
  const { run, read } = inProject({
    'a.test.scss': two(0, 0),
    'b.test.scss': two(0, 0),
    'c.test.scss': suite(equal('c', 1, '0 + 0')),
  });
  assert.deepEqual(run('a.test.scss', 'b.test.scss', '-t', 'one|two').stdout.match(/.*--update.*/g), [
    "If the change is intended, run: npx sass-true-rs --update a.test.scss b.test.scss -t 'one|two'",
  ]);
  assert.doesNotMatch(run('c.test.scss').stdout, /--update/);
  assert.equal(read(), two(0, 0));
  const { status, stdout } = run('--update', 'a.test.scss');
  assert.deepEqual([status, read(), read('b.test.scss')], [0, two(1, 2), two(0, 0)]);
  assert.match(
    stdout,
    /^Updated 2 expectations in a.test.scss:\n {2}a.test.scss:2\n {4}- .*\(1, 0\).*\n {4}\+ .*\(1, 1\).*\n[^]*✓ 2 passed/,
  );
});

test('-t and file:line narrow it, and a run that they hide still counts', () => {
  for (const args of [['-t', 'two'], ['a.test.scss:3']]) {
    const { run, read } = inProject({ 'a.test.scss': two(0, 0) });
    assert.deepEqual([run('-u', ...args).status, read()], [0, two(0, 2)]);
  }
  for (const values of ['1, 2', '1, 0']) {
    const text = suite(`@each $it in ${values} { ${equal("'n#{$it}'", '$it', 0)} }`);
    const { run, read } = inProject({ 'a.test.scss': text });
    assert.match(run('-u', '-t', 'n1').stdout, /a.test.scss:2: it runs more than once/);
    assert.equal(read(), text);
  }
});

const partial = (expected) => equal('shared', '$value', expected);
const loader = (value) => `@import 'true';\n$value: ${value};\n@import 'shared';\n`;

for (const engine of ['sasso', 'sass-embedded']) {
  test(`on ${engine}, a partial is updated only if all that load it agree`, () => {
    const cases = [
      [loader(1), 0, 1, /Updated 1 expectation in _shared.scss/],
      [loader(2), 1, 0, /_shared.scss:1: it runs more than once/],
      [loader(0), 1, 0, /_shared.scss:1: it runs more than once/],
      [loader('$no'), 1, 0, /_shared.scss:1: other.scss loads it too, and does not compile/],
    ];
    for (const [other, exit, value, words] of cases) {
      const { run, read } = inProject(
        { '_shared.scss': partial(0), 'a.test.scss': loader(1), 'other.scss': other },
        ['sass-embedded'],
      );
      const { status, stdout } = run('-u', '--engine', engine);
      assert.match(stdout, words);
      assert.deepEqual([status, read('_shared.scss')], [exit, partial(value)]);
    }
  });
}

test('an edit that breaks another test is dropped, and the others are kept', () => {
  const extending =
    '@include it(a) { @include assert { @include output(false) { .new { a: b; } } @include expect(false) { .old { a: b; } } } }\n';
  const needing = '@include it(b) { .c { @extend .old; } }\n';
  const text = (value) =>
    suite(equal('one', 1, value), extending.replace('.new', '.new, .c'), needing, equal('two', 1, value));
  const { run, read } = inProject({ 'a.test.scss': text(0) });
  const { status, stdout } = run('-u');
  assert.match(stdout, /a.test.scss:3: the edit would break another test/);
  assert.deepEqual([status, read()], [1, text(1)]);
});

test('however long its errors take, no test is left out of an update', () => {
  const slowSass = `const sass = require('sass');
    const slow = (name) => (...args) => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500), sass[name](...args));
    module.exports = { sass: { compile: slow('compile'), compileString: slow('compileString') } };`;
  const text = suite(
    '@mixin check($value) { @include assert-equal($value, 0); }\n',
    '@include it(first) { @include check(1); }\n',
    '@for $i from 1 through 14 { @include it(t#{$i}) { @error no; } }\n',
    '@include it(last) { @include check(0); }\n',
  );
  const { run, read } = inProject({ 'a.test.scss': text, 'sass-true.config.js': slowSass }, ['sass']);
  const { status, stdout } = run('-u');
  assert.deepEqual([status, read()], [1, text]);
  assert.match(stdout, /a.test.scss:2: it runs more than once[^]*✗ 15 failed, 1 passed/);
});

test('engines must agree, and grass follows the others', () => {
  const text = (value) =>
    `@use 'sass:meta';\n${suite(equal('a', 'meta.inspect((1/2))', value), equal('b', 1, value))}`;
  const packages = ['sass-embedded', 'sass=sass-2'];
  const differing = inProject({ 'a.test.scss': text(0) }, packages);
  assert.match(
    differing.run('-u', '--engine=sass-embedded,sass').stdout,
    /a.test.scss:3: the engines disagree/,
  );
  assert.match(differing.read(), /2\)\), 0\)[^]*\(1, 1\)/);
  const { run, read } = inProject({ 'a.test.scss': two(0, 0) });
  assert.match(run('-u', '--engine=grass').stdout, /a.test.scss: its place is not known/);
  const both = run('-u', '--engine=grass,sasso');
  assert.deepEqual([both.status, read(), both.stdout.includes('Not updated')], [0, two(1, 2), false]);
});

test('the user’s own lines are updated under additionalData, and with coverage', () => {
  const config = `module.exports = { additionalData: "@use 'true' as *;\\n@use 'lib';" };`;
  const { run, read } = inProject({
    'a.test.scss': equal('a', 'lib.f()', 0),
    '_lib.scss': '@function f() { @return 1; }',
    'sass-true.config.js': config,
  });
  const { status, stdout } = run('-u', '--coverage');
  assert.deepEqual([status, read()], [0, equal('a', 'lib.f()', 1)]);
  assert.match(stdout, /_lib.scss +\| +100/);
});

test('a file keeps its mark, its line ends, its mode and its link', { ...ABOUT_LINKS, ...ON_UNIX }, () => {
  const saved = (text) => `\uFEFF// é😀\r${text.replace('\n', '\r\n')}`;
  const { folder, run, read } = inProject({ 'real/b.scss': saved(two(0, 0)) });
  fs.chmodSync(path.join(folder, 'real/b.scss'), 0o750);
  fs.symlinkSync('real/b.scss', path.join(folder, 'a.test.scss'));
  assert.deepEqual([run('-u').status, read('real/b.scss')], [0, saved(two(1, 2))]);
  assert.ok(fs.lstatSync(path.join(folder, 'a.test.scss')).isSymbolicLink());
  assert.deepEqual(
    [fs.statSync(path.join(folder, 'real/b.scss')).mode & 0o777, fs.readdirSync(path.join(folder, 'real'))],
    [0o750, ['b.scss']],
  );
});

test('an installed file and a read-only one are left', () => {
  const { folder, run, read } = inProject({
    'a.test.scss': two(0, 2),
    'b.test.scss': "@use 'node_modules/p/tests';",
    'node_modules/p/_tests.scss': two(0, 2),
  });
  fs.chmodSync(path.join(folder, 'a.test.scss'), 0o444);
  const { status, stdout } = run('-u');
  assert.match(
    stdout,
    /a.test.scss:2: the file is read-only\n {2}node_modules\/p\/_tests.scss:2: the file is an installed package's\n\n✗ 2 failed/,
  );
  assert.deepEqual([status, read(), read('node_modules/p/_tests.scss')], [1, two(0, 2), two(0, 2)]);
});

test('a file that another process is reading is updated', async () => {
  const { folder, read } = inProject({ 'a.test.scss': two(0, 2) });
  const reader = fs.openSync(path.join(folder, 'a.test.scss'));
  const child = spawn(process.execPath, [COMMAND, '-u'], { cwd: folder, env: cleanEnv(), stdio: 'ignore' });
  const exit = once(child, 'exit');
  const copies = () => fs.readdirSync(folder).filter((it) => it.startsWith('.sass-true-rs-'));
  await waitFor(
    () => child.exitCode !== null || copies().length > 0,
    () => 'the update',
  );
  // By then Windows has refused the first try.
  await sleep(300);
  fs.closeSync(reader);
  assert.deepEqual([(await exit)[0], read(), copies()], [0, two(1, 2), []]);
});

test('--interactive asks about each change', () => {
  for (const [input, exit, text] of [
    ['a\nwhat\nskip\n', 1, two(1, 0)],
    ['s\na\n', 1, two(0, 2)],
    ['a\nq\n', 1, two(1, 0)],
    ['', 1, two(0, 0)],
    ['a\nA\n', 0, two(1, 2)],
  ]) {
    const { folder, read } = inProject({ 'a.test.scss': two(0, 0) });
    const { status, stderr } = spawnSync(process.execPath, [COMMAND, '-u', '--interactive'], {
      cwd: folder,
      env: cleanEnv(),
      input,
      encoding: 'utf8',
    });
    assert.deepEqual([status, read()], [exit, text], input);
    assert.match(stderr, /\+ .*\(1, 1\).*\n\n1 of 2: \[a\]ccept, \[s\]kip or \[q\]uit\?/);
  }
});

test('a newer edit is never written over', async () => {
  const { folder, read } = inProject({ 'a.test.scss': two(0, 2) });
  const child = spawn(process.execPath, [COMMAND, '-u', '--interactive'], { cwd: folder, env: cleanEnv() });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await waitFor(
    () => output.includes('uit?'),
    () => output,
  );
  writeFiles(folder, { 'a.test.scss': `${two(0, 2)}// Newer.` });
  child.stdin.end('a\n');
  assert.deepEqual([(await once(child, 'close'))[0], read()], [1, `${two(0, 2)}// Newer.`]);
  assert.match(output, /a.test.scss:2: the file has changed since it was read/);
});

test(
  'in watch mode on a terminal, u updates what fails',
  { skip: process.platform !== 'linux' || Boolean(spawnSync('script', ['-V']).error) },
  async (context) => {
    const { folder, read } = inProject({ 'a.test.scss': two(0, 0) });
    const child = spawn('script', ['-qec', `exec '${process.execPath}' '${COMMAND}' --watch`, '/dev/null'], {
      cwd: folder,
      env: cleanEnv(),
    });
    context.after(() => child.kill());
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    await waitFor(
      () => /press u[^]*Watching/.test(output),
      () => output,
    );
    child.stdin.write('u');
    await waitFor(
      () => /Updated 2 expectations[^]*✓ 2 passed[^]*Watching/.test(output),
      () => output,
    );
    assert.equal(read(), two(1, 2));
    child.stdin.write('\x03');
    assert.equal((await once(child, 'close'))[0], 130);
  },
);

const RUN_SASS = `const { runSass } = require('sass-true-rs');
const { describe, it } = globalThis.it ? globalThis : require('node:test');`;
const SET_UPS = {
  jest: [
    { 'jest.config.js': "module.exports = { preset: 'sass-true-rs' };" },
    [RUNNERS.jest, '--maxWorkers=2'],
    '-t',
  ],
  vitest: [
    {
      'vitest.config.mjs':
        "import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()] };",
    },
    [RUNNERS.vitest, 'run'],
    '-t',
  ],
  mocha: [
    { 'all.js': `${RUN_SASS} for (const name of 'abc') runSass({ describe, it }, name + '.test.scss');` },
    [RUNNERS.mocha, '--timeout=1', 'all.js'],
    '--grep',
  ],
  'node:test': [
    { 'all.js': `${RUN_SASS} for (const name of 'abc') runSass({ describe, it }, name + '.test.scss');` },
    ['all.js'],
  ],
};

for (const [runner, [setUp, args, filter]] of Object.entries(SET_UPS)) {
  test(`under ${runner}, SASS_TRUE_UPDATE updates, and nothing else does`, () => {
    const shared = (value) =>
      Array.from({ length: 20 }, (_, at) => equal(`s${at}`, '$value', value)).join('');
    const files = {
      ...setUp,
      'a.test.scss': two(0, 0),
      'b.test.scss': loader(1),
      'c.test.scss': loader(1),
      '_shared.scss': shared(0),
    };
    const { folder, read } = inProject(files, ['vitest']);
    const run = (env, ...more) => node([...args, ...more], folder, env);
    const red = run({}, ...(['jest', 'vitest'].includes(runner) ? ['-u'] : []));
    assert.deepEqual([red.status > 0, read()], [true, two(0, 0)]);
    assert.match(red.output, /If the change is intended, run the tests again with SASS_TRUE_UPDATE=1/);
    if (filter)
      assert.deepEqual([run({ SASS_TRUE_UPDATE: '1' }, filter, 'two').status, read()], [0, two(0, 2)]);
    const { status, output } = run({ SASS_TRUE_UPDATE: '1' });
    assert.deepEqual([status, read(), read('_shared.scss')], [0, two(1, 2), shared(1)], output);
    assert.match(output, /Updated 1 expectation in a.test.scss/);
  });
}

test('through runSass, a string and a file that two calls run differently are left', () => {
  const calls = `for (const it_ of ['one', 'zero']) runSass({ describe, it }, 'a.test.scss', { loadPaths: [it_] });
    runSass({ describe, it, sourceType: 'string' }, ${JSON.stringify(two(0, 2))});`;
  const text = `@use 'lib';\n${suite(equal('a', 'lib.$value', 0))}`;
  const { folder, read } = inProject({
    'all.js': RUN_SASS + calls,
    'a.test.scss': text,
    'one/_lib.scss': '$value: 1;',
    'zero/_lib.scss': '$value: 0;',
  });
  const { status, output } = node(['all.js'], folder, { SASS_TRUE_UPDATE: '1' });
  assert.deepEqual([status, read()], [1, text]);
  assert.match(output, /a.test.scss:3: it runs more than once[^]*<source string>:2: it is not in a file/);
});
