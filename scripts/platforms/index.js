'use strict';

// `npm run test:platforms [-- pattern [test names…]]` builds each platform whose name matches, on Debian 12 for
// x64, and runs the tests on those that can run there. `chromium` is one more name, for the tests in a browser.

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { PLATFORMS } = require('../../lib/native/platforms.js');
const { run } = require('../command.js');
const { testFiles } = require('../test-files.js');
const { checkoutFor } = require('./checkout.js');
const { crossBuild } = require('./cross-build.js');
const { musl, qemu } = require('./linux.js');
const { installTools } = require('./tools.js');
const { wine } = require('./wine.js');

/** @typedef {ReturnType<typeof checkoutFor>} Checkout */
/** @typedef {(checkout: Checkout, nodeVersion: string) => { node: string[], env: Record<string, string> }} Machine */

const NODE_VERSION = '20.20.2';
const VERDICTS_AND_LIMITS = ['verdicts', 'errors', 'isolation', 'runaway'];

/**
 * With no `tests`, all of them run.
 * @type {Record<string, { machine: Machine, tests?: string[] }>}
 */
const RUNS = {
  'win32-x64-msvc': { machine: wine },
  'linux-arm64-gnu': { machine: qemu, tests: VERDICTS_AND_LIMITS },
  'linux-x64-musl': { machine: musl, tests: VERDICTS_AND_LIMITS },
};

/** @type {(checkout: Checkout, machine: Machine, tests?: string[]) => { passed: boolean, outcome: string }} */
function runTests(checkout, machine, tests) {
  const {
    node: [program, ...words],
    env,
  } = machine(checkout, NODE_VERSION);
  const files = testFiles(tests ?? []).map((name) => `__test__/${name}`);
  const log = path.join(checkout.home, 'tests.log');
  const output = fs.openSync(log, 'w');
  console.log(`Running the tests. Their output goes to ${log}.`);
  const { status } = spawnSync(
    program,
    [...words, '--test', '--test-reporter=spec', '--test-concurrency=2', ...files],
    {
      cwd: checkout.root,
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
      stdio: ['ignore', output, output],
    },
  );
  const text = fs.readFileSync(log, 'utf8');
  if (status !== 0) console.log(text.slice(Math.max(0, text.lastIndexOf('failing tests:'))));
  const [passed, failed, skipped] = ['pass', 'fail', 'skipped'].map((word) =>
    Number(new RegExp(`^ℹ ${word} (\\d+)`, 'm').exec(text)?.[1]),
  );
  return {
    passed: status === 0 && passed > 0,
    outcome: `${passed} passed, ${failed} failed, ${skipped} skipped`,
  };
}

const [pattern = '', ...chosenTests] = process.argv.slice(2);
const platforms = PLATFORMS.filter(({ name }) => new RegExp(pattern).test(name));
const wantsBrowser = new RegExp(pattern).test('chromium');
if (platforms.length === 0 && !wantsBrowser)
  throw new Error(`No platform matches ${pattern}. See lib/native/platforms.js.`);
installTools();
const results = platforms.map((platform) => {
  console.log(`\n${platform.name}`);
  const binaries = crossBuild(platform.target, { willRun: platform.name in RUNS });
  if (!binaries) return { passed: false, outcome: 'does not build' };
  if (!RUNS[platform.name]) return { passed: true, outcome: 'built and linked' };
  const { machine, tests } = RUNS[platform.name];
  return runTests(checkoutFor(platform, binaries), machine, chosenTests.length > 0 ? chosenTests : tests);
});
if (wantsBrowser) {
  const passed =
    run(process.execPath, [path.join(__dirname, '..', 'test.js'), 'browser'], { mayFail: true }).status === 0;
  results.push({ passed, outcome: passed ? 'passed' : 'failed' });
}
console.log(
  ['', ...results.map(({ outcome }, index) => `${platforms[index]?.name ?? 'chromium'}: ${outcome}`)].join(
    '\n',
  ),
);
process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
