'use strict';

// The whole text of each kind of failure.

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const { compileString, cssEquals, parse } = require('../..');
const { COMMAND, ROOT, node, installed, project } = require('../support/project.js');
const { ALL_ENGINES, PRELUDE, runBodies, runWithLibrary } = require('../support/suite.js');

const HELPERS = `@use 'sass:color'; @use 'sass:list'; @use 'sass:map'; @use 'sass:math';
  @function tokens($n) { $all: (); @for $i from 1 through $n { $all: map.merge($all, (color-#{$i}: (base: red, hover: blue))); } @return $all; }
  @function numbers($n) { $all: (); @for $i from 1 through $n { $all: list.append($all, $i); } @return $all; }
  @function long($middle) { $side: ab; @for $i from 1 through 10 { $side: $side + $side; } @return $side + $middle + $side; }
  @mixin sheet($odd) { @media print { @for $i from 1 through 100 { .r#{$i} { a: 1; b: 2; c: 3; margin: 0 ($i == 41 and $odd or auto); d: 4; e: 5; } } } }`;
const LEGEND = '\n\n- Expected\n+ Received\n\n';
const equal = (args) => `@include assert-equal(${args});`;
const css = (output, rest) => `@include assert { @include output(false) { ${output} } ${rest} }`;

/** The Sass, and the message after the test's name and before its place. */
const CASES = {
  'one value in a large map': [
    equal('map.set(tokens(60), color-41, hover, navy), tokens(60)'),
    `[type: assert-equal]${LEGEND}color-41 > hover\n- [color] blue\n+ [color] navy`,
  ],
  'keys and items': [
    equal('(c: (1 2 9 3), d: (x, z), e: 1), (b: 2, c: (1 2 3), d: (x, y, z))'),
    `[type: assert-equal]${LEGEND}b -- this key is missing\n- [number] 2\n\nc > item 3 -- this item is extra\n+ [number] 9\n\n` +
      'd > item 2 -- this item is missing\n- [string] y\n\ne -- this key is extra\n+ [number] 1',
  ],
  'many differences': [
    equal('numbers(30), numbers(2)'),
    `[type: assert-equal]${LEGEND}${[3, 4, 5, 6, 7, 8, 9, 10].map((n) => `item ${n} -- this item is extra\n+ [number] ${n}\n\n`).join('')}and 20 more differences`,
  ],
  'a long string': [
    equal('long(X), long(Y)'),
    `[type: assert-equal]${LEGEND}${['- …', '+ …'].map((start, side) => `${start}${'ab'.repeat(12)}${'YX'[side]}${'ab'.repeat(36)}a…`).join('\n')}`,
  ],
  'an invisible character': [
    equal('"a\\a0 b", "a b"'),
    `[type: assert-equal]${LEGEND}- [string] "a b"\n+ [string] "a\\a0 b"`,
  ],
  'other units': [
    equal('10px, 10em'),
    `[type: assert-equal] -- the units do not match${LEGEND}- [number] 10em\n+ [number] 10px`,
  ],
  'distant colours': [equal('red, blue'), `[type: assert-equal]${LEGEND}- [color] blue\n+ [color] red`],
  'distant numbers': [equal('1px, 2px'), `[type: assert-equal]${LEGEND}- [number] 2px\n+ [number] 1px`],
  'near numbers': [
    equal('4.5px, 5px'),
    `[type: assert-equal]\n-- they differ by 0.5px and may need to be rounded; see \`$tolerance\`${LEGEND}- [number] 5px\n+ [number] 4.5px`,
  ],
  'a missed tolerance': [
    equal('(a: 1.01, b: 1.5), (a: 1, b: 1), $tolerance: 0.1'),
    `[type: assert-equal]${LEGEND}b -- they differ by 0.5, with a \`$tolerance\` of 0.1\n- [number] 1\n+ [number] 1.5`,
  ],
  'assert-true': [
    '@include assert-true("");',
    '[type: assert-true]\n\nExpected a truthy value, but got:\n  [string] ""',
  ],
  'assert-false': [
    '@include assert-false(0);',
    '[type: assert-false]\n\nExpected a falsy value, but got:\n  [number] 0',
  ],
  'assert-unequal': [
    '@include assert-unequal(1in, 96px);',
    '[type: assert-unequal]\n\nExpected two different values, but they are equal:\n  [number] 1in\n  [number] 96px',
  ],
  'one declaration in a large sheet': [
    css('@include sheet(none);', '@include expect(false) { @include sheet(auto); }'),
    `[type: equal]${LEGEND}  @media print {\n  …\n    .r41 {\n  …\n      b: 2;\n      c: 3;\n-     margin: 0 auto;\n+     margin: 0 none;\n      d: 4;\n      e: 5;`,
  ],
  contains: [
    css(
      '@include sheet(none); a { b: c; }',
      '@include contains(false) { @media print { .r41 { margin: 0 auto; } } z { b: c; } }',
    ),
    '[type: contains]\n\nMissing from the output:\n  @media print { .r41 { margin: 0 auto } }\n    found instead: margin: 0 none\n' +
      '  z { b: c }\n    the output has no such block; its blocks there include @media print | a',
  ],
  'contains-string': [
    css('a { b: c; }', '@include contains-string(b); @include contains-string(z);'),
    '[type: contains-string]\n\nMissing from the output:\n  "z"\n\nThe output:\n  a {\n    b: c;\n  }',
  ],
  'assert-error': [
    '@include assert-error(one) { @error two; }',
    `[type: assert-error] -- the block raised another error${LEGEND}- an error containing: one\n+ the error: two`,
  ],
};

