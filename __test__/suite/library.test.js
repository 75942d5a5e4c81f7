'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const sassTrue = require('sass-true');
const { compileString, parse } = require('../..');
const { COMMAND, ROOT, installed, node, project } = require('../support/project.js');
const {
  ALL_ENGINES,
  PRELUDE,
  collect,
  runBodies,
  runString,
  runWithLibrary,
} = require('../support/suite.js');

const css = (output, rest) => `@include assert { @include output { ${output} } ${rest} }`;
/** Each public assertion, as it passes and as it fails. */
const BOTH_WAYS = [
  [
    '@include assert-equal($assert: 1in, $expected: 96px, $description: d);',
    '@include assert-equal(1in, 96px, $inspect: true);',
  ],
  ['@include is-equal(a, "a");', '@include is-equal(1, 2);'],
  ['@include assert-unequal(1, 2);', '@include assert-unequal(1, 1);'],
  ['@include not-equal(a, "a", $inspect: true);', '@include not-equal(a, "a");'],
  ['@include assert-true(0);', '@include assert-true(());'],
  ['@include is-truthy((a: b));', '@include is-truthy("");'],
  ['@include assert-false([]);', '@include assert-false(0);'],
  ['@include is-falsy(null);', '@include is-falsy(" ");'],
  [css('a: b;', '@include expect { a: b; }'), css('a: b;', '@include expect { a: c; }')],
  [
    css('a: b; c: d;', '@include contains { c: d; }'),
    css('a: b;', '@include contains { a: b; } @include contains-string(z);'),
  ],
  [
    css('top: 0;', '@include contains-string(" top");'),
    css('margin-top: 0;', '@include contains-string(" top");'),
  ],
  [
    css('/* END_OUTPUT */', '@include contains-string(END_OUTPUT);'),
    css('', '@include contains-string(END_CONTAINS_STRING);'),
  ],
  [
    `.a { ${css('a: b;', '@include expect { a: b; }')} }`,
    `.a { ${css('a: b;', '@include expect { a: c; }')} }`,
  ],
  [
    css('@include assert-true(1);', '@include expect {}'),
    css('a: b; @include assert-true(null);', '@include contains { a: b; }'),
  ],
  ['a', 'b'].map(
    (name) =>
      `@include assert { @include output(false) { .a { b: c; } @import url(a); } @include expect(false) { @import url(${name}); .a { b: c; } } }`,
  ),
  ['@include assert-error { @error x; }', '@include assert-error { a: b; }'],
  ['@include assert-warn { @warn x; }', '@include assert-no-warn { @warn x; }'],
];

