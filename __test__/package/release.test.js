'use strict';

// The publish script, against a small registry on this machine.

const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const path = require('node:path');
const { json } = require('node:stream/consumers');
const { test } = require('node:test');
const { ROOT, cleanEnv, emptyProject } = require('../support/project.js');

test('a publish that stopped half way runs again, and a prerelease does not become `latest`', async (context) => {
  const published = new Map();
  let refused = 'made-up-b';
  const server = http.createServer(async (request, response) => {
    const name = request.url.slice(1).split('?')[0];
    const isPut = request.method === 'PUT';
    const body = isPut && (await json(request));
    const isAllowed = isPut && name !== refused && !published.has(name);
    if (isAllowed) published.set(name, body);
    response.writeHead(isPut ? (isAllowed ? 201 : 403) : published.has(name) ? 200 : 404, {
      'content-type': 'application/json',
    });
    // A registry gives a new package a `latest`, whatever it was tagged.
    const known = !isPut && published.get(name);
    response.end(
      JSON.stringify(known ? { ...known, 'dist-tags': { latest: Object.keys(known.versions)[0] } } : {}),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.after(() => server.close());

  const address = `//127.0.0.1:${server.address().port}/`;
  const manifest = (name, more) => [
    `dist/${name}/package.json`,
    JSON.stringify({ name, version: '1.0.0-rc.1', ...more }),
  ];
  const folder = emptyProject({
    ...Object.fromEntries([
      manifest('made-up', { optionalDependencies: {} }),
      manifest('made-up-a'),
      manifest('made-up-b'),
    ]),
    npmrc: `${address}:_authToken=none`,
  });
  const env = cleanEnv({
    npm_config_registry: `http:${address}`,
    npm_config_userconfig: path.join(folder, 'npmrc'),
    npm_config_cache: path.join(folder, 'cache'),
    npm_config_noproxy: '127.0.0.1',
    npm_config_update_notifier: 'false',
  });
  for (const name of Object.keys(env)) if (name.startsWith('NPM_CONFIG_')) delete env[name];
  const publish = () =>
    new Promise((resolve) =>
      execFile(
        process.execPath,
        [path.join(ROOT, 'scripts/publish.js'), path.join(folder, 'dist')],
        { env },
        resolve,
      ),
    );

  assert.match((await publish()).message, /403/);
  assert.deepEqual([...published.keys()], ['made-up-a']);
  refused = undefined;
  assert.equal(await publish(), null);
  assert.deepEqual(
    [...published].map(([name, body]) => [name, body['dist-tags']]),
    ['made-up-a', 'made-up-b', 'made-up'].map((name) => [name, { next: '1.0.0-rc.1' }]),
  );
});
