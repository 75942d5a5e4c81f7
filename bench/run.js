'use strict';

// `npm run bench [-- pattern]` prints the figures in docs/performance.md, or the rows that match.

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ROOT, run } = require('../scripts/command.js');
const generate = require('./generate.js');
const { measure } = require('./measure.js');

/** @import { Contender, Figures } from './measure.js' */

// The test helpers have no types, and this way `tsc` does not follow them.
const support = (/** @type {string} */ name) => require(path.join(ROOT, '__test__', 'support', name));
const { RUNNERS, installed, project } = support('project.js');
const { SUITES, copySuite } = support('real-suites.js');

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 11);
const SLOW_ROUNDS = Math.min(ROUNDS, 3);
const wanted = new RegExp(process.argv[2] ?? '');

const generated = {
  '1000.scss': generate.suite(1000),
  '10000.scss': generate.suite(10_000),
  'failing.scss': `${generate.suite(1000)}\n@include describe('last') { @include it('fails') { @include assert-equal(1, 2); } }`,
  '450.scss': generate.suite(500, 'dropped'),
  '500.scss': generate.suite(500, 'kept'),
  '5000.scss': generate.suite(5000, 'kept'),
  'snippets.txt': generate.govukSnippets(200),
};
const shared = ['sass', 'sass-embedded', 'jest', 'mocha'];
/** Three projects with the same files. Bare sasso has no aliases, so a link stands in for them. */
const folders = {
  ours: project(generated, shared),
  peer: project(generated, [...shared, 'sass-true']),
  bare: project(generated),
};

/**
 * @param {'ours' | 'peer'} side
 * @param {object} work
 * @returns {Contender}
 */
function timed(side, work) {
  const json = JSON.stringify({
    kind: 'suite',
    package: side === 'ours' ? 'sass-true-rs' : 'sass-true',
    ...work,
  });
  return { cwd: folders[side], command: [process.execPath, path.join(__dirname, 'work.js'), json] };
}

/** @param {string[]} files */
function everyContender(files) {
  const bare = path.resolve(
    ROOT,
    process.env.CARGO_TARGET_DIR ?? 'target',
    'release',
    'examples',
    'bare-sasso',
  );
  return {
    ours: timed('ours', { files }),
    peer: timed('peer', { files, sass: 'sass-embedded' }),
    'peer on sass': timed('peer', { files, sass: 'sass' }),
    'bare sasso': { cwd: folders.bare, command: [bare, path.join(ROOT, 'sass'), ...files] },
  };
}

/** @param {string} name */
function realSuite(name) {
  for (const folder of Object.values(folders)) copySuite(name, folder);
  /** @type {string[]} */
  const files = SUITES[name].files;
  // grass lacks `color.channel`, which foundation-sites needs.
  return {
    ...everyContender(files),
    ...(name !== 'foundation-sites' && { grass: timed('ours', { files, sass: 'grass' }) }),
  };
}

/**
 * @param {object} work
 * @param {object} [peerWork]
 */
const pair = (work, peerWork) => ({
  ours: timed('ours', work),
  peer: timed('peer', { ...work, ...peerWork }),
});

/** @param {'jest' | 'mocha'} runner */
function wholeRun(runner) {
  const { files } = SUITES['foundation-sites'];
  /** @type {(side: 'ours' | 'peer', name: string) => Contender} */
  const contender = (side, name) => {
    copySuite('foundation-sites', folders[side]);
    const shim = `for (const file of ${JSON.stringify(files)}) require('${name}').runSass({ describe, it }, file);`;
    fs.writeFileSync(path.join(folders[side], 'sass.test.js'), shim);
    return {
      cwd: folders[side],
      command: [process.execPath, RUNNERS[runner], 'sass.test.js'],
      isWholeProcess: true,
    };
  };
  return { ours: contender('ours', 'sass-true-rs'), peer: contender('peer', 'sass-true') };
}

function parseAlone() {
  const file = path.join(folders.ours, '1000.css');
  fs.writeFileSync(file, require('../index.js').compileString(generated['1000.scss']).css);
  return pair({ kind: 'parse', files: [file] });
}

