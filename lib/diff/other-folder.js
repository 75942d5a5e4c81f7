'use strict';

// The program of the child process for `--against <folder>`. That folder holds an earlier version of the project,
// and `from-folder.js` starts this process in it, to find and compile its stylesheets.
//
// Its one argument is the command's flags as JSON. The parent sends "questions", each of which names a function in
// `QUESTIONS`. The process ends when the parent disconnects.

const path = require('node:path');
const { absolute } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { importedPackageFiles, readSources } = require('./imported-packages.js');
const { ReadLog } = require('./read-log.js');
const { compileSide } = require('./side.js');

/** @import { SideJob } from './types' */
/** @typedef {typeof QUESTIONS} Questions */
/** @typedef {{ id: number, value?: unknown, error?: string }} Answer */

const overrides = JSON.parse(process.argv[2]);
const readLog = new ReadLog();
const project = new Project(process.cwd(), {
  ...overrides,
  config: overrides.config && absolute(overrides.config),
  aroundLoad: (load) => readLog.whileLoadingConfig(load),
});

const QUESTIONS = {
  /**
   * Finds the stylesheets that `targets` name in this folder.
   * @param {string[]} targets
   */
  stylesheets(targets) {
    // Only the files on disk are searched, and not those of an earlier commit.
    const commit = null;
    return project.stylesheets(targets, commit);
  },

  /**
   * Compiles a stylesheet with this folder's own configuration.
   *
   * The result's `used.files` also lists the files that the options came from, so that the parent can check that
   * none of them belongs to today's project.
   * @param {Omit<SideJob, 'options'>} job The stylesheet, and the position of its engine in the configuration.
   */
  async compile(job) {
    const optionsByEngine = project.optionsFor(job.file);
    // This folder's configuration may list fewer engines than today's.
    const options = optionsByEngine[job.engineIndex] ?? optionsByEngine[0];
    // `watch` wraps the options' importers and functions, to record which files they read.
    const watchedJob = { ...job, options: readLog.watch(options) };
    // This folder is the old side of the comparison. Its files come from the disk, and not from a commit.
    const result = await compileSide(watchedJob, { commit: null, isOld: true });
    result.used.files.push(...filesBehindOptions(job.file));
    return result;
  },
};

/**
 * Returns the files that a stylesheet's options have come from: the configuration's own scripts, the packages that
 * they import, and the files that were read while it loaded or while its importers and functions ran.
 * @param {string} stylesheet
 * @returns {string[]}
 */
function filesBehindOptions(stylesheet) {
  const [nearestConfigFile] = project.configFilesFor(path.dirname(stylesheet));
  if (!nearestConfigFile) return [];
  const scriptsByPath = readSources(nearestConfigFile);
  const reads = [...readLog.onLoad.list(), ...readLog.inCallbacks.list()];
  // The log also has other kinds of access, but only the reading of a file's content counts here.
  const filesRead = reads.filter((read) => read.kind === 'content').map((read) => read.path);
  return [...scriptsByPath.keys(), ...importedPackageFiles(scriptsByPath), ...filesRead];
}

/**
 * Runs the function that the parent asks for, and sends back its result or its error.
 * @param {{ id: number, name: keyof Questions, argument: any }} question
 */
async function answer({ id, name, argument }) {
  try {
    process.send?.({ id, value: await QUESTIONS[name](argument) });
  } catch (/** @type {any} */ error) {
    process.send?.({ id, error: String(error?.message ?? error) });
  }
}

process.on('message', answer);
process.on('disconnect', () => process.exit());

module.exports = {};
