'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ADDON_FILE, PLATFORMS, workerFile } = require('../../lib/native/platforms.js');
const { ROOT, emptyProject, node } = require('../support/project.js');

/** What the command says from a copy of the package that `damage` has had its way with. */
function messageAfter(damage, preload = '') {
  const folder = emptyProject({ 'a.test.scss': '', 'preload.js': preload });
  for (const part of ['bin', 'lib', 'native', 'sass'])
    fs.cpSync(path.join(ROOT, part), path.join(folder, part), { recursive: true });
  const binaries = path.join(folder, 'native', `${process.platform}-${process.arch}`);
  damage({
    addon: path.join(binaries, ADDON_FILE),
    worker: path.join(binaries, workerFile(process.platform)),
  });
  const { status, output } = node(['-r', './preload.js', 'bin/sass-true-rs.js'], folder);
  assert.equal(status, 1);
  return output;
}

test('a missing or damaged binary gets advice', () => {
  assert.match(
    messageAfter(({ addon }) => fs.rmSync(addon)),
    /is missing or damaged\. Reinstall with optional dependencies/,
  );
  assert.match(
    messageAfter(({ addon }) => fs.writeFileSync(addon, 'junk')),
    /Reinstall[^]*sass-true-rs\.node does not load/,
  );
  assert.match(
    messageAfter(({ worker }) => fs.rmSync(worker)),
    /worker .*: it is missing\. Reinstall/,
  );
});

test(
  'a worker that is not executable gets advice',
  { skip: process.platform === 'win32' && 'Windows has no such mode' },
  () => {
    assert.match(
      messageAfter(({ worker }) => fs.chmodSync(worker, 0o644)),
      /not executable\. Run `chmod \+x/,
    );
  },
);

test(
  'a worker that cannot start is quoted',
  { skip: process.platform === 'win32' && 'Windows starts no script as a program' },
  () => {
    const loader = '#!/bin/sh\necho "version GLIBC_2.99 not found" >&2; exit 127';
    assert.match(
      messageAfter(({ worker }) => fs.writeFileSync(worker, loader)),
      /Cannot start the sass-true-rs worker .*127[^]*GLIBC_2.99 not found/,
    );
  },
);

test('an unsupported platform gets advice', () => {
  const message = messageAfter(() => {}, "Object.defineProperty(process, 'arch', { value: 's390x' });");
  assert.match(message, /no binary for \w+-s390x\. It supports linux-x64-gnu.*install Rust/);
});

test('the release builds each platform that the loader knows', () => {
  const workflow = fs.readFileSync(path.join(ROOT, '.github/workflows/release.yml'), 'utf8');
  const built = [...workflow.matchAll(/- name: (\S+)\n\s+target: (\S+)/g)].map(([, name, target]) => [
    name,
    target,
  ]);
  assert.deepEqual(
    built,
    PLATFORMS.map(({ name, target }) => [name, target]),
  );
});
