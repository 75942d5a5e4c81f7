'use strict';

// Helpers for the tests of `--init`.

const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { installed } = require('./project.js');

/** Returns the text of each Sass file in a project, by its name, in the order of the names. */
function sassFilesIn(folder, subfolder = '') {
  const files = {};
  for (const entry of fs.readdirSync(path.join(folder, subfolder), { withFileTypes: true })) {
    const name = path.posix.join(subfolder, entry.name);
    if (entry.isDirectory() && entry.name !== 'node_modules') Object.assign(files, sassFilesIn(folder, name));
    if (/\.s[ac]ss$/.test(name)) files[name] = fs.readFileSync(path.join(folder, name), 'utf8');
  }
  return Object.fromEntries(Object.entries(files).sort(([one], [other]) => (one < other ? -1 : 1)));
}

/** Runs a project's test files under sass-true itself, without their `it-todo` lines, which it lacks. */
function runUnderSassTrue(folder) {
  const sass = require('sass-embedded');
  const result = { passed: 0, failed: [] };
  const it = (name, body) => {
    try {
      body();
      result.passed += 1;
    } catch (error) {
      result.failed.push(`${name}: ${error.message}`);
    }
  };
  for (const [name, text] of Object.entries(sassFilesIn(folder))) {
    if (!name.endsWith('.test.scss')) continue;
    require('sass-true').runSass(
      { describe: (_name, body) => body(), it, sass, sourceType: 'string' },
      text.replace(/^.*it-todo.*$/gm, ''),
      {
        url: pathToFileURL(path.join(folder, name)),
        loadPaths: [installed('sass-true', 'sass')],
        logger: sass.Logger.silent,
      },
    );
  }
  return result;
}

module.exports = { runUnderSassTrue, sassFilesIn };
