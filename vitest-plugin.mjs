// The Vite plugin that lets Vitest take Sass files as test files. It gives Vite a small JavaScript module in place
// of each one. `lib/runners/vitest/` does the rest.

import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);
/** @type {typeof import('./lib/runners/file-names.js')} */
const { SASS_FILE } = require('./lib/runners/file-names.js');
/** @type {typeof import('./lib/runners/internals.js')} */
const { checkVersion } = require('./lib/runners/internals.js');
/** @type {typeof import('./lib/runners/vitest/main.js')} */
const { inputsOf, roleOf, setUpProject } = require('./lib/runners/vitest/main.js');
/** @type {typeof import('./lib/runners/vitest/module.js')} */
const { moduleFor } = require('./lib/runners/vitest/module.js');
/** @type {typeof import('./lib/runners/vitest/settings.js')} */
const { projectWith, readViteSettings } = require('./lib/runners/vitest/settings.js');
/** @type {typeof import('./lib/runners/vitest/whole-run.js')} */
const { checkFilesOutsideProjects } = require('./lib/runners/vitest/whole-run.js');

/** With this after its id, Vite no longer takes a Sass test file for CSS, but still knows it by its path. */
const SCRIPT_SUFFIX = '#sass-true-rs.js';

/**
 * Returns the plugin, for the `plugins` of a Vitest configuration.
 * @type {typeof import('./vitest-plugin.d.mts').default}
 */
const sassTrue = (options) => {
  let settings = readViteSettings({}, process.cwd());
  return {
    name: 'sass-true-rs',
    enforce: 'pre',

    /** Reads Vite's settings for Sass, and checks for the set-ups in which Vitest would never call `configureVitest`. */
    configResolved(config) {
      const ownSettings = readViteSettings(config, config.root, options);
      settings = ownSettings;
      // An application's build may share the configuration.
      if (!process.env.VITEST) return;

      checkVersion('Vitest', vitestVersionAt(config.root));
      const { projects, workspace } = /** @type {any} */ (config).test ?? {};
      const hasProjects = Boolean(projects ?? workspace);
      if (hasProjects)
        process.once('exit', () => checkFilesOutsideProjects(projectWith(ownSettings), ownSettings.root));
    },

    /** Sets up one of Vitest's projects to find and run Sass test files. */
    configureVitest(context) {
      setUpProject(context, options);
    },

    /** Resolves a Sass file as Vite would, and marks the id of a test file so that `load` gets it. */
    async resolveId(source, importer, resolveOptions) {
      const file = source.replace(SCRIPT_SUFFIX, '');
      if (!SASS_FILE.test(file)) return null;
      const resolved = await this.resolve(file, importer, { ...resolveOptions, skipSelf: true });
      if (!resolved) return null;
      const isTestFile = roleOf(projectWith(settings), resolved.id) === 'test';
      return isTestFile ? resolved.id + SCRIPT_SUFFIX : resolved;
    },

    /** Gives the JavaScript that stands for a Sass test file, and has Vite watch all that the file depends on. */
    load(id) {
      if (!id.endsWith(SCRIPT_SUFFIX)) return null;
      const file = id.slice(0, -SCRIPT_SUFFIX.length);
      for (const input of inputsOf(projectWith(settings), path.resolve(file))) this.addWatchFile(input);
      return { code: moduleFor(file), map: { mappings: '' } };
    },
  };
};

/**
 * Returns the version of the Vitest that a project has installed, or else of the one that this package can find.
 * @param {string} root The project's folder.
 * @returns {string}
 */
function vitestVersionAt(root) {
  const ownSearchPaths = require.resolve.paths('vitest') ?? [];
  const manifest = require.resolve('vitest/package.json', { paths: [root, ...ownSearchPaths] });
  return require(manifest).version;
}

export default sassTrue;
