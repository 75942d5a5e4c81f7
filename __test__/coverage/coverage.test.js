'use strict';

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { JSDOM } = require('jsdom');
const { compile, compileString, compileStringAsync } = require('../..');
const { countsByLine, measure } = require('../support/coverage.js');
const { COMMAND, RUNNERS, cleanEnv, node, project, waitFor, writeFiles } = require('../support/project.js');
const { ENGINES, SASS_2, collect, withObjects } = require('../support/suite.js');

/** The numbers at the end of a line are the counts of its statements, worked out from the tests below. */
const LIBRARY = `@use 'sass:meta';
@forward 'old';
$gap: 2px !default; // 1
%base { color: red; } // 1 1
@function sign($n) {
  @if $n < 0 { // 6
    @error 'negative'; // 3
  } @else if $n == 0 {
    @return 0; // 1
  }
  @return 1; // 2
}
@function first-even($list) {
  @each $n in $list { // 2
    @if $n % 2 == 0 { @return $n; } // 3 1
  }
  $none: null; // 1
  @return $none; // 1
}
@function never() { @return 1; } // 0
@mixin box($n) {
  @for $i from 1 through $n { // 2
    .w#{$i} { width: $i * $gap; } // 3 3
  }
  @while $n > 1 { // 2
    $n: $n - 1; // 1
  }
  font: { // 2
    size: 1em; // 2
  }
  --raw: { a; b }; // 2
  @media print { @content; } // 2 2
  @at-root .root { @extend %base; } // 2 2
  @if $n == 1 { @debug one; } @else { @warn other; } // 2 2 0
  @include empty; // 2
  @include meta.load-css('extra'); // 2
}
@mixin empty {}
// istanbul ignore next
@mixin ignored { @if true { a: b; } }
@import 'imported'; // 1
`;
const INDENTED = `$list: (a: 1, b: 2) // 1
=old($n)
  // A comment
    that goes on
  .a, // 2
  .b
    @if $n == 1 // 2
      @if $n == 2 // 1
        top: 0 // 0
    left: 0 // 2
  +other // 2
@mixin other
  @if true // 2
  @else
    top: 1px // 0
`;
const FILES = {
  '_lib.scss': LIBRARY,
  '_old.sass': INDENTED.replace(/ \/\/ [\d ]+$/gm, ''),
  '_extra.scss': 'b { c: d; } // 1 1',
  '_imported.scss': '$type: 1; // 1',
  '_more.scss': "@use 'true' as *; @include it(more) {}",
  'node_modules/dep/index.scss': '$a: 1;',
  'a.scss': `@use 'true' as *; @use 'lib'; @use 'more'; @use 'node_modules/dep';
    @include it(values) { @include assert-equal(lib.sign(0) lib.sign(2), 0 1); $_: lib.first-even(1 2 3) lib.first-even(1); }
    @include it(errors) { @include assert-error { $_: lib.sign(-1); } @include assert-error { $_: lib.sign(1) lib.sign(-2); } }
    @include it(errs) { $_: lib.sign(-3); }
    @include it(css) { @include assert { @include output { @include lib.box(1) { a: b; } @include lib.box(2); } @include expect {} } }
    @include lib.old(1); @include lib.old(2)`,
};
const countsIn = (text) =>
  Object.fromEntries(
    text
      .split('\n')
      .flatMap((line, index) =>
        /\/\/ [\d ]+$/.test(line) ? [[index + 1, line.split('// ')[1].split(' ').map(Number)]] : [],
      ),
  );

