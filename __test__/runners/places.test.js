'use strict';

// Where each test is declared: in the command's reports, under each runner, and as `file:line`.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const {
  COMMAND,
  RUNNERS,
  emptyProject,
  node,
  project,
  runJestLike,
  writeFiles,
} = require('../support/project.js');

const FILES = {
  'a.test.scss': `@use 'sass:meta';
@use 'true' as *;
@use 'part';
@use 'indented';
@function id($n) { @return $n; }
@mixin wrap($name) { @include it($name) { @content; } }
@mixin check($n) { @include it(check-#{$n}) {} }
@mixin suite($n) { @include it(one-#{$n}) {} @include it(two) {} }
@include describe(outer) {
  @include it(plain) {
    @include assert-true(1);
  }

  @each $n in 1, 2 { @include it(loop-#{$n}) {} }
  @include describe(inner) {
    @include wrap(wrapped) {
      @include assert-true(1);
    }
    @include check(1);
  }
}
@include test-each(each, meta.get-function(id), (1: 1));
@include suite(1);
@include it-skip(skipped) {} @include it-todo(todo);
`,
  '_part.scss': "@use 'true';\n\n/* é */ @include true.it(in-part) {}\n",
  '_indented.sass':
    "@use 'true' as *\n@include describe(sass)\n\n  +it(in-sass)\n    @include assert-true(1)\n",
};
const PLACES = {
  ...{ 'in-part': '_part.scss:3:9', 'in-sass': '_indented.sass:4:3' },
  ...Object.fromEntries(
    Object.entries({
      ...{ plain: '10:3', 'loop-1': '14:22', 'loop-2': '14:22', wrapped: '16:5', 'check-1': '19:5' },
      ...{ 'each(1)': '22:50', 'one-1': '8:20', two: '8:46', skipped: '24:1', todo: '24:30' },
    }).map(([name, place]) => [name, `a.test.scss:${place}`]),
  ),
};
/** Jest's and Vitest's places have no file, so a partial's test has the line that loads it. */
const IN_TEST_FILE = { ...PLACES, 'in-part': 'a.test.scss:3:1', 'in-sass': 'a.test.scss:4:1' };
const CONFIGS = {
  'jest.config.js': "module.exports = { preset: 'sass-true-rs' };",
  'vitest.config.mjs':
    "import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()] };",
};
const inRunners = (files = FILES) => project({ ...files, ...CONFIGS }, ['jest', 'vitest']);
const written = ({ file = 'a.test.scss', line, column }) => `${path.basename(file)}:${line}:${column}`;
const command = (folder, ...args) => node([COMMAND, ...args], folder);
const testsOf = (...args) =>
  JSON.parse(command(...args, '--reporter=json').stdout).files.flatMap((it) => it.tests);

/** Each argument, with the tests that it means. */
const LINES = {
  'a.test.scss:11': ['plain'],
  'a.test.scss:14:22': ['loop-1', 'loop-2'],
  'a.test.scss:17': ['wrapped'],
  'a.test.scss:15': ['check-1', 'wrapped'],
  'a.test.scss:13': ['check-1', 'loop-1', 'loop-2', 'plain', 'wrapped'],
  '_indented.sass:5': ['in-sass'],
};