for (const engine of ALL_ENGINES) {
  describe(engine, () => {
    const expected = BOTH_WAYS.flatMap(() => ['pass', 'fail']);

    test('every assertion passes and fails, without a word to the logger', () => {
      const { statuses, warnings, debugs } = runBodies(BOTH_WAYS.flat(), engine);
      assert.deepEqual({ statuses, warnings, debugs }, { statuses: expected, warnings: [], debugs: [] });
    });

    test("so it does under @import, beside the user's own names", () => {
      const clashes =
        '@mixin describe($name) {} @function escape($text) { @return no; } $test: 1; $-open: 1;';
      const tests = BOTH_WAYS.flat().map((body) => `@include test(t) { ${body} }`);
      const { verdicts } = runString(
        `@import 'true'; ${clashes} @include test-module(m) { ${tests.join('')} }`,
        engine,
      );
      assert.deepEqual(
        verdicts,
        expected.map((status) => `${status} m > t`),
      );
    });

    test('a test shows all its failures, with their details', () => {
      const body =
        '@include assert-equal(1, "1"); @include assert-equal((1 2), (1, 2)); @include assert-equal(1.5, 1.6); @include assert-equal("a*/b", c);';
      const [message] = runBodies([body], engine).messages;
      assert.match(
        message,
        /types do not match[^]*list-separators do not match[^]*need to be rounded[^]*\+ \[string\] "a\*\/b"/,
      );
      assert.match(message, new RegExp(`Engine: ${engine}`));
    });

    test('contains names what is missing, and what stands there', () => {
      const [message] = runBodies(
        [css('@media print { z-index: 100; }', '@include contains { @media print { z-index: 1; } }')],
        engine,
      ).messages;
      assert.match(message, /@media print { .test-output { z-index: 1 } }\n {4}found instead: z-index: 100/);
    });

    test('misuse is explained', () => {
      const cases = [
        ['@include output {}', /`output\(\)` is only allowed inside `assert\(\)`/],
        ['@include assert { @include expect {} }', /requires nested `output\(\)`/],
        [css('', ''), /at least one expectation/],
        [css('', '@include output {}'), /`output\(\)` cannot be used multiple times/],
        [
          css('', '@include expect {} @include contains {}'),
          /`contains\(\)` cannot be used in the same assertion as `expect\(\)`/,
        ],
        [css('@include expect {}', ''), /`expect\(\)` cannot be used inside `output\(\)`/],
        ['@include assert { @include assert {} }', /`assert\(\)` cannot be used inside `assert\(\)`/],
        ['@include assert-no-warn;', /needs a block/],
        ['@include test-each(a, b, (1: 2));', /needs a function/],
        ['@include test-each(a, meta.get-function(abs), ());', /at least one case/],
      ];
      const { messages } = runBodies(
        cases.map(([body]) => body),
        engine,
      );
      cases.forEach(([, pattern], index) => assert.match(messages[index], pattern));
    });

    test('test-each names a test after each input', () => {
      const { verdicts } = runWithLibrary(
        `@function add($a, $b: 0) { @return $a + $b; } @function size($value) { @return meta.type-of($value); }
        @include test-each('add', meta.get-function('add'), (1: 1, (1, 2): 3, (2 2): 5, (1px, 1em): 0));
        @include test-each('size', meta.get-function('size'), ((a: b): map, 'x': string));`,
        engine,
      );
      const names = verdicts.map((verdict) => verdict.replace('(top level) > ', ''));
      assert.deepEqual(names, [
        'pass add(1)',
        'pass add(1, 2)',
        'fail add(2, 2)',
        'fail add(1px, 1em)',
        'pass size((a: b))',
        'pass size("x")',
      ]);
    });

    test('skipped bodies do not run', () => {
      const { verdicts } = runWithLibrary(
        '@include describe(m) { @include it-skip(a) { @error x; } @include it-todo(b); @include describe-skip(n) { @error x; } }',
        engine,
      );
      assert.deepEqual(verdicts, ['skip m > n (skipped) > (skipped)', 'skip m > a', 'todo m > b']);
    });

    test('error is caught on request', () => {
      const source = `@use 'sass-true/sass/throw' with ($catch-errors: true); @use 'true' as *;
        @include it(t) {
          @include assert-equal(throw.error('m', 's'), 'ERROR [s]: m');
          @include assert-equal(error('w', $catch: warn), 'ERROR: w');
          @include assert { @include output { @include error(('a', 'b'), 's'); } @include contains-string('/*   b */'); }
          @include assert-error('m') { @include error('m', $catch: false); }
        }`;
      const { verdicts, warnings } = runString(source, engine);
      assert.deepEqual({ verdicts, warnings }, { verdicts: ['pass (top level) > t'], warnings: ['w'] });
    });

    test('report prints its counts, obeys the setting, and can stop the compile', () => {
      const tests =
        '@include it(a) { @include assert-true(1); } @include it(b) { @include assert-true(null); }';
      assert.deepEqual(runWithLibrary(`${tests} @include report;`, engine).debugs, [
        '2 Tests, 1 Passed, 1 Failed',
        '0 Modules, 2 Tests, 2 Assertions',
      ]);
      assert.deepEqual(
        runString("@use 'true' as * with ($terminal-output: false); @include report;", engine).debugs,
        [],
      );
      assert.deepEqual(
        runString("$true-terminal-output: false; @import 'true'; @include report;", engine).debugs,
        [],
      );
      const stopping = `${tests} @include report($fail-on-error: true);`;
      assert.deepEqual(runWithLibrary(stopping, engine).verdicts, [
        'pass (top level) > a',
        'fail (top level) > b',
      ]);
      assert.throws(
        () => compileString(PRELUDE + stopping, { sass: engine, logger: { warn() {}, debug() {} } }),
        /1 test failed/,
      );
      assert.throws(
        () => runWithLibrary('@include report(false, true, (run: 1, fail: 1));', engine),
        /1 test failed/,
      );
    });

    test('every spelling loads the one library', () => {
      const roots = [
        'true',
        'sass-true',
        'sass-true-rs',
        'pkg:sass-true',
        'pkg:sass-true-rs',
        '../node_modules/sass-true/sass/true',
        '~sass-true/sass/true',
      ];
      const throws = ['sass-true/sass/throw', 'pkg:sass-true/sass/throw', 'pkg:sass-true-rs/sass/throw'];
      const uses = [...roots, ...throws].map((url, index) => `@use '${url}' as t${index};`);
      const checks = uses.map((_, index) => `@include t0.assert-equal(t${index}.$catch-errors, shared);`);
      const folder = project({
        'test/use.scss': `${uses.join('')} t0.$catch-errors: shared; @include t1.it(t) { ${checks.join('')} }`,
        ...Object.fromEntries(
          roots.map((url, index) => [
            `test/${index}.scss`,
            `@import '${url}'; @include it(t) { @include assert-true($true-terminal-output); }`,
          ]),
        ),
        'test/throw.scss': "@import 'pkg:sass-true/sass/throw'; @debug error(m, $catch: true);",
      });
      const run = (name) => collect(path.join(folder, 'test', `${name}.scss`), { sass: engine });
      for (const name of ['use', ...roots.keys()])
        assert.deepEqual(run(name).verdicts, ['pass (top level) > t'], String(name));
      assert.deepEqual(run('throw').debugs, ['ERROR: m']);
    });

    const skip = engine === 'sass-oldest' && 'Sass 1.45 has no package importer';
    test('a pkg: URL gives its default namespace', { skip }, () => {
      const folder = project({
        'a.scss': `// @use 'pkg:sass-true';
          @use 'sass:meta'; @use 'pkg:sass-true' as t; @use "pkg:sass-true"; @use 'pkg:sass-true-rs'; @use 'b';
          @include sass-true.it(a) { @include sass-true-rs.assert-error { @include meta.load-css('c'); } }`,
        '_b.scss': "@use 'pkg:sass-true' ;\n@include sass-true.it(b) {}",
        '_c.scss': "@use 'pkg:empty';",
        'node_modules/empty/package.json': '{}',
        'node_modules/empty/index.scss': '',
      });
      const { verdicts } = collect(path.join(folder, 'a.scss'), { sass: engine });
      assert.deepEqual(verdicts, ['pass (top level) > b', 'fail (top level) > a']);
    });

    test('`true` and `pkg:sass-true` are ours even beside sass-true', () => {
      const folder = project(
        {
          'a.scss':
            "@use 'true' as a; @use 'pkg:sass-true' as b; @include a.it-todo(x); @include b.it-todo(y);",
        },
        ['sass-true'],
      );
      const { verdicts } = collect(
        path.join(folder, 'a.scss'),
        { sass: engine },
        { loadPaths: [installed('sass-true', 'sass')] },
      );
      assert.equal(verdicts.length, 2);
    });
  });
}

