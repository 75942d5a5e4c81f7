'use strict';

// Which files are tests, under which configuration, and how they find what they load.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const {
  ABOUT_LINKS,
  COMMAND,
  RUNNERS,
  ROOT,
  installedProject,
  node,
  project,
  writeFiles,
} = require('../support/project.js');
const { watching } = require('../support/watch.js');

const config = (value) => `module.exports = ${JSON.stringify(value)};`;
const expecting = (n, url = 'n') =>
  `@use 'true' as *; @use '${url}' as n;\n@include it(t) { @include assert-equal(n.$n, ${n}); }`;
const PASSES = "@use 'true'; @include true.it(t) {}";
const command = (folder, ...args) => node([COMMAND, ...args], folder);
const results = (folder, ...args) =>
  JSON.parse(command(folder, '--reporter=json', ...args).stdout).files.map(
    ({ file, error, tests }) => `${file} ${error ? 'error' : tests.map(({ status }) => status)}`,
  );

const MONOREPO = {
  'package.json': '{ "workspaces": ["p/*"] }',
  'sass-true.config.js': config({ loadPaths: ['lib'] }),
  'lib/_n.scss': '$n: 0;',
  'p/own/package.json': '{}',
  'p/own/sass-true.config.js': config({ loadPaths: ['lib'], sass: 'grass' }),
  'p/own/lib/_n.scss': '$n: 1;',
  'p/own/deep/a.test.scss': expecting(1),
  'p/none/package.json': '{}',
  'p/none/b.test.scss': expecting(0),
};

