'use strict';

// Runs in a worker thread, and answers each task with its result.

const { parentPort, workerData } = require('node:worker_threads');
const { DEFAULT_CONTEXT_LINES } = require('../arguments.js');
const { deliverMessages, positionOf, sassError } = require('../diagnostics.js');
const { runSuite } = require('../suite.js');

/** @import { FileResult, Task, TestResult } from './types' */
/** @import { ModuleReport } from '../types' */

/** @param {ModuleReport[]} modules */
function flatten(modules) {
  /** @type {string[][]} */
  const paths = [];
  return modules.flatMap(({ name, parent, tests }, index) => {
    paths[index] = [...(parent === null ? [] : paths[parent]), name];
    return tests.map(
      /** @returns {TestResult} */
      ({ frames, ...test }) => ({
        modules: paths[index],
        ...test,
        ...(frames && { location: positionOf(frames[0]) }),
      }),
    );
  });
}

/**
 * @param {Task} task
 * @returns {FileResult}
 */
function runTask({ file, engine }) {
  const { loadPaths, timeout, colour } = workerData;
  const start = performance.now();
  const report = runSuite(
    { path: file },
    { sass: engine, loadPaths, timeout },
    { contextLines: DEFAULT_CONTEXT_LINES, colour },
  );
  return {
    file,
    engine: report.engine.name,
    tests: flatten(report.modules),
    error: report.error ? sassError(report.error, report).message : undefined,
    log: deliverMessages(report, undefined),
    loaded: [...report.loaded, ...(report.error?.frames.map(({ origin }) => origin) ?? [])],
    milliseconds: performance.now() - start,
  };
}

parentPort?.on('message', (task) => parentPort?.postMessage(runTask(task)));
