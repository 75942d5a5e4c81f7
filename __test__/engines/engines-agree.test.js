'use strict';

// The built-in engines against Dart Sass, on seeded SassScript. `EXPRESSIONS=20000` tries more.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { compileString } = require('../..');
const { textOf } = require('../support/docs.js');
const { project } = require('../support/project.js');
const { MODULES, expressionWithParts, valuesWithUnits } = require('../support/sass-script.js');
const { BUILT_IN, collect, runString } = require('../support/suite.js');

const COUNT = Number(process.env.EXPRESSIONS ?? 1500);

function valueOn(sass, expression) {
  const source = `${MODULES} @debug meta.inspect(${expression});`;
  let value;
  try {
    compileString(source, { sass, logger: { warn() {}, debug: (text) => (value = text) } });
    return value;
  } catch (error) {
    assert.equal(typeof error.sassMessage, 'string');
    return 'an error';
  }
}

const isCompound = (expression) => /[*/] 1[a-z%]/.test(valueOn('sasso', expression));
const rounded = (text) => text.replace(/\d+\.\d+(e-?\d+)?/g, (number) => Number(Number(number).toFixed(8)));

/**
 * The rows of the table in docs/engines.md that these expressions can meet, each under its example. It is given the
 * smallest part that differs, both values of that, and the parts before it.
 */
const KNOWN = {
  'meta.inspect(math.div(1, 3))': ({ part, dart, sasso }) =>
    rounded(dart) === rounded(sasso) || (/^(meta\.inspect|\(.* \+ )/.test(part) && /\.\d{11}/.test(dart)),
  '4px * 2px == 8px': ({ part, parts }) =>
    /[=!]=|^list\.index|^map\.|: /.test(part) && parts.some(isCompound),
  '0.1 + 0.2 > 0.3': ({ part, dart }) => / [<>]=? /.test(part) && /true|false/.test(dart),
  '3px % 0.1px': ({ part, sasso }) => part.includes(' % ') && /^0\D*$/.test(sasso),
  'math.round(math.div(1, 0))': ({ part, sasso }) =>
    /^math\.(round|floor|ceil)/.test(part) && /infinity|NaN/.test(sasso),
  'math.min(3, 1px * 1px)': ({ part, parts }) => /^math\.m(in|ax)/.test(part) && parts.some(isCompound),
  '-(1px * 1px)': ({ dart }) => dart.startsWith('-calc('),
  'calc((2px * 3px) + var(--a))': ({ part, dart, parts }) =>
    part.startsWith('calc(') && dart === 'an error' && parts.some(isCompound),
  'calc(math.abs(-(1px)) + var(--a))': ({ part, sasso }) => /calc\(.*-\(/.test(part) && sasso === 'an error',
  '(1, map.values((a: (b: 2))))': ({ dart, sasso }) =>
    dart.replace(/[()]/g, '') === sasso.replace(/[()]/g, ''),
  'color.invert(hsl(120, 0%, 50%))': ({ dart }) => dart.startsWith('hsl(none'),
};

const bothValues = (part) => ({ part, dart: valueOn('sass-embedded', part), sasso: valueOn('sasso', part) });
const differs = ({ dart, sasso }) => dart !== sasso;

test('each known difference of sasso is real, and is in its table', () => {
  for (const example of Object.keys(KNOWN)) {
    assert.ok(differs(bothValues(example)), example);
    assert.ok(textOf('docs/engines.md').includes(`\n| \`${example}\``), example);
  }
  const folder = project({
    '_vars.scss': '$x: 0; @function x() { @return $x; }',
    '_index.scss': "@forward 'vars';",
    'a.scss':
      "@use 'true' as *; @use 'index' as *; @include it(t) { $x: 1 !global; @include assert-equal(x(), 1); }",
  });
  assert.deepEqual(
    ['sass-embedded', 'sasso'].map((sass) => collect(`${folder}/a.scss`, { sass }).verdicts[0].slice(0, 4)),
    ['pass', 'fail'],
  );
});

test('sasso differs from Dart Sass only as its table says', () => {
  const unknown = [];
  for (let seed = 1; seed <= COUNT; seed += 1) {
    const parts = expressionWithParts(seed);
    if (!differs(bothValues(parts.at(-1)))) continue;
    const index = parts.findIndex((part) => differs(bothValues(part)));
    const cause = bothValues(parts[index]);
    if (!Object.values(KNOWN).some((explains) => explains({ ...cause, parts: parts.slice(0, index) })))
      unknown.push(cause);
  }
  assert.deepEqual(unknown, []);
});

for (const engine of BUILT_IN) {
  test(`on ${engine}, value assertions give Dart Sass's answer for numbers with several units`, () => {
    const checks = Array.from({ length: COUNT / 5 }, (_, seed) => {
      const mixin = seed % 3 ? 'assert-equal' : 'assert-unequal';
      return `${mixin}(${valuesWithUnits(seed + 1).join(', ')}${seed % 7 ? '' : ', $tolerance: 0'})`;
    });
    const tests = checks.map((check) => `@include it('${check}') { @include ${check}; }`);
    const run = (sass) => runString(`${MODULES} @use 'true' as *; ${tests.join('\n')}`, sass);
    const [expected, actual] = [run('sass-embedded'), run(engine)];
    assert.deepEqual(actual.verdicts, expected.verdicts);
    assert.doesNotMatch(actual.messages.join(), /Sass raised an error/);
    assert.ok(expected.errors.length > checks.length / 4 && expected.errors.length < checks.length * 0.75);
  });
}
