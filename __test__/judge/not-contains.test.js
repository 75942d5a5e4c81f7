'use strict';

// `not-contains` and `not-contains-string`, which say that something is not in the output.

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const sass = require('sass');
const sassTrue = require('sass-true');
const { formatFailureMessage, parse } = require('../..');
const { ROOT } = require('../support/project.js');
const { ENGINES, PRELUDE, collect, runBodies } = require('../support/suite.js');
const { inProject } = require('../support/updating.js');

const output = (css) => `@include output { ${css} }`;
const bareOutput = (css) => `@include output($selector: false) { ${css} }`;
const lacks = (css) => `@include not-contains { ${css} }`;
const bareLacks = (css) => `@include not-contains($selector: false) { ${css} }`;
const lacksText = (text) => `@include not-contains-string(${text});`;
const asserted = (...parts) => `@include assert { ${parts.join(' ')} }`;

/** The parts of an `assert` that passes, by what they show. */
const PASSING = {
  'another property': [output('a: 1'), lacks('b: 1')],
  'another value': [output('a: 10'), lacks('a: 1')],
  'another selector': [output('b: 1; &:hover { a: 1 }'), lacks('a: 1')],
  'another at-rule': [output('@media print { a: 1 }'), lacks('@media screen { a: 1 }')],
  'a comma inside a selector': [bareOutput('[x="1, b, 2"], :is(c, b, d) { a: 1 }'), bareLacks('b { a: 1 }')],
  'before the output': [lacks('b: 1'), output('a: 1')],
  'beside contains': [output('a: 1'), '@include contains { a: 1 }', lacks('b: 1'), lacksText('zz')],
  'another import': [bareOutput('@import url(a.css); b { c: d }'), bareLacks('@import url(b.css);')],
  'a text that is absent': [output('a: 1'), lacksText("'!important'")],
  'a text in an output of comments': [bareOutput('/* a */'), lacksText('b')],
};

/** The parts of an `assert` that fails, by what they show. */
const FAILING = {
  'the declaration': [output('a: 1; b: 2'), lacks('b: 2')],
  'only one of its declarations': [output('a: 1'), lacks('z: 1; a: 1')],
  'in a second block': [output('a: 1'), lacks('z: 1'), lacks('a: 1')],
  'inside an at-rule': [output('@media print { a: 1 }'), lacks('@media print { a: 1 }')],
  'under one selector of the output’s list': [output('.a, .b { c: 1 }'), lacks('.b { c: 1 }')],
  'under one selector of its own list': [output('.b { c: 1 }'), lacks('.a, .b { c: 1 }')],
  'in the first of two font faces': [
    bareOutput('@font-face { a: 1 } @font-face { a: 2 }'),
    bareLacks('@font-face { a: 1; b: 1 }'),
  ],
  'only the output is bare': [bareOutput('.a { b: 1 }'), lacks('.a { b: 1 }')],
  'only the output is bare, and no selector is named': [bareOutput('.a { b: 1 }'), lacks('b: 1')],
  'only the block is bare': [output('.a { b: 1 }'), bareLacks('.a { b: 1 }')],
  'the same import': [bareOutput('@import url(a.css); b { c: d }'), bareLacks('@import url(a.css);')],
  'an empty block': [output('a: 1'), lacks('b: null')],
  'a block with only a comment': [output('a: 1'), lacks('/* why */ b: null')],
  'an empty output': [output('a: null'), lacks('b: 1')],
  'an output with only a comment': [output('/* ERROR */'), lacks('b: 1')],
  'beside a contains that passes': [output('a: 1'), '@include contains { a: 1 }', lacks('a: 1')],
  'beside expect': [output('a: 1'), '@include expect { a: 1 }', lacks('b: 1')],
  'the text': [output('a: 1 !important'), lacksText('zz'), lacksText("'!important'")],
  'the text as Sass prints it': [output("a: #{'#ABC'}"), lacksText("'#ABC'")],
  'a text that would end a comment': [output("a: '*/'"), lacksText("'*/'")],
  'an icon': [output('a: "\\f101"'), lacksText('"\\f101"')],
  'an empty text': [output('a: 1'), lacksText("''")],
  'a null text': [output('a: 1'), lacksText('null')],
  'a text and an empty output': [output(''), lacksText('a')],
};

for (const engine of ENGINES) {
  test(`verdicts on ${engine}`, () => {
    const cases = Object.entries({ ...PASSING, ...FAILING });
    const { statuses } = runBodies(
      cases.map(([, parts]) => asserted(...parts)),
      engine,
    );
    assert.deepEqual(
      cases.map(([name], index) => `${statuses[index]}: ${name}`),
      cases.map(([name]) => `${name in PASSING ? 'pass' : 'fail'}: ${name}`),
    );
  });
}

