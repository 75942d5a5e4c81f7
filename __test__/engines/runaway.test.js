'use strict';

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { describe, test } = require('node:test');
const { Worker } = require('node:worker_threads');
const { compileStringAsync } = require('../..');
const { descendantsOf, stillRunning } = require('../support/processes.js');
const { ROOT, cleanEnv, run, waitFor } = require('../support/project.js');
const {
  BUILT_IN,
  DART,
  PRELUDE,
  collect,
  runBodies,
  runWithLibrary,
  withObjects,
} = require('../support/suite.js');

const ABOUT_CAPS = { skip: process.platform !== 'linux' && 'only Linux enforces such a cap' };
// An emulator's own memory counts against the cap.
const CAP_KIB = process.env.TEST_EMULATED ? 2_000_000 : 1_500_000;
const FORKS = process.platform !== 'win32' && !process.env.TEST_WITHOUT_FORK;
const ENDLESS = '@for $i from 1 through 100000 { @for $j from 1 through 100000 {} }';
const DOUBLING = '$text: a; @while true { $text: $text + $text; }';
const RUNAWAYS = {
  'a recursive function': ['@function f($n) { @return f($n + 1); } a { b: f(1); }', /too deep/],
  'a recursive mixin': ['@mixin m { @include m; } @include m;', /too deep/],
  'recursion inside assert-error': [
    '@mixin m { @include m; } @include it(t) { @include assert-error { @include m; } }',
    /too deep/,
  ],
  'nested blocks': [`${'a {'.repeat(20_000)} b: c; ${'}'.repeat(20_000)}`, /too deep|out of memory/],
  'nested brackets': [`a { b: ${'('.repeat(200_000)}1${')'.repeat(200_000)}; }`, /too deep/],
  'a doubling string': [DOUBLING, /out of memory \(the limit is 512 MiB\)/],
};
const assertRecovers = (engine) =>
  assert.deepEqual(runBodies(['@include assert-true(1);'], engine).statuses, ['pass']);

for (const engine of BUILT_IN) {
  describe(engine, () => {
    for (const [name, [source, pattern]] of Object.entries(RUNAWAYS)) {
      test(`${name} ends in an error, and the next run works`, () => {
        assert.throws(() => runWithLibrary(source, engine), pattern);
        assertRecovers(engine);
      });
    }

    test('recursion 2,000 calls deep works', () => {
      const depth = '@function depth($n) { @if $n == 0 { @return 0; } @return 1 + depth($n - 1); }';
      assert.deepEqual(runBodies(['@include assert-equal(depth(2000), 2000);'], engine, depth).statuses, [
        'pass',
      ]);
    });

    test('under a cap on address space, the limits still end in an error', ABOUT_CAPS, () => {
      const script = `for (const source of ${JSON.stringify([DOUBLING, RUNAWAYS['a recursive mixin'][0], 'a { b: c; }'])}) {
        try { console.log(require('.').compileString(source, { sass: '${engine}' }).css); } catch (error) { console.log(error.message); } }`;
      const { stdout } = run(
        'sh',
        ['-c', `ulimit -v ${CAP_KIB}; exec "$0" -e "$1"`, process.execPath, script],
        ROOT,
      );
      assert.match(stdout, /out of memory[^]*too deep[^]*b: c/);
    });
  });
}

for (const engine of [...DART, 'sass-embedded-1.77']) {
  test(`${engine}: endless recursion and growth end in an error, and the next run works`, () => {
    for (const name of ['a recursive function', 'recursion inside assert-error', 'nested brackets'])
      assert.throws(() => runWithLibrary(RUNAWAYS[name][0], engine), /too deep/, name);
    for (const source of [DOUBLING, `@include it(t) { @include assert-error { ${DOUBLING} } }`])
      assert.throws(() => runWithLibrary(source, engine), /out of memory/);
    assertRecovers(engine);
  });
}

for (const [title, engine] of withObjects([...BUILT_IN, ...DART])) {
  test(`${title}: an async compile meets the time limit, and costs its neighbour nothing`, async () => {
    const compile = (source) =>
      compileStringAsync(source, { sass: engine, timeout: source ? 500 : undefined });
    const [endless, neighbour] = await Promise.allSettled([compile(ENDLESS), compile('')]);
    assert.match(endless.reason.message, /time limit of 500 ms/);
    assert.equal(neighbour.value.css, '');
  });

  test(`${title}: an endless loop meets the time limit, even inside assert-error`, () => {
    for (const body of ['@while true {}', ENDLESS, '@include assert-error { @while true {} }']) {
      const source = `${PRELUDE} @include it(t) { ${body} }`;
      assert.throws(
        () => collect(source, { sass: engine, sourceType: 'string', timeout: 500 }),
        /time limit of 500 ms|sasso's limit/,
      );
    }
    assertRecovers(engine);
  });
}

