'use strict';

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const Ajv = require('ajv');
const { JSDOM } = require('jsdom');
const { mutantsIn, withEdit } = require('../support/mutation.js');
const { processes } = require('../support/processes.js');
const {
  COMMAND,
  ROOT,
  cleanEnv,
  installed,
  node,
  project,
  waitFor,
  writeFiles,
} = require('../support/project.js');
const { SUITES, copySuite } = require('../support/real-suites.js');
const { ENGINES, SASS_2 } = require('../support/suite.js');

const PACKAGES = ['sass', 'sass-embedded', ...SASS_2];
const config = (value) => ({ 'sass-true.config.js': `module.exports = ${JSON.stringify(value)};` });
const command = (folder, ...args) => node([COMMAND, '--quiet', ...args], folder);
const statuses = (folder) => mutantsIn(folder).map(({ title, status }) => `${title}: ${status}`);

function mutate(folder, ...args) {
  const result = command(folder, '--mutate', ...args);
  assert.equal(result.status, 0, result.output);
  return result;
}

/** Holds each mutant against what a user gets who makes its edit and runs the command. */
function assertTrueToEdits(folder, ...args) {
  mutate(folder, ...args);
  const mutants = mutantsIn(folder);
  const byHand = mutants.map((mutant) =>
    withEdit(folder, mutant, () => command(folder, '--timeout=2000', ...args).status),
  );
  assert.deepEqual(
    mutants.map(({ title, status }) => `${title}: ${['Survived', 'NoCoverage'].includes(status) ? 0 : 1}`),
    mutants.map(({ title }, index) => `${title}: ${byHand[index]}`),
  );
  return mutants;
}

test('a file whose test runs a mutant judges it before one that runs it only on loading', () => {
  const folder = project({
    ...config({ mutation: { include: ['_lib.scss'] } }),
    '_lib.scss': '@function next($n) { @return $n + 1; }',
    'loads.test.scss': `@use 'true' as *; @use 'lib'; $two: lib.next(1);
      @include it(loads) { @include assert-equal($two, 2); }`,
    // Its loop makes it the slower file, which would otherwise come last.
    'calls.test.scss': `@use 'true' as *; @use 'lib'; @for $_ from 1 through 200000 {}
      @include it(calls) { @include assert-equal(lib.next(1), 2); }`,
  });
  mutate(folder);
  const { testFiles } = JSON.parse(
    fs.readFileSync(path.join(folder, 'reports/mutation/mutation.json'), 'utf8'),
  );
  const callingTest = testFiles['calls.test.scss'].tests.find(({ name }) => name.endsWith('calls'));
  const killers = new Set(mutantsIn(folder).flatMap(({ killedBy }) => killedBy));
  assert.deepEqual([...killers], [callingTest.id]);
});

test('under `quietDeps`, a fatal deprecation kills in the project’s own files and not in a dependency', () => {
  const guarded = '@function half($n) { @if $n < 0 { $_: $n/2; } @return 1; }';
  const files = {
    ...config({ quietDeps: true, fatalDeprecations: ['slash-div'], loadPaths: ['vendor'] }),
    '_own.scss': guarded,
    'vendor/_other.scss': guarded,
    'a.test.scss': `@use 'true' as *; @use 'own'; @use 'other';
      @include it(t) { @include assert-equal(own.half(1), other.half(1)); }`,
  };
  for (const engine of ['sass', 'sass-embedded']) {
    const mutants = assertTrueToEdits(project(files, [engine]));
    assert.deepEqual(
      mutants.filter(({ replacement }) => replacement === 'true').map(({ status }) => status),
      ['Killed', 'Survived'],
    );
  }
});

