'use strict';

// Runs one job on one engine, through the addon.

const { addon, toJson, worker } = require('../native.js');

/** @import { CompileReport, Engine, Job, SuiteReport } from '../types' */

/** Node's thread pool has four threads, and file access needs some of them. */
const MOST_IN_BACKGROUND = 3;
let inBackground = 0;
/** @type {(() => void)[]} */
const waiting = [];

/**
 * @param {Job} job
 * @param {Engine} engine
 */
const requestJson = (job, engine) => toJson({ ...job.request, engine: engine.dart ? null : engine.name });

/**
 * @param {Job} job
 * @param {Engine} engine
 */
const startDart = (job, engine) => engine.dart && new (require('./dart.js').DartRun)(job, engine);

/**
 * @param {Job} job
 * @param {Engine} engine
 * @param {(request: string, callback: (json: string) => string) => string} callAddon
 */
function runOnThisThread(job, engine, callAddon) {
  const dart = startDart(job, engine);
  /** @type {{ exception: unknown } | undefined} */
  let thrown;
  /** @param {string} json */
  const callback = (json) => {
    try {
      const question = JSON.parse(json);
      if (dart) return toJson(dart.compile(question));
      const { invoke, toAnswer } = require('./importers.js');
      return toJson(toAnswer(question, invoke(job, question)));
    } catch (exception) {
      // The addon cannot read an empty answer, and stops. The exception stays the user's own object.
      thrown = { exception };
      return '';
    }
  };
  try {
    return {
      ...JSON.parse(callAddon(requestJson(job, engine), callback)),
      engine,
      logged: dart?.logged ?? [],
    };
  } catch (error) {
    throw thrown ? thrown.exception : error;
  }
}

/**
 * @param {Job} job
 * @param {Engine} engine
 * @returns {CompileReport}
 */
const compileOn = (job, engine) =>
  runOnThisThread(job, engine, (request, callback) => addon.compile(request, worker, callback));

/**
 * @param {Job} job
 * @param {Engine} engine
 * @param {{ contextLines: number, colour: boolean, isProvisional: boolean }} settings
 * @returns {SuiteReport}
 */
function runSuiteOn(job, engine, settings) {
  const settingsJson = toJson({ ...settings, engineLabel: engine.label });
  return runOnThisThread(job, engine, (request, callback) =>
    addon.runSuite(request, settingsJson, worker, callback),
  );
}

/**
 * @param {Job} job
 * @param {Engine} engine
 * @returns {Promise<CompileReport>}
 */
async function compileInBackgroundOn(job, engine) {
  const request = requestJson(job, engine);
  const dart = startDart(job, engine);
  if (dart)
    return {
      ...JSON.parse(addon.reportOutcome(request, toJson(await dart.compileAsync()))),
      engine,
      logged: dart.logged,
    };

  const compile = new addon.BackgroundCompile(request, worker);
  let step = await inTurn(() => compile.step());
  try {
    while (step.call) {
      const { invoke, toAnswer } = require('./importers.js');
      const answer = toJson(toAnswer(step.call, await invoke(job, step.call)));
      step = await inTurn(() => compile.step(answer), { isUnderWay: true });
    }
  } finally {
    compile.abandon();
  }
  return { ...step, engine, logged: [] };
}

/**
 * A compile gives up its turn while an importer runs, since that importer may compile too. It then
 * goes to the front, or every waiting compile would start a worker of its own.
 * @param {() => Promise<string>} step
 */
async function inTurn(step, { isUnderWay = false } = {}) {
  if (inBackground < MOST_IN_BACKGROUND) inBackground += 1;
  else await new Promise((resolve) => waiting[isUnderWay ? 'unshift' : 'push'](() => resolve(undefined)));
  try {
    return JSON.parse(await step());
  } finally {
    const next = waiting.shift();
    if (next) next();
    else inBackground -= 1;
  }
}

module.exports = { compileOn, compileInBackgroundOn, runSuiteOn };
