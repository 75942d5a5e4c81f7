'use strict';

// Supplies the "before" half of `--diff` when two Sass engines are compared, and not two versions of the project.
// That half is called the old side. Here it has today's files, just as the "after" half does.

const { compileNewSide } = require('./side.js');

/** @import { Project } from '../project/project.js' */
/** @import { OldSide } from './types' */

/**
 * Returns an old side that compiles the files on the disk.
 *
 * Nothing has to be rebuilt from the past. So it need not watch what the options' callbacks read, it has no
 * reason to doubt its CSS (`unsureCauses`), and it has no process to close.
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
