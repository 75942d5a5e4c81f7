'use strict';

// Runs one task of the Rust core, such as a compile or a whole test file, and answers what the core asks meanwhile.
//
// A "task" is what the core is to do, and a "job" is what it does that to: a stylesheet with its checked options
// and the user's importers. An "engine" is a Sass compiler. Most run in a process of their own, but one that has
// `engine.dart` is a Dart Sass module loaded in this Node, which only JavaScript can call.
//
// A running task is a `Work`, which sends events of four kinds:
// - `'call'` asks us to call one of the user's importers.
// - `'line'` carries a message for the compiler in this Node, such as a request to compile.
// - `'report'` ends the task with its result, and `'failure'` ends it with an error.

const { Work, core } = require('../native/core.js');
const { once } = require('../native/once.js');
const { deprecationsForVersion } = require('../request/deprecations.js');
const { refuseUnknownOptions } = require('../request/first-versions.js');
const { callImporter } = require('../request/importers.js');
const { chooseEngine, recoverFromFailedStart } = require('./choice.js');

/** @import { Coverage, Done, Engine, Event, ImporterAnswer, ImporterCall, Job, Request, Scope, Task, TaskName, Tasks } from '../types' */
/** @import { InProcessCompiler } from './in-process.js' */

/** Few runs need this module, so the bundle leaves it out. The path also holds from the bundle's folder. */
const loadInProcessModule = once(() => require('../engines/in-process.js'));

/**
 * Chooses the job's engine, runs a task on it, and returns the task's report with that engine.
 * If the engine does not start and another can take its place, the task is run again.
 * @template {TaskName} Name
 * @param {Job} job The stylesheet and its options.
 * @param {Name} name The task, such as `compile` or `testFile`.
 * @param {Parameters<Tasks[Name]>} args The task's arguments.
 * @returns {Done<Name>}
 */
function run(job, name, ...args) {
  const engine = job.engine ?? chooseEngine(job.options, job.folders);
  const result = runOnEngine(job, [name, ...args], engine);
  const report = { ...result, engine };
  // If the engine failed to start, this arranges that the next choice does not fail in the same way.
  const shouldRetry = recoverFromFailedStart(report);
  return shouldRetry ? run(job, name, ...args) : report;
}

/**
 * Chooses the job's engine, runs a task on it without blocking, and resolves to the task's report with that engine.
 * Importers may return promises. If the engine does not start and another can take its place, the task is run again.
 * @template {TaskName} Name
 * @param {Job} job The stylesheet and its options.
 * @param {Name} name The task, such as `compile` or `testFile`.
 * @param {Parameters<Tasks[Name]>} args The task's arguments.
 * @returns {Promise<Done<Name>>}
 */
async function runAsync(job, name, ...args) {
  const engine = job.engine ?? chooseEngine(job.options, job.folders);
  const task = /** @type {Task} */ (/** @type {unknown} */ ([name, ...args]));
  const result = /** @type {ReturnType<Tasks[Name]>} */ (await runOnEngineAsync(job, task, engine));
  const report = { ...result, engine };
  // If the engine failed to start, this arranges that the next choice does not fail in the same way.
  const shouldRetry = recoverFromFailedStart(report);
  return shouldRetry ? runAsync(job, name, ...args) : report;
}

/**
 * Runs a task on a given engine, blocks until it ends, and returns its report.
 * @template {TaskName} Name
 * @param {Job} job The stylesheet and its options.
 * @param {[Name, ...Parameters<Tasks[Name]>]} task The task's name and arguments.
 * @param {Engine} [engine] A task that compiles nothing needs none.
 * @returns {ReturnType<Tasks[Name]>}
 */
