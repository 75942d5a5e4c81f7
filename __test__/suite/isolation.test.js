'use strict';

// Errors that come and go, errors that come late, and errors in every test.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const sass = require('sass');
const { compileString } = require('../..');
const { COMMAND, RUNNERS, node, project, runJestLike } = require('../support/project.js');
const { DART, ENGINES, collect, runBodies, runWithLibrary } = require('../support/suite.js');

/** An importer whose `db:compile` sets `$number` to the number of the compile. */
function counting() {
  let compiles = 0;
  const importer = {
    canonicalize: (url) => (url.startsWith('db:') ? new URL(url) : null),
    load: () => ({ contents: `$number: ${(compiles += 1)};`, syntax: 'scss' }),
  };
  return { importers: [importer] };
}

for (const engine of ENGINES) {
  describe(engine, () => {
    const run = (tests) => runWithLibrary(`@use 'db:compile' as *; ${tests}`, engine, counting());
    const statuses = (bodies) =>
      run(bodies.map((body) => `@include it(t) { ${body} }`).join('\n')).verdicts.map((line) =>
        line.slice(0, 4),
      );
    const errsIn = (compile) => `@if $number == ${compile} { @error once; }`;

    test('a failure seen in one compile stands, though the next would not have it', () => {
      assert.deepEqual(statuses(['', errsIn(1), '']), ['pass', 'fail', 'pass']);
      assert.deepEqual(statuses([errsIn(2), errsIn(1), '']), ['fail', 'fail', 'pass']);
      assert.deepEqual(statuses(['@include assert-unequal($number, 1);', '', '@error always;']), [
        'fail',
        'pass',
        'fail',
      ]);
      assert.throws(
        () => run(`@include it(t) {} @if $number == 1 { @include it(u) { @error once; } }`),
        /once/,
      );
    });

    test("a late error passes `assert-error` only if it is the block's own", () => {
      const state =
        '$value: 1; $target: a; a { b: c; } %base { b: c; } @mixin extends { @extend #{$target}; }';
      const verdict = (block, rest = '', later = '') =>
        runBodies([`@include assert-error { ${block} } ${rest}`, later], engine, state).statuses.join();
      const [setsMap, setsTarget] = ['$value: (a: b) !global;', '$target: missing !global;'];
      assert.deepEqual(
        [
          verdict('b: (c: d);'),
          verdict(`${setsMap} b: $value;`, '', '.x { b: $value; }'),
          verdict('@extend missing;'),
          verdict(`${setsTarget} @include extends;`, '', '.x { @include extends; }'),
          verdict(setsMap, '.x { b: $value; }'),
          verdict(setsMap, '', '.x { b: $value; }'),
          verdict(setsMap, '', '$_: $value * 2;'),
          verdict(setsTarget, '', '.x { @include extends; }'),
        ].map((line) => line.replace(',pass', '')),
        [
          'pass',
          'pass',
          ...Array(2).fill(engine === 'grass' ? 'fail' : 'pass'),
          'fail',
          'fail',
          'fail',
          'fail',
        ],
      );
    });

    test(
      'an `@extend` across media queries is the error of its block, and a lawful one is none',
      { skip: engine === 'grass' && 'grass allows it' },
      () => {
        const folder = project({
          '_base.scss': '%base { a: b; } @media print { %paper { a: b; } } @mixin extends { @extend %base; }',
          'a.scss': `@use 'true' as *; @use 'base';
          @include it(t) { @include assert-error(media) { @media print { @include base.extends; } } }
          @include it(t) { @include assert-error { @include base.extends; @media print { @extend %paper; } } }`,
        });
        assert.deepEqual(
          collect(`${folder}/a.scss`, { sass: engine }).verdicts.map((line) => line.slice(0, 4)),
          ['pass', 'fail'],
        );
      },
    );

    test('a block that raises nothing fails, however many others stand round it', () => {
      const [red, green] = ['$_: 1;', '@error no;'].map((body) => `@include assert-error(no) { ${body} }`);
      const it = (name, body) => `@include it(${name}) { ${body} }`;
      const others = it('a', green) + it('b', green) + it('c', green);
      for (const source of [
        `@include describe(d) { ${green} ${it('red', red)} ${others} }`,
        it('outer', it('red', red)) + others,
        it('red', `@media print { @media (color) { ${red} } ${green} }`) + others,
      ]) {
        const failed = runWithLibrary(source, engine).verdicts.filter((line) => line.startsWith('fail'));
        assert.deepEqual(
          failed.map((line) => line.split(' ').at(-1)),
          ['red'],
        );
      }
    });

    test('a check that cannot fail is refused', () => {
      const checks = [
        '@include contains { a: null; }',
        '@include contains { a: b; } @include contains {}',
        '@include contains-string(null);',
        "@include contains-string('');",
      ];
      const { messages } = runBodies(
        checks.map((check) => `@include assert { @include output { a: b; } ${check} }`),
        engine,
      );
      assert.deepEqual(
        messages.map((message) => message.includes('so it checks nothing')),
        [true, true, true, true],
      );
    });
  });
}

test('each of many errors is charged to its test, in a loop or spelt out', () => {
  const numbers = Array.from({ length: 20 }, (_, n) => n);
  const start =
    "@use 'true' as *; @function f($n) { @if $n % 9 != 1 { @error broken-#{$n}; } @return true; }\n";
  const it = (n) => `@include it(t) { @include assert-true(f(${n})); }\n`;
  const folder = project(
    {
      'loop.test.scss': `${start} @for $n from 0 to 20 { ${it('$n')} } @include it-skip(s);`,
      'spelt.test.scss': `${start}${numbers.map(it).join('')} @include it-skip(s);`,
    },
    DART,
  );
  const { files } = JSON.parse(node([COMMAND, `--engine=${ENGINES}`, '--reporter=json'], folder).stdout);
  assert.deepEqual(
    files.map(({ tests }) => tests.map((it) => /broken-\d+/.exec(JSON.stringify(it))?.[0] ?? it.status)),
    Array(ENGINES.length * 2).fill([...numbers.map((n) => (n % 9 === 1 ? 'pass' : `broken-${n}`)), 'skip']),
  );
});

