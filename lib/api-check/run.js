'use strict';

// Runs the compiles of `--api`, which finds breaking changes between two versions of a Sass library.
//
// An "entry" is a stylesheet that the library's users load, such as `_index.scss`. The old "side" is the earlier
// version of the library, and the new side is today's files. Each entry is compiled once on each side, to list its
// public variables, mixins and functions.

const { compileNewSide } = require('../diff/side.js');
const { absolute } = require('../native/paths.js');
const { onAllCores } = require('../run/cores.js');

/** @import { CompiledSide, OldSide, SideJob } from '../diff/types' */
/** @import { Project } from '../project/project.js' */
/** @import { PlannedEntry, ReadEntry } from '../types' */

/** @typedef {SideJob & { isOld: boolean }} ReadJob The compile that lists one entry's members on one side. */

/**
 * Lists the public members of each entry stylesheet, in the old version of a library and in today's. The core
 * then compares the two lists to find breaking changes.
 * @param {Project} project
 * @param {OldSide} oldSide
 * @param {PlannedEntry[]} plannedEntries Each entry's file on the old and on the new side. Either is `null`
 *   if that side lacks it.
 * @returns {Promise<ReadEntry[]>} For each entry, both lists, and any reasons why the old one may not be what
 *   that version really had. An entry that only one side has is not compiled, and gets `sides: null`.
 */
async function readEntries(project, oldSide, plannedEntries) {
  // An entry's `jobs` are its old and its new compile, or none if only one side has the entry.
  const entries = plannedEntries.map((planned) => ({ planned, jobs: jobsFor(planned, project, oldSide) }));

  /** @type {Map<ReadJob, CompiledSide>} */
  const resultsByJob = new Map();
  const allJobs = entries.flatMap(({ jobs }) => jobs);
  // `onAllCores` is like `Promise.all` over a `map`, with one call at a time on each core.
  await onAllCores(allJobs, async (job) => {
    const result = job.isOld ? await oldSide.compile(job) : await compileNewSide(job, oldSide);
    resultsByJob.set(job, result);
  });

  // `unsureCauses` lists why an old result may not be what that version really gave, such as a package that has
  // changed since. It may be called only after all compiles, and so needs this second loop.
  return onAllCores(entries, async ({ planned, jobs: [oldJob, newJob] }) => {
    const oldResult = resultsByJob.get(oldJob);
    const newResult = resultsByJob.get(newJob);
    if (!oldResult || !newResult) return { planned, sides: null };

    const unsureCauses = await oldSide.unsureCauses(oldJob, oldResult);
    const sides = { old: oldResult.output, new: newResult.output, engine: newResult.engine, unsureCauses };
    return { planned, sides };
  });
}

/**
 * Returns the two compiles that list an entry's public members: first the old side's, and then the new
 * side's. If the entry was added or removed, there is nothing to compare, and the list is empty.
 *
 * A project may have options for several Sass compilers, or "engines". Both compiles use today's options for the
 * first. `oldSide.watch` wraps the user's importers and functions in those, to record which files they read.
 * @param {PlannedEntry} planned
 * @param {Project} project
 * @param {OldSide} oldSide
 * @returns {ReadJob[]}
 */
function jobsFor({ oldFile, newFile }, project, oldSide) {
  if (oldFile === null || newFile === null) return [];
  const file = absolute(project.root, newFile);
  const [firstEngineOptions] = project.optionsFor(file);
  /** @type {SideJob} */
  const job = {
    file,
    // The library's users compile without this project's `additionalData`, so we do too.
    options: oldSide.watch({ ...firstEngineOptions, additionalData: undefined }),
    engineIndex: 0,
    // With this task, the core lists the stylesheet's public members instead of returning its CSS.
    task: 'apiSurface',
  };
  return [
    { ...job, file: absolute(project.root, oldFile), isOld: true },
    { ...job, isOld: false },
  ];
}

module.exports = { readEntries };
