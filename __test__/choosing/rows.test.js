'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { COMMAND, node, project } = require('../support/project.js');

const TABLES = `@use 'sass:meta';
@use 'true' as *;
@function twice($n) { @if $n == 0 { @error 'zero'; } @return $n * 2; }
$twice: meta.get-function(twice);
@include describe(rows) {
  @include test-each(written, $twice, (
    1: 2,
    // 9: 9,
    2: 5,
    0: 0,
    3:
      6, 4: 9,
  ));
  @include it(after) { @include assert-equal(1, 2); }
}
$cases: (5: 10, 6: 0);
@include test-each(variable, $twice,
  $cases);
@include test-each(computed, $twice, (7: 0,
  8: 0) and (8: 0, 7: 0));
@each $n in 1, 2 {
  @include test-each($cases: (
    $n: 0,
    $n + 10: 0), $name: loop, $function: $twice);
}
`;

for (const engine of ['sasso', 'sass-embedded']) {
  const folder = project({ 'a.test.scss': TABLES }, engine === 'sasso' ? [] : [engine]);
  const testsOf = (target) => {
    const { stdout } = node([COMMAND, '--engine', engine, '--reporter', 'json', target], folder);
    return JSON.parse(stdout).files[0].tests;
  };
  const at = (position) => position && `${position.line}:${position.column}`;

  test(`on ${engine}, a row has its own place if the source shows it, and else that of its table`, () => {
    const tests = testsOf('a.test.scss');
    assert.deepEqual(
      Object.fromEntries(tests.map(({ name, declared, location }) => [name, [at(declared), at(location)]])),
      {
        'written(1)': ['7:5', undefined],
        'written(2)': ['9:5', '9:5'],
        'written(0)': ['10:5', '10:5'],
        'written(3)': ['11:5', undefined],
        'written(4)': ['12:10', '12:10'],
        after: ['14:3', '14:24'],
        'variable(5)': ['17:1', undefined],
        'variable(6)': ['17:1', '17:1'],
        'computed(8)': ['19:1', '19:1'],
        'computed(7)': ['19:1', '19:1'],
        'loop(1)': ['23:5', '23:5'],
        'loop(11)': ['24:5', '24:5'],
        'loop(2)': ['23:5', '23:5'],
        'loop(12)': ['24:5', '24:5'],
      },
    );
    assert.match(tests.find(({ name }) => name === 'written(0)').message, /In the row at a.test.scss:10:5/);
  });

  test(`on ${engine}, a line on a row runs that row, and any other line the whole table`, () => {
    const namesAt = (line) => testsOf(`a.test.scss:${line}`).map(({ name }) => name);
    assert.deepEqual(namesAt(9), ['written(2)']);
    assert.deepEqual(namesAt(12), ['written(3)', 'written(4)']);
    assert.equal(namesAt(6).length, 5);
    assert.deepEqual(namesAt(20), ['computed(8)', 'computed(7)']);
    assert.deepEqual(namesAt(24), ['loop(11)', 'loop(12)']);
  });
}

test('the plain report points at the row, and --verbose lists the other tests', () => {
  const folder = project({ 'a.test.scss': `${TABLES}@include it-skip(later); @include it-todo(some-day);` });
  const listOf = (stdout) => stdout.match(/^[✓-] a\.test.*/gm);
  const plain = node([COMMAND], folder).stdout;
  assert.match(plain, /a\.test\.scss:9:5/);
  assert.equal(listOf(plain), null);
  assert.deepEqual(listOf(node([COMMAND, '--verbose'], folder).stdout), [
    '✓ a.test.scss > rows > written(1)',
    '✓ a.test.scss > rows > written(3)',
    '✓ a.test.scss > (top level) > variable(5)',
    '- a.test.scss > (top level) > later (skipped)',
    '- a.test.scss > (top level) > some-day (to do)',
  ]);
});