test('each file gets its nearest configuration, from the root or from its package, unless one is named', () => {
  const folder = project(MONOREPO);
  assert.match(command(folder).stdout, /^✓ 2 passed \(2 files on sasso, grass/);
  assert.deepEqual(results(path.join(folder, 'p/none')), ['b.test.scss pass']);
  assert.deepEqual(results(folder, '--config', 'sass-true.config.js'), [
    'p/none/b.test.scss pass',
    'p/own/deep/a.test.scss fail',
  ]);
  writeFiles(folder, { 'package.json': '{}' });
  assert.deepEqual(results(folder), ['p/none/b.test.scss pass', 'p/own/deep/a.test.scss pass']);
  assert.deepEqual(results(path.join(folder, 'p/none')), ['b.test.scss error']);
});

test("a mistake in a package's configuration fails the run, and costs only that package", () => {
  const folder = project({ ...MONOREPO, 'p/own/sass-true.config.js': config({ inculde: ['x'] }) });
  assert.deepEqual(results(folder), ['p/none/b.test.scss pass', 'p/own/deep/a.test.scss error']);
  fs.rmSync(path.join(folder, 'p/own/deep'), { recursive: true });
  const { status, stdout } = command(folder);
  assert.equal(status, 1);
  assert.match(stdout, /own.sass-true.config.js: `inculde` is not a known key. Rename it to `include`/);
  writeFiles(folder, { 'sass-true.config.js': config({ loadPaths: ['lib'], exclude: ['p/own'] }) });
  assert.equal(command(folder).status, 0);
});

test("the root's `include` reaches into a package that has a configuration, and into a hidden folder", () => {
  const folder = project({
    'sass-true.config.js': config({ include: ['p/*/test.scss', '.tests'] }),
    'p/a/sass-true.config.js': config({}),
    ...Object.fromEntries(
      ['p/a/test.scss', 'p/a/b.test.scss', '.tests/c.scss', 'd.test.scss'].map((name) => [name, PASSES]),
    ),
  });
  assert.deepEqual(results(folder), ['.tests/c.scss pass', 'p/a/b.test.scss pass', 'p/a/test.scss pass']);
  assert.deepEqual(results(folder, 'd.test.scss'), ['d.test.scss pass']);
});

test('a path that leads into the project through a link names the same files', ABOUT_LINKS, () => {
  const own = config({ include: ['a.scss'], coverage: { include: ['_n.scss'], thresholds: { lines: 100 } } });
  const folder = project({ 'sass-true.config.js': own, 'a.scss': expecting(1), '_n.scss': '$n: 1;' });
  const link = `${folder}-link`;
  fs.symlinkSync(folder, link, 'junction');
  for (const args of [
    [link],
    [path.join(link, 'a.scss')],
    ['--config', path.join(link, 'sass-true.config.js')],
  ])
    assert.match(
      command(folder, '--coverage', ...args).stdout,
      /^✓ 1 passed \(1 file on [^]*_n.scss +\| +100 /,
    );
});

test('with no test file, the line that is printed makes the likely files run', () => {
  const folder = project({
    "test/it's.scss": `@use 'part'; ${PASSES}`,
    'test/_part.scss': PASSES,
    'src/a.scss': '$a: true;',
  });
  const [, name, line] = /put this in (\S+):\n(.*)/.exec(command(folder).stdout);
  writeFiles(folder, { [name]: line });
  assert.deepEqual(results(folder), ["test/it's.scss pass,pass"]);
});

test('that line has every outermost file, however it reaches the library', () => {
  const many = Array.from({ length: 12 }, (_, index) => [`test/_p${index}.scss`, PASSES]);
  const folder = project({
    ...Object.fromEntries(many),
    'test/index.scss': "@use 'p0'; @use 'p1'; @mixin never { @include meta.load-css('p2'); }",
    'test/_tools.scss': "@forward '../node_modules/sass-true-rs/sass/true';",
    'test/_through.scss': "@use 'tools'; @include tools.it(t) {}",
    'test/old.scss': "@import '~sass-true', 'inner';",
    'test/_inner.scss': '@include it(t) {}',
  });
  const [, name, line] = /put this in (\S+):\n(.*)/.exec(command(folder).stdout);
  writeFiles(folder, { [name]: line });
  assert.doesNotMatch(line, /_p[01]\.|_tools|_inner/);
  assert.match(command(folder).stdout, /^✓ 14 passed \(13 files/);
});

test('an `include` that leads out of its package runs, from the root and from the package', () => {
  const folder = project({
    'p/a/package.json': '{}',
    'p/a/sass-true.config.js': config({ include: ['test', '../../common'], exclude: ['../../common/old'] }),
    ...Object.fromEntries(
      ['p/a/test/a.scss', 'common/b.scss', 'common/old/c.scss'].map((it) => [it, PASSES]),
    ),
  });
  assert.deepEqual(results(folder), ['common/b.scss pass', 'p/a/test/a.scss pass']);
  assert.deepEqual(results(path.join(folder, 'p/a')), ['../../common/b.scss pass', 'test/a.scss pass']);
  assert.deepEqual(results(folder, 'p/a/test'), ['p/a/test/a.scss pass']);
});

test('an extglob is refused wherever a pattern stands, and a `!` inside a path is a plain character', () => {
  const folder = project({ 'a.test.scss': PASSES, 'test/b.test.scss': PASSES, 'test/!c.test.scss': PASSES });
  assert.match(command(folder, 'test/+(a|b).test.scss').stdout, /has the extglob `\+\(…\)`/);
  for (const value of [
    { exclude: ['test/!(*.test).scss'] },
    { include: ['!(a).scss'] },
    { coverage: { exclude: ['@(a)'] } },
  ]) {
    writeFiles(folder, { 'sass-true.config.js': config(value) });
    const { status, stderr } = command(folder);
    assert.deepEqual([status, /sass-true.config.js: .* has the extglob/.test(stderr)], [2, true], stderr);
  }
  writeFiles(folder, { 'sass-true.config.js': config({ exclude: ['test/!c*'] }) });
  assert.deepEqual(results(folder), ['a.test.scss pass', 'test/b.test.scss pass']);
});

test('a broken file stands for the partials that it was meant to load', () => {
  const partial = '@include it(t) {}';
  for (const entry of ["@import 'true', 'one.test';", "@import 'true';\n@import 'parts/one.test';\na {"])
    assert.deepEqual(results(project({ 'all.test.scss': entry, 'parts/_one.test.scss': partial })), [
      'all.test.scss error',
    ]);
});

test('a partial that another partial imports runs only there, and two that load each other do not both go', () => {
  const folder = project({
    '_a.test.scss': '@include it(t) {}',
    '_b.test.scss': "@import 'true', 'a.test';",
    '_c.test.scss': "@import 'd.test';",
    '_d.test.scss': "@import 'c.test';",
  });
  assert.deepEqual(results(folder), ['_b.test.scss pass', '_c.test.scss error']);
});

for (const engine of ['sasso', 'grass', 'sass', 'sass-embedded']) {
  test(`${engine}: aliases lead to folders and files, also under coverage`, () => {
    const alias = { '@': 'src', '@/deep': 'other', '~': 'node_modules/', tokens: 'src/_a b.scss' };
    const urls = { '@/a b': 1, '@/deep/n': 2, '~dep': 3, tokens: 1, '@scope/n': 4, '@': 5 };
    const folder = project(
      {
        'sass-true.config.js': config({ alias, sass: engine, loadPaths: ['lib'] }),
        'src/_a b.scss': '$n: 1;',
        'src/deep/_n.scss': '$n: 0;',
        'src/scope/_n.scss': '$n: 0;',
        'src/_index.scss': '$n: 5;',
        'other/_n.scss': '$n: 2;',
        'node_modules/dep/_index.scss': '$n: 3;',
        'lib/@scope/_n.scss': '$n: 4;',
        ...Object.fromEntries(
          Object.entries(urls).map(([url, n], index) => [`test/${index}.test.scss`, expecting(n, url)]),
        ),
      },
      ['sass', 'sass-embedded'],
    );
    assert.match(command(folder, '--coverage').stdout, /^✓ 6 passed[^]*All files +\| +100 /);
  });

  test(`${engine}: a missing stylesheet names the load path that finds it`, () => {
    const files = {
      'test/a.test.scss': expecting(1, 'base/n'),
      'src/styles/base/_n.scss': '$n: 1;',
      'test/b.test.scss': expecting(1, 'none'),
      'test/c.test.scss': expecting(1, '../base/n'),
    };
    const folder = project(files, ['sass', 'sass-embedded']);
    const advice = command(folder, '--engine', engine).stdout.match(
      /(?<=The load path ").*(?=" would find it)/g,
    );
    assert.deepEqual(advice, ['src/styles']);
    assert.equal(command(folder, '--engine', engine, '-I', advice[0], 'test/a.test.scss').status, 0);
  });
}

test("the Vitest plugin takes Vite's aliases and load paths", () => {
  const vite = `import sassTrue from 'sass-true-rs/vitest-plugin';
    const alias = [{ find: /^~/, replacement: '' }, { find: '@', replacement: '/src' }];
    export default { plugins: [sassTrue()], resolve: { alias }, css: { preprocessorOptions: { scss: { loadPaths: ['lib'] } } } };`;
  const folder = installedProject(
    {
      'vitest.config.mjs': vite,
      'src/_n.scss': '$n: 1;',
      'lib/_n.scss': '$n: 2;',
      'node_modules/dep/_index.scss': '$n: 3;',
      'node_modules/dep/package.json': '{}',
      ...Object.fromEntries(
        [
          ['@/n', 1],
          ['n', 2],
          ['~dep', 3],
          ['pkg:dep', 3],
        ].map(([url, n], index) => [`${index}.test.scss`, expecting(n, url)]),
      ),
    },
    ['vitest'],
  );
  assert.match(node([RUNNERS.vitest, 'run'], folder, { NO_COLOR: '1' }).output, /Tests +4 passed/);
});

test("it takes Vite's `silenceDeprecations` and `quietDeps`, and says that it does not take `additionalData`", () => {
  const folder = installedProject(
    {
      'a.test.scss': "@use 'dep'; @import 'true'; @include it(a) { $_: $ink; } @include it(b) { @error no; }",
      'b.test.scss': '@include brand;',
      'lib/_dep.scss': '$n: length(a b);',
    },
    ['vitest', 'sass-embedded'],
  );
  const printed = (more) => {
    const css = JSON.stringify({ preprocessorOptions: { scss: { loadPaths: ['lib'], ...more } } });
    const text = `import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()], css: ${css} };`;
    writeFiles(folder, { 'vitest.config.mjs': text });
    const { output } = node([RUNNERS.vitest, 'run'], folder, { NO_COLOR: '1' });
    return [/\[import\]/g, /\[global-builtin\]/g, /Vite.s `additionalData`/g].map(
      (it) => output.match(it)?.length ?? 0,
    );
  };
  assert.deepEqual(printed({}), [1, 1, 0]);
  assert.deepEqual(
    printed({ silenceDeprecations: ['import'], quietDeps: true, additionalData: '$ink: 1;' }),
    [0, 0, 2],
  );
});

test('jest --no-colors takes our colours too', () => {
  const folder = installedProject({ 'a.test.scss': expecting(1), '_n.scss': '$n: 2;' }, ['jest']);
  const isColoured = (...flags) =>
    node([RUNNERS.jest, '--preset=sass-true-rs', ...flags], folder, { FORCE_COLOR: '1' }).output.includes(
      '[32m- Expected',
    );
  assert.deepEqual([isColoured(), isColoured('--no-colors')], [true, false]);
});

test("with us installed under both names, a failure's place is in the user's file", () => {
  const folder = installedProject({
    '_n.scss': '$n: 2;',
    'a.test.scss': expecting(1, 'n').replace("'true'", "'node_modules/sass-true/sass/true'"),
  });
  fs.cpSync(path.join(ROOT, 'sass'), path.join(folder, 'node_modules/sass-true/sass'), { recursive: true });
  assert.match(command(folder).stdout, /\n {4}a.test.scss:2:18\n/);
});

test('--watch sees a new file that hides a loaded one', async (context) => {
  const folder = project({
    'test/a.test.scss': expecting(1, 'base/n'),
    'two/base/_n.scss': '$n: 1;',
    'one/keep.txt': '',
  });
  const after = watching(context, folder, ['-I', 'one', '-I', 'two', 'test/a.test.scss']);
  assert.match(await after({}), /✓ 1 passed/);
  assert.match(await after({ 'one/base/n/_index.scss': '$n: 2;' }), /\+ \[number\] 2/);
  assert.match(await after({ 'test/base/n.scss': '$n: 3;' }), /\+ \[number\] 3/);
});

test(
  '--watch sees an edit to the package.json that a pkg: URL went through',
  ABOUT_LINKS,
  async (context) => {
    const manifest = (sass) => ({ 'p/dep/package.json': JSON.stringify({ sass }) });
    const folder = project({
      'a.test.scss': expecting(1, 'pkg:dep'),
      'p/dep/src/one.scss': '$n: 1;',
      'p/dep/src/two.scss': '$n: 2;',
      ...manifest('src/one.scss'),
    });
    fs.symlinkSync(path.join(folder, 'p/dep'), path.join(folder, 'node_modules/dep'), 'junction');
    const after = watching(context, folder, ['a.test.scss']);
    assert.match(await after({}), /✓ 1 passed/);
    assert.match(await after(manifest('src/two.scss')), /\+ \[number\] 2/);
  },
);

test('--watch follows the configuration: its edits, its mistakes, what it loads, and a new one', async (context) => {
  const text = "import folder from './folder.mjs'; export default { loadPaths: [folder] };";
  const folder = project({
    'sass-true.config.mjs': text,
    'folder.mjs': "export default 'one';",
    'test/a.test.scss': expecting(1),
    'one/_n.scss': '$n: 1;',
    'two/_n.scss': '$n: 2;',
  });
  const after = watching(context, folder);
  assert.match(await after({}), /✓ 1 passed/);
  assert.match(await after({ 'folder.mjs': "export default 'two';" }), /\+ \[number\] 2/);
  assert.match(await after({ 'sass-true.config.mjs': 'export default {' }), /Cannot load/);
  assert.match(await after({ 'sass-true.config.mjs': text }), /\+ \[number\] 2/);
  assert.match(await after({ 'test/sass-true.config.js': config({ loadPaths: ['../one'] }) }), /✓ 1 passed/);
});
