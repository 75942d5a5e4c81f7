'use strict';

// Fetching under people's npm settings, on each npm, against a registry on this machine.

const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { after, before, describe, test } = require('node:test');
const { generate } = require('selfsigned');
const { FILES, binary, embedded, fetchedIn, plain } = require('../support/fetching.js');
const { nodeFolder, npmFolder } = require('../support/install.js');
const { COMMAND, emptyProject, project, writeFiles } = require('../support/project.js');
const { npmEnv, startRegistry } = require('../support/registry.js');

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
const withFields = ([manifest, files], more) => [{ ...manifest, ...more }, files];
const AGES = { '1.79.0': 100, '1.79.1': 10, '1.79.2': 1 };
const PACKAGES = [
  ...Object.entries(AGES).flatMap(([version, days]) =>
    [plain, embedded].map((make) => withFields(make(version), { published: daysAgo(days) })),
  ),
  withFields(embedded('1.80.0'), { engines: { node: '<1' } }),
  binary({ cpu: [process.arch], os: [process.platform] }),
  [{ name: 'tokens', version: '1.0.0' }, { '_index.scss': '$ink: red;' }],
  [
    { name: 'kit', version: '1.0.0', dependencies: { tokens: '1' } },
    { '_index.scss': "@forward 'pkg:tokens';" },
  ],
];
const script = (engine) => `node ${JSON.stringify(COMMAND)} --engine ${engine}`;

let [registry, secure, certificate] = [];
before(async () => {
  const names = { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] };
  certificate = await generate(undefined, { algorithm: 'sha256', keySize: 2048, extensions: [names] });
  registry = await startRegistry(PACKAGES);
  secure = await startRegistry(PACKAGES, { cert: certificate.cert, key: certificate.private });
});
after(() => [registry, secure].forEach((it) => it.close()));

for (const version of ['10.9.11', '11.21.3', '12.0.0', '12.2.3']) {
  describe(`npm ${version}`, () => {
    /** Runs a line in a shell, where `usersFile` is the user's `.npmrc`. */
    function run(line, folder, { usersFile = '', env } = {}) {
      const own = npmEnv(registry.url);
      fs.appendFileSync(own.npm_config_userconfig, `\n${usersFile}`);
      const PATH = [npmFolder(version), nodeFolder('26.15.0'), own.PATH].join(path.delimiter);
      const options = { cwd: folder, env: { ...own, PATH, SASS_TRUE_CACHE: emptyProject(), ...env } };
      return new Promise((resolve) =>
        execFile('sh', ['-c', line], options, (error, stdout, stderr) =>
          resolve({ status: error?.code ?? 0, stdout, stderr }),
        ),
      );
    }
    async function assertFetches(wanted, ...args) {
      const result = await run(...args);
      const got = [result.status, fetchedIn(result), /1 passed/.test(result.stdout)];
      assert.deepEqual(got, [0, [`sass-embedded@${wanted}`], true], result.stderr);
    }
    const withScript = (name, files) => {
      const manifest = { name: 'theme', version: '1.0.0', scripts: { [name]: script('sass@1.80.0') } };
      return project({ ...FILES, 'package.json': JSON.stringify(manifest), ...files });
    };

    test('settings that are about the project do not hold, from its file or through a script', async () => {
      const settings = 'allow-scripts=esbuild\nengine-strict=true\ncpu=mips\nos=aix\nomit=optional';
      await assertFetches('1.80.0', 'npm test', withScript('test', { '.npmrc': settings }));
    });

    test(
      'nor do those of `npm publish`',
      { skip: version === '12.0.0' && 'its own `publish` lacks a module' },
      () => assertFetches('1.80.0', 'npm publish --tag next --dry-run --force', withScript('prepublishOnly')),
    );

    test('nor those of the user or the machine, and nothing is installed globally', async () => {
      const prefix = emptyProject({ 'etc/npmrc': 'cpu=mips\nbefore=' + daysAgo(50) });
      const how = { usersFile: `location=global\nprefix=${prefix}\ntag=next` };
      await assertFetches('1.79.0', script('sass@1.79'), project(FILES), how);
      assert.deepEqual(fs.readdirSync(prefix).sort(), ['etc', 'package.json']);
    });

    test('a range means its newest version that is allowed, in each project', async () => {
      const how = { env: { SASS_TRUE_CACHE: emptyProject() } };
      const fetches = (wanted, settings) =>
        assertFetches(wanted, script('sass@1.79'), project({ ...FILES, '.npmrc': settings }), how);
      await fetches('1.79.2', '');
      await fetches('1.79.0', `before=${daysAgo(50)}`);
      if (!version.startsWith('10.')) await fetches('1.79.1', 'min-release-age=7');
      const none = await run(script('sass@1.79'), project({ ...FILES, '.npmrc': `before=${daysAgo(200)}` }));
      assert.deepEqual([none.status, /allows no such version/.test(none.stderr)], [2, true], none.stderr);
    });

    test("in a workspace, the root's registry, token and relative `cafile` hold", async () => {
      const token = `${secure.url.slice('https:'.length)}:_authToken="a;b"`;
      const root = project({
        'package.json': '{ "workspaces": ["packages/*"] }',
        '.npmrc': `registry=${secure.url} ; ours\ncafile=certs/ca.pem\n${token}`,
        'certs/ca.pem': certificate.cert,
      });
      const member = path.join(root, 'packages/a');
      writeFiles(member, { ...FILES, 'package.json': '{}', '.npmrc': `registry=${registry.url}nowhere/` });
      secure.hold = (_, { authorization }) => authorization !== 'Bearer a;b' && 401;
      secure.requests.length = 0;
      await assertFetches('1.79.2', script('sass@1.79'), member);
      assert.ok(secure.requests.some((url) => url.endsWith('.tgz')));
    });

    test('--against fetches a tagged release with its dependencies, from a script', async () => {
      const scripts = { check: `node ${JSON.stringify(COMMAND)} --api --against kit@latest` };
      const manifest = JSON.stringify({ name: 'kit', version: '1.0.1', scripts });
      const { stdout, stderr } = await run(
        'npm run check',
        project({ 'package.json': manifest, '_index.scss': '' }),
      );
      assert.match(stdout, /`\$ink` is gone[^]*✗ 1 breaking/, stderr);
    });
  });
}