/** The arguments of `assert-equal` after the two values are the tolerance alone. */
const TOLERANCES = [
  ['1.04px, 1px, 0.05', true],
  ['1.06px, 1px, 0.05', false],
  ['1px, 1px, 0', true],
  ['97px, 1in, 0.02', true],
  ['1in, 97px, 0.02', false],
  ['1.01in, 1in, 1px', true],
  ['1.02in, 1in, 1px', false],
  ['1px, 1em, 5', false],
  ['1px, 1, 5', false],
  ['"1", 1, 5', false],
  ['(a: (1.01 2, x)), (a: (1 2, x)), 0.1', true],
  ['(a: 1.01em, b: 1px), (a: 1em, b: 1px), 1px', false],
  ['(a: (1.5px,), b: 1em), (a: (1px,), b: 1em), 1px', true],
  ['1.1, 1, 0.1', true],
  ['1.1000001, 1, 0.1', false],
  ['1, 1.0000001, 0', false],
  ['math.div(0, 0), 1, 1', false],
  ['1px, math.div(1px, 0), 1', false],
  ['(a: math.div(-1, 0)), (a: math.div(1, 0)), 1', false],
  ['1e308, -1e308, 1', false],
  ['(a: 1, b: null), (a: 1, c: null), 1', false],
  ['(1 2), (1, 2), 1', false],
  ['[1 2], (1 2), 1', false],
  ['(1 2 3), (1 2), 9', false],
  ['color.mix(#000, #fff), #7f7f7f, 1', true],
  ['#808082, #808080, 1', false],
  ['hsl(0, 100%, 50%), #fe0000, 1', true],
  ['rgba(red, 0.505), rgba(red, 0.5), 0.01', true],
  ['rgba(red, 0.2), red, 1', false],
].map(([args, isClose]) => [args.replace(/, ([^,]+)$/, ', $tolerance: $1'), isClose]);

