'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const sass = require('sass');
const sassTrue = require('sass-true');
const { formatFailureMessage, parse } = require('../..');
const { ROOT, installed, node } = require('../support/project.js');
const { seeded } = require('../support/random.js');

const SUITE = `@use 'true' as *;
  @include describe('values') {
    @include it('pass') {
      @include assert-equal(1, 1); @include assert-unequal(1, 2, 'differ'); @include is-truthy(0); @include is-falsy('');
    }
    @include it('fail') {
      @include assert-equal(1, 2, '[x] y'); @include is-equal(1, '1'); @include assert-equal((1 2), (1, 2));
      @include assert-equal(#fff, #eee); @include not-equal(1, 1); @include assert-true(()); @include assert-false(0);
    }
    @include test-module('css') {
      @include test('blocks') {
        @include assert('equal') {
          @include output { a: 1.50PX, b c; .x > y { /* note */ c: d; } @media (min-width: 1px) { e: f; } }
          @include expect { a: b; }
        }
        @include assert { @include output(false) { .a { b: c; d: e; } } @include contains(false) { .a { b: c; } } @include contains(false) { .a { x: y; } } }
        @include assert { @include output { a: b; } @include contains { z: z; } }
        @include assert { @include output { a: b; } @include contains-string('a: b'); @include contains-string('zz'); }
        @include assert { @include output { a: b; } @include contains-string('zz'); }
        @include assert { @include output {} @include expect {} }
      }
    }
  }
  @include describe('empty') {}
  @include describe('summary') { @include it('only') { @include assert-true(1); } }`;

const compileWith = (library, source) =>
  sass.compileString(source, { loadPaths: [library], logger: sass.Logger.silent }).css;
const truesCss = compileWith(installed('sass-true', 'sass'), SUITE);
const ourCss = compileWith(`${ROOT}/sass`, SUITE);
const failuresIn = (modules) =>
  modules.flatMap(({ tests = [], modules: inner = [] }) => [
    ...tests.flatMap(({ assertions }) => assertions.filter(({ passed }) => !passed)),
    ...failuresIn(inner),
  ]);
const assertBlock = (output, expected) =>
  `/* # Module: m */\n/* Test: t */\n/* ASSERT: a */\n/* OUTPUT */\n${output}\n/* END_OUTPUT */\n/* EXPECTED */\n${expected}\n/* END_EXPECTED */\n/* END_ASSERT */`;

test("parse deep-equals sass-true's on the output of True's library", () => {
  assert.deepEqual(parse(truesCss), sassTrue.parse(truesCss));
});

test('our library writes the very comments that True writes', () => {
  assert.equal(ourCss, truesCss);
  const report = `@use 'true' as *; @include describe('m') {
    @include it('a') { @include assert-equal(1, 1); } @include it('b') { @include assert-equal(1, 2); }
    @include it('c') { @include assert { @include output {} @include expect {} } } } @include report;`;
  assert.equal(compileWith(`${ROOT}/sass`, report), compileWith(installed('sass-true', 'sass'), report));
});

test('a module known only from a path, and two with one name, are shaped as in sass-true', () => {
  const css =
    '/* # Module: a :: b */ /* Test: t */ /* # Module: a :: c */ /* # Module: a */ /* # Module: a :: b */';
  assert.deepEqual(parse(css), sassTrue.parse(css));
});

test("formatFailureMessage gives sass-true's text", () => {
  const failures = failuresIn(parse(truesCss));
  assert.equal(failures.length, 12);
  const edges = [
    { output: '', expected: 'a' },
    { output: 'a\n\nb ', expected: 'a\n\nc' },
    { output: '', expected: '' },
  ];
  for (const assertion of [
    ...failures,
    ...edges.map((edge) => ({ description: 'd', assertionType: 't', ...edge })),
  ]) {
    const plain = (text) => require('node:util').stripVTControlCharacters(text);
    assert.equal(plain(formatFailureMessage(assertion)), plain(sassTrue.formatFailureMessage(assertion)));
  }
});

test('colour follows FORCE_COLOR and NO_COLOR', () => {
  const script =
    "process.stdout.write(require('.').formatFailureMessage({ description: 'd', output: 'a', expected: 'b' }))";
  const isColoured = (env) => node(['-e', script], ROOT, env).stdout.includes('\x1b[32m- b');
  assert.deepEqual([{}, { FORCE_COLOR: '1' }, { FORCE_COLOR: '0' }, { NO_COLOR: '1' }].map(isColoured), [
    false,
    true,
    false,
    false,
  ]);
});

