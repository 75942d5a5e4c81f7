'use strict';

// The program of the child process that `from-folder.js` starts in the folder that `--against` names.
// Its one argument is the command's flags as JSON. It answers questions until its parent disconnects.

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
    return project.stylesheets(targets, null);
  },

  /**
   * Compiles a stylesheet with this folder's own configuration, whose files count among those that it has used.
   * @param {Omit<SideJob, 'options'>} job
   */
  async compile(job) {
    const optionsByEngine = project.optionsFor(job.file);
    // This folder's configuration may list fewer engines than today's.
    const options = optionsByEngine[job.engineIndex] ?? optionsByEngine[0];
    const side = await compileSide(
      { ...job, options: readLog.watch(options) },
      { commit: null, isOld: true },
    );
    side.used.files.push(...filesBehindOptions(job.file));
    return side;
  },
};

/**
 * Returns the files that a stylesheet's options have come from: its configuration, and all that this and
 * its callbacks have loaded or read. Any of those may lie in today's project.
 * @param {string} stylesheet
 * @returns {string[]}
 */
function filesBehindOptions(stylesheet) {
  const [configFile] = project.configFilesFor(path.dirname(stylesheet));
  if (!configFile) return [];
  const sources = readSources(configFile);
  const reads = [...readLog.onLoad.list(), ...readLog.inCallbacks.list()];
  const filesRead = reads.filter((read) => read.kind === 'content').map((read) => read.path);
  return [...sources.keys(), ...importedPackageFiles(sources), ...filesRead];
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
