'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { COMMAND, node, project } = require('../support/project.js');

const FILES = {
  'test/a.test.scss': "@use 'true' as *; @use 'n' as *; @include it(t) { @include assert-equal($n, 1); }",
  'one/_n.scss': '$n: 1;',
  'two/_n.scss': '$n: 2;',
};
const command = (files, args = [], below = '') =>
  node([COMMAND, ...args], path.join(project({ ...FILES, ...files }, ['sass']), below));
const OPTIONS = "{ loadPaths: ['one'], sass: 'grass' }";

test('it is found under each name and from a folder below, and its paths start from its own folder', () => {
  const forms = { js: 'module.exports =', cjs: 'module.exports =', mjs: 'export default' };
  for (const [extension, start] of Object.entries(forms))
    assert.match(
      command({ [`sass-true.config.${extension}`]: `${start} ${OPTIONS};` }, [], 'test').output,
      /^✓ 1 passed \(1 file on grass/,
    );
  assert.equal(
    command({ 'one/any.js': "module.exports = { loadPaths: ['.'] };" }, ['--config', 'one/any.js']).status,
    0,
  );
});

test('flags win over it', () => {
  const files = { 'sass-true.config.js': `module.exports = { ...${OPTIONS}, timeout: 1 };` };
  assert.match(
    command(files, ['-I', 'two', '--engine', 'sasso', '--timeout', '9000']).stdout,
    /\+ \[number\] 2[^]*on sasso/,
  );
});

test('the command takes importers, functions and a logger from it, and runSass takes nothing', () => {
  const files = {
    'sass-true.config.js': `module.exports = {
      importers: [{ canonicalize: (url) => new URL('db:' + url), load: () => ({ contents: '@warn hi; $n: one();', syntax: 'scss' }) }],
      functions: { 'one()': () => new (require('sass').SassNumber)(1) },
      logger: { warn: (text) => console.log('logged', text) },
    };`,
  };
  assert.match(command(files).output, /^logged hi\n✓ 1 passed/);
  const script = "require('sass-true-rs').runSass({ describe() {}, it() {} }, 'test/a.test.scss')";
  assert.match(node(['-e', script], project({ ...FILES, ...files })).stderr, /Can't find stylesheet/);
});

test('a mistake in it is named, with the file', () => {
  const mistakes = {
    '{ loadPath: [] }': /`loadPath` is not a known key/,
    '{ includePaths: [] }': /Rename it to `loadPaths`/,
    "{ loadPaths: 'one' }": /`loadPaths` must be an array of strings, not 'one'/,
    "{ timeout: '1' }": /`timeout` must be a number/,
    "{ quietDeps: 'no' }": /`quietDeps` must be true or false/,
    '{ importers: [{}] }': /`importers` must be/,
    "{ sass: 'nope' }": /`sass`: Cannot find Dart Sass/,
    '{ coverage: { thresholds: { line: 1 } } }': /`coverage.thresholds.line` is not a known key/,
    '{ coverage: { thresholds: { lines: 101 } } }': /`coverage.thresholds.lines` must be a percentage/,
    "{ coverage: { reporters: ['nope'] } }": /`coverage.reporters` has "nope"/,
    '() => ({})': /must be a plain object/,
    'Promise.resolve({})': /must be a plain object/,
    missing: /missing is not defined/,
  };
  for (const [value, pattern] of Object.entries(mistakes)) {
    const { status, stderr } = command({ 'sass-true.config.js': `module.exports = ${value};` }, [
      '--coverage',
    ]);
    assert.equal(status, 2, value);
    assert.match(stderr, pattern);
    assert.match(stderr, /sass-true\.config\.js/);
  }
  assert.match(command({}, ['--config', 'no.js']).stderr, /no\.js: no such file/);
  assert.match(
    command({ 'sass-true.config.js': '', 'sass-true.config.mjs': '' }).stderr,
    /has both .* Keep one/,
  );
});
