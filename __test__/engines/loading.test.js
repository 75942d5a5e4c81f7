'use strict';

// The built-in engines must load the file that Dart Sass loads, or fail as it does.

const assert = require('node:assert/strict');
const path = require('node:path');
const { after, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const embedded = require('sass-embedded');
const { compile, compileString } = require('../..');
const { RUNNERS, node, project } = require('../support/project.js');
const { seeded } = require('../support/random.js');
const { ENGINES, sassString } = require('../support/suite.js');

const dart = embedded.initCompiler();
after(() => dart.dispose());

const FOLDERS = ['', 'src/', 'src/x/', 'src/a b/', 'lib/', 'lib/x/', 'node_modules/p/', 'node_modules/p/x/'];
const NAMES = ['x', '_x', 'index', '_index', 'src', 'a b', 'é', 'x.y'];
const EXTENSIONS = ['.scss', '.scss', '.scss', '.sass', '.css', '.import.scss'];
const STARTS = [
  '',
  '',
  '',
  './',
  '../',
  '../lib/',
  '~',
  'db:',
  'db:d/',
  'pkg:p/',
  'FILE',
  'ROOT',
  'x/../',
  '..\\',
];
const ENDS = [
  'x',
  'x',
  'x/',
  'x/.',
  'x\\x',
  '_x',
  'x.scss',
  'x.y',
  'a b',
  'a%20b/',
  '%78',
  'é',
  '',
  '.',
  '..',
  'index',
  'x?q',
  'x#f',
  'x//x',
];

function importersFor(folder, calls) {
  const file = {
    findFileUrl(url, { fromImport }) {
      calls.add(`find ${url} ${fromImport}`);
      return url.startsWith('~') ? new URL(url.slice(1), pathToFileURL(`${folder}/lib/`)) : null;
    },
  };
  const custom = {
    canonicalize(url, { containingUrl }) {
      calls.add(`canonicalize ${url} ${containingUrl}`);
      return url.startsWith('db:') || url.includes('?') ? new URL(url, 'db:/') : null;
    },
    load: ({ href }) => ({ contents: `a { from: ${sassString(href)}; }`, syntax: 'scss' }),
  };
  return { file, custom, pkg: new embedded.NodePackageImporter(folder) };
}

function outcome(run) {
  try {
    return run().css.match(/from: .*/g);
  } catch (error) {
    // On Windows, Dart's messages have the other slash.
    return (error.sassMessage ?? error.message).split('\n')[0].replaceAll(path.sep, '/');
  }
}

for (let seed = 1; seed <= Number(process.env.LOADING_SEEDS ?? 40); seed += 1) {
  test(`generated trees, importers and URLs: seed ${seed}`, () => {
    const { pick, times, below } = seeded(seed);
    const names = times(25, 60, () => pick(FOLDERS) + pick(NAMES) + pick(EXTENSIONS));
    const rule = (name) => (name.endsWith('.sass') ? `a\n  from: "${name}"` : `a { from: "${name}"; }`);
    const manifest = pick([{}, { sass: '_index.scss' }, { exports: { './*': './*' } }]);
    const folder = project({
      ...Object.fromEntries(names.map((name) => [name, rule(name)])),
      'node_modules/p/_index.scss': rule('the package'),
      'node_modules/p/package.json': JSON.stringify(manifest),
    });
    for (let round = 0; round < 40; round += 1) {
      const start = pick(STARTS)
        .replace('FILE', `${pathToFileURL(folder)}/lib/`)
        .replace('ROOT', `${folder}/src/`);
      const url = below(15) === 0 ? 'pkg:p' : start + pick(ENDS) || 'x';
      // No Windows path has a `?`, and Dart Sass crashes on one that does.
      if (/^[A-Z]:.*\?/.test(url)) continue;
      const source = pick([`@use ${sassString(url)} as it;`, `@import ${sassString(url)};`]);
      const kinds = times(0, 3, () => pick(['file', 'custom', 'pkg']));
      const options = {
        url: pathToFileURL(`${folder}/src/entry.scss`),
        loadPaths: [`${folder}/lib`],
        logger: embedded.Logger.silent,
      };
      const observe = (compileIt, sass) => {
        const calls = new Set();
        const all = importersFor(folder, calls);
        const loaded = outcome(() =>
          compileIt(source, { ...options, sass, importers: kinds.map((kind) => all[kind]) }),
        );
        return { loaded, calls: [...calls] };
      };
      const expected = observe(dart.compileString.bind(dart));
      for (const sass of ['sasso', 'grass', 'sass-embedded'])
        assert.deepEqual(observe(compileString, sass), expected, `${sass}: ${source} with ${kinds}`);
    }
  });
}

for (const sass of ENGINES) {
  test(`${sass}: a query makes another module, and a form feed ends a comment`, () => {
    const importer = {
      canonicalize: (url) => (url.startsWith('theme') ? new URL(url, 'file:///themes/') : null),
      load: ({ search }) => ({ contents: `$name: ${search.slice(1)};`, syntax: 'scss' }),
    };
    const source = "@use 'theme?dark' as a; @use 'theme?light' as b; // note\fa { b: a.$name b.$name; }";
    const { css, loadedUrls } = compileString(source, { sass, importers: [importer] });
    assert.equal(css, 'a {\n  b: dark light;\n}');
    assert.deepEqual(loadedUrls.map(String), ['file:///themes/theme?dark', 'file:///themes/theme?light']);
  });

  test(`${sass}: a URL can climb out of our folder, under either name`, () => {
    const files = {
      'sass/_size.scss': '',
      'test/a/b/c.scss': "@use 'true'; @use '../../../sass/size'; @include true.it(t) {}",
    };
    files['test/a/c.scss'] = files['test/a/b/c.scss'];
    const folder = project(files, ['sass', 'sass-embedded']);
    const run = (name) =>
      node([`node_modules/${name}/bin/sass-true-rs.js`, '--engine', sass, 'test/a/c.scss'], folder).stdout;
    assert.match(run('sass-true-rs'), /^✓ 1 passed/);
    require('node:fs').renameSync(`${folder}/node_modules/sass-true-rs`, `${folder}/node_modules/sass-true`);
    assert.match(run('sass-true'), /^✓ 1 passed/);
    assert.throws(() => compile(path.join(folder, 'test/a/c.scss'), { sass }), /Can't find stylesheet/);
  });
}

test("quietDeps leaves the user's own file loud when a dependency loads it too", () => {
  const folder = project({
    'a.scss': "@use 'own'; @use 'dep'; $_: own.old();",
    '_own.scss': '@function old() { @return map-get((a: b), a); }',
    'lib/_dep.scss': "@use '../own';",
  });
  const options = { loadPaths: [`${folder}/lib`], quietDeps: true, logger: { warn() {} } };
  const ids = (sass) => compile(`${folder}/a.scss`, { ...options, sass }).warnings.map(({ id }) => id);
  assert.deepEqual([ids('sasso'), ids('sass-embedded')], [['global-builtin'], ['global-builtin']]);
});

for (const runner of ['jest', 'mocha']) {
  test(`${runner}: a source string finds packages beside its test file and in the working directory`, () => {
    const source = "@use 'true'; @use 'pkg:near' as a; @use 'pkg:far' as b; @include true.it(t) {}";
    const folder = project(
      {
        'app/node_modules/near/package.json': '{}',
        'app/node_modules/near/index.scss': '',
        'node_modules/far/package.json': '{}',
        'node_modules/far/index.scss': '',
        'app/a.test.js': `for (const sass of ['sasso', 'sass-embedded']) require('sass-true-rs').runSass({ describe, it, sass, sourceType: 'string' }, "${source}");`,
      },
      [runner, 'sass-embedded'],
    );
    const { status, output } = node([RUNNERS[runner], 'app/a.test.js'], folder);
    assert.equal(status, 0, output);
    assert.match(output, /2 pass/);
  });
}
