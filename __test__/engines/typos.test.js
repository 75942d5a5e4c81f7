'use strict';

// The built-in engines against Dart Sass, on mistyped files. `TYPOS=1000` tries more seeds, and `FIRST_TYPO=1001` others.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { compile, compileString } = require('../..');
const { textOf } = require('../support/docs.js');
const { project } = require('../support/project.js');
const { BUILT_IN, collect } = require('../support/suite.js');
const { mistype, realTestFiles } = require('../support/typos.js');

const COUNT = Number(process.env.TYPOS ?? 50);
const FIRST_SEED = Number(process.env.FIRST_TYPO ?? 1);
const DART = 'sass-embedded';
const QUIET = { warn() {}, debug() {} };

const cssOf = (source, syntax, sass) => compileString(source, { sass, syntax, logger: QUIET }).css;

const COMMENT = 'This comment is never closed.';
const BRACKET = 'This bracket is never closed.';
const STATEMENT = 'This is no declaration, variable or at-rule';
const SEMICOLON = 'The statement before this has not ended.';
const EQUALS = 'Sass compares with "==".';

/** Each mistake, with `«` where its error must point. */
const REFUSED = [
  ['scss', COMMENT, 'a { b: c }\n«/* d\ne { f: g }'],
  ['scss', COMMENT, '/* a */ /* é */ «/*/'],
  ['scss', COMMENT, '$a: 1 «/* b\nc { d: e }'],
  ['scss', COMMENT, '// */\n@debug "*/" «/* b\nc { d: e }'],
  ['scss', COMMENT, '@unknown a «/* b\nc { d: e }'],
  ['css', COMMENT, 'a { b: "/*" }\n«/* c\nd { e: f }'],
  ['css', COMMENT, '/* a *//* b */ c { d: 1//2 } «/* e'],
  ['indented', COMMENT, '$a: 1 «/* b\nc\n  d: e'],
  ['indented', COMMENT, 'a\n  --b: c «/* d\ne\n  f: g'],
  ['scss', BRACKET, '@unknown «(a;\nb { c: d }'],
  ['scss', STATEMENT, '@if false { «include a(); }\n@if true { $b: c; }'],
  ['scss', STATEMENT, 'a { «e$xpected: 1; }'],
  ['scss', STATEMENT, 'a { «b c: d; }'],
  ['scss', STATEMENT, 'a { «: b; }'],
  ['scss', SEMICOLON, '$b: 0;\na { $a: 1\n  $b«: 2; }'],
  ['scss', SEMICOLON, '@mixin m { b: c }\na { @include m\n  «@include m; }'],
  ['scss', SEMICOLON, '@mixin m { b: c }\na { @extend d !optional\n  «@include m; }'],
  ['scss', SEMICOLON, '@mixin m { b: c }\na { @include m() «d; e: f }'],
  ['scss', SEMICOLON, '@mixin m { b: c }\na { @include m «d { e: f } }'],
  ['scss', EQUALS, '@mixin m($a) { b { c: $a } }\n@include m(1 == 1 and 1 «= 2);'],
  ['scss', EQUALS, '@mixin m { @content ($a: 1 «= 2); }'],
  ['scss', EQUALS, 'a { $b: 1 «= 2; c: d; }'],
  ['indented', EQUALS, '=m($a)\n  b\n    c: $a\n+m(1 «= 2)'],
];

