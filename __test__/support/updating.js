'use strict';

// Small projects for the tests of `--update`, and each way in which a test file can load a helper.

const fs = require('node:fs');
const path = require('node:path');
const { COMMAND, node, project } = require('./project.js');

/** Makes a project, and returns its folder with functions that read a file and run the command there. */
function inProject(files, packages) {
  const folder = project(files, packages);
  const read = (name = 'a.test.scss') => fs.readFileSync(path.join(folder, name), 'utf8');
  return { folder, read, run: (...args) => node([COMMAND, ...args], folder) };
}

/** A configuration with which each of the `WAYS_OF_LOADING` leads to `lib/_helper.scss`. */
const LOADING_CONFIG = `
const fs = require('node:fs');
const { pathToFileURL } = require('node:url');
const helper = require('node:path').join(__dirname, 'lib', '_helper.scss');
const load = () => ({ contents: fs.readFileSync(helper, 'utf8'), syntax: 'scss' });
module.exports = {
  loadPaths: ['lib'],
  alias: { '@shared': 'lib' },
  additionalData: (source) => (source.startsWith('// prelude') ? "@use 'helper' as *;" + source : source),
  importers: [
    { findFileUrl: (url) => (url === 'found' ? pathToFileURL(helper) : null) },
    { canonicalize: (url) => (url === 'read' ? pathToFileURL(helper) : null), load },
    { canonicalize: (url) => (url === 'opaque' ? new URL('kit:opaque') : null), load },
  ],
};`;

const USES = "@use 'sass:meta'; @use 'true' as *;";
/** Returns the way of loading in which `rule` stands at the top of the test file. */
const byRule = (rule) => (name, tests) => ({ [`${name}.test.scss`]: `${USES} ${rule}\n${tests}` });

/**
 * Each takes a name and some tests, which start on line 2 and include the helper's mixins with no
 * namespace. It returns the files for `<name>.test.scss`.
 */
const WAYS_OF_LOADING = {
  'a relative URL': byRule("@use 'lib/helper' as *;"),
  'an @import': byRule("@import 'lib/helper';"),
  'a load path': byRule("@use 'helper' as *;"),
  'an alias': byRule("@use '@shared/helper' as *;"),
  'a file importer': byRule("@use 'found' as *;"),
  'an importer that reads the file': byRule("@use 'read' as *;"),
  'an importer with URLs of its own': byRule("@use 'opaque' as *;"),
  additionalData: (name, tests) => ({ [`${name}.test.scss`]: `// prelude\n${USES} ${tests}` }),
  'a @forward': (name, tests) => ({
    ...byRule(`@use '${name}-kit' as *;`)(name, tests),
    [`_${name}-kit.scss`]: "@forward 'lib/helper';",
  }),
  'a computed URL': (name, tests) => ({
    [`${name}.test.scss`]: `@use 'sass:meta'; $folder: 'parts'; @include meta.load-css($folder + '/${name}');`,
    [`parts/_${name}.scss`]: `${USES} @use '../lib/helper' as *;\n${tests}`,
  }),
};

module.exports = { LOADING_CONFIG, WAYS_OF_LOADING, inProject };
