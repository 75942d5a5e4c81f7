'use strict';

// A failure in a long `expect` or `contains`.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { COMMAND, node, project } = require('../support/project.js');

const LIBRARY =
  '@mixin card {\n  .a,\n  .b,\n  .c {\n    top: 0;\n    left: 0;\n    right: 0;\n    color: red;\n  }\n}\n';
const block = (name, kind, last) =>
  `@include it(${name}) {\n@include assert {\n@include output($selector: false) { @include lib.card; }\n@include ${kind}($selector: false) {\n.a, .b, .c {\ntop: 0;\nleft: 0;\nright: 0;\n${last}\n}\n}\n}\n}\n`;

function run(tests, { engine = 'sasso', url = 'true' } = {}, ...flags) {
  const files = {
    '_lib.scss': LIBRARY,
    'a.test.scss': `@use '${url}' as *; @use 'lib'; @include describe(m) {\n${tests} }`,
  };
  return node(
    [COMMAND, '--quiet', `--engine=${engine}`, ...flags],
    project(files, ['sass', 'sass-embedded', 'sass-true']),
  ).stdout;
}

for (const engine of ['sasso', 'sass-embedded', 'sass']) {
  for (const url of ['true', 'node_modules/sass-true/sass/true']) {
    test(`${engine}, ${url}: it points at the line that differs, and at the one that wrote the other value`, () => {
      const tests = [
        ['expect', 'color: blue;'],
        ['contains', 'color: blue;'],
        ['expect', ''],
        ['expect', 'color: red; bottom: 0;'],
      ];
      const { files } = JSON.parse(
        run(tests.map((it, at) => block(`t${at}`, ...it)).join(''), { engine, url }, '--reporter=json'),
      );
      assert.deepEqual(
        files[0].tests.map(({ location, message }) => [
          location.line,
          /Received from (.*)/.exec(message)?.[1],
        ]),
        [
          [10, '_lib.scss:8:5'],
          [23, '_lib.scss:8:5'],
          [35, '_lib.scss:8:5'],
          [49, undefined],
        ],
      );
    });
  }
}

test("a hunk's heading has the whole list of selectors", () => {
  assert.match(run(block('t', 'expect', 'color: blue;')), /\n {6}\.a, \.b, \.c \{\n {6}…\n {8}left: 0;/);
});

test('one difference prints once, under the names of all the tests that have it', () => {
  const stdout = run(
    ['blue', 'green', 'blue'].map((it, at) => block(`t${at}`, 'expect', `color: ${it};`)).join(''),
  );
  assert.match(
    stdout,
    /^✗ a.test.scss > m > t0\n✗ a.test.scss > m > t2 \(a.test.scss:36\)\n[^]*\n✗ a.test.scss > m > t1\n[^]*✗ 3 failed/,
  );
  assert.equal(stdout.match(/- +color: blue/g).length, 1);
});
