'use strict';

// Does the work that belongs in the main process of Jest or Vitest, before its workers start: fetching Sass
// compilers ("engines"), warning of Sass tests that will not run, and making a mistake in the set-up fail the run.
// The "core" is our Rust addon.

const path = require('node:path');
const { fetchEngine } = require('../engines/choice.js');
const { core } = require('../native/core.js');
const { sayForAllWorkers, sayOnce } = require('../native/notes.js');
const { nameFrom } = require('../native/paths.js');

/** @import { Project } from '../project/project.js' */
/** @import { Discovery } from '../types' */

/** How many files a message lists by name. The rest are only counted. */
const MAX_FILES_LISTED = 5;
/** A test file that always fails, with the message that `setFailingFileMessage` gives it. */
const FAILING_FILE = path.join(__dirname, 'set-up.js');

/**
 * Downloads any version of Dart Sass that the test files need, and prints the notes on their engines and coverage.
 * Doing this in the main process keeps each worker from starting the same download and printing the same notes.
 * @param {Project} project
 * @param {string[]} testFiles The run's Sass test files.
 * @param {{ runnerName: string, measuresCoverage: boolean }} runner Its name, and whether it takes coverage.
 */
function fetchEnginesAndPrintNotes(project, testFiles, { runnerName, measuresCoverage }) {
  // All files in a folder have the same configuration, so one stands for the others.
  const oneFileByFolder = new Map(testFiles.map((file) => [path.dirname(file), file]));
  for (const [folder, file] of oneFileByFolder) {
    try {
      const optionsPerEngine = project.optionsFor(file);
      // An installed Sass package is looked for from these folders.
      const packageFolders = [folder, process.cwd()];
      for (const options of optionsPerEngine) {
        const { notes } = fetchEngine(options, packageFolders);
        notes.forEach(sayForAllWorkers);
      }
      if (measuresCoverage) noteIgnoredThresholds(project, folder, runnerName);
    } catch {
      // The test file will meet the same error, and report it as its own failure.
    }
  }
}

/**
 * Tells the user if a configuration for a folder has coverage thresholds, since only our command applies those.
 * @param {Project} project
 * @param {string} folder A folder with Sass test files.
 * @param {string} runnerName Such as `Jest`.
 */
function noteIgnoredThresholds(project, folder, runnerName) {
  for (const { config } of project.coverageIn(folder)) {
    if (!config.coverage?.thresholds) continue;
    sayOnce(
      `sass-true-rs: ${runnerName} applies its own coverage thresholds, and not those in ${config.file}.`,
    );
  }
}

/**
 * Prints a warning if a search found no Sass test file, but only if the core can suggest why. For example, a file may
 * load the test library without being named like a test. A project that simply has no Sass tests gets no warning.
 * @param {Discovery} found The result of searching the project.
 */
function warnOfEmptySearch({ empty: emptySearchMessages, problems }) {
  // `problems` are mistakes in a configuration. They are the likely cause, and are reported elsewhere.
  if (problems.length > 0) return;
  for (const message of emptySearchMessages) {
    // The first line is worded for our own command. Any further lines are the advice.
    const [, ...advice] = message.split('\n');
    if (advice.length > 0) printWarning(['No Sass test file was found.', ...advice].join('\n'));
  }
}

/**
 * Prints a warning that names the Sass test files which the runner will not run, if there are any.
 * Without it, the run would look green.
 * @param {string[]} missedFiles
 * @param {string} root The folder from which the files are named.
 * @param {string} advice How to make this runner find them.
 */
function warnOfMissedFiles(missedFiles, root, advice) {
  if (missedFiles.length > 0) printWarning(`WARNING: ${describeMissedFiles(missedFiles, root)}\n${advice}`);
}

/**
 * Returns a sentence which says that some Sass test files do not run, and names the first few.
 * @param {string[]} files
 * @param {string} root The folder from which the files are named.
 * @returns {string}
 */
function describeMissedFiles(files, root) {
  const names = files.slice(0, MAX_FILES_LISTED).map((file) => nameFrom(root, file));
  const unlistedCount = files.length - names.length;
  const more = unlistedCount > 0 ? ` and ${unlistedCount} more` : '';
  return `These Sass test files do not run: ${names.join(', ')}${more}.`;
}

/**
 * Prints a paragraph on stderr, under our name and with control characters made harmless.
 * @param {string} text
 */
function printWarning(text) {
  process.stderr.write(`sass-true-rs: ${core.printable(text)}\n\n`);
}

/**
 * Joins the mistakes in a set-up into one error message, without repeats.
 * @param {string[]} problems
 * @returns {string}
 */
function describeProblems(problems) {
  const distinct = [...new Set(problems)];
  return core.printable(`sass-true-rs: ${distinct.join('\n')}`);
}

/**
 * Passes the mistakes in a set-up to `FAILING_FILE`, through an environment variable. That is a test file which
 * only throws this message, and which the caller adds to the run so that the run fails.
 * @param {string[]} problems A message on each mistake.
 * @param {Record<string, string | undefined>} workerEnv The environment that the runner gives its workers.
 */
function setFailingFileMessage(problems, workerEnv) {
  workerEnv.SASS_TRUE_RS_PROBLEMS = describeProblems(problems);
}

module.exports = {
  FAILING_FILE,
  setFailingFileMessage,
  describeMissedFiles,
  describeProblems,
  fetchEnginesAndPrintNotes,
  warnOfEmptySearch,
  warnOfMissedFiles,
};
