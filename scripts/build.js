'use strict';

// Builds the addon and the worker for release, into `native/<os>-<cpu>/`.
// Usage: node scripts/build.js [rust target]

const fs = require('node:fs');
const path = require('node:path');
const { ADDON_FILE, PLATFORMS, workerFile } = require('../lib/platforms.js');
const { ROOT, run } = require('./command.js');

/** @type {Record<string, string>} */
const LIBRARY_FILES = { darwin: 'libsass_true_binding.dylib', win32: 'sass_true_binding.dll' };

const target = process.argv[2];
const platform = target
  ? PLATFORMS.find((known) => known.target === target)
  : { os: process.platform, cpu: process.arch };
if (!platform) throw new Error(`Unknown target ${target}. See lib/platforms.js.`);

// A musl build links statically by default, and a static library cannot be an addon.
const config = [
  '--config',
  `target.'cfg(target_env = "musl")'.rustflags = ["-C", "target-feature=-crt-static"]`,
];
run(
  'cargo',
  ['build', '--release', '--locked', ...config, ...(target ? ['--target', target] : [])],
  'Building sass-true-rs from source needs Rust: `cargo` is not on the PATH. Install Rust with rustup.',
);

const from = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? 'target', target ?? '', 'release');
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