/** @type {[name: string, contenders: () => Record<string, Contender>, rounds?: number][]} */
const ROWS = [
  ['foundation-sites', () => realSuite('foundation-sites')],
  ['include-media', () => realSuite('include-media')],
  ['o-brand', () => realSuite('o-brand')],
  [
    '1,000 generated tests',
    () => ({
      ...everyContender(['1000.scss']),
      grass: timed('ours', { files: ['1000.scss'], sass: 'grass' }),
    }),
  ],
  ['10,000 generated tests', () => everyContender(['10000.scss']), SLOW_ROUNDS],
  ['`parse` on the output of 1,000', parseAlone],
  [
    'foundation-sites, both on sass-embedded',
    () => (
      realSuite('foundation-sites'),
      pair({ files: SUITES['foundation-sites'].files, sass: 'sass-embedded' })
    ),
  ],
  [
    '200 GOV.UK snippets, against sass-embedded',
    () =>
      pair(
        {
          kind: 'snippets',
          files: ['snippets.txt'],
          loadPaths: [installed('govuk-frontend', 'dist', 'govuk')],
        },
        { package: 'sass-embedded' },
      ),
    SLOW_ROUNDS,
  ],
  [
    '500 tests with 50 `assert-error`, against the 450 others',
    () => pair({ files: ['500.scss'] }, { files: ['450.scss'] }),
  ],
  ['5,000 tests with 500 `assert-error`', () => ({ ours: timed('ours', { files: ['5000.scss'] }) })],
  ['`require`', () => pair({ kind: 'require', files: [] })],
  ['1,001 tests, one failing, with the second opinion', () => pair({ files: ['failing.scss'] })],
  ['foundation-sites, a whole Mocha run', () => wholeRun('mocha')],
  ['foundation-sites, a whole Jest run', () => wholeRun('jest')],
];

/** @param {number | undefined} number */
const rounded = (number) => (number === undefined ? '' : number.toFixed(number < 20 ? 1 : 0));

/**
 * @param {Figures | undefined} slow
 * @param {Figures | undefined} fast
 */
const times = (slow, fast) => (slow && fast ? `${rounded(slow.ms / fast.ms)}×` : '');

async function main() {
  run('cargo', ['build', '--release', '--locked', '--example', 'bare-sasso']);
  fs.symlinkSync(ROOT, path.join(folders.bare, 'node_modules', 'sass-true'), 'junction');
  console.log(
    `${os.cpus()[0].model}, ${os.availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.version}\n`,
  );
  const columns = [
    'work',
    'ours, ms',
    'peer, ms',
    'faster by',
    'peer on `sass`, ms',
    'grass, ms',
    'ours ÷ bare sasso',
    'ours, MB',
    'peer, MB',
  ];
  console.log(`| ${columns.join(' | ')} |\n|${' --- |'.repeat(columns.length)}`);
  const realSpeedUps = [];
  for (const [name, contenders, rounds = ROUNDS] of ROWS.filter(([name]) => wanted.test(name))) {
    /** @type {Record<string, Figures | undefined>} */
    const {
      ours,
      peer,
      grass,
      'peer on sass': onSass,
      'bare sasso': bare,
    } = await measure(contenders(), rounds);
    const cells = [
      rounded(ours?.ms),
      rounded(peer?.ms),
      times(peer, ours),
      rounded(onSass?.ms),
      rounded(grass?.ms),
      times(ours, bare),
    ];
    console.log(`| ${[name, ...cells, rounded(ours?.megabytes), rounded(peer?.megabytes)].join(' | ')} |`);
    if (name in SUITES && ours && peer) realSpeedUps.push(peer.ms / ours.ms);
  }
  const mean = realSpeedUps.reduce((product, speedUp) => product * speedUp, 1) ** (1 / realSpeedUps.length);
  if (realSpeedUps.length > 1) console.log(`\nGeometric mean over the published suites: ${rounded(mean)}×`);
}

main();