describe('the command', () => {
  for (const engine of ['sasso', 'sass-embedded', 'sass', 'sass-embedded-2', 'sass-oldest']) {
    test(`${engine}: JSON has the place of each test, also after a prelude`, () => {
      for (const config of ['{}', "{ additionalData: (source, file) => '$a: 1;\\n\\n$b: 2;' + source }"]) {
        const folder = project({ ...FILES, 'sass-true.config.js': `module.exports = ${config};` }, [
          engine === 'sasso' ? 'sass' : engine,
        ]);
        const tests = testsOf(folder, `--engine=${engine}`);
        assert.deepEqual(Object.fromEntries(tests.map((it) => [it.name, written(it.declared)])), PLACES);
      }
    });
  }

  test('grass gives no place, and says so of a line', () => {
    const folder = project(FILES);
    assert.ok(testsOf(folder, '--engine=grass').every((it) => !('declared' in it)));
    assert.match(
      command(folder, '--engine=grass', 'a.test.scss:11').stdout,
      /No test is at a.test.scss:11. grass/,
    );
  });

  test('beside another engine, grass runs the tests that the line means there', () => {
    const source = `@use 'true' as *;
@include it(same) { @include assert-true(1); }
@include it(same) { @include assert-true(null); }
`;
    const folder = project({ 'a.test.scss': source });
    for (const engines of ['--engine=sasso,grass', '--engine=grass,sasso']) {
      const statuses = (line) => testsOf(folder, engines, line).map(({ status }) => status);
      assert.deepEqual(statuses('a.test.scss:2'), ['pass', 'pass']);
      assert.deepEqual(statuses('a.test.scss:3'), ['fail', 'fail']);
      assert.equal(command(folder, engines, 'a.test.scss:2').status, 0);
      assert.equal(command(folder, engines, 'a.test.scss:1').status, 1);
    }
  });

  test('JUnit has the line, in the file that has it', () => {
    assert.match(
      command(project(FILES), '--reporter=junit').stdout,
      /name="in-part" file="_part.scss" line="3"/,
    );
  });

  test('file:line takes the tests or the module whose block holds the line', () => {
    const folder = project({ ...FILES, 'b.test.scss': "@use 'true'; @include true.it(other) {}" });
    const names = (...args) =>
      testsOf(folder, ...args)
        .map((it) => it.name)
        .sort();
    for (const [line, expected] of Object.entries(LINES)) assert.deepEqual(names(line), expected, line);
    assert.deepEqual(names('a.test.scss:11', '_part.scss:3', 'b.test.scss'), ['in-part', 'other', 'plain']);
    for (const args of [['a.test.scss:5'], ['a.test.scss:11', 'a.test.scss:999'], ['nope.scss:1']])
      assert.equal(command(folder, ...args).status, 1, String(args));
  });

  for (const engine of ['sasso', 'sass-embedded']) {
    test(`${engine}: file:line takes every test whose block holds the line`, () => {
      const source = `@use 'true' as *;
@include it(short) {} @include it(long) {
  @include assert-true(1);
}
@include it(outer) {
  @include assert-true(1);
  @include it(first) {
    @include assert-true(1);
  }
  @include describe(m) { @include it(second) {} }
}
@include it(before) {} @include describe(n) {
  @include it(inside) {}
}
@include it(other) {}
`;
      const folder = project({ 'a.test.scss': source }, ['sass-embedded']);
      const names = (line) =>
        testsOf(folder, `--engine=${engine}`, `a.test.scss:${line}`)
          .map(({ name }) => name)
          .sort();
      assert.deepEqual([2, 3, 6, 8, 10, 12].map(names), [
        ['long', 'short'],
        ['long'],
        ['first', 'outer', 'second'],
        ['first', 'outer'],
        ['outer', 'second'],
        ['before', 'inside'],
      ]);
    });

    test(`${engine}: file:line means the user's line, however additionalData wraps the source`, () => {
      const source = ['a', 'b', 'c'].map((name) => `@include it(${name}) {\n  $_: 1;\n}\n`).join('\n');
      for (const wrapped of [
        'source',
        "source.replace(/^/gm, '  ')",
        "source.replaceAll('$_: 1', '$_: 22')",
        "source + '} @include describe(again) {\\n' + source",
      ]) {
        const config = `module.exports = {
          additionalData: (source) => "@use 'true' as *;\\n@include describe(all) {\\n" + ${wrapped} + '}' };`;
        const folder = project({ 'a.test.scss': source, 'sass-true.config.js': config }, ['sass-embedded']);
        const tests = testsOf(folder, `--engine=${engine}`, 'a.test.scss:1', 'a.test.scss:10');
        const expected = ['a a.test.scss:1:1', 'c a.test.scss:9:1'];
        assert.deepEqual(
          tests.map(({ name, declared }) => `${name} ${written(declared)}`),
          wrapped.includes('again') ? [...expected, ...expected] : expected,
          wrapped,
        );
      }
    });
  }

  test('places cost no further compile', () => {
    const { stderr } = node([COMMAND, '--reporter=json'], project(FILES), { SASS_TRUE_RS_TRACE: '1' });
    assert.equal(stderr.match(/ ms /g).length, 1);
  });
});

