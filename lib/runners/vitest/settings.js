'use strict';

// Reads the settings that a Sass test takes from Vite's configuration, such as aliases and load paths,
// and applies them to our model of the project. In between they are plain data, which can be sent to a worker.

const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { core } = require('../../native/core.js');
const { absolute } = require('../../native/paths.js');
const { Project } = require('../../project/project.js');
const { idsOf } = require('../../request/deprecations.js');

/** @import { CompileOptions } from '../../../index' */
/** @import { LineFilter } from '../test-file.js' */

/**
 * An entry of Vite's `resolve.alias`.
 * @typedef {{ find: string | RegExp, replacement: string }} Alias
 */

/**
 * Vite's `additionalData`, which adds Sass to each test file. The option may be a function, which cannot be sent to
 * a worker. So the main process has the options, and a worker has only their results.
 * @typedef {object} AdditionalData
 * @property {Record<string, CompileOptions['additionalData']>} optionByExtension Vite's options for `.scss` and
 * `.sass`. It is empty in a worker.
 * @property {Record<string, string>} sourceByFile Each test file's source with the data added, by the file's path.
 * It is empty in the main process.
 */

/**
 * @typedef {object} ViteSettings
 * @property {string} root
 * @property {string[]} loadPaths
 * @property {Alias[]} aliases
 * @property {string[]} silenced The ids of the deprecations to silence.
 * @property {boolean} quietDeps
 * @property {boolean} viteHasAdditionalData Whether Vite has any, even if the tests do not get it.
 * @property {AdditionalData} [additionalData] Only set if the plugin's options ask for it.
 */

/**
 * What the main process sends to the workers for each run.
 * @typedef {object} WorkerData
 * @property {ViteSettings} settings
 * @property {Record<string, string>} loaderByPartial For each partial that another test file loads, that file.
 * @property {Record<string, LineFilter[]>} lineFiltersByFile The `file:line` arguments that each test file serves.
 * @property {boolean} wantsPositions Whether `includeTaskLocation` is on.
 */

/** The key of the `WorkerData` in Vitest's `provide` and `inject`. */
const PROVIDE_KEY = 'sass-true-rs';

/**
 * Picks out of Vite's configuration the settings that apply to Sass tests. Those for the two syntaxes are joined.
 * @param {any} viteConfig
 * @param {string} root The project's folder.
 * @param {{ additionalData?: boolean }} [pluginOptions]
 * @returns {ViteSettings}
 */
function readViteSettings({ resolve, css }, root, pluginOptions = {}) {
  const scss = css?.preprocessorOptions?.scss ?? {};
  const sass = css?.preprocessorOptions?.sass ?? {};
  /** @type {string[]} */
  const loadPaths = [scss, sass].flatMap((options) => options.loadPaths ?? []);
  /** @type {Alias[]} */
  const allAliases = resolve?.alias ?? [];
  // Vite adds two aliases for its own client. Each `find` is a regular expression, in which `@vite/` reads `@vite\/`.
  const userAliases = allAliases.filter(({ find }) => !String(find).includes('@vite\\/'));
  const optionByExtension = { '.scss': scss.additionalData, '.sass': sass.additionalData };
  return {
    root: absolute(root),
    loadPaths: loadPaths.map((folder) => path.resolve(folder)),
    // An alias may also have a `customResolver`, which could not be sent to a worker.
    aliases: userAliases.map(({ find, replacement }) => ({ find, replacement })),
    // The ids of the deprecations to silence, such as `import`.
    silenced: idsOf([scss.silenceDeprecations, sass.silenceDeprecations].filter(Boolean)),
    quietDeps: Boolean(scss.quietDeps || sass.quietDeps),
    viteHasAdditionalData: Boolean(scss.additionalData || sass.additionalData),
    // Vite's `additionalData` is applied to tests only if our plugin's option asks for that. `sourceByFile` is filled
    // in later, when the settings are sent to workers.
    additionalData: pluginOptions.additionalData ? { optionByExtension, sourceByFile: {} } : undefined,
  };
}

/**
 * Returns the settings in a form that can be sent to a worker. `additionalData` may be a function, which cannot be
 * sent, so we apply it to each test file here and send the results.
 * @param {ViteSettings} settings
 * @param {string[]} testFiles The Sass test files of the run.
 * @returns {ViteSettings} The same settings, except that `additionalData` holds each test file's finished
 *   source in place of Vite's options.
 */
