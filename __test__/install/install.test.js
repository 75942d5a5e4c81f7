'use strict';

// Installs the package for real, outside the checkout. This needs the npm registry, and the git
// install takes minutes, so it runs under `npm run test:install` and not under `npm test`.

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { before, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { devDependencies, version } = require('../../package.json');
const { textOf } = require('../support/docs.js');
const { nodeFolder, npmFolder, pack, succeed } = require('../support/install.js');
const { ROOT, emptyProject, installed } = require('../support/project.js');
const { SUITES, copySuite } = require('../support/real-suites.js');

const NODE_VERSIONS = ['20.20.2', '26.15.0'];
const PLATFORM = `${process.platform}-${process.arch}`;
const SUITE_NAMES = ['include-media', 'foundation-sites'];
const TEST_COUNT = SUITE_NAMES.reduce((sum, name) => sum + SUITES[name].tests, 0);

/** Node and npm may share a folder with Rust, so they get a folder of their own. */
function pathWithoutRust() {
  const folders = process.env.PATH.split(path.delimiter);
  const tools = emptyProject();
  for (const name of ['node', 'npm', 'npx', 'sh', 'env', 'dirname', 'sed', 'uname']) {
    fs.symlinkSync(
      folders.map((folder) => path.join(folder, name)).find(fs.existsSync),
      path.join(tools, name),
    );
  }
  assert.ok(spawnSync('cargo', { env: { PATH: tools } }).error);
  return { PATH: tools };
}

/** A user's project, with two published suites as they are. `name` is what its test file requires. */
function userProject(dependencies, name = 'sass-true-rs') {
  const manifest = { private: true, devDependencies: { jest: devDependencies.jest, ...dependencies } };
  const folder = emptyProject({
    'package.json': JSON.stringify(manifest),
    '_own.scss': '$a: 1;',
    'own.test.scss': "@use 'true'; @use 'own'; @include true.it(t) {}",
  });
  const files = SUITE_NAMES.flatMap((suite) => copySuite(suite, folder));
  const shim = `for (const file of ${JSON.stringify(files)}) require('${name}').runSass({ describe, it }, file);`;
  fs.writeFileSync(path.join(folder, 'sass.test.js'), shim);
  return { folder, files, name };
}

function assertRuns({ folder, files, name }, env) {
  const present = fs
    .readdirSync(path.join(folder, 'node_modules'))
    .filter((entry) => /^sass(-embedded|-true)?$/.test(entry));
  assert.deepEqual(present, name === 'sass-true' ? [name] : []);
  const jest = succeed('npx', ['--no', '--', 'jest', '--json', 'sass.test.js'], folder, env);
  assert.equal(JSON.parse(jest.stdout).numPassedTests, TEST_COUNT);
  const command = succeed('npx', ['--no', '--', 'sass-true-rs', ...files], folder, env);
  assert.match(command.stdout, new RegExp(`^✓ ${TEST_COUNT} passed \\(7 files on sasso,`));
  const preset = succeed(
    'npx',
    ['--no', '--', 'jest', `--preset=${name}`, '--coverage', 'own.test.scss'],
    folder,
    env,
  );
  assert.match(preset.stdout, /_own.scss +\| +100 /);
  assert.match(
    succeed('npx', ['--no', '--', 'sass-true-rs', '--coverage', 'own.test.scss'], folder, env).stdout,
    /_own.scss +\| +100 /,
  );
}

const sizeOf = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .reduce((sum, name) => sum + fs.statSync(path.join(folder, name)).size, 0);

let tarball;
let noRust;
before(() => {
  tarball = `file:${pack(ROOT)}`;
  noRust = pathWithoutRust();
});

test('the tarball installs with no scripts and no Rust, is small, and runs on Node 20 and 26', async (context) => {
  const user = userProject({ 'sass-true-rs': tarball });
  succeed('npm', ['install', '--ignore-scripts'], user.folder, noRust);
  const alone = emptyProject();
  succeed('npm', ['install', '--ignore-scripts', tarball], alone, noRust);
  const megabytes = sizeOf(path.join(alone, 'node_modules')) / 1e6;
  context.diagnostic(`installed size, with dependencies: ${megabytes.toFixed(1)} MB`);
  assert.ok(megabytes < 15);

  for (const nodeVersion of NODE_VERSIONS) {
    const env = { PATH: [nodeFolder(nodeVersion), noRust.PATH].join(path.delimiter) };
    assert.equal(succeed('node', ['--version'], user.folder, env).stdout, `v${nodeVersion}\n`);
    assertRuns(user, env);
  }
});

for (const [manager, command] of [
  ['npm', ['npm']],
  ['pnpm', ['node', installed('pnpm', 'bin', 'pnpm.cjs')]],
]) {
  for (const name of manager === 'npm' ? ['sass-true'] : ['sass-true-rs', 'sass-true']) {
    test(`${manager} installs it as "${name}"`, () => {
      const user = userProject({ [name]: tarball }, name);
      succeed(command[0], [...command.slice(1), 'install', '--ignore-scripts'], user.folder, noRust);
      assertRuns(user, noRust);
    });
  }
}

test(
  'the packages of a release find each other',
  { skip: PLATFORM !== 'linux-x64' && 'assembles Linux x64' },
  () => {
    const [artifacts, dist] = [emptyProject(), emptyProject()];
    const binaries = path.join(artifacts, 'linux-x64-gnu');
    fs.cpSync(path.join(ROOT, 'native', PLATFORM), binaries, { recursive: true });
    for (const name of fs.readdirSync(binaries)) fs.chmodSync(path.join(binaries, name), 0o644);
    succeed('node', ['scripts/assemble.js', artifacts, dist, 'linux-x64-gnu'], ROOT);
    assert.deepEqual(require(path.join(dist, 'sass-true-rs/package.json')).optionalDependencies, {
      'sass-true-rs-linux-x64-gnu': version,
    });

    const names = ['sass-true-rs', 'sass-true-rs-linux-x64-gnu'];
    const user = userProject(
      Object.fromEntries(names.map((name) => [name, `file:${pack(path.join(dist, name))}`])),
    );
    succeed('npm', ['install', '--ignore-scripts'], user.folder, noRust);
    assert.ok(!fs.existsSync(path.join(user.folder, 'node_modules/sass-true-rs/native')));
    const tree = succeed(
      'cargo',
      ['tree', '--workspace', '--edges=normal,no-proc-macro', '--prefix=none'],
      ROOT,
    ).stdout;
    const linked = [...tree.matchAll(/^(?!sass-true)(\S+) v(\S+)/gm)].map(
      ([, name, number]) => `${name} ${number}`,
    );
    assert.ok(linked.length > 50);
    for (const name of names) {
      const notices = fs.readFileSync(
        path.join(user.folder, 'node_modules', name, 'THIRD-PARTY-NOTICES.txt'),
        'utf8',
      );
      const wanted = [
        ...linked,
        '@webref/css',
        'Mozilla Public License',
        'NOTICE of escape-simd',
        'The Rust Project Developers',
        'rustc-demangle',
        'UNICODE LICENSE V3',
      ];
      assert.deepEqual(
        wanted.filter((it) => !notices.includes(it)),
        [],
      );
    }
    assertRuns(user, noRust);
    assert.match(
      succeed('node', ['scripts/try-package.js', binaries, 'linux-x64-gnu'], ROOT).stdout,
      /✓ 22 passed/,
    );
  },
);

/** npm 12 is the strictest: it takes no git URL unless told to, and runs no install script. */
const withNpm12 = (PATH) => ({
  PATH: [npmFolder('12.2.3'), nodeFolder('26.15.0'), PATH].join(path.delimiter),
});

test('npm 12 installs the tarball, also under the old name', () => {
  for (const name of ['sass-true-rs', 'sass-true']) {
    const folder = emptyProject({ 'a.test.scss': "@use 'true'; @include true.it(t) {}" });
    const env = withNpm12(noRust.PATH);
    succeed('npm', ['install', '--save-dev', `${name}@${tarball}`], folder, env);
    assert.match(succeed('npx', ['--no', '--', 'sass-true-rs'], folder, env).stdout, /^✓ 1 passed/);
  }
});

test('a git URL builds the last commit from source, on npm 12 with the setting that the manual gives', () => {
  const user = userProject({ 'sass-true-rs': `git+${pathToFileURL(ROOT)}` });
  fs.writeFileSync(
    path.join(user.folder, '.npmrc'),
    /`(allow-git=\w+)`/.exec(textOf('docs/migrating.md'))[1],
  );
  succeed('npm', ['install'], user.folder, withNpm12(process.env.PATH));
  assertRuns(user, noRust);
});
