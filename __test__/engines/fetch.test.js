'use strict';

// Dart Sass by its version, against a registry on this machine. Its packages wrap the installed ones.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { after, before, test } = require('node:test');
const { BINARY, binary, embedded, fetchedIn, plain, userOf } = require('../support/fetching.js');
const { waitFor } = require('../support/project.js');
const { startRegistry } = require('../support/registry.js');

const PACKAGES = [
  ...['1.32.0', '1.79.0', '1.79.1', '1.79.2', '1.80.0', '1.109.0'].map(plain),
  ...[embedded('1.79.0'), embedded('1.79.1'), embedded('1.80.0', '9.9.9'), embedded('1.109.0')],
  binary(),
];

let registry;
let closed;
before(async () => {
  [registry, closed] = [await startRegistry(PACKAGES), await startRegistry([])];
  closed.close();
});
after(() => registry.close());

const user = (...args) => userOf({ registry, closed }, ...args);

test('each version comes as a binary, or else as its own sass package, and changes nothing in the project', async () => {
  const { folder, online, withoutNpm } = user();
  const listing = () => [...fs.readdirSync(folder), ...fs.readdirSync(path.join(folder, 'node_modules'))];
  const untouched = listing();
  const names = 'sass@1.79.0,sass@1.79,sass@1.80.0,sass@~1.79.1';
  const first = await online(names);
  assert.deepEqual(
    [first.status, first.engines],
    [0, ['sass@1.79.0', 'sass@1.79.2', 'sass@1.80.0']],
    first.stderr,
  );
  assert.deepEqual(fetchedIn(first), [
    'sass-embedded@1.79.0',
    'sass@1.79.2',
    'sass-embedded@1.80.0',
    'sass@1.80.0',
  ]);
  assert.deepEqual(listing(), untouched);
  assert.deepEqual(await withoutNpm(names), { ...first, stderr: '' });
});

test('nothing is fetched unless a version is named, and nothing else can be named', async () => {
  const { online } = user({}, ['sass']);
  registry.requests.length = 0;
  assert.deepEqual((await online()).engines, ['sass']);
  for (const text of [
    '',
    'latest',
    'npm:other@1',
    'file:..',
    `${registry.url}a.tgz`,
    '1 && exit 0',
    '1 --global',
  ]) {
    const { status, stderr } = await online(`sass@${text}`);
    assert.deepEqual([status, /comes a version or a range/.test(stderr)], [2, true], text);
  }
  assert.deepEqual(registry.requests, []);
});

test('a version that is not there, or too old, is an error, and never a neighbour', async () => {
  const { online } = user();
  assert.match(
    (await online('sass@1.79.3')).stderr,
    /Cannot use sass@1.79.3. The registry has no such version/,
  );
  assert.match((await online('sass@1.32')).stderr, /1.32.0 is older than 1.45/);
});

test('a range is looked up again after a day, and keeps its version if that fails', async () => {
  const { online, offline, inCache } = user();
  await online('sass@<1.79.2');
  const age = () => inCache(/range-/).forEach((file) => fs.utimesSync(file, new Date(0), new Date(0)));
  age();
  const again = await online('sass@<1.79.2');
  assert.deepEqual(
    [again.engines, /Looking up/.test(again.stderr), fetchedIn(again)],
    [['sass@1.79.1'], true, []],
  );
  age();
  assert.match((await offline('sass@<1.79.2')).stderr, /uses 1.79.1 from its cache/);
  assert.deepEqual(await offline('sass@<1.79.2'), { status: 0, stderr: '', engines: ['sass@1.79.1'] });
});

