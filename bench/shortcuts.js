'use strict';

// The benchmark's table of shortcuts, each against its absence. See `src/compile/shortcut.rs`.

const { support } = require('./contenders.js');
const generate = require('./generate.js');
const { measure } = require('./measure.js');

const { COMMAND, project } = support('project.js');
const { SUITES, copySuite } = support('real-suites.js');

const [DART, SASSO] = ['sass-embedded', 'sasso'];
const WRITER = '\n@include it(sets) { $set: true !global; }';
const file = (/** @type {string} */ text) => ({ 'a.test.scss': text });
const failing = generate.suite(5000).replace('height: 999px', 'height: 0');
const unreached = {
  ...generate.coveredLibrary(300),
  'a.test.scss': "@use 'true'; @use 'library-300'; @include true.it(a) {}",
};

// Without `search`, a file's tests stop after 30 errors. A filter lifts that limit, so both sides run every test.
const EVERY_TEST_OF_INDEX = ['--grep=.', 'test/index.scss'];

const TWO_FILES =
  "module.exports = { mutation: { include: ['lib/_5.scss', 'lib/_45.scss'] }, silenceDeprecations: ['import'] };";
/** @type {[string, string, Record<string, string>, string[]]} */
const UNDER_AN_INDEX = [
  'Mutating two files under an index of 60 partials',
  SASSO,
  { ...generate.indexedSuite(), 'sass-true.config.js': TWO_FILES },
  ['--mutate', 'test/index.scss'],
];

/** @type {[shortcut: string, work: string, engine: string, files: string | Record<string, string>, args?: string[], exitCode?: number][]} */
const CASES = [
  ['fork', '1,000 tests with 100 blocks and a `!global`', SASSO, file(generate.suite(1000, 'kept') + WRITER)],
  ['alone', '500 tests with 50 blocks', DART, file(generate.suite(500, 'kept'))],
  ['unforked', '5,000 tests with 500 blocks', SASSO, file(generate.suite(5000, 'kept'))],
  ['search', 'A broken helper under an index', SASSO, generate.underAnIndex(true), EVERY_TEST_OF_INDEX, 1],
  ['prune', '1,000 tests with 100 blocks', DART, file(generate.suite(1000, 'kept'))],
  ['locate', 'One failure in 5,000 tests', DART, file(failing), [], 1],
  ['select', ...UNDER_AN_INDEX],
  ['narrow', ...UNDER_AN_INDEX],
  ['bail', 'Mutating include-media', DART, 'include-media', ['--mutate']],
  ['serve', ...UNDER_AN_INDEX],
  ['lazy', '400 blocks', DART, generate.errorBlocks(400)],
  ['excerpt', 'Mutating 300 functions that no test calls', SASSO, unreached, ['--mutate']],
];

/** @type {(wanted: RegExp, rounds: number) => Promise<void>} */
async function printShortcuts(wanted, rounds) {
  const chosen = CASES.filter(([shortcut]) => wanted.test(`shortcuts: ${shortcut}`));
  if (chosen.length > 0)
    console.log(`\n### shortcuts\n\n| shortcut | work | engine | ms | gain |\n|${' --- |'.repeat(5)}`);
  for (const [shortcut, work, engine, files, args = [], exitCode] of chosen) {
    const cwd = project(typeof files === 'string' ? {} : files, [DART]);
    const named = typeof files === 'string' ? (copySuite(files, cwd), SUITES[files].files) : [];
    const command = [process.execPath, COMMAND, '--quiet', `--engine=${engine}`, ...args, ...named];
    const taken = { cwd, command, exitCode, isWholeProcess: true, skipsMemory: true };
    const { on, off } = await measure(
      { on: taken, off: { ...taken, env: { SASS_TRUE_RS_PLAIN_WAY: shortcut } } },
      rounds,
    );
    console.log(
      `| ${[shortcut, work, engine, on.ms.toFixed(), `${(off.ms / on.ms).toFixed(1)}×`].join(' | ')} |`,
    );
  }
}

module.exports = { printShortcuts };
