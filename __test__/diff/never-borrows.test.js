'use strict';

// The old side of `--diff` never says "the same" on the strength of today's packages or configuration.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { committed, git } = require('../support/git.js');
const { LOCK_FILES } = require('../support/lock-files.js');
const { ABOUT_LINKS, COMMAND, NEEDS_GIT, ROOT, node, project, writeFiles } = require('../support/project.js');

const CONFIG = 'sass-true.config.js';
const LOADS_MODULES = { skip: !process.features.require_module && 'this Node cannot require an ES module' };

/** Returns the JSON report on `a.scss`. */
function compare(folder, ...flags) {
  const { stdout, output } = node([COMMAND, '--diff', 'a.scss', '--reporter=json', ...flags], folder);
  assert.ok(stdout.startsWith('{'), output);
  return JSON.parse(stdout).stylesheets[0];
}

/** Commits `files`, makes `edits`, and returns the report. An edit of `null` deletes its file. */
function afterEdit(files, edits) {
  const folder = committed(project(files));
  for (const [name, text] of Object.entries(edits)) {
    if (text === null) fs.rmSync(path.join(folder, name));
    else writeFiles(folder, { [name]: text });
  }
  return compare(folder);
}

function assertUnsure(report, cause) {
  assert.equal(report.status, 'unsure');
  assert.match(report.unsure.causes.join('\n'), cause);
}

function assertSame(report) {
  assert.deepEqual([report.status, report.unsure], ['same', null]);
}

const manifest = (fields) => JSON.stringify(fields);

