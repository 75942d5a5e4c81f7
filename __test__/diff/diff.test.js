'use strict';

// `--diff`, from the command line.

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { gzipSync } = require('node:zlib');
const samples = require('../fixtures/diffs.json');
const { committed, git } = require('../support/git.js');
const {
  ABOUT_LINKS,
  COMMAND,
  NEEDS_GIT,
  cleanEnv,
  emptyProject,
  node,
  project,
  waitFor,
  withoutProgress,
  writeFiles,
} = require('../support/project.js');
const { SASS_2 } = require('../support/suite.js');

const ENGINES = ['sasso', 'grass', 'sass', 'sass-embedded'];
const PACKAGES = ['sass', 'sass-embedded', ...SASS_2];
const diff = (folder, ...args) => node([COMMAND, '--diff', ...args], folder);
const json = (folder, ...args) => JSON.parse(diff(folder, '--reporter=json', ...args).stdout);
const statuses = (...args) => json(...args).stylesheets.map(({ file, status }) => `${file} ${status}`);
const config = (value) => ({ 'sass-true.config.js': `module.exports = ${JSON.stringify(value)};` });

/** A repository with `files` committed, and then `edits` made. */
function edited(files, edits = {}, packages = []) {
  const folder = committed(project(files, packages));
  writeFiles(folder, edits);
  return folder;
}

const THEME = {
  'src/main.scss':
    "@use 'ink' as *;\n@use 'card';\n\n@for $i from 1 through 5 {\n  .t#{$i} {\n    color: $ink;\n  }\n}\n",
  'src/_ink.scss': '$ink: #111;',
  'src/_card.scss': "@use 'ink' as *;\n/* é */\n.card {\n  top: 0;\n  border: 1px solid $ink;\n}\n",
};
const DARKER = { 'src/_ink.scss': '$ink: #222;' };

test('two engines need no git, and Sass 2 shows its silent change', { skip: SASS_2.length === 0 }, () => {
  const folder = project(
    { 'a.scss': '$n: 4px;\na { top: $n/2; --h: #{h / 50%}; }', 'b.scss': 'a { top: 0 }' },
    PACKAGES,
  );
  const engines = `--engine=sasso,sass-embedded,${SASS_2[0]}`;
  assert.deepEqual(statuses(folder, '.', engines), [
    'a.scss same',
    'a.scss differs',
    'b.scss same',
    'b.scss same',
  ]);
  assert.match(
    diff(folder, 'a.scss', engines).stdout,
    /\nsasso → sass-2\n\n`2px` to `4px \/ 2` in 1 place\n {2}a.scss:2 /,
  );
});

test('wrong usage exits with 2', () => {
  const folder = project({ 'a.scss': '' });
  const both = '--engine=sasso,grass';
  for (const [args, message] of [
    ...['--watch', '--update', '--mutate', '--grep=', '--reporter=junit'].map((flag) => [
      ['a.scss', both, flag],
      /cannot be used with/,
    ]),
    [[both], /needs a stylesheet/],
    [['a.scss', '--engine=sasso,sasso'], /twice/],
    [['a.scss', '--engine=sasso,sasos'], /Did you mean/],
    [['a.scss'], /needs a commit/],
  ]) {
    const { status, stderr } = diff(folder, ...args);
    assert.deepEqual([status, message.test(stderr)], [2, true], stderr);
  }
  assert.equal(node([COMMAND, '--allow-changes'], folder).status, 2);
});

