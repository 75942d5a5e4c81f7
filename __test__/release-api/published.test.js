'use strict';

// `--against name@version`, with a small registry on this machine.

const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { after, before, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { manifest } = require('../support/api-check.js');
const { committed } = require('../support/git.js');
const { COMMAND, NEEDS_GIT, emptyProject, project } = require('../support/project.js');
const { npmEnv, startRegistry } = require('../support/registry.js');

const kit = (version, index) => [
  {
    name: 'kit',
    version,
    sass: '_index.scss',
    dependencies: { tokens: '1.0.0' },
    scripts: { postinstall: 'exit 1' },
  },
  { '_index.scss': index },
];
const PACKAGES = [
  [{ name: 'tokens', version: '1.0.0' }, { '_index.scss': '$ink: red; $paper: white;' }],
  kit('1.0.0', "@forward 'pkg:tokens'; @mixin first { top: 0; } $gap: 1px; .kit { top: $gap; }"),
  kit('1.1.0', "@forward 'pkg:tokens'; @mixin second { top: 0; } $gap: 2px; .kit { top: $gap; }"),
];
const NEW_TOKENS = {
  'node_modules/tokens/package.json': '{ "name": "tokens", "version": "2.0.0" }',
  'node_modules/tokens/_index.scss': '$ink: blue;',
};
const TODAYS_KIT = "@forward 'pkg:tokens'; $gap: 2px; .kit { top: $gap; }";

let registry;
before(async () => (registry = await startRegistry(PACKAGES)));
after(() => registry.close());

/** Runs the command without blocking this process, in which the registry answers. */
function command(folder, cache, ...args) {
  const env = { ...npmEnv(registry.url), SASS_TRUE_CACHE: cache };
  return new Promise((resolve) => {
    execFile(process.execPath, [COMMAND, ...args], { cwd: folder, env }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

test('--api compares with a release, which has its own dependencies, and runs none of its scripts', async () => {
  const folder = project({ ...manifest({ version: '1.2.0' }), '_index.scss': TODAYS_KIT, ...NEW_TOKENS }, [
    'sass-embedded',
  ]);
  const cache = emptyProject();
  const removedSince = async (release, ...args) => {
    const { stdout, stderr } = await command(
      folder,
      cache,
      '--api',
      '--against',
      release,
      '--reporter=json',
      ...args,
    );
    assert.ok(stdout, stderr);
    const { changes, oldVersion } = JSON.parse(stdout);
    return [oldVersion, ...changes.filter(({ level }) => level === 'breaking').map(({ name }) => name)];
  };
  assert.deepEqual(await removedSince('kit@latest'), ['1.1.0', '$paper', 'second']);
  assert.deepEqual(await removedSince('kit@~1.0', '--engine=sass-embedded'), ['1.0.0', '$paper', 'first']);

  registry.requests.length = 0;
  assert.deepEqual(await removedSince('kit@1.0.0'), ['1.0.0', '$paper', 'first']);
  assert.deepEqual(registry.requests, []);

  const fetched = fs.readdirSync(cache, { recursive: true }).find((name) => /kit@1\.0\.0._index/.test(name));
  fs.writeFileSync(path.join(cache, fetched), '');
  assert.deepEqual(await removedSince('kit@1.0.0'), ['1.0.0', '$paper', 'first']);
});

test('--diff shows what a bump of a dependency did, my own rules first', async () => {
  const folder = project({
    'main.scss': "@use 'pkg:kit';\n.mine { color: kit.$ink; }",
    'other.scss': 'a { top: 0; }',
    'node_modules/kit/package.json': '{ "name": "kit", "version": "2.0.0" }',
    'node_modules/kit/_index.scss': `${TODAYS_KIT} .a { top: 0; } .b { top: 1px; }`,
    ...NEW_TOKENS,
  });
  const cache = emptyProject();
  const { stdout, status } = await command(folder, cache, '--diff', 'main.scss', '--against', 'kit@1.0.0');
  assert.equal(status, 1);
  assert.match(stdout, /\.mine \{ color: blue \}[^]*\.kit \{ top: 2px \}/);
  assert.doesNotMatch(stdout, /\.[ab] [^]*\.mine/);

  const unused = await command(folder, cache, '--diff', 'other.scss', '--against', 'kit@1.0.0');
  assert.equal(unused.status, 1);
  assert.match(unused.stdout, /No stylesheet loads a file of kit/);
});

test('a release that cannot be had is named, and a folder of that name wins', async () => {
  const folder = project({ ...manifest(), '_index.scss': '$a: 1;', 'kit@9/_index.scss': '$b: 1;' });
  const cache = emptyProject();
  const against = (release) => command(folder, cache, '--api', '--against', release);
  assert.match((await against('kit@9')).stdout, /`\$b` is gone/);
  for (const [release, message] of [
    ['kit@3.0.0', /no such version of `kit`/],
    ['kit@nightly', /no such version of `kit`/],
    ['tokens@1.0.0', /this package is `kit`/],
    ['kit@file:..', /is no folder/],
    ['--global@1', /is no folder|argument/],
  ]) {
    const { status, stderr } = await against(release);
    assert.equal(status, 2, stderr);
    assert.match(stderr, message);
  }
});

test('a release that depends on git is refused before any script runs', NEEDS_GIT, async () => {
  const marker = path.join(emptyProject(), 'has-run');
  const scripts = { prepare: `node -e "fs.writeFileSync(process.argv[1], '')" ${JSON.stringify(marker)}` };
  const repository = committed(
    emptyProject({ 'package.json': JSON.stringify({ name: 'built', version: '1.0.0', scripts }) }),
  );
  PACKAGES.push([
    { name: 'from-git', version: '1.0.0', dependencies: { built: `git+${pathToFileURL(repository)}` } },
    {},
  ]);

  const folder = project({ ...manifest({ name: 'from-git' }), '_index.scss': '' });
  const { status, stderr } = await command(folder, emptyProject(), '--api', '--against', 'from-git@1.0.0');
  assert.deepEqual([status, fs.existsSync(marker)], [2, false], stderr);
  assert.match(stderr, /git/);
});