function runOnEngine(job, task, engine) {
  const compiler = engine?.dart ? createInProcessCompiler(job, engine) : undefined;
  const request = engine ? requestForEngine(job, engine) : job.request;
  // Creating the `Work` starts the task. The casts here and below only tell TypeScript what it cannot infer.
  const work = new Work(request, /** @type {Task} */ (/** @type {unknown} */ (task)));
  try {
    // Only a compiler in this Node gets `'line'` events. With any other engine, the first event is the report.
    let event = waitForMessageOrReport(work, job);
    while (compiler && event.kind === 'line') {
      // Run the compile that the core asks for, and wait for the core's next event.
      event = compileForCore(work, job, compiler, event);
    }
    // The event is the report by now. The check only narrows its type.
    return /** @type {ReturnType<Tasks[Name]>} */ (event.kind === 'report' ? event.report : undefined);
  } finally {
    // After an exception, the task may still be waiting for an answer.
    work.abandon();
    compiler?.dispose();
  }
}

/**
 * A message from the core to the compiler in this Node: a request to compile, or the answer to an importer call.
 * The compiler's next step goes back under the message's `id`.
 * @typedef {Extract<Event, { kind: 'line' }>} CompilerMessage
 */

/**
 * Waits until a task has its report, or a message (a "line") for the compiler in this Node, and returns that event.
 * Meanwhile it answers the task's calls to the user's importers. It throws if the task fails.
 * @param {Work} work The running task.
 * @param {Job} job Holds the importers.
 * @returns {CompilerMessage | Extract<Event, { kind: 'report' }>}
 */
function waitForMessageOrReport(work, job) {
  for (;;) {
    const event = work.next();
    if (event.kind === 'failure') throw new Error(event.failure);
    if (event.kind !== 'call') return event;
    work.answer(event.id, callImporterSync(job, event.call));
  }
}

/**
 * Runs a compile that the core has asked for on the compiler in this Node, and sends the core its outcome.
 *
 * The core cannot call a JavaScript compiler directly, so the two exchange messages. The core sends a
 * request. We reply with any importer calls that are the core's to answer, one at a time, and at last with
 * the CSS or the error.
 * @param {Work} work The running task.
 * @param {Job} job Holds the user's importers.
 * @param {InProcessCompiler} compiler
 * @param {CompilerMessage} requestEvent The core's message, which holds the request.
 * @returns {ReturnType<typeof waitForMessageOrReport>} What the task sends next: another request, or its report.
 */
function compileForCore(work, job, compiler, requestEvent) {
  const request = /** @type {Request} */ (requestEvent.line);
  // Each reply must carry the id of the core's latest message, so `askImporter` updates this.
  let replyId = requestEvent.id;

  /**
   * Answers one of the compiler's importer calls, through the user's importers or through the core.
   * @param {ImporterCall} call
   */
  function askImporter(call) {
    // The core answers importer calls itself only while it supplies edited copies of the stylesheets.
    const isAnsweredByCore = request.library.isServed;
    if (!isAnsweredByCore) return callImporterSync(job, call);
    // A `step` is what the compiler has done next: here an importer call, and at the end its outcome.
    work.answer(replyId, { step: { call } });
    const answerEvent = /** @type {CompilerMessage} */ (waitForMessageOrReport(work, job));
    replyId = answerEvent.id;
    return /** @type {ImporterAnswer} */ (answerEvent.line);
  }

  const outcome = compiler.compile(request, askImporter);
  work.answer(replyId, { step: outcome });
  return waitForMessageOrReport(work, job);
}

/**
 * Calls one of the user's importers and returns its answer. It throws if the importer returns a promise.
 * @param {Job} job Holds the importers.
 * @param {ImporterCall} call
 * @returns {ImporterAnswer}
 */
function callImporterSync(job, call) {
  return /** @type {ImporterAnswer} */ (callImporter(job, call, { allowsPromise: false }));
}

/**
 * Runs a task on a given engine, and resolves to its report.
 *
 * An engine with a process of its own runs in the background. A compiler in this Node, `engine.dart`, is
 * called asynchronously only for a single compile. Any other task on it blocks until it is done.
 * @param {Job} job The stylesheet and its options.
 * @param {Task} task The task's name and arguments.
 * @param {Engine} engine
 * @returns {Promise<unknown>}
 */