/** Valid stylesheets that look like those. */
const ACCEPTED = [
  ['scss', 'a { b: "/*"; c: url(/*) } // /* e'],
  ['scss', '/* #{"*/"} */ a { --b: c:d @e; --#{f}: g:h; --i: { j k }; --l: m // n\n}'],
  ['scss', 'a { *zoom: 1; .b: c; #d: e; :f: g; #{h}-i#{"}"}: j; k\\:l: m; \\6e o: p; é: q; r /* s */ : t }'],
  ['scss', 'a { filter: progid:A.B(c=1) progid:D.E(f=2); b: "c:d@e" (f: g) == 1; h: i\\:j /* k: @l */ }'],
  [
    'scss',
    '@use "sass:map" as m; $a: (b: c); d { e: m.get($map: $a, $key: b); f: { g: h }; i:hover { j: k } }',
  ],
  ['scss', '@mixin m($a: 1) { @content (1); } b { @include m($a: 2) using ($c: 3) { d: $c } }'],
  ['scss', 'a:hover { b: c } d { @extend :hover !optional; @extend [e="@"] !optional }'],
  [
    'scss',
    '@mixin m($a...) { b { c: $a } } @include m /* d */ (1 == 2, 1 != 2, 1 <= 2, 1>=2, alpha(e=1), "=") /* f */;',
  ],
  [
    'scss',
    '@mixin a\\:b { c { d: e } } @include \\61 \\:b; @mixin m { @content } @include m USING () { f { g: 1 == 1 } }',
  ],
  ['scss', '$fl\\61g: 1; $a\\/b: 2; c { d\\é: $flag $a\\/b }'],
  ['scss', '@function --f() { result: { a b }; }'],
  ['css', 'a { b: "/*"; c: url(/*); d: 1//2 } /* e */'],
  ['indented', '/* a\n  b\nc\n  /* d\n  e: f\n// g /* h'],
];

/** The mistakes that sasso lets pass, as the manual lists them, with the Sass that it takes each for. */
const HARMLESS = {
  "@use 'sass:map' a { b: c }": "@use 'sass:map'; a { b: c }",
  '@if false { @include n($b: 1, 2); }': '',
};
const MIXINS = '@mixin n($a, $b) { g { h: $a $b } }';

const EXTENSIONS = { scss: 'scss', css: 'css', indented: 'sass' };

/** Returns the place of the `«` in `marked` as `line:column`. */
function placeOfMark(marked) {
  const lines = marked.split('«')[0].split('\n');
  return `${lines.length}:${lines.at(-1).length + 1}`;
}

function assertRefused(run, reason, place) {
  assert.throws(run, ({ message }) => {
    assert.ok(message.includes(reason) && message.includes(place), `${reason} at ${place}:\n${message}`);
    return true;
  });
}

test('Dart Sass refuses each mistake', () => {
  for (const [syntax, , marked] of REFUSED) {
    assert.throws(() => cssOf(marked.replace('«', ''), syntax, DART), /expected/i, marked);
  }
});

for (const sass of BUILT_IN) {
  describe(sass, () => {
    test('each mistake is refused with its place, in the entry and in a loaded file', () => {
      for (const [syntax, reason, marked] of REFUSED) {
        const name = `typo.${EXTENSIONS[syntax]}`;
        const folder = project({ [name]: marked.replace('«', ''), 'a.scss': "@use 'typo';" });
        for (const entry of [name, 'a.scss']) {
          const run = () => compile(path.join(folder, entry), { sass, logger: QUIET });
          assertRefused(run, reason, `${name}:${placeOfMark(marked)}`);
        }
      }
    });

    test('a suite cannot hide a failing test behind a comment, however it is loaded', () => {
      const suite = "@use 'true' as *;\n@include it('a') { @include assert-true(true); }\n";
      const hidden = `${suite}/* b\n@include it('c') { @include assert-true(false); }`;
      const importer = {
        canonicalize: (url) => (url === 'db:tests' ? new URL(url) : null),
        load: () => ({ contents: hidden, syntax: 'scss' }),
      };
      const entries = [
        [hidden, 'a.scss'],
        ["@forward 'tests';", '_tests.scss'],
        ["@import 'tests';", '_tests.scss'],
        ["@use 'sass:meta'; @include meta.load-css('tests');", '_tests.scss'],
        ["@use 'db:tests';", 'db:tests'],
      ];
      for (const [entry, faulty] of entries) {
        const file = path.join(project({ 'a.scss': entry, '_tests.scss': hidden }), 'a.scss');
        assertRefused(() => collect(file, { sass }, { importers: [importer] }), COMMENT, `${faulty}:3:1`);
      }
    });

    test('a file that has passed is checked again when its text or its syntax changes', () => {
      assert.equal(cssOf('/* a */', 'scss', sass), '/* a */');
      assert.doesNotThrow(() => cssOf('/* a', 'indented', sass));
      for (const syntax of ['scss', 'scss', 'css'])
        assertRefused(() => cssOf('/* a', syntax, sass), COMMENT, '1:1');
    });
  });
}

