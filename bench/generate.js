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

/**
 * Test partials that no file loads.
 * @param {number} count
 */
const lonePartials = (count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`lone-${count}/_${n}.test.scss`, LIBRARY + valueTest(n)]),
  );

/** One index that loads 60 test partials and a library of 60 files. Every tenth partial sets a global. */
function indexedSuite() {
  const [files, members] = [60, 6].map((length) => Array.from({ length }, (_, n) => n));
  /** @type {(file: number, n: number) => string} */
  const code = (file, n) => `@function size-${file}-${n}($n) {
  @if $n < 0 { @return 0; }
  $sum: 0;
  @for $_ from 1 through 200 { $sum: $sum + $n; }
  @return math.div($sum, 200) * $scale + ${n + 1};
}
@mixin box-${file}-${n}($n) {
  width: size-${file}-${n}($n);
  margin: 0 auto;
}`;
  /** @type {(file: number, n: number) => string[]} */
  const tests = (file, n) =>
    [1, 2, 3].flatMap((size) => [
      `@include it('sizes ${n} ${size}') { @include assert-equal(size-${file}-${n}(${size}), ${size * 3 + n + 1}); }`,
      `@include it('draws ${n} ${size}') { @include assert { @include output { @include box-${file}-${n}(${size}); } @include expect { width: ${size * 3 + n + 1}; margin: 0 auto; } } }`,
    ]);
  const writer =
    "@include it('has a scale') { $scale: 4 !global; @include assert-equal($scale, 4); $scale: 3 !global; }";
  const sheets = files.flatMap((file) => [
    [`lib/_${file}.scss`, ["@use 'sass:math';", ...members.map((n) => code(file, n))].join('\n')],
    [
      `test/_${file}.scss`,
      [
        `@include describe('${file}') {`,
        ...members.flatMap((n) => tests(file, n)),
        file % 10 ? '' : writer,
        '}',
      ].join('\n'),
    ],
  ]);
  const imports = ['../lib/', './'].flatMap((folder) => files.map((file) => `@import '${folder}${file}';`));
  const config = { mutation: { include: ['lib/_10.scss', 'lib/_45.scss'] }, silenceDeprecations: ['import'] };
  return {
    ...Object.fromEntries(sheets),
    'test/index.scss': ["@import 'true';", '$scale: 3;', ...imports].join('\n'),
    'sass-true.config.js': `module.exports = ${JSON.stringify(config)};`,
  };
}

/**
 * The 500 tests of `suite`, in 25 partials under an index, with their library in a file of its own.
 * @param {boolean} isBroken Whether the helper of half of them raises an error.
 */
function underAnIndex(isBroken) {
  const numbers = Array.from({ length: 25 }, (_, n) => n);
  const test = (/** @type {number} */ n) => (n % 2 ? cssTest(n) : valueTest(n));
  /** @param {number} file */
  const partial = (file) =>
    `@use 'true' as *;\n@use '../lib' as *;\n@include describe('${file}') {\n${Array.from({ length: 20 }, (_, n) => test(file * 20 + n)).join('\n')}\n}`;
  return {
    '_lib.scss': LIBRARY.replace(/.*/, '').replace('$n < 0', isBroken ? 'true' : '$&'),
    'test/index.scss': numbers.map((n) => `@use 'part-${n}';`).join('\n'),
    ...Object.fromEntries(numbers.map((n) => [`test/_part-${n}.scss`, partial(n)])),
  };
}

/**
 * A library, and a file with nothing but `assert-error` blocks.
 * @param {number} count
 */
const errorBlocks = (count) => ({
  '_lib.scss': LIBRARY.replace(/.*/, '').replace(/@mixin.*/, ''),
  'a.test.scss': `@use 'true' as *;\n@use 'lib' as *;\n${Array.from({ length: count }, (_, n) => errorTest(n + 1)).join('\n')}`,
});

/**
 * The files of `errorBlocks`, with a library that has lost its check. So no block raises an error.
 * @param {number} count
 */
function errorlessBlocks(count) {
  const files = errorBlocks(count);
  return { ...files, '_lib.scss': files['_lib.scss'].replace('$n < 0', 'false') };
}

/**
 * Rules that compete for a few properties, and share ten colours.
 * @param {number} count
 */
const rules = (count) =>
  Array.from(
    { length: count },
    (_, n) => `.r${n} .item { color: #${String(n % 10).repeat(3)}; margin: ${n % 50}px; top: ${n}px; }`,
  );

/**
 * Rules that each define a custom property of their own, and use it.
 * @param {number} count
 */
const rulesWithCustomProperties = (count) =>
  Array.from({ length: count }, (_, n) => `.r${n} { --old-${n}: ${n}px; margin: var(--old-${n}); }`);

/**
 * 500 expectations in 30,000 lines. Each holds only if `top` is 1.
 * @param {number} top
 */
function largeExpectations(top) {
  const declarations = (/** @type {number} */ value) =>
    `      top: ${value}px;\n      left: 0;\n      color: red;`;
  const rule = (/** @type {number} */ n) => `    .r${n} {\n${declarations(n === 5 ? top : n)}\n    }`;
  const expected = Array.from({ length: 11 }, (_, n) => rule(n)).join('\n');
  const test = (/** @type {number} */ n) =>
    `@include it('${n}') { @include assert {\n  @include output { @include rules; }\n  @include expect {\n${expected}\n  }\n} }\n`;
  const mixin =
    '@mixin rules { @for $n from 0 through 10 { .r#{$n} { top: ($n == 5 and 1 or $n) * 1px; left: 0; color: red; } } }';
  return {
    'a.test.scss': `@use 'true' as *;\n${mixin}\n${Array.from({ length: 500 }, (_, n) => test(n)).join('')}`,
  };
}

module.exports = {
  largeExpectations,
  rules,
  rulesWithCustomProperties,
  coveredLibrary,
  errorBlocks,
  errorlessBlocks,
  underAnIndex,
  indexedSuite,
  lonePartials,
  suite,
  govukSnippets,
};
