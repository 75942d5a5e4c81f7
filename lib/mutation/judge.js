'use strict';

// Has the core judge each mutant by the test files that reach it.

const { suiteJob } = require('../engines/suite.js');
const { runAsync } = require('../engines/run.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Mutant, MutatedFile } from '../types' */
/** @import { Finding, Suite, TestKey } from './types' */

/** A mutant may take this many times as long as the real code, and this much more for a busy machine. */
const [SLOWDOWN, GRACE_MS] = [5, 500];
const OUTSIDE = [0];

/** @type {(file: string, name: string, options: CompileOptions) => Promise<Suite>} */
async function surveySuite(file, name, options) {
  const job = suiteJob({ path: file }, options);
  const { engine, ...reach } = await runAsync(job, 'reach');
  if (reach.problem)
    throw new Error(
      `${name} passes, but not from copies of its files on ${engine.label}, so it cannot judge a mutant. ${reach.problem}`,
    );
  const timeoutMs = Math.min(job.request.timeoutMs, Math.ceil(reach.milliseconds * SLOWDOWN + GRACE_MS));
  return { ...reach, name, job: { ...job, engine, request: { ...job.request, timeoutMs } } };
}

/**
 * The numbers of the suite's tests that run the probe. For a file that cannot be probed, any may.
 * @type {(suite: Suite, file: MutatedFile, probe: number) => number[]}
 */
function testsAt({ files }, { path }, probe) {
  if (!files[path]) return [];
  return files[path].probes ? (files[path].probes[probe] ?? []) : OUTSIDE;
}

/** @type {(suites: Suite[], file: MutatedFile, mutant: Mutant) => TestKey[]} */
const testsRunning = (suites, file, { probe, laterArms }) =>
  suites.flatMap((suite) => {
    const tests = new Set((laterArms ?? [probe]).flatMap((it) => testsAt(suite, file, it)));
    return [...tests].map((test) => /** @type {TestKey} */ ([suite, test]));
  });

/** @type {(suites: Suite[], file: MutatedFile, mutant: Mutant) => boolean} */
const hasRunUntaken = (suites, file, { untaken }) =>
  suites.some((suite) => untaken?.probes.some((probe) => testsAt(suite, file, probe).length > 0));

/**
 * @param {Suite[]} suites The quickest first.
 * @param {MutatedFile} file
 * @param {Mutant} mutant
 * @returns {Promise<Finding>}
 */
async function judgeMutant(suites, file, mutant) {
  const { hash, path } = file;
  const reaching = suites.filter((suite) =>
    suite.judgesAll || mutant.mayMatterUnrun
      ? suite.files[path]
      : testsAt(suite, file, mutant.probe).length > 0,
  );
  if (reaching.length === 0)
    return { mutant, status: (await runAsync(suites[0].job, 'mutant', { hash, mutant })).status };
  for (const suite of reaching) {
    const trial = {
      origins: suite.files[path].origins,
      reaching: mutant.mayMatterUnrun ? OUTSIDE : testsAt(suite, file, mutant.probe),
      sharing: suite.sharing,
    };
    const { status, killer } = await runAsync(suite.job, 'mutant', { hash, mutant, suite: trial });
    if (status !== 'Survived')
      return { mutant, status, killedBy: status === 'Killed' ? [suite, killer ?? 0] : undefined };
  }
  return { mutant, status: testsRunning(reaching, file, mutant).length > 0 ? 'Survived' : 'NoCoverage' };
}

module.exports = { hasRunUntaken, judgeMutant, surveySuite, testsRunning };