for (const engine of ALL_ENGINES) {
  describe(engine, () => {
    test('each kind of failure has its text, and logs nothing', () => {
      const { messages, warnings } = runBodies(
        Object.values(CASES).map(([body]) => body),
        engine,
        HELPERS,
      );
      const bodies = messages.map(
        (message) => message.replace(/^\d+ /, '').split(/\n\n(?:<source string>|In <|Engine)/)[0],
      );
      const names = Object.keys(CASES);
      assert.deepEqual(
        Object.fromEntries(names.map((name, index) => [name, bodies[index]])),
        Object.fromEntries(names.map((name) => [name, CASES[name][1]])),
      );
      assert.deepEqual(warnings, []);
    });

    test('one difference takes under 40 short lines, and two values never print alike', () => {
      const wide = (value) => `.#{long(a)} { b: long(${value}); }`;
      const bodies = [
        equal('math.div(1, 3), 0.3333333333'),
        equal('list.set-nth(numbers(500), 250, 0), numbers(500)'),
        equal('(long(a): (long(b): long(c))), (long(a): (long(b): long(d))), long(e)'),
        equal('tokens(60), 1'),
        css(wide('x'), `@include expect(false) { ${wide('y')} }`),
        css(wide('x'), `@include contains(false) { ${wide('y')} }`),
        css('@include sheet(auto);', '@include expect(false) { a { b: c; } }'),
        css('@include sheet(auto);', '@include contains-string(long(a));'),
      ];
      const { messages } = runBodies(bodies, engine, HELPERS);
      assert.equal(messages.length, bodies.length);
      for (const lines of messages.map((message) => message.split('\n'))) {
        assert.ok(lines.length < 40 && lines.every((line) => line.length <= 200), lines.join('\n'));
        const [expected, received] = ['- ', '+ '].map((sign) =>
          lines.findLast((line) => line.startsWith(sign))?.slice(2),
        );
        if (expected) assert.notEqual(expected, received);
      }
      assert.match(messages[0], /- \[number\] 0\.3333333333\n\+ \[number\] 0\.33333333333333/);
    });

    test('$tolerance, in both directions and under every name', () => {
      for (const [mixin, wantsClose] of [
        ['assert-equal', true],
        ['is-equal', true],
        ['assert-unequal', false],
        ['not-equal', false],
      ]) {
        const { statuses, messages, warnings } = runBodies(
          TOLERANCES.map(([args]) => `@include ${mixin}(${args});`),
          engine,
          HELPERS,
        );
        assert.deepEqual(
          TOLERANCES.map(([args], index) => `${args}: ${statuses[index]}`),
          TOLERANCES.map(([args, isClose]) => `${args}: ${isClose === wantsClose ? 'pass' : 'fail'}`),
        );
        assert.deepEqual(
          [warnings, messages.filter((message) => message.includes('raised an error'))],
          [[], []],
        );
      }
      const each =
        '@function third($n) { @return $n * 0.333; } @include test-each(t, meta.get-function(third), (3: 1, 300: 100), 0.01);';
      assert.deepEqual(runWithLibrary(each, engine).verdicts, [
        'pass (top level) > t(3)',
        'fail (top level) > t(300)',
      ]);
    });

    test('a $tolerance that makes no sense is an error, even where the values are equal', () => {
      const wrong = [
        '$tolerance: -1',
        '$tolerance: false',
        '$tolerance: 1em',
        '$inspect: true, $tolerance: 1',
      ];
      const { messages } = runBodies(
        wrong.map((rest) => equal(`1px, 1px, ${rest}`)),
        engine,
      );
      assert.deepEqual(
        messages.map((message) => /raised an error.*`\$tolerance`/.test(message)),
        [true, true, true, true],
      );
    });

    test('$tolerance needs no runner', () => {
      const source = `${PRELUDE}${HELPERS} @include it(t) { ${TOLERANCES.map(([args]) => equal(args)).join('')} }`;
      const [module] = parse(compileString(source, { sass: engine, logger: { warn() {}, debug() {} } }).css);
      assert.deepEqual(
        module.tests[0].assertions.map(({ passed }) => passed),
        TOLERANCES.map(([, isClose]) => isClose),
      );
    });
  });
}

for (const engine of ['sasso', 'sass-embedded']) {
  test(`${engine}: colours in other spaces compare in the expected one's`, () => {
    const pairs = [
      'oklch(50% 0.1 359.999), oklch(50% 0.1 0.001)',
      'red, oklch(62.8% 0.258 29.23)',
      'oklch(50% 0.1 20), oklch(50% 0.2 20)',
    ];
    assert.deepEqual(
      runBodies(
        pairs.map((pair) => equal(`${pair}, $tolerance: 0.01`)),
        engine,
      ).statuses,
      ['pass', 'pass', 'fail'],
    );
  });

  test(`${engine}: an assertion in a helper shows the test's line too, and long lines are cut round the place`, () => {
    const source = `@mixin inner($n) {\n  @include assert-true($n);\n}\n@mixin outer { @include inner(null); }
@include it(t) {\n  /* ${'x'.repeat(300)} */ @include outer; /* ${'y'.repeat(300)} */\n}`;
    assert.equal(
      runWithLibrary(source, engine).messages[0].split('\n\nEngine')[0],
      `t [type: assert-true]

Expected a truthy value, but got:
  [null] null

<source string>:3:3
> 3 |   @include assert-true($n);
    |   ^
Included from <source string>:7:310
> 7 | …xxxxxxxxxxx */ @include outer; /* ${'y'.repeat(30)}…
    |                 ^`,
    );
  });
}

test('with colour, the changed part of a line is marked', () => {
  const script =
    "console.log(JSON.stringify(require('.').cssEquals('a { b: 0 10px red }', 'a { b: 0 12px red }').message))";
  const message = JSON.parse(node(['-e', script], ROOT, { FORCE_COLOR: '1' }).stdout);
  assert.ok(
    message.includes(
      '\x1b[32m-   b: 0 \x1b[7m12px\x1b[27m red;\x1b[39m\n\x1b[31m+   b: 0 \x1b[7m10px\x1b[27m red;\x1b[39m',
    ),
    message,
  );
});

