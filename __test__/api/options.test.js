'use strict';

// Wherever it can, a test here runs on Dart Sass too, which makes Dart Sass the oracle.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const sass = require('sass');
const { NodePackageImporter, compile, compileString, runSass } = require('../..');
const { node, project } = require('../support/project.js');
const {
  BUILT_IN,
  ENGINES,
  SASS_2,
  PRELUDE,
  collect,
  runString,
  runWithLibrary,
  withObjects,
} = require('../support/suite.js');

const logger = sass.Logger.silent;
/** Each fixture stylesheet is a rule named after it, so the output tells which were loaded. */
const rules = (names) =>
  Object.fromEntries(
    names.map((name) => [name, name.endsWith('.sass') ? `a\n  from: "${name}"` : `a { from: "${name}"; }`]),
  );
const loadedIn = (css) => [...css.matchAll(/from: "(.*)"/g)].map((match) => match[1]);

for (const [title, engine, name] of withObjects([...ENGINES, 'sass-embedded-1.77', ...SASS_2])) {
  describe(title, () => {
    test('finds files as Sass does', () => {
      const folder = project({
        ...rules([
          '_a.scss',
          '_a.import.scss',
          'b/_index.scss',
          'c.sass',
          'd.css',
          '_e.test.scss',
          'lib/_f.scss',
          'lib/_g.scss',
          'lib/_a.scss',
          'x.scss',
          '_x.sass',
        ]),
        'use.scss': "@use 'a'; @use 'b'; @use 'c'; @use 'd'; @use 'e.test'; @use 'f'; @use 'g.scss';",
        'import.scss': "@use 'b/../c.sass'; @import 'a';",
        'unclear.scss': "@use 'x';",
      });
      const run = (name) =>
        compile(path.join(folder, name), { sass: engine, loadPaths: [path.join(folder, 'lib')], logger });
      const { css, loadedUrls } = run('use.scss');
      const names = [
        '_a.scss',
        'b/_index.scss',
        'c.sass',
        'd.css',
        '_e.test.scss',
        'lib/_f.scss',
        'lib/_g.scss',
      ];
      assert.deepEqual(loadedIn(css), names);
      assert.deepEqual(
        loadedUrls.map(String),
        ['use.scss', ...names].map((name) => pathToFileURL(path.join(folder, name)).href),
      );
      assert.deepEqual(loadedIn(run('import.scss').css), ['c.sass', '_a.import.scss']);
      assert.throws(() => run('unclear.scss'), /not clear which file/);
    });

    test('follows pkg: URLs', () => {
      const exports = {
        '.': { import: './no.js', sass: './root.scss' },
        './_sub.scss': './s/sub.scss',
        './deep/*': { style: './d/*' },
        './js': './a.js',
      };
      const folder = project({
        ...rules(
          [
            'e/root.scss',
            'e/s/sub.scss',
            'e/d/_x.scss',
            'e/d/dir/index.scss',
            'e/plain/_p.scss',
            '@s/f/main.scss',
            'i/_index.scss',
          ].map((name) => `node_modules/${name}`),
        ),
        'node_modules/e/package.json': JSON.stringify({ exports }),
        'node_modules/@s/f/package.json': '{ "sass": "main.scss" }',
        'node_modules/i/package.json': '{}',
      });
      const run = (url, Importer = NodePackageImporter) =>
        loadedIn(
          compileString(`@use 'pkg:${url}' as x;`, { sass: engine, importers: [new Importer(folder)] }).css,
        )[0].slice('node_modules/'.length);
      const urls = ['e', 'e/sub', 'e/deep/x', 'e/deep/dir', 'e/plain/p', '@s/f', 'i'];
      assert.deepEqual(
        urls.map((url) => run(url)),
        [
          'e/root.scss',
          'e/s/sub.scss',
          'e/d/_x.scss',
          'e/d/dir/index.scss',
          'e/plain/_p.scss',
          '@s/f/main.scss',
          'i/_index.scss',
        ],
      );
      for (const theirs of [sass, require('sass-embedded')])
        assert.equal(run('i', theirs.NodePackageImporter), 'i/_index.scss');
      assert.throws(() => run('e/js'), /not a '.scss', '.sass', or '.css' file/);
      assert.throws(() => run('/e'), /must not begin with/);
      assert.throws(() => run('missing'), /Can't find stylesheet/);

      fs.writeFileSync(path.join(folder, 'a.scss'), "@use 'pkg:i' as i;");
      assert.deepEqual(collect(path.join(folder, 'a.scss'), { sass: engine }).verdicts, []);
      assert.throws(
        () => collect(path.join(folder, 'a.scss'), { sass: engine }, { importers: [] }),
        /Can't find stylesheet/,
      );
    });

    test('calls importers as Sass does', () => {
      const folder = project({ 'tilde/_a.scss': "@use 'b';", ...rules(['tilde/_b.scss']) });
      const calls = [];
      const sources = {
        'db:dir/main': "@use 'peer'; @import '../old';",
        'db:dir/peer': 'a\n  from: "peer"',
        'db:/old': 'a { from: "old"; }',
      };
      const database = {
        canonicalize(url, { fromImport, containingUrl }) {
          calls.push([url, fromImport, containingUrl?.href]);
          return url in sources ? new URL(url) : null;
        },
        load: ({ href }) => ({
          contents: sources[href],
          syntax: href.endsWith('peer') ? 'indented' : 'scss',
        }),
      };
      const tilde = {
        findFileUrl: (url) =>
          url.startsWith('~') ? pathToFileURL(path.join(folder, 'tilde', url.slice(1))) : null,
      };
      const url = pathToFileURL(path.join(folder, 'entry.scss'));
      const { css } = compileString("@use '~a' as a; @use 'db:dir/main';", {
        sass: engine,
        url,
        importers: [database, tilde],
        logger,
      });
      assert.deepEqual(loadedIn(css), ['tilde/_b.scss', 'peer', 'old']);
      assert.deepEqual(calls, [
        ['~a', false, url.href],
        ['db:dir/main', false, undefined],
        ['db:dir/peer', false, undefined],
        ['db:/old', true, undefined],
      ]);

      const relative = compileString("@use 'peer'", {
        sass: engine,
        syntax: 'indented',
        url: new URL('db:dir/entry'),
        importer: database,
      });
      assert.deepEqual(loadedIn(relative.css), ['peer']);
    });

    test('an exception in an importer or a logger comes out as itself', () => {
      const mine = new RangeError('mine');
      const raise = () => {
        throw mine;
      };
      const isMine = (error) => error === mine;
      const source = "@include it(t) { @include assert-error { @include meta.load-css('x'); } }";
      assert.throws(() => runWithLibrary(source, engine, { importers: [{ findFileUrl: raise }] }), isMine);
      assert.throws(
        () =>
          runString("@use 'db:a' as a;", engine, {
            importers: [{ canonicalize: (url) => new URL(url), load: raise }],
          }),
        isMine,
      );
      assert.throws(() => runString('@warn a;', engine, { logger: { warn: raise } }), isMine);
      assert.deepEqual(runWithLibrary('@include it(t) {}', engine).verdicts, ['pass (top level) > t']);
    });

    test('a Sass error has its place', () => {
      const folder = project({ 'a.scss': "@use 'b';", '_b.scss': 'a {\n  b: $nothing;\n}' });
      assert.throws(() => collect(path.join(folder, 'a.scss'), { sass: engine }), {
        name: 'Error',
        sassMessage: 'Undefined variable.',
        file: path.join(folder, '_b.scss'),
        line: 2,
        column: 6,
        excerpt: '  1 | a {\n> 2 |   b: $nothing;\n    |      ^\n  3 | }',
        engine: name,
      });
    });

    test('SASS_PATH comes after loadPaths, and messages go to stderr by default', () => {
      const folder = project(
        { 'one/_a.scss': '@debug first;', 'two/_a.scss': '@debug second;', 'two/_b.scss': '@warn careful;' },
        ['sass', 'sass-embedded', 'sass-embedded-1.77', ...SASS_2],
      );
      const object = engine === name ? '' : `sass: require('${name}')`;
      const script = `require('sass-true-rs').compileString("@use 'a'; @use 'b';", { loadPaths: ['one'], ${object} })`;
      const { stderr } = node(['-e', script], folder, {
        SASS_TRUE_ENGINE: name,
        SASS_PATH: ['none', 'two'].join(path.delimiter),
      });
      assert.match(stderr, /_a.scss:1 DEBUG: first\nWARNING: careful\n {4}.*_b.scss:1:/);
    });

    test('charset can be turned off', () => {
      const starts = [undefined, false].map((charset) =>
        compileString('a { b: "é"; }', { sass: engine, charset }).css.slice(0, 3),
      );
      assert.deepEqual(starts, ['@ch', 'a {']);
    });

    test('frozen options are enough, and source-map and alert options change nothing', () => {
      const options = Object.freeze({
        loadPaths: Object.freeze([]),
        importers: Object.freeze([]),
        contextLines: 3,
        sourceMap: true,
        sourceMapIncludeSources: true,
        alertAscii: true,
        alertColor: true,
        verbose: true,
      });
      const names = [];
      runSass(
        Object.freeze({
          describe: (_, body) => body(),
          it: (name) => names.push(name),
          sass: engine,
          sourceType: 'string',
        }),
        `${PRELUDE} @include it(t) {}`,
        options,
      );
      assert.deepEqual(names, ['t']);
    });
  });
}

for (const [title, engine] of withObjects(['sasso', 'sass', 'sass-embedded'])) {
  test(`${title}: quietDeps and silenceDeprecations`, () => {
    const folder = project({
      'lib/_dep.scss': '$a: map-get((a: b), a); @warn loud;',
      'a.scss': "@import 'dep';",
    });
    const kinds = (options) =>
      compile(path.join(folder, 'a.scss'), {
        sass: engine,
        loadPaths: [path.join(folder, 'lib')],
        logger,
        ...options,
      }).warnings.map(({ id, message }) => id ?? message);
    assert.deepEqual(kinds({}), ['import', 'global-builtin', 'loud']);
    assert.deepEqual(kinds({ quietDeps: true }), ['import', 'loud']);
    assert.deepEqual(kinds({ silenceDeprecations: ['import', sass.deprecations['global-builtin']] }), [
      'loud',
    ]);
  });
}

test('sasso says that it caps repeated deprecations even with verbose', () => {
  const { warnings } = runString('$a: map-get((a: b), a);\n'.repeat(6), 'sasso', { verbose: true });
  assert.match(warnings.at(-1), /sasso shows five of each kind/);
});

test('wrong arguments say what to do', () => {
  const runner = { describe() {}, it() {} };
  assert.throws(
    () => runSass({ file: 'a.scss' }, runner),
    /order of True 6. Call `runSass\({ describe, it }, path/,
  );
  assert.throws(() => runSass({ file: 'a.scss' }, runner.describe, runner.it), /order of True 6/);
  for (const engine of ENGINES) {
    assert.throws(
      () => runString("@use 'a';", engine, { includePaths: ['lib'] }),
      /Rename that option to `loadPaths`/,
    );
    assert.throws(
      () => runString("@use 'a';", engine),
      ({ message }) => !message.includes('includePaths'),
    );
  }
  assert.throws(
    () => runSass(runner, 'a.scss', { style: 'compressed' }),
    /Remove it, to get the default `expanded` style/,
  );
  assert.throws(
    () => runSass({ describe() {} }, 'a.scss'),
    /`it` in the first argument of runSass must be a function/,
  );
  assert.throws(
    () => runSass({ ...runner, sourceType: 'file' }, 'a.scss'),
    /`sourceType` must be 'path' or 'string'/,
  );
  assert.throws(() => runSass({ ...runner, timeout: 0 }, 'a.scss'), /`timeout` must be/);
  assert.throws(
    () => runSass({ ...runner, sass: 'nope' }, 'a.scss'),
    /Cannot find Dart Sass \(`nope`\) dependency\. No engine has that name\. The engines are sasso/,
  );
  assert.throws(() => runSass({ ...runner, sass: {} }, 'a.scss'), /`sass` option must be/);
  assert.throws(() => runSass(runner, 'a.scss', { loadPaths: 'lib' }), /`loadPaths` must be an array/);
  assert.throws(() => runSass(runner, 'a.scss', { importers: [() => {}] }), /An importer must be/);
  for (const engine of BUILT_IN) {
    assert.throws(
      () => runString('', engine, { functions: { f() {} } }),
      new RegExp(`${engine} engine cannot honour the \`functions\` option`),
    );
    assert.throws(
      () => runString("@use 'a';", engine, { importers: [{ findFileUrl: async () => null }] }),
      /can't be a Promise/,
    );
    assert.throws(
      () => runString("@use 'a';", engine, { importers: [{ findFileUrl: () => '/a' }] }),
      /must be a URL or null/,
    );
  }
});

