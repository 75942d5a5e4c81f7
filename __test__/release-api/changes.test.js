'use strict';

// Which changes `--api` finds in a library's members and entries.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const samples = require('../fixtures/apis.json');
const { api, apiReport, library, manifest } = require('../support/api-check.js');
const { NEEDS_GIT, emptyProject, installed, project, writeFiles } = require('../support/project.js');
const { SASS_2 } = require('../support/suite.js');

const config = (value) => ({ 'sass-true.config.js': `module.exports = ${JSON.stringify(value)};` });

/** Gives the report on a library of one file. */
function reportOn(before, after, { files = {}, args = [], packages = [] } = {}) {
  const oldFolder = emptyProject({ ...manifest(), '_index.scss': before, ...files });
  const newFolder = project({ ...manifest(), '_index.scss': after, ...files }, packages);
  return apiReport(newFolder, '--against', oldFolder, ...args);
}
const foundIn = (...args) => reportOn(...args).found;

describe('the samples', NEEDS_GIT, () => {
  for (const { name, before, after, breaks } of samples) {
    test(name, () => {
      const deleted = Object.keys(before).map((file) => [file, null]);
      const folder = library(before, { ...Object.fromEntries(deleted), ...after }, ['sass-embedded']);
      for (const engine of ['sasso', 'sass-embedded']) {
        const { changes, status } = apiReport(folder, '--engine', engine);
        const broken = changes.filter(({ level }) => level === 'breaking');
        assert.equal(status, breaks ? 1 : 0, JSON.stringify(changes));
        if (breaks)
          assert.match(broken.map((change) => `${change.entry} ${change.name}`).join(), RegExp(breaks));
        else assert.deepEqual(broken, []);
      }
    });
  }
});

test('each kind of change to a signature is found, and layout is none', () => {
  const cases = [
    ['($a, $b)', '($a)', ['parameter-removed f']],
    ['($a, $b)', '($a, $c)', ['parameter-renamed f']],
    ['($a, $b)', '($b, $a)', ['parameter-moved f']],
    ['($a, $b: 1)', '($a, $b)', ['parameter-required f']],
    ['($a)', '($a, $b)', ['parameter-required f']],
    ['($a...)', '($a)', ['parameter-required f', 'rest-parameter-removed f']],
    ['($a...)', '($b...)', []],
    ['($a: 1)', '($a: 2)', ['parameter-default-changed f']],
    ['($a)', '($a, $b: 1)', ['parameter-added f']],
    ["($a_b: 'x')", '(\n  // The first.\n  $a-b: "x",\n)', []],
  ];
  const functions = (side) =>
    cases.map((row, index) => `@function f${index}${row[side]} { @return ${side}; }`);
  const expected = cases.flatMap(([, , found], index) => found.map((change) => change + index));
  assert.deepEqual(foundIn(functions(0).join('\n'), functions(1).join('\n')).sort(), expected.sort());
});

test('defaults, map keys and deprecations are changes that break nobody', () => {
  const { found, status, bump } = reportOn(
    '$a: 1 !default; $m: (x: 1, y: 2); @mixin m {} @mixin n {}',
    "$a: 2 !default; $m: (x: 1);\n/// @deprecated\n@mixin m {} @mixin n { @warn 'n is deprecated'; } $b: 1;",
  );
  assert.deepEqual(found.sort(), [
    'map-key-removed $m',
    'member-added $b',
    'member-deprecated m',
    'member-deprecated n',
    'variable-default-changed $a',
  ]);
  assert.deepEqual([status, bump], [0, 'minor']);
});

test('a default that Sass draws at random is no change', () => {
  const source = "@use 'sass:string'; $id: string.unique-id() !default;";
  assert.deepEqual(foundIn(source, source), []);
});

test('`api.ignore` makes names private', () => {
  const files = config({ api: { ignore: ['tmp_*', '$old'] } });
  const before = '$tmp-a: 1; @mixin tmp-b {} $old: 1; @mixin old {}';
  assert.deepEqual(foundIn(before, '', { files }), ['member-removed old']);
});

