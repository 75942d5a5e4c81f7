'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const sassTrue = require('sass-true');
const { parse } = require('../..');
const { seeded } = require('../support/random.js');
const { ENGINES, runWithLibrary, sassString } = require('../support/suite.js');

const TEXT = [
  'a',
  'größer',
  '日本語',
  '🎨',
  '*/',
  '/*',
  '\n',
  '\r',
  '\t',
  '\f',
  ' ',
  '[x]',
  '{',
  '}',
  '"',
  "'",
  '\\',
  '#{',
  '␛',
  '␛n',
  '␛1',
  ' :: ',
  '::',
  'Test: ',
  '# Module: ',
  'END_ASSERT',
  '✔',
  '✖ FAILED: [',
  '- Output: ',
  '<&>',
];
const STRAYS = [
  '',
  '',
  '.x { y: z; }',
  '@font-face { font-family: a; }',
  '@media print { a { b: "}"; } }',
  '@layer a;',
  '/* note */',
  '/*  */',
  '/**/',
  '/* Test: fake */',
  '/* # Module: fake */',
  '/* END_ASSERT */',
  '/* ASSERT: fake */',
  '/*   OUTPUT   */',
  '/* ✖ FAILED: [a] b */',
  '.y { /* ✔ fake */ }',
  '/* - Output: x */',
];

/** A suite of passing tests. `source(n)` is the same suite with its n-th expected value changed. */
function generateSuite(random) {
  const tests = [];
  const sites = [];
  const text = () => `${random.times(0, 4, () => random.pick(TEXT)).join('')}${random.below(1000)}`;
  const stray = () => random.pick(STRAYS);
  const assertion = (path) => {
    const site = sites.push(path) - 1;
    const value = sassString(text());
    const [description, noise] = [sassString(text()), stray()];
    const css = (expectation) =>
      `@include assert(${description}) { ${noise} @include output { a: 1; b: 2; } ${noise} ${expectation} ${noise} }`;
    const write = random.pick([
      (suffix) => `@include assert-equal(${value}, ${value} + '${suffix}', ${description});`,
      (suffix) => css(`@include expect { a: 1; b: 2${suffix}; }`),
      (suffix) => css(`@include contains { b: 2${suffix}; }`),
      (suffix) => css(`@include contains-string('b: 2${suffix}');`),
      (suffix) => `@include assert-error(${value} + '${suffix}') { @error ${value}; }`,
    ]);
    return (changed) => write(changed === site ? '0' : '');
  };
  const group = (mixin, name, parts) => {
    const noise = parts.map(stray);
    return (changed) =>
      `@include ${mixin}(${sassString(name)}) { ${parts.map((part, index) => `${noise[index]} ${part(changed)}`).join('\n')} }`;
  };
  const node = (path) => {
    const name = text();
    if (path.length === 0 || (path.length < 3 && random.below(3) === 0)) {
      return group(
        'describe',
        name,
        random.times(1, 3, () => node([...path, name])),
      );
    }
    const fullName = [...path, name].join(' > ');
    tests.push(fullName);
    return group(
      'it',
      name,
      random.times(1, 2, () => assertion(fullName)),
    );
  };
  const roots = random.times(1, 2, () => node([]));
  return { tests, sites, source: (changed) => roots.map((root) => root(changed)).join('\n') };
}

for (const engine of ENGINES) {
  const seeds = Array.from(
    { length: engine.startsWith('sass-') || engine === 'sass' ? 6 : 40 },
    (_, index) => index + 1,
  );

  test(`${engine}: a generated suite comes back exactly, and one changed value fails one test`, () => {
    for (const seed of seeds) {
      const random = seeded(seed);
      const { tests, sites, source } = generateSuite(random);
      for (const changed of [-1, ...random.times(3, 3, () => random.below(sites.length))]) {
        const expected = tests.map((name) => `${name === sites[changed] ? 'fail' : 'pass'} ${name}`);
        assert.deepEqual(
          runWithLibrary(source(changed), engine).verdicts.sort(),
          expected.sort(),
          `seed ${seed}, site ${changed}`,
        );
      }
    }
  });
}

