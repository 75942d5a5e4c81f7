'use strict';

// `--mutate`.

const { runMutants } = require('../mutation/run.js');
const { core } = require('../native/core.js');
const { asUsage } = require('./options.js');
const { Progress } = require('./progress.js');
const { deliver, prints } = require('./reporters.js');

/** @import { Run } from './run.js' */

const say = (/** @type {string} */ text) => process.stderr.write(`${core.printable(text)}\n`);

/**
 * @param {Run} run
 * @returns {Promise<number>} The exit code.
 */
async function mutate(run) {
  const { since, reporters, warnings } = run.settings;
  const commit =
    since === undefined ? null : asUsage(() => core.forkPoint(process.cwd(), since), `--since ${since}: `);
  const tests = run.summarise(await run.runPending());
  tests.print(tests.passed ? reporters.filter(({ name, file }) => name === 'pretty' && !file) : reporters);
  if (!tests.passed) {
    const isRed = run.results.reported.some((it) => it.tests.some(({ status }) => status === 'fail'));
    const advice = isRed ? ' To go on without a red test, change its `it` to `it-skip`.' : '';
    say(`The tests must pass before their code can be mutated.${advice}`);
    return 1;
  }

  const { texts, page, problems, hasMutants, passed } = await runMutants(run, {
    since: commit,
    reporters: ['pretty', ...reporters.map(({ name }) => name)],
    isVerbose: warnings === 'all',
    colour: run.colour,
    startProgress: () => new Progress({ isShown: true, kind: 'mutants' }),
  });
  const unedited = commit && !hasMutants ? `No line that was edited since ${since} has a mutant.\n` : '';
  const [isPretty, start] = [
    prints(reporters, 'pretty'),
    core.printable(`\nThe report is ${page}.\n\n${unedited}`),
  ];
  (isPretty ? process.stdout : process.stderr).write(isPretty ? start : start + texts[0]);
  deliver(reporters, texts.slice(1));
  problems.forEach(say);
  return passed ? 0 : 1;
}

module.exports = { mutate };