for (const [title, engine] of withObjects([...ENGINES, 'sass-embedded-1.77', ...SASS_2])) {
  describe(title, () => {
    test('counts are exact for every kind of statement, and nothing else changes', () => {
      const entry = path.join(project(FILES), 'a.scss');
      const { files, problems, verdicts, messages, warnings, debugs } = measure(entry, engine);
      assert.equal(problems, '');
      assert.deepEqual(Object.keys(files).sort(), [
        '_extra.scss',
        '_imported.scss',
        '_lib.scss',
        '_old.sass',
      ]);
      // grass runs a module again for each `load-css`.
      const marked = {
        ...FILES,
        '_old.sass': INDENTED,
        ...(engine === 'grass' && { '_extra.scss': '// 2 2' }),
      };
      for (const [name, data] of Object.entries(files))
        assert.deepEqual(countsByLine(data), countsIn(marked[name]), name);
      const callables = ({ fnMap, f }) => Object.entries(fnMap).map(([id, { name }]) => `${name} ${f[id]}`);
      assert.deepEqual(callables(files['_lib.scss']), [
        'sign 6',
        'first-even 2',
        'never 0',
        'box 2',
        'empty 2',
      ]);
      assert.deepEqual(callables(files['_old.sass']), ['old 2', 'other 2']);
      assert.deepEqual(Object.values(files['_lib.scss'].b), [
        [3, 1, 2],
        [1, 2],
        [2, 0],
      ]);
      assert.deepEqual(Object.values(files['_old.sass'].b), [
        [1, 1],
        [0, 1],
        [2, 0],
      ]);

      const plain = collect(entry, { sass: engine });
      assert.deepEqual(
        [verdicts, messages, warnings, debugs],
        [plain.verdicts, plain.messages, plain.warnings, plain.debugs],
      );
    });

    test('a file that cannot be probed is named and counts as not covered, and the others are measured', () => {
      const folder = project({
        '_clash.scss':
          "@use 'sass:math' as sass-true-rs-probes; @use 'sass:meta'; $a: meta.variable-exists('-sass-true-rs-probes') and $nothing;",
        '_fine.scss': '$a: 1;',
        'a.scss': "@use 'true'; @use 'clash'; @use 'fine'; @include true.it(t) {}",
      });
      const { files, problems, verdicts } = measure(path.join(folder, 'a.scss'), engine);
      assert.deepEqual(
        [verdicts, files['_clash.scss'].s, files['_fine.scss'].s],
        [['pass (top level) > t'], { 0: 0 }, { 0: 1 }],
      );
      assert.match(problems, /^\S*_clash\.scss could not be probed, and counts as not covered\. .*\n$/);
    });
  });
}

test('a statement over several lines, and a file that is both imported and used', () => {
  const folder = project({
    '_wide.sass': '$list: (a: 1,\n  b: 2)\n$sum: 1 +\n  2\n@if $sum == 3 and\n  true\n\t\n  $a: 1',
    '_both.scss': '$a: 1;',
    '_borrows.scss': '$type: meta.type-of(1);',
    'a.scss': "@use 'sass:meta'; @use 'wide'; @use 'both'; @import 'both', 'borrows';",
  });
  const { files, problems } = measure(path.join(folder, 'a.scss'), 'sass-embedded');
  assert.deepEqual(
    [problems, ...['_wide.sass', '_both.scss', '_borrows.scss'].map((name) => countsByLine(files[name]))],
    ['', { 1: [1], 3: [1], 5: [1], 8: [1] }, { 1: [2] }, { 1: [1] }],
  );
});

test('copies that write other CSS give no counts, unless the real files do so too', () => {
  const counts = (value) => {
    const folder = project({
      '_a.scss': `@use 'sass:math'; @use 'sass:meta'; a { b: ${value}; }`,
      '_before.scss': '$a: 1;',
      '_after.scss': '$a: 1;',
      'b.scss': "@use 'before'; @use 'a'; @use 'after';",
    });
    const { files, problems } = measure(path.join(folder, 'b.scss'), 'sasso');
    assert.deepEqual([files['_before.scss'].s, files['_after.scss'].s], [{ 0: 1 }, { 0: 1 }]);
    return [files['_a.scss'].s[0], problems.includes('other CSS')];
  };
  assert.deepEqual(counts("meta.variable-exists('-sass-true-rs-probes')"), [0, true]);
  assert.deepEqual(counts('math.random()'), [1, false]);
});