/** Each test would give some mutant another fate if it ran by itself, or if a later one did not run. */
const SHARED_STATE = {
  '_lib.scss': `$factor: 2; $calls: 0; $seen: null;
@mixin set($to) { $factor: $to !global; }
@function scaled($n) { @return $n * $factor; }
@function counted() { $calls: $calls + 1 !global; @return 1; }
@function watch($n) { @if $n > 5 { $seen: $n !global; } @return 1; }
@function checked($n) { @if $n < 0 { @error negative; } @else if $n == 0 { @warn zero; } @return $n; }
@function square($n) { @return $n * $n; }
@mixin boxed { width: 1px; @content; }
@function unused($n) { @return $n - 1; }`,
  'a.test.scss': `@use 'true' as *; @use 'lib';
@include it(sets) { @include lib.set(3); }
@include it(scales) { @include assert-equal(lib.scaled(2), 2 * lib.$factor); }
@include it(counts) { $_: lib.counted(); }
@include it(watches) { $_: lib.watch(1); }
@include it(reads) { @include assert-equal((lib.$calls, lib.$seen), (1, null)); }
@include describe(closure) {
  $n: 3;
  @include it(resets) { $n: 2; }
  @include it(squares) { @include assert-equal(lib.square($n), $n * $n); }
}
@include it(errs) { @include assert-error(negative) { $_: lib.checked(-1); } }
@include it(draws) { @include assert { @include output { @include lib.boxed { top: 0; } } @include contains { top: 0; } } }`,
};

for (const engine of ['sasso', 'sass-embedded']) {
  test(`${engine}: tests that share state give each mutant the fate that an edit gives it`, () => {
    const folder = project(SHARED_STATE, PACKAGES);
    const fates = new Set(assertTrueToEdits(folder, '--engine', engine).map(({ status }) => status));
    assert.deepEqual([...fates].sort(), ['Killed', 'NoCoverage', 'Survived']);
  });
}

test('an assertion outside any test kills a mutant, and passes on one that it cannot tell', () => {
  const folder = project({
    '_lib.scss': '@function double($n) { @return $n * 2; }',
    'a.test.scss':
      "@use 'true' as *; @use 'lib'; @include assert-equal(lib.double(2), 4); @include assert-true(1); @include it(t) {}",
  });
  const fates = assertTrueToEdits(folder).map(({ title, status }) => `${title}: ${status}`);
  assert.deepEqual(fates, ['_lib.scss:1 $n * 2 → null: Killed', '_lib.scss:1 * → +: Survived']);
});

test('a published suite gives each mutant the fate that an edit gives it', () => {
  const folder = project(config({ include: SUITES['include-media'].files }), ['sass-embedded']);
  copySuite('include-media', folder);
  assert.ok(assertTrueToEdits(folder).length > 100);
});

test('every engine agrees, in both syntaxes, and no file of the user’s is written to', () => {
  const indented =
    '@function f($n)\n  @if $n > 1\n    @return $n * 2\n  @return 0\n=m\n  a: 1 + 1\n  @content\n';
  const uses =
    "@use 'true' as *; @use 'old'; @include it(t) { @include assert-equal(old.f(2), 4); a { @include old.m { b: c } } }";
  const folder = project({ ...SHARED_STATE, '_old.sass': indented, 'b.test.scss': uses }, PACKAGES);
  const stamps = () => ['_lib.scss', '_old.sass'].map((name) => fs.statSync(path.join(folder, name)).mtimeMs);
  const before = stamps();
  const [first, ...others] = [...ENGINES, ...SASS_2].map(
    (engine) => (mutate(folder, '--engine', engine), statuses(folder)),
  );
  for (const other of others) assert.deepEqual(other, first);
  assert.deepEqual(
    first.filter((line) => /^_old.sass:[34]|CompileError/.test(line)),
    ['_old.sass:3 $n * 2 → null: Killed', '_old.sass:3 * → +: Survived', '_old.sass:4 0 → null: NoCoverage'],
  );
  assert.deepEqual(stamps(), before);
});

const SIGN = {
  '_sign.scss': '@function sign($n) {\n  @if $n < 0 {\n    @return -1;\n  }\n  @return 1;\n}\n',
  'a.test.scss':
    "@use 'true' as *; @use 'sign' as *; @include it('is 1') { @include assert-equal(sign(2), 1); }",
};