function settingsForWorkers(settings, testFiles) {
  if (!settings.additionalData) return settings;
  /** @type {Record<string, any>} */
  const sourceByFile = {};
  for (const file of testFiles.filter((file) => fs.existsSync(file))) {
    const ownText = core.readSource(file) ?? '';
    const source = applyAdditionalData(settings.additionalData, ownText, file);
    // An asynchronous function is not supported, and its promise cannot be sent. We send `false`, which is no valid
    // source either, so that the worker reports the mistake.
    sourceByFile[file] = source instanceof Promise ? false : source;
  }
  return { ...settings, additionalData: { optionByExtension: {}, sourceByFile } };
}

/**
 * Returns a test file's source with Vite's `additionalData` added. As in Vite, a string goes before the source,
 * and a function returns the whole new source.
 * @param {AdditionalData} additionalData
 * @param {string} source The file's own text.
 * @param {string} file The file's path.
 * @returns {string | { content: string }}
 */
function applyAdditionalData({ optionByExtension, sourceByFile }, source, file) {
  // A worker cannot be sent a function. So the main process has prepared each test file's source, in `sourceByFile`.
  const preparedSource = sourceByFile[file];
  if (preparedSource !== undefined && preparedSource !== null) return preparedSource;

  const option = optionByExtension[path.extname(file)] ?? '';
  if (typeof option === 'function') return option(source, file);
  return `${option}\n${source}`;
}

/**
 * Returns a new model of the Sass project, whose compiles have Vite's settings beside those of our configuration.
 *
 * Vite's load paths are searched after the configuration's own. Vite's aliases may be regular expressions, so
 * they are resolved in JavaScript, by a Sass importer.
 * @param {ViteSettings} settings
 * @returns {Project}
 */
function projectWith({ root, loadPaths, aliases, silenced, quietDeps, additionalData }) {
  const aliasImporter = { findFileUrl: (/** @type {string} */ url) => resolveAlias(url, aliases, root) };
  return Project.around(root, {
    lastLoadPaths: loadPaths,
    silenced,
    quietDeps,
    additionalData: additionalData && ((source, file) => applyAdditionalData(additionalData, source, file)),
    // To Vite, `/src/a` is a path from its root. A plain prefix like this is resolved in Rust, and needs no importer.
    aliases: [{ prefix: '/', folder: root }],
    importers: aliases.length > 0 ? [aliasImporter] : [],
  });
}

/**
 * Resolves the URL of a `@use` or the like through Vite's aliases. As in Vite, only the first alias that fits is tried.
 * @param {string} encodedUrl The URL as Sass gives it to an importer.
 * @param {Alias[]} aliases
 * @param {string} root Vite's root.
 * @returns {URL | null} A `file:` URL, to which Sass adds any `_` and extension. `null` if no alias leads anywhere.
 */
function resolveAlias(encodedUrl, aliases, root) {
  const url = decodeURI(encodedUrl);
  const alias = aliases.find((candidate) => aliasFits(candidate, url));
  if (!alias) return null;

  const target = url.replace(alias.find, alias.replacement);
  const hasSlash = /[/\\]/.test(target);
  for (const candidate of candidatePaths(target, root)) {
    // A target such as `src/theme` may mean `src/_theme.scss`, so we can only check that its folder exists. A target
    // with no slash is the name of a package, so we check the package's own folder.
    const mustExist = hasSlash ? path.dirname(candidate) : candidate;
    if (fs.existsSync(mustExist)) return pathToFileURL(candidate);
  }
  return null;
}

/**
 * Returns whether an alias applies to a URL. A string must match whole segments, so `@` fits `@/a` but not `@b/a`.
 * @param {Alias} alias
 * @param {string} url
 * @returns {boolean}
 */
function aliasFits({ find }, url) {
  if (typeof find !== 'string') return url.search(find) >= 0;
  const prefix = find.endsWith('/') ? find : `${find}/`;
  return url === find || url.startsWith(prefix);
}

/**
 * Lists, in Vite's order, what an alias's target may mean: a path, a path from the root such as `/src/a`,
 * or a package in the `node_modules` of the root or of a folder above it.
 * @param {string} target
 * @param {string} root Vite's root.
 * @returns {string[]}
 */
function candidatePaths(target, root) {
  const candidates = [path.resolve(root, target), path.join(root, target)];
  for (let folder = root; ; folder = path.dirname(folder)) {
    candidates.push(path.join(folder, 'node_modules', target));
    const isTopFolder = path.dirname(folder) === folder;
    if (isTopFolder) return candidates;
  }
}

module.exports = { PROVIDE_KEY, projectWith, readViteSettings, settingsForWorkers };
