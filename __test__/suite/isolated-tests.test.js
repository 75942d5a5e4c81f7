'use strict';

// `it-isolated`: a test that runs in a compile in which no other test runs.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const sass = require('sass');
const sassTrue = require('sass-true');
const { mutantsIn } = require('../support/mutation.js');
const { ROOT, copyRunner, node, project, runJestLike } = require('../support/project.js');
const { ENGINES, PRELUDE, collect, runWithLibrary } = require('../support/suite.js');
const { inProject } = require('../support/updating.js');

const GRID = `$gap: 8px !default;
@function span($count) {
  @if $count < 0 { @error 'No negative spans'; }
  @return $count * $gap;
}
.row {
  @if $gap > 1px { gap: $gap; } @else { border: $gap; }
}
`;

/** Returns an isolated test of six lines, which loads the grid with `gap` and expects `declaration`. */
const gridTest = (name, gap, declaration) => `@include it-isolated('${name}') {
  @include assert {
    @include output { @include meta.load-css('grid', $with: (gap: ${gap})); }
    @include expect { .row { ${declaration}; } }
  }
}
`;

const gridProject = (tests, files = {}, packages = []) =>
  inProject({ '_grid.scss': GRID, 'a.test.scss': PRELUDE + tests, ...files }, packages);

const TWO_GAPS = gridTest('dense', '1px', 'border: 1px') + gridTest('wide', '9px', 'gap: 9px');
const SECOND_FAILS = gridTest('dense', '1px', 'border: 1px') + gridTest('wide', '9px', 'gap: 2px');

for (const engine of ENGINES) {
  describe(`it-isolated on ${engine}`, () => {
    test('it neither sees nor leaves state, and keeps its place among the tests', () => {
      const { verdicts } = runWithLibrary(
        `$runs: 0;
        @mixin run($expected) { $runs: $runs + 1 !global; @include assert-equal($runs, $expected); }
        @include describe('m') {
          @include it('first') { @include run(1); @include it('inner') {} }
          @each $name in a, a { @include it-isolated($name) { @include run(1); } }
          @include it-isolated('sees nothing') { @include run(2); }
          @include it('second') { @include run(2); }
          @include assert-equal($runs, 2);
        }
        @include it-isolated('last') { @include run(1); }`,
        engine,
      );
      assert.deepEqual(verdicts, [
        'pass m > first',
        'pass m > inner',
        'pass m > a',
        'pass m > a',
        'fail m > sees nothing',
        'pass m > second',
        'pass m > (outside a test)',
        'pass (top level) > last',
      ]);
    });

    test('every kind of assertion is judged in it, and an error fails only that test', () => {
      const bodies = {
        "@include assert-error('a') { @error 'a'; }": 'pass',
        "@include assert-error('a') { b: c; }": 'fail',
        "@include assert-warn('a') { @warn 'a'; }": 'pass',
        "@include assert-no-warn { @warn 'b'; }": 'fail',
        '@include assert { @include output { a: b; } @include expect { a: b; } }': 'pass',
        '@include assert { @include output { a: b; } @include expect { a: c; } }': 'fail',
        "@error 'own';": 'fail',
        '.late { top: (a: b); }': 'fail',
        '': 'pass',
      };
      const tests = Object.keys(bodies).map((body) => `@include it-isolated(t) { ${body} }`);
      const { verdicts, messages } = runWithLibrary(tests.join('\n'), engine);
      assert.deepEqual(
        verdicts.map((verdict) => verdict.split(' ')[0]),
        Object.values(bodies),
      );
      assert.match(messages[3], /Sass raised an error in this test: .*own/);
    });

    test('each message reaches the logger once', () => {
      const { debugs } = runWithLibrary(
        `@debug before;
        @include it-isolated(a) { @debug a; }
        @include it-isolated(b) { @debug b; @error stop; }
        @debug after;`,
        engine,
      );
      assert.deepEqual(debugs, ['before', 'after', 'a', 'b']);
    });

    test('it cannot stand inside a test, or hold a test or a module', () => {
      const { verdicts, messages } = runWithLibrary(
        `@include it(a) { @include it-isolated(b) {} }
        @include it-isolated(c) { @include it(d) { @include assert-true(false); } }
        @include it-isolated(e) { @include describe(f) { @include assert-true(false); } }`,
        engine,
      );
      assert.deepEqual(verdicts, ['fail (top level) > a', 'fail (top level) > c', 'fail (top level) > e']);
      assert.match(messages[0], /cannot be used inside another test/);
      assert.match(messages[1], /cannot hold another test or a module/);
      assert.match(messages[2], /cannot hold another test or a module/);
    });

    test('it fails if the file is another without its other tests', () => {
      const setsFlag = '$flag: false; @include it(sets) { $flag: true !global; }';
      const shifted = runWithLibrary(
        `${setsFlag} @if not $flag { @include it-isolated(t) {} }
        @include it-isolated(t) { @include assert-true(false); }`,
        engine,
      );
      assert.deepEqual(shifted.verdicts, ['pass (top level) > sets', 'fail (top level) > t']);
      assert.match(shifted.messages[0], /has other `it-isolated` tests when this one runs alone/);

      const stopped = runWithLibrary(
        `${setsFlag} @if not $flag { @error 'no flag'; } @include it-isolated(t) {}`,
        engine,
      );
      assert.deepEqual(stopped.verdicts, ['pass (top level) > sets', 'fail (top level) > t']);
      assert.match(stopped.messages[0], /no flag[^]*came from outside the isolated test/);
    });
  });
}

