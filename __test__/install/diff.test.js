'use strict';

// `--diff` across a bump, with real package managers and the CI job of the docs.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { committed, git } = require('../support/git.js');
const { installation, pack, succeed } = require('../support/install.js');
const { COMMAND, ROOT, emptyProject, installed, node, run, writeFiles } = require('../support/project.js');

const manifest = (devDependencies) => ({
  'package.json': JSON.stringify({ private: true, devDependencies }),
});
const BUN = `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}`;
const tool = (spec, ...file) => path.join(installation([spec]), 'node_modules', ...file);
const MANAGERS = {
  npm: () => ['npm', 'install', '--no-audit', '--no-fund'],
  'npm, with lock file 1': () => ['npm', 'install', '--no-audit', '--no-fund', '--lockfile-version=1'],
  'npm, with lock file 2': () => ['npm', 'install', '--no-audit', '--no-fund', '--lockfile-version=2'],
  'pnpm 7': () => [
    process.execPath,
    tool('pnpm@7.33.7', 'pnpm/bin/pnpm.cjs'),
    'install',
    '--no-frozen-lockfile',
  ],
  'pnpm 8': () => [
    process.execPath,
    tool('pnpm@8.15.9', 'pnpm/bin/pnpm.cjs'),
    'install',
    '--no-frozen-lockfile',
  ],
  pnpm: () => [process.execPath, installed('pnpm', 'bin', 'pnpm.cjs'), 'install', '--no-frozen-lockfile'],
  'Yarn 1': () => [process.execPath, tool('yarn@1.22.22', 'yarn', 'bin', 'yarn.js'), 'install'],
  'Yarn 3': () => [
    process.execPath,
    tool('@yarnpkg/cli-dist@3.8.7', '@yarnpkg/cli-dist/bin/yarn.js'),
    'install',
  ],
  'Yarn 4': () => [
    process.execPath,
    tool('@yarnpkg/cli-dist@4.9.2', '@yarnpkg/cli-dist/bin/yarn.js'),
    'install',
  ],
  'Yarn 4.19': () => [
    process.execPath,
    tool('@yarnpkg/cli-dist@4.19.0', '@yarnpkg/cli-dist/bin/yarn.js'),
    'install',
  ],
  'Bun 1.5': () => [tool(`${BUN}@1.5.0`, BUN, 'bin', 'bun'), 'install'],
  Bun: () => [tool(`${BUN}@1.2.23`, BUN, 'bin', 'bun'), 'install'],
};

for (const [name, command] of Object.entries(MANAGERS)) {
  test(`${name}: its lock file alone tells a bump of a loaded package from that of another`, () => {
    const folder = emptyProject({
      'a.scss': "@use 'include-media/dist/include-media';",
      'sass-true.config.js': "module.exports = { loadPaths: ['node_modules'] };",
    });
    const registry = succeed('npm', ['config', 'get', 'registry'], folder).stdout.trim();
    const env = {
      npm_config_registry: registry,
      YARN_NODE_LINKER: 'node-modules',
      YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    };
    const [program, ...args] = command();
    const lock = (media, other) => {
      writeFiles(folder, manifest({ 'include-media': media, 'is-number': other }));
      succeed(program, args, folder, env);
      writeFiles(folder, manifest({ 'include-media': '*', 'is-number': '*' }));
    };
    const status = () =>
      JSON.parse(node([COMMAND, '--diff', 'a.scss', '--reporter=json'], folder).stdout).stylesheets[0].status;
    lock('1.4.10', '6.0.0');
    committed(folder);
    lock('1.4.10', '7.0.0');
    assert.equal(status(), 'same');
    lock('2.0.0', '7.0.0');
    assert.equal(status(), 'unsure');
  });
}

/** The commands of the job with that name in docs/diff.md. */
function stepsOf(job) {
  const [, steps] = fs.readFileSync(path.join(ROOT, 'docs', 'diff.md'), 'utf8').split(`\n  ${job}:\n`);
  return [...steps.split('```')[0].matchAll(/- run: (.*)/g)].map(([, line]) => line);
}

for (const [bump, shown] of [
  [{ bootstrap: '5.3.0' }, /--bs-emphasis-color/],
  [{ 'sass-embedded': '1.109.0' }, /`string` to `calculation`/],
]) {
  test(`the documented job shows what a bump of ${Object.keys(bump)} does`, () => {
    const versions = { bootstrap: '5.2.3', 'sass-embedded': '1.77.8', 'sass-true-rs': `file:${pack(ROOT)}` };
    const origin = emptyProject({
      ...manifest(versions),
      'src/main.scss': "@import 'bootstrap/scss/bootstrap-reboot'; a { b: type-of(calc-size(auto, size)); }",
      'sass-true.config.js': "module.exports = { loadPaths: ['node_modules'] };",
    });
    const lock = () => succeed('npm', ['install', '--package-lock-only', '--no-audit'], origin);
    lock();
    git(committed(origin), 'branch -M main', 'checkout -qb bump');
    writeFiles(origin, manifest({ ...versions, ...bump }));
    lock();
    const [workspace, summary] = ['workspace', 'summary.md'].map((it) => path.join(emptyProject(), it));
    git(origin, 'commit -qam bump', ['clone', '-q', '.', workspace]);

    const results = stepsOf('bump').map((line) =>
      run('sh', ['-c', line], workspace, { GITHUB_STEP_SUMMARY: summary }),
    );
    assert.deepEqual(
      results.map(({ status }) => status),
      [0, 0, 0, 1],
      results.map((it) => it.output).join(),
    );
    assert.match(fs.readFileSync(summary, 'utf8'), /^## The CSS has changed/);
    assert.match(fs.readFileSync(summary, 'utf8'), shown);
  });
}
