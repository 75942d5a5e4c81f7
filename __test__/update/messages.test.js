'use strict';

// `--update` for the message of a failing `assert-error` or `assert-warn`.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { inProject } = require('../support/updating.js');

const LIBRARY = String.raw`@use 'sass:math';
@use 'sass:string';
@use 'sass-true-rs/sass/throw';
@function fail($message) { @error $message; }
@mixin fail { @error 'From a mixin'; }
@function warn($message) { @warn $message; @return 1; }
@function thrown() { @return throw.error('Thrown'); }
@function typo() { @error 'Has #{$undefined}'; }
`;

const HEAD = "@use 'sass:math'; @use 'sass:string'; @use 'true' as *; @use 'lib'; $text: 'old';\n";
const suiteOf = (bodies) =>
  HEAD + bodies.map((body, index) => `@include it('${index}') { @include ${body} }\n`).join('');

/** Each is an assertion with `MESSAGE` in it, the message before the update, and the one after it. */
const UPDATED = [
  ["assert-error(MESSAGE) { $_: lib.fail('Too big: #{1 + 1}'); }", "'old'", "'Too big: 2'"],
  ['assert-error(MESSAGE) { @include lib.fail; }', '"old"', '"From a mixin"'],
  ["assert-error(/* a */ MESSAGE /* b */, 'why') { @error 'Direct'; }", 'old', "'Direct'"],
  ["assert-error($description: 'why', $message: MESSAGE) { $_: lib.thrown(); }", "'old'", "'Thrown'"],
  [
    String.raw`assert-error(MESSAGE) { $_: lib.fail('It\'s "a" \\ \#{b}\a */ é'); }`,
    "'old'",
    String.raw`"It's \"a\" \\ \#{b}\a */ é"`,
  ],
  ["assert-warn(MESSAGE) { $_: lib.warn('Careful'); }", "'old'", "'Careful'"],
  [`assert-warn(MESSAGE) { $_: lib.warn('"Quoted"'); }`, "'old'", `'"Quoted"'`],
];

const OWN = /may be one of Sass's own/;
const NOT_ONE = /only where the block raises exactly one/;
/** Each is an assertion that an update must leave, and the reason that it gives. */
const LEFT = [
  ["assert-error('old') { $_: $undefined; }", OWN],
  ["assert-error('old') { $_: lib.typo(); }", OWN],
  ["assert-error('old') { @error 'Has #{$undefined}'; }", OWN],
  ["assert-error('old') { $_: lib.fail(); }", OWN],
  ["assert-error('old') { $_: math.abs('a'); }", OWN],
  ["assert-error('old') { @include output {} }", OWN],
  ["assert-error('old') { @include assert-equal(1, 1, $tolerance: -1); }", OWN],
  ["assert-error('old') { top: (a: b); }", /Sass's own|exactly one/],
  ["assert-error('old') { top: 0; }", NOT_ONE],
  ["assert-error('old') { @error ''; }", NOT_ONE],
  ["assert-error('old') { @include assert-true(false); @error 'New'; }", NOT_ONE],
  ["assert-warn('old') { top: 0; }", NOT_ONE],
  ["assert-warn('old') { @warn 'One'; @warn 'Two'; }", NOT_ONE],
  ["assert-warn('old') { $_: math.div(a, b); }", /Sass's own|exactly one/],
  ["assert-error($text) { @error 'New'; }", /is computed/],
  ["assert-error('#{$text}er') { @error 'New'; }", /is computed/],
  ["assert-warn('a' + 'b') { @warn 'New'; }", /is computed/],
  ["assert-error('old') { @error 'New #{string.unique-id()}'; }", /no text that was tried/],
];

for (const engine of ['sasso', 'sass-embedded']) {
  describe(engine, () => {
    const update = (files) => {
      const { read, run } = inProject({ '_lib.scss': LIBRARY, ...files }, ['sass-embedded']);
      return { read, ...run(`--engine=${engine}`, '--update') };
    };

    test('the text of a user’s error or warning is written', () => {
      const withMessages = (column) => suiteOf(UPDATED.map((row) => row[0].replace('MESSAGE', row[column])));
      const indented = (message) =>
        `@use 'true' as *\n@include it(t)\n  @include assert-error('${message}')\n    @error 'New'\n`;
      const { read, status, output } = update({
        'a.test.scss': withMessages(1),
        'b.test.sass': indented('old'),
      });
      assert.equal(read(), withMessages(2), output);
      assert.equal(read('b.test.sass'), indented('New'));
      assert.equal(status, 0);
    });

    test('anything else is left, with its reason', () => {
      const source = suiteOf(LEFT.map(([body]) => body));
      const { read, status, stdout } = update({ 'a.test.scss': source });
      assert.equal(read(), source);
      assert.equal(status, 1);
      const left = stdout.slice(stdout.indexOf('Not updated'));
      LEFT.forEach(([body, reason], index) => {
        const [line] = left.match(new RegExp(`a\\.test\\.scss:${index + 2}\\b.*`)) ?? [left];
        assert.match(line, reason, `${body}\n${line}`);
      });
    });
  });
}

test('a message in a loop is left if its runs raise different text', () => {
  const source = `@use 'true' as *;
@each $n in 1, 2 { @include it($n) { @include assert-error('old') { @error 'No #{$n}'; } } }`;
  const { read, run } = inProject({ 'a.test.scss': source });
  assert.match(run('--update').stdout, /the runs want different text/);
  assert.equal(read(), source);
});
