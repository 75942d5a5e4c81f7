'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { pathToFileURL } = require('node:url');
const { compile, compileAsync, compileString, compileStringAsync, cssContains, cssEquals } = require('../..');
const { project } = require('../support/project.js');
const { ENGINES, withObjects } = require('../support/suite.js');

const logger = { warn() {}, debug() {} };

for (const [title, engine, name] of withObjects(ENGINES)) {
  describe(title, () => {
    test('the four functions give one result', async () => {
      const source = '\n@warn "careful"; @debug 1; a { b: 1 + 1; }';
      const file = path.join(project({ 'a.scss': source }), 'a.scss');
      const url = pathToFileURL(file);
      const options = { sass: engine, logger, style: 'compressed' };
      const results = [
        compile(file, options),
        await compileAsync(file, options),
        compileString(source, { ...options, url }),
        await compileStringAsync(source, { ...options, url }),
      ];
      const warning = {
        message: 'careful',
        deprecation: false,
        id: undefined,
        file,
        line: 2,
        column: engine === 'grass' ? 7 : 1,
      };
      for (const { loadedUrls, ...rest } of results) {
        assert.deepEqual(rest, { css: 'a{b:2}', warnings: [warning], engine: name });
        assert.deepEqual(loadedUrls.map(String), [url.href]);
      }
      await assert.rejects(compileStringAsync('@error "no";', options), { sassMessage: '"no"', line: 1 });
      await assert.rejects(compileAsync(`${file}x`, options), /no such file/);
    });

    test('async importers work, can compile, and can reject', async () => {
      const importer = {
        canonicalize: async (url) => new URL(url),
        load: async ({ pathname }) => ({
          contents: (await compileStringAsync(`a { b: ${pathname}; }`, { sass: 'sasso' })).css,
          syntax: 'css',
        }),
      };
      const names = [...'abcdefgh'];
      const results = await Promise.all(
        names.map((name) =>
          compileStringAsync(`@use 'db:${name}' as x;`, { sass: engine, importers: [importer] }),
        ),
      );
      assert.deepEqual(
        results.map(({ css }) => css),
        names.map((name) => `a {\n  b: ${name};\n}`),
      );
      const mine = new Error('mine');
      const importers = [{ findFileUrl: () => Promise.reject(mine) }];
      await assert.rejects(
        compileStringAsync("@use 'a';", { sass: engine, importers }),
        (error) => error === mine,
      );
    });
  });
}

test('sasso calls the logger as Dart Sass does', () => {
  const callsOn = (sass) => {
    const calls = [];
    const record = (message, { deprecation, deprecationType, span, stack }) =>
      calls.push([
        message,
        deprecation,
        deprecationType?.id,
        span?.start.line,
        deprecation && [span.start.column, span.text],
        stack,
      ]);
    compileString("@mixin m { @warn 'a'; }\n@include m;\n$_: map-get((a: b), a);\n@debug 'b';", {
      sass,
      logger: { warn: record, debug: record },
    });
    return calls;
  };
  assert.equal(callsOn('sass').length, 3);
  assert.deepEqual(callsOn('sasso'), callsOn('sass'));
});

test('the event loop turns during an async compile', async () => {
  let isDone = false;
  const endless = compileStringAsync('@while true {}', { sass: 'grass', timeout: 1000 }).finally(
    () => (isDone = true),
  );
  await nextTurn();
  assert.equal(isDone, false);
  await assert.rejects(endless, /time limit/);
});

test("under the automatic choice, the project's Dart Sass compiles", async () => {
  assert.deepEqual(
    [compileString('').engine, (await compileStringAsync('')).engine],
    ['sass-embedded', 'sass-embedded'],
  );
});

test('spaces that mean nothing in a prelude are forgiven', () => {
  const pairs = [
    ['@layer a, b;', '@layer a,b;'],
    ...[
      ['@container card (min-width: 1px)', '@container card ( min-width:1px )'],
      ['@container (1px < width <= 2px)', '@container (1px<width<=2px)'],
      ['@media (width >= 1px)', '@media (width>=1px)'],
      ['@media (aspect-ratio: 16/9)', '@media (aspect-ratio:16 / 9)'],
      ['@scope (.a > .b) to (.c, .d)', '@scope (.a>.b) to (.c,.d)'],
    ].map((pair) => pair.map((prelude) => `${prelude} { a { b: c; } }`)),
  ];
  for (const [actual, expected] of pairs)
    assert.deepEqual(
      [cssEquals(actual, expected).pass, cssContains(actual, expected).pass],
      [true, true],
      expected,
    );
  assert.equal(
    cssEquals('@media (width >= 1px) { a { b: c; } }', '@media (width>1px) { a { b: c; } }').pass,
    false,
  );
});

test('an expectation that is not CSS is refused', () => {
  const css = '@media print { .a, a:hover { color: red; } } a:hover { top: 0; }';
  for (const text of [
    '.a',
    'color',
    'color:',
    '.a:hover',
    'a::before',
    'a:hover',
    '@media print',
    '.a { red }',
  ])
    for (const judge of [cssEquals, cssContains]) assert.throws(() => judge(css, text), /is not CSS/, text);
  assert.equal(cssContains('a { *zoom: 1; --b:; }', '*zoom: 1; --b:;').pass, true);
});

test('cssEquals forgives layout and nothing else', () => {
  assert.equal(
    cssEquals('@charset "UTF-8";\na {\n  b: #FFF;\n\n  /* c */\n}', 'a{b:#fff; /* c */}').pass,
    true,
  );
  assert.deepEqual(cssEquals('b: c', 'b: d'), {
    pass: false,
    message: '- Expected\n+ Received\n\n- b: d;\n+ b: c;\n',
  });
  assert.throws(
    () => cssEquals('', 'a {'),
    /The expected CSS is malformed. Line 1, column 1: Unclosed block/,
  );
});

test('cssContains is structural', () => {
  const passes = (expected) => cssContains('@media print { a { b: c; d: e; } }', expected).pass;
  assert.deepEqual(['d: e', '@media print { a { d: e } }', 'a { d: e }', 'd: ee'].map(passes), [
    true,
    true,
    false,
    false,
  ]);
});
