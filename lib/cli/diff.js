'use strict';

// `--diff`.

const fs = require('node:fs');
const { FromGit } = require('../diff/from-git.js');
const { Reads } = require('../diff/reads.js');
const { compareAll } = require('../diff/run.js');
const { compileSide } = require('../diff/side.js');
const { core, wantsColour } = require('../native/core.js');
const { realPath } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { UsageError, asUsage } = require('./options.js');
const { checkEngines, overridesOf } = require('./project.js');
const { deliver, prints } = require('./reporters.js');

/** @import { OldSide } from '../diff/types' */
/** @import { DiffReporter } from '../types' */
/** @import { Settings } from './types' */

/** @type {(settings: Settings, comparesEngines: boolean) => { project: Project, old: OldSide }} */
function sidesFor(settings, comparesEngines) {
  const { targets, since, against } = settings;
  const isFromGit = against === undefined && (since !== undefined || !comparesEngines);
  const [overrides, reads] = [overridesOf(settings), new Reads()];
  const project = new Project(process.cwd(), {
    ...overrides,
    aroundLoad: isFromGit ? reads.whileLoading : undefined,
  });
  asUsage(() => project.configsFor(project.root));
  if (isFromGit) {
    const prefix =
      since === undefined
        ? '--diff needs a commit, or else --against or two engines: '
        : `--since ${since}: `;
    const commit = asUsage(() => core.forkPoint(project.root, since ?? 'HEAD'), prefix);
    const title = since === undefined ? 'HEAD' : `${since} (${commit.id.slice(0, 7)})`;
    return { project, old: new FromGit({ project, targets, commit, title, reads }) };
  }
  if (against === undefined) return { project, old: todaysFiles(project, targets) };
  const root = realPath(against);
  if (!against || !fs.statSync(root, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--against: "${against}" is no folder.`);
  if (root === realPath(project.root)) throw new UsageError('--against names the current folder.');
  const { FromFolder } = require('../diff/from-folder.js');
  return { project, old: new FromFolder({ project, targets, root, overrides }) };
}

/** @type {(project: Project, targets: string[]) => OldSide} */
const todaysFiles = (project, targets) => ({
  advice: '',
  stylesheets: async () => project.stylesheets(targets, null),
  watched: (options) => options,
  compile: (file, options) => compileSide(file, options, { commit: null, isOld: false }),
  causes: async () => [],
});

/**
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function diff(settings) {
  const { engines = [], reporters, warnings } = settings;
  const comparesEngines = engines.length > 1;
  if (comparesEngines && new Set(engines).size < engines.length)
    throw new UsageError('--engine names one engine twice, and so has nothing to compare it with.');
  const { project, old } = sidesFor(settings, comparesEngines);
  try {
    const stylesheets = await old.stylesheets();
    if (Object.values(stylesheets).flat().length === 0)
      throw new UsageError(
        '--diff needs a stylesheet. Name one, or set `diff.include` in sass-true.config.js.',
      );
    checkEngines(project, settings, stylesheets.files);
    const printed = await compareAll(project, stylesheets, {
      old,
      comparesEngines,
      reporters: reporters.map(({ name }) => /** @type {DiffReporter} */ (name)),
      measures: settings.coverage,
      allowsChanges: settings.allowsChanges,
      isVerbose: warnings === 'all',
      colour: prints(reporters, 'pretty') && wantsColour(),
    });
    if (warnings !== 'none' && printed.warnings) process.stderr.write(printed.warnings);
    deliver(reporters, printed.texts);
    if (!prints(reporters, 'pretty')) process.stderr.write(printed.coverage);
    return printed.passed ? 0 : 1;
  } finally {
    old.close?.();
  }
}

module.exports = { diff };