test("sass@project is the project's version, and only it has something to fall back on", async () => {
  const { online, offline } = user({}, ['sass']);
  const [fallback, other] = [await offline('sass@project'), await offline('sass@1.109.0')];
  assert.deepEqual([fallback.status, fallback.engines, other.status], [0, ['sass@1.109.0'], 2]);
  assert.match(fallback.stderr, /cannot be fetched, so the installed sass 1.109.0/);
  assert.match(other.stderr, /Cannot use sass@1.109.0. npm failed \(ECONNREFUSED\)/);
  assert.deepEqual(fetchedIn(await online('sass@project')), ['sass-embedded@1.109.0']);
  assert.deepEqual(await user({}, ['sass-embedded']).withoutNpm('sass@project'), {
    status: 0,
    stderr: '',
    engines: ['sass@1.109.0'],
  });
  assert.equal((await user().online('sass@project')).status, 1);
});

test("the project's own npm settings hold, but for those that would install nothing, and are not kept", async () => {
  const { offline, inCache } = user({
    '.npmrc': `registry=${registry.url}\nomit=optional\ndry-run=true\nignore-scripts=false`,
  });
  const result = await offline('sass@1.79.0');
  assert.deepEqual(
    [result.status, fetchedIn(result), inCache(/npmrc/)],
    [0, ['sass-embedded@1.79.0'], []],
    result.stderr,
  );
});

test('two processes that want one version fetch it once', async () => {
  const { online } = user();
  const results = await Promise.all([online('sass@1.79.0'), online('sass@1.79.0')]);
  assert.deepEqual(
    [results.map(({ status }) => status), results.flatMap(fetchedIn)],
    [[0, 0], ['sass-embedded@1.79.0']],
  );
});

test('a fetch that is killed leaves no credential, and what it leaves goes with the next run', async () => {
  const { online, inCache } = user({ '.npmrc': `${registry.url.slice('http:'.length)}:_authToken=hush` });
  await online('sass@1.79.1');
  let isHeld = false;
  registry.hold = (url) => url.endsWith('.tgz') && new Promise(() => (isHeld = true));
  await online('sass@1.79.0', (child) =>
    waitFor(
      () => isHeld,
      () => 'the download',
    ).finally(() => child.kill('SIGKILL')),
  );
  registry.hold = () => {};
  const left = inCache(/npmrc$/).map((file) => fs.readFileSync(file, 'utf8'));
  assert.deepEqual([/_authToken/.test(left), /hush/.test(left)], [true, false]);
  assert.deepEqual([fetchedIn(await online('sass@1.79.1')), inCache(/staging/)], [[], []]);
  assert.equal((await online('sass@1.79.0')).status, 0);
});

test('a binary that could not be had is looked for again after a day', async () => {
  const { online, offline, inCache } = user();
  const age = () => inCache(/sass-true-rs\.json$/).forEach((file) => fs.utimesSync(file, 0, 0));
  registry.hold = (url) => url.startsWith(`/${BINARY}/-/`) && 503;
  assert.deepEqual(fetchedIn(await online('sass@1.79.0')), ['sass-embedded@1.79.0', 'sass@1.79.0']);
  registry.hold = () => {};
  assert.deepEqual(fetchedIn(await online('sass@1.79.0')), []);
  age();
  assert.equal((await offline('sass@1.79.0')).status, 0);
  age();
  assert.deepEqual(fetchedIn(await online('sass@1.79.0')), ['sass-embedded@1.79.0']);
  age();
  assert.deepEqual(await online('sass@1.79.0'), { status: 0, stderr: '', engines: ['sass@1.79.0'] });
});

test('a damaged cache is fetched again', async () => {
  const { online, inCache } = user();
  await online('sass@1.79.0');
  for (const [pattern, damage] of [
    [/sass\.snapshot$/, (file) => fs.truncateSync(file, 100)],
    [/sass\.snapshot$/, (file) => fs.writeFileSync(file, Buffer.alloc(fs.statSync(file).size))],
    [/sass-embedded\/package\.json$/, (file) => fs.writeFileSync(file, '{')],
  ]) {
    inCache(pattern).forEach(damage);
    const result = await online('sass@1.79.0');
    assert.deepEqual([result.status, fetchedIn(result)], [0, ['sass-embedded@1.79.0']], result.stderr);
  }
});
