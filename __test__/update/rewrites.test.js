'use strict';

// What `--update` writes, and what it leaves.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { HEAD, LEFT, UPDATED, sides } = require('../fixtures/updates.js');
const { COMMAND, installed, node, project } = require('../support/project.js');

const ENGINES = {
  sasso: [],
  'sass-embedded': ['sass-embedded'],
  sass: ['sass=sass-oldest'],
  'sass-embedded 2': ['sass-embedded=sass-embedded-2'],
};

function updated(files, engine = 'sasso', args = []) {
  const folder = project(files, ENGINES[engine]);
  const run = (...flags) => node([COMMAND, '--quiet', `--engine=${engine.split(' ')[0]}`, ...flags], folder);
  const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
  return { ...run('-u', ...args), run, read, folder };
}

const asTest = (body) => `${HEAD}@include it(a) {\n${body.replace(/^(?=.)/gm, '  ')}\n}\n`;

for (const engine of Object.keys(ENGINES)) {
  test(`on ${engine}, only what differs is rewritten`, async (context) => {
    const cases = Object.entries(UPDATED).map(([name, text], at) => [
      name,
      `${at}.test.scss`,
      ...sides(text).map(asTest),
    ]);
    const { status, output, read, run } = updated(
      Object.fromEntries(cases.map(([, file, before]) => [file, before])),
      engine,
    );
    for (const [name, file, , after] of cases)
      await context.test(name, () => assert.equal(read(file), after));
    assert.equal(status, 0, output);
    assert.equal(run().status, 0);
  });

  test(`on ${engine}, what is left has its place and its reason`, () => {
    const cases = Object.entries(LEFT).flatMap(([reason, bodies]) => bodies.map((body) => [reason, body]));
    const text = (value) =>
      `${HEAD}${cases.map(([, body], at) => `@include it('${at}') { ${body} }\n`).join('')}@include it(last) { @include assert-equal(1, ${value}); }`;
    const { status, stdout, read } = updated({ 'a.test.scss': text(0) }, engine);
    const lines = cases.map(([reason], at) => `  a.test.scss:${HEAD.split('\n').length + at}: ${reason}`);
    assert.deepEqual(/Not updated:\n(.*?)\n\n/s.exec(stdout)?.[1].split('\n'), lines);
    assert.deepEqual([status, read('a.test.scss')], [1, text(1)]);
  });

  test(`on ${engine}, the indented syntax and the rows of test-each`, () => {
    const [before, after] = sides(`
 @use 'sass:meta'
 @use 'true' as *
 @function twice($n)
 \t@return $n * 2
-+test-each(twice, meta.get-function(twice), (1: 2, 2: 5, 3: 7))
++test-each(twice, meta.get-function(twice), (1: 2, 2: 4, 3: 6))
 +it(a)
 \t+assert
 \t\t+output
 \t\t\ta: 1
 \t\t\tc: 3
 \t\t\t.d
 \t\t\t\te: 4
 \t\t+expect
-\t\t\ta: 0 // Why.
-\t\t\tb: 2
+\t\t\ta: 1 // Why.
+\t\t\tc: 3
+
+\t\t\t.d
+\t\t\t\te: 4
 \t+assert
 \t\t+output
 \t\t\t&:hover
 \t\t\t\ta: 1
 \t\t+expect
+\t\t\t&:hover
+\t\t\t\ta: 1
 \t+assert
 \t\t+output
 \t\t\t.a
 \t\t\t\tb: 1
 \t\t\t.d
 \t\t\t\te: 3
 \t\t+expect
 \t\t\t.a
 \t\t\t\tb: 1
-\t\t\t\tc: 2
+
+\t\t\t.d
+\t\t\t\te: 3
 `);
    const { status, output, read } = updated({ 'a.test.sass': before }, engine);
    assert.equal(read('a.test.sass'), after);
    assert.equal(status, 0, output);
  });
}

test("under True's own library, CSS is updated and a value is left", () => {
  const text = (
    value,
  ) => `@use '${pathToFileURL(installed('sass-true'))}/sass/true' as * with ($terminal-output: false);
@include it(a) { @include assert { @include output { a: 1; } @include expect { a: ${value}; } } }
@include it(b) { @include assert-equal(1, 2); }`;
  const { status, stdout, read } = updated({ 'a.test.scss': text(0) }, 'sass-embedded');
  assert.deepEqual([status, read('a.test.scss')], [1, text(1)]);
  assert.match(stdout, /a\.test\.scss: its place is not known/);
});
