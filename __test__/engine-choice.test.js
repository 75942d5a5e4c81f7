'use strict';

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { node, project } = require('./support/project.js');

const wrap = (body) => `@use 'sass:color'; @use 'true' as *; @warn once; @include it(t) { ${body} }`;
const SOURCES = {
  passes: wrap('@include assert-equal(1, 1);'),
  fails: wrap('@include assert-equal(1, 2);'),
  onlyOnDart: wrap('@include assert-equal(color.complement(red, null), aqua);'),
  errsOnlyOnSasso: wrap('@include assert-error { $_: color.complement(red, null); }'),
  rejected: "@use 'sass:color'; a { b: color.complement(red, null); }",
  runaway: '@function f() { @return f(); } a { b: f(); }',
  endless: '@while true {}',
};

/** Runs in a project that has only `packages`, and reports whether Dart Sass was loaded. */
function run(packages, name, { options = '{}', engine, env } = {}) {
  const script = `
    const { collect } = require(${JSON.stringify(require.resolve('./support/suite.js'))});
    let result;
    try {
      result = collect(${JSON.stringify(SOURCES[name])}, { sourceType: 'string', sass: ${JSON.stringify(engine)} }, ${options});
    } catch ({ message }) {
      result = { thrown: message };
    }
    const loadedDart = Object.keys(require.cache).some((file) => /node_modules.sass(-2|-embedded)?\\W/.test(file));
    console.log(JSON.stringify({ ...result, loadedDart, status: result.verdicts?.[0]?.slice(0, 4) }));`;
  return JSON.parse(node(['-e', script], project({}, packages), env).stdout);
}

for (const dart of ['sass', 'sass-embedded']) {
  describe(`with ${dart} 1.x`, () => {
    test('a green suite never loads it', () => {
      const { status, loadedDart } = run([dart], 'passes');
      assert.deepEqual({ status, loadedDart }, { status: 'pass', loadedDart: false });
    });

    test('it has the last word, and only its messages are logged', () => {
      const { status, warnings } = run([dart], 'onlyOnDart');
      assert.deepEqual({ status, warnings }, { status: 'pass', warnings: ['once'] });
      assert.deepEqual(run([dart], 'rejected').verdicts, []);
      assert.match(run([dart], 'fails').messages[0], new RegExp(`Engine: ${dart} 1\\.109`));
    });

    test("an error that only sasso raises does not pass for 'any error'", () => {
      assert.equal(run([dart], 'errsOnlyOnSasso').status, 'fail');
    });

    test('an option that needs it selects it', () => {
      assert.match(
        run([dart], 'fails', { options: "{ functions: { 'f()'() {} } }" }).messages[0],
        /Dart Sass/,
      );
      assert.equal(run([dart], 'passes', { options: "{ fatalDeprecations: ['import'] }" }).loadedDart, true);
    });

    test('a blown limit is not retried', () => {
      for (const name of ['runaway', 'endless']) {
        const { thrown, loadedDart } = run([dart], name);
        assert.match(thrown, /limit/);
        assert.equal(loadedDart, false);
      }
    });

    test('a named engine is never swapped, and the option beats the variable', () => {
      assert.equal(
        run([dart], 'onlyOnDart', { engine: 'sasso', env: { SASS_TRUE_ENGINE: dart } }).status,
        'fail',
      );
      assert.match(
        run([dart], 'fails', { env: { SASS_TRUE_ENGINE: 'grass' } }).messages[0],
        /Engine: grass$/,
      );
    });
  });
}

test('Sass 2 runs everything, even beside sass-embedded 1.x', () => {
  assert.equal(run(['sass=sass-2'], 'passes').loadedDart, true);
  assert.match(run(['sass=sass-2', 'sass-embedded'], 'fails').messages[0], /Engine: sass 2\.0\.0/);
});

test('with no Dart Sass, errors say what installing it would give', () => {
  assert.equal(run([], 'passes').status, 'pass');
  assert.match(run([], 'rejected').thrown, /Engine: sasso \(installing Dart Sass gives a second opinion/);
  assert.match(
    run([], 'passes', { options: "{ functions: { 'f()'() {} } }" }).thrown,
    /`functions` option needs Dart Sass/,
  );
  assert.match(run([], 'passes', { engine: 'sass' }).thrown, /Cannot find Dart Sass \(`sass`\) dependency/);
});
