'use strict';

// Boils the W3C's data on CSS properties, from `@webref/css`, down to what `src/cascade/properties.rs` needs.

const { properties, types, functions } = require('@webref/css/css.json');

/** @import { Properties } from '../lib/types' */
/** @typedef {{ name: string, syntax?: string, longhands?: string[], resetLonghands?: string[], legacyAliasOf?: string, logicalPropertyGroup?: string }} Definition */

/** @type {Definition[]} */
const all = properties;
/** @type {Map<string, string>} */
const syntaxes = new Map();
for (const { name, syntax = '' } of /** @type {Definition[]} */ ([...types, ...functions]))
  syntaxes.set(name, `${syntaxes.get(name) ?? ''} ${syntax}`);
for (const { name, syntax = '', legacyAliasOf } of all)
  syntaxes.set(`'${name}'`, legacyAliasOf ? `<'${legacyAliasOf}'>` : syntax);

/** @type {(property: string, entersFunctions: boolean) => Set<string>} */
function typesIn(property, entersFunctions) {
  const found = new Set([`'${property}'`]);
  for (const name of found) {
    const syntax = entersFunctions || !name.endsWith('()') ? syntaxes.get(name) : '';
    for (const [, inner] of syntax?.matchAll(/<([^\s<>[]+)/g) ?? []) found.add(inner);
  }
  return found;
}

/**
 * The data lacks the longhands of some newer shorthands, which the test against Chromium shows.
 * @param {string} name
 */
function unlistedLonghands(name) {
  const parts = [...typesIn(name, false)].flatMap((it) =>
    it.startsWith(`'${name}-`) ? it.slice(1, -1) : [],
  );
  const gaps = /^rule(-|$)/.test(name) ? [`row-${name}`, `column-${name}`] : [];
  return [...parts, ...gaps, ...(name === 'columns' ? ['column-wrap'] : [])];
}

/** @returns {Properties} */
function propertyTable() {
  const entries = all.map(
    ({ name, syntax, longhands = [], resetLonghands = [], legacyAliasOf, logicalPropertyGroup }) => {
      const outer = typesIn(name, false);
      const takesNames = [...outer].some((it) => /^(custom-)?ident|family-name/.test(it));
      const property = {
        sets: [...longhands, ...resetLonghands, ...unlistedLonghands(name), legacyAliasOf ?? []].flat(),
        group: logicalPropertyGroup ?? null,
        takesIntegers: !(syntax ?? legacyAliasOf) || typesIn(name, true).has('integer'),
        takesColours: typesIn(name, true).has('color'),
        takesColourNames: outer.has('color') && !takesNames,
      };
      return [name, property];
    },
  );
  return Object.fromEntries(entries);
}

module.exports = { propertyTable };
