'use strict';

// A mutation run, from the test files that pass to the files of its report.

const path = require('node:path');
const { core } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { engineTitle } = require('../request/job.js');
const { onAllCores } = require('../run/cores.js');
const { testName, writeFiles } = require('./files.js');
const { hasRunUntaken, judgeMutant, surveySuite, testsRunning } = require('./judge.js');

/** @import { Progress } from '../cli/progress.js' */
/** @import { Project } from '../project/project.js' */
/** @import { Results } from '../run/results.js' */
/** @import { Commit, MutatedFile, Reporter } from '../types' */
/** @import { FileFindings, Suite } from './types' */

const shortName = (/** @type {string} */ file) => nameFrom(process.cwd(), file);

/** @type {(project: Project, files: string[]) => Promise<Suite[]>} */
async function surveySuites(project, files) {
  const tasks = files.flatMap((file) =>
    project.optionsFor(file).map((options, _, { length }) => {
      const name = shortName(file) + (length > 1 ? ` [${engineTitle(options)}]` : '');
      return () => surveySuite(file, name, options);
    }),
  );
  const suites = await onAllCores(tasks, (task) => task());
  return suites.sort((one, other) => one.milliseconds - other.milliseconds);
}

/** @type {(files: MutatedFile[], suites: Suite[], progress: Progress) => Promise<FileFindings[]>} */
async function judgeAll(files, suites, progress) {
  const tasks = files.flatMap((file) => file.mutants.map((mutant) => ({ file, mutant })));
  // One that no test runs takes next to no time.
  const weights = tasks.map(({ file, mutant }) => (testsRunning(suites, file, mutant).length > 0 ? 10 : 1));
  weights.forEach((weight) => progress.expect(weight));
  const findings = await onAllCores(tasks, async ({ file, mutant }, index) => {
    const finding = await judgeMutant(suites, file, mutant);
    progress.advance(weights[index]);
    return finding;
  }).finally(() => progress.stop());
  return files.map((file) => ({
    ...file,
    name: shortName(file.path),
    findings: findings.splice(0, file.mutants.length),
  }));
}

/**
 * @param {{ project: Project, results: Results }} run Its tests have passed.
 * @param {{ since: Commit | null, reporters: string[], isVerbose: boolean, colour: boolean, startProgress(): Progress }} settings
 */
async function runMutants({ project, results }, { since, reporters, isVerbose, colour, startProgress }) {
  const suites = await surveySuites(project, results.ran);
  /** @type {Record<string, string[]>} */
  const loaded = Object.fromEntries(results.ran.map((file) => [file, []]));
  for (const { job, files } of suites) loaded[job.request.entry.origin].push(...Object.keys(files));
  const { files, goals, problems } = project.mutationPlan(loaded, results.found.configs, since);
  const judged = await judgeAll(files, suites, startProgress());

  const config = project.configsFor(project.root)[0] ?? project.noConfig;
  const folder = path.join(config.root, 'reports', 'mutation');
  const json = writeFiles(folder, judged, suites, config.mutation?.threshold);
  const shown = judged.map((file) => ({
    path: file.path,
    name: file.name,
    source: file.source,
    mutants: file.findings.map(({ mutant, status }) => {
      const tests = status === 'Survived' ? testsRunning(suites, file, mutant) : [];
      return {
        mutant,
        status,
        hasRunUntaken: hasRunUntaken(suites, file, mutant),
        tests: tests.map((key) => `${key[0].name} > ${testName(key)}`),
      };
    }),
  }));
  const ofCore = /** @type {Reporter[]} */ (reporters.filter((it) => it !== 'json'));
  const { texts, passed } = core.reportMutation(
    { files: shown, isVerbose, colour, reporters: ofCore, cwd: process.cwd(), problems },
    goals,
  );
  const page = shortName(path.join(folder, 'mutation.html'));
  return {
    texts: reporters.map((it) => (it === 'json' ? `${json}\n` : String(texts.shift()))),
    page,
    problems,
    hasMutants: files.length > 0,
    passed: passed && problems.length === 0,
  };
}

module.exports = { runMutants };
