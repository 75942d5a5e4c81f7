'use strict';

// The old side of a run that compares engines. It has today's files, as the new side does.

const { compileNewSide } = require('./side.js');

/** @import { Project } from '../project/project.js' */
/** @import { OldSide } from './types' */

/**
 * Returns an old side that has the files on the disk, and so is never unsure.
 * @param {Project} project
 * @returns {OldSide}
 */
function todaysFiles(project) {
  /** @type {OldSide} */
  const side = {
    advice: '',
    stylesheets: async (targets) => project.stylesheets(targets, null),
    watch: (options) => options,
    compile: (job) => compileNewSide(job, side),
    unsureCauses: async () => [],
    close() {},
  };
  return side;
}

module.exports = { todaysFiles };
