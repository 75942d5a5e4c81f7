'use strict';

// Works out which of Sass's own deprecations a compile's options select, and which each engine can raise.
// A deprecation is known by its id, such as `slash-div`. `fatalDeprecations` may also name a version of Sass,
// which stands for every deprecation up to that version.

/** @import { CompileOptions } from '../../index' */
/** @import { Engine, Request } from '../types' */

/**
 * For each id, the Dart Sass that brought the deprecation in, and the one that retired it.
 * A test checks this table against the packages.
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

/** The deprecations that sasso raises. grass raises none. */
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

/** The first Dart Sass that tells the logger which deprecation it is raising. */
const FIRST_WITH_IDS = '1.74.0';

/**
 * The first Dart Sass that we trust with a version or an `exclude` in `fatalDeprecations`.
 * Some earlier ones pass over a version, or fail on an `exclude`.
 */
const FIRST_WITH_SELECTORS = '1.109.0';

/**
 * Returns whether `version` is the same as `least` or later.
 * @param {string} version A version such as `1.77.8`.
 * @param {string} least
 * @returns {boolean}
 */
function isAtLeast(version, least) {
  // With its numbers padded, a version sorts as text. `localeCompare` would take 10 ms to load its tables.
  const sortable = (/** @type {string} */ text) => text.replace(/\d+/g, (digits) => digits.padStart(9, '0'));
  return sortable(version) >= sortable(least);
}

/**
 * Returns whether an item of `fatalDeprecations` is a version of Sass, and not an id.
 * @param {string} name
 * @returns {boolean}
 */
function isVersion(name) {
  return /^\d/.test(name);
}

/**
 * Returns whether `id` is a deprecation of Sass's that the engine never reports under that id.
 *
 * A test that expects no such warning would always pass on that engine, so our matchers ask this first.
 * @param {Engine} engine The Sass compiler: Dart Sass, which has a `version`, or the built-in sasso or grass.
 * @param {string} id An id that we do not know gives `false`.
 * @param {string[]} future The ids that the user has switched on early.
 * @returns {boolean}
 */
function neverRaises({ route, version }, id, future) {
  if (!Object.hasOwn(DEPRECATIONS, id)) return false;
  if (route.kind === 'sasso') return !ON_SASSO.includes(id);
  // grass raises no deprecations. The other engine without a version is a user's compiler object, which may raise any.
  if (!version) return route.kind === 'grass';

  const reportsIds = isAtLeast(version, FIRST_WITH_IDS);
  return !reportsIds || !isActive(id, version, future);
}

/**
 * Returns whether a version of Dart Sass warns of a deprecation: it has begun, and is not yet retired.
 * @param {string} id A key of `DEPRECATIONS`.
 * @param {string} version
 * @param {string[]} future The ids that the user has switched on early.
 * @returns {boolean}
 */
function isActive(id, version, future) {
  const [since, until] = DEPRECATIONS[id];
  const hasBegun = future.includes(id) || isAtLeast(version, since);
  const isRetired = until !== undefined && isAtLeast(version, until);
  return hasBegun && !isRetired;
}

/**
 * Adapts the user's lists of deprecations to one version of Dart Sass, so that one configuration works with
 * several versions. It makes two changes:
 * - It drops each silenced id that this version does not have yet, or has retired.
 * - For a Sass before `FIRST_WITH_SELECTORS`, it spells out `fatal` as plain ids. A version in that list,
 *   such as `1.80.0`, becomes the ids of all deprecations up to it, and the ids in `fatalExcept` are taken
 *   out.
 * @param {Request['deprecations']} lists The deprecations to hide (`silenced`), to switch on early (`future`)
 *   and to treat as errors (`fatal`), and the exceptions to the last (`fatalExcept`).
 * @param {Engine['version']} version The version of Dart Sass, such as `1.77.8`. A built-in engine has none,
 *   and gets the lists as they are.
 * @returns {Request['deprecations']}
 */
function deprecationsForVersion(lists, version) {
  if (!version) return lists;
  const silenced = lists.silenced.filter((id) => {
    // An id that no version has is probably misspelt. It is kept, so that Sass warns of it.
    const isUnknown = !Object.hasOwn(DEPRECATIONS, id);
    return isUnknown || isActive(id, version, lists.future);
  });
  if (isAtLeast(version, FIRST_WITH_SELECTORS)) return { ...lists, silenced };
  return { silenced, future: lists.future, fatal: fatalIdsOn(lists, version), fatalExcept: [] };
}

/**
 * Spells out the fatal deprecations as plain ids, for a Dart Sass that is too old to take a version or an `exclude`.
 *
 * For example, `fatal: ['1.80.0']` with `fatalExcept: ['import']` gives the id of each deprecation up to Sass
 * 1.80.0, except `import`.
 * @param {Request['deprecations']} lists
 * @param {string} engineVersion The Dart Sass that will get the ids. A version in `fatal` stands only for the
 *   deprecations that this Sass warns of.
 * @returns {string[]}
 */