// Each row holds near twins. sass-true decides which of them are equal.
const SELECTORS = [
  ['a>b', 'a > b', 'a b', 'A > b'],
  ['[a=b]', "[a='b']", '[ a = "b" ]', '[a=B]'],
  ['a:HOVER', 'a:hover', 'a :hover'],
  ['a,b', 'a ,\nb', 'b,a'],
  [':nth-child(2N+1)', ':nth-child( 2n + 1 )', ':nth-child(odd)'],
  [':not(a,b)', ':not( a , b )'],
];
const PROPERTIES = [
  ['color', 'COLOR'],
  ['--a', '--A'],
  ['font', 'font '],
  ['grid-area', 'grid-area'],
];
const VALUES = [
  ['#ABC', '#abc', '#aabbcc'],
  ['red', 'RED'],
  ['.5px', '0.50px', '0.5PX', '00.5px'],
  ['1e3', '1E+3', '1000'],
  ['0', '0.0', '0px'],
  ["'a'", '"a"', 'a', '"a "'],
  ['f(1,2)', 'f( 1 , 2 )', 'F(1, 2)'],
  ['url(a)', 'url( a )', 'url("a")', "url('a')"],
  ['1/2', '1 / 2', '1/ 2'],
  ['a/b', 'a / b', 'a /b'],
  ['calc(1px*2)', 'calc(1px * 2)'],
  ['calc(1px+2px)', 'calc(1px + 2px)'],
  ['var(--a)/2', 'var(--a) / 2'],
  ['1 -2', '1 - 2', '1  -2'],
  ['a,b', 'a , b', 'a b'],
  ['1FOO', '1foo'],
];
const ENDINGS = [
  ['', ';', ';;'],
  ['!important', ' ! IMPORTANT', ''],
  [';/* a */', ';\n/* a */', '; /*a*/'],
  [';\nb:c', ';\n\nb:c', ';b:c'],
];
const AT_RULES = [
  ['', ''],
  ['@media (min-width:1.0px)', '@MEDIA (MIN-WIDTH: 1px)', '@media (min-width: 2px)'],
  ['@media a,b', '@media a , b', '@media A, b'],
  ['@supports (a:b)', '@supports ( a : b )', '@supports (A: b)'],
  ['@container (a:b)', '@container (a: b)'],
];

test("generated CSS pairs get sass-true's verdict and layout", () => {
  const random = seeded(7);
  const counts = { true: 0, false: 0 };
  for (let round = 0; round < 1500; round += 1) {
    const rows = [AT_RULES, SELECTORS, PROPERTIES, VALUES, VALUES, ENDINGS].map(random.pick);
    const one = rows.map(random.pick);
    const other = rows.map((row, index) => (random.below(3) ? one[index] : random.pick(row)));
    const css = ([atRule, selector, property, first, second, ending]) => {
      const rule = `${selector}{${property}:${first} ${second}${ending}}`;
      return atRule ? `${atRule}{${rule}}` : rule;
    };
    const output = `/* # Module: m */ /* Test: t */ /* ASSERT: a */ /* OUTPUT */\n${css(one)}\n/* END_OUTPUT */ /* EXPECTED */\n${css(other)}\n/* END_EXPECTED */ /* END_ASSERT */`;
    const expected = sassTrue.parse(output);
    if (one[2].startsWith('--')) {
      // Here we differ on purpose: the verdict is the one that sass-true gives to both sides spaced alike.
      const [{ passed }] = sassTrue.parse(output.replace(/ ?\/ ?(?=[2b])/g, '/'))[0].tests[0].assertions;
      expected[0].tests[0].assertions[0].passed ||= passed;
    }
    assert.deepEqual(parse(output), expected, output);
    counts[expected[0].tests[0].assertions[0].passed] += 1;
  }
  assert.ok(counts.true > 300 && counts.false > 300, JSON.stringify(counts));
});
