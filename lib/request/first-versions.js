'use strict';

// Refuses an option that the chosen Dart Sass is too old to know.
// Such a Sass would silently ignore the option, and a test could then pass for the wrong reason.

const { isAtLeast } = require('./deprecations.js');

/** @import { Engine, Importer, Request } from '../types' */

/**
 * The options that not every supported Dart Sass has, each with the first version that honours it.
 * @type {{ name: string, since: string, isUsed: (request: Request) => boolean }[]}
 */
const NEWER_OPTIONS = [
  { name: '`charset: false`', since: '1.54.0', isUsed: ({ charset }) => !charset },
  {
    name: "an importer's `nonCanonicalScheme`",
    since: '1.68.0',
    isUsed: (request) =>
      importersOf(request).some(
        (importer) => importer.kind === 'custom' && importer.nonCanonicalSchemes?.length > 0,
      ),
  },
  {
    name: '`NodePackageImporter`',
    since: '1.71.0',
    isUsed: (request) => importersOf(request).some((importer) => importer.kind === 'package'),
  },
  {
    name: '`fatalDeprecations`',
    since: '1.74.0',
    isUsed: ({ deprecations }) => deprecations.fatal.length > 0,
  },
  {
    name: '`futureDeprecations`',
    since: '1.74.0',
    isUsed: ({ deprecations }) => deprecations.future.length > 0,
  },
  {
    name: '`silenceDeprecations`',
    since: '1.74.0',
    isUsed: ({ deprecations }) => deprecations.silenced.length > 0,
  },
];

/**
 * Returns all importers of a request, with the one that a source string has for its relative URLs.
 * @param {Request} request
 * @returns {Importer[]}
 */
function importersOf({ importers, entry }) {
  return entry.importer ? [...importers, entry.importer] : importers;
}

/**
 * Throws if the request uses an option that came with a later Dart Sass than the engine.
 * @param {Request} request The compile that is about to run.
 * @param {Engine} engine The engine chosen for it. A built-in one has no `version`.
 */
function refuseUnknownOptions(request, { version, label, dart: compilerObject }) {
  // The user may pass any object with Sass's JavaScript API. Unless its `info` names Dart Sass, as in
  // `dart-sass 1.80.0`, its version tells us nothing.
  const isOtherCompiler = compilerObject && !/^(dart-sass|sass-embedded)\s/.test(compilerObject.info);
  if (!version || isOtherCompiler) return;
  for (const { name, since, isUsed } of NEWER_OPTIONS) {
    if (isUsed(request) && !isAtLeast(version, since))
      throw new Error(
        `${label} cannot honour ${name}, which came with ${since}. Remove it, or use a later version.`,
      );
  }
}

module.exports = { refuseUnknownOptions };
