'use strict';

// Runs `--diff`: compiles each stylesheet in two versions, and has the Rust core report how their CSS differs.
//
// - Each version is a "side". The new side is today's files. The old side is a commit, another folder or a release.
//   If only Sass engines are compared, it is today's files too, and then has no `title`.
// - A "job" is one compile: one stylesheet, on one side and one engine.
// - A "pair" is the two jobs, `before` and `after`, whose CSS is compared.

const { promisify } = require('node:util');
const { core } = require('../native/core.js');
const { nodeRequire } = require('../native/node.js');
const { nameFrom } = require('../native/paths.js');
const { onAllCores } = require('../run/cores.js');
const { compileNewSide } = require('./side.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { DiffRun, NamedSide, Printed, Properties, Stylesheets } from '../types' */
/** @import { CompiledSide, OldSide, SideJob } from './types' */

/** @typedef {SideJob & { isOld: boolean }} DiffJob One compile of a comparison. */
/** @typedef {{ before: DiffJob, after: DiffJob }} JobPair Two compiles whose CSS is compared. */
/** @typedef {{ job: DiffJob, side: CompiledSide, gzipBytes: Promise<number | null> }} FinishedJob */
/**
 * @typedef {Pick<DiffRun, 'reporters' | 'isVerbose' | 'colour' | 'allowsChanges'> &
 *   { comparesEngines: boolean, measuresCoverage: boolean, isQuiet: boolean }} DiffSettings
 */

/**
 * Compares the old and the new CSS of each stylesheet. It plans the pairs, compiles their sides, measures coverage
 * if that is asked for, and hands it all to the core, which finds the differences and words the reports.
 * @param {Project} project
 * @param {OldSide} oldSide
 * @param {Stylesheets} stylesheets
 * @param {DiffSettings} settings
 * @returns {Promise<Printed & { coverage: string }>} The reports, and the table of coverage if it was measured.
 */
async function compareAll(project, oldSide, stylesheets, settings) {
  const { comparesEngines, measuresCoverage, isQuiet, ...reportSettings } = settings;
  const { pairs, configErrors } = planPairs(project, oldSide, stylesheets.files, settings);
  // When engines are compared, several pairs share one `before`, which is compiled only once.
  const jobs = [...new Set(pairs.flatMap(({ before, after }) => [before, after]))];

  const compiling = onAllCores(jobs, (job) => compileJob(job, oldSide, settings));
  // The core needs this table of CSS properties. It is large, so we load it while the compilers work.
  const cssProperties = nodeRequire('../bundled/properties.json');
  const finishedJobs = await compiling;

  // A title names its engine only where there are several, as in "HEAD on sasso".
  const someFileHasSeveralEngines = pairs.length > stylesheets.files.length;
  const namesEngines = comparesEngines || someFileHasSeveralEngines;
  const describedPairs = await describePairs(pairs, finishedJobs, {
    project,
    oldSide,
    namesEngines,
    isQuiet,
  });
  const coverage = measuresCoverage ? await measureTodaysFiles(project, oldSide, jobs) : undefined;

  // `unmatched` has a message for each of the user's arguments that names no stylesheet.
  const problems = new Set([...stylesheets.unmatched, ...stylesheets.problems, ...configErrors]);
  /** @type {DiffRun} */
  const reportInput = {
    ...reportSettings,
    pairs: describedPairs,
    problems: [...problems, ...(coverage?.mistakes ?? [])],
    // These are Vue, Svelte and Astro files, which the report lists as not compared.
    components: stylesheets.components.map((file) => nameFrom(project.root, file)),
    hasOldFiles: Boolean(oldSide.title),
    // Whether both sides have the same packages, options and engine, so that a change can come only from the Sass.
    // That holds for a commit, which is compiled with today's packages and options.
    hasOneSetUp: Boolean(oldSide.commit) && !comparesEngines,
    coverage: coverage?.text ?? '',
    advice: oldSide.advice,
    cwd: project.root,
  };
  const reports = await buildReports(reportInput, cssProperties, pairs, oldSide);
  return { ...reports, coverage: reportInput.coverage };
}

/**
 * Returns the pairs in the form that the core's report takes: each has its stylesheet's name, and the results of
 * its two compiles.
 * @param {JobPair[]} pairs
 * @param {FinishedJob[]} finishedJobs Every job of those pairs, with its result.
 * @param {object} context
 * @param {Project} context.project
 * @param {OldSide} context.oldSide
 * @param {boolean} context.namesEngines Whether a title names its engine, as in "HEAD on sasso".
 * @param {boolean} context.isQuiet Whether Sass's warnings and `@debug` messages are hidden.
 * @returns {Promise<DiffRun['pairs']>}
 */
async function describePairs(pairs, finishedJobs, { project, oldSide, namesEngines, isQuiet }) {
  const sidesByJob = new Map();
  // The sides are described concurrently, and each only once, although several pairs may share one.
  await onAllCores(finishedJobs, async (finished) => {
    sidesByJob.set(finished.job, await describeSide(finished, oldSide, { namesEngines, isQuiet }));
  });
  return pairs.map(({ before, after }) => ({
    file: nameFrom(project.root, after.file),
    before: sidesByJob.get(before),
    after: sidesByJob.get(after),
  }));
}

/**
 * Lists the pairs of compiles to compare, for all stylesheets. A stylesheet whose configuration does not load gets
 * no pair, and adds a message to `configErrors`.
 * @param {Project} project
 * @param {OldSide} oldSide
 * @param {string[]} files
 * @param {DiffSettings} settings
 * @returns {{ pairs: JobPair[], configErrors: string[] }}
 */
function planPairs(project, oldSide, files, settings) {
  const pairs = [];
  const configErrors = [];
  for (const file of files) {
    try {
      // `watch` lets the old side record which files the options' importers and functions read.
      const optionsByEngine = project.optionsFor(file).map((options) => oldSide.watch(options));
      pairs.push(...pairsOf(file, optionsByEngine, settings));
    } catch (error) {
      configErrors.push(/** @type {Error} */ (error).message);
    }
  }
  return { pairs, configErrors };
}

/**
 * Returns the comparisons for one stylesheet. Each engine compiles both sides, unless engines are compared.
 * Then the old side on the first engine is compared with the new side on each other engine.
 *
 * For example, with the engines A and B, the pairs are normally old A with new A, and old B with new B. When
 * engines are compared, the only pair is old A with new B.
 * @param {string} file
 * @param {CompileOptions[]} optionsByEngine
 * @param {DiffSettings} settings
 * @returns {JobPair[]}
 */
function pairsOf(file, optionsByEngine, { comparesEngines }) {
  const oldJobs = optionsByEngine.map((options, engineIndex) => ({
    file,
    options,
    engineIndex,
    isOld: true,
  }));
  if (!comparesEngines) return oldJobs.map((job) => ({ before: job, after: { ...job, isOld: false } }));

  const [onFirstEngine, ...onOtherEngines] = oldJobs;
  return onOtherEngines.map((job) => ({ before: onFirstEngine, after: { ...job, isOld: false } }));
}

/**
 * Compiles one side, and starts to measure its size under gzip.
 *
 * The size is returned as a promise that is not awaited here, so that the next compile can start meanwhile.
 * @param {DiffJob} job
 * @param {OldSide} oldSide
 * @param {DiffSettings} settings
 * @returns {Promise<FinishedJob>}
 */
async function compileJob(job, oldSide, { isVerbose }) {
  const { options } = job;
  let side;
  if (job.isOld) {
    side = await oldSide.compile(job);
  } else {
    // Sass normally drops repeats of a warning, and its option `verbose` keeps them. Our flag `--verbose` sets that
    // option, unless the user has a logger of their own, whose input must not change.
    const printsWarnings = !options.logger?.warn;
    const verbose = options.verbose || (isVerbose && printsWarnings);
    side = await compileNewSide({ ...job, options: { ...options, verbose } }, oldSide);
  }
  return { job, side, gzipBytes: gzippedSize(side.output.css) };
}

/**
 * Returns the size of CSS in bytes at gzip's default level. The work is done on another thread.
 * @param {string | null} css
 * @returns {Promise<number | null>}
 */
async function gzippedSize(css) {
  if (css === null) return null;
  const gzip = promisify(require('node:zlib').gzip);
  const compressed = await gzip(css);
  return compressed.length;
}

/**
 * Returns a compiled side as the core's report takes it: with its title, and any reasons to doubt it.
 * @param {FinishedJob} finished The compile, its result, and the pending size of its CSS under gzip.
 * @param {OldSide} oldSide
 * @param {{ namesEngines: boolean, isQuiet: boolean }} style Whether a title names its engine, as in
 *   "HEAD on sasso", and whether Sass's messages are kept from people.
 * @returns {Promise<NamedSide>} Its `unsure` has a sentence on each reason why an old side's CSS may not be
 *   what that version really gave.
 */
async function describeSide({ job, side, gzipBytes }, oldSide, { namesEngines, isQuiet }) {
  const titleParts = [];
  if (oldSide.title) titleParts.push(job.isOld ? oldSide.title : 'the working tree');
  if (namesEngines && side.engine) titleParts.push(side.engine);
  return {
    title: titleParts.join(' on '),
    engine: side.engine,
    compiled: side.output,
    root: job.isOld ? oldSide.root : undefined,
    unsure: job.isOld ? await oldSide.unsureCauses(job, side) : [],
    messages: isQuiet ? side.messages.map((message) => ({ ...message, isHidden: true })) : side.messages,
    gzipBytes: await gzipBytes,
  };
}

/**
 * Measures the coverage of today's version of each stylesheet, and returns the report on it.
 * A stylesheet with several engines is measured only on the first.
 * @param {Project} project
 * @param {OldSide} oldSide
 * @param {DiffJob[]} jobs
 */
function measureTodaysFiles(project, oldSide, jobs) {
  /** @type {Map<string, DiffJob>} */
  const firstJobByFile = new Map();
  for (const job of jobs) {
    // When only engines are compared, the old side has no title, and it compiles today's files too.
    const compilesTodaysFiles = !job.isOld || !oldSide.title;
    if (compilesTodaysFiles && !firstJobByFile.has(job.file)) firstJobByFile.set(job.file, job);
  }
  return require('./coverage.js').coverageOf(project, [...firstJobByFile.values()]);
}

/**
 * Has the core compare the CSS, and returns the finished reports.
 *
 * To prove which edit of the Sass caused a difference, the core may first ask for compiles of the new side
 * with one edit undone. We run those, and then ask it again with their CSS.
 * @param {DiffRun} run
 * @param {Properties} properties What the core must know of CSS's properties.
 * @param {JobPair[]} pairs The compiles behind `run.pairs`, in the same order.
 * @param {OldSide} oldSide
 * @returns {Promise<Printed>}
 */
async function buildReports(run, properties, pairs, oldSide) {
  const answer = core.reportDiff(run, properties);
  // The answer is either the finished reports, or a list of the compiles that the core wants first.
  const wantsMoreCompiles = Array.isArray(answer);
  if (!wantsMoreCompiles) return answer;

  // Each request names a pair by its index, and has in `texts` the files with that edit undone.
  const undone = await onAllCores(answer, async (request) => {
    const { output } = await compileNewSide(pairs[request.pair].after, oldSide, request.texts);
    // The request goes back with its CSS. The core has no more use for the texts.
    return { ...request, texts: {}, css: output.css };
  });
  return /** @type {Printed} */ (core.reportDiff({ ...run, undone }, properties));
}

module.exports = { compareAll };
