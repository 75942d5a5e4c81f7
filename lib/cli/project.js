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
 * Throws a usage error if the configuration in the project's root has a mistake, or names an engine that is not
 * available. Checking this first gives the user one clear error, in place of the same failure for each file.
 * @param {Project} project
 * @param {Settings} settings
 * @param {string[]} files The files that are to be compiled.
 * @param {string[]} [folders] More folders from which an engine's package may be found.
 */
function checkEngines(project, settings, files, folders = []) {
  // The configurations come nearest first, so the first is the one that applies in the root.
  const [rootConfig] = withUsageErrors(() => project.configsFor(project.root));
  const searchFolders = [project.root, ...folders, ...files.map((file) => path.dirname(file))];
  // `optionsFor` wants a file, and returns one set of options for each engine. A made-up file in the root will do.
  const anyFileInRoot = path.join(project.root, '-');

  for (const options of project.optionsFor(anyFileInRoot)) {
    // In a monorepo, `sass@project` means each package's own Sass, so the root need not have one.
    const isChosenForEachFile = options.sass === 'sass@project' && files.length > 0;
    if (!options.sass || isChosenForEachFile) continue;
    const messagePrefix = `${sourceOfEngines(settings, rootConfig)}: `;
    // We call `chooseEngine` only to see whether it throws.
    withUsageErrors(() => chooseEngine(options, searchFolders), messagePrefix);
  }
}

module.exports = { checkEngines, overridesOf };
