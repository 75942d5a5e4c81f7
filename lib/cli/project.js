'use strict';

// The project as the flags have it.

const path = require('node:path');
const { chooseEngine } = require('../engines/choice.js');
const { absolute } = require('../native/paths.js');
const { asUsage } = require('./options.js');

/** @import { Project } from '../project/project.js' */
/** @import { Overrides } from '../types' */
/** @import { Settings } from './types' */

/** @type {(settings: Settings) => Overrides} */
const overridesOf = ({ mode, loadPaths, engines, timeout, config }) => ({
  isDiff: mode === 'diff',
  loadPaths,
  engines,
  timeout,
  config: config && absolute(config),
});

/**
 * A mistake in the root's configuration or in the flags is wrong usage. One in a package costs only its files.
 * @type {(project: Project, settings: Settings, files: string[], folders?: string[]) => void}
 */
function checkEngines(project, settings, files, folders = []) {
  const [config] = asUsage(() => project.configsFor(project.root));
  const places = [project.root, ...folders, ...files.map((file) => path.dirname(file))];
  for (const options of project.optionsFor(path.join(project.root, '-'))) {
    const { sass } = options;
    // Each package of a monorepo has its own.
    if (!sass || (sass === 'sass@project' && files.length > 0)) continue;
    const source = settings.engines
      ? '--engine'
      : config?.engines
        ? `In ${config.file}, \`sass\``
        : 'SASS_TRUE_ENGINE';
    asUsage(() => chooseEngine(options, places), `${source}: `);
  }
}

module.exports = { checkEngines, overridesOf };