test('a survivor shows its place, its line and its tests, and a missed threshold exits with 1', () => {
  const folder = project({ ...SIGN, ...config({ mutation: { threshold: 51 } }) });
  const { status, stdout } = command(folder, '--mutate');
  assert.match(
    stdout,
    /\nSurvived: _sign.scss:2:7\n(.*\n){4} {2}Run by a.test.scss > \(top level\) > is 1\n/,
  );
  assert.match(
    stdout,
    /\n_sign.scss +50.00% +3 +0 +2 +1 +0\nAll files .*\n\nThe mutation score is 50%: below its threshold of 51%.\n$/,
  );
  writeFiles(folder, config({ mutation: { threshold: 50 } }));
  assert.deepEqual([status, command(folder, '--mutate').status], [1, 0]);
});

/** The entries of the list, without the tests that ran them. */
const listed = (library, checks) => {
  const entry = `@use 'true' as *; @use 'lib' as *; @include it(t) { ${checks} }`;
  const folder = project({ '_lib.scss': library, 'a.test.scss': entry });
  const entries = mutate(folder).stdout.match(/^(Survived|No coverage): .*\n( {2}[-+N].*\n)+/gm) ?? [];
  const unnoticed = mutantsIn(folder).filter(({ status }) => ['Survived', 'NoCoverage'].includes(status));
  return { entries: entries.map((it) => it.trimEnd().split(/\n +/)), unnoticed: unnoticed.length };
};

test('a guard that is never true is one entry, and the files keep the mutants of its body', () => {
  assert.deepEqual(listed(SIGN['_sign.scss'], '@include assert-equal(sign(2), 1);'), {
    entries: [
      [
        'Survived: _lib.scss:2:7',
        '- @if $n < 0 {',
        '+ @if false {',
        '+ @if $n <= 0 {',
        'No test makes this true: $n < 0',
      ],
    ],
    unnoticed: 3,
  });
});

test('a guard that a test makes true, and does not check, is not called untested', () => {
  const { entries } = listed(SIGN['_sign.scss'], '@include assert-equal(sign(2), 1); $_: sign(-2);');
  assert.deepEqual(
    entries.map(([heading]) => heading),
    ['Survived: _lib.scss:2:7', 'Survived: _lib.scss:3:13'],
  );
  assert.doesNotMatch(entries.join(), /No test makes/);
});

test('an arm of if() that no test takes is told by its condition', () => {
  const library = '@function f($n) { @return if($n == 0, $n + 5, 1); }';
  const [untaken, taken] = ['', '@include assert-equal(f(0), 5);'].map(
    (more) => listed(library, `@include assert-equal(f(2), 1); ${more}`).entries,
  );
  assert.deepEqual(
    untaken.map((entry) => entry.slice(2)),
    [['+ @function f($n) { @return if(false, $n + 5, 1); }', 'No test makes this true: $n == 0']],
  );
  assert.deepEqual(taken, []);
});

test('a test that is cut out of its file still gives its module the variables that it names', () => {
  const folder = project(
    {
      '_lib.scss': '@function one() { @return 1; }',
      '_part.scss': "@use 'true' as *; @include it(a) { @if false { $named: 1 !global; } } @include it(b) {}",
      'a.test.scss': `@use 'sass:meta'; @use 'true' as *; @use 'lib'; @use 'part';
        @include it(c) { $_: lib.one(); @include assert-true(meta.global-variable-exists(named, part)); }`,
    },
    PACKAGES,
  );
  assert.deepEqual(
    assertTrueToEdits(folder, '--engine=sass-embedded').map(({ status }) => status),
    ['Survived'],
  );
});

