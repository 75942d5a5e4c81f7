'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const { TRACED } = require('../support/both-ways.js');
const { COMMAND, node, project } = require('../support/project.js');
const { ENGINES, collect, runBodies, runWithLibrary } = require('../support/suite.js');

for (const engine of ENGINES) {
  describe(`assert-error on ${engine}`, () => {
    test('judges the text of the error, and shows both texts', () => {
      const { statuses, messages } = runBodies(
        [
          `@include assert-error('it\\'s "x" \\\\ y') { @error 'so it\\'s "x" \\\\ y'; }`,
          "@include assert-error('Undefined variable') { $_: $nothing; }",
          "@include assert-error('valid CSS value') { a: (b: c); }",
          "@include assert-error('one') { @error 'two'; }",
          "@include assert-error('one ') { @error 'one'; }",
          '@include assert-error { color: red; &:hover { a: b; } }',
          "@include assert-error('top', $selector: false) { @if not & { @error top; } }",
          '@include assert-error { @include assert-equal(1, 2); @error late; }',
        ],
        engine,
      );
      assert.deepEqual(statuses, ['pass', 'pass', 'pass', 'fail', 'fail', 'fail', 'pass', 'fail']);
      assert.match(messages[0], /- an error containing: one\n\+ the error: two/);
      assert.match(messages[2], /- any error\n\+ no error/);
    });

    test('sees the state of its place, leaves none behind, and lets later assertions run', () => {
      const folder = project({
        '_helper.scss':
          "@use 'true' as *; @mixin rejects($n) { @include assert-error('bad #{$n}') { @error 'bad #{$n}'; } }",
        '_imported.scss': '@include it(imported) { @include assert-error($count + "") { @error $count; } }',
        'a.scss': `@use 'helper'; @import 'true'; $count: 0;
          @include it(loop) { @for $i from 1 through 3 {
            $count: $count + 1 !global;
            @include assert-error('#{$i} of #{$i}') { $was: $count; $count: 99 !global; .leak { a: b; } @error '#{$i} of #{$was}'; }
            @include helper.rejects($i);
          } @include assert-equal($count, 3); }
          @import 'imported';
          @include it(later) { @include assert-error { @error x; } @include assert-equal(1, 2); }`,
      });
      const { verdicts } = collect(path.join(folder, 'a.scss'), { sass: engine });
      assert.deepEqual(verdicts, [
        'pass (top level) > loop',
        'pass (top level) > imported',
        'fail (top level) > later',
      ]);
    });

    test('hides no assertion inside its block', () => {
      const inner = [
        '@include assert-error { a: b; }',
        '@include assert { @include output { a: b; } @include expect {} }',
        '@include assert-true(1);',
      ];
      const bodies = inner.map((assertion) => `@include assert-error { ${assertion} @error late; }`);
      assert.deepEqual(runBodies(bodies, engine).statuses, ['fail', 'fail', 'pass']);
    });

    test('an error after the block does not count for it', () => {
      const source =
        '$broken: false; @include it(t) { @include assert-error { $broken: true !global; } } @if $broken { @error after; }';
      assert.deepEqual(runWithLibrary(source, engine).verdicts, ['fail (top level) > t']);
    });

    test('can load through an importer', () => {
      const importers = [
        {
          canonicalize: (url) => (url === 'db:a' ? new URL(url) : null),
          load: () => ({ contents: '@error loaded;', syntax: 'scss' }),
        },
      ];
      const source = "@include it(t) { @include assert-error(loaded) { @include meta.load-css('db:a'); } }";
      assert.deepEqual(runWithLibrary(source, engine, { importers }).verdicts, ['pass (top level) > t']);
    });

    test('each message reaches the logger once', () => {
      const { warnings, debugs } = runBodies(
        [
          '@warn a; @include assert-error { @warn dropped; @error x; }',
          '@debug b; @warn c; @error boom;',
          '@warn d; @include assert { @include output { a: b; } @include expect {} }',
        ],
        engine,
        '@debug start;',
      );
      assert.deepEqual({ warnings, debugs }, { warnings: ['a', 'c', 'd'], debugs: ['start', 'b'] });
    });
  });

  describe(`assert-warn on ${engine}`, () => {
    test('judges only its own block', () => {
      const { statuses, messages, warnings } = runBodies(
        [
          '@include assert-no-warn { @debug quiet; }',
          '@include assert-warn { a: b; }',
          "@include assert-warn('old') { @warn 'too old'; @warn other; @include assert-equal(1, 1); }",
          '@include assert-no-warn { @warn loud; }',
          '@include assert-warn(a) { @warn b; }',
          '@include assert-warn { @warn x; @include assert-equal(1, 2); }',
        ],
        engine,
      );
      assert.deepEqual(statuses, ['pass', 'fail', 'pass', 'fail', 'fail', 'fail']);
      assert.match(messages[1], /- no warning\n\+ the warning: loud/);
      assert.deepEqual(warnings, ['other']);
    });

    test('counts repeats, or says that the engine cannot', () => {
      const bodies = [
        '@include assert-warn { @include old; }',
        '@include assert-warn { @include old; }',
        '@include assert-no-warn { @include old; }',
      ];
      const { statuses, messages } = runBodies(bodies, engine, '@mixin old { @warn old; }');
      assert.deepEqual(statuses, ['pass', engine === 'grass' ? 'fail' : 'pass', 'fail']);
      assert.match(messages[0], engine === 'grass' ? /grass cannot judge this/ : /raised a warning/);
    });

    test('takes no deprecation for a @warn', () => {
      assert.deepEqual(runBodies(['@include assert-no-warn { $_: map-get((a: b), a); }'], engine).statuses, [
        'pass',
      ]);
    });
  });

  describe(`an unexpected error on ${engine}`, () => {
    test('fails its test alone', () => {
      const { statuses, messages } = runBodies(
        [
          '',
          '@include boom;',
          '$_: $nothing;',
          '@include assert-error { @error x; }',
          '.a { b: (c: d); }',
          '@include assert-warn { @error inside; }',
          '',
        ],
        engine,
        "@mixin boom { @error 'Boom.'; }",
      );
      assert.deepEqual(statuses, ['pass', 'fail', 'fail', 'pass', 'fail', 'fail', 'pass']);
      assert.match(
        messages[0],
        engine === 'grass' ? /Boom\.[^]*<source string>:2:/ : /Boom\.[^]*> 4 \| [^]*<source string>:4:/,
      );
      assert.match(messages[2], /isn't a valid CSS value/);
    });

    test('is charged to the right one of nested tests', () => {
      const source =
        '@include it(outer) { @include it(inner) { @error one; } @error two; } @include it(next) {}';
      assert.deepEqual(runWithLibrary(source, engine).verdicts, [
        'fail (top level) > outer',
        'pass (top level) > next',
      ]);
    });

    test('throws outside a test, and for bad syntax', () => {
      assert.throws(
        () => runWithLibrary('@include describe(m) { @include it(t) {} @error outside; }', engine),
        { sassMessage: 'outside' },
      );
      assert.throws(
        () => runWithLibrary('@include it(t) {} .a { b: (c: d); }', engine),
        /isn't a valid CSS value/,
      );
      assert.throws(() => runWithLibrary('@include it(t) { a: ; (', engine), { line: 2 });
    });
  });

  test(`a failure on ${engine} points at its line`, () => {
    const folder = project({
      'a.scss':
        "@use 'true' as *;\n@use 'dir/more';\n@include it(value) {\n  @include is-equal(1, 2);\n}\n@include more.tests;",
      'dir/_more.scss':
        "@use 'true' as *;\n@mixin tests {\n  @include it(css) {\n    @include assert { @include output { a: b; } @include expect {} }\n  }\n  @include it(error) {\n    @include assert-error { a: b; }\n  }\n}",
    });
    const { errors } = collect(path.join(folder, 'a.scss'), { sass: engine });
    assert.equal(errors.length, 3);
    ['a.scss:4:3', 'dir/_more.scss:4:5', 'dir/_more.scss:7:5'].forEach((place, index) => {
      const { message, stack } = errors[index];
      if (engine === 'grass') return assert.match(message, /grass cannot give the line/);
      assert.ok(message.includes(`${path.join(folder, place).replaceAll(path.sep, '/')}\n`), message);
      assert.match(message, /> \d \| +@include (is-equal|assert)/);
      assert.equal(/^ {4}at (.*)/m.exec(stack)[1], path.join(folder, place));
    });
  });
}

test('a file is compiled once unless it needs more', () => {
  const sass = require('sass');
  const compiles = (body) => {
    let count = 0;
    runBodies([body], { compileString: (...args) => ((count += 1), sass.compileString(...args)) });
    return count;
  };
  assert.deepEqual(
    [
      '@include assert-warn { @warn a; } @include assert-equal(1, 2);',
      '@include assert-error { @error a; }',
    ].map(compiles),
    [1, 2],
  );
});

describe('many blocks that raise no error', () => {
  // The fifth and the ninth do raise theirs: one at once, and one only when Sass prints the CSS.
  const BLOCKS = ['', '', '', '', '@error no;', '', '', '', 'a: (b: c);', '', '', ''];
  const tests = BLOCKS.map(
    (block, n) => `@include it('${n}') { @include assert-error { top: 0; ${block} } }`,
  );

  /** Returns the names of the tests that pass, and those lines of the trace that are about the blocks. */
  function run(engine, lastTest) {
    const source = ["@use 'true' as *;", ...tests, lastTest].join('\n');
    const folder = project({ 'a.test.scss': source }, ['sass-embedded']);
    const { stdout, stderr } = node([COMMAND, '--reporter=json', `--engine=${engine}`], folder, TRACED);
    const results = JSON.parse(stdout).files[0].tests;
    assert.equal(results.filter(({ message }) => /raised no error/.test(message)).length, 10);
    return {
      passed: results.filter(({ status }) => status === 'pass').map(({ name }) => name),
      wholeFileCompiles: stderr.match(/(run|whether) block \d+/g) ?? [],
    };
  }

  for (const engine of ['sasso', 'grass', 'sass-embedded']) {
    test(`on ${engine}, each fails without a compile of the whole file`, () => {
      const { passed, wholeFileCompiles } = run(engine, '');
      assert.deepEqual(passed, ['4', '8']);
      assert.deepEqual(
        wholeFileCompiles.filter((purpose) => !purpose.endsWith('block 9')),
        [],
      );
    });

    test(`on ${engine}, the verdicts are the same if the tests are not independent`, () => {
      assert.deepEqual(run(engine, '@include it(last) { $set: 1 !global; }').passed, ['4', '8', 'last']);
    });
  }
});

test('with no way to skip, a skipped test is not registered as a pass', () => {
  const names = [];
  const source =
    "@use 'true' as *; @include it-skip(a); @include it-todo(b); @include describe-skip(c); @include it(d) {}";
  require('../..').runSass(
    { describe: (_, body) => body(), it: (name) => names.push(name), sourceType: 'string' },
    source,
  );
  assert.deepEqual(names, ['d']);
});

describe('a block that runs without the other tests', () => {
  const blocks = (name) =>
    `@include it(${name}) { @include assert-no-warn { $_: 1; } @include assert-error(one) { @error one; } @include assert-error { @if $n == 1 { @error no; } } }`;
  const START = '$n: 1;';
  /** The last block raises its error unless an earlier test has left something behind. */
  const CASES = {
    'nothing is shared': [
      `${START} @include describe(d) { @include it-skip(s); ${blocks('a')} } ${blocks('b')}`,
      'skip pass pass',
    ],
    'tests come from a loop': [`${START} @each $name in a, b { ${blocks('$name')} }`, 'pass pass'],
    'the top level sets a variable between them': [
      `${START} ${blocks('a')} $n: 2; ${blocks('b')}`,
      'pass fail',
    ],
    'a test sets a global': [
      `${START} ${blocks('a')} @include it(s) { $n: 2 !global; } ${blocks('b')}`,
      'pass pass fail',
    ],
    'a mixin sets a global': [
      `${START} @mixin set { $n: 2 !global; } ${blocks('a')} @include it(s) { @include set; } ${blocks('b')}`,
      'pass pass fail',
    ],
    "a test sets its module's variable": [
      `@include describe(d) { ${START} ${blocks('a')} @include it(s) { $n: 2; } ${blocks('b')} }`,
      'pass pass fail',
    ],
    'a block raises no error, after one that does': [
      `${START} ${blocks('a')} @include it(b) { @include assert-error { @error a; } @include assert-error {} }`,
      'pass fail',
    ],
  };
  for (const [name, [source, expected]] of Object.entries(CASES)) {
    test(`has the verdict that it has among them, where ${name}`, () => {
      for (const engine of ['sass-embedded', 'grass', 'sasso'])
        assert.equal(
          runWithLibrary(source, engine)
            .verdicts.map((line) => line.slice(0, 4))
            .join(' '),
          expected,
          engine,
        );
    });
  }
});
