'use strict';

// Holds the counts of snippets against the plain way, in each manner that they can load a file.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { PLAIN } = require('../support/both-ways.js');
const { node, project } = require('../support/project.js');
const { seeded } = require('../support/random.js');

const NAMES = ['a', 'b', 'c'];
const library = (n) =>
  `@function f($n) {\n  @if $n < 0 { @error no; }\n  @if $n > ${n} { @return 1; }\n  @return 2;\n}`;
const PROGRAM = `const fs = require('node:fs');
const { NodePackageImporter, compile, compileString } = require('sass-true-rs');
const { pathToFileURL } = require('node:url');
const inSecond = (url, mark) => (url[0] === mark ? pathToFileURL(\`second/_\${url.slice(2)}.scss\`) : null);
const importers = [
  { findFileUrl: (url) => inSecond(url, '~') },
  { canonicalize: (url) => inSecond(url, '+'), load: (url) => ({ contents: fs.readFileSync(url, 'utf8'), syntax: 'scss' }) },
  new NodePackageImporter(process.cwd()),
];
const options = { coverage: true, loadPaths: ['first', 'second'], logger: { warn() {} } };
const results = require('./steps.json').map(({ source: written, isFile, edit, hasUrl, hasImporters }) => {
  const source = written.replaceAll('HERE', pathToFileURL('.').href).replaceAll('ROOT', pathToFileURL('.').pathname);
  const own = { ...options, ...(hasImporters && { importers }), ...(hasUrl && { url: pathToFileURL('entry.scss') }) };
  if (edit) fs.writeFileSync(...edit);
  fs.writeFileSync('entry.scss', source);
  delete globalThis.__coverage__;
  let css;
  try {
    ({ css } = isFile ? compile('entry.scss', own) : compileString(source, own));
  } catch (error) {
    css = error.sassMessage;
  }
  return { css, counts: Object.values(globalThis.__coverage__ ?? {}).map(({ path, s, b }) => [path.slice(-10), s, b]) };
});
console.log(JSON.stringify(results));`;

/** Runs of snippets that load the same files. Between them come errors, edits, and files that hide others. */
function steps(seed) {
  const { below, pick, times } = seeded(seed);
  return times(8, 8, () => {
    const [names, isFile, imports] = [NAMES.filter(() => below(2)), below(4) === 0, below(4) === 0];
    const way = pick(['', '', 'HERE/second/', 'ROOT/second/', '~/', '+/', 'pkg:second/']);
    const [hasImporters, hasUrl] = [
      /^[~+p]/.test(way),
      !isFile && (way.startsWith('ROOT') || below(2) === 0),
    ];
    const loads = names.map((it) => `@${imports ? 'import' : 'use'} '${way}${it}';`).join('');
    const call = (name) => `x { y: ${imports ? '' : `${name}.`}f(${isFile ? 2 : below(8) - 1}); }`;
    // Only the counts can tell these edits from the first text.
    const edited = () => pick(['$new: 1;\n', '']) + library(pick([1, 1, 3]));
    return times(2, 7, () => ({
      ...{ isFile, hasUrl, hasImporters },
      source: loads + names.map(call).join(''),
      edit: below(5) === 0 && [`${pick(['first', 'second', 'second'])}/_${pick(NAMES)}.scss`, edited()],
    }));
  }).flat();
}

for (const engine of ['sasso', 'grass', 'sass-embedded']) {
  test(`${engine} counts each of a row of snippets as the plain way does`, () => {
    const files = {
      ...Object.fromEntries(NAMES.map((name) => [`second/_${name}.scss`, library(1)])),
      'first/.keep': '',
      'node_modules/second/package.json': '{}',
      ...Object.fromEntries(NAMES.map((name) => [`node_modules/second/_${name}.scss`, library(2)])),
      'steps.json': JSON.stringify([1, 2, 3].flatMap(steps)),
      'run.js': PROGRAM,
    };
    const [quick, plain] = [{}, PLAIN].map((env) => {
      const { stdout, stderr } = node(['run.js'], project(files, ['sass-embedded']), {
        SASS_TRUE_ENGINE: engine,
        ...env,
      });
      assert.equal(stderr, '');
      return JSON.parse(stdout);
    });
    assert.deepEqual(quick, plain);
    assert.doesNotMatch(JSON.stringify(plain), /Can't find/);
    assert.ok(plain.some(({ css }) => css === 'no') && plain.some(({ counts }) => counts.length >= 3));
  });
}
