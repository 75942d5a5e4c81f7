'use strict';

// Compiles one stylesheet for `--diff` or `--api`, which compare two versions of a project.
//
// Each version is called a "side". The new side is today's files, and the old side is, for example, a git commit.
// A "job" names the stylesheet and its options. The "core" is our Rust addon.

const { suiteJob } = require('../engines/suite.js');
const { requestedEngine } = require('../engines/choice.js');
const { runAsync } = require('../engines/run.js');
const { core } = require('../native/core.js');
const { deliverMessages } = require('../report/diagnostics.js');
const { engineTitle } = require('../request/job.js');
const { loggedOf } = require('../run/file-result.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Compilers, Engine, SideFiles } from '../types' */
/** @import { CompiledSide, OldSide, SideJob } from './types' */

const DART_PACKAGES = ['sass-embedded', 'sass'];

/**
 * Compiles a stylesheet with today's files.
 * @param {SideJob} job
 * @param {OldSide} oldSide Only its commit is used. In a sparse checkout, a file that is missing from the disk is
 *   read from that commit.
 * @param {Record<string, string>} [texts] Texts to compile in place of some files, by the files' paths.
 * @returns {Promise<CompiledSide>}
 */
function compileNewSide(job, oldSide, texts) {
  return compileSide(job, { commit: oldSide.commit ?? null, isOld: false, texts });
}

/**
 * Compiles a stylesheet with the files of one side. An exception becomes the error of that side.
 * @param {SideJob} job
 * @param {SideFiles} sideFiles Where the files come from: a commit, a release or the disk, with any texts
 *   that replace some of them.
 * @returns {Promise<CompiledSide>} The CSS or the error, and Sass's messages. It also lists the files and
 *   packages that were used, from which the caller judges whether an old side can be trusted.
 */
async function compileSide({ file, options, task }, sideFiles) {
  // The core's task `'side'` compiles to CSS. `--api` names another task, whose report has the same fields.
  const taskName = /** @type {'side'} */ (task ?? 'side');
  try {
    // The stylesheet's text is passed along only if it is replaced, or if `additionalData` must be put before it.
    // Otherwise this is `undefined`, and the core reads the stylesheet itself.
    const entryText = sideFiles.texts?.[file] ?? entryTextForAdditionalData(file, options, sideFiles);
    const job = suiteJob({ path: file, text: entryText }, options);
    const report = await runAsync(job, taskName, sideFiles);

    // Sass's warnings and `@debug` messages go to the user's logger. We get back those that it does not take.
    const toPrint = deliverMessages(report, options.logger);
    return {
      output: report.output,
      engine: engineTitle(options, report.engine),
      compilerFolder: report.engine.package ?? undefined,
      used: report.used,
      compilers: compilerPackagesOf(options, report.engine),
      messages: loggedOf(report.messages, { toPrint, isVerbose: Boolean(options.verbose) }),
    };
  } catch (error) {
    return failedSide(error, options);
  }
}

/**
 * Returns the text that a stylesheet has in a commit or a release, if the option `additionalData` needs it.
 *
 * The core normally reads old files itself. But `additionalData` is applied in JavaScript, before the core runs.
 * Without the old text, it would be added to the file on today's disk, even when the old version is compiled.
 * @param {string} file The stylesheet with which the compile starts.
 * @param {CompileOptions} options
 * @param {SideFiles} sideFiles Where the side's files come from.
 * @returns {string | undefined} `undefined` if no special text is needed, or the side has none.
 */
function entryTextForAdditionalData(file, options, { commit, release, isOld }) {
  if (!options.additionalData) return undefined;
  if (release) return core.textWithRelease(release, file) ?? undefined;
  // With neither a release nor a commit, the side's files are those on the disk.
  if (!commit) return undefined;

  // The new side may have a commit too. It uses that only for a file that a sparse checkout has left off the disk.
  const usesFileOnDisk = !isOld && core.readSource(file) !== null;
  if (usesFileOnDisk) return undefined;
  const [text] = core.pastTexts(commit, [file]);
  const byteOrderMark = /^\ufeff/;
  return text?.replace(byteOrderMark, '');
}

/**
 * Returns the names of the npm packages that decide which Sass compiler runs.
 *
 * The old side of a comparison with git is compiled with today's compiler. If one of these packages has
 * changed since the commit, the real old CSS may have been different, and the report says so.
 * @param {CompileOptions} options The compile's options, which may name an engine.
 * @param {Engine} engine The engine that those options have chosen.
 * @returns {Compilers} In `used`, the packages that supply the compiler. In `alternatives`, those that would
 *   have been chosen instead if the project had declared them.
 */
function compilerPackagesOf(options, engine) {
  const requested = requestedEngine(options);
  // This name means the version of whichever Dart Sass package the project has.
  if (requested === 'sass@project') return { used: DART_PACKAGES, alternatives: [] };
  // A name such as `sass@1.90.0` is downloaded, so none of the project's packages matters.
  const isFetchedVersion = typeof requested === 'string' && requested.startsWith('sass@');
  if (isFetchedVersion) return { used: [], alternatives: [] };

  // sasso and grass come with our own package.
  const isBuiltIn = engine.route.kind === 'sasso' || engine.route.kind === 'grass';
  const used = [isBuiltIn ? 'sass-true-rs' : engine.name];
  // If the user names no engine, any Dart Sass that the project declares is chosen.
  return { used, alternatives: requested ? [] : DART_PACKAGES };
}

/**
 * Returns the result of a compile that has thrown an exception. It has the exception's message, and no CSS.
 * @param {any} exception
 * @param {CompileOptions} options
 * @returns {CompiledSide}
 */
function failedSide(exception, options) {
  return {
    output: { css: null, sourceMap: null, error: String(exception?.message ?? exception) },
    engine: engineTitle(options),
    // The compile gave no report, so we know of no file, package or compiler that it used.
    used: { files: [], packages: [], readToday: [], gaps: [] },
    compilers: { used: [], alternatives: [] },
    messages: [],
  };
}

module.exports = { compileNewSide, compileSide, failedSide };
