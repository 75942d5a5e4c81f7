'use strict';

// Builds the addon and the worker for release, into `native/<os>-<cpu>/`.
// Usage: node scripts/build.js [rust target]
// With a glibc target it needs cargo-zigbuild, which links against the oldest glibc that we support.

const fs = require('node:fs');
const path = require('node:path');
const { ADDON_FILE, OLDEST_GLIBC, PLATFORMS, workerFile } = require('../lib/native/platforms.js');
const { ROOT, TARGET, run } = require('./command.js');

/** @type {Record<string, string>} */
const LIBRARY_FILES = { darwin: 'libsass_true_binding.dylib', win32: 'sass_true_binding.dll' };

const target = process.argv[2];
const platform = target
  ? PLATFORMS.find((known) => known.target === target)
  : { os: process.platform, cpu: process.arch };
if (!platform) throw new Error(`Unknown target ${target}. See lib/native/platforms.js.`);

const build = target?.endsWith('-linux-gnu')
  ? ['zigbuild', '--target', `${target}.${OLDEST_GLIBC}`]
  : ['build', ...(target ? ['--target', target] : [])];
run(
  'cargo',
  [...build, '--release', '--locked'],
  'Building sass-true-rs from source needs Rust: `cargo` is not on the PATH. Install Rust with rustup.',
);

const from = path.join(TARGET, target ?? '', 'release');
const to = path.join(ROOT, 'native', `${platform.os}-${platform.cpu}`);
fs.mkdirSync(to, { recursive: true });
const worker = workerFile(platform.os);
for (const [built, shipped] of [
  [LIBRARY_FILES[platform.os] ?? 'libsass_true_binding.so', ADDON_FILE],
  [worker, worker],
]) {
  // Renaming leaves a running process its old file; writing in place would crash it.
  const partial = path.join(to, `${shipped}.${process.pid}`);
  fs.copyFileSync(path.join(from, built), partial);
  fs.renameSync(partial, path.join(to, shipped));
}