for (const engine of ['sasso', 'grass', 'sass-embedded']) {
  test(`on ${engine}, the lines that report prints name no file of ours`, () => {
    const source = "@use 'true' as *; @include it(t) {} @include report; @debug own;";
    const { stderr } = node(
      [COMMAND, `--engine=${engine}`],
      project({ 'a.test.scss': source }, ['sass-embedded']),
    );
    assert.match(stderr, /^DEBUG: 1 Test[^]*\/a\.test\.scss:1 DEBUG: own$/m);
    assert.doesNotMatch(stderr, /_report|internal/);
  });
}

for (const name of ['sass', 'sass-2', 'sass-newest', 'sass-oldest']) {
  test(`under the plain ${name} command, what needs a runner is reported as not run`, () => {
    const folder = project({
      'a.scss': `@use 'true' as *; @include describe(m) {
        @include it(error) { @include assert-error { @error x; } } @include it(warn) { @include assert-no-warn { a: b; } }
        @include it-skip(skip) { @error x; } @include it-todo(todo); @include it('a*/b') { @include assert-equal(a, b); }
        @include it(last) { @include assert-true(1); } } @include report;`,
    });
    const { status, stdout, stderr } = node(
      [installed(name, 'sass.js'), '-I', path.join(ROOT, 'sass'), 'a.scss'],
      folder,
    );
    assert.equal(status, 0, stderr);
    assert.match(stderr, /✖ FAILED: \[assert-equal\][^]*6 Tests, 1 Passed, 1 Failed, 4 Not Run/);
    assert.doesNotMatch(stderr, /deprecation/i);
    for (const read of [parse, sassTrue.parse]) {
      const results = read(stdout)[0].tests.map(
        ({ assertions: [only] }) => only.passed || only.details?.split(':')[0],
      );
      assert.deepEqual(results, ['not run', 'not run', 'not run', 'not run', undefined, true]);
    }
    assert.equal(parse(stdout)[0].tests[4].test, 'a*/b');
  });
}
