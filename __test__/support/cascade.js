'use strict';

// Seeded stylesheets and edits of them, the core's verdict on a pair, and a plain cascade to hold it against.

const { core } = require('../../lib/native/core.js');
const properties = require('../../lib/bundled/properties.json');
const { seeded } = require('./random.js');

/** The JSON report on two texts of CSS. */
function compareCss(before, after) {
  const side = (title, css) => ({ title, engine: '', compiled: { css, sourceMap: null, error: null } });
  const pairs = [{ file: 'a', before: side('old', before), after: side('new', after) }];
  const run = { pairs, problems: [], cwd: '/', reporters: ['json'], isVerbose: false, colour: false };
  return JSON.parse(core.reportDiff(run, properties).texts[0]).stylesheets[0];
}

/** Each is its text, its specificity, and what it matches. No browser knows the one with neither. */
const SELECTORS = [
  ['.a', 10, ({ a }) => a],
  ['.b', 10, ({ b }) => b],
  [':not(.a)', 10, ({ a }) => !a],
  ['.a.b', 20, ({ a, b }) => a && b],
  ['p.a', 11, ({ tag, a }) => tag === 'p' && a],
  ['div.b', 11, ({ tag, b }) => tag === 'div' && b],
  ['main .b', 11, ({ b }) => b],
  ['p', 1, ({ tag }) => tag === 'p'],
  [':where(.b)', 0, ({ b }) => b],
  ['*', 0, () => true],
  [':is(p, .b)', 10, ({ tag, b }) => tag === 'p' || b],
  [':is(.a, #x:nope)', 10, ({ a }) => a],
  ['.a::before', 11, ({ a }) => a, 'before'],
  ['.b:before', 11, ({ b }) => b, 'before'],
  ['.a:nope'],
];
const sides = (value) => ({ top: value, left: value, right: value });
/** Each is its property, the spellings of its value, and what it sets in a direction. */
const DECLARATIONS = [
  [
    'color',
    ['red', '#F00', 'rgb(255 0 0)', 'rgb(99.9%, 0.1%, 0%)', 'hsl(0, 100%, 50%)'],
    () => ({ color: 1 }),
  ],
  ['color', ['#fe0000', 'rgba(254.4, 0, 0, 1)'], () => ({ color: 2 })],
  ['color', ['nope'], () => ({})],
  ['margin', ['1px', '1.0px', '+1e0px'], () => sides(1)],
  ['margin', ['2px'], () => sides(2)],
  ['margin-top', ['.5px', '0.50px'], () => ({ top: 3 })],
  ['margin-left', ['4px'], () => ({ left: 4 })],
  ['margin-right', ['4px'], () => ({ right: 4 })],
  ['margin-inline-start', ['5px'], (isRtl) => ({ [isRtl ? 'right' : 'left']: 5 })],
  ['-webkit-margin-end', ['6px'], (isRtl) => ({ [isRtl ? 'left' : 'right']: 6 })],
  ['word-wrap', ['break-word'], () => ({ wrap: 1 })],
  ['overflow-wrap', ['anywhere'], () => ({ wrap: 2 })],
  ['z-index', ['1', '+1'], () => ({ z: 1 })],
  ['z-index', ['1.0'], () => ({})],
  ['--x', ['a'], () => ({ x: 1 })],
  ['--x', ['b'], () => ({ x: 2 })],
  ['all', ['initial'], () => ({ color: 0, ...sides(0), wrap: 0, z: 0 })],
];
const CONTEXTS = [[], [], [], [], ['@media (min-width: 500px)'], ['@layer one'], ['@layer two'], ['@layer']];
/** The plain cascade knows none of these. */
const FOR_BROWSERS = {
  contexts: [
    ['@scope (main)'],
    ['main'],
    ['@layer one', '@layer two'],
    ['@media (min-width: 500px)', '@layer two'],
  ],
  declarations: [
    ['animation', ['k 1s paused']],
    ['color', ['revert-layer']],
    ['width', ['calc(1px + 2px)', 'calc( 1.0px  +  2px )']],
    ['width', ['calc(1px+ 2px)']],
    ['inline-size', ['9px']],
  ],
  atRules: [
    '@keyframes k { from { top: 1px } }',
    '@-webkit-keyframes k { from { top: 2px } }',
    '@layer two, one;',
  ],
};

