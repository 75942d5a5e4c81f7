'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { compileString } = require('../..');
const { measure } = require('../support/coverage.js');
const { ABOUT_LINKS, project, writeFiles } = require('../support/project.js');
const { ENGINES, collect } = require('../support/suite.js');

const LIBRARY = "@mixin label {\n  /* one\n     two */\n  content: 'é';\n}\n";
const SUITE = `// A comment ends with its line.\n@use 'true' as *; @use 'lib';
@include it('größer') {\n  @include assert {\n    @include output { @include lib.label; }\n    @include contains { content: 'é'; }\n  }\n}
@include it('fails') {\n  @include assert-equal(1, 2);\n}\n`;

for (const engine of ENGINES) {
  describe(engine, () => {
    const run = (file) => collect(file, { sass: engine });

    function assertAsClean(file) {
      const { verdicts, messages } = run(file);
      assert.deepEqual(verdicts, ['pass (top level) > größer', 'fail (top level) > fails']);
      if (engine !== 'grass')
        assert.ok(
          messages[0].includes(
            `${file.replaceAll(path.sep, '/')}:10:3\n   9 | @include it('fails') {\n> 10 |   @include`,
          ),
          messages[0],
        );
    }

    test('a BOM, CRLF and CR change nothing', () => {
      for (const save of [
        (text) => `\ufeff${text}`,
        (text) => text.replaceAll('\n', '\r\n'),
        (text) => text.replaceAll('\n', '\r'),
      ]) {
        assertAsClean(path.join(project({ 'a.scss': save(SUITE), '_lib.scss': save(LIBRARY) }), 'a.scss'));
      }
    });

    test('odd characters in a path change nothing', () => {
      const odd = 'é d  #1 100%25';
      const folder = project({ [`${odd}/a #%.scss`]: SUITE, [`${odd}/_lib.scss`]: LIBRARY });
      assertAsClean(path.join(folder, odd, 'a #%.scss'));
      assert.equal(run(path.relative(process.cwd(), path.join(folder, odd, 'a #%.scss'))).verdicts.length, 2);
    });

    test('a link in a path changes nothing', ABOUT_LINKS, () => {
      const folder = project({ 'real/a.scss': SUITE, 'real/_lib.scss': LIBRARY });
      fs.symlinkSync(path.join(folder, 'real'), path.join(folder, 'link'), 'junction');
      assertAsClean(path.join(folder, 'link', 'a.scss'));
    });

    test(
      'a drive letter in either case is one file',
      { skip: process.platform !== 'win32' && 'only Windows has drives' },
      () => {
        const folder = project({ '_n.scss': '$n: 1; @mixin set { $n: 2 !global; }' });
        const lower = (text) => text.replace(/[A-Z]:/, (drive) => drive.toLowerCase());
        const source = `@use 'true' as *; @use 'n' as a; @use '${lower(pathToFileURL(folder).href)}/n' as b; @use '${pathToFileURL(folder)}/n' as c;
        @include it(t) { @include a.set; @include assert-equal(b.$n c.$n, 2 2); }`;
        writeFiles(folder, { 'a.scss': source });
        const { files, verdicts } = measure(path.join(lower(folder), 'a.scss'), engine);
        assert.deepEqual([verdicts, Object.keys(files)], [['pass (top level) > t'], ['_n.scss']]);
      },
    );

    test("an importer's scheme of one letter is no drive", () => {
      const sources = { 'z:/a/b': "@use 'c'; @warn c.$text;", 'z:/a/c': '$text: found;' };
      const importer = {
        canonicalize: (url) => (url in sources ? new URL(url) : null),
        load: (url) => ({ contents: sources[url.href], syntax: 'scss' }),
      };
      const { loadedUrls, warnings } = compileString("@use 'z:/a/b';", {
        sass: engine,
        importers: [importer],
        logger: { warn() {} },
      });
      assert.deepEqual(loadedUrls.map(String).sort(), Object.keys(sources));
      assert.deepEqual(
        warnings.map(({ message }) => message),
        ['found'],
      );
    });

    test('a file in another encoding is refused by its name', () => {
      const encodings = [
        (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
        (text) => Buffer.from(text, 'utf16le'),
        (text) => Buffer.from(text, 'latin1'),
      ];
      for (const encode of encodings) {
        for (const [file, text] of [
          ['a.scss', SUITE],
          ['_lib.scss', LIBRARY],
        ]) {
          const folder = project({ 'a.scss': SUITE, '_lib.scss': LIBRARY, [file]: encode(text) });
          assert.throws(
            () => run(path.join(folder, 'a.scss')),
            ({ message }) => message.startsWith(`Cannot read ${path.join(folder, file)}: it is not UTF-8`),
          );
        }
      }
    });

    test('a missing file and a directory are named', () => {
      const folder = project();
      assert.throws(() => run(path.join(folder, 'no.scss')), {
        message: `Cannot read ${path.join(folder, 'no.scss')}: no such file.`,
      });
      assert.throws(() => run(folder), { message: `Cannot read ${folder}: it is a directory, not a file.` });
    });
  });
}