test('the files are those of coverage unless mutation has its own, and none is an error', () => {
  const folder = project({
    ...SIGN,
    'lib/_a.scss': '$a: true;',
    'lib/_b.scss': '// mutation ignore next\n$b: true;\n$c: true;',
  });
  const filesWith = (value) => (
    writeFiles(folder, config(value)),
    mutate(folder),
    mutantsIn(folder).map(({ file, location }) => `${file}:${location.start.line}`)
  );
  assert.deepEqual(filesWith({ coverage: { include: ['lib'] } }), ['lib/_a.scss:1', 'lib/_b.scss:3']);
  assert.deepEqual(
    filesWith({ coverage: { include: ['.'], exclude: ['**/_a*'] }, mutation: { include: ['lib'] } }),
    ['lib/_b.scss:3'],
  );
  for (const [mutation, message] of [
    [{ include: ['lib', 'lbi'] }, /"lbi"/],
    [{ exclude: ['.'], threshold: 100 }, /nothing to mutate/],
  ]) {
    writeFiles(folder, config({ mutation }));
    const { status, stderr } = command(folder, '--mutate');
    assert.deepEqual([status, message.test(stderr)], [1, true]);
  }
});

test('a threshold with no score is missed, in a package with no tests or with all excluded', () => {
  for (const mutation of [{ threshold: 1 }, { threshold: 1, exclude: ['.'] }]) {
    const own = {
      'b/sass-true.config.js': config({ mutation })['sass-true.config.js'],
      'b/_b.scss': '$b: true;',
    };
    const { status, stdout } = command(project({ ...SIGN, ...own }), '--mutate');
    assert.deepEqual([status, /\nb: The mutation score is unknown/.test(stdout)], [1, true], stdout);
  }
});

test('red tests stop it', () => {
  const folder = project({
    ...SIGN,
    'b.test.scss': "@use 'true' as *; @include it(red) { @include assert-true(false); }",
  });
  const { status, output } = command(folder, '--mutate');
  assert.deepEqual(
    [status, /> red[^]*must pass.* `it-skip`/.test(output), fs.existsSync(path.join(folder, 'reports'))],
    [1, true, false],
  );
});

const ENDLESS = {
  '_lib.scss':
    '@function count() { $i: 0; @while $i < 3 { $i: $i + 1; } @return $i; }\n@function zero($n) { @if $n == 0 { @return 0; } @return zero($n - 1); }',
  'a.test.scss':
    "@use 'true' as *; @use 'lib'; @include it(t) { @include assert-equal(lib.count() lib.zero(1), 3 0); }",
};

for (const engine of ['grass', 'sass-embedded']) {
  test(`${engine}: an endless mutant is a timeout, and costs no other its result`, () => {
    const folder = project(ENDLESS, PACKAGES);
    mutate(folder, '--engine', engine);
    assert.deepEqual(
      statuses(folder).filter((line) => !line.endsWith('Killed')),
      [
        '_lib.scss:1 + → -: Timeout',
        '_lib.scss:2 $n == 0 → true: Survived',
        '_lib.scss:2 $n == 0 → false: Timeout',
        '_lib.scss:2 == → !=: Survived',
        '_lib.scss:2 - → +: Timeout',
      ],
    );
  });
}

test('a mutant that does not parse is left out of the score, whether a test reaches it or not', () => {
  // CSS's own `if()` takes no mix of `and` and `or`.
  const library = ['a', 'b']
    .map((name) => `@mixin ${name} { $c: if(css() and css() and css(): 1; else: 2) == 1; }`)
    .join('\n');
  const folder = project(
    {
      '_lib.scss': library,
      'a.test.scss': "@use 'true' as *; @use 'lib'; @include it(t) { @include lib.a; }",
    },
    ['sass-embedded'],
  );
  assert.match(mutate(folder).stdout, /All files +0.00% +0 +0 +1 +1 +4\n/);
});