test('valid Sass that looks like a mistake gives the CSS of Dart Sass', () => {
  for (const [syntax, source] of ACCEPTED) {
    assert.equal(cssOf(source, syntax, 'sasso'), cssOf(source, syntax, DART), source);
  }
});

test("a lost quote keeps the engine's own error", () => {
  assert.throws(() => cssOf("a { b: 'c;\n d: 'e /* f' }", 'scss', 'sasso'), /Expected '/);
});

test('each harmless mistake is in the manual, and sasso reads it as it was meant', () => {
  for (const [mistyped, meant] of Object.entries(HARMLESS)) {
    assert.ok(textOf('docs/engines.md').includes(`\`${mistyped}\``), mistyped);
    const withMixins = (source) => (source.startsWith('@use') ? source : `${MIXINS} ${source}`);
    assert.throws(() => cssOf(withMixins(mistyped), 'scss', DART), mistyped);
    assert.equal(cssOf(withMixins(mistyped), 'scss', 'sasso'), cssOf(withMixins(meant), 'scss', DART));
  }
});

/** Runs `entry` with `text` in place of `file`. Gives its `verdicts`, or the `refusal` of the whole run. */
function runWith({ file, entry }, text, sass) {
  const written = fs.readFileSync(file);
  fs.writeFileSync(file, text);
  try {
    return { verdicts: collect(entry, { sass }, { logger: QUIET }).verdicts };
  } catch (error) {
    return { refusal: error.message };
  } finally {
    fs.writeFileSync(file, written);
  }
}

const withoutStatus = (verdicts) => verdicts.map((verdict) => verdict.replace(/^\w+ /, ''));

test('no mistake in a real test file loses or changes a test on sasso alone', (context) => {
  const files = realTestFiles();
  const counts = { refusedByBoth: 0, runByBoth: 0, runBySassoAlone: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const typo = mistype(files, seed);
    const around = typo.after.slice(Math.max(0, typo.offset - 40), typo.offset + 40);
    const label = `seed ${seed}, ${typo.mistake} in ${path.basename(typo.file)}:\n${around}`;
    const sasso = runWith(typo, typo.after, 'sasso');
    const dart = runWith(typo, typo.after, DART);
    if (sasso.refusal) {
      counts.refusedByBoth++;
      assert.ok(dart.refusal, `Only sasso refuses ${label}`);
    } else if (dart.verdicts) {
      counts.runByBoth++;
      assert.deepEqual(sasso.verdicts, dart.verdicts, label);
    } else {
      // Where only sasso runs the file, every test must still be there, and a failure must show the mistake.
      counts.runBySassoAlone++;
      context.diagnostic(`Only sasso runs ${label}`);
      const meant = runWith(typo, typo.before, DART);
      assert.deepEqual(withoutStatus(sasso.verdicts), withoutStatus(meant.verdicts), label);
      const hasFailure = sasso.verdicts.some((verdict) => verdict.startsWith('fail'));
      assert.ok(hasFailure, `sasso is green on ${label}\n${dart.refusal}`);
    }
  }
  context.diagnostic(JSON.stringify(counts));
  assert.ok(counts.refusedByBoth > 0 && counts.runByBoth > 0);
});
