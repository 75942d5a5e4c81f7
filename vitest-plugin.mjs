// Lets Vitest take Sass files as test files.

import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);
/** @type {typeof import('./lib/runners/file-names.js')} */
const { SASS_FILE } = require('./lib/runners/file-names.js');
/** @type {typeof import('./lib/runners/internals.js')} */
const { checkVersion } = require('./lib/runners/internals.js');
/** @type {typeof import('./lib/runners/vitest/main.js')} */
const { inputsOf, isTestFile, joinProject } = require('./lib/runners/vitest/main.js');
/** @type {typeof import('./lib/runners/vitest/module.js')} */
const { moduleFor } = require('./lib/runners/vitest/module.js');
/** @type {typeof import('./lib/runners/vitest/whole-run.js')} */
const { checkUnservedRoot } = require('./lib/runners/vitest/whole-run.js');
/** @type {typeof import('./lib/runners/vitest/settings.js')} */
const { modelOf, settingsOf } = require('./lib/runners/vitest/settings.js');

/** With this after its name, Vite no longer takes the file for CSS, but still knows it by its path. */
const AS_SCRIPT = '#sass-true-rs.js';

/** @type {typeof import('./vitest-plugin.d.mts').default} */
const sassTrue = (options) => {
  let settings = settingsOf({}, process.cwd());
  return {
    name: 'sass-true-rs',
    enforce: 'pre',
    configResolved(config) {
      settings = settingsOf(config, config.root, options);
      // An application's build may share the configuration.
      if (!process.env.VITEST) return;
      // An older Vitest would never call `configureVitest`, and so find no Sass test.
      const manifest = require.resolve('vitest/package.json', {
        paths: [config.root, ...(require.resolve.paths('vitest') ?? [])],
      });
      checkVersion('Vitest', require(manifest).version);
      const { projects, workspace } = /** @type {any} */ (config).test ?? {};
      const own = settings;
      if (projects ?? workspace) process.once('exit', () => checkUnservedRoot(modelOf(own), own.root));
    },
    configureVitest: (context) => joinProject(context, options),
    async resolveId(source, importer, how) {
      const file = source.replace(AS_SCRIPT, '');
      if (!SASS_FILE.test(file)) return null;
      const found = await this.resolve(file, importer, { ...how, skipSelf: true });
      return found && isTestFile(modelOf(settings), found.id) ? found.id + AS_SCRIPT : found;
    },
    load(id) {
      if (!id.endsWith(AS_SCRIPT)) return null;
      const file = id.slice(0, -AS_SCRIPT.length);
      for (const input of inputsOf(modelOf(settings), path.resolve(file))) this.addWatchFile(input);
      return { code: moduleFor(file), map: { mappings: '' } };
    },
  };
};

export default sassTrue;