test('a long list of CSS changes is capped', () => {
  const sheet = (value) => Array.from({ length: 20 }, (_, index) => `.r${index} { a: ${value}; }`).join('');
  assert.match(
    cssEquals(sheet(1), sheet(2)).message,
    /\.r7 {\n- {3}a: 2;\n\+ {3}a: 1;\n {2}}\n {2}\.r8 {\n\nand 12 more changes\n$/,
  );
});

test('the plain sass command takes $tolerance, and agrees with ours', () => {
  const folder = project({
    'a.test.scss': `${PRELUDE} @include it(t) { ${equal('1.01, 1, $tolerance: 0.1')} } @include report($fail-on-error: true);`,
  });
  const plain = node([installed('sass', 'sass.js'), '-I', path.join(ROOT, 'sass'), 'a.test.scss'], folder);
  assert.deepEqual([plain.status, node([COMMAND], folder).status], [0, 0]);
});

for (const engine of ['sasso', 'sass-embedded', 'sass-embedded-2']) {
  describe(`${engine}: what a tolerance cannot hide`, () => {
    const failureOf = (args) => runBodies([`@include assert-equal(${args});`], engine).messages[0];

    test('a channel with a small range may differ by a twentieth of it, and a failure says so', () => {
      for (const [args, cap] of [
        ['black, color(display-p3 1 1 1)', /red differs by 1, and `\$tolerance` is capped at 0.05/],
        ['color(xyz 0 0.06 0), color(xyz 0 0 0)', /y differs by 0.06, .* capped at 0.05/],
        ['oklch(60% 0.22 29), oklch(60% 0.25 29)', /chroma differs by 0.03, .* capped at 0.02/],
        ['oklab(60% 0 0.05), oklab(60% 0 0)', /b differs by 0.05, .* capped at 0.04/],
        ['rgba(red, 0.9), red', /alpha differs by 0.1, .* capped at 0.05/],
      ])
        assert.match(failureOf(`${args}, $tolerance: 1`), cap);
      for (const args of [
        'oklch(60.5% 0.23 30), oklch(60% 0.25 29)',
        'lab(60% 1 1), lab(60% 0 0)',
        '#010101, #000',
      ])
        assert.equal(failureOf(`${args}, $tolerance: 1`), undefined);
    });

    test('a unit that fits no number is an error, however equal the values are', () => {
      for (const value of ['(a: (b: 1em 2))', 'red', '()'])
        assert.match(
          failureOf(`${value}, ${value}, $tolerance: 1px`),
          /1px does not fit the unit of any number/,
        );
    });

    test('keys that print alike show their types', () =>
      assert.match(
        failureOf('(#{100}: a), (100: a)'),
        /\[number\] 100 -- .* missing[^]*\[string\] 100 -- .* extra/,
      ));
  });
}

test('a test with thousands of failed assertions shows five, and counts the rest', () => {
  const [message] = runBodies(
    ['@for $i from 1 through 3000 { @include assert-equal($i, 0); }'],
    'sasso',
  ).messages;
  assert.equal(message.match(/\[type: assert-equal\]/g).length, 5);
  assert.match(message, /and 2995 more failed assertions\n\nEngine/);
});

test('`contains` of an at-rule offers the rules of that name', () => {
  const offered = (output) =>
    runBodies(
      [`@include assert { @include output { color: red; ${output} } @include contains { @apply p-3; } }`],
      'sasso',
    ).messages[0];
  assert.match(offered('@apply p-2;'), /found instead: @apply p-2\n/);
  assert.doesNotMatch(offered(''), /found instead/);
});

test('one expectation of a slash in a custom property fits Sass 1 and Sass 2', () => {
  const output = '@include output { --a: #{hsl(from var(--b) h s l / 50%)} #{list.slash(a, b)} "c/d"; }';
  const checks = ['l / 50%) a / b "c/d"', 'l/50%) a/b "c/d"', 'l/50%) a/b "c / d"'].flatMap((end) =>
    ['expect', 'contains'].map(
      (kind) => `@include assert { ${output} @include ${kind} { --a: hsl(from var(--b) h s ${end}; } }`,
    ),
  );
  for (const engine of ['sass-embedded', 'sass-embedded-2'])
    assert.deepEqual(runBodies(checks, engine, "@use 'sass:list';").statuses, [
      'pass',
      'pass',
      'pass',
      'pass',
      'fail',
      'fail',
    ]);
});
