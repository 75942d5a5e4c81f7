'use strict';

// Sass's own deprecations: which the options select, and which each engine can raise.

/** @import { CompileOptions } from '../../index' */
/** @import { Engine, Request } from '../types' */

/**
 * The Dart Sass that brought each in, and the one that retired it. A test checks this against the packages.
 * @type {Record<string, [since: string, until?: string]>}
 */
const DEPRECATIONS = {
  'call-string': ['0.0.0', '2.0.0'],
  elseif: ['1.3.2', '2.0.0'],
  'moz-document': ['1.7.2', '2.0.0'],
  'relative-canonical': ['1.14.2', '2.0.0'],
  'new-global': ['1.17.2', '2.0.0'],
  'color-module-compat': ['1.23.0'],
  'slash-div': ['1.33.0', '2.0.0'],
  'bogus-combinators': ['1.54.0', '2.0.0'],
  'strict-unary': ['1.55.0', '2.0.0'],
  'function-units': ['1.56.0', '2.0.0'],
  'duplicate-var-flags': ['1.62.0', '2.0.0'],
  'null-alpha': ['1.62.3', '2.0.0'],
  'abs-percent': ['1.65.0', '2.0.0'],
  'fs-importer-cwd': ['1.73.0', '2.0.0'],
  'css-function-mixin': ['1.76.0', '1.94.0'],
  'mixed-decls': ['1.77.7', '1.92.0'],
  'feature-exists': ['1.78.0', '2.0.0'],
  'color-4-api': ['1.79.0', '2.0.0'],
  'color-functions': ['1.79.0', '2.0.0'],
  'legacy-js-api': ['1.79.0', '2.0.0'],
  import: ['1.80.0'],
  'global-builtin': ['1.80.0'],
  'type-function': ['1.86.0', '1.92.0'],
  'compile-string-relative-url': ['1.88.0', '2.0.0'],
  'misplaced-rest': ['1.91.0', '2.0.0'],
  'with-private': ['1.92.0', '2.0.0'],
  'if-function': ['1.95.0'],
  'function-name': ['1.98.0', '2.0.0'],
  'adjacent-compounds': ['1.100.0', '2.3.0'],
  'deprecation-version': ['1.107.0'],
  'color-opacity': ['1.109.0'],
  'meta-escape': ['1.109.0'],
  'list-slash': ['2.0.0'],
};

const ON_SASSO = [
  'bogus-combinators',
  'call-string',
  'color-functions',
  'color-module-compat',
  'feature-exists',
  'global-builtin',
  'if-function',
  'import',
];

/** Before this, Dart Sass did not tell the logger which deprecation it was raising. */
const FIRST_WITH_IDS = '1.74.0';

/** @type {(version: string, other: string) => boolean} */
const isAtLeast = (version, other) => padded(version) >= padded(other);
/** `localeCompare` would take 10 ms to load its tables. */
const padded = (/** @type {string} */ version) => version.replace(/\d+/g, (it) => it.padStart(9, '0'));

/**
 * Whether `id` is one of Sass's that the engine does not have.
 * @param {Engine} engine
 * @param {string} id
 * @param {string[]} future The ones that the user has switched on early.
 */
function neverRaises({ route, version }, id, future) {
  if (!Object.hasOwn(DEPRECATIONS, id)) return false;
  if (route.kind === 'sasso') return !ON_SASSO.includes(id);
  if (!version) return route.kind === 'grass';
  return !isActive(id, version, future) || !isAtLeast(version, FIRST_WITH_IDS);
}

/** @type {(id: string, version: string, future: string[]) => boolean} */
function isActive(id, version, future) {
  const [since, until] = DEPRECATIONS[id];
  return (future.includes(id) || isAtLeast(version, since)) && !(until && isAtLeast(version, until));
}

/** Before this, some versions pass over a version in `fatalDeprecations`, or fail on an `exclude`. */
const FIRST_WITH_SELECTORS = '1.109.0';

/**
 * The lists as one version is to get them. Dart Sass warns of an id that it lacks or has retired, so one list of
 * silenced ids could not serve two versions. An id that no version has is kept, to be warned of.
 * @param {Request['deprecations']} lists
 * @param {Engine['version']} version
 * @returns {Request['deprecations']}
 */
function listsOn(lists, version) {
  if (!version) return lists;
  const { future, fatal, fatalExcept } = lists;
  const silenced = lists.silenced.filter(
    (id) => !Object.hasOwn(DEPRECATIONS, id) || isActive(id, version, future),
  );
  if (isAtLeast(version, FIRST_WITH_SELECTORS)) return { ...lists, silenced };
  /** @param {string} last */
  const upTo = (last) =>
    Object.keys(DEPRECATIONS).filter(
      (id) => isActive(id, version, []) && isAtLeast(last, DEPRECATIONS[id][0]),
    );
  const ids = fatal
    .flatMap((it) => (/^\d/.test(it) ? upTo(it) : it))
    .filter((id) => !fatalExcept.includes(id));
  return { silenced, future, fatal: [...new Set(ids)], fatalExcept: [] };
}

/**
 * Sass's selectors: an id, a deprecation, a version, `{ include, exclude }`, or a list of those.
 * @param {any} selector
 * @param {string[]} excluded
 * @returns {{ name: string, excluded: string[] }[]} Each id and version, with what is excluded from it.
 */
function leavesOf(selector, excluded = []) {
  return [selector ?? []].flat(Infinity).flatMap((item) => {
    if (item?.include) return leavesOf(item.include, [...excluded, ...idsOf(item.exclude)]);
    const name =
      item?.major === undefined ? String(item?.id ?? item) : `${item.major}.${item.minor}.${item.patch}`;
    return excluded.includes(name) ? [] : { name, excluded };
  });
}

/** @type {(selector: unknown) => string[]} */
const idsOf = (selector) => [...new Set(leavesOf(selector).map(({ name }) => name))];

/**
 * A list selects whatever any of its items does, so an `exclude` holds only if no other item has that id.
 * @param {CompileOptions} options
 * @returns {Request['deprecations']}
 */
function deprecationLists({ silenceDeprecations, futureDeprecations, fatalDeprecations }) {
  const leaves = leavesOf(fatalDeprecations);
  /** @param {string} id */
  const isFatal = (id) =>
    leaves.some(({ name, excluded }) =>
      /^\d/.test(name)
        ? !excluded.includes(id) && isAtLeast(name, DEPRECATIONS[id]?.[0] ?? '0')
        : name === id,
    );
  return {
    silenced: idsOf(silenceDeprecations),
    future: idsOf(futureDeprecations),
    fatal: idsOf(fatalDeprecations),
    fatalExcept: [...new Set(leaves.flatMap(({ excluded }) => excluded))].filter((id) => !isFatal(id)),
  };
}

module.exports = { DEPRECATIONS, ON_SASSO, deprecationLists, idsOf, isAtLeast, listsOn, neverRaises };
