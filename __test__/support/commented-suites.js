'use strict';

// Seeded suites whose expectations have a comment in every gap and variables in any value, and whose outputs
// have the same rules and entries in other places. Each name is used once, so a check can follow it.

const { seeded } = require('./random.js');

/** What `$gap` is in every suite. */
const GAP = '4px';
const QUERIES = ['@media print', '@supports (display: grid)'];

/** Makes the random choices for one suite, and hands out its names. */
function author(seed) {
  const random = seeded(seed);
  let count = 0;
  const oneIn = (odds) => random.below(odds) === 0;
  return {
    ...random,
    oneIn,
    name: (prefix) => `${prefix}${(count += 1)}z`,
    /** A comment that says where it stands and what it describes, or nothing. */
    lineComment: (position, name) => (oneIn(3) ? `// ${position} ${name}` : ''),
    inlineComment: (position, name) => (oneIn(5) ? ` /* ${position} ${name} */` : ''),
    shuffled: (items) =>
      items
        .map((item) => ({ item, rank: random.below(1000) }))
        .sort((left, right) => left.rank - right.rank)
        .map(({ item }) => item),
  };
}

/** A declaration, or an entry of a map. Its value has a word that never changes, and then a number. */
function newEntry(by) {
  return { name: by.name('p'), isComputed: by.oneIn(3), number: by.below(1000) };
}

/** Returns `entries` after a change of the library: some go, some come, and some get another number. */
function changedEntries(by, entries) {
  const kept = entries.filter((_, index) => index === 0 || !by.oneIn(4));
  const changed = kept.map((entry) => (by.oneIn(4) ? { ...entry, number: entry.number + 1 } : entry));
  if (by.oneIn(4)) changed.push(newEntry(by));
  return by.oneIn(3) ? by.shuffled(changed) : changed;
}

const actualEntry = ({ name, number }) => `${name}: ${GAP} ${number}`;

/** Returns the lines of an expected entry with its comments. `end` is its `;` or its comma. */
function expectedEntry(by, { name, isComputed, number }, end) {
  const value = `${isComputed ? '$gap' : GAP}${by.inlineComment('within', name)} ${number}`;
  const code = `${name}:${by.inlineComment('within', name)} ${value}${by.inlineComment('within', name)}${end}`;
  return [by.lineComment('above', name), `${code} ${by.lineComment('beside', name)}`];
}

/** A style rule. It may stand in a query, and may have one rule nested in it as its `child`. */
function newRule(by) {
  return {
    child: by.oneIn(4) ? { name: by.name('s'), entries: [newEntry(by)] } : undefined,
    selectors: by.times(1, 2, () => by.name('s')),
    query: by.oneIn(5) ? by.pick(QUERIES) : '',
    entries: by.times(1, 3, () => newEntry(by)),
  };
}

/** Returns `rules` after a change of the library: they move, go, get a query, or get other selectors. */
function changedRules(by, rules) {
  const kept = rules.filter((_, index) => index === 0 || !by.oneIn(5));
  const changed = kept.map(({ selectors: [first, ...others], query, entries, child }) => ({
    child: child && !by.oneIn(5) ? { ...child, entries: changedEntries(by, child.entries) } : undefined,
    selectors: by.oneIn(4) ? by.shuffled([first, ...by.times(0, 1, () => by.name('s'))]) : [first, ...others],
    query: by.oneIn(4) ? by.pick(['', ...QUERIES]) : query,
    entries: changedEntries(by, entries),
  }));
  return by.shuffled(changed);
}

const nonEmpty = (lines) => lines.map((line) => line.trimEnd()).filter(Boolean);
const indented = (lines) => nonEmpty(lines).map((line) => `  ${line}`);

/** Returns the lines of a statement with a block. `comment` ends its first line. */
function block(syntax, head, lines, comment = '') {
  if (syntax === 'sass') return [`${head} ${comment}`, ...indented(lines)];
  return [`${head} { ${comment}`, ...indented(lines), '}'];
}

