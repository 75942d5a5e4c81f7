'use strict';

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { JSDOM } = require('jsdom');
const { version } = require('../../package.json');
const { COMMAND, ROOT, cleanEnv, node, project, run, waitFor, writeFiles } = require('../support/project.js');
const { sassString } = require('../support/suite.js');
const { watching } = require('../support/watch.js');

const suite = (name, body = '') => `@use 'true' as *;\n@include it(${sassString(name)}) {\n  ${body}\n}`;
const FAILS = '@include assert-equal(1, 2);';
const command = (folder, ...args) => node([COMMAND, ...args], folder);
const report = (folder, ...args) => JSON.parse(command(folder, '--reporter', 'json', ...args).stdout);
const namesIn = ({ files }) => files.flatMap(({ file, tests }) => tests.map(({ name }) => `${file} ${name}`));

test('the example passes on every engine, with a line for each', () => {
  const { status, stdout } = command(ROOT, 'examples/messages', '--engine', 'sasso,grass,sass,sass-embedded');
  assert.equal(status, 0, stdout);
  assert.match(
    stdout,
    /^(\S+ +✓ 11 passed, 1 skipped, 1 to do\n){4}\n✓ 44 passed, 4 skipped, 4 to do \(2 files on sasso, grass, sass, sass-embedded, \d+ ms\)\n$/,
  );
});

test("each of the example's entry files writes its own language", () => {
  const required = (language) =>
    /content: "(.*)" !important/.exec(
      require('../..').compile(`${ROOT}/examples/messages/${language}.scss`, { logger: { warn() {} } }).css,
    )[1];
  assert.deepEqual(['en', 'de', 'fr', 'ja'].map(required), [
    'Required',
    'Pflichtfeld',
    'Obligatoire',
    '必須',
  ]);
});

test('it finds test files, runs a loaded one once, and keeps their order', () => {
  const folder = project({
    'a.test.scss': `@use 'deep/loaded.test'; @use 'deep/whole.spec'; ${suite('slow', '@for $i from 1 through 300000 {}')}`,
    'b.spec.sass': "@use 'true' as *\n@include it(indented)\n  @include assert-true(1)",
    'deep/_loaded.test.scss': suite('loaded'),
    'deep/whole.spec.scss': suite('whole'),
    'deep/_alone.test.scss': suite('alone'),
    'deep/other.scss': suite('other'),
    'node_modules/x/c.test.scss': suite('dependency', FAILS),
  });
  assert.deepEqual(namesIn(report(folder)), [
    'a.test.scss loaded',
    'a.test.scss whole',
    'a.test.scss slow',
    'b.spec.sass indented',
    'deep/_alone.test.scss alone',
  ]);
  assert.deepEqual(namesIn(report(folder, 'deep/o*.scss', 'deep/other.scss', 'b.spec.sass')), [
    'b.spec.sass indented',
    'deep/other.scss other',
  ]);
  assert.deepEqual(namesIn(report(folder, 'deep', '-t', 'level\\) (al|wh)')), [
    'deep/_alone.test.scss alone',
    'deep/whole.spec.scss whole',
  ]);
});