test('once 30 errors have each cost a compile of the whole file, the rest of its tests fail as not run', () => {
  // An error that comes only as the CSS is printed takes two more compiles to trace.
  for (const [helper, expectedCompiles] of [
    ['@error broken;', 32],
    ['.a { b: (c: $i); }', 92],
  ]) {
    let compiles = 0;
    const counted = {
      compileString(...args) {
        compiles += 1;
        return sass.compileString(...args);
      },
    };
    const source = `$set: 0; @for $i from 1 through 50 { @include it(t) { $set: 1 !global; ${helper} } } @include it-skip(s);`;
    const { verdicts, messages } = runWithLibrary(source, counted);
    assert.deepEqual(
      verdicts.map((line) => line.slice(0, 4)),
      [...Array(50).fill('fail'), 'skip'],
    );
    assert.deepEqual(
      messages.map((message) => /^not run: 30 earlier tests/.test(message)),
      [...Array(30).fill(false), ...Array(20).fill(true)],
    );
    assert.equal(compiles, expectedCompiles, helper);
  }
});

test('the search with small compiles ends by a count too', () => {
  const source = '@for $i from 1 through 600 { @include it(t) { @error broken; } }';
  const { messages } = runWithLibrary(source, 'sasso');
  // Three errors start the search, its first round finds 512, and the next compile raises one more.
  assert.deepEqual(
    messages.map((message) => message.startsWith('not run: 516 earlier tests')),
    [...Array(516).fill(false), ...Array(84).fill(true)],
  );
});

describe('a test that a filter asks for runs, however many before it raise an error', () => {
  const files = {
    'a.test.scss': `@use 'true' as *; $set: 0;
      @for $i from 1 through 40 { @include it(broken) { $set: 1 !global; @error no; } }
      @include it(good) { @include assert-true(1); }
      @include it(wrong) { @include assert-equal(1, 2); }`,
  };

  test('in the command', () => {
    const folder = project(files);
    const verdicts = (...args) => {
      const { status, stdout } = node([COMMAND, '--reporter=json', ...args], folder);
      const { tests } = JSON.parse(stdout).files[0];
      return [status, ...tests.slice(-2).map((test) => (test.isNotRun ? 'not run' : test.status))];
    };
    assert.deepEqual(verdicts(), [1, 'not run', 'not run']);
    assert.deepEqual(verdicts('-t', 'good'), [0, 'pass']);
    assert.deepEqual(verdicts('-t', 'good|wrong'), [1, 'pass', 'fail']);
    assert.deepEqual(verdicts('a.test.scss:3'), [0, 'pass']);
  });

  const CONFIGS = {
    'jest.config.js': "module.exports = { preset: 'sass-true-rs' };",
    'vitest.config.mjs':
      "import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()] };",
  };
  for (const runner of ['jest', 'vitest']) {
    test(`in ${runner}`, () => {
      const folder = project({ ...files, ...CONFIGS }, ['jest', 'vitest']);
      const [good, wrong] = runJestLike(runner, folder, ['-t', 'good|wrong']).tests.slice(-2);
      assert.deepEqual([good.status, wrong.status], ['passed', 'failed']);
      assert.match(wrong.failureMessages[0], /a\.test\.scss:4/);
      assert.match(runJestLike(runner, folder).tests.at(-2).failureMessages[0], /not run: 30 earlier/);
    });
  }

  test('in runSass, under Mocha and node:test', () => {
    const folder = project({
      ...files,
      'mocha.js': "require('sass-true-rs').runSass({ describe, it }, 'a.test.scss');",
      'node.js': "require('sass-true-rs').runSass({ ...require('node:test') }, 'a.test.scss');",
    });
    // No time limit may end the second run.
    const mocha = (pattern) => node([RUNNERS.mocha, '--timeout=1', '--grep', pattern, 'mocha.js'], folder);
    assert.match(mocha('good').output, /1 passing/);
    assert.match(mocha('wrong').output, /0 passing[^]*a\.test\.scss:4/);
    const nodeTest = (pattern) => node([`--test-name-pattern=${pattern}`, 'node.js'], folder);
    assert.match(nodeTest('good').output, /pass 1\b[^]*fail 0\b/);
    assert.match(nodeTest('wrong').output, /a\.test\.scss:4[^]*fail 1\b/);
  });
});

test('the line of a failure is right where it depends on an earlier test', () => {
  const failing = (value) => `@include assert { @include output { a: ${value}; } @include expect {} }`;
  const { messages } = runBodies(
    ['$set: true !global;', `@if $set {\n${failing(1)} } @else {\n${failing(2)} }`],
    'sass-embedded',
    '$set: false;',
  );
  assert.match(messages[0], /> 5 \| .*a: 1/);
});

test('an async importer that never answers meets the time limit', async () => {
  const importers = [{ findFileUrl: () => new Promise(() => {}) }];
  for (const engine of ENGINES) {
    const compiling = require('../..').compileStringAsync("@use 'a';", {
      sass: engine,
      importers,
      timeout: 200,
    });
    await assert.rejects(compiling, /time limit of 200 ms/);
    assert.equal(compileString('', { sass: engine }).css, '');
  }
});
