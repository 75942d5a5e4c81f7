'use strict';

// Installs what cross-building and emulation need, on Debian 12.

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { run } = require('../command.js');

/** What is fetched and unpacked stays here: outside the checkout, so that no test's project finds its packages. */
const HOME = path.join(os.homedir(), '.cache', 'sass-true-rs-platforms');
const PYTHON = path.join(HOME, 'python', 'bin');

const DEBIAN = [
  // rustup may have no other target. Debian's Rust has the standard library's source, which serves for all.
  ...['rustc-web', 'cargo-web', 'rust-web-src', 'python3-venv'],
  // Without the preloader, a process now and then finds its heap at an address that Windows reserves, and dies.
  ...['gcc-mingw-w64-x86-64-win32', 'wine', 'wine64', 'wine64-preloader'],
  ...['qemu-user', 'libc6-arm64-cross', 'libstdc++6-arm64-cross', 'musl', 'patchelf'],
  'chromium',
];

/** @param {string[]} packages */
function installDebian(packages) {
  const isInstalled = (/** @type {string} */ name) =>
    String(spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name]).stdout) === 'installed';
  if (packages.every(isInstalled)) return;
  const sudo = process.getuid?.() === 0 ? [] : ['sudo'];
  for (const args of [['update'], ['install', '-y', '--no-install-recommends', ...packages]])
    run('env', [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', ...args]);
}

/**
 * Fills a folder, unless an earlier run has done so to the end.
 * @param {string} name
 * @param {(folder: string) => void} fill
 */
function kept(name, fill) {
  const [folder, mark] = [path.join(HOME, name), path.join(HOME, `${name}.done`)];
  if (!fs.existsSync(mark)) {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    fill(folder);
    fs.writeFileSync(mark, '');
  }
  return folder;
}

function installTools() {
  installDebian(DEBIAN);
  kept('python', (folder) => {
    run('python3', ['-m', 'venv', folder]);
    run(path.join(PYTHON, 'pip'), ['install', '--quiet', 'cargo-zigbuild==0.24.0', 'ziglang==0.15.2']);
  });
}

/**
 * An npm package, unpacked, whatever platform it is for.
 * @param {string} specifier
 */
const npmPackage = (specifier) =>
  kept(specifier, (folder) => {
    run('npm', ['pack', '--silent', '--pack-destination', folder, specifier]);
    run('tar', ['-xf', path.join(folder, fs.readdirSync(folder)[0]), '-C', folder, '--strip-components=1']);
  });

module.exports = { HOME, PYTHON, installTools, kept, npmPackage };
