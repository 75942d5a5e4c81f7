'use strict';

// Lays out the packages of a release: one for each platform, and the main one, which has no binary.
// Usage: node scripts/assemble.js <artifacts> <output> [platform…]
// <artifacts> holds a folder of two binaries for each platform. With none named, all must be there.

const fs = require('node:fs');
const path = require('node:path');
const { ADDON_FILE, PLATFORMS, workerFile } = require('../lib/native/platforms.js');
const { ROOT } = require('./command.js');
const { NOTICES, writeNotices } = require('./notices.js');

const packageJson = require('../package.json');

const { scripts: _scripts, devDependencies: _devDependencies, ...manifest } = packageJson;

/**
 * @param {string} folder
 * @param {object} contents
 */
function startPackage(folder, contents) {
  fs.mkdirSync(folder, { recursive: true });
  // npm checks a trusted publisher against the repository that the manifest names.
  const { GITHUB_SERVER_URL, GITHUB_REPOSITORY } = process.env;
  const repository = GITHUB_REPOSITORY && {
    type: 'git',
    url: `git+${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}.git`,
  };
  fs.writeFileSync(
    path.join(folder, 'package.json'),
    `${JSON.stringify({ ...contents, repository }, null, 2)}\n`,
  );
  for (const name of ['LICENSE', NOTICES]) fs.copyFileSync(path.join(ROOT, name), path.join(folder, name));
}

const [artifacts, output, ...names] = process.argv.slice(2);
if (!output) throw new Error('Usage: node scripts/assemble.js <artifacts> <output> [platform…]');
const unknown = names.find((name) => !PLATFORMS.some((platform) => platform.name === name));
if (unknown) throw new Error(`Unknown platform ${unknown}. See lib/native/platforms.js.`);

writeNotices();
const { version, license, engines } = manifest;
/** @type {Record<string, string>} */
const optionalDependencies = {};
for (const { name, os, cpu, libc } of PLATFORMS.filter(
  ({ name }) => names.length === 0 || names.includes(name),
)) {
  const packageName = `${manifest.name}-${name}`;
  const folder = path.join(output, packageName);
  const files = [ADDON_FILE, workerFile(os)];
  const description = `The ${name} binaries of ${manifest.name}`;
  startPackage(folder, {
    name: packageName,
    version,
    description,
    license,
    engines,
    os: [os],
    cpu: [cpu],
    libc: libc && [libc],
    main: ADDON_FILE,
    files: [...files, NOTICES],
    preferUnplugged: true,
  });
  for (const file of files) {
    fs.copyFileSync(path.join(artifacts, name, file), path.join(folder, file));
    // Workflow artifacts lose their file modes.
    fs.chmodSync(path.join(folder, file), 0o755);
  }
  optionalDependencies[packageName] = version;
}

const main = path.join(output, manifest.name);
const files = manifest.files.filter((file) => file !== 'native/');
startPackage(main, { ...manifest, files, optionalDependencies });
for (const file of [...files, 'README.md'])
  fs.cpSync(path.join(ROOT, file), path.join(main, file), { recursive: true });
