'use strict';

// Jest's `dependencyExtractor`. It tells `--watch` and `--findRelatedTests` which files a Sass file loads.

const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { version } = require('../../../package.json');
const { sourcesOf } = require('../../project/config-file.js');
const { Project } = require('../../project/project.js');
const { SASS_FILE } = require('../file-names.js');
const { patchJestSearch } = require('./search.js');

// The preset does this too, but a tool may have read the preset before it loaded Jest.
patchJestSearch();

/**
 * Returns what a file depends on. For a Sass file, that is the stylesheets which it loads and its configuration.
 * @param {string} code The file's text.
 * @param {string} file
 * @param {(code: string) => Set<string>} defaultExtract Jest's own extractor, for JavaScript.
 * @returns {Set<string>} Specifiers, which Jest resolves as it would for `require`. It drops those that lead nowhere.
 */
function extract(code, file, defaultExtract) {
  if (!SASS_FILE.test(file)) return defaultExtract(code);
  // Jest does not tell an extractor its root.
  const project = new Project(process.cwd());
  // Jest follows the dependencies itself, so we list only the direct ones.
  const { files: loadedFiles, openings: searchedPaths } = project.dependenciesOf(file, { isDeep: false });
  // Jest keeps our answer until this file changes. Meanwhile, a stylesheet that it loads may be moved or created.
  // So we also list each file that Sass would try for its `@use` rules, whether or not that exists yet.
  const futureFiles = searchedPaths.flatMap((searched) => filesSassWouldTry(searched, path.extname(file)));

  const stylesheets = [...loadedFiles, ...futureFiles].flatMap(specifiersFor);
  return new Set([...stylesheets, ...project.configFilesFor(path.dirname(file))]);
}

/**
 * Lists the files that Sass would try for a path. For `a/b`, they are `a/b.scss`, `a/_b.scss`, `a/b/index.scss`
 * and `a/b/_index.scss`.
 * @param {string} urlPath Where a `@use` or the like points, as an absolute path.
 * @param {string} extension The extension to add, where the path has none of Sass's.
 * @returns {string[]}
 */
function filesSassWouldTry(urlPath, extension) {
  const files = [];
  for (const plain of [urlPath, path.join(urlPath, 'index')]) {
    const partial = path.join(path.dirname(plain), `_${path.basename(plain)}`);
    files.push(plain, partial);
  }
  return files.map((file) => (SASS_FILE.test(file) ? file : file + extension));
}

/**
 * Spells a stylesheet's path so that Jest resolves it, but a `moduleNameMapper` for `\.scss$` does not match it.
 * Many projects have such a mapper, which would replace the dependency with a stub.
 *
 * Both spellings name the same file, but neither ends in `.scss`. For `/a/b.scss` they are
 * `file:///a/b.scs%73` and `/a/b.scss/.`. Jest drops the one that it cannot resolve.
 * @param {string} file
 * @returns {string[]} One spelling that Jest 30 resolves, and one that earlier versions do.
 */
function specifiersFor(file) {
  // `%73` is the percent escape of `s`.
  const urlWithLastLetterEscaped = pathToFileURL(file).href.replace(/s$/, '%73');
  const pathWithTrailingDot = `${file}/.`;
  return [urlWithLastLetterEscaped, pathWithTrailingDot];
}

/**
 * Returns a text that changes whenever `extract` might answer differently, so that Jest drops its cached answers.
 * It holds our version, `SASS_PATH`, and the source of every configuration.
 * @returns {string}
 */
function getCacheKey() {
  const { configs } = new Project(process.cwd()).discover();
  const sourceFiles = configs.flatMap((config) => [...sourcesOf(config)]);
  const sources = sourceFiles.map((file) => [file, fs.readFileSync(file, 'utf8')]);
  return JSON.stringify([version, process.env.SASS_PATH, sources]);
}

module.exports = { extract, getCacheKey };