describe('a runner', () => {
  const byTitle = (tests) =>
    Object.fromEntries(tests.map((it) => [it.title, it.location && written(it.location)]));
  const passed = (tests) =>
    tests
      .filter(({ status }) => status === 'passed')
      .map(({ title }) => title)
      .sort();

  test("Jest has each place, and runs one test as VS Code's extension does", () => {
    const folder = inRunners();
    const flags = ['--testLocationInResults', '--useStderr', '--no-coverage', '--watchAll=false'];
    assert.deepEqual(byTitle(runJestLike('jest', folder, flags).tests), IN_TEST_FILE);
    const one = [
      '--testNamePattern',
      '^outer inner wrapped$',
      '--runTestsByPath',
      path.join(folder, 'a.test.scss'),
    ];
    assert.deepEqual(passed(runJestLike('jest', folder, [...flags, ...one]).tests), ['wrapped']);
    const onGrass = runJestLike('jest', folder, flags, { SASS_TRUE_ENGINE: 'grass' }).tests;
    assert.deepEqual(
      onGrass.filter((it) => it.location),
      [],
    );
  });

  test('Vitest has each place, in a run and in a list', () => {
    const folder = inRunners();
    assert.deepEqual(byTitle(runJestLike('vitest', folder, ['--includeTaskLocation']).tests), IN_TEST_FILE);
    const listed = JSON.parse(
      node([RUNNERS.vitest, 'list', '--json', '--includeTaskLocation'], folder).stdout,
    );
    assert.deepEqual(listed.find(({ name }) => name === 'outer > plain').location, { line: 10, column: 3 });
  });

  test('Vitest takes file:line', () => {
    const folder = inRunners();
    for (const line of ['a.test.scss:17', 'a.test.scss:13', '_indented.sass:5'])
      assert.deepEqual(passed(runJestLike('vitest', folder, [line]).tests), LINES[line], line);
    const { status, output } = node([RUNNERS.vitest, 'run', 'a.test.scss:5'], folder);
    assert.deepEqual([status, output.includes('No test is at a.test.scss:5.')], [1, true], output);
  });

  test("Vitest lists and runs one test through the calls of VS Code's extension", () => {
    const script = `import { createVitest } from 'vitest/node';
      const vitest = await createVitest('test', { watch: true, includeTaskLocation: true, reporters: [{}] });
      const [found] = await vitest.globTestSpecifications();
      const specification = () => [found.project.createSpecification(found.moduleId)];
      const [listed] = await vitest.experimental_parseSpecifications(specification());
      const [suite] = [...listed.children.allSuites()].filter((it) => it.name === 'inner');
      vitest.setGlobalTestNamePattern('^\\\\s?outer plain$');
      const { testModules } = await vitest.rerunTestSpecifications(specification(), false);
      console.log(JSON.stringify([suite.location, [...testModules[0].children.allTests('passed')].map((it) => [it.name, it.location])]));
      await vitest.close();`;
    const { stdout, output } = node(['editor.mjs'], inRunners({ ...FILES, 'editor.mjs': script }));
    assert.equal(stdout.trim(), '[{"line":15,"column":3},[["plain",{"line":10,"column":3}]]]', output);
  });

  test('node:test has each place, with its file', () => {
    const reporter = `module.exports = async function* (events) {
      for await (const { type, data } of events) if (type === 'test:pass') yield JSON.stringify(data) + '\\n'; };`;
    const flags = [
      '--require=sass-true-rs/register',
      '--test',
      '--test-reporter=./reporter.js',
      'a.test.scss',
    ];
    const events = node(flags, project({ ...FILES, 'reporter.js': reporter }))
      .stdout.trim()
      .split('\n')
      .map(JSON.parse);
    const found = Object.fromEntries(events.filter((it) => it.line).map((it) => [it.name, written(it)]));
    assert.deepEqual(found, {
      ...PLACES,
      '(top level)': 'a.test.scss:1:1',
      outer: 'a.test.scss:9:1',
      inner: 'a.test.scss:15:3',
      sass: '_indented.sass:2:1',
    });
  });

  test("Jest's github-actions reporter annotates a file with a bracket in its path", () => {
    const folder = path.join(emptyProject(), 'a (b)');
    fs.renameSync(inRunners({}), folder);
    writeFiles(folder, {
      '(c/a.test.scss': "@use 'true' as *;\n@include it(t) { @include assert-true(null); }",
    });
    const { output } = node([RUNNERS.jest, '--reporters=github-actions'], folder, { GITHUB_ACTIONS: 'true' });
    assert.match(output, /::error file=.*a \(b\).\(c.a\.test\.scss,line=2,/);
  });
});
