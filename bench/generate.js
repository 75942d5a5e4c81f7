'use strict';

// The generated stylesheets.

const LIBRARY = `@use 'true' as *;
@function double($n) { @if $n < 0 { @error 'Negative: #{$n}'; } @return $n * 2; }
@mixin box($size) { width: $size; height: $size; margin: 0 auto; }
`;

/** @param {number} n */
const valueTest = (n) => `@include it('doubles ${n}') { @include assert-equal(double(${n}px), ${n * 2}px); }`;

/** @param {number} n */
const cssTest = (n) =>
  `@include it('draws ${n}') { @include assert { @include output { @include box(${n}px); } @include expect { width: ${n}px; height: ${n}px; margin: 0 auto; } } }`;

/** @param {number} n */
const errorTest = (n) =>
  `@include it('rejects ${n}') { @include assert-error('Negative') { $_: double(-${n}); } }`;

/**
 * Half values and half CSS, in modules of 50.
 * @param {number} count
 * @param {'none' | 'kept' | 'dropped'} [errorTests] What becomes of every tenth test.
 */
function suite(count, errorTests = 'none') {
  /** @param {number} n */
  const test = (n) => {
    if (errorTests !== 'none' && n % 10 === 9) return errorTests === 'kept' ? errorTest(n) : '';
    return n % 2 ? cssTest(n) : valueTest(n);
  };
  const modules = Array.from({ length: count / 50 }, (_, module) => {
    const tests = Array.from({ length: 50 }, (_, index) => test(module * 50 + index));
    return `@include describe('module ${module}') {\n${tests.join('\n')}\n}`;
  });
  return LIBRARY + modules.join('\n');
}

/**
 * One to a line.
 * @param {number} count
 */
const govukSnippets = (count) =>
  Array.from(
    { length: count },
    (_, n) => `@use "base" as *; .a${n} { margin: govuk-spacing(${n % 10}); @include govuk-font(19); }`,
  ).join('\n');

/**
 * A library of functions with a branch each, and one test that calls them all.
 * @param {number} count
 */
function coveredLibrary(count) {
  const numbers = Array.from({ length: count }, (_, n) => n);
  return {
    [`_library-${count}.scss`]: numbers
      .map((n) => `@function f${n}($n) {\n  @if $n < 0 { @return 0; }\n  @return $n + ${n};\n}`)
      .join('\n'),
    [`covers-${count}.scss`]: `@use 'true'; @use 'library-${count}' as *; @include true.it(all) {\n${numbers.map((n) => `$_: f${n}(1);`).join('\n')}\n}`,
  };
}

module.exports = { coveredLibrary, suite, govukSnippets };