test('a failure lists what was found, and the lines that forbid it and write it', () => {
  const { run } = inProject({
    '_card.scss': '@mixin card {\n  top: 0;\n  @media print { float: left !important; }\n}',
    'a.test.scss': `@use 'true' as *; @use 'card' as *;
@include it(a) { @include assert {
  @include output { @include card; }
  @include not-contains {
    left: 0;
    @media print { float: left !important; }
  }
  @include not-contains-string('!important');
} }
@include it(b) { ${asserted(output(''), lacks('a: 1'))} }`,
  });
  const { stdout } = run();
  assert.match(stdout, /not be in the output:\s+@media print { \.test-output { float: left !important } }\n/);
  assert.match(stdout, /a\.test\.scss:6:[^]*Received from _card\.scss:3:/);
  assert.match(stdout, /not be in the output:\s+"!important"\s+The output:/);
  assert.match(stdout, /the output is empty, so this check proves nothing/);
  assert.doesNotMatch(stdout, /--update/);
});

test('an update leaves them with a reason, and still mends a contains beside them', () => {
  const source = (value) => `${PRELUDE}
@include it(a) { ${asserted(output('a: 1'), lacks('a: 1'))} }
@include it(b) { ${asserted(output('a: 1'), lacksText('a'))} }
@include it(c) { ${asserted(output('a: 1'), lacks('a: 2'), `@include contains { a: ${value}; }`)} }
@include it(d) { ${asserted(output('a: 1'), lacks('a: 1'), `@include contains { a: ${value}; }`)} }`;
  const { read, run } = inProject({ 'a.test.scss': source(2) });
  const { status, stdout } = run('--update');
  assert.equal(status, 1);
  assert.match(stdout, /`not-contains` is never updated/);
  assert.match(stdout, /`not-contains-string` is never updated/);
  assert.equal(read(), source(1));
});

describe('without our runner', () => {
  const options = { loadPaths: [path.join(ROOT, 'sass')], logger: sass.Logger.silent };
  const suiteOf = (parts) => `${PRELUDE} @include describe(m) { @include it(t) { ${asserted(...parts)} } }`;

  test('sass-true refuses them, wherever they stand', () => {
    for (const check of [lacks('a: 1'), lacksText('a')]) {
      for (const other of ['', '@include contains { a: 1 }', '@include contains-string(a);']) {
        for (const parts of [
          [output('a: 1'), other, check],
          [output('a: 1'), check, other],
        ]) {
          const run = () =>
            collect(suiteOf(parts), { sass, sourceType: 'string' }, options, sassTrue.runSass);
          assert.throws(run, /Unexpected comment "NOT_CONTAIN/);
        }
      }
    }
  });

  test('plain sass counts no pass, and `parse` judges its CSS', () => {
    const source = suiteOf([output('a: 1'), lacks('a: 1'), lacksText('zz')]);
    const { css } = sass.compileString(`${source} @include report;`, options);
    assert.match(css, /- 0 Passed[^]*- 1 Output to CSS/);
    const { assertions } = parse(css)[0].tests[0];
    assert.deepEqual(
      assertions.map(({ assertionType, passed }) => [assertionType, passed]),
      [
        ['not-contains', false],
        ['not-contains-string', true],
      ],
    );
    assert.match(formatFailureMessage(assertions[0]), /contain none of the following/);
  });
});

for (const engine of ['sasso', 'grass', 'sass-embedded']) {
  test(`users' own members with our newer names keep working on ${engine}`, () => {
    const mixins = ['not-contains', 'not-contains-string', 'it-isolated'];
    const own = mixins.map((name) => `@mixin ${name}($value) { own: $value; }`).join('\n');
    const usesAll = (namespace) =>
      `@include it(t) { ${asserted(
        output(mixins.map((name) => `@include ${namespace}${name}(1);`).join(' ')),
        '@include expect { own: 1; own: 1; own: 1; }',
      )} }`;
    const files = {
      '_own.scss': `${own} @function not-contains($value) { @return $value; }`,
      'local.test.scss': `@use 'true' as *; ${own} ${usesAll('')}`,
      'namespace.test.scss': `@use 'true' as *; @use 'own'; ${usesAll('own.')}`,
      'imported.test.scss': `@import 'true'; @import 'own'; ${usesAll('')}`,
      'function.test.scss': `@use 'true' as *; @use 'own' as *;
        @include it(t) { @include assert-equal(not-contains(1), 1); }`,
    };
    const { output: printed } = inProject(files, ['sass-embedded']).run(`--engine=${engine}`, '--quiet');
    assert.match(printed, /^✓ 4 passed/m);
  });
}
