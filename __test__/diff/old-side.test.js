'use strict';

// What `--diff` says of an old side that git cannot give, and `--against`.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { committed, git } = require('../support/git.js');
const { COMMAND, NEEDS_GIT, emptyProject, node, project, writeFiles } = require('../support/project.js');

const diff = (folder, ...args) => node([COMMAND, '--diff', ...args], folder);
const stylesheets = (...args) => JSON.parse(diff(...args, '--reporter=json').stdout).stylesheets;
const statuses = (...args) => stylesheets(...args).map(({ file, status }) => `${file} ${status}`);
const config = (value) => ({ 'sass-true.config.js': `module.exports = ${JSON.stringify(value)};` });
const withTheme = (version) => ({
  'package.json': JSON.stringify({ dependencies: { theme: version } }),
  'node_modules/theme/_index.scss': `a { order: ${version} }`,
  'a.scss': "@use 'theme';",
  'b.scss': 'b { top: 0 }',
  ...config({ loadPaths: ['node_modules'] }),
});

describe('from git', NEEDS_GIT, () => {
  test('a bump makes unsure only what loads the package, and no reporter says "the same" of that', () => {
    const folder = committed(project(withTheme('1')));
    writeFiles(folder, withTheme('2'));
    assert.deepEqual(statuses(folder, '.'), ['a.scss unsure', 'b.scss same']);
    for (const reporter of ['pretty', 'markdown', 'json']) {
      const { status, stdout } = diff(folder, 'a.scss', `--reporter=${reporter}`);
      assert.equal(status, 1);
      assert.match(stdout, /theme.*package\.json[^]*--against/);
      assert.doesNotMatch(stdout, /\bsame\b/);
    }
  });

  test('a lock file that cannot be read is no proof, but its line endings do not count', () => {
    const folder = committed(project({ ...withTheme('1'), 'yarn.lock': 'one\n' }));
    writeFiles(folder, { 'yarn.lock': 'one\r\n' });
    assert.deepEqual(statuses(folder, 'a.scss'), ['a.scss same']);
    writeFiles(folder, { 'yarn.lock': 'two\n' });
    assert.deepEqual(statuses(folder, 'a.scss'), ['a.scss unsure']);
  });

  test('an importer that starts a program may read anything', () => {
    const importer = `module.exports = { importers: [{ canonicalize: (url) => new URL(url), load: () =>
      ({ syntax: 'scss', contents: String(require('node:child_process').execSync('git --version') && '') }) }] };`;
    const folder = committed(project({ 'a.scss': "@use 'made:up';", 'sass-true.config.js': importer }));
    assert.match(stylesheets(folder, 'a.scss')[0].unsure.causes.join(), /starts a program/);
  });

  test('an old side that fails only for a fatal deprecation says so', () => {
    const files = {
      ...config({ fatalDeprecations: ['slash-div'] }),
      'a.scss': 'a { b: (4/2) }',
      'b.scss': '$a: $b;',
    };
    const folder = committed(project(files, ['sass-embedded']));
    writeFiles(folder, { 'a.scss': 'a { b: 2 }', 'b.scss': '' });
    assert.deepEqual(
      stylesheets(folder, '.', '--engine=sass-embedded').map(({ before }) =>
        /fatalDeprecations.*--against/.test(before.error),
      ),
      [true, false],
    );
  });

  test('an old side that lacks a generated file says so', () => {
    const folder = committed(
      project({ '.gitignore': '_made.scss', '_made.scss': '', 'a.scss': "@use 'made';" }),
    );
    assert.match(diff(folder, 'a.scss').stdout, /Git ignores _made.scss.*--against/);
  });

  test('a stylesheet that a sparse checkout leaves out is not deleted', () => {
    const folder = committed(project({ 'far/a.scss': 'a { top: 0 }', 'near/b.scss': '' }));
    git(folder, 'sparse-checkout set near');
    assert.deepEqual(statuses(folder, '.'), ['far/a.scss same', 'near/b.scss same']);
  });

  for (const mode of [['--diff', 'main.scss'], ['--mutate']]) {
    test(`${mode[0]} fetches once in a blobless clone`, () => {
      const names = ['a', 'b', 'c', 'd'];
      const partials = (value) =>
        Object.fromEntries(names.map((it) => [`_${it}.scss`, `.${it} { top: ${value} }`]));
      const origin = emptyProject({
        ...partials(1),
        ...config({ mutation: { include: ['_*.scss'] } }),
        'main.scss': names.map((it) => `@use '${it}';`).join(''),
        'a.test.scss': "@use 'true'; @include true.it(t) {}",
      });
      writeFiles(committed(origin), partials(2));
      const [clone, log] = ['clone', 'trace.log'].map((it) => path.join(project(), it));
      git(origin, 'commit -qam two', 'config uploadpack.allowFilter true');
      git(origin, ['clone', '-q', '--filter=blob:none', pathToFileURL(origin).href, clone]);
      const { output } = node([COMMAND, ...mode, '--since=start'], clone, { GIT_TRACE: log });
      assert.match(output, /`1` to `2` in 4 places|All files .* 4 /);
      assert.equal(fs.readFileSync(log, 'utf8').match(/built-in: git fetch/g).length, 1);
    });
  }
});

describe('--against', () => {
  test('needs no git, and takes the packages, configuration and stylesheets of the other folder', () => {
    const old = project({ ...withTheme('1'), ...config({ loadPaths: ['node_modules', 'lib'] }) });
    writeFiles(old, { 'b.scss': "@use 'c';", 'lib/_c.scss': 'b { top: 0 }', 'gone.scss': '' });
    const folder = project({ ...withTheme('2'), 'new.scss': '' });
    assert.deepEqual(statuses(folder, '.', '--against', old), [
      'a.scss differs',
      'b.scss same',
      'gone.scss deleted',
      'new.scss new',
    ]);
    assert.match(diff(folder, 'a.scss', '--against', old).stdout, /`1` to `2` in 1 place/);
  });

  test("a folder inside this one is unsure while it borrows today's packages", () => {
    const folder = project(withTheme('2'));
    const files = {
      ...withTheme('1'),
      'sass-true.config.js': "module.exports = { loadPaths: ['../node_modules'] };",
    };
    writeFiles(path.join(folder, 'base'), files);
    fs.rmSync(path.join(folder, 'base/node_modules'), { recursive: true });
    assert.deepEqual(statuses(folder, '.', '--against=base'), ['a.scss unsure', 'b.scss same']);
  });

  test('a compiler that the other folder declares and lacks is no pass', () => {
    const old = project({
      'package.json': '{ "devDependencies": { "sass": "1.80.0" } }',
      'a.scss': 'a { top: 0 }',
    });
    const { status, stdout } = diff(project({ 'a.scss': 'a { top: 0 }' }), 'a.scss', '--against', old);
    assert.deepEqual([status, /sass/.test(stdout), /the same/.test(stdout)], [1, true, false]);
  });

  test('one file from both folders proves nothing', () => {
    const [folder, old, shared] = [project(), project(), emptyProject({ 'a.scss': 'a { top: 0 }' })];
    assert.equal(stylesheets(folder, path.join(shared, 'a.scss'), '--against', old)[0].status, 'unsure');
  });

  test('wrong usage exits with 2', () => {
    const folder = project({ 'a.scss': '' });
    for (const flags of [
      ['--against=nope'],
      ['--against='],
      ['--against=.'],
      ['--against=..', '--since=HEAD'],
    ])
      assert.equal(diff(folder, 'a.scss', ...flags).status, 2, flags.join(' '));
    assert.equal(node([COMMAND, '--against=..'], folder).status, 2);
  });
});