test('a failure shows its place, an excerpt and a diff, and a broken file stops no other', () => {
  const folder = project({
    'a.test.scss': 'a {',
    'b.test.scss': suite('bad\x1b[2J', FAILS),
    'c.test.scss': `@use 'lib'; ${suite('good')}`,
    'src/_lib.scss': '@warn hello;',
  });
  const { status, stdout, stderr } = command(folder, '-I', 'src');
  assert.equal(status, 1);
  assert.match(stdout, /✗ a.test.scss does not compile[^]*✗ b.test.scss > \(top level\) > bad\\x1b\[2J/);
  assert.match(
    stdout,
    /- \[number\] 2\n {4}\+ \[number\] 1\n\n {4}b.test.scss:3:3\n[^]*> 3 \| {3}@include assert-equal/,
  );
  assert.match(stdout, /✗ 1 failed, 1 file did not compile, 1 passed \(3 files/);
  assert.ok(!stdout.includes('\x1b'));
  assert.match(stderr, /WARNING: hello/);
  assert.deepEqual(report(folder).files[1].tests[0].location, {
    file: path.join(folder, 'b.test.scss').replaceAll(path.sep, '/'),
    line: 3,
    column: 3,
  });
});

test(
  'a folder whose name is not UTF-8 stops nothing',
  { skip: process.platform !== 'linux' && 'only Linux allows such a name' },
  () => {
    const folder = project({ 'a.test.scss': suite('a') });
    fs.mkdirSync(Buffer.concat([Buffer.from(`${folder}/`), Buffer.from('é', 'latin1')]));
    assert.deepEqual(namesIn(report(folder)), ['a.test.scss a']);
  },
);

test('finding no tests is a failure', () => {
  const folder = project({ 'a.test.scss': suite('a'), 'empty/a.test.scss': '', 'none/a.txt': '' });
  for (const args of [
    ['none'],
    ['empty'],
    ['-t', 'zzz'],
    ['a.test.scss', 'typo.scss'],
    ['a.test.scss', 'empty'],
  ]) {
    const { status, stdout } = command(folder, ...args);
    assert.equal(status, 1, args.join(' '));
    assert.match(stdout, /No tests found/);
  }
});

test("a file's own red result stands beside a green one from a file that configures it", () => {
  const configurable = `@use 'true' as *; $n: 1 !default; @include it(t) { @include assert-equal($n, 2); }`;
  const folder = project({
    'a.test.scss': "@use 'b.test' with ($n: 2); @use 'c.test' with ($n: 2); @use 'd.test';",
    'b.test.scss': configurable,
    '_c.test.scss': configurable,
    'd.test.scss': configurable,
  });
  const red = (...args) =>
    report(folder, ...args).files.map(({ file, tests }) => `${file} ${tests.map(({ status }) => status)}`);
  assert.deepEqual(red(), ['a.test.scss pass,pass,fail', 'b.test.scss fail']);
  assert.deepEqual(red('a.test.scss', '_c.test.scss'), ['_c.test.scss fail', 'a.test.scss pass,pass,fail']);
});

test(
  'a reader that leaves early changes no exit code, and ends a watch',
  { skip: process.platform === 'win32' && 'it needs the pipes of a Unix shell' },
  () => {
    const folder = project({ 'a.test.scss': suite('a', '@for $i from 1 through 3000 { @warn $i; }') });
    for (const flags of ['2>&1', '--watch 2>/dev/null']) {
      const line = `set -o pipefail; "$0" "$1" ${flags} | head -n 1`;
      assert.equal(run('bash', ['-c', line, process.execPath, COMMAND], folder).status, 0, flags);
    }
  },
);

for (const [title, packages, options = '{}'] of [
  ['no Dart Sass', []],
  ['sass', ['sass']],
  ['sass-embedded', ['sass-embedded']],
  ['a compiler object', ['sass'], "{ sass: require('sass') }"],
]) {
  test(`--watch sees what only an error loaded, and ends on the whole project (${title})`, async (context) => {
    const loads = (name) => `@include meta.load-css('../src/${name}');`;
    const files = {
      'test/a.test.scss': `@use 'sass:meta'; ${suite('a', loads('a'))}`,
      'test/b.test.scss': `@use 'sass:meta'; ${suite('b', `@include assert-error { ${loads('b')} }`)}`,
      'src/_a.scss': "@use 'value'; @if value.$is-bad { @error a; }",
      'src/_value.scss': '$is-bad: true;',
      'src/_b.scss': '@error b;',
      'sass-true.config.js': `module.exports = ${options};`,
    };
    const folder = project(files, packages);
    const after = watching(context, folder, ['test']);
    assert.match(await after({}), /✗ 1 failed, 1 passed/);
    assert.match(
      await after({ 'src/_b.scss': '' }),
      /✗ test.a.test.scss still fails\n\n✗ 2 failed, 0 passed \(2 files/,
    );
    assert.match(
      await after({ 'src/_value.scss': '$is-bad: false;' }),
      /✗ test.b.test.scss still fails\n\n✗ 1 failed, 1 passed/,
    );
  });
}

test('wrong usage exits with 2, and help and version with 0', () => {
  const folder = project({ 'a.test.scss': suite('a') });
  for (const args of [
    ['--nope'],
    ['--reporter', 'tap'],
    ['--timeout', '1s'],
    ['--timeout', '0'],
    ['-t', '('],
    ['-I'],
    ['--engine', 'sasso,'],
    ['--engine', 'sass'],
  ]) {
    const { status, stderr } = command(folder, ...args);
    assert.equal(status, 2, args.join(' '));
    assert.match(stderr, /^sass-true-rs: .+[^]*--help/);
  }
  assert.deepEqual(
    [command(folder, '--version').stdout, command(folder, '--help').status],
    [`${version}\n`, 0],
  );
});

test('a long run shows progress, and meets the time limit', () => {
  const { status, stdout, stderr } = command(
    project({ 'a.test.scss': '@while true {}' }),
    '--engine',
    'grass',
    '--timeout',
    '3000',
  );
  assert.equal(status, 1);
  assert.match(stdout, /time limit of 3000 ms/);
  assert.match(stderr, /Running: 0 of 1 files done/);
});

test('JUnit output is valid XML for any name', () => {
  const name = '<a b="c">&amp; ]]> \n\t 🎨';
  const folder = project({
    'a&.test.scss': `${suite(name, FAILS)} ${suite('\x01\uffff', FAILS).split(';\n').slice(1).join(';\n')} @include it-skip(s);`,
    'b.test.scss': '@error "<\\1 ";',
  });
  const { document } = new JSDOM(command(folder, '--reporter', 'junit').stdout, { contentType: 'text/xml' })
    .window;
  const cases = [...document.querySelectorAll('testcase')].map((node) => [
    node.getAttribute('name'),
    node.firstElementChild.tagName,
  ]);
  assert.deepEqual(cases, [
    [name, 'failure'],
    ['\\u0001\\uffff', 'failure'],
    ['s', 'skipped'],
    ['(compile)', 'error'],
  ]);
  for (const node of document.querySelectorAll('testcase'))
    assert.match(node.getAttribute('time'), /^\d+\.\d+$/);
  assert.deepEqual(
    ['tests', 'failures', 'errors'].map((count) => document.documentElement.getAttribute(count)),
    ['4', '2', '1'],
  );
});

for (const packages of [[], ['sass-embedded']]) {
  test(`--watch reruns what loaded a change, through errors and atomic saves (${packages[0] ?? 'no Dart Sass'})`, async (context) => {
    const uses = "@use '../src/lib';";
    const folder = project(
      {
        'test/a.test.scss': uses + suite('a', '@include assert-equal(lib.$n, 1);'),
        'test/b.test.scss': suite('b'),
        'src/_lib.scss': '$n: 1;',
      },
      packages,
    );
    const child = spawn(process.execPath, [COMMAND, '--watch', '--reporter', 'json', 'test'], {
      cwd: folder,
      env: cleanEnv(),
    });
    context.after(() => child.kill());
    const output = { stdout: '', stderr: '' };
    for (const stream of Object.keys(output)) child[stream].on('data', (text) => (output[stream] += text));

    async function runAfter(change) {
      change();
      await waitFor(
        () => output.stderr.includes('Watching') && output.stdout.endsWith('\n}\n'),
        () => JSON.stringify(output),
      );
      const { files } = JSON.parse(output.stdout);
      Object.assign(output, { stdout: '', stderr: '' });
      return files.map(
        ({ file, error, tests }) => `${path.basename(file)} ${error ? 'error' : tests[0].status}`,
      );
    }
    const save = (text) => () => {
      fs.writeFileSync(path.join(folder, 'src/.tmp'), text);
      fs.renameSync(path.join(folder, 'src/.tmp'), path.join(folder, 'src/_lib.scss'));
    };

    assert.deepEqual(await runAfter(() => {}), ['a.test.scss pass', 'b.test.scss pass']);
    assert.deepEqual(await runAfter(save('$n: 2;')), ['a.test.scss fail']);
    assert.deepEqual(await runAfter(save('$n: (')), ['a.test.scss error']);
    assert.deepEqual(await runAfter(save("@forward 'more';")), ['a.test.scss error']);
    assert.deepEqual(await runAfter(() => writeFiles(folder, { 'src/_more.scss': '$n: 1;' })), [
      'a.test.scss pass',
    ]);
    assert.deepEqual(await runAfter(() => writeFiles(folder, { 'test/new/c.test.scss': suite('c') })), [
      'c.test.scss pass',
    ]);
    assert.deepEqual(await runAfter(() => fs.rmSync(path.join(folder, 'src'), { recursive: true })), [
      'a.test.scss error',
    ]);
    assert.deepEqual(await runAfter(() => writeFiles(folder, { 'src/_lib.scss': '$n: 1;' })), [
      'a.test.scss pass',
    ]);
    assert.deepEqual(await runAfter(save('$n: 3;')), ['a.test.scss fail']);
  });
}