test('an old Dart Sass, on which there can be no probes, still gives its verdicts', () => {
  const folder = project({ '_a.scss': '$a: 1;', 'b.scss': "@use 'true'; @use 'a'; @include true.it(t) {}" });
  const { files, problems, verdicts } = measure(path.join(folder, 'b.scss'), 'sass-oldest');
  assert.deepEqual([verdicts, files['_a.scss'].s], [['pass (top level) > t'], { 0: 0 }]);
  assert.match(problems, /could not be probed/);
});

const HOSTILE = '$a: "</pre><img src=x> \x01img src=y\x02 &amp; 🎨";\r\n@if false {\r\n  $b: "<b>";\r\n}\r\n';
const SMALL = {
  'src/_a.scss': HOSTILE,
  [`src/${process.platform === 'win32' ? '&lt;i' : '<i>'}/_unused.scss`]: '$a: 1;',
  'src/_unclosed.scss': 'a {\n  b: c;',
  'src/_excluded.scss': '$a: 1;',
  'a.test.scss': "@use 'true'; @use 'b.test'; @use 'src/excluded'; @include true.it(a) {}",
  'b.test.scss': "@use 'true'; @use 'src/a'; @include true.it(b) {}",
  'c.test.scss': "@use 'true'; @use 'src/a'; @include true.it(c) {}",
};
const configured = (coverage) => ({
  ...SMALL,
  'sass-true.config.js': `module.exports = ${JSON.stringify({ coverage })};`,
});

test('the command prints a table, and writes lcov and HTML in which Sass stays text', () => {
  const folder = project(configured({ include: ['src/**'], exclude: ['**/_excluded.scss'] }));
  const { status, stdout } = node([COMMAND, '--coverage'], folder);
  assert.equal(status, 0);
  assert.match(
    stdout,
    /^✓ 3 passed[^]* _a.scss +\| +66.66 \| +50 \| +100 \| +66.66 \| 3 [^]*_unclosed.scss +\| +0 [^]*_unused.scss +\| +0 /,
  );
  assert.match(stdout, /_unclosed.scss could not be probed.*line 1/);
  assert.doesNotMatch(stdout, /_excluded/);
  const read = (name) => fs.readFileSync(path.join(folder, 'coverage', name), 'utf8');
  assert.match(
    read('lcov.info'),
    /SF:src._a.scss\n[^]*?DA:1,2\nDA:2,2\nDA:3,0\n[^]*?BRDA:2,0,0,0\nBRDA:2,0,1,2\n/,
  );
  const pages = fs
    .readdirSync(path.join(folder, 'coverage'), { recursive: true })
    .filter((name) => name.endsWith('.html'));
  for (const page of pages)
    assert.equal(new JSDOM(read(page)).window.document.querySelector('img, b, i'), null, page);
  const shown = new JSDOM(read('src/_a.scss.html')).window.document.querySelector(
    'pre.prettyprint',
  ).textContent;
  assert.ok(shown.includes('</pre><img src=x> \ufffdimg src=y\ufffd &amp; 🎨'), shown);
  assert.equal(fs.readFileSync(path.join(folder, 'src/_a.scss'), 'utf8'), HOSTILE);
});

test('a missed threshold exits with 1, as does one with nothing measured', () => {
  const run = (coverage) => {
    const folder = project(configured({ reporters: ['json-summary'], directory: 'out', ...coverage }));
    const { status, stdout } = node([COMMAND, '--coverage', '--reporter', 'json'], folder);
    assert.deepEqual(fs.readdirSync(path.join(folder, 'out')), ['coverage-summary.json']);
    return [status, ...JSON.parse(stdout).problems];
  };
  assert.deepEqual(run({ thresholds: { lines: 75, branches: 50 } }), [0]);
  assert.deepEqual(run({ thresholds: { lines: 76 } }), [
    1,
    'Coverage of lines is 75%: below its threshold of 76%.',
  ]);
  assert.equal(run({ include: ['typo/**'], thresholds: { lines: 1 } })[0], 1);
});