describe("a package manager's files", NEEDS_GIT, () => {
  const THEME = {
    'package.json': manifest({ dependencies: { theme: 'catalog:' } }),
    'node_modules/theme/_index.scss': 'a { top: 0 }',
    'a.scss': "@use 'theme';",
    [CONFIG]: "module.exports = { loadPaths: ['node_modules'] };",
  };
  const afterChangeOf = (name, write, more = {}) =>
    afterEdit({ ...THEME, ...more, [name]: write(1) }, { [name]: write(2) });

  for (const [name, write] of [
    ['.yarnrc.yml', (key, version) => `catalog:\n  ${key}: ${version}.0.0\n`],
    ['.yarnrc.yml', (key, version) => `catalogs:\n  web:\n    "${key}": ^${version}\n`],
    ['pnpm-workspace.yaml', (key, version) => `catalog:\n  ${key}: ${version}.0.0\n`],
    ['pnpm-workspace.yaml', (key, version) => `overrides:\n  ${key}: ${version}.0.0\n`],
    ['pnpm-workspace.yaml', (key, version) => `overrides:\n  'kit@1>${key}': ${version}.0.0\n`],
  ]) {
    test(`${name} tells a bump from that of another package: ${JSON.stringify(write('x', 1))}`, () => {
      assertUnsure(
        afterChangeOf(name, (version) => write('theme', version)),
        new RegExp(`theme has changed in ${name}`),
      );
      assertSame(afterChangeOf(name, (version) => write('other', version)));
    });
  }

  for (const [name, write, more] of [
    ['pnpm-workspace.yaml', (version) => `overrides: { theme: ${version}.0.0 }\n`],
    ['pnpm-workspace.yaml', (version) => `catalog:\n  other: &v ${version}.0.0\n  theme: *v\n`],
    ['pnpm-workspace.yaml', (version) => `aNewSetting: ${version}\n`],
    ['.yarnrc.yml', (version) => `npmRegistryServer: https://${version}.invalid\n`],
    ['.yarnrc', (version) => `registry "https://${version}.invalid"\n`],
    ['.npmrc', (version) => `before=202${version}-01-01\n`],
    ['.pnpmfile.cjs', (version) => `exports.hooks = pin('${version}');`],
    ['bunfig.toml', (version) => `[install]\nregistry = "https://${version}.invalid"\n`],
    ['deno.json', (version) => manifest({ imports: { theme: `npm:theme@${version}` } })],
    ['deno.lock', (version) => manifest({ version: '5', npm: { [`theme@${version}.0.0`]: {} } })],
    ['package.json', (version) => manifest({ scripts: { postinstall: `fix-theme ${version}` } })],
    ['package.json', (version) => manifest({ pnpm: { aNewSetting: version } })],
    ['pins.json', (version) => `"${version}"`, { '.pnpmfile.cjs': "require('./pins');" }],
    ['tools/hook.cjs', (version) => `pin(${version});`, { '.npmrc': 'pnpmfile=tools/hook.cjs\n' }],
    [
      '.yarn/plugins/a.cjs',
      (version) => `${version}`,
      { '.yarnrc.yml': 'plugins:\n  - .yarn/plugins/a.cjs\n' },
    ],
    [
      'fix.js',
      (version) => `fix(${version});`,
      { 'package.json': manifest({ scripts: { postinstall: 'node fix.js' } }) },
    ],
    [
      'fixes/colours.patch',
      (version) => `+${version}`,
      { 'pnpm-workspace.yaml': 'patchedDependencies:\n  theme: fixes/colours.patch\n' },
    ],
    [
      'fixes/colours.patch',
      (version) => `+${version}`,
      { 'pnpm-workspace.yaml': 'patchedDependencies: { theme: fixes/colours.patch }\n' },
    ],
  ]) {
    test(`a change of ${name} is unsure: ${JSON.stringify(more ?? write(1))}`, () => {
      assertUnsure(afterChangeOf(name, write, more), new RegExp(name));
    });
  }

  test('a file of settings that is added or deleted is a change', () => {
    assertUnsure(afterEdit(THEME, { '.npmrc': 'before=2020-01-01' }), /\.npmrc/);
    assertUnsure(afterEdit({ ...THEME, '.npmrc': 'before=2020-01-01' }, { '.npmrc': null }), /\.npmrc/);
  });

  test('comments, credentials, other scripts and files that git ignores are no change', () => {
    const scripts = (command) => manifest({ scripts: { test: command } });
    const files = {
      ...THEME,
      'package.json': scripts('a'),
      '.gitignore': '.yarnrc',
      '.yarnrc.yml': 'a: b\n',
    };
    const edits = {
      'package.json': scripts('b'),
      '.yarnrc': 'registry "https://a.invalid"',
      '.yarnrc.yml': '# Why.\n\na: b\n',
      '.npmrc': '; For CI.\n//a.invalid/:_authToken=${TOKEN}\n',
    };
    assertSame(afterEdit(files, edits));
  });

  for (const [manager, tested, untested] of [
    ['npm', '"lockfileVersion":3', '"lockfileVersion":4'],
    ['pnpm', "'9.0'", "'10.0'"],
    ['yarn1', 'lockfile v1', 'lockfile v12'],
    ['yarn4', 'version: 8', 'version: 80'],
    ['bun', '"lockfileVersion": 1', '"lockfileVersion": 12'],
  ]) {
    test(`${manager}: a lock file of an untested version is not read`, () => {
      const lockOf = (other) => Object.entries(LOCK_FILES[manager]({ theme: '1.0.0', other }, '.'))[0];
      const [name] = lockOf('1.0.0');
      const write = (version) => lockOf(`${version}.0.0`)[1];
      assertSame(afterChangeOf(name, write));
      assertUnsure(
        afterChangeOf(name, (version) => write(version).replace(tested, untested)),
        new RegExp(name),
      );
    });
  }

  test('a second lock file that is new counts', () => {
    const files = { ...THEME, ...LOCK_FILES.npm({ theme: '1.0.0' }) };
    assertUnsure(afterEdit(files, LOCK_FILES.yarn1({ theme: '2.0.0' })), /yarn\.lock/);
  });

  test('with no lock file, a bump counts for every package that it brings, however deep', () => {
    const brought = {
      'node_modules/kit/package.json': manifest({ dependencies: { middle: '*' } }),
      'node_modules/middle/package.json': manifest({ dependencies: { theme: '*' } }),
    };
    const write = (version) => manifest({ dependencies: { kit: `${version}` } });
    assertUnsure(
      afterChangeOf('package.json', write, brought),
      /theme has changed in package.json, with kit/,
    );
  });
});

