'use strict';

// The list of deprecations that each reporter gives, in test runs and in `--diff`.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const fs = require('node:fs');
const path = require('node:path');
const { COMMAND, node, project, withoutProgress } = require('../support/project.js');
const { watching } = require('../support/watch.js');

const uses = (times) => '$a: map-get((a: b), a);\n'.repeat(times);
const FILES = {
  'node_modules/kit/_index.scss': uses(7),
  '_lib.scss': `@use 'node_modules/kit';\n${uses(8)}`,
  'site.scss': "@use 'lib';\na { b: c; }",
  'a.test.scss': "@use 'true' as *; @use 'lib';\n@include it(a) {}",
  'b.test.scss': "@use 'true' as *; @use 'lib';\n@include it(b) {}",
};
const OWN = [2, 3, 4, 5, 6, 7, 8, 9].map((line) => `global-builtin _lib.scss:${line}:5`);
const OF_KIT = [1, 2, 3, 4, 5, 6, 7].map(
  (line) => `global-builtin node_modules/kit/_index.scss:${line}:5 true`,
);

/** Runs the command with every reporter, and returns what each has written. */
function reportsOf(files, ...args) {
  const folder = project(files, ['sass-embedded']);
  const names = ['json', 'markdown', 'github'];
  const flags = names.map((name) => `--reporter=${name}=${name}.txt`);
  const { status, stderr } = node([COMMAND, ...args, ...flags], folder);
  const [json, markdown, github] = names.map((name) =>
    fs.readFileSync(path.join(folder, `${name}.txt`), 'utf8'),
  );
  return { status, stderr: withoutProgress(stderr), json: JSON.parse(json), markdown, github };
}

const placesOf = ({ deprecations }) =>
  deprecations.map(({ id, file, line, column, isDependency = '' }) =>
    `${id} ${file}:${line}:${column} ${isDependency}`.trim(),
  );

for (const [mode, argumentsOf] of Object.entries({
  'a test run': () => [],
  '--diff': () => ['--diff', 'site.scss', '--against', project(FILES, ['sass-embedded'])],
})) {
  test(`${mode} with --verbose counts every place once, and keeps dependencies apart`, () => {
    const { status, stderr, json, markdown, github } = reportsOf(FILES, '--verbose', ...argumentsOf());
    assert.equal(status, 0);
    assert.equal(
      stderr.slice(stderr.indexOf('Deprecation warnings')),
      'Deprecation warnings:\n  global-builtin: 8 places, first at _lib.scss:2:5\n' +
        'Deprecation warnings in dependencies:\n' +
        '  global-builtin: 7 places, first at node_modules/kit/_index.scss:1:5\n\n',
    );
    assert.deepEqual([placesOf(json), json.mayHaveMoreDeprecations], [[...OWN, ...OF_KIT], false]);
    assert.deepEqual(Object.keys(json.deprecations[0]), ['id', 'message', 'file', 'line', 'column']);
    assert.match(json.deprecations[0].message, /Use map.get instead/);
    assert.match(
      markdown,
      /### Deprecation warnings\n\n`global-builtin`: 8 places[^]*\n_lib.scss:9:5\n```\n\n### Deprecation warnings in dependencies\n\n`global-builtin`: 7 places/,
    );
    assert.deepEqual(github.match(/^::\w+ (file=[^,]*,line=\d+,col=\d+|title=[^:]*)/gm), [
      '::warning title=Deprecation warnings',
      ...OWN.map((_place, index) => `::warning file=_lib.scss,line=${index + 2},col=5`),
    ]);
  });

  test(`${mode} with --quiet lists them only in JSON`, () => {
    const { stderr, json, markdown, github } = reportsOf(FILES, '--quiet', ...argumentsOf());
    assert.deepEqual([stderr, github, /eprecat/.test(markdown)], ['', '', false]);
    assert.deepEqual([placesOf(json), json.mayHaveMoreDeprecations], [OF_KIT.slice(0, 5), true]);
  });
}

test('if a dependency uses up the five warnings, the own files are not taken for clean', () => {
  assert.equal(
    reportsOf(FILES).stderr,
    'Deprecation warnings in dependencies (--verbose shows each):\n' +
      '  global-builtin: at least 5 places, first at node_modules/kit/_index.scss:1:5\n' +
      '  Sass stops after five of a kind, so your own files may have these too.\n\n',
  );
});

test('sasso stops at five even with --verbose, and the reports say so', () => {
  const { stderr, json } = reportsOf(FILES, '--verbose', '--engine=sasso');
  assert.match(stderr, /global-builtin: at least 5 places/);
  assert.deepEqual([placesOf(json), json.mayHaveMoreDeprecations], [OF_KIT.slice(0, 5), true]);
});

test('places inside tests are all counted, though other tests fail or raise errors', () => {
  const tests = [1, 2, 3, 4, 5, 6, 7].map((number) => `@include it(t#{${number}}) { ${uses(1).trim()} }\n`);
  const source = `@use 'true' as *;\n@include it(e) { @error no; }\n${tests.join('')}@include it(f) { @include assert-true(null); }`;
  const { json } = reportsOf({ 'a.test.scss': source }, '--verbose');
  assert.deepEqual(
    json.deprecations.map(({ line }) => line),
    [3, 4, 5, 6, 7, 8, 9],
  );
});

test('a clean run has an empty list, and no section', () => {
  const { stderr, json, markdown, github } = reportsOf({ ...FILES, '_lib.scss': '' });
  assert.deepEqual(
    [stderr, json.deprecations, json.mayHaveMoreDeprecations, github, /eprecat/.test(markdown)],
    ['', [], false, '', false],
  );
});

test('watch mode prints the sums again only when they change', async (context) => {
  const folder = project({ '_lib.scss': uses(2), 'a.test.scss': FILES['a.test.scss'] });
  const reportAfter = watching(context, folder);
  const sumAfter = async (change) => /\d+ places?/.exec(await reportAfter(change))?.[0];
  assert.equal(await sumAfter({}), '2 places');
  assert.equal(await sumAfter({ '_lib.scss': `${uses(2)}$b: 1;` }), undefined);
  assert.equal(await sumAfter({ '_lib.scss': uses(1) }), '1 place');
});