describe('against a commit', NEEDS_GIT, () => {
  for (const engine of ['sasso', 'sass-embedded']) {
    test(`${engine}: the samples, whose verdicts are model-labelled`, () => {
      const [before, after] = ['before', 'after'].map((side) =>
        Object.fromEntries(samples.map((it) => [`${it.name}.scss`, it[side]])),
      );
      assert.deepEqual(
        statuses(edited(before, after, PACKAGES), '.', `--engine=${engine}`).sort(),
        samples.map(({ name, same }) => `${name}.scss ${same ? 'same' : 'differs'}`).sort(),
      );
    });
  }

  test('the report groups by cause, and ends on the counts', () => {
    const folder = edited(THEME);
    assert.deepEqual(
      [diff(folder, 'src').status, diff(folder, 'src').stdout],
      [0, 'HEAD → the working tree\n\n✓ src/main.scss: the same (192 → 192 bytes), 119 → 119 gzipped\n'],
    );
    writeFiles(folder, {
      ...DARKER,
      'src/_card.scss': THEME['src/_card.scss'].replace('top: 0;', '').replace('é', 'è'),
    });
    const { status, stdout } = diff(folder, 'src/main.scss');
    assert.equal(status, 1);
    assert.equal(
      stdout,
      `HEAD → the working tree

Removed \`top: 0\` in 1 place
  src/_card.scss:4  .card { top: 0 }

\`$ink\` from \`#111\` to \`#222\` (\`src/_ink.scss:1\`): 6 places
  src/_card.scss:5  .card { border: 1px solid #222 }
  src/main.scss:6  .t1 { color: #222 }
  src/main.scss:6  .t2 { color: #222 }
  and 3 more

Forgiven: 1 comment.
✗ src/main.scss: 1 removed, 6 changed (192 → 182 bytes), 119 → 109 gzipped
`,
    );
    assert.match(diff(folder, 'src', '--verbose').stdout, /\.t5 \{ color: #222 \}\n\nForgiven/);
  });

  for (const engine of [...ENGINES, 'an object']) {
    test(`${engine}: each side has its own lines, and an old error quotes the old file`, () => {
      const own = engine === 'an object' ? "require('sass')" : `'${engine}'`;
      const files = { ...THEME, 'sass-true.config.js': `module.exports = { sass: ${own} };` };
      const folder = edited(files, { 'src/_card.scss': '\n.card { left: 0; }' }, PACKAGES);
      const sources = json(folder, 'src').stylesheets[0].entries.flatMap(({ kind, places }) =>
        places.map(({ source }) => `${kind} ${source?.file}:${source?.line}`),
      );
      const lines = ['removed src/_card.scss:4', 'removed src/_card.scss:5', 'added src/_card.scss:2'];
      assert.deepEqual(
        sources,
        engine === 'grass' ? lines.map((it) => it.replace(/ .*/, ' undefined:undefined')) : lines,
      );
      writeFiles(folder, { 'src/_card.scss': '\n\na { b: $gone; }' });
      git(folder, 'commit -qam two');
      writeFiles(folder, THEME);
      const { status, stdout } = diff(folder, 'src');
      assert.equal(status, 1);
      assert.match(
        stdout,
        /does not compile \(HEAD\)\n {2}Undefined variable[^]*> 3 \| a \{ b: \$gone; \}[^]* src\/_card.scss:3:8\n/,
      );
    });
  }

  test('--since counts from where the branch left, and with two engines is a whole migration', () => {
    const folder = edited(THEME, {}, PACKAGES);
    git(folder, 'checkout -qb other');
    writeFiles(folder, DARKER);
    git(folder, 'commit -qam darker', 'checkout -q start');
    assert.deepEqual(statuses(folder, 'src', '--since=other'), ['src/main.scss same']);
    git(folder, 'checkout -q other');
    assert.deepEqual(statuses(folder, 'src'), ['src/main.scss same']);
    const { stdout } = diff(folder, 'src', '--since=start', '--engine=sasso,sass-embedded');
    assert.match(
      stdout,
      /^start \(\w{7}\) on sasso → the working tree on sass-embedded\n\n`\$ink` from `#111` to `#222`/,
    );
    assert.equal(diff(folder, 'src', '--since=nope').status, 2);
  });

  test('a migration by sass-migrator is the same, but for a colour that `lighten` had clamped', () => {
    const folder = edited(
      {
        'a.scss': "@import 'ink';\na { color: lighten($ink, 5%) }",
        'b.scss': "@import 'ink';\nb { color: darken($ink, 5%) }",
        '_ink.scss': '$ink: #fff;',
      },
      {},
      PACKAGES,
    );
    const migrator = require.resolve('sass-migrator/sass-migrator.js');
    assert.equal(node([migrator, 'module', '--migrate-deps', 'a.scss', 'b.scss'], folder).status, 0);
    assert.match(fs.readFileSync(path.join(folder, 'b.scss'), 'utf8'), /@use ['"]ink/);
    assert.deepEqual(statuses(folder, '.', '--engine=sass-embedded'), ['a.scss differs', 'b.scss same']);
  });

  test('a new or deleted stylesheet is a difference, and a pattern that gives none fails', () => {
    const files = {
      'css/a.scss': 'a { top: 0 }',
      'css/old.scss': '',
      'css/skip.scss': '',
      'css/a.test.scss': '',
      'p/b.sass': '',
    };
    const own = { 'p/sass-true.config.js': config({ diff: { include: ['.'] } })['sass-true.config.js'] };
    const folder = edited(
      { ...files, ...own, ...config({ diff: { include: ['css'], exclude: ['**/skip.*'] } }) },
      { 'css/new.scss': '' },
    );
    fs.rmSync(path.join(folder, 'css/old.scss'));
    assert.deepEqual(statuses(folder), [
      'css/a.scss same',
      'css/new.scss new',
      'css/old.scss deleted',
      'p/b.sass same',
    ]);
    assert.deepEqual(
      ['css/a.scss', 'css/new.scss', 'css/old.scss'].map((it) => diff(folder, it).status),
      [0, 1, 1],
    );
    const { status, stdout } = diff(folder, 'css/a.scss', 'css/nope.scss');
    assert.deepEqual(
      [status, /No stylesheet found in "css\/nope.scss"[^]*✓ css\/a.scss/.test(stdout)],
      [1, true],
    );
  });

  for (const engine of ENGINES) {
    test(`${engine}: the old side is what a real checkout compiles`, ABOUT_LINKS, () => {
      const rule = (name) => `.${name.replace(/\W/g, '-')} { from: "${name}"; }`;
      const sheets = (...names) => Object.fromEntries(names.map((name) => [name, rule(name)]));
      const urls = [
        'renamed',
        'hidden',
        'uncovered',
        '@/aliased',
        'pkg:theme',
        'theme/extra',
        'dep',
        'link',
        'sub/inner',
        '~found',
        'folder',
      ];
      const settings = `const { pathToFileURL } = require('node:url'); const { NodePackageImporter } = require('sass-true-rs');
        const tilde = { findFileUrl: (url) => (url[0] === '~' ? pathToFileURL(__dirname + '/lib/' + url.slice(1)) : null) };
        module.exports = { sass: '${engine}', alias: { '@': 'lib' }, loadPaths: ['lib', 'node_modules'], importers: [tilde, new NodePackageImporter(__dirname)] };`;
      const install = (folder) => {
        writeFiles(folder, sheets('node_modules/dep/_index.scss'));
        fs.symlinkSync('../packages/theme', path.join(folder, 'node_modules/theme'));
        return folder;
      };
      const folder = install(
        project(
          {
            'sass-true.config.js': settings,
            'main.scss': urls.map((url, at) => `@use '${url}' as n${at};`).join('\n'),
            'packages/theme/package.json': '{ "sass": "one.scss" }',
            ...sheets(
              '_renamed.scss',
              'lib/_hidden.scss',
              '_uncovered.scss',
              'lib/_uncovered.scss',
              'lib/_aliased.scss',
              'lib/_found.scss',
            ),
            ...sheets(
              'packages/theme/one.scss',
              'packages/theme/two.scss',
              'packages/theme/_extra.scss',
              'folder/_index.scss',
            ),
          },
          PACKAGES,
        ),
      );
      fs.symlinkSync('lib/_hidden.scss', path.join(folder, '_link.scss'));
      git(folder, 'init -q', [
        'submodule',
        'add',
        '-q',
        committed(emptyProject(sheets('_inner.scss'))),
        'sub',
      ]);
      committed(folder);
      const checkout = install(project({}, PACKAGES));
      fs.rmSync(path.join(checkout, 'package.json'));
      git(checkout, 'init -q', ['pull', '-q', folder, 'start'], 'submodule -q update --init');

      for (const name of ['_renamed.scss', '_uncovered.scss', '_link.scss', 'folder'])
        fs.rmSync(path.join(folder, name), { recursive: true });
      const news = [
        'renamed.sass',
        '_hidden.scss',
        'lib/_aliased.scss',
        'lib/_found.scss',
        'packages/theme/_extra.scss',
        'sub/_inner.scss',
        '_link.scss',
        '_folder.scss',
      ];
      writeFiles(folder, {
        ...Object.fromEntries(news.map((it) => [it, ''])),
        'packages/theme/package.json': '{ "sass": "two.scss" }',
        'lib/_hidden.scss': '',
        'lib/_uncovered.scss': '',
      });
      git(path.join(folder, 'sub'), 'commit -qam two');

      // Against an empty file, every declaration shows.
      const values = (where, side) =>
        json(where, 'main.scss')
          .stylesheets[0].entries.flatMap(({ places }) => places.map((it) => it[side].value))
          .sort();
      writeFiles(folder, { 'main.scss': '' });
      const today = values(folder, 'before');
      const text = fs.readFileSync(path.join(checkout, 'main.scss'), 'utf8');
      writeFiles(checkout, { 'main.scss': '' });
      git(checkout, 'commit -qam empty');
      writeFiles(checkout, { 'main.scss': text });
      assert.deepEqual(today, values(checkout, 'after'));
      assert.equal(today.length, urls.length - 1);
    });
  }

  test('what an importer loads is put back, or else is named', () => {
    const importer = (text) => `const fs = require('node:fs'); const { pathToFileURL } = require('node:url');
      module.exports = { importers: [{
        canonicalize: (url) => (url === 'ink' ? pathToFileURL('lib/ink.scss') : url === 'made:up' ? new URL(url) : null),
        load: (url) => ({ contents: url.protocol === 'made:' ? '' : ${text}, syntax: 'scss' }) }] };`;
    const reading = "fs.readFileSync(url, 'utf8')";
    const files = { 'a.scss': "@use 'ink'; @use 'made:up';", 'lib/ink.scss': 'a { b: old }' };
    const withImporter = (text) =>
      edited({ ...files, 'sass-true.config.js': importer(text) }, { 'lib/ink.scss': 'a { b: new }' });
    assert.match(diff(withImporter(reading), 'a.scss').stdout, /`old` to `new`/);
    assert.match(
      json(withImporter(`${reading} + ' c { d: e }'`), 'a.scss').stylesheets[0].unsure.causes.join(),
      /An importer gives its own text for .*ink.scss/,
    );
  });

  test('the JSON has the size of each side under gzip', () => {
    const { before, after } = json(edited({ 'a.scss': '' }, { 'a.scss': 'a { b: c }' }), 'a.scss')
      .stylesheets[0];
    assert.deepEqual(
      [before.gzipBytes, after.gzipBytes],
      ['', 'a {\n  b: c;\n}'].map((it) => gzipSync(it).length),
    );
  });

  test('no file is touched, also when the run is interrupted', async () => {
    const hangs =
      "module.exports = { importers: [{ findFileUrl() { console.error('started'); for (;;); } }] };";
    const folder = edited(THEME, DARKER);
    const tmp = emptyProject();
    const state = () =>
      [folder, tmp].flatMap((top) =>
        ['.git', 'src', '.']
          .filter((it) => fs.existsSync(path.join(top, it)))
          .flatMap((it) =>
            fs
              .readdirSync(path.join(top, it), { recursive: it !== '.' })
              .map((name) => `${name} ${fs.lstatSync(path.join(top, it, name)).mtimeMs}`),
          ),
      );
    writeFiles(folder, { 'hangs.js': hangs, 'src/main.scss': `@use 'elsewhere'; ${THEME['src/main.scss']}` });
    const before = state();
    assert.equal(node([COMMAND, '--diff', 'src'], folder, { TMPDIR: tmp }).status, 1);
    const child = spawn(process.execPath, [COMMAND, '--diff', 'src', '--config=hangs.js'], {
      cwd: folder,
      env: cleanEnv({ TMPDIR: tmp }),
    });
    let said = '';
    child.stderr.on('data', (text) => (said += text));
    await waitFor(
      () => said.includes('started'),
      () => said,
    );
    child.kill('SIGINT');
    await once(child, 'exit');
    assert.deepEqual(state(), before);
  });

  test("today's warnings go to stderr, unless the run is quiet", () => {
    const deprecated = '$_: darken(red, 1%);\n'.repeat(9);
    const folder = edited({ 'a.scss': '@warn old;' }, { 'a.scss': `@warn now; ${deprecated}` });
    assert.deepEqual(
      [[], ['--quiet']].map((flags) =>
        withoutProgress(diff(folder, 'a.scss', ...flags).stderr).match(/WARNING: \w+/g),
      ),
      [['WARNING: now'], null],
    );
  });

  test('Markdown has no fence as long as 80 backticks, which GitHub would not close', () => {
    const folder = edited({ 'a.scss': 'a { b: c }' }, { 'a.scss': `a { b: "${'`'.repeat(80)}<i>" }` });
    assert.match(
      diff(folder, 'a.scss', '--reporter=markdown').stdout,
      /\n#### `c` to ` "`{80}<i>" ` .*\n\n {4}a.scss:1 /,
    );
  });

  test('in Markdown the CSS stays text, and a long report says what it left out', () => {
    const hostile = '"``` </code><img src=x> @someone [a](b) \\a ## x"';
    const many = (offset) =>
      Array.from({ length: 2000 }, (_, at) => `.a${at} { order: ${at + offset}; }`).join('\n');
    const folder = edited(
      { 'a`@b.scss': 'a { content: "`" }', 'many.scss': many(0) },
      { 'a`@b.scss': `a { content: ${hostile} }`, 'many.scss': many(5000) },
    );
    const { stdout } = diff(folder, 'a`@b.scss', '--reporter=markdown');
    assert.match(stdout, /^## The CSS has changed\n[^]*\n````text\n.*@someone/);
    const outsideCode = stdout
      .replace(/^(`{3,})text\n[^]*?\n\1$/gm, '')
      .replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, '');
    assert.doesNotMatch(outsideCode, /[`<@[]|## x/);
    const long = diff(folder, 'many.scss', '--reporter=markdown').stdout;
    const [shown, left] = [
      long.match(/^####/gm).length,
      Number(/Left out for length: (\d+) changes/.exec(long)[1]),
    ];
    assert.deepEqual([long.length < 65_536, shown + left, long.includes('2000 changed')], [true, 2000, true]);
  });
});
