'use strict';

// Publishes what `assemble.js` has laid out: the platforms, then the package that depends on them.
// A package that is there already is passed over, so a run that stopped half way can be run again.
// Usage: node scripts/publish.js <folder>

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { needsShell, run } = require('./command.js');

/**
 * @param {string} name
 * @param {string} version
 */
function isPublished(name, version) {
  const args = ['view', name, 'versions', '--json', '--prefer-online'];
  const { status, stdout, stderr } = spawnSync('npm', args, { encoding: 'utf8', shell: needsShell('npm') });
  if (status === 0) return [JSON.parse(stdout)].flat(Infinity).includes(version);
  if (/E404/.test(stdout + stderr)) return false;
  throw new Error(`Cannot tell whether ${name} is published:\n${stderr}`);
}

const [dist] = process.argv.slice(2);
if (!dist) throw new Error('Usage: node scripts/publish.js <folder>');

const packages = fs.readdirSync(dist).map((name) => {
  const folder = path.resolve(dist, name);
  return { folder, ...JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) };
});
const isMain = (/** @type {object} */ manifest) => Number('optionalDependencies' in manifest);

for (const { folder, name, version } of packages.sort((one, other) => isMain(one) - isMain(other))) {
  // npm refuses a prerelease that has no tag, lest it become `latest`.
  const tag = version.includes('-') ? 'next' : 'latest';
  if (isPublished(name, version)) console.log(`${name}@${version} is published already.`);
  else run('npm', ['publish', folder, '--access', 'public', '--tag', tag]);
}