function actualRule(syntax, { selectors, query, entries, child }) {
  const declarations = entries.map((entry) => actualEntry(entry) + (syntax === 'sass' ? '' : ';'));
  if (child) declarations.push(...actualRule(syntax, { selectors: [child.name], entries: child.entries }));
  const rule = block(syntax, selectors.map((name) => `.${name}`).join(', '), declarations);
  return query ? block(syntax, query, rule) : rule;
}

/** Returns the lines of an expected rule. Its comments are named after its first selector. */
function expectedRule(by, syntax, { selectors, query, entries, child }) {
  const [name] = selectors;
  const isScss = syntax === 'scss';
  let body = entries.flatMap((entry) => expectedEntry(by, entry, isScss ? ';' : ''));
  if (child) body.push(...expectedRule(by, syntax, { selectors: [child.name], entries: child.entries }));
  body.push(by.lineComment('inside', name));
  const hasQueryInside = query && by.oneIn(2);
  if (hasQueryInside) body = block(syntax, query, body);

  const hasTwoLines = isScss && selectors.length > 1 && by.oneIn(2);
  const head = (hasTwoLines ? selectors.slice(1) : selectors).map((selector) => `.${selector}`).join(', ');
  const rule = [
    by.lineComment('above', name),
    hasTwoLines ? `.${name}, ${by.lineComment('beside', name)}` : '',
    ...block(syntax, head, body, by.lineComment('head', name)),
  ];
  if (isScss) rule.push(`${rule.pop()} ${by.lineComment('after', name)}`);
  if (isScss && by.oneIn(4) && !rule.slice(1, -1).join().includes('//')) {
    rule.push(nonEmpty(rule.splice(1)).join(' '));
  }
  return query && !hasQueryInside ? block(syntax, query, rule) : rule;
}

function cssCase(by, syntax) {
  const before = by.times(2, 4, () => newRule(by));
  const after = changedRules(by, before);
  const output = after.flatMap((rule) => actualRule(syntax, rule));
  const expected = before.flatMap((rule) => expectedRule(by, syntax, rule));
  const argument = by.pick(['', '(false)']);
  return {
    lines: block(syntax, '@include assert', [
      ...block(syntax, `@include output${argument}`, output),
      ...block(syntax, `@include expect${argument}`, expected),
    ]),
    selectors: after.flatMap(({ selectors, child }) => (child ? [...selectors, child.name] : selectors)),
    entries: after.flatMap(({ entries, child }) => [...entries, ...(child?.entries ?? [])]),
  };
}

function mapCase(by) {
  const before = by.times(2, 4, () => newEntry(by));
  const after = changedEntries(by, before);
  const expected = before.flatMap((entry) => expectedEntry(by, entry, ','));
  return {
    lines: [`@include assert-equal((${after.map(actualEntry).join(', ')}), (`, ...indented(expected), '));'],
    selectors: [],
    entries: after,
  };
}

/**
 * Returns a test file with `count` tests, named `case 0` and so on. `cases` has, for each, the selectors and
 * the entries that its output still has.
 */
function commentedSuite(seed, count) {
  const by = author(seed);
  const syntax = seed % 4 === 0 ? 'sass' : 'scss';
  const end = syntax === 'sass' ? '' : ';';
  const cases = by.times(count, count, () =>
    syntax === 'scss' && by.oneIn(4) ? mapCase(by) : cssCase(by, syntax),
  );
  const tests = cases.flatMap(({ lines }, index) => block(syntax, `@include it('case ${index}')`, lines));
  const lines = [
    `@use 'true' as *${end}`,
    `$gap: ${GAP}${end}`,
    ...block(syntax, '@include describe(all)', tests),
  ];
  return { file: `a.test.${syntax}`, text: `${nonEmpty(lines).join('\n')}\n`, cases };
}

module.exports = { commentedSuite };