for (const engine of ['sasso', 'sass-embedded']) {
  describe(`configurations on ${engine}`, () => {
    const flag = `--engine=${engine}`;

    test('each test configures the module, and a failure names its line', () => {
      const checks = "@use 'true' as *; @use 'grid'; @include assert-equal(grid.span(2), 6px);";
      const functions = `@include it-isolated('functions') {
        @include meta.load-css('grid', $with: (gap: 3px)); @include meta.load-css('checks'); }`;
      const { run } = gridProject(SECOND_FAILS + functions, { '_checks.scss': checks }, ['sass-embedded']);
      const { status, stdout } = run(flag);
      assert.equal(status, 1);
      assert.match(stdout, /a\.test\.scss:11:/);
      assert.match(stdout, /Received from _grid\.scss:7:/);
      assert.match(stdout, /1 failed, 2 passed/);
    });

    test('coverage and mutants count what only isolated tests run', () => {
      const { folder, run } = gridProject(TWO_GAPS, {}, ['sass-embedded']);
      fs.writeFileSync(
        path.join(folder, 'sass-true.config.js'),
        "module.exports = { coverage: { reporters: ['json'] } };",
      );
      assert.equal(run(flag, '--coverage').status, 0);
      const coverage = JSON.parse(fs.readFileSync(path.join(folder, 'coverage/coverage-final.json'), 'utf8'));
      assert.deepEqual(Object.values(Object.values(coverage)[0].b), [
        [0, 0],
        [1, 1],
      ]);

      run(flag, '--mutate');
      const statusesOn = (line) =>
        new Set(
          mutantsIn(folder)
            .filter(({ location }) => location.start.line === line)
            .map(({ status }) => status),
        );
      assert.deepEqual(statusesOn(4), new Set(['NoCoverage']));
      assert.ok(statusesOn(7).has('Killed') && !statusesOn(7).has('NoCoverage'));
    });

    test('--update rewrites its expectations', () => {
      const value = (number) => `@include it-isolated(v) { @include assert-equal(1 + 1, ${number}); }`;
      const { read, run } = gridProject(SECOND_FAILS + value(3), {}, ['sass-embedded']);
      assert.equal(run(flag, '--update').status, 0);
      assert.equal(read(), PRELUDE + TWO_GAPS + value(2));
    });
  });
}

test('on grass, which ignores `$with`, each test can load a file that configures the module', () => {
  const gaps = ['2px', '3px'];
  const checksOf = (gap) =>
    `@use 'true' as *; @use 'grid' with ($gap: ${gap}); @include assert-equal(grid.span(1), ${gap});`;
  const files = Object.fromEntries(gaps.map((gap) => [`_gap-${gap}.scss`, checksOf(gap)]));
  const tests = gaps.map((gap) => `@include it-isolated(t) { @include meta.load-css('gap-${gap}'); }`);
  assert.match(gridProject(tests.join('\n'), files).run('--engine=grass').output, /^✓ 2 passed/m);
});

test('a name or a line chooses an isolated test', () => {
  const { run } = gridProject(SECOND_FAILS);
  assert.match(run('-t', 'dense').stdout, /^✓ 1 passed/m);
  assert.match(run('a.test.scss:4').stdout, /^✓ 1 passed/m);
  assert.equal(run('a.test.scss:10').status, 1);
});

test('an update leaves a helper that an isolated test with an error may run', () => {
  const source = `@mixin check($n) { @include assert-equal($n, 0); }
    @include it(a) { @include check(1); }
    @include it-isolated(b) { @error 'no'; @include check(0); }`;
  const { read, run } = gridProject(source);
  assert.match(run('--update').stdout, /raises an error may run it too/);
  assert.equal(read(), PRELUDE + source);
});

test('Jest, Vitest and Mocha report each isolated test', () => {
  const files = {
    '_grid.scss': GRID,
    'a.test.scss': PRELUDE + SECOND_FAILS,
    'jest.config.js': "module.exports = { preset: 'sass-true-rs' };",
    'vitest.config.mjs':
      "import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()] };",
  };
  const folder = project(files, ['jest', 'vitest']);
  for (const runner of ['jest', 'vitest']) {
    const verdicts = runJestLike(runner, folder).tests.map(({ status, title }) => `${status} ${title}`);
    assert.deepEqual(verdicts, ['passed dense', 'failed wide']);
  }
  const mocha = node(
    [copyRunner('mocha', folder), '--require', 'sass-true-rs/register', 'a.test.scss'],
    folder,
  );
  assert.match(mocha.stdout, /1 passing[^]*1 failing/);
});

test('without our runner it is written as not run, and never passes', () => {
  const source = `${PRELUDE} @include describe(m) { @include it-isolated(t) { @error 'ran'; } }`;
  const options = { loadPaths: [path.join(ROOT, 'sass')], logger: sass.Logger.silent };
  const { css } = sass.compileString(`${source} @include report;`, options);
  assert.match(css, /FAILED: \[it-isolated\] t \*\/\n.*not run: only the sass-true-rs runner/);
  assert.match(css, /- 0 Passed[^]*- 1 Not Run/);
  const { verdicts } = collect(source, { sass, sourceType: 'string' }, options, sassTrue.runSass);
  assert.deepEqual(verdicts, ['fail m > t']);
});
