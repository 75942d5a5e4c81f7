'use strict';

// The benchmark's table of mutation runs.

const fs = require('node:fs');
const path = require('node:path');
const { support } = require('./contenders.js');
const { coveredLibrary, indexedSuite } = require('./generate.js');
const { measure, runOnce } = require('./measure.js');

const { mutantsIn } = support('mutation.js');
const { COMMAND, installed, project } = support('project.js');
const { SUITES, copySuite } = support('real-suites.js');

const COLUMNS = [
  'suite',
  'engine',
  'mutants',
  'ours, per s',
  'loop, per s',
  'faster by',
  'loop on sass-true, per s',
  'ours, MB',
];

/** @type {(cwd: string, engine: string, files: string[], rounds: number) => Promise<{ count: number, rate: number, megabytes: string }>} */
async function mutate(cwd, engine, files, rounds) {
  const command = [process.execPath, COMMAND, '--mutate', '--quiet', '--engine', engine, ...files];
  const { ours } = await measure({ ours: { cwd, command, isWholeProcess: true } }, rounds);
  const count = mutantsIn(cwd).length;
  return { count, rate: (count * 1000) / ours.ms, megabytes: ours.megabytes?.toFixed() ?? '' };
}

/** @type {(suite: string, engine: string, rounds: number) => Promise<unknown[]>} */
async function publishedRow(suite, engine, rounds) {
  const { files } = SUITES[suite];
  const folders = {
    'sass-true-rs': project({}, ['sass-embedded']),
    'sass-true': project({}, ['sass-embedded', 'sass-true']),
  };
  for (const folder of Object.values(folders)) copySuite(suite, folder);
  const { count, rate, megabytes } = await mutate(
    folders['sass-true-rs'],
    engine,
    files,
    suite === 'include-media' ? rounds : 1,
  );
  fs.cpSync(path.join(folders['sass-true-rs'], 'reports'), path.join(folders['sass-true'], 'reports'), {
    recursive: true,
  });
  const loop = (/** @type {keyof typeof folders} */ name) =>
    1000 /
    runOnce({
      cwd: folders[name],
      command: [process.execPath, path.join(__dirname, 'mutation-loop.js'), name, engine, ...files],
    }).ms;
  const [own, peer] = [loop('sass-true-rs'), engine === 'sasso' ? undefined : loop('sass-true')];
  return [
    suite,
    engine,
    count,
    rate.toFixed(),
    own.toFixed(1),
    `${(rate / own).toFixed(1)}×`,
    peer?.toFixed(1),
    megabytes,
  ];
}

/** @type {(name: string, engine: string, files: Record<string, string>, entry: string) => Promise<unknown[]>} */
async function generatedRow(name, engine, files, entry) {
  const { count, rate, megabytes } = await mutate(project(files, ['sass-embedded']), engine, [entry], 1);
  return [name, engine, count, rate.toFixed(), '', '', '', megabytes];
}

/**
 * Has `--init` write a suite for a copy of Bulma, mutates that, and returns the cells of the table's row.
 * @param {string} engine
 * @returns {Promise<unknown[]>}
 */
async function bulmaRow(engine) {
  const cwd = project({}, ['sass-embedded']);
  for (const part of ['bulma.scss', 'sass'])
    fs.cpSync(installed('bulma', part), path.join(cwd, part), { recursive: true });
  runOnce({ cwd, command: [process.execPath, COMMAND, '--init', 'bulma.scss'], isWholeProcess: true });
  const { count, rate, megabytes } = await mutate(cwd, engine, [], 1);
  return ['Bulma, from `--init`', engine, count, rate.toFixed(), '', '', '', megabytes];
}

/** @type {(wanted: RegExp, rounds: number) => Promise<void>} */
async function printMutation(wanted, rounds) {
  /** @type {[string, () => Promise<unknown[]>][]} */
  const rows = [];
  for (const suite of ['include-media', 'foundation-sites'])
    for (const engine of ['sass-embedded', 'sasso'])
      rows.push([`${suite} ${engine}`, () => publishedRow(suite, engine, rounds)]);
  for (const engine of ['sass-embedded', 'sasso']) rows.push([`bulma ${engine}`, () => bulmaRow(engine)]);
  for (const functions of [30, 300])
    rows.push([
      `${functions} generated`,
      () =>
        generatedRow(
          `${functions} generated functions`,
          'sasso',
          coveredLibrary(functions),
          `covers-${functions}.scss`,
        ),
    ]);
  rows.push([
    'indexed',
    () => generatedRow('an index of 60 test partials', 'sass-embedded', indexedSuite(), 'test/index.scss'),
  ]);
  const chosen = rows.filter(([name]) => wanted.test(`mutation: ${name}`));
  if (chosen.length > 0)
    console.log(`\n### mutation\n\n| ${COLUMNS.join(' | ')} |\n|${' --- |'.repeat(COLUMNS.length)}`);
  for (const [, row] of chosen) console.log(`| ${(await row()).join(' | ')} |`);
}

module.exports = { printMutation };
