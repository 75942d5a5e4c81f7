'use strict';

// The benchmark's table of where the milliseconds of one small suite go: include-media's, on sasso.
//
// `timeline-run.js` times the steps that Node can see. The whole compile is one such step. We split it by running
// variants of the test file that each do a little more than the one before.

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { support } = require('./contenders.js');

const { project, writeFiles } = support('project.js');
const { copySuite } = support('real-suites.js');

/** @typedef {Record<string, number>} StepTimes The milliseconds of each step of one run. */

/** Mixins that replace ours. They run the user's Sass, but check nothing and write nothing. */
const IDLE_MIXINS = `@mixin test-module($name) { @content; }
@mixin test($name) { @content; }
@mixin assert-equal($arguments...) {}`;

/** The steps take a millisecond or so, so each of the benchmark's rounds runs every file this often. */
const RUNS_PER_ROUND = 5;

/**
 * Makes a project with the suite and its variants.
 * @returns {string} The project's folder.
 */
function projectWithVariants() {
  const folder = project({});
  const [suiteFile] = copySuite('include-media', folder);
  // The suite's first line imports our library, and the others import its tests.
  const [libraryImport, ...testImports] = fs.readFileSync(suiteFile, 'utf8').split('\n');
  writeFiles(folder, {
    'test/empty.scss': '',
    'test/library.scss': libraryImport,
    'test/unchecked.scss': [libraryImport, IDLE_MIXINS, ...testImports].join('\n'),
  });
  return folder;
}

/**
 * Runs each test file in turn, and returns for each a function that gives the median milliseconds of a step.
 * @param {string} cwd
 * @param {string[]} files
 * @param {number} runCount How often each file runs.
 * @returns {((step: string) => number)[]}
 */
function timeInTurns(cwd, files, runCount) {
  /** @type {StepTimes[][]} */
  const runsByFile = files.map(() => []);
  for (let run = 0; run < runCount; run++) {
    for (const [index, file] of files.entries()) {
      const args = [path.join(__dirname, 'timeline-run.js'), file];
      const json = execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
      runsByFile[index].push(JSON.parse(json));
    }
  }
  return runsByFile.map((runs) => (step) => {
    const times = runs.map((run) => run[step]).sort((one, other) => one - other);
    return times[Math.floor(times.length / 2)];
  });
}

/**
 * Prints the table, if the pattern `wanted` matches `timeline`.
 * @param {RegExp} wanted
 * @param {number} rounds
 */
function printTimeline(wanted, rounds) {
  if (!wanted.test('timeline')) return;
  const files = ['empty', 'library', 'unchecked', 'index'].map((name) => `test/${name}.scss`);
  const [empty, library, unchecked, whole] = timeInTurns(
    projectWithVariants(),
    files,
    rounds * RUNS_PER_ROUND,
  );

  /** @type {[step: string, milliseconds: number][]} */
  const rows = [
    ['Node resolves the package', whole('resolve')],
    ['Loading `index.js`', whole('index')],
    ['Loading the bundle behind `runSass`', whole('bundle')],
    ['Opening the addon', whole('addon')],
    ['Choosing the engine and starting the worker', whole('worker')],
    ['Checking the options and making the request', whole('options')],
    ['A first compile of an empty file', empty('compile')],
    ['Loading our Sass library', library('compile') - empty('compile')],
    ["The user's Sass, and the text of its warnings", unchecked('compile') - library('compile')],
    ['Our assertions, and reading their results', whole('compile') - unchecked('compile')],
    ['Printing the warnings and registering the tests', whole('report')],
  ];
  console.log('\n### timeline\n\n| step | ms |\n| --- | --- |');
  let total = 0;
  for (const [step, milliseconds] of rows) {
    console.log(`| ${step} | ${milliseconds.toFixed(1)} |`);
    total += milliseconds;
  }
  console.log(`| In all | ${total.toFixed(1)} |`);
}

module.exports = { printTimeline };
