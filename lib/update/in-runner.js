'use strict';

// `SASS_TRUE_UPDATE`. Each failed test writes its own edits when its runner calls it, so that runner's filters hold.

const fs = require('node:fs');
const { core } = require('../native/core.js');
const { once } = require('../native/once.js');
const { realPath } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { isFile } = require('../request/origins.js');
const { Trial, ranAs, runStep } = require('./trial.js');

/** @import { Mend } from '../report/register.js' */
/** @import { SuiteReport, TestReport } from '../types' */
/** @import { Job } from './types' */

/** A file's time can be this much behind the clock. */
const CLOCK_STEP_MS = 20;

/** Two calls of `runSass` may run one file with other options. @type {Job[]} */
const CALLS = [];

/** @param {SuiteReport | undefined} report */
const testsOf = (report) => report?.modules.flatMap(({ tests }) => tests) ?? [];

/**
 * @param {{ job: Job, report?: SuiteReport }[]} runs One file's, on each of its engines.
 * @param {number} start When they began.
 * @param {Project} [project] `runSass` has none.
 * @returns {Mend[]} One for each run.
 */
function menders(runs, start, project) {
  const jobs = runs.map(({ job, report }) => ({
    ...job,
    loaded: report?.loaded,
    tag: project ? '' : ` (call ${CALLS.length + 1})`,
  }));
  if (!project) CALLS.push(...jobs);
  const frames = runs.flatMap(({ report }) => testsOf(report)).flatMap((it) => it.frames ?? []);
  const files = [...new Set([jobs[0].file, ...frames.map(({ origin }) => origin)])].filter(isFile);

  const tryEdits = once(() => {
    // Another worker may be writing to these, so all compiles get one reading of them.
    const texts = Object.fromEntries(
      files.map((it) => [it, core.readSource(it)]).filter(([, text]) => text !== null),
    );
    const hasChanged = Object.keys(texts).some(
      (it) => fs.statSync(realPath(it)).mtimeMs > start - CLOCK_STEP_MS,
    );
    const reports = jobs.map((job) => runStep({ job, texts }));
    const trial = new Trial(
      jobs.map((job, at) => ranAs(job, reports[at], true)),
      project ?? new Project(process.cwd()),
    );
    const jobsOf = (/** @type {string} */ file) =>
      (project?.optionsFor(file) ?? [jobs[0].options]).map((options) => ({
        file,
        options,
        settings: jobs[0].settings,
      }));
    const steps = trial.start(jobsOf, project ? [] : CALLS.filter((it) => it !== jobs[0]));
    for (let step = steps.next(); !step.done;) step = steps.next(step.value.map(runStep));
    return { trial, hasChanged, finals: reports.map((it, at) => testsOf(trial.reports[at] ?? it)) };
  });

  const shown = new Set();
  return runs.map(({ report }, run) => {
    const numbers = new Map(testsOf(report).map((test, number) => [test, number]));
    return (test) => {
      const [{ trial, hasChanged, finals }, number] = [tryEdits(), numbers.get(test) ?? -1];
      const isOwn = (/** @type {{ tests: { run: number, test: number }[] }} */ it) =>
        it.tests.some((of) => of.run === run && of.test === number);
      const written = finals[run][number]?.name === test.name ? trial.write(isOwn) : [];
      const fresh = written.filter((it) => !shown.has(it) && shown.add(it));
      for (const block of core.reportUpdate(fresh, [], process.cwd(), jobs[0].settings.colour))
        process.stderr.write(`${block}\n`);
      const isAsTried =
        written.length === trial.state.edits.filter(isOwn).length && (written.length > 0 || hasChanged);
      /** @type {TestReport} */
      const final = isAsTried && finals[run][number]?.name === test.name ? finals[run][number] : test;
      const left = core.reportUpdate([], trial.state.left.filter(isOwn), process.cwd(), false);
      return { ...final, message: [final.message, ...left].join('\n\n') };
    };
  });
}

module.exports = { menders };
