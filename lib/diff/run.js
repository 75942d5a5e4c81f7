'use strict';

// A comparison of CSS: compiles the sides of each stylesheet, side by side, and has the core report on them.

const { core } = require('../native/core.js');
const { nodeRequire } = require('../native/node.js');
const { nameFrom } = require('../native/paths.js');
const { onAllCores } = require('../run/cores.js');
const { compileSide, gzipBytesOf } = require('./side.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */
/** @import { DiffRun, Stylesheets } from '../types' */
/** @import { CompiledSide, OldSide } from './types' */
/** @typedef {{ file: string, options: CompileOptions, position: number, isOld: boolean }} Wanted */

/**
 * With `comparesEngines`, the old side has the first engine, and the new side each other.
 * @type {(file: string, engines: CompileOptions[], comparesEngines: boolean) => [before: Wanted, after: Wanted][]}
 */
function sidesOf(file, engines, comparesEngines) {
  const old = engines.map((options, position) => ({ file, options, position, isOld: true }));
  /** @type {[Wanted, Wanted][]} */
  const pairs = old.map((side) => [comparesEngines ? old[0] : side, { ...side, isOld: false }]);
  return pairs.slice(comparesEngines ? 1 : 0);
}

/**
 * @param {Project} project
 * @param {Stylesheets} stylesheets
 * @param {{ old: OldSide, comparesEngines: boolean, measures: boolean } & Pick<DiffRun, 'reporters' | 'isVerbose' | 'colour' | 'allowsChanges'>} settings
 */
async function compareAll(
  project,
  { files, problems, unmatched },
  { old, comparesEngines, measures, ...settings },
) {
  const mistakes = new Set([...unmatched, ...problems]);
  const pairs = files.flatMap((file) => {
    try {
      return sidesOf(file, project.optionsFor(file).map(old.watched), comparesEngines);
    } catch (error) {
      mistakes.add(/** @type {Error} */ (error).message);
      return [];
    }
  });
  const wanted = [...new Set(pairs.flat())];
  const compiling = onAllCores(wanted, async ({ file, options, position, isOld }) => {
    const today = { commit: old.commit ?? null, isOld };
    const verbose = options.verbose || (settings.isVerbose && !options.logger?.warn);
    const side = await (isOld
      ? old.compile(file, options, position)
      : compileSide(file, { ...options, verbose }, today));
    return { ...side, gzipping: gzipBytesOf(side) };
  });
  const properties = nodeRequire('../bundled/properties.json');
  const results = await compiling;

  const namesEngines = comparesEngines || pairs.length > files.length;
  const named = await onAllCores(wanted, async ({ file, options, isOld }, index) => {
    const { compiled, engine, messages, gzipping } = results[index];
    const words = [old.title && (isOld ? old.title : 'the working tree'), namesEngines && engine];
    const unsure = isOld ? await old.causes(file, options, results[index]) : [];
    const [title, root] = [words.filter(Boolean).join(' on '), isOld ? old.root : undefined];
    return { title, engine, compiled, root, unsure, messages, gzipBytes: await gzipping };
  });
  const positions = new Map(wanted.map((it, index) => [it, index]));
  // Of several engines on today's files, the first is the one in use.
  const current = files.flatMap(
    (file) => wanted.find((it) => it.file === file && !(it.isOld && old.title)) ?? [],
  );
  const coverage = measures ? await require('./coverage.js').coverageOf(project, current) : undefined;
  /** @type {DiffRun} */
  const run = {
    ...settings,
    hasOldFiles: Boolean(old.title),
    hasOneSetUp: Boolean(old.commit) && !comparesEngines,
    coverage: coverage?.text ?? '',
    pairs: pairs.map((pair) => {
      const [before, after] = pair.map((it) => named[Number(positions.get(it))]);
      return { file: nameFrom(project.root, pair[1].file), before, after };
    }),
    problems: [...mistakes, ...(coverage?.mistakes ?? [])],
    advice: old.advice,
    cwd: project.root,
  };
  let answer = core.reportDiff(run, properties);
  while (Array.isArray(answer)) {
    const undone = await onAllCores(answer, async ({ pair, edit, texts }) => {
      const { file, options } = pairs[pair][1];
      const { compiled } = await compileSide(file, options, {
        commit: old.commit ?? null,
        isOld: false,
        texts,
      });
      return { pair, edit, texts: {}, css: compiled.css };
    });
    answer = core.reportDiff({ ...run, undone }, properties);
  }
  return { ...answer, coverage: run.coverage };
}

module.exports = { compareAll };