test('a variable that a mixin makes is a member', () => {
  const before = '@mixin -set-up { $made: 1 !global; } @include -set-up;';
  assert.deepEqual(foundIn(before, '@mixin -set-up { $made: 1 !global; }').length, 1);
});

test('an import-only file counts for those who use `@import`', NEEDS_GIT, () => {
  const files = { '_index.scss': '@mixin pad {}', '_index.import.scss': "@forward 'index' as kit-*;" };
  const { changes } = apiReport(library(files, { '_index.import.scss': null }));
  assert.equal(changes[0].name, 'kit-pad');
  assert.equal(changes[0].example, "@import 'pkg:kit';\na { @include kit-pad; }");
});

test('what cannot be determined is unsure, and fails the run', () => {
  for (const [before, after] of [
    ['a { top: $missing; }', '$a: 1;'],
    ['$a\\/b: 1 !default;', '$a\\/b: 1;'],
    ['$a: 1 !default;', '$a: 1 !default; @if true { $a: 1; }'],
    ['$a: 1 !default;', '$a: 1 !default; @mixin -reset { $a: 1 !global; } @include -reset;'],
    ['a { top: $missing; }', 'a { top: $other; }'],
    ['@mixin m($a) {}', "@use 'sass:meta'; @mixin m($all...) { @debug meta.keywords($all); }"],
  ]) {
    const { changes, status } = reportOn(before, after);
    assert.deepEqual([changes[0].level, status], ['unsure', 1]);
  }
});

test('an entry that never ends is unsure', () => {
  const { changes, status } = reportOn('$a: 1;', '@while true { $a: 1; }', { args: ['--timeout=500'] });
  assert.deepEqual([changes.map(({ level }) => level), status], [['unsure'], 1]);
});

test("a library's own messages cannot pose as members", () => {
  const forged = "@debug 'sass-true-rs␛mixin pad'; @debug 'sass-true-rs␛end';";
  assert.deepEqual(foundIn('@mixin pad {}', forged), ['member-removed pad']);
});

test('the oldest and the newest Sass, and grass, find a lost member of each kind', NEEDS_GIT, () => {
  const before = { '_index.sass': '$a: 1\n@function f()\n  @return 1\n=m\n  top: 0\n=kept\n  top: 0\n' };
  const edits = { '_index.sass': '=kept\n  top: 0\n' };
  const engines = ['sass-oldest', 'sass', 'sass-embedded-1.77', 'grass', ...SASS_2];
  const folder = library(
    { ...before, ...manifest({ sass: undefined }) },
    edits,
    engines.filter((name) => name !== 'grass'),
  );
  for (const engine of engines) {
    const { found } = apiReport(folder, '--engine', engine);
    assert.deepEqual(found, ['member-removed $a', 'member-removed f', 'member-removed m'], engine);
  }
});

