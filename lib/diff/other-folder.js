'use strict';

// The program of the child process that `from-folder.js` starts in the folder that `--against` names.
// Its one argument is the command's flags as JSON. It answers questions until its parent disconnects.

const { absolute } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { compileSide } = require('./side.js');

/** @import { SideJob } from './types' */
/** @typedef {typeof QUESTIONS} Questions */
/** @typedef {{ id: number, value?: unknown, error?: string }} Answer */

const overrides = JSON.parse(process.argv[2]);
const project = new Project(process.cwd(), {
  ...overrides,
  config: overrides.config && absolute(overrides.config),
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
   * Compiles a stylesheet with this folder's own configuration.
   * @param {Omit<SideJob, 'options'>} job
   */
  compile(job) {
    const optionsByEngine = project.optionsFor(job.file);
    // This folder's configuration may list fewer engines than today's.
    const options = optionsByEngine[job.engineIndex] ?? optionsByEngine[0];
    return compileSide({ ...job, options }, { commit: null, isOld: true });
  },
};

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