describe('a JavaScript package that the configuration loads', NEEDS_GIT, () => {
  const options = '{ diff: { additionalData: `$ink: ${ink};` } }';
  const COMMON_JS = {
    [CONFIG]: `const ink = require('tokens'); module.exports = ${options};`,
    'node_modules/tokens/package.json': '{}',
    'node_modules/tokens/index.js': "module.exports = require('palette');",
    'node_modules/palette/package.json': '{}',
    'node_modules/palette/index.js': "module.exports = 'red';",
  };
  const moduleOf = (fields) => manifest({ type: 'module', exports: { import: './index.js' }, ...fields });
  const ES_MODULES = {
    'sass-true.config.mjs': `import ink from './ink.mjs'; export default ${options};`,
    'ink.mjs': "export { default } from 'tokens';",
    'node_modules/tokens/package.json': moduleOf({ dependencies: { palette: '*' } }),
    'node_modules/tokens/index.js': "export { default } from 'palette';",
    'node_modules/palette/package.json': moduleOf({}),
    'node_modules/palette/index.js': "export default 'red';",
  };
  const STYLESHEET = { 'a.scss': 'a { color: $ink }' };
  const lockWith = (bumped) => LOCK_FILES.npm({ tokens: '1', palette: '1', other: '1', ...bumped });

  for (const [kind, files, needs] of [
    ['CommonJS', COMMON_JS, {}],
    ['ES modules', ES_MODULES, LOADS_MODULES],
  ]) {
    test(`${kind}: its bump is unsure, as is that of a package that it loads, and of no other`, needs, () => {
      const afterBump = (name) =>
        afterEdit({ ...files, ...STYLESHEET, ...lockWith({}) }, lockWith({ [name]: '2' }));
      assertUnsure(afterBump('tokens'), /tokens has changed/);
      assertUnsure(afterBump('palette'), /palette has changed/);
      assertSame(afterBump('other'));
    });
  }

  test('a bump counts if only the old configuration loads the package', () => {
    const edits = {
      ...lockWith({ tokens: '2' }),
      [CONFIG]: `const ink = 'red'; module.exports = ${options};`,
    };
    assertUnsure(afterEdit({ ...COMMON_JS, ...STYLESHEET, ...lockWith({}) }, edits), /tokens has changed/);
  });

  test(
    'an ES module of the workspace counts by its files',
    { skip: LOADS_MODULES.skip || ABOUT_LINKS.skip },
    () => {
      const folder = project({
        ...STYLESHEET,
        'sass-true.config.mjs': `import ink from 'tokens/ink'; export default ${options};`,
        'tokens/package.json': moduleOf({ exports: { './*': { import: './src/*.js' } } }),
        'tokens/src/ink.js': "export { default } from './red.js';",
        'tokens/src/red.js': "export default 'red';",
      });
      fs.symlinkSync(path.join(folder, 'tokens'), path.join(folder, 'node_modules', 'tokens'), 'junction');
      assertSame(compare(committed(folder)));
      writeFiles(folder, { 'tokens/src/red.js': "export default 'pink';" });
      assertUnsure(compare(folder), /tokens\/src\/red\.js/);
    },
  );

  for (const compiler of ['sass', 'sass-embedded']) {
    test(`loading ${compiler} itself is no reason to be unsure`, () => {
      const config = `const { sassNull } = require('${compiler}');
        module.exports = { functions: { 'f()': () => sassNull } };`;
      // The compiler is linked from outside, so the lock file must account for the packages that it loads.
      const lock = { 'package-lock.json': fs.readFileSync(path.join(ROOT, 'package-lock.json')) };
      const files = { 'a.scss': 'a { top: 0; left: f() }', [CONFIG]: config, ...lock };
      assertSame(compare(committed(project(files, [compiler])), `--engine=${compiler}`));
    });
  }

  test('data that the configuration gets from a program may come from anywhere', () => {
    const ink = "String(require('node:child_process').execSync('echo red')).trim()";
    const files = { ...STYLESHEET, [CONFIG]: `const ink = ${ink}; module.exports = ${options};` };
    assertUnsure(afterEdit(files, {}), /starts a program/);
  });
});