test('a compiler object is used as given', () => {
  const compiler = sass.initCompiler();
  for (const given of [sass, compiler]) {
    assert.deepEqual(
      runWithLibrary('@include it(t) { @include assert-error { @error a; } }', given).verdicts,
      ['pass (top level) > t'],
    );
  }
  compiler.dispose();
});

test('contextLines is taken from either options object', () => {
  const broken = { compileString: () => ({ css: '/* a */\n/* b */\n/* ASSERT: x */' }) };
  const shown = /-- Context --\n\/\* ASSERT/;
  assert.throws(() => collect('', { sass: broken, sourceType: 'string', contextLines: 1 }), shown);
  assert.throws(() => runString('', broken, { contextLines: 1 }), shown);
  assert.throws(() => runString('', broken), /-- Context --\n\/\* a/);
});

for (const [title, engine] of withObjects(['sass', 'sass-embedded', 'sass-embedded-1.77', ...SASS_2])) {
  test(`${title}: an id that this version lacks or has retired is silenced in silence, and a typo is not`, () => {
    const warningsFor = (silenceDeprecations) =>
      compileString('', { sass: engine, logger, silenceDeprecations }).warnings.map(({ message }) => message);
    assert.deepEqual(warningsFor(['slash-div', 'mixed-decls', 'import', 'if-function', 'list-slash']), []);
    if (typeof engine === 'string') assert.match(warningsFor(['slash-dvi']).join(), /slash-dvi/);
  });
}

