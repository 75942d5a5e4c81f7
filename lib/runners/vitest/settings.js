'use strict';

// What a Sass test takes from Vite's configuration, as plain data that can go to a worker.

const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { core } = require('../../native/core.js');
const { absolute } = require('../../native/paths.js');
const { Project } = require('../../project/project.js');
const { idsOf } = require('../../request/deprecations.js');

/** @import { CompileOptions } from '../../../index' */
/** @typedef {{ find: string | RegExp, replacement: string }} Alias */
/**
 * @typedef {object} ViteSettings
 * @property {string} root
 * @property {string[]} loadPaths
 * @property {Alias[]} aliases
 * @property {string[]} silenced
 * @property {boolean} quietDeps
 * @property {boolean} hasAdditionalData
 * @property {Record<string, CompileOptions['additionalData']>} [additionalData] By extension, or by file. Only on request.
 */
/**
 * @typedef {object} Provided
 * @property {Record<string, string>} loaders
 * @property {Record<string, import('../test-file.js').Line[]>} lines Those that the command line has for each file.
 * @property {boolean} places
 */

const PROVIDED = 'sass-true-rs';

/**
 * @param {any} viteConfig
 * @param {string} root
 * @param {{ additionalData?: boolean }} [wanted]
 * @returns {ViteSettings}
 */
function settingsOf({ resolve, css }, root, wanted = {}) {
  const { scss, sass } = css?.preprocessorOptions ?? {};
  /** @type {string[]} */
  const loadPaths = [scss, sass].flatMap((options) => options?.loadPaths ?? []);
  /** @type {Alias[]} */
  const aliases = resolve?.alias ?? [];
  return {
    root: absolute(root),
    loadPaths: loadPaths.map((folder) => path.resolve(folder)),
    silenced: idsOf([scss?.silenceDeprecations, sass?.silenceDeprecations].filter(Boolean)),
    quietDeps: Boolean(scss?.quietDeps || sass?.quietDeps),
    hasAdditionalData: Boolean(scss?.additionalData || sass?.additionalData),
    additionalData: wanted.additionalData
      ? { '.scss': scss?.additionalData, '.sass': sass?.additionalData }
      : undefined,
    // Vite adds two for its own client.
    aliases: aliases
      .filter(({ find }) => !String(find).includes('@vite\\/'))
      .map(({ find, replacement }) => ({ find, replacement })),
  };
}

/**
 * As in Vite, the first alias that fits is the only one, and may lead to a path, into the root or into a package.
 * @param {ViteSettings} settings
 */
const aliasImporter = ({ root, aliases }) => ({
  /** @param {string} encoded */
  findFileUrl(encoded) {
    const url = decodeURI(encoded);
    const alias = aliases.find(({ find }) =>
      typeof find === 'string'
        ? url === find || url.startsWith(find.replace(/\/?$/, '/'))
        : url.search(find) >= 0,
    );
    if (!alias) return null;
    const target = url.replace(alias.find, alias.replacement);
    const places = [path.resolve(root, target), path.join(root, target)];
    for (let folder = root, last = ''; folder !== last; [last, folder] = [folder, path.dirname(folder)])
      places.push(path.join(folder, 'node_modules', target));
    const isPackage = !/[/\\]/.test(target);
    const found = places.find((place) => fs.existsSync(isPackage ? place : path.dirname(place)));
    return found ? pathToFileURL(found) : null;
  },
});

/** @type {(all: NonNullable<ViteSettings['additionalData']>) => (source: string, file: string) => string | { content: string }} */
const adding = (all) => (source, file) => {
  const data = all[path.extname(file)];
  return (
    /** @type {string | undefined} */ (all[file]) ??
    (typeof data === 'function' ? data(source, file) : `${data ?? ''}\n${source}`)
  );
};

/**
 * A function cannot go to a worker, so what it makes of each file does.
 * @type {(settings: ViteSettings, files: string[]) => ViteSettings}
 */
function forWorkers(settings, files) {
  const { additionalData: all } = settings;
  const sources =
    all &&
    files.flatMap((file) =>
      fs.existsSync(file) ? [[file, adding(all)(core.readSource(file) ?? '', file)]] : [],
    );
  return {
    ...settings,
    additionalData:
      sources && Object.fromEntries(sources.map(([file, it]) => [file, it instanceof Promise ? false : it])),
  };
}

/** @param {ViteSettings} settings */
const modelOf = (settings) =>
  Project.around(settings.root, {
    lastLoadPaths: settings.loadPaths,
    silenced: settings.silenced,
    quietDeps: settings.quietDeps,
    additionalData: settings.additionalData && adding(settings.additionalData),
    importers: settings.aliases.length > 0 ? [aliasImporter(settings)] : [],
  });

module.exports = { PROVIDED, forWorkers, modelOf, settingsOf };
