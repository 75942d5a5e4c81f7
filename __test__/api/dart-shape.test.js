'use strict';

// On Dart Sass, what we give is compared field by field with what its own package gives.

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const ours = require('../..');
const { DEPRECATIONS, ON_SASSO } = require('../../lib/request/deprecations.js');
const { project } = require('../support/project.js');

const location = ({ offset, line, column }) => ({ offset, line, column });
const plainSpan = (span) =>
  span && {
    url: span.url?.href,
    start: location(span.start),
    end: location(span.end),
    text: span.text,
    context: span.context,
  };

function observe(api, source, options) {
  const calls = [];
  const record = (message, { span, stack, deprecation, deprecationType }) =>
    calls.push({
      message,
      span: plainSpan(span),
      stack: stack || undefined,
      deprecation,
      deprecationType: deprecationType ?? undefined,
    });
  try {
    const { css, loadedUrls } = api.compileString(source, {
      ...options,
      logger: { warn: record, debug: record },
    });
    return { css, loadedUrls: loadedUrls.map(String), calls };
  } catch (error) {
    const { message, sassMessage, sassStack, span } = error;
    const start = (text) => text.slice(0, text.indexOf(sassMessage) + sassMessage.length);
    return {
      start: start(message),
      printed: start(String(error)),
      sassMessage,
      sassStack,
      span: plainSpan(span),
      calls,
    };
  }
}

const folder = project({
  'lib/_a b.scss': '@mixin boom($n) {\n  @warn "🎨";\n  @error "🎨 #{$n}";\n}\n$old: 1; $half: $old/2;',
});
const SOURCES = [
  "@use 'lib/a b' as a;\n/* 🎨 */ @include a.boom(1);",
  '/* 🎨🎨 */ a { b: 1px +\n  1em; }',
  'a {\r\n  b: (c: d);\r\n}',
  'a { b: "🎨"',
  "@use 'missing';",
  "@import 'lib/a b'; /* 🎨 */ @debug (a:\n  b); a { b: $half; }",
  '$a: 1;\n'.concat('b { c: $a/2; }\n'.repeat(7)),
];

for (const name of ['sass', 'sass-embedded', 'sass-embedded-1.77']) {
  const dart = require(name);
  const url = pathToFileURL(path.join(folder, 'entry.scss'));
  const optionSets = [
    { url },
    { loadPaths: [folder], quietDeps: true, verbose: true, style: 'compressed' },
    { url, fatalDeprecations: ['slash-div'] },
    { url, fatalDeprecations: [dart.Version.parse('1.40.0')] },
    { url, silenceDeprecations: [dart.deprecations['slash-div']], futureDeprecations: ['import'] },
    ...(dart.deprecations.dartSass2 ? [{ url, fatalDeprecations: dart.deprecations.dartSass2 }] : []),
  ];

  describe(name, () => {
    test('errors, logger calls and results are those of the package, by either route', () => {
      const compiler = dart.initCompiler();
      try {
        for (const source of SOURCES) {
          for (const options of optionSets) {
            const expected = observe(compiler, source, options);
            for (const sass of [name, compiler])
              assert.deepEqual(observe(ours, source, { ...options, sass }), expected, source);
          }
        }
      } finally {
        compiler.dispose();
      }
    });

    test('`functions` work, async ones too', async () => {
      const twice = ([number]) => new dart.SassNumber(number.value * 2);
      const css = async (compile, callback) =>
        (await compile('a { b: twice(2); }', { sass: name, functions: { 'twice($n)': callback } })).css;
      const results = [
        await css(ours.compileString, twice),
        await css(ours.compileStringAsync, twice),
        await css(ours.compileStringAsync, async (args) => twice(args)),
        await css(ours.compileStringAsync, (args) => Promise.resolve(twice(args))),
      ];
      assert.deepEqual(results, Array(4).fill('a {\n  b: 4;\n}'));
    });
  });
}

test("sasso's spans count as Dart Sass's do", () => {
  const spanOn = (sass) => ({
    ...observe(ours, '/* 🎨 */\n/* 🎨 */ a { b: $c; }', { sass }).span,
    context: '',
  });
  assert.deepEqual(spanOn('sasso'), spanOn('sass'));
});

test("our table of deprecations is the packages'", () => {
  const known = Object.values({ ...require('sass').deprecations, ...require('sass-newest').deprecations });
  const rows = known
    .filter(({ deprecatedIn }) => deprecatedIn)
    .map(({ id, deprecatedIn, obsoleteIn }) => [id, [deprecatedIn, obsoleteIn].filter(Boolean).map(String)]);
  assert.deepEqual(DEPRECATIONS, Object.fromEntries(rows));
});

test('sasso raises each deprecation that we say it has', () => {
  const source = `@use 'sass:color'; @use 'sass:meta'; @import 'lib/a b'; a > > b { c: d; }
    $_: meta.call('abs', 1) lighten(red, 1%) color.invert(1) meta.feature-exists(a) if(1, 2, 3);`;
  const { warnings } = ours.compileString(source, {
    sass: 'sasso',
    loadPaths: [folder],
    logger: { warn() {} },
  });
  assert.deepEqual([...new Set(warnings.map(({ id }) => id))].sort(), ON_SASSO);
});