test('a list of fatal deprecations selects what it does on the sass package, on both packages', () => {
  const version = sass.Version.parse('1.80.0');
  const without = (exclude, include = version) => ({ include, exclude });
  const importers = [
    { canonicalize: (url) => new URL(`a:${url}`), load: () => ({ contents: '', syntax: 'scss' }) },
  ];
  const isFatal = (compiler, options) => {
    try {
      return !compiler("@import 'a';", { importers, logger, ...options });
    } catch ({ message }) {
      return message.includes('@import rules are deprecated');
    }
  };
  const lists = [
    ['import', without('import')],
    [without('import'), 'import'],
    [without('import')],
    [without('import', 'import')],
    [version, without('import')],
    [sass.Version.parse('1.79.0'), without('import')],
    [without('import'), without('slash-div')],
  ];
  const expected = lists.map((fatalDeprecations) => isFatal(sass.compileString, { fatalDeprecations }));
  assert.deepEqual(expected, [true, true, false, false, true, false, true]);
  for (const engine of ['sass', 'sass-embedded'])
    assert.deepEqual(
      lists.map((fatalDeprecations) => isFatal(compileString, { fatalDeprecations, sass: engine })),
      expected,
    );
});

for (const [title, engine] of [
  ['by its name', 'sass-oldest'],
  ['as an object', require('sass-oldest')],
]) {
  test(`Dart Sass 1.45 ${title} refuses each option that it would pass over`, () => {
    const importer = { canonicalize: () => null, load: () => null, nonCanonicalScheme: 'a' };
    for (const [options, named] of [
      [{ charset: false }, /`charset: false`, which came with 1.54/],
      [{ importers: [importer] }, /`nonCanonicalScheme`, which came with 1.68/],
      [{ importers: [new sass.NodePackageImporter('.')] }, /`NodePackageImporter`, which came with 1.71/],
      [
        { fatalDeprecations: ['slash-div'] },
        /1.45.0 .* cannot honour `fatalDeprecations`, which came with 1.74/,
      ],
      [{ futureDeprecations: ['import'] }, /`futureDeprecations`/],
      [{ silenceDeprecations: ['slash-div'] }, /`silenceDeprecations`/],
    ])
      assert.throws(() => compileString('', { sass: engine, ...options }), named);
    assert.equal(compileString('', { sass: engine, silenceDeprecations: ['import'], charset: true }).css, '');
  });
}

test('an old Dart Sass takes versions and exclusions in `fatalDeprecations` too', () => {
  const include = sass.Version.parse('1.70.0');
  for (const engine of ['sass-embedded-1.77', require('sass-embedded-1.77')]) {
    const halve = (fatalDeprecations) =>
      compileString('$a: 4; a { b: $a/2; }', { sass: engine, logger, fatalDeprecations });
    assert.throws(() => halve([include]), /Using \/ for division/);
    assert.match(halve([{ include, exclude: 'slash-div' }]).css, /b: 2/);
    assert.match(halve([sass.Version.parse('1.30.0')]).css, /b: 2/);
  }
});
