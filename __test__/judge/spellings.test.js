'use strict';

// However the library is loaded, each kind of failure has the text and the place that it has under `true`.

const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const { installedProject, node, project } = require('../support/project.js');
const { ENGINES, collect } = require('../support/suite.js');

const BODY = `
@include it(value) { @include assert-equal((a: 1), (a: 2)); }
@include it(css) { @include assert { @include output { a: 1; } @include expect { a: 2; } } }
@include it(no-error) { @include assert-error { a: 1; } }
@include it(error) { @include assert-error(wanted) { @error wanted; } }
@include it(no-warning) { @include assert-warn { a: 1; } }
@include it(erring) { @error broken; }
@include it(misuse) { @include output { a: 1; } }
@include it-skip(skipped);
@include test-each(each, meta.get-function(inspect, $module: meta), (1: 2));`;

const SPELLINGS = [
  ...[
    'true',
    'sass-true',
    'sass-true-rs',
    'sass-true/sass/true',
    '~sass-true',
    'pkg:sass-true',
    'pkg:sass-true-rs',
  ],
  ...['pkg:sass-true-rs/sass/true', 'node_modules/sass-true-rs', 'node_modules/sass-true-rs/sass/true'],
  ...['node_modules/sass-true/sass/true', 'own:/sass/true'],
];

/** Prints what the project's own copy of us says of `BODY` under each spelling, as a file and as a string. */
const SCRIPT = `
  const fs = require('node:fs');
  const { collect } = require(${JSON.stringify(require.resolve('../support/suite.js'))});
  const { runSass } = require('sass-true-rs');
  const { sass, spellings, body } = JSON.parse(process.argv[1]);
  const own = {
    canonicalize: (url) => (url.startsWith('own:') ? new URL(url.replace(/_?([^/]+?)(\\.scss)?$/, '_$1.scss')) : null),
    load: ({ pathname }) => ({ contents: fs.readFileSync('node_modules/sass-true-rs' + pathname, 'utf8'), syntax: 'scss' }),
  };
  const run = (src, sourceType, url) => {
    const options = { loadPaths: ['.'], ...(url.startsWith('own:') && { importers: [own] }) };
    try {
      const { verdicts, messages } = collect(src, { sass, sourceType }, options, runSass);
      // grass gives only the innermost place, which for a misuse is in the library.
      return { verdicts, messages: messages.map((it) => (sass === 'grass' ? it.replace(/(inside .assert\\(\\).)[^]*/, '$1') : it)) };
    } catch ({ message }) {
      return message;
    }
  };
  console.log(JSON.stringify(spellings.map((url) => {
    const source = "@use 'sass:meta'; @use '" + url + "' as *;\\n" + body;
    fs.writeFileSync('a.scss', source);
    return { file: run('a.scss', 'path', url), string: run(source, 'string', url) };
  })));`;

for (const [title, make] of [
  ['linked', project],
  ['copied', installedProject],
]) {
  describe(title, () => {
    for (const sass of ENGINES) {
      test(sass, () => {
        const folder = make({}, ['sass', 'sass-embedded']);
        const question = JSON.stringify({ sass, spellings: SPELLINGS, body: BODY });
        const answers = JSON.parse(node(['-e', SCRIPT, question], folder).stdout);
        assert.equal(answers[0].file.messages.length, 7);
        assert.match(answers[0].file.messages[0], sass === 'grass' ? /In a.scss/ : /a.scss:3:22\n/);
        for (const [index, url] of SPELLINGS.entries())
          assert.deepEqual({ [url]: answers[index] }, { [url]: answers[0] });
      });
    }
  });
}

for (const sass of ENGINES) {
  const run = (files) => collect(path.join(project(files), 'a.scss'), { sass });
  const PACKAGES = ['sass-true', 'pkg:sass-true', '~sass-true', 'node_modules/sass-true', 'sass-true-rs'];

  test(`${sass}: True's inner path to \`throw\` is our \`throw\``, () => {
    for (const url of [...PACKAGES.map((name) => `${name}/sass/config/throw`), 'config/_throw.scss']) {
      const source = `@use 'true' as * with ($catch-errors: true); @use '${url}' as inner;
        @include it(t) { @include assert-equal(inner.error(a), 'ERROR: a'); }`;
      assert.deepEqual(run({ 'a.scss': source }).verdicts, ['pass (top level) > t'], url);
    }
  });

  test(`${sass}: any other inner path gets an error that says what to load`, () => {
    for (const name of PACKAGES)
      assert.throws(
        () => run({ 'a.scss': `@use '${name}/sass/assert/values';` }),
        /Load `sass-true` for every/,
        name,
      );
  });

  test(`${sass}: an error in a package has its place`, () => {
    const files = {
      'node_modules/core/package.json': '{}',
      'node_modules/core/_index.scss':
        '@function inner() { @error no; }\n@function outer() { @return inner(); }',
      '_index.scss': '',
      'a.scss': "@use 'true' as *; @use 'index'; @use 'pkg:core'; @include it(t) { $_: core.outer(); }",
    };
    const [message] = run(files).messages;
    assert.match(message, sass === 'grass' ? /core\/_index.scss:1:28/ : /core\/_index.scss:2:29/);
    assert.doesNotMatch(message, /pkg:_/);
  });
}