test('control characters in a value are shown, not sent to the terminal', () => {
  assert.match(
    formatFailureMessage({ description: '\x1b[2J', output: 'a\rb', expected: '' }),
    /\\x1b\[2J[^]*a\\x0db/,
  );
});

test('malformed output gets the error that sass-true gives', () => {
  const start = '/* # Module: m */\n/* Test: t */\n/* ASSERT: a */\n';
  for (const rest of ['/* foo */', 'a{b:c}', '/* EXPECTED */', '/* OUTPUT */\n/* END_OUTPUT */ /* foo */']) {
    for (const lines of [undefined, 2]) {
      const { message } = /** @type {Error} */ (thrownBy(() => sassTrue.parse(start + rest, lines)));
      assert.throws(() => parse(start + rest, lines), { message });
    }
  }
  assert.throws(
    () => parse('a {\n  b: c;'),
    /^Error: Line 1, column 1: Unclosed block; looking for }.\n-- Context --\na {\n\^/,
  );
});

function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  return assert.fail('did not throw');
}

test('output cut anywhere inside an assertion is an error', () => {
  const css = assertBlock('a { b: c; }', 'a { b: d; }');
  for (let length = css.indexOf('/* ASSERT') + 2; length < css.length; length += 1) {
    assert.throws(
      () => parse(css.slice(0, length)),
      /^Error: Line \d+, column \d+: .*; looking for /,
      `cut at ${length}`,
    );
  }
});

test('a stray comment cannot turn a failure into a pass', () => {
  const [failure] = failuresIn(parse('/* Test: t */ /* ✖ FAILED: [a] b */ /* - Passed: yes */'));
  assert.equal(failure.passed, false);
});

test("an assert of True's library inside a rule fails, since its blocks cannot be told apart", () => {
  const source =
    "@use 'true' as *; .a { @include it('t') { @include assert { @include output { a: b; } @include expect { a: c; } } } }";
  assert.match(
    failuresIn(parse(compileWith(installed('sass-true', 'sass'), source)))[0].details,
    /inside a style rule/,
  );
});

test('any string gives a result or an error with a place', () => {
  const random = seeded(1);
  const pieces = [
    ...'{}();:,"\'\\/*@[]+-. \n\0é🎨␛!',
    '\ud800',
    'url(',
    '/*',
    '*/',
    '--a:',
    '@media ',
    '@supports ',
    'selector(',
    ':nth-child(',
    '1e',
    '.5',
    'a',
    'not(',
    '[a=',
    'font:',
    '/* OUTPUT */',
    '/* ✖ FAILED: [',
  ];
  for (let round = 0; round < 20_000; round += 1) {
    const junk = random.times(0, 10, () => random.pick(pieces)).join('');
    const wrapped = random.pick([
      junk,
      `a{b:${junk}}`,
      `${junk}{b:c}`,
      `@media ${junk}{}`,
      `@supports ${junk}{}`,
    ]);
    try {
      parse(random.below(4) ? assertBlock(wrapped, '') : junk);
    } catch (error) {
      assert.match(error.message, /^Line \d+, column \d+: /, JSON.stringify(wrapped));
    }
    const assertionType = random.pick(['equal', 'contains', 'contains-string']);
    assert.match(
      formatFailureMessage({
        description: junk,
        assertionType,
        output: wrapped,
        expected: `${junk}\n---\n${junk}`,
      }),
      /\[type: /,
    );
  }
});

test('deep nesting and huge blocks are handled', () => {
  const depth = 200_000;
  const shapes = [
    `${'a{'.repeat(depth)}b:c${'}'.repeat(depth)}`,
    `a{b:${'f('.repeat(depth)}${')'.repeat(depth)}}`,
    `${':not('.repeat(depth)}${')'.repeat(depth)}{}`,
  ];
  for (const css of shapes) {
    assert.equal(failuresIn(parse(assertBlock(css, css))).length, 0);
    assert.equal(failuresIn(parse(assertBlock('', css).replaceAll('EXPECTED', 'CONTAINED'))).length, 1);
  }
  assert.equal(parse(`/* # Module: ${'a :: '.repeat(depth)}b */`)[0].modules[0].module, 'a');

  const block = (value) =>
    Array.from({ length: 170_000 }, (_, index) => `.a${index} { b: ${value}${index}; }\n`).join('');
  const [failure] = failuresIn(parse(assertBlock(block('left'), block('right'))));
  const message = formatFailureMessage(failure);
  assert.ok(message.includes('-   b: right169999;') && message.includes('+   b: left0;'));
});

test('wrong arguments are named', () => {
  assert.throws(() => parse(undefined), /The CSS must be a string/);
  assert.throws(() => parse('', -1), /`contextLines` must be/);
  assert.throws(() => formatFailureMessage(null), /The assertion must be an object/);
});

test('a pass with no description reads as in sass-true', () => {
  const css = '/* # Module: m */\n/* Test: t */\n/*   ✔  */';
  assert.deepEqual(parse(css), sassTrue.parse(css));
});