describe("--against and today's configuration", () => {
  const STYLESHEET = '$ink: blue !default; a { color: $ink }';
  const configWith = (ink) => `module.exports = { diff: { additionalData: '$ink: ${ink};' } };`;

  test('a folder inside the project that has no configuration', () => {
    const folder = project({ 'a.scss': STYLESHEET, 'base/a.scss': STYLESHEET, [CONFIG]: configWith('red') });
    assertUnsure(compare(folder, '--against=base'), /today's sass-true\.config\.js/);
    writeFiles(folder, { [`base/${CONFIG}`]: configWith('blue') });
    assert.equal(compare(folder, '--against=base').status, 'differs');
  });

  test('the same from a package of a workspace, but two packages may share the root', () => {
    const folder = project({
      'package.json': manifest({ workspaces: ['packages/*'] }),
      [CONFIG]: configWith('red'),
      'packages/app/a.scss': STYLESHEET,
      'packages/next/a.scss': STYLESHEET,
      'base/packages/app/a.scss': STYLESHEET,
    });
    const app = path.join(folder, 'packages', 'app');
    assertUnsure(compare(app, '--against=../../base/packages/app'), /today's .*sass-true\.config\.js/);
    assertSame(compare(app, '--against=../next'));
  });

  test("a configuration that loads today's package", () => {
    const config = "module.exports = { diff: { additionalData: require('tokens') } };";
    const folder = project({
      'node_modules/tokens/index.js': "module.exports = '$ink: red;';",
      ...{ 'a.scss': STYLESHEET, [CONFIG]: config },
      ...{ 'base/a.scss': STYLESHEET, [`base/${CONFIG}`]: config },
    });
    assertUnsure(compare(folder, '--against=base'), /today's node_modules\/tokens/);
  });

  test('--config names a link', ABOUT_LINKS, () => {
    const [old, today] = ['blue', 'red'].map((ink) =>
      project({ 'a.scss': STYLESHEET, 'c.js': configWith(ink) }),
    );
    const outside = path.join(project(), 'link.js');
    for (const link of [outside, path.join(old, 'link.js'), path.join(today, 'link.js')])
      fs.symlinkSync(path.join(today, 'c.js'), link);
    assertUnsure(compare(today, '--against', old, '--config', outside), /today's c\.js/);
    const linkedFolder = path.join(project(), 'linked');
    fs.symlinkSync(today, linkedFolder, 'junction');
    assert.equal(
      compare(today, '--against', old, '--config', path.join(linkedFolder, 'c.js')).status,
      'differs',
    );
    assertUnsure(compare(today, '--against', old, '--config=link.js'), /today's c\.js/);
  });

  test('--config names a file above the current folder', () => {
    const [old, today] = ['blue', 'red'].map((ink) =>
      project({ 'app/a.scss': STYLESHEET, 'c.js': configWith(ink) }),
    );
    const flags = ['--against', path.join(old, 'app'), '--config=../c.js'];
    assertUnsure(compare(path.join(today, 'app'), ...flags), /today's \.\.\/c\.js/);
  });
});

describe('a configuration that is not committed', NEEDS_GIT, () => {
  const FILES = { 'a.scss': "@use '@/ink';", 'src/_ink.scss': 'a { color: red }' };
  const ALIAS = { [CONFIG]: "module.exports = { alias: { '@': 'src' } };" };

  test('serves both sides if the old files need it to find each other', () => {
    assertSame(afterEdit(FILES, ALIAS));
    assert.equal(afterEdit(FILES, { ...ALIAS, 'src/_ink.scss': 'a { color: blue }' }).status, 'differs');
  });

  test('is unsure if it changes what the old files give', () => {
    const data = { [CONFIG]: "module.exports = { diff: { additionalData: '$ink: red;' } };" };
    assertUnsure(afterEdit({ 'a.scss': '$ink: blue !default; a { color: $ink }' }, data), /is not committed/);
    assertUnsure(afterEdit({ 'a.scss': 'a { color: $ink }' }, data), /is not committed/);
  });
});

test('a variable that loses `!default` says so in its title', NEEDS_GIT, () => {
  const files = {
    'a.scss': "$gap: 2px; @import 'box';",
    '_box.scss': '$gap: 1px !default;\na { top: $gap }',
  };
  const { entries } = afterEdit(files, { '_box.scss': '$gap: 1px;\na { top: $gap }' });
  assert.match(entries[0].title, /^`\$gap` from `1px !default` to `1px` /);
});

describe('a file in Git LFS, with no filter installed', NEEDS_GIT, () => {
  const POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 12\n`;

  for (const name of ['a.scss', '_big.scss']) {
    test(`${name} is named as a pointer, and is not compiled`, () => {
      const folder = committed(project({ 'a.scss': "@use 'big';", [name]: POINTER }));
      writeFiles(folder, { '.gitattributes': `${name} filter=absent-lfs` });
      git(folder, 'add .gitattributes', 'commit -qm attributes');
      writeFiles(folder, { [name]: 'a { top: 0 }' });
      const report = compare(folder);
      assertUnsure(report, new RegExp(`${name}.*LFS`));
      assert.match(report.before.error, /LFS/);
      assert.doesNotMatch(report.before.error, /expected|find stylesheet/);
    });
  }
});

test('an old partial that is not UTF-8 is named as such', NEEDS_GIT, () => {
  const files = { 'a.scss': "@use 'old';", '_old.scss': Buffer.from('a { content: "é" }', 'latin1') };
  assert.match(afterEdit(files, { '_old.scss': 'a { content: "é" }' }).before.error, /_old\.scss.*UTF-8/);
});
