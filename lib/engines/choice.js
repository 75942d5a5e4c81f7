'use strict';

// Which engine runs first, and which, if any, has the last word.

const path = require('node:path');
const { wrongArgument } = require('../arguments.js');
const {
  findDartPackage,
  resolveDartPackage,
  loadDartPackage,
  describeCompiler,
} = require('./dart-package.js');

/** @import { Engine, Job, Report } from '../types' */

const BUILT_IN = ['sasso', 'grass'];
const DART_ONLY_OPTIONS = /** @type {const} */ (['functions', 'fatalDeprecations', 'futureDeprecations']);
const INSTALL = '`npm install --save-dev sass-embedded`';

/**
 * @param {Job} job
 * @returns {{ first: Engine, second?: () => Engine }}
 */
function chooseEngines({ options, request }) {
  const { origin } = request.entry;
  const folders = path.isAbsolute(origin) ? [path.dirname(origin), request.cwd] : [request.cwd];
  const needsDart = DART_ONLY_OPTIONS.find((name) => Object.keys(options[name] ?? {}).length > 0);
  const named = options.sass || process.env.SASS_TRUE_ENGINE;
  if (named) {
    const first = namedEngine(named, folders);
    if (needsDart && !first.dart) {
      throw new Error(
        `The ${first.name} engine cannot honour the \`${needsDart}\` option. Remove it, or use Dart Sass.`,
      );
    }
    return { first };
  }

  const dart = findDartPackage(folders);
  if (!dart) {
    if (needsDart)
      throw new Error(`The \`${needsDart}\` option needs Dart Sass. Install it with ${INSTALL}.`);
    return {
      first: { name: 'sasso', label: `sasso (installing Dart Sass gives a second opinion: ${INSTALL})` },
    };
  }
  const loadDart = () => loadDartPackage(dart.name, [dart.folder]);
  // Sass 2 is another dialect, in which sasso would pass tests that the project fails.
  if (needsDart || dart.major >= 2) return { first: loadDart() };
  return { first: { name: 'sasso', label: 'sasso' }, second: loadDart };
}

/**
 * @param {any} engine
 * @param {string[]} folders Where to look for a package.
 * @returns {Engine}
 */
function namedEngine(engine, folders) {
  if (BUILT_IN.includes(engine)) return { name: engine, label: engine };
  if (typeof engine === 'string') return loadDartPackage(engine, folders);
  const methods = ['compile', 'compileString', 'compileAsync', 'compileStringAsync'];
  if (methods.some((method) => typeof engine[method] === 'function')) return describeCompiler(engine);
  throw wrongArgument('The `sass` option', "'sasso', 'grass', a package name or a compiler object", engine);
}

/**
 * @param {string} name
 * @param {string[]} folders
 */
function checkEngineExists(name, folders) {
  if (!BUILT_IN.includes(name)) resolveDartPackage(name, folders);
}

/**
 * A blown limit would only be blown again, in a process that has no such protection.
 * @param {Report} report
 */
const mayRetry = ({ error }) => error?.kind !== 'limit' && error?.kind !== 'setup';

module.exports = { chooseEngines, checkEngineExists, mayRetry };
