'use strict';

// Lists the platforms for which we ship binaries, and names those binaries.

/** @typedef {{ name: string, os: string, cpu: string, libc?: string, target: string }} Platform */

/**
 * The supported platforms. Each has an npm package, `sass-true-rs-<name>`, which holds the addon and the worker.
 * @type {Platform[]}
 */
const PLATFORMS = [
  { name: 'linux-x64-gnu', os: 'linux', cpu: 'x64', libc: 'glibc', target: 'x86_64-unknown-linux-gnu' },
  { name: 'linux-x64-musl', os: 'linux', cpu: 'x64', libc: 'musl', target: 'x86_64-unknown-linux-musl' },
  { name: 'linux-arm64-gnu', os: 'linux', cpu: 'arm64', libc: 'glibc', target: 'aarch64-unknown-linux-gnu' },
  { name: 'linux-arm64-musl', os: 'linux', cpu: 'arm64', libc: 'musl', target: 'aarch64-unknown-linux-musl' },
  { name: 'darwin-x64', os: 'darwin', cpu: 'x64', target: 'x86_64-apple-darwin' },
  { name: 'darwin-arm64', os: 'darwin', cpu: 'arm64', target: 'aarch64-apple-darwin' },
  { name: 'win32-x64-msvc', os: 'win32', cpu: 'x64', target: 'x86_64-pc-windows-msvc' },
];

/** The oldest glibc on which our Linux binaries must run. Node 20's own binaries need the same. */
const OLDEST_GLIBC = '2.28';

const ADDON_FILE = 'sass-true-rs.node';

/**
 * Returns the file name of the program that runs sasso and grass.
 * @param {string} os A value of `process.platform`.
 */
const workerFile = (os) => (os === 'win32' ? 'sass-true-rs-worker.exe' : 'sass-true-rs-worker');

module.exports = { PLATFORMS, OLDEST_GLIBC, ADDON_FILE, workerFile };
