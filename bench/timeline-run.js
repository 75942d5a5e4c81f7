'use strict';

// Runs one test file on sasso in a fresh process, and prints as JSON how many milliseconds each step has taken.
// Usage: node timeline-run.js <test file>

const Module = require('node:module');

/**
 * The milliseconds of each step. A step that runs inside another counts only for itself.
 * @type {Record<string, number>}
 */
const milliseconds = {};
let currentStep = 'index';
let currentStepStart = 0;

/**
 * Ends the current step, and starts another.
 * @param {string} step
 */
function switchTo(step) {
  const now = performance.now();
  milliseconds[currentStep] = (milliseconds[currentStep] ?? 0) + now - currentStepStart;
  currentStep = step;
  currentStepStart = now;
}

/**
 * Replaces a method with one whose time counts for a step.
 * @param {any} owner The object that has the method.
 * @param {string} method
 * @param {(firstArgument: any) => string | undefined} stepOf Names the step of one call. With `undefined`, the call
 *   counts for the step in which it is made.
 * @param {(firstArgument: any) => void} [afterwards] Runs after each call.
 */
function timeMethod(owner, method, stepOf, afterwards) {
  const original = owner[method];
  owner[method] = function (/** @type {unknown[]} */ ...args) {
    const outerStep = currentStep;
    switchTo(stepOf(args[0]) ?? outerStep);
    try {
      return original.apply(this, args);
    } finally {
      switchTo(outerStep);
      afterwards?.(args[0]);
    }
  };
}

/**
 * Times the two calls into the addon that do the work: choosing the engine, which starts the worker, and waiting
 * for the test file's report.
 * @param {{ exports: any }} addonModule
 */
function timeAddon({ exports: addon }) {
  timeMethod(addon, 'call', (name) => (name === 'choose_engine' ? 'worker' : undefined));
  timeMethod(
    addon.Run.prototype,
    'next',
    () => 'compile',
    () => switchTo('report'),
  );
}

timeMethod(Module, '_resolveFilename', (request) => (request === 'sass-true-rs' ? 'resolve' : undefined));
timeMethod(Module, '_load', (request) => (request.endsWith('run-sass.js') ? 'bundle' : undefined));
timeMethod(process, 'dlopen', () => 'addon', timeAddon);

const requireFromProject = Module.createRequire(`${process.cwd()}/`);
/** @type {(name: string, body: () => void) => void} */
const runNow = (_name, body) => body();
// Node takes a few milliseconds to open stderr. A runner has already paid those, so we keep them out of the timing.
process.stderr.write('');

currentStepStart = performance.now();
const { runSass } = requireFromProject('sass-true-rs');
switchTo('options');
runSass({ describe: runNow, it: runNow, sass: 'sasso' }, process.argv[2]);
switchTo('end');
console.log(JSON.stringify(milliseconds));
