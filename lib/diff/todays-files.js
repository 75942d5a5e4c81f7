'use strict';

// Supplies the "before" half of `--diff` when two Sass engines are compared, and not two versions of the project.
// That half is called the old side. Here it has today's files, just as the "after" half does.

const { compileNewSide } = require('./side.js');

/** @import { Project } from '../project/project.js' */
/** @import { OldSide } from './types' */

/**
 * Returns an old side that compiles the files on the disk.
 *
 * Most of its members do nothing, since they exist for an old side that is rebuilt from a past commit.
 * @param {Project} project
 * @returns {OldSide}
 */
function todaysFiles(project) {
  /** @type {OldSide} */
  const side = {
    advice: '',
    // `null` means the files on the disk, and not those of a commit.
    stylesheets: async (targets) => project.stylesheets(targets, null),
    // There is no need to watch which files the user's importers read, so the options stay as they are.
    watch: (options) => options,
    // Both sides compile today's files in the same way. Only the engine in `job` differs.
    compile: (job) => compileNewSide(job, side),
    // There is no reason to doubt this side's CSS.
    unsureCauses: async () => [],
    close() {},
  };
  return side;
}

module.exports = { todaysFiles };
