'use strict';

// Compiles one side of one stylesheet.

const { promisify } = require('node:util');
const { suiteJob } = require('../engines/suite.js');
const { nameIn } = require('../engines/choice.js');
const { runAsync } = require('../engines/run.js');
const { core } = require('../native/core.js');
const { deliverMessages } = require('../report/diagnostics.js');
const { engineTitle } = require('../request/job.js');
const { loggedOf } = require('../run/file-result.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Compilers, Engine, SideFiles } from '../types' */
/** @import { CompiledSide } from './types' */

const DART_PACKAGES = ['sass-embedded', 'sass'];
const NOTHING_USED = { files: [], packages: [], readToday: [], gaps: [] };

/** @type {(options: CompileOptions, engine: Engine) => Compilers} */
function compilersOf(options, { name, route }) {
  const named = nameIn(options);
  const own = route.kind === 'sasso' || route.kind === 'grass' ? 'sass-true-rs' : name;
  if (named === 'sass@project') return { used: DART_PACKAGES, rivals: [] };
  if (typeof named === 'string' && named.startsWith('sass@')) return { used: [], rivals: [] };
  return { used: [own], rivals: named ? [] : DART_PACKAGES };
}

/** @type {(error: any, options?: CompileOptions) => CompiledSide} */
const failedSide = (error, options = {}) => ({
  compiled: { css: null, sourceMap: null, error: String(error?.message ?? error) },
  engine: engineTitle(options),
  used: NOTHING_USED,
  compilers: { used: [], rivals: [] },
  messages: [],
});

/** @type {(file: string, options: CompileOptions, files: SideFiles) => string | undefined} */
const textInGit = (file, { additionalData }, { commit, isOld }) =>
  (additionalData && commit && (isOld || core.readSource(file) === null)
    ? core.pastTexts(commit, [file])[0]
    : null
  )?.replace(/^\ufeff/, '');

/**
 * An exception fails this side alone.
 * @type {(file: string, options: CompileOptions, files: SideFiles) => Promise<CompiledSide>}
 */
async function compileSide(file, options, files) {
  try {
    const report = await runAsync(
      suiteJob({ path: file, text: files.texts?.[file] ?? textInGit(file, options, files) }, options),
      'side',
      files,
    );
    const { side, engine, used } = report;
    return {
      compiled: side,
      engine: engineTitle(options, engine),
      compilerFolder: engine.package ?? undefined,
      used,
      compilers: compilersOf(options, engine),
      messages: loggedOf(deliverMessages(report, options.logger), Boolean(options.verbose)),
    };
  } catch (error) {
    return failedSide(error, options);
  }
}

/**
 * At gzip's own default level, and on another thread.
 * @param {CompiledSide} side
 */
const gzipBytesOf = async ({ compiled: { css } }) =>
  css === null ? null : (await promisify(require('node:zlib').gzip)(css)).length;

module.exports = { compileSide, failedSide, gzipBytesOf };