function fatalIdsOn({ fatal, fatalExcept }, engineVersion) {
  /** @type {string[]} */
  const noFutureIds = [];
  const selectedIds = fatal.flatMap((idOrVersion) => {
    if (!isVersion(idOrVersion)) return [idOrVersion];
    return idsIntroducedBy(idOrVersion).filter((id) => isActive(id, engineVersion, noFutureIds));
  });
  return [...new Set(selectedIds)].filter((id) => !fatalExcept.includes(id));
}

/**
 * Returns the ids of the deprecations that came with this version of Sass or an earlier one.
 * @param {string} version
 * @returns {string[]}
 */
function idsIntroducedBy(version) {
  return Object.keys(DEPRECATIONS).filter((id) => isAtLeast(version, introducedIn(id)));
}

/**
 * Returns the version of Sass that brought a deprecation in. An unknown id counts as having always been there.
 * @param {string} id
 * @returns {string}
 */
function introducedIn(id) {
  const [since] = DEPRECATIONS[id] ?? ['0'];
  return since;
}

/**
 * @typedef {object} Selected One id or version that an option names.
 * @property {string} name The id or the version.
 * @property {string[]} excluded The ids that an `exclude` around it takes away again.
 */

/**
 * Flattens the value of an option such as `fatalDeprecations` into the ids and versions that it names.
 *
 * For example, `{ include: ['1.80.0'], exclude: ['import'] }` gives
 * `[{ name: '1.80.0', excluded: ['import'] }]`. The exclusions travel with each item, because a version
 * stands for many ids.
 * @param {any} selector An id, a deprecation object, a version object, `{ include, exclude }`, or a list of those.
 * @param {string[]} [excluded] What the enclosing selectors exclude.
 * @returns {Selected[]}
 */
function flattenSelector(selector, excluded = []) {
  const selected = [];
  const items = [selector ?? []].flat(Infinity);
  for (const item of items) {
    if (item?.include) {
      selected.push(...flattenSelector(item.include, [...excluded, ...idsOf(item.exclude)]));
      continue;
    }
    const name = idOrVersionOf(item);
    if (!excluded.includes(name)) selected.push({ name, excluded });
  }
  return selected;
}

/**
 * Returns one item of an option such as `fatalDeprecations` as text: an id such as `import`, or a version such as
 * `1.80.0`.
 * @param {any} item A string, one of Sass's `deprecations` objects, or one of its `Version` objects.
 * @returns {string}
 */
function idOrVersionOf(item) {
  const isVersionObject = item?.major !== undefined;
  if (isVersionObject) return `${item.major}.${item.minor}.${item.patch}`;
  return String(item?.id ?? item);
}

/**
 * Returns each id and version that the value of an option such as `silenceDeprecations` names, once.
 * @param {unknown} selector
 * @returns {string[]}
 */
function idsOf(selector) {
  return [...new Set(flattenSelector(selector).map(({ name }) => name))];
}

/**
 * Turns the three options about deprecations into the flat lists that our Rust addon takes.
 *
 * For example, `fatalDeprecations: { include: ['1.80.0'], exclude: ['import'] }` gives `fatal:
 * ['1.80.0']` and `fatalExcept: ['import']`.
 * @param {CompileOptions} options The user's options.
 * @returns {Request['deprecations']}
 */
function deprecationLists({ silenceDeprecations, futureDeprecations, fatalDeprecations }) {
  const fatalItems = flattenSelector(fatalDeprecations);
  const excludedIds = new Set(fatalItems.flatMap(({ excluded }) => excluded));
  // An id that one item excludes is still fatal if another item selects it. So `import` is no exception in `[{ include:
  // ['1.80.0'], exclude: ['import'] }, 'import']`.
  const fatalExcept = [...excludedIds].filter((id) => !fatalItems.some((item) => selects(item, id)));
  return {
    silenced: idsOf(silenceDeprecations),
    future: idsOf(futureDeprecations),
    fatal: idsOf(fatalDeprecations),
    fatalExcept,
  };
}

/**
 * Returns whether one item of an option selects a deprecation, by its id or through a version.
 *
 * An id selects only itself. A version, such as `1.80.0`, selects each deprecation that came with it or
 * earlier, unless the item excludes that one.
 * @param {Selected} item
 * @param {string} id
 * @returns {boolean}
 */
function selects({ name, excluded }, id) {
  if (!isVersion(name)) return name === id;
  return !excluded.includes(id) && isAtLeast(name, introducedIn(id));
}

module.exports = {
  DEPRECATIONS,
  ON_SASSO,
  deprecationLists,
  idsOf,
  isAtLeast,
  deprecationsForVersion,
  neverRaises,
};