async function runOnEngineAsync(job, task, engine) {
  const request = requestForEngine(job, engine);
  if (!engine.dart) return runInBackground(job, request, task);

  // The core can drive a compiler in this Node only synchronously. A single compile can do without the core.
  const isSingleCompile = task[0] === 'compile';
  if (!isSingleCompile) return runOnEngine(job, task, engine);
  const [, filesToMeasure] = task;
  const report = await compileInThisNodeAsync(job, request, engine);
  // Only the core can measure coverage, so that takes a second, synchronous compile.
  const coverage = filesToMeasure ? measureCoverage(job, filesToMeasure, engine) : null;
  return { ...report, coverage };
}

/**
 * Runs one asynchronous compile on a compiler in this Node, and resolves to its report.
 * @param {Job} job Holds the user's options and importers.
 * @param {Request} request What to compile.
 * @param {Engine} engine An engine that has a compiler in `dart`.
 */
async function compileInThisNodeAsync(job, request, engine) {
  const compiler = createInProcessCompiler(job, engine);
  const outcome = await compiler.compileAsync(request).finally(() => compiler.dispose());
  // The core turns the compiler's raw outcome into the report that any engine would give.
  return core.reportStep(request, outcome);
}

/**
 * Runs a task whose engine has a process of its own, and resolves to its report. It answers calls to the user's
 * importers as they come, and rejects if the task fails or an importer throws.
 * @param {Job} job Holds the importers.
 * @param {Request} request
 * @param {Task} task
 * @returns {Promise<unknown>}
 */
function runInBackground(job, request, task) {
  return new Promise((resolve, reject) => {
    const work = new Work(request, task, async (event) => {
      try {
        if (event.kind === 'failure') throw new Error(event.failure);
        if (event.kind === 'report') resolve(event.report);
        if (event.kind === 'call') {
          const answer = await callImporter(job, event.call, { allowsPromise: true });
          work.answer(event.id, answer);
        }
      } catch (exception) {
        work.abandon();
        reject(exception);
      }
    });
  });
}

/**
 * Compiles a job a second time, synchronously, only to measure its coverage.
 * If that fails, as it does with an asynchronous importer, the result has no counts and names the problem.
 *
 * The first compile could not be measured: it ran asynchronously in this Node, without the Rust core, and only the
 * core can count coverage.
 * @param {Job} job
 * @param {Scope} scope The files to measure.
 * @param {Engine} engine
 * @returns {Coverage | null}
 */
function measureCoverage(job, scope, engine) {
  try {
    return runOnEngine(job, ['compile', scope], engine).coverage;
  } catch (/** @type {any} */ exception) {
    const problems = [`A compile could not be measured. ${exception?.message ?? exception}`];
    return { files: {}, problems };
  }
}

/**
 * Completes a job's request for the engine that will run it. Throws if the user's options need a newer Dart Sass.
 *
 * It adds how the core reaches that engine, and what messages call it. It also adapts the lists of
 * deprecations to the engine's version, and drops our default `pkg:` importers if the engine has no such
 * importer.
 * @param {Job} job
 * @param {Engine} engine
 * @returns {Request}
 */
function requestForEngine(job, engine) {
  // The request describes every importer. At the same index, `job.importers` has the user's own object for it,
  // or nothing for a `pkg:` importer that we add by default.
  const allImporters = job.request.importers;
  const userImporters = allImporters.filter((_description, index) => job.importers[index]);
  const request = {
    ...job.request,
    importers: engine.lacksPackageImporter ? userImporters : allImporters,
    deprecations: deprecationsForVersion(job.request.deprecations, engine.version),
    route: engine.route,
    engineLabel: engine.label,
    engineAdvice: engine.advice,
  };
  // Only the importers that the user gave can be a reason to refuse an old Dart Sass.
  refuseUnknownOptions({ ...request, importers: userImporters }, engine);
  return request;
}

/**
 * Returns the object that runs a job's compiles on a compiler in this Node.
 * @param {Job} job
 * @param {Engine} engine An engine that has a compiler in `dart`.
 * @returns {InProcessCompiler}
 */
function createInProcessCompiler(job, engine) {
  const { InProcessCompiler } = loadInProcessModule();
  return new InProcessCompiler(job, engine);
}

module.exports = { run, runAsync, runOnEngine };
