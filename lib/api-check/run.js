'use strict';

// Runs the compiles of `--api`: each entry is read on the old and on the new side, in parallel.
//
// An "entry" is a stylesheet that a library's users load. The new side is today's files, and the old side is the
// earlier version. A "job" compiles one entry on one side, to list its public members.

const { compileNewSide } = require('../diff/side.js');
const { absolute } = require('../native/paths.js');
const { onAllCores } = require('../run/cores.js');

/** @import { CompiledSide, OldSide, SideJob } from '../diff/types' */
/** @import { Project } from '../project/project.js' */
/** @import { PlannedEntry, ReadEntry } from '../types' */

/** @typedef {SideJob & { isOld: boolean }} ReadJob The reading of one entry on one side. */
/** @typedef {{ planned: PlannedEntry, jobs: ReadJob[] }} EntryJobs An entry with its old and its new job, or with none. */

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
  const entries = plannedEntries.map((planned) => ({ planned, jobs: jobsFor(planned, project, oldSide) }));

  /** @type {Map<ReadJob, CompiledSide>} */
  const sidesByJob = new Map();
  const allJobs = entries.flatMap(({ jobs }) => jobs);
  await onAllCores(allJobs, async (job) => {
    sidesByJob.set(job, await (job.isOld ? oldSide.compile(job) : compileNewSide(job, oldSide)));
  });

  // This is a second pass, because an old side knows its reasons for doubt only after all compiles.
  return onAllCores(entries, async ({ planned, jobs }) => {
    const [old, today] = jobs.map((job) => sidesByJob.get(job));
    if (!old || !today) return { planned, sides: null };
    const [oldJob] = jobs;
    const unsureCauses = await oldSide.unsureCauses(oldJob, old);
    return { planned, sides: { old: old.output, new: today.output, engine: today.engine, unsureCauses } };
  });
}

/**
 * Returns the two compiles that list an entry's public members: first the old side's, and then the new
 * side's. If the entry was added or removed, there is nothing to compare, and the list is empty.
 *
 * Both use today's options for the first engine. `oldSide.watch` lets the old side record which files the
 * user's importers and functions read.
 * @param {PlannedEntry} planned
 * @param {Project} project
 * @param {OldSide} oldSide
 * @returns {ReadJob[]}
 */
function jobsFor({ oldFile, newFile }, project, oldSide) {
  if (oldFile === null || newFile === null) return [];
  const file = absolute(project.root, newFile);
  const [onFirstEngine] = project.optionsFor(file);
  /** @type {SideJob} */
  const job = {
    file,
    // The library's users do not have this project's prelude.
    options: oldSide.watch({ ...onFirstEngine, additionalData: undefined }),
    engineIndex: 0,
    task: { name: 'apiSurface', args: [] },
  };
  return [
    { ...job, file: absolute(project.root, oldFile), isOld: true },
    { ...job, isOld: false },
  ];
}

module.exports = { readEntries };
