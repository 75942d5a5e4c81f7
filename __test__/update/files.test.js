'use strict';

// What an update does to a file apart from its text: its other names, its permissions and its lock.

const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { COMMAND, cleanEnv, node, waitFor } = require('../support/project.js');
const { inProject } = require('../support/updating.js');

const ON_UNIX = { skip: process.platform === 'win32' && 'Windows has no such thing' };
const expecting = (value) => `@use 'true' as *;\n@include it(a) { @include assert-equal(1, ${value}); }\n`;

test('a hard link keeps sharing the text, and the file stays the same file', () => {
  const { folder, run, read } = inProject({ 'a.test.scss': expecting(0) });
  const file = path.join(folder, 'a.test.scss');
  fs.linkSync(file, path.join(folder, 'other-name.txt'));
  const { ino } = fs.statSync(file, { bigint: true });
  assert.deepEqual([run('-u').status, read(), read('other-name.txt')], [0, expecting(1), expecting(1)]);
  // The owner, the ACL and the extended attributes belong to the inode.
  assert.equal(fs.statSync(file, { bigint: true }).ino, ino);
});

test('a test that loads a helper under another hard link has a say', ON_UNIX, () => {
  const helper = "@use 'true' as *;\n@mixin check($n) { @include assert-equal($n, 1); }";
  const caller = (url, value) =>
    `@use 'true' as *; @use '${url}' as *; @include it(a) { @include check(${value}); }`;
  const { folder, run, read } = inProject({
    '_one.scss': helper,
    'a.test.scss': caller('one', 2),
    'b.test.scss': caller('two', 1),
  });
  fs.linkSync(path.join(folder, '_one.scss'), path.join(folder, '_two.scss'));
  assert.deepEqual([run('-u', 'a.test.scss').status, read('_two.scss')], [1, helper]);
});

test('an ACL is kept', { skip: Boolean(spawnSync('setfacl').error) && 'there is no setfacl here' }, () => {
  const { folder, run, read } = inProject({ 'a.test.scss': expecting(0) });
  spawnSync('setfacl', ['-m', 'u:12345:rw', 'a.test.scss'], { cwd: folder });
  assert.deepEqual([run('-u').status, read()], [0, expecting(1)]);
  assert.match(String(spawnSync('getfacl', ['-n', 'a.test.scss'], { cwd: folder }).stdout), /user:12345:rw-/);
});

test('a file that only its group may write is left, though the folder may be written', ON_UNIX, () => {
  const { folder, run, read } = inProject({ 'a.test.scss': expecting(0) });
  // Root may write whatever has any write bit.
  const isRoot = process.getuid() === 0;
  fs.chmodSync(path.join(folder, 'a.test.scss'), isRoot ? 0o444 : 0o464);
  const { status, stdout } = run('-u');
  assert.deepEqual([status, read()], [1, expecting(0)]);
  assert.match(
    stdout,
    isRoot ? /:2: the file is read-only/ : /:2: the file cannot be written: Permission denied/,
  );
});

test('neither an update nor Ctrl-C leaves a file behind', ON_UNIX, async () => {
  const { folder, read } = inProject({ 'a.test.scss': expecting(0), 'tmp/keep': '' });
  const env = { TMPDIR: path.join(folder, 'tmp') };
  const listing = () => [fs.readdirSync(folder), fs.readdirSync(env.TMPDIR)];
  const before = listing();

  const child = spawn(process.execPath, [COMMAND, '-u', '--interactive'], {
    cwd: folder,
    env: cleanEnv(env),
  });
  let output = '';
  child.stderr.on('data', (text) => (output += text));
  await waitFor(
    () => output.includes('uit?'),
    () => output,
  );
  child.kill('SIGINT');
  await once(child, 'close');
  assert.deepEqual([read(), listing()], [expecting(0), before]);

  assert.deepEqual([node([COMMAND, '-u'], folder, env).status, read(), listing()], [0, expecting(1), before]);
});

test('updates that run at once never mix their texts in one file, and hold up no other file', async () => {
  const wanting = (expected = 0) =>
    `@use 'true' as *;\n@use 'lib';\n@include it(a) { @include assert-equal(lib.$value, ${expected}); }\n`;
  const values = ['1', '22222222', '333'];
  const files = { 'a.test.scss': wanting(), 'b.test.scss': expecting(0) };
  for (const value of values) files[`v${value}/_lib.scss`] = `$value: ${value};`;
  const { folder, read } = inProject(files);

  const start = (...args) => {
    const child = spawn(process.execPath, [COMMAND, '-u', ...args], { cwd: folder, env: cleanEnv() });
    const update = { child, output: '' };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (update.output += text));
    return update;
  };
  const updates = values.map((value) => start('--interactive', `--load-path=v${value}`, 'a.test.scss'));
  updates.push(start('--interactive', 'b.test.scss'));
  await waitFor(
    () => updates.every(({ output }) => output.includes('uit?')),
    () => updates.map(({ output }) => output).join('\n'),
  );
  // Each has now read the old text, and they all write at the same moment.
  const endings = updates.map(({ child }) => once(child, 'close'));
  for (const { child } of updates) child.stdin.end('a\n');
  const statuses = (await Promise.all(endings)).map(([status]) => status);

  const winners = values.filter((_, index) => statuses[index] === 0);
  assert.equal(winners.length, 1);
  assert.deepEqual([read(), read('b.test.scss'), statuses.at(-1)], [wanting(winners[0]), expecting(1), 0]);
  const refusals = updates.filter(({ output }) => output.includes('the file has changed since it was read'));
  assert.equal(refusals.length, values.length - 1);
});
