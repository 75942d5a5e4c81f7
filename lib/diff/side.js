'use strict';

// Compiles one stylesheet on one side: with today's files, or with those of a commit.
//
// A "side" is one of the two versions of the project that are compared, and a "job" names the stylesheet and its
// options.

const { suiteJob } = require('../engines/suite.js');
const { nameIn } = require('../engines/choice.js');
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
 * @param {OldSide} oldSide Its commit has the files that a sparse checkout leaves out.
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
  // The core's task `'side'` compiles to CSS. A job may name another, as for `--api`, whose report has the same form.
  const taskName = /** @type {'side'} */ (task?.name ?? 'side');
  const moreArguments = /** @type {[]} */ (task?.args ?? []);
  try {
    const text = sideFiles.texts?.[file] ?? entryTextOfSide(file, options, sideFiles);
    const report = await runAsync(
      suiteJob({ path: file, text }, options),
      taskName,
      sideFiles,
      ...moreArguments,
    );
    const toPrint = deliverMessages(report, options.logger);
    return {
      output: report.output,
      engine: engineTitle(options, report.engine),
      compilerFolder: report.engine.package ?? undefined,
      used: report.used,
      compilers: compilersOf(options, report.engine),
      messages: loggedOf(report.messages, { toPrint, isVerbose: Boolean(options.verbose) }),
    };
  } catch (error) {
    return failedSide(error, options);
  }
}

/**
 * Returns the text that the compiled stylesheet has on one side, if JavaScript needs it and cannot read it
 * from disk.
 *
 * The core normally fetches a side's files itself. But `additionalData` is applied in JavaScript beforehand,
 * and would be added to today's text even on the old side. So with that option, we get the text from the
 * commit or the release here.
 * @param {string} file The stylesheet with which the compile starts.
 * @param {CompileOptions} options
 * @param {SideFiles} sideFiles Where the side's files come from.
 * @returns {string | undefined} `undefined` if no special text is needed, or the side has none.
 */
function entryTextOfSide(file, options, { commit, release, isOld }) {
  if (!options.additionalData) return undefined;
  if (release) return core.textWithRelease(release, file) ?? undefined;
  if (!commit) return undefined;
  // The new side takes a file from git only if a sparse checkout leaves it out.
  if (!isOld && core.readSource(file) !== null) return undefined;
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
function compilersOf(options, engine) {
  const requested = nameIn(options);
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
 * Returns a side whose compile has thrown an exception.
 * @param {any} exception
 * @param {CompileOptions} options
 * @returns {CompiledSide}
 */
function failedSide(exception, options) {
  return {
    output: { css: null, sourceMap: null, error: String(exception?.message ?? exception) },
    engine: engineTitle(options),
    used: { files: [], packages: [], readToday: [], gaps: [] },
    compilers: { used: [], alternatives: [] },
    messages: [],
  };
}

module.exports = { compileNewSide, compileSide, failedSide };