/** A sheet and an edit of it. With `isHarmless`, the edits are all such as must be forgiven. */
function editedSheet(seed, { forBrowsers = false, isHarmless = false } = {}) {
  const { below, pick, times } = seeded(seed);
  const few = (all, more) => times(2, 4, () => pick(forBrowsers && below(4) === 0 && more ? more : all));
  const [selectors, contexts] = [few(SELECTORS), few(CONTEXTS, FOR_BROWSERS.contexts)];
  const kinds = few(DECLARATIONS, FOR_BROWSERS.declarations);
  const declaration = (kind = pick(kinds)) => ({ kind, value: kind[1][0], isImportant: below(8) === 0 });
  const rule = () =>
    forBrowsers && below(6) === 0
      ? { context: [], selectors: [], declarations: [], text: pick(FOR_BROWSERS.atRules) }
      : {
          context: pick(contexts),
          selectors: times(1, 2, () => pick(selectors)),
          declarations: times(1, 3, () => declaration()),
        };
  const before = times(2, 6, rule);
  const after = before.map((it) => ({ ...it }));
  const shuffled = (items) =>
    items
      .map((it) => [below(100), it])
      .sort((one, other) => one[0] - other[0])
      .map(([, it]) => it);
  const isUnnamed = (at) => after[at].context[0] === '@layer';
  const split = (at, key) => {
    const [first, ...rest] = after[at][key];
    if (rest.length > 0) after.splice(at, 1, { ...after[at], [key]: [first] }, { ...after[at], [key]: rest });
  };
  const harmless = [
    (at) => (after[at].selectors = shuffled(after[at].selectors)),
    (at) =>
      (after[at].declarations = after[at].declarations.map((it) => ({ ...it, value: pick(it.kind[1]) }))),
    (at) => isUnnamed(at) || split(at, 'declarations'),
    (at) => isUnnamed(at) || after.splice(at, 0, { ...after[at] }),
  ];
  const any = [
    ...harmless,
    ...Array(4).fill((at) => after.splice(below(after.length), 0, ...after.splice(at, 1))),
    (at) => (after[at].declarations = shuffled(after[at].declarations)),
    (at) => split(at, pick(['selectors', 'declarations'])),
    (at) => after.splice(below(after.length + 1), 0, { ...after[at] }),
    (at) => after.length > 1 && after.splice(at, 1),
    (at) => (after[at].declarations = after[at].declarations.map((it) => (below(2) ? it : declaration()))),
  ];
  times(1, 3, () => pick(isHarmless ? harmless : any)(below(after.length)));
  return [before, after];
}

const cssOf = (rules) =>
  rules
    .map(({ context, selectors, declarations, text }) => {
      const lines = declarations.map(
        (it) => `${it.kind[0]}: ${it.value}${it.isImportant ? ' !important' : ''};`,
      );
      const rule = `${selectors.map(([it]) => it).join(', ')} { ${lines.join(' ')} }`;
      return text ?? context.reduceRight((inner, head) => `${head} { ${inner} }`, rule);
    })
    .join('\n');

/** What wins for every element there can be, by the letter of the cascade. */
function plainStyles(rules) {
  const layerOf = ({ context: [head] }, at) =>
    head === '@layer' ? at : head?.startsWith('@layer') ? head : 'none';
  const layers = [...new Set(rules.map(layerOf).filter((it) => it !== 'none')), 'none'];
  return Array.from({ length: 64 }, (_, bits) => {
    const [a, b, isP, isRtl, isWide, isBefore] = [1, 2, 4, 8, 16, 32].map((bit) => Boolean(bits & bit));
    const applying = rules.flatMap((rule, at) => {
      if (
        rule.selectors.some(([, , matches]) => !matches) ||
        (rule.context[0]?.startsWith('@media') && !isWide)
      )
        return [];
      const weights = rule.selectors.flatMap(([, weight, matches, pseudo]) =>
        Boolean(pseudo) === isBefore && matches({ a, b, tag: isP ? 'p' : 'div' }) ? weight : [],
      );
      const layer = layers.indexOf(layerOf(rule, at));
      const rank = ({ isImportant }) => (isImportant ? 100 - layer : layer) * 1000 + Math.max(...weights);
      return weights.length > 0 ? rule.declarations.map((it) => [rank(it), it.kind[2](isRtl)]) : [];
    });
    return Object.assign({}, ...applying.sort((one, other) => one[0] - other[0]).map(([, sets]) => sets));
  });
}

module.exports = { compareCss, cssOf, editedSheet, plainStyles };
