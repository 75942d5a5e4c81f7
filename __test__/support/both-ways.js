'use strict';

// Runs awkward suites with the core's shortcuts and the plain way, and gives what each way says of each seed.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { awkwardSuite } = require('./awkward.js');
const { mutantsIn } = require('./mutation.js');
const { COMMAND, node, project } = require('./project.js');

const PLAIN = { SASS_TRUE_RS_PLAIN_WAY: '1' };

/** Every shortcut, and no limit on a file's errors, since the plain way has none. */
const PATIENT = { SASS_TRUE_RS_PLAIN_WAY: 'give-up' };

const TRACED = { SASS_TRUE_RS_TRACE: '1' };

const shortcutsIn = (trace) => [...new Set(trace.match(/(?<=^ *[\d.]+ ms .* \[)\w+(?=\])/gm))].sort();

function projectOf(seeds, traits) {
  const files = seeds.flatMap((seed) =>
    Object.entries(awkwardSuite(seed, traits)).map(([name, text]) => [`${seed}/${name}`, text]),
  );
  const config = { coverage: { include: ['*/_lib.*'], reporters: ['json'] } };
  return project(
    { ...Object.fromEntries(files), 'sass-true.config.js': `module.exports = ${JSON.stringify(config)};` },
    ['sass-embedded'],
  );
}

const seedOf = (file) => Number(file.split('/')[0]);

function report(command, args, folder, env) {
  const { stdout, stderr, output } = node([command, '--quiet', '--reporter=json', ...args], folder, {
    ...PATIENT,
    ...env,
    ...TRACED,
  });
  assert.ok(stdout.startsWith('{'), output);
  return { ...JSON.parse(stdout), output, shortcuts: shortcutsIn(stderr) };
}

/** @returns {{ quick: object, plain: object }} Each has the shortcuts taken, and the verdicts, places and counts of each seed. */
function verdictsBothWays(seeds, engine, quickCommand = COMMAND) {
  const folder = projectOf(seeds);
  const run = (command, env) => {
    const { files, output, shortcuts } = report(command, ['--coverage', `--engine=${engine}`], folder, env);
    const coverage = JSON.parse(fs.readFileSync(path.join(folder, 'coverage/coverage-final.json'), 'utf8'));
    const results = files.map(({ file, error, tests }) => {
      const home = path.join(folder, path.dirname(file), path.sep);
      const { s, f, b } = Object.values(coverage).find((it) => it.path.startsWith(home));
      const isMeasured = !new RegExp(`^${seedOf(file)}/.* could not be probed`, 'm').test(output);
      return [seedOf(file), { error, tests, isMeasured, counts: { s, f, b } }];
    });
    return { bySeed: Object.fromEntries(results), shortcuts };
  };
  return { quick: run(quickCommand), plain: run(COMMAND, PLAIN) };
}

/** As above, with the status of each mutant. A seed that the engine does not pass is left out. */
function mutantsBothWays(seeds, engine, quickCommand = COMMAND) {
  const folder = projectOf(seeds, { isGreen: true });
  for (const { file, error, tests } of report(COMMAND, [`--engine=${engine}`], folder).files) {
    if (error || tests.some(({ status }) => status === 'fail'))
      fs.rmSync(path.join(folder, path.dirname(file)), { recursive: true });
  }
  const run = (command, env) => {
    const { shortcuts } = report(command, ['--mutate', `--engine=${engine}`], folder, env);
    const bySeed = {};
    for (const { file, title, status } of mutantsIn(folder))
      (bySeed[seedOf(file)] ??= []).push(`${title}: ${status}`);
    return { bySeed, shortcuts };
  };
  return { quick: run(quickCommand), plain: run(COMMAND, PLAIN) };
}

module.exports = { PATIENT, PLAIN, TRACED, mutantsBothWays, verdictsBothWays };
