'use strict';

// Builds the addon and the worker for release, into `native/<os>-<cpu>/`.
// Usage: node scripts/build.js [--pgo] [rust target]
// `--pgo` trains the worker, and needs the development packages, the bundle and a target that can run here.
// With a glibc target it needs cargo-zigbuild, which links against the oldest glibc that we support.

const path = require('node:path');
const { parseArgs } = require('node:util');
const { OLDEST_GLIBC, PLATFORMS } = require('../lib/native/platforms.js');
const { copyBinaries } = require('./binaries.js');
const { ROOT, TARGET, run } = require('./command.js');

const {
  values,
  positionals: [target],
} = parseArgs({ allowPositionals: true, options: { pgo: { type: 'boolean' } } });
const platform = target
  ? PLATFORMS.find((known) => known.target === target)
  : { os: process.platform, cpu: process.arch };
if (!platform) throw new Error(`Unknown target ${target}. See lib/native/platforms.js.`);

/** @param {string} triple */
const commandFor = (triple) =>
  target?.endsWith('-linux-gnu')
    ? ['zigbuild', '--target', `${triple}.${OLDEST_GLIBC}`]
    : ['build', '--target', triple];
const build = target ? commandFor(target) : ['build'];

// The worker holds the engines, where a run spends its time, so it is optimised for speed. The addon holds
// mostly code that runs once. Optimised for size, it keeps an install under 15 MB.
const WORKER = ['--package', 'sass-true-core', '--bins'];
const ADDON = [
  ...['--package', 'sass-true-binding'],
  ...['--config', "profile.release.package.sass-true-core.opt-level='s'"],
  ...['--config', "profile.release.package.sass-true-binding.opt-level='s'"],
  // Once a package has settings of its own, Cargo no longer strips it by the profile's.
  ...['--config', 'profile.release.package.sass-true-binding.strip=true'],
];
for (const binary of [WORKER, ADDON]) {
  run('cargo', [...build, '--release', '--locked', ...binary], {
    ifMissing:
      'Building sass-true-rs from source needs Rust: `cargo` is not on the PATH. Install Rust with rustup.',
  });
}

const native = copyBinaries(platform, path.join(TARGET, target ?? '', 'release'), ROOT);
if (values.pgo) require('./pgo.js').optimiseWorker({ target, commandFor, native });
