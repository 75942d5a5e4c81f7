'use strict';

// Names Sass compilers for reports. In the `sass` option, a user gives each "engine" either by name, such as
// `'sasso'`, or as a compiler object, such as `require('sass')`. Only an object needs a title from us.

/** @import { CompileOptions } from '../../index' */
/** @import { DartCompiler } from '../types' */

/**
 * Reads a compiler's name and version from its `info`. For example, `dart-sass 1.90.0 …` gives `sass` and `1.90.0`.
 * @param {DartCompiler} compiler One with no `info` is named `custom`.
 * @returns {{ name: string, version?: string }}
 */
function identityOf({ info }) {
  if (typeof info !== 'string') return { name: 'custom' };
  const [implementation, version] = info.split(/\s+/);
  return { name: implementation === 'dart-sass' ? 'sass' : implementation, version };
}

/**
 * Gives each compiler object in a list of engines the shortest title that no other engine in the list could have.
 *
 * For example, a single `sass` object is called `sass`. Two of different versions are called `sass 1.80.0`
 * and `sass 1.90.0`.
 * @param {CompileOptions['sass'][]} engines Names and compiler objects.
 * @returns {(string | undefined)[]} In step with `engines`. An engine that is given by name has `undefined`.
 */
function titlesOf(engines) {
  const candidates = engines.map((engine, index) => candidateTitles(engine, index));
  return engines.map((engine, index) => {
    if (typeof engine !== 'object') return undefined;
    const titlesOfOthers = candidates.filter((_titles, otherIndex) => otherIndex !== index).flat();
    return candidates[index].find((title) => !titlesOfOthers.includes(title));
  });
}

/**
 * Lists the titles that an engine could have, shortest first, such as `sass`, `sass 1.90.0` and `sass 1.90.0 #2`.
 * @param {CompileOptions['sass']} engine A compiler object or a name. A name has just one title, which is itself.
 * @param {number} index Its position in the list of engines.
 * @returns {(string | undefined)[]}
 */
function candidateTitles(engine, index) {
  if (typeof engine !== 'object') return [engine];
  const { name, version } = identityOf(engine);
  const nameAndVersion = version ? `${name} ${version}` : name;
  return [name, nameAndVersion, `${nameAndVersion} #${index + 1}`];
}

module.exports = { identityOf, titlesOf };
