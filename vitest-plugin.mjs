// Lets Vitest take Sass files as test files.

import { createRequire } from 'node:module';
import path from 'node:path';
import { configDefaults } from 'vitest/config';

const require = createRequire(import.meta.url);
/** @type {typeof import('./lib/runners/dependencies.js')} */
const { dependenciesOf } = require('./lib/runners/dependencies.js');
/** @type {typeof import('./lib/runners/file-names.js')} */
const { SASS_TEST_FILE } = require('./lib/runners/file-names.js');
/** @type {typeof import('./lib/runners/vitest-run.js')} */
const { PROVIDED, followRuns } = require('./lib/runners/vitest-run.js');

/** With this after its name, Vite no longer takes the file for CSS, but still knows it by its path. */
const AS_SCRIPT = '#sass-true-rs.js';
const TEST_FILES = '**/*.{test,spec}.{scss,sass}';

/**
 * It only names the file, so a cached copy holds no result.
 * @param {string} file
 */
const moduleFor = (file) => `
import { createRequire } from 'node:module';
import { describe, inject, it } from 'vitest';
const require = createRequire(${JSON.stringify(import.meta.url)});
require('./lib/runners/vitest-run.js').runInWorker({ describe, it }, ${JSON.stringify(file)}, inject('${PROVIDED}'));
`;

/** @type {typeof import('./vitest-plugin.d.mts').default} */
const sassTrue = () => {
  let root = process.cwd();
  return {
    name: 'sass-true-rs',
    enforce: 'pre',
    config: ({ test }) => ({
      test: { include: test?.include ? [TEST_FILES] : [...configDefaults.include, TEST_FILES] },
    }),
    configResolved: (config) => void (root = config.root),
    configureVitest: followRuns,
    async resolveId(source, importer, options) {
      const file = source.replace(AS_SCRIPT, '');
      if (!SASS_TEST_FILE.test(file)) return null;
      const found = await this.resolve(file, importer, { ...options, skipSelf: true });
      return found && found.id + AS_SCRIPT;
    },
    load(id) {
      if (!id.endsWith(AS_SCRIPT)) return null;
      const file = id.slice(0, -AS_SCRIPT.length);
      for (const loaded of dependenciesOf(path.resolve(file), root, { isDeep: true }).files)
        this.addWatchFile(loaded);
      return { code: moduleFor(file), map: { mappings: '' } };
    },
  };
};

export default sassTrue;