test('watch mode adds nothing twice, and is not woken by its own reports', async (context) => {
  const folder = project({ ...SMALL, 'broken.test.scss': '{' });
  const child = spawn(process.execPath, [COMMAND, '--watch', '--coverage', '--reporter=json'], {
    cwd: folder,
    env: cleanEnv(),
  });
  context.after(() => child.kill());
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  const reports = () =>
    output
      .split(/(?<=^}\n)/m)
      .filter((text) => text.endsWith('\n}\n'))
      .map(JSON.parse);
  for (const count of [1, 2, 3]) {
    await waitFor(
      () => reports().length >= count,
      () => output,
    );
    if (count < 3) fs.appendFileSync(path.join(folder, 'c.test.scss'), '\n');
  }
  assert.deepEqual(
    reports()
      .slice(1)
      .map(({ files }) => files.map(({ file }) => file)),
    [['c.test.scss'], ['c.test.scss']],
  );
  assert.match(
    fs.readFileSync(path.join(folder, 'coverage/lcov.info'), 'utf8'),
    /SF:src._a.scss\n[^]*?DA:1,2\n/,
  );
});

test('Istanbul is loaded only when it is asked for', () => {
  const preload =
    "process.on('exit', () => console.log(Object.keys(require.cache).some((file) => file.includes('istanbul'))));";
  const folder = project({ ...SMALL, 'preload.js': preload });
  const loads = (...args) => node(['-r', './preload.js', COMMAND, ...args], folder).stdout.endsWith('true\n');
  assert.deepEqual([loads(), loads('--coverage')], [false, true]);
});

test('runSass serves nyc, adding up its files', () => {
  const shim =
    "for (const name of 'bc') require('sass-true-rs').runSass({ describe, it, coverage: true }, name + '.test.scss');";
  const folder = project({ ...SMALL, 'sass.spec.js': shim });
  const { output } = node(
    [
      RUNNERS.nyc,
      '--extension=.scss',
      '--reporter=text-lcov',
      process.execPath,
      RUNNERS.mocha,
      'sass.spec.js',
    ],
    folder,
  );
  assert.match(output, /SF:src._a.scss\n[^]*DA:1,2\n/);
});

const UNUSED = '@function unused() { @return 1; }';
const PASSES = "@use 'true'; @include true.it(t) {}";
const rowsOf = (output) => output.match(/(?<=^ +)\S+\.s[ac]ss(?= +\|)/gm);
const withCoverage = (coverage, files, env) =>
  node([COMMAND, '--coverage'], project({ ...configured(coverage), ...files }), env);

test('a folder, a dot and an absolute path each take all that is below them', () => {
  const folder = project({ 'a.test.scss': PASSES, 'p/a/src/deep/_b.scss': UNUSED });
  for (const include of ['.', 'p/*/src', 'p/*', path.join(folder, 'p')]) {
    writeFiles(folder, {
      'sass-true.config.js': `module.exports = ${JSON.stringify({ coverage: { include: [include] } })};`,
    });
    assert.deepEqual(rowsOf(node([COMMAND, '--coverage'], folder).stdout), ['_b.scss'], include);
  }
});

test('tests are left out whatever their names, and so are files with nothing to count', () => {
  const { stdout } = withCoverage(
    { include: ['lib'] },
    {
      'lib/_index.scss': "@forward 'own';",
      'lib/_own.scss': '@mixin it($a) { @content; } @include it(a) { b { c: d } }',
      'lib/_borrowed.scss': "@use 'own'; @include own.it(a) { b { c: d } }",
      'lib/_imported-tests.scss': '@include test(a) { @include assert-true(1); }',
      'lib/_used-tests.scss': PASSES,
      'lib/_all-tests.scss': "@use 'true'; @import 'imported-tests'; @include true.report;",
      'lib/_all-indexes.scss': "@use 'sass:meta'; @include meta.load-css('all-tests');",
      'lib/_all-code.scss': "@use 'sass:meta'; @include meta.load-css('borrowed');",
    },
  );
  assert.deepEqual(rowsOf(stdout), ['_all-code.scss', '_borrowed.scss', '_own.scss']);
});

