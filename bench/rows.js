'use strict';

// What the benchmark measures: for each engine, its rows and their contenders.

const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../scripts/command.js');
const { bareEngine, support } = require('./contenders.js');
const { API_ROWS } = require('./api-rows.js');
const { DIFF_ROWS } = require('./diff-rows.js');
const generate = require('./generate.js');

/** @import { Contenders, Row } from './contenders.js' */
/** @import { Contender } from './measure.js' */
/** @typedef {'ours' | 'peer'} Side */

const { COMMAND, RUNNERS, installed, project, writeFiles } = support('project.js');
const { SUITES, copySuite } = support('real-suites.js');

const PACKAGES = { ours: 'sass-true-rs', peer: 'sass-true' };
const TEN = Array.from({ length: 10 }, (_, index) => `ten/${index}.test.scss`);
const generated = {
  '1000.scss': generate.suite(1000),
  '10000.scss': generate.suite(10_000),
  'failing.scss': generate.suite(1000).replace('height: 999px', 'height: 0'),
  '450.scss': generate.suite(500, 'dropped'),
  '500.scss': generate.suite(500, 'kept'),
  '100-errors.scss': generate.suite(100, 'kept'),
  '1000-errors.scss': generate.suite(1000, 'kept'),
  '5000.scss': generate.suite(5000, 'kept'),
  'green.scss': generate.suite(500),
  'broken.scss': generate.suite(500).replace('@if $n < 0', '@if true'),
  ...generate.coveredLibrary(500),
  ...generate.coveredLibrary(5000),
  'snippets.txt': generate.govukSnippets(200),
  ...Object.fromEntries(TEN.map((name) => [name, generate.suite(100)])),
};
const shared = ['sass', 'sass-embedded', 'sass-embedded-2', 'jest', 'mocha'];
/** Projects with the same suites. Bare sasso has no aliases, so a link stands in for them. */
const folders = {
  ours: project(generated, shared),
  peer: project(generated, [...shared, 'sass-true']),
  bare: project(generated),
  onSass: project({}, ['sass']),
};
fs.symlinkSync(ROOT, path.join(folders.bare, 'node_modules', 'sass-true'), 'junction');
for (const name of Object.keys(SUITES)) for (const folder of Object.values(folders)) copySuite(name, folder);

/**
 * sass-true cannot run a built-in engine, so there it gets the fastest that it can.
 * @type {Record<string, string>}
 */
const PEERS_ENGINES = { sasso: 'sass-embedded', 'sass@project': 'sass' };
const engineOf = (/** @type {Side} */ side, /** @type {string} */ engine) =>
  (side === 'peer' && PEERS_ENGINES[engine]) || engine;

/** @type {(side: Side, engine: string, work: object) => Contender} */
function timed(side, engine, work) {
  const json = JSON.stringify({
    kind: 'suite',
    package: PACKAGES[side],
    sass: engineOf(side, engine),
    ...work,
  });
  const fetches = side === 'ours' && engine === 'sass@project';
  return {
    cwd: fetches ? folders.onSass : folders[side],
    fetches,
    command: [process.execPath, path.join(__dirname, 'work.js'), json],
  };
}

/** @type {(work: object, peerWork?: object) => (engine: string) => Contenders} */
const pair = (work, peerWork) => (engine) => ({
  ours: timed('ours', engine, work),
  peer: timed('peer', engine, { ...work, ...peerWork }),
});

/** @type {(file: string) => (engine: string) => Contenders} */
const alone = (file) => (engine) => ({ ours: timed('ours', engine, { files: [file] }) });

/** @type {(files: string[]) => (engine: string) => Contenders} */
const withBare = (files) => (engine) => ({
  ...pair({ files })(engine),
  bare: bareEngine(engine, folders.bare, files),
});

/** @type {(side: Side, engine: string, args: string[]) => Contender} */
const whole = (side, engine, args) => ({
  cwd: folders[side],
  command: [process.execPath, ...args],
  env: { SASS_TRUE_ENGINE: engine },
  isWholeProcess: true,
});

/** @type {(side: Side, engine: string, runner: string, groups: string[][]) => Contender} */
function shimmed(side, engine, runner, groups) {
  const options = `{ describe, it, sass: '${engineOf(side, engine)}' }`;
  const shims = groups.map((files, index) => [
    `shim-${index}.test.js`,
    `for (const file of ${JSON.stringify(files)}) require('${PACKAGES[side]}').runSass(${options}, file);`,
  ]);
  writeFiles(folders[side], Object.fromEntries(shims));
  return whole(side, engine, [RUNNERS[runner], ...shims.map(([name]) => name)]);
}

/** @type {(runner: string, groups: string[][]) => (engine: string) => Contenders} */
const bothShimmed = (runner, groups) => (engine) => ({
  ours: shimmed('ours', engine, runner, groups),
  peer: shimmed('peer', engine, runner, groups),
});

/** @type {(kind: string) => (engine: string) => Contenders} */
const snippets = (kind) =>
  pair(
    { kind, files: ['snippets.txt'], loadPaths: [installed('govuk-frontend', 'dist', 'govuk')] },
    { package: 'sass-embedded' },
  );

/**
 * Nothing in `node_modules` is measured, so they get a copy.
 * @param {string} engine
 */
function measuredSnippets(engine) {
  const copy = path.join(folders.ours, 'govuk');
  fs.cpSync(installed('govuk-frontend', 'dist', 'govuk'), copy, { recursive: true });
  return {
    ours: timed('ours', engine, {
      kind: 'snippets',
      files: ['snippets.txt'],
      loadPaths: [copy],
      coverage: true,
    }),
  };
}