test('it works in worker threads, side by side', async () => {
  const code = `
    const { runBodies } = require(${JSON.stringify(require.resolve('../support/suite.js'))});
    require('node:worker_threads').parentPort.postMessage(runBodies(['@include assert-error { @error a; }', '@error b;'], 'sasso').statuses);`;
  const results = await Promise.all([1, 2, 3].map(() => once(new Worker(code, { eval: true }), 'message')));
  assert.deepEqual(results.flat(), Array(3).fill(['pass', 'fail']));
  assertRecovers('sasso');
});

const allEnd = (started) =>
  waitFor(
    () => stillRunning(started).length === 0,
    () => `the end of ${JSON.stringify(stillRunning(started))}`,
  );

/** Resolves to the processes below `child` once there are `count` of them. Windows adds a console's host to each. */
async function startedBy(child, count) {
  const list = () => descendantsOf(child.pid).filter(({ command }) => command !== 'conhost.exe');
  await waitFor(
    () => list().length === count,
    () => `${count} processes, not ${JSON.stringify(list())}`,
  );
  return list();
}

for (const [engine, count] of [
  ['sasso', FORKS ? 2 : 1],
  ['sass', 1],
  // On Unix, Dart has a shell for a guard.
  ['sass-embedded', process.platform === 'win32' ? 1 : 2],
]) {
  test(`no process of ${engine} outlives a SIGKILL of Node`, async (context) => {
    const source = `@use 'db:a' as a; ${PRELUDE} @include it(t) { @include assert-error { ${ENDLESS} } } @while true { ${ENDLESS} }`;
    const importer =
      "{ canonicalize: (url) => new URL(url), load: () => (console.log(), { contents: '', syntax: 'scss' }) }";
    const script = `require('.').runSass({ describe() {}, it() {}, sass: '${engine}', sourceType: 'string' }, ${JSON.stringify(source)}, { importers: [${importer}] })`;
    const child = spawn(process.execPath, ['-e', script], { cwd: ROOT, env: cleanEnv() });
    context.after(() => child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    const started = await startedBy(child, count);
    // Dart hangs if Node dies as it writes. Stopped, it is as deaf to its closed input every time.
    for (const { pid } of started.filter(({ command }) => command.includes('sass.snapshot')))
      process.kill(pid, 'SIGSTOP');
    assert.equal(stillRunning(started).length, count);
    child.kill('SIGKILL');
    await allEnd(started);
  });
}

test('what the engine leaks never adds up to the memory limit', () => {
  // The function closes over the scope that holds 16 MiB of text.
  const leak = '@function f() { @return 1; } $text: a; @for $i from 1 through 24 { $text: $text + $text; }';
  for (const engine of BUILT_IN) {
    for (let round = 0; round < 40; round += 1)
      assert.deepEqual(runBodies([''], engine, leak).statuses, ['pass']);
  }
});

test(
  'a copy of the worker does not outlive the time limit that ends the worker',
  { skip: process.platform === 'win32' && 'Windows has no fork' },
  async (context) => {
    const source = `${PRELUDE} @include it(t) { @include assert-error { ${ENDLESS} } }`;
    const script = `require('.').compileString('', { sass: 'sasso' }); console.log();
      try { require('.').runSass({ describe() {}, it() {}, sass: 'sasso', sourceType: 'string', timeout: 3000 }, ${JSON.stringify(source)}); } catch {}
      process.stdin.resume();`;
    const child = spawn(process.execPath, ['-e', script], { cwd: ROOT, env: cleanEnv() });
    context.after(() => child.kill());
    await once(child.stdout, 'data');
    await allEnd(await startedBy(child, FORKS ? 2 : 1));
    assert.equal(child.exitCode, null);
  },
);

test('an idle worker that was killed is replaced', async () => {
  assertRecovers('sasso');
  const workers = descendantsOf(process.pid).filter(({ command }) => command.includes('sass-true-rs-worker'));
  assert.notDeepEqual(workers, []);
  workers.forEach(({ pid }) => process.kill(pid, 'SIGKILL'));
  await allEnd(workers);
  assertRecovers('sasso');
});
