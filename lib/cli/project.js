'use strict';

// Applies the command's flags to the project's configuration, and checks that the chosen engines are available.
// An "engine" is a Sass compiler. The compile option `sass` names it.

const path = require('node:path');
const { chooseEngine } = require('../engines/choice.js');
const { absolute } = require('../native/paths.js');
const { withUsageErrors } = require('./options.js');

/** @import { Project } from '../project/project.js' */
/** @import { Overrides } from '../types' */
/** @import { Settings } from './types' */

/**
 * Picks out the flags that change how stylesheets compile, in the form that a `Project` takes. They apply on
 * top of every configuration file.
 *
 * `isDiff` makes the project use the configuration's `diff.additionalData`, and not that for test files.
 * @param {Settings} settings
 * @returns {Overrides}
 */
function overridesOf({ mode, loadPaths, engines, timeout, config }) {
  return { isDiff: mode === 'diff', loadPaths, engines, timeout, config: config && absolute(config) };
}

/**
 * Returns where the user has named the engines: in the flag, the configuration or the environment variable.
 * The text serves as the start of an error message.
 * @param {Settings} settings
 * @param {{ file?: string, engines?: unknown } | undefined} rootConfig The root's configuration, if it has one.
 */
function sourceOfEngines(settings, rootConfig) {
  if (settings.engines) return '--engine';
  if (rootConfig?.engines) return `In ${rootConfig.file}, \`sass\``;
  return 'SASS_TRUE_ENGINE';
}

/**
 * Throws a usage error if the root's configuration has a mistake, or if an engine that is named for the whole
 * project cannot be had. A mistake in the configuration of a package fails only that package's files, later.
 *
 * Checking first gives the user one clear error, in place of the same failure for each file. `chooseEngine`
 * is called only to see whether it throws.
 * @param {Project} project
 * @param {Settings} settings
 * @param {string[]} files The files that are to be compiled.
 * @param {string[]} [folders] More folders from which an engine's package may be found.
 */
function checkEngines(project, settings, files, folders = []) {
  const [rootConfig] = withUsageErrors(() => project.configsFor(project.root));
  const searchFolders = [project.root, ...folders, ...files.map((file) => path.dirname(file))];
  // Options are looked up by file, and any name in the root gives those of the root.
  const anyFileInRoot = path.join(project.root, '-');

  for (const options of project.optionsFor(anyFileInRoot)) {
    // In a monorepo, `sass@project` means each package's own Sass, so the root need not have one.
    const isChosenForEachFile = options.sass === 'sass@project' && files.length > 0;
    if (!options.sass || isChosenForEachFile) continue;
    withUsageErrors(() => chooseEngine(options, searchFolders), `${sourceOfEngines(settings, rootConfig)}: `);
  }
}

module.exports = { checkEngines, overridesOf };
