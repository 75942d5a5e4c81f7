'use strict';

// What a runner's main process does before its workers start.

const path = require('node:path');
const { notesOnEngine } = require('../engines/choice.js');
const { core } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { sayForAllWorkers, sayOnce } = require('../native/notes.js');

/** @import { Project } from '../project/project.js' */
/** @import { Discovery } from '../types' */

const MOST_NAMED = 5;
const FAILING_FILE = path.join(__dirname, 'set-up.js');

/**
 * Fetches the engines of the Sass test files, and says once what each worker would say.
 * @param {Project} project
 * @param {string[]} files
 * @param {{ runner: string, measures: boolean }} run
 */
function prepare(project, files, { runner, measures }) {
  for (const [folder, file] of new Map(files.map((file) => [path.dirname(file), file]))) {
    try {
      for (const options of project.optionsFor(file))
        notesOnEngine(options, [folder, process.cwd()]).forEach(sayForAllWorkers);
      for (const { config } of measures ? project.coverageIn(folder) : []) {
        if (config.coverage?.thresholds)
          sayOnce(
            `sass-true-rs: ${runner} applies its own coverage thresholds, and not those in ${config.file}.`,
          );
      }
    } catch {
      // The test file reports that.
    }
  }
}

const say = (/** @type {string} */ text) => process.stderr.write(`sass-true-rs: ${core.printable(text)}\n\n`);

/**
 * Warns of what would otherwise look like a green run: tests that are left out.
 * @param {Discovery} found
 * @param {object} runner
 * @param {string} runner.root
 * @param {(file: string) => boolean} runner.isMissed
 * @param {string} runner.advice
 */
function warnOfGaps({ files, empty, problems }, { root, isMissed, advice }) {
  // Only advice runs over several lines. A project with no Sass tests at all is no news.
  // Nor is one whose configuration does not load.
  empty
    .filter((text) => text.includes('\n') && problems.length === 0)
    .forEach((text) => say(text.replace(/^.*/, 'No Sass test file was found.')));
  const missed = files.filter(isMissed);
  if (missed.length > 0) say(`WARNING: ${notRun(missed, root)}\n${advice}`);
}

/** @type {(files: string[], root: string) => string} */
function notRun(files, root) {
  const names = files.slice(0, MOST_NAMED).map((file) => nameFrom(root, file));
  const more = files.length > MOST_NAMED ? ` and ${files.length - MOST_NAMED} more` : '';
  return `These Sass test files do not run: ${names.join(', ')}${more}.`;
}

/** @param {string[]} problems */
const problemText = (problems) => core.printable(`sass-true-rs: ${[...new Set(problems)].join('\n')}`);

/**
 * A test file that fails with `problems`, in a worker that has `env`.
 * @type {(problems: string[], env: Record<string, string | undefined>) => string}
 */
function failingFile(problems, env) {
  env.SASS_TRUE_RS_PROBLEMS = problemText(problems);
  return FAILING_FILE;
}

module.exports = { FAILING_FILE, failingFile, notRun, prepare, problemText, warnOfGaps };