/** @param {string} engine */
function parseAlone(engine) {
  const file = path.join(folders.ours, '1000.css');
  fs.writeFileSync(file, require('../index.js').compileString(generated['1000.scss'], { sass: 'sasso' }).css);
  return pair({ kind: 'parse', files: [file] })(engine);
}

/** @type {string[]} */
const foundation = SUITES['foundation-sites'].files;
/** @type {Row[]} */
const published = Object.keys(SUITES).map((name) => [name, withBare(SUITES[name].files)]);
/** @type {Row} */
const thousand = ['1,000 generated tests', withBare(['1000.scss'])];
/** @type {Row[]} */
const wholeJestRuns = [
  [
    'Jest, the preset on ten files of 100 tests, against one shim',
    (engine) => ({
      ours: whole('ours', engine, [RUNNERS.jest, '--preset=sass-true-rs', 'ten/']),
      peer: shimmed('peer', engine, 'jest', [TEN]),
    }),
    true,
  ],
  [
    'Jest, ten shims of 100 tests',
    bothShimmed(
      'jest',
      TEN.map((file) => [file]),
    ),
    true,
  ],
];
/** @type {(files: string[], ...flags: string[]) => (engine: string) => Contenders} */
const command =
  (files, ...flags) =>
  (engine) => ({ ours: whole('ours', engine, [COMMAND, ...flags, ...files]) });
/** @type {(files: Record<string, string>, args: string[], exitCode?: number) => (engine: string) => Contenders} */
const inOwnProject = (files, args, exitCode) => (engine) => ({
  ours: { ...whole('ours', engine, [COMMAND, ...args]), cwd: project(files, ['sass-embedded']), exitCode },
});
/** @type {(isBroken: boolean) => (engine: string) => Contenders} */
const indexed = (isBroken) => (engine) => ({
  ours: {
    ...timed('ours', engine, { files: ['test/index.scss'] }),
    cwd: project(generate.underAnIndex(isBroken), ['sass-embedded']),
  },
});
/** @param {string} engine */
function updating(engine) {
  const [{ ours }, green] = [0, 1].map((top) =>
    inOwnProject(generate.largeExpectations(top), top ? [] : ['-u'])(engine),
  );
  return {
    ours: ours && { ...ours, prepare: () => writeFiles(ours.cwd, generate.largeExpectations(0)) },
    bare: green.ours,
  };
}
/** @type {Row[]} */
const manyBlocks = ['--coverage', '--mutate'].flatMap((flag) =>
  [40, 400].map(
    (count) =>
      /** @type {Row} */ ([
        `\`${flag}\` on ${count} \`assert-error\` blocks`,
        inOwnProject(generate.errorBlocks(count), [flag]),
        true,
      ]),
  ),
);
/** @type {Row[]} */
const onBothKinds = [
  ...published,
  thousand,
  ['the same, one CSS assertion failing', pair({ files: ['failing.scss'] })],
  ['200 GOV.UK snippets, one after another', snippets('snippets'), true],
  ['the same, with `coverage: true`', measuredSnippets, true],
  ['200 GOV.UK snippets, all at once', snippets('snippetsAtOnce'), true],
  [
    '500 tests with 50 `assert-error`, against the 450 others',
    pair({ files: ['500.scss'] }, { files: ['450.scss'] }),
    true,
  ],
  ['100 tests with 10 `assert-error`', alone('100-errors.scss')],
  ['1,000 tests with 100 `assert-error`', alone('1000-errors.scss'), true],
  ['500 tests', alone('green.scss')],
  ['the same, with a broken helper', alone('broken.scss')],
  ['500 tests in 25 partials under an index', indexed(false)],
  ['the same index, with a broken helper', indexed(true), true],
  ['The command on 400 `assert-error` blocks', inOwnProject(generate.errorBlocks(400), []), true],
  ['the same, when none raises an error', inOwnProject(generate.errorlessBlocks(400), [], 1), true],
  ...manyBlocks,
  ['`--update` on 500 expectations in 30,000 lines', updating, true],
  ['The command on foundation-sites', command(foundation)],
  ['the same, with `--quiet`', command(foundation, '--quiet')],
  ['the same, with `--coverage`', command(foundation, '--coverage')],
  ['The command with `--coverage` on 500 functions', command(['covers-500.scss'], '--coverage'), true],
  ['the same on 5,000', command(['covers-5000.scss'], '--coverage'), true],
  ['The command on 400 partials that no file loads', inOwnProject(generate.lonePartials(400), []), true],
  ['the same on 2,000', inOwnProject(generate.lonePartials(2000), []), true],
  ...wholeJestRuns,
];

/** @type {Record<string, Row[]>} */
const ROWS = {
  'sass-embedded': [...onBothKinds, ...DIFF_ROWS, ...API_ROWS],
  'sass-embedded-2': [...published, thousand],
  sass: [...published, ...wholeJestRuns],
  'sass@project': published,
  sasso: [
    ...onBothKinds,
    ['10,000 generated tests', withBare(['10000.scss']), true],
    ['5,000 tests with 500 `assert-error`', alone('5000.scss'), true],
    ['Mocha, foundation-sites behind a shim', bothShimmed('mocha', [foundation])],
    ['`parse` on the output of 1,000', parseAlone],
    ['`require`', pair({ kind: 'require', files: [] })],
  ],
  grass: [['1,000 generated tests', alone('1000.scss')]],
};

module.exports = { ROWS, PUBLISHED: Object.keys(SUITES) };
