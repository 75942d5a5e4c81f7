'use strict';

// Runs one job through the addon, and answers its questions.

const { Work, core } = require('../native/core.js');
const { once } = require('../native/once.js');
const { chooseEngine, refusesEngine } = require('./choice.js');
const { listsOn } = require('../request/deprecations.js');
const { refuseUnknownOptions } = require('../request/first-versions.js');
const { callImporter } = require('../request/importers.js');

/** @import { Coverage, Done, Engine, ImporterAnswer, ImporterCall, Job, Request, Scope, Step, Task, TaskName, Tasks } from '../types' */

/** Few runs need this code, so the bundle leaves it out. The path holds from there too. */
const inProcessCode = once(() => require('../engines/in-process.js'));

/** @type {(job: Job, engine: Engine) => import('./in-process.js').InProcess} */
const startInProcess = (job, engine) => new (inProcessCode().InProcess)(job, engine);

/** @type {(job: Job, engine: Engine) => Request} */
function requestFor({ request, importers }, engine) {
  const { route, version, lacksPackageImporter } = engine;
  const kinds = request.importers.filter((_, index) => importers[index] || !lacksPackageImporter);
  const deprecations = listsOn(request.deprecations, version);
  const whole = {
    ...request,
    importers: kinds,
    deprecations,
    route,
    engineLabel: engine.label,
    engineAdvice: engine.advice,
  };
  const isGiven = (/** @type {unknown} */ _, /** @type {number} */ index) => importers[index];
  refuseUnknownOptions({ ...whole, importers: request.importers.filter(isGiven) }, engine);
  return whole;
}

/**
 * A task that compiles nothing needs no engine.
 * @template {TaskName} Name
 * @param {Job} job
 * @param {[Name, ...Parameters<Tasks[Name]>]} task
 * @param {Engine} [engine]
 * @returns {ReturnType<Tasks[Name]>}
 */
function runOn(job, task, engine) {
  const inProcess = engine?.dart && startInProcess(job, engine);
  const work = new Work(
    engine ? requestFor(job, engine) : job.request,
    /** @type {Task} */ (/** @type {unknown} */ (task)),
  );
  const askUser = (/** @type {ImporterCall} */ call) =>
    /** @type {ImporterAnswer} */ (callImporter(job, call, false));
  let asked = 0;
  /** The next line for the compiler in this Node, or else the report. */
  function next() {
    for (;;) {
      const event = work.next();
      if (event.kind === 'failure') throw new Error(event.failure);
      if (event.kind === 'report') return { report: event.report };
      if (event.kind === 'line') return ((asked = event.id), { line: event.line });
      work.answer(event.id, askUser(event.call));
    }
  }
  const send = (/** @type {Step} */ step) => (work.answer(asked, { step }), next());
  const askCore = (/** @type {ImporterCall} */ call) => /** @type {ImporterAnswer} */ (send({ call }).line);
  try {
    let { line, report } = next();
    while (line && inProcess) {
      const request = /** @type {Request} */ (line);
      ({ line, report } = send(inProcess.compile(request, request.library.isServed ? askCore : askUser)));
    }
    return /** @type {ReturnType<Tasks[Name]>} */ (report);
  } finally {
    work.abandon();
    inProcess?.dispose();
  }
}

/** @type {<Name extends TaskName>(job: Job, name: Name, ...args: Parameters<Tasks[Name]>) => Done<Name>} */
function run(job, name, ...args) {
  const engine = job.engine ?? chooseEngine(job.options, job.folders);
  const report = { ...runOn(job, [name, ...args], engine), engine };
  return refusesEngine(report) ? run(job, name, ...args) : report;
}

/**
 * The core cannot drive a compiler in this Node asynchronously.
 * @type {(job: Job, scope: Scope, engine: Engine) => Coverage | null}
 */
function measuredApart(job, scope, engine) {
  try {
    return runOn(job, ['compile', scope], engine).coverage;
  } catch (/** @type {any} */ exception) {
    const problems = [`A compile could not be measured. ${exception?.message ?? exception}`];
    return { files: {}, problems };
  }
}

/** @type {(job: Job, task: Task, engine: Engine) => Promise<unknown>} */
async function runOnAsync(job, task, engine) {
  const request = requestFor(job, engine);
  if (engine.dart) {
    if (task[0] !== 'compile') return runOn(job, task, engine);
    const inProcess = startInProcess(job, engine);
    const step = await inProcess.compileAsync(request).finally(() => inProcess.dispose());
    return { ...core.reportStep(request, step), coverage: task[1] && measuredApart(job, task[1], engine) };
  }
  return new Promise((resolve, reject) => {
    const work = new Work(request, task, async (event) => {
      try {
        if (event.kind === 'failure') throw new Error(event.failure);
        if (event.kind === 'report') resolve(event.report);
        if (event.kind === 'call') work.answer(event.id, await callImporter(job, event.call, true));
      } catch (exception) {
        work.abandon();
        reject(exception);
      }
    });
  });
}

/** @type {<Name extends TaskName>(job: Job, name: Name, ...args: Parameters<Tasks[Name]>) => Promise<Done<Name>>} */
async function runAsync(job, name, ...args) {
  const engine = job.engine ?? chooseEngine(job.options, job.folders);
  const answer = await runOnAsync(
    job,
    /** @type {Task} */ (/** @type {unknown} */ ([name, ...args])),
    engine,
  );
  const report = { .../** @type {ReturnType<Tasks[typeof name]>} */ (answer), engine };
  return refusesEngine(report) ? runAsync(job, name, ...args) : report;
}

module.exports = { run, runAsync, runOn };
