'use strict';

// Runs the compiles that the core's trial of an update asks for. See `src/update/trial.rs`.

const { runTestFile, runTestFileAsync, runSuite } = require('../engines/suite.js');
const { core } = require('../native/core.js');
const { nameFrom, realPath } = require('../native/paths.js');
const { isFile } = require('../request/origins.js');

/** @import { Project } from '../project/project.js' */
/** @import { SuiteReport, TestRun, UpdateTrial } from '../types' */
/** @import { Job, Ran, Steps, Texts } from './types' */

/** @type {(job: Job, report: SuiteReport | undefined, isWanted: boolean) => Ran} */
const ranAs = (job, report, isWanted) => ({
  job,
  loaded: report?.loaded ?? [],
  isBroken: !report || Boolean(report.error),
  isWanted: (report?.modules ?? []).flatMap(({ tests }) => tests.map(() => isWanted)),
  findings: report?.findings,
});

/** @type {(ran: Ran, project: Project) => TestRun} */
function forCore({ job, loaded, isBroken, isWanted, findings = null }, project) {
  const mayLoad = () => [job.file, ...loaded, ...project.dependenciesOf(job.file, { isDeep: true }).files];
  const file = nameFrom(process.cwd(), job.file) + (job.tag ?? '');
  return { file, isWanted, findings, broken: isBroken ? mayLoad().map(realPath) : null };
}

/**
 * Those of `texts` that a run loads, by the origins under which it does.
 * @type {(texts: Texts, origins: string[]) => Texts}
 */
const asLoaded = (texts, origins) =>
  Object.fromEntries(
    origins.filter(isFile).flatMap((it) => (realPath(it) in texts ? [[it, texts[realPath(it)]]] : [])),
  );

class Trial {
  /** @type {UpdateTrial} */
  state = core.startUpdate([]);
  /** Each run's report on the texts as they are to be written, if those change it. @type {(SuiteReport | undefined)[]} */
  reports = [];

  /** @param {Ran[]} runs @param {Project} project */
  constructor(runs, project) {
    this.runs = [...runs];
    this.project = project;
  }

  /**
   * Whatever else loads a file has a say in its text.
   * @param {(file: string) => Job[]} jobsOf
   * @param {Job[]} [known] Others that may load one.
   * @returns {Steps}
   */
  *start(jobsOf, known = []) {
    const { runs, project } = this;
    const originals = Object.assign({}, ...runs.map(({ findings }) => findings?.texts));
    const [files, ran] = [
      Object.keys(originals),
      new Set([...runs.map(({ job }) => job), ...known].map(({ file }) => realPath(file))),
    ];
    const loaders = files.length > 0 ? project.loadersOf(files).filter((it) => !ran.has(realPath(it))) : [];
    const others = [...known, ...loaders.flatMap(jobsOf)].flatMap((job) => {
      const texts = asLoaded(originals, [
        job.file,
        ...(job.loaded ?? project.dependenciesOf(job.file, { isDeep: true }).files),
      ]);
      return Object.keys(texts).length > 0 ? { job, texts } : [];
    });
    const reports = yield others;
    runs.push(...others.map(({ job }, at) => ranAs(job, reports[at], false)));
    this.state = core.startUpdate(runs.map((it) => forCore(it, project)));
    yield* this.#settle();
  }

  /** @param {number[]} edits @returns {Steps} */
  *skip(edits) {
    this.state = core.skipEdits(this.state, edits);
    yield* this.#settle();
  }

  /** @returns {Steps} */
  *#settle() {
    while (Object.keys(this.state.texts).length > 0) {
      const all = this.runs.map(({ job, loaded }) => ({
        job,
        texts: asLoaded(this.state.texts, [job.file, ...loaded]),
      }));
      const changed = all.filter(({ texts }) => Object.keys(texts).length > 0);
      const reports = yield changed;
      this.reports = all.map((it) => reports[changed.indexOf(it)]);
      const runs = all.map((it, at) =>
        changed.includes(it) ? forCore(ranAs(it.job, this.reports[at], false), this.project) : null,
      );
      this.state = core.checkUpdate(this.state, runs);
    }
    if (this.state.edits.length === 0) this.reports = [];
  }

  /**
   * Gives the edits that have been written. The others are added to those left.
   * @param {(edit: UpdateTrial['edits'][number]) => boolean} isChosen
   */
  write(isChosen) {
    const { edits, left } = this.state;
    return [...new Set(edits.filter(isChosen).map(({ file }) => file))].flatMap((file) => {
      const own = edits.filter((it) => it.file === file);
      const chosen = own.filter(isChosen);
      const reason = core.writeEdits(
        own,
        chosen.map((it) => own.indexOf(it)),
      );
      if (reason === null) return chosen;
      left.push(...chosen.map(({ line, tests }) => ({ file, line, tests, reason })));
      return [];
    });
  }
}

/** An exception is a run that does not compile. @type {(step: { job: Job, texts: Texts }) => SuiteReport | undefined} */
function runStep({ job: { file, source, options, settings }, texts }) {
  const updating = { ...settings, coverage: null, update: texts };
  try {
    if (!('contextLines' in updating)) return runTestFile(file, options, updating);
    return runSuite(source === undefined ? { path: file } : { source }, options, updating);
  } catch {
    return undefined;
  }
}

/** @type {(step: Parameters<typeof runStep>[0]) => Promise<SuiteReport | undefined>} */
async function runStepAsync({ job: { file, options, settings }, texts }) {
  try {
    return await runTestFileAsync(file, options, { ...settings, coverage: null, update: texts });
  } catch {
    return undefined;
  }
}

module.exports = { Trial, ranAs, runStep, runStepAsync };