describe('entries', NEEDS_GIT, () => {
  const exporting = (exports) => manifest({ sass: undefined, exports });
  const FILES = { 'scss/_a.scss': '$a: 1;', 'scss/_b.scss': '$b: 1;', '_index.scss': '$c: 1;' };

  test('a pattern in `exports` offers each file that it matches', () => {
    const folder = library(
      { ...FILES, ...exporting({ './*': './scss/*' }) },
      { 'scss/_a.scss': '', 'scss/_b.scss': null },
    );
    assert.deepEqual(apiReport(folder).found, ['member-removed $a', 'entry-removed kit/b']);
  });

  test('a new `exports` closes the main entry that it leaves out', () => {
    const folder = library(FILES, exporting({ './a': './scss/_a.scss' }));
    assert.deepEqual(
      apiReport(folder).found.filter((change) => /removed/.test(change)),
      ['entry-removed kit'],
    );
  });

  test('a Sass file in `main` is the last choice, and is loaded by its path', () => {
    const files = { ...manifest({ sass: undefined, main: 'scss/_a.scss' }), 'scss/_a.scss': '$a: 1;' };
    const [change] = apiReport(library(files, { 'scss/_a.scss': '' })).changes;
    assert.equal(change.example, "@use 'pkg:kit/scss/a';\n@debug a.$a;");
  });

  test('an entry may move to another file', () => {
    const folder = library(FILES, {
      ...manifest({ sass: 'new.scss' }),
      'new.scss': '$c: 1;',
      '_index.scss': null,
    });
    assert.deepEqual(apiReport(folder).found, []);
  });

  test('arguments and `api.include` name entries, and `api.exclude` leaves some out', () => {
    const edits = { 'scss/_a.scss': '', 'scss/_b.scss': '' };
    assert.deepEqual(apiReport(library(FILES, edits), 'scss/_a.scss').found, ['member-removed $a']);
    const configured = library(
      { ...FILES, ...config({ api: { include: ['scss'], exclude: ['**/_a.scss'] } }) },
      edits,
    );
    assert.deepEqual(apiReport(configured).found, ['member-removed $b']);
  });

  test('an entry that git ignores is unsure', () => {
    const folder = library(
      { '.gitignore': 'dist', ...manifest({ sass: 'dist/kit.scss' }) },
      { 'dist/kit.scss': '' },
    );
    const { changes, status } = apiReport(folder);
    assert.deepEqual([changes.map(({ level }) => level), status], [['unsure'], 1]);
  });

  test('with no entry, or a pattern that matches nothing, the usage is wrong', () => {
    const folder = library({ ...manifest({ sass: undefined }), 'a.scss': '' });
    assert.match(api(folder).stderr, /found no entry/);
    assert.equal(api(folder).status, 2);
    assert.match(api(folder, 'a.scss', 'b.scss').stderr, /No Sass file matches "b.scss"/);
  });

  test('a package of a monorepo is compared from its own folder, or by its entry', () => {
    const files = { 'packages/grid/package.json': '{ "name": "grid", "version": "2.0.0" }' };
    const folder = library(
      { ...files, 'packages/grid/_index.scss': '$a: 1;' },
      { 'packages/grid/_index.scss': '' },
    );
    for (const report of [
      apiReport(path.join(folder, 'packages/grid')),
      apiReport(folder, 'packages/grid/_index.scss'),
    ])
      assert.deepEqual([report.found, report.oldVersion], [['member-removed $a'], '2.0.0']);
  });

  test('a bump of a package that the entry forwards makes the old side unsure', () => {
    const files = { '_index.scss': "@forward 'tokens';", ...manifest({ dependencies: { tokens: '1.0.0' } }) };
    const folder = library(files, {
      ...manifest({ dependencies: { tokens: '2.0.0' } }),
      'node_modules/tokens/package.json': '{ "name": "tokens", "version": "2.0.0" }',
      'node_modules/tokens/_index.scss': '$a: 1;',
    });
    const { changes, status } = apiReport(folder);
    assert.deepEqual([changes.map(({ level }) => level), status], [['unsure'], 1]);
    assert.match(changes[0].detail, /tokens/);
  });
});

describe('real releases', () => {
  /** Gives the report on two installed releases. */
  function releases(name, from, to, ...args) {
    const [oldFolder, newFolder] = [from, to].map((version) => {
      const folder = project();
      const source = installed(`${name}-${version}`);
      for (const part of ['package.json', name === 'katex' ? 'src/styles' : 'scss'])
        fs.cpSync(path.join(source, part), path.join(folder, part), { recursive: true });
      writeFiles(folder, config({ sass: 'sasso' }));
      return folder;
    });
    return apiReport(newFolder, '--against', oldFolder, ...args);
  }
  const breaksIn = ({ changes }) =>
    changes.filter(({ level }) => level === 'breaking').map(({ name }) => name);

  test('Bootstrap 4.5.1 lost a mixin', () => {
    assert.ok(breaksIn(releases('bootstrap', '4.5.0', '4.5.1')).includes('make-container-max-widths'));
  });

  test('KaTeX 0.16.29 stopped reading `$font-folder`', () => {
    assert.ok(breaksIn(releases('katex', '0.16.28', '0.16.29')).includes('$font-folder'));
  });

  test('Bootstrap 5.3.8 broke nothing', () => {
    const report = releases('bootstrap', '5.3.7', '5.3.8');
    assert.deepEqual([breaksIn(report), report.status], [[], 0]);
    assert.ok(report.entries[0].members > 1000);
  });
});