test('lcov gets a name of its own for each mixin and function', () => {
  const folder = project({
    '_a.scss': '@mixin a {}\n@function a() { @return 1; }\n@mixin b {}\n@mixin b {}\n@mixin c {}',
    'a.test.scss': `@use 'a'; ${PASSES}`,
  });
  node([COMMAND, '--coverage'], folder);
  assert.deepEqual(
    fs.readFileSync(path.join(folder, 'coverage/lcov.info'), 'utf8').match(/(?<=^FN:\d+,).*/gm),
    ['a (mixin)', 'a (function)', 'b (mixin at 3:0)', 'b (mixin at 4:0)', 'c'],
  );
});

test('the table follows NO_COLOR, also where Istanbul would not', () => {
  const preload = "process.stdout.isTTY = true; require('node:tty').isatty = () => true;";
  const folder = project({ ...SMALL, 'preload.js': preload });
  const isColoured = (env) =>
    /\[[\d;]+m.*_a\.scss/.test(
      node(['-r', './preload.js', COMMAND, '--coverage'], folder, { TERM: 'xterm', ...env }).stdout,
    );
  assert.deepEqual([isColoured({ FORCE_COLOR: '1' }), isColoured({ NO_COLOR: '1' })], [true, false]);
});

test("from a monorepo's root, each package has its own thresholds, and counts for the root's too", () => {
  const own = (coverage) => `module.exports = ${JSON.stringify({ coverage })};`;
  const folder = project({
    'sass-true.config.js': own({ include: ['p/*/src'], thresholds: { lines: 25 } }),
    'p/a/sass-true.config.js': own({ include: ['src'], thresholds: { lines: 100 } }),
    'p/a/src/_a.scss': `$a: 1;\n${UNUSED}`,
    'p/a/a.test.scss': `@use 'src/a'; ${PASSES}`,
    'p/b/sass-true.config.js': own({ include: ['src'], thresholds: { lines: 1 } }),
    'p/b/src/_b.scss': UNUSED,
  });
  const { status, stdout } = node([COMMAND, '--coverage', '--reporter=json'], folder);
  assert.deepEqual(
    [status, ...JSON.parse(stdout).problems.sort()],
    [
      1,
      'p/a: Coverage of lines is 50%: below its threshold of 100%.',
      'p/b: Coverage of lines is 0%: below its threshold of 1%.',
    ],
  );
  assert.ok(['.', 'p/a'].every((it) => fs.existsSync(path.join(folder, it, 'coverage/lcov.info'))));
});

for (const [title, engine] of withObjects([...ENGINES, ...SASS_2])) {
  test(`${title}: the compile functions count with \`coverage: true\`, up to an error, and add up`, async (context) => {
    const library = '@function f($n) {\n  $a: 1;\n  @if $n < 0 { @error no; }\n  @return 1;\n}';
    const folder = project({ '_f.scss': library, 'entry.scss': "@use 'f';\na { b: f.f(1); }" });
    const options = { sass: engine, loadPaths: [folder], coverage: true };
    context.after(() => delete globalThis.__coverage__);
    compileString("@use 'f'; $_: f.f(1);", { ...options, coverage: undefined });
    assert.equal(globalThis.__coverage__, undefined);
    assert.equal(compile(path.join(folder, 'entry.scss'), options).css, 'a {\n  b: 1;\n}');
    await compileStringAsync("@use 'f'; $_: f.f(1);", options);
    assert.throws(() => compileString("@use 'f'; $_: f.f(-1);", options), /no/);
    const counts = (name) => countsByLine(globalThis.__coverage__[path.join(folder, name)]);
    assert.deepEqual(
      [counts('_f.scss'), counts('entry.scss')],
      [{ 2: [3], 3: [3, 1], 4: [2] }, { 2: [1, 1] }],
    );
  });
}