test('under 2% of the mutants of published libraries do not parse', () => {
  const folder = project(
    {
      ...config({ mutation: { include: ['libraries'] } }),
      'a.test.scss': "@use 'true'; @include true.it(t) {}",
    },
    ['sass-embedded'],
  );
  const parts = [
    'foundation-sites/scss',
    'include-media/dist',
    '@financial-times/o-brand/scss',
    'govuk-frontend/dist/govuk',
  ];
  const filter = (file) => !path.extname(file) || file.endsWith('.scss');
  parts.forEach((part, index) =>
    fs.cpSync(installed(part), path.join(folder, 'libraries', String(index)), { recursive: true, filter }),
  );
  mutate(folder);
  for (const [index, part] of parts.entries()) {
    const own = mutantsIn(folder).filter(({ file }) => file.startsWith(`libraries/${index}/`));
    const broken = own.filter(({ status }) => status === 'CompileError').map(({ title }) => title);
    assert.ok(
      own.length > 50 && broken.length < own.length * 0.02,
      `${part}: ${own.length}\n${broken.join('\n')}`,
    );
  }
});

test('the JSON follows the schema, and the page holds it as text and loads nothing', () => {
  const hostile = '$a: "</script><img src=x><!-- 🎨" == 1;\r\n';
  const folder = project({ ...SIGN, '_sign.scss': hostile + SIGN['_sign.scss'] });
  const { stdout } = mutate(folder, '--reporter=json');
  const read = (name) => fs.readFileSync(path.join(folder, 'reports/mutation', name), 'utf8');
  const [report, validate] = [
    JSON.parse(read('mutation.json')),
    new Ajv({ validateFormats: false }).compile(
      require('mutation-testing-report-schema/mutation-testing-report-schema.json'),
    ),
  ];
  assert.ok(validate(report), JSON.stringify(validate.errors));
  assert.ok(!validate({ ...report, files: { a: {} } }));
  assert.deepEqual([JSON.parse(stdout), mutantsIn(folder)[0].title], [report, '_sign.scss:1 == → !=']);
  const tests = Object.values(report.testFiles).flatMap((file) => file.tests.map(({ id }) => id));
  assert.ok(
    mutantsIn(folder).every(({ coveredBy, killedBy = [] }) =>
      [...coveredBy, ...killedBy].every((id) => tests.includes(id)),
    ),
  );
  const { document } = new JSDOM(read('mutation.html')).window;
  assert.deepEqual(
    [JSON.parse(document.getElementById('report').textContent), document.querySelector('img, [src], [href]')],
    [report, null],
  );
});

test('nothing of it is loaded unless it is asked for', () => {
  const preload =
    "process.on('exit', () => console.log(Object.keys(require.cache).some((file) => file.includes('mutat'))));";
  const folder = project({ ...SIGN, 'preload.js': preload });
  const loads = (...args) => node(['-r', './preload.js', COMMAND, ...args], folder).stdout.endsWith('true\n');
  assert.deepEqual([loads(), loads('--mutate')], [false, true]);
});

test(
  'it shows the time left, and Ctrl-C leaves no process',
  { skip: process.platform === 'win32' && 'Node cannot send Ctrl-C on Windows' },
  async () => {
    const loops = Array.from({ length: 400 }, () => '$i: 0; @while $i < 1 { $i: $i + 1; }').join('\n');
    const folder = project(
      { '_lib.scss': loops, 'a.test.scss': "@use 'true'; @use 'lib'; @include true.it(t) {}" },
      ['sass-embedded'],
    );
    const child = spawn(process.execPath, [COMMAND, '--mutate'], {
      cwd: folder,
      env: cleanEnv(),
      detached: true,
    });
    let progress = '';
    child.stderr.on('data', (text) => (progress += text));
    await waitFor(
      () => /░ \d+ of \d+ mutants, about \d+ \w+ left/.test(progress),
      () => progress,
    );
    const group = () => processes().filter(({ group }) => group === child.pid);
    assert.ok(group().length > 1);
    process.kill(-child.pid, 'SIGINT');
    await once(child, 'exit');
    await waitFor(() => group().length === 0, group);
  },
);

test('the example has no survivor', () => {
  const folder = project();
  fs.cpSync(path.join(ROOT, 'examples/messages'), folder, { recursive: true });
  assert.match(mutate(folder).stdout, /All files +100.00%/);
});
