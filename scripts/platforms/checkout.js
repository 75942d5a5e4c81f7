'use strict';

// Lays out a copy of the checkout as it would be on another platform.

const fs = require('node:fs');
const path = require('node:path');
const { createHash } = require('node:crypto');
const { copyBinaries } = require('../binaries.js');
const { ROOT, run } = require('../command.js');
const { BUILT_FILES } = require('../notices.js');
const { kept } = require('./tools.js');

/** @import { Platform } from '../../lib/native/platforms.js' */

const OURS = [
  ...BUILT_FILES,
  'package.json',
  'README.md',
  'CONTRIBUTING.md',
  '.github',
  '__test__',
  'examples',
  'scripts',
  'src',
];
/** What a test's project must not find unless it asks for it. */
const HIDDEN = /^sass(-(2|newest|oldest|true|embedded(-.+)?))?$/;

/**
 * Most packages lie one folder up, where the tests' projects in `tmp` find them too, since Wine has no links.
 * @param {Platform} platform
 * @param {string} binaries
 */
function checkoutFor(platform, binaries) {
  const lock = createHash('sha1')
    .update(fs.readFileSync(path.join(ROOT, 'package-lock.json')))
    .digest('hex');
  const home = kept(`${platform.name}-${lock.slice(0, 8)}`, (folder) => {
    for (const name of ['package.json', 'package-lock.json'])
      fs.copyFileSync(path.join(ROOT, name), path.join(folder, name));
    const target = [`--os=${platform.os}`, `--cpu=${platform.cpu}`, `--libc=${platform.libc ?? 'none'}`];
    run(
      'npm',
      ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--bin-links=false', ...target],
      { cwd: folder },
    );
    for (const name of ['package.json', 'package-lock.json']) fs.rmSync(path.join(folder, name));
    fs.mkdirSync(path.join(folder, 'checkout', 'node_modules'), { recursive: true });
    for (const name of fs.readdirSync(path.join(folder, 'node_modules')).filter((it) => HIDDEN.test(it)))
      fs.renameSync(
        path.join(folder, 'node_modules', name),
        path.join(folder, 'checkout', 'node_modules', name),
      );
  });
  const [root, tmp] = [path.join(home, 'checkout'), path.join(home, 'tmp')];
  for (const stale of [tmp, ...OURS.map((name) => path.join(root, name))])
    fs.rmSync(stale, { recursive: true, force: true });
  fs.mkdirSync(tmp);
  for (const name of OURS.filter((it) => it !== 'native/'))
    fs.cpSync(path.join(ROOT, name), path.join(root, name), { recursive: true });
  return { home, root, tmp, native: copyBinaries(platform, binaries, root) };
}

module.exports = { checkoutFor };
