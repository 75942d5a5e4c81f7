'use strict';

// Seeded CSS from every function and at-rule in the W3C's data and from real frameworks, and small edits of it.

const fs = require('node:fs');
const postcss = require('postcss');
const { atrules, functions, selectors } = require('@webref/css/css.json');
const { installed } = require('./project.js');
const { seeded } = require('./random.js');

const FUNCTIONS = [...new Set(functions.map(({ name }) => name.slice(0, -2))), '--own', 'theme'];
const AT_RULES = [...atrules.map(({ name }) => name), '@tailwind', '@screen'];
const PSEUDOS = [
  ...selectors.flatMap(({ name }) => (name.startsWith(':') ? name.replace('()', '(a :focus)') : [])),
  ...[':--Wide', '::--Wide', ':global', ':Nope'],
];

/** Each row is one 8-bit colour. A function can tell its spellings apart. */
const COLOURS = [
  ['#fff', '#FFFFFF', 'hsl(200, 70%, 100%)', 'rgb(255, 255, 255)', 'hwb(90 100% 0%)'],
  ['#000000', '#000', 'rgb(0.4, 0, 0)', 'hsl(120, 90%, 0%)'],
  ['#808080', 'rgb(128.4, 127.6, 128)', 'hsl(300, 0%, 50.2%)'],
];
const ARGUMENTS = [
  ...['from var(--c) h s 35%', 'from var(--d) calc(r * 9) g b', 'from currentcolor h s 35%', 'var(--from)'],
  ...['from #808080 l c h', 'in hsl, var(--d), blue', 'in srgb, currentcolor, blue', 'in srgb, #808080, red'],
  ...['var(--c)', '#fff, #808080', 'var(--c), #000000', 'in hsl, #fff, blue', '1px 1px var(--c)'],
  ...['1px var(--op) var(--n)', 'var(--n) + 0.5px', '0.5px, 2px', '0.5', '10deg', '0.5px', '1, 2', '--n'],
  ...['style(--d: #000000): red; else: blue', 'style(--n: 0.5px): 1px; else: 2px', '--nope, #fff'],
];
const PROPERTIES = ['color', 'background-color', 'background-image', 'margin-left', 'transform', 'filter'];
/** Every call that the generator can write. Most are not CSS, and a browser can say which are. */
const CALLS = PROPERTIES.flatMap((property) =>
  FUNCTIONS.flatMap((name) => ARGUMENTS.map((inside) => `${property}: ${name}(${inside})`)),
);
/** What the calls refer to. */
const VARIABLES = {
  '--c': '#fff',
  '--d': 'var(--e)',
  '--e': '#000000',
  '--op': '+',
  '--n': '0.5px',
  '--from': 'from var(--c) h s 35%',
};

const PLAIN = [
  ...['left: 0.5px', 'right: 2px', 'margin-left: 1px', 'margin-right: 3px', 'color: #fff', 'color: #000000'],
  ...['margin: calc(1px) calc(2px) 3px 4px', 'box-shadow: 1px 0.5px #808080', 'padding: 2px', 'float: left'],
  ...['background-position: 10% 0.5px', 'transform: translateX(0.5px) rotate(1deg)', 'user-select: none'],
  ...['border-radius: 1px 2px / 3px 0.5px', 'box-reflect: below', '-webkit-box-orient: vertical'],
  ...['left: 1px /* rtl:ignore */', 'padding: 1px /* rtl:9px */', 'text-security: disc', 'display: flex'],
  ...['--w: calc(1px var(--op) var(--n)); width: var(--w)', '-webkit-border-radius: 7px', 'top: 1px'],
];
const COMMENTS = [
  ...['/* rtl:ignore */', '/*!rtl:ignore*/', '/* rtl:begin:ignore */', '/* rtl:end:ignore */'],
  ...['/* rtl:remove */', '/* autoprefixer: off */', '/* autoprefixer: ignore next */', '/* A note. */'],
  '/* A note. */',
];
const CONDITIONS = [
  ...['@media (min-width: 0.5px)', '@container style(--d: #000000)', '@container STYLE(--n: 0.5px)'],
  ...['@supports selector(:has(a :focus))', '@supports not (color: #fff)', '@layer one', '@scope (main)'],
];
const WHOLE = [
  '@property --e { syntax: "*"; inherits: true; initial-value: #000000; }',
  '@keyframes k { from { /* rtl:ignore */ left: 1px; --c: #808080; } } .a { animation: k 1s paused; }',
  '@function --own(--x) { result: hsl(from var(--x) h s 35%); }',
];

function generated({ below, pick, times }, calls) {
  const rarely = (odds, make) => (below(odds) === 0 ? make() : '');
  const own = times(1, 2, () => pick(below(4) === 0 ? CALLS : pick(calls)));
  const [plain, comments] = [
    times(2, 3, () => pick(PLAIN)),
    below(2) ? times(1, 2, () => pick(COMMENTS)) : [],
  ];
  const atRule = below(3) === 0 && pick([pick(AT_RULES), '@apply']);
  const aside = () =>
    rarely(4, () => (comments.length > 0 ? pick(comments) : '')) +
    rarely(6, () => (atRule ? `${atRule} x;` : ''));
  const selector = () => pick(['.a', '.b', 'p', '.a', '.b']) + rarely(12, () => pick(PSEUDOS));
  const declarations = () => times(1, 3, () => `${aside()} ${pick(below(2) ? own : plain)};`).join(' ');
  const rule = () => `${aside()} ${times(1, 2, selector).join(', ')} { ${declarations()} }`;
  const group = () => `${atRule && below(2) ? `${atRule} x` : pick(CONDITIONS)} { ${rule()} }`;
  const variables = Object.entries(VARIABLES).map(([name, value]) => `${name}: ${value};`);
  return [
    `main { ${variables.filter(() => below(8)).join(' ')} color: #fff; }`,
    rarely(4, () => pick(WHOLE)),
    ...times(2, 4, () => (below(4) ? rule() : group())),
  ].join('\n');
}

const FRAMEWORKS = [
  ['bootstrap', 'dist/css/bootstrap.css'],
  ['bulma', 'css/bulma.css'],
  ['foundation-sites', 'dist/css/foundation.css'],
  ['govuk-frontend', 'dist/govuk/govuk-frontend.min.css'],
];
let frameworks;

/** A few neighbouring rules. Half of the time they stand round a comment to a tool, or a colour that is computed. */
function excerpt({ below, pick }) {
  frameworks ??= FRAMEWORKS.map((parts) => {
    const nodes = postcss.parse(fs.readFileSync(installed(...parts), 'utf8')).nodes.map(String);
    const rules = nodes.filter((it) => it.length < 3000 && !it.startsWith('@charset'));
    return { rules, notable: [...rules.keys()].filter((at) => /rtl:|color-mix|from var/.test(rules[at])) };
  });
  const { rules, notable } = pick(frameworks);
  const middle = notable.length > 0 && below(2) ? pick(notable) : below(rules.length);
  return rules.slice(Math.max(middle - 2, 0), middle + 3).join('\n');
}

function respelt(text, { below, pick }) {
  const one = (pattern, change) => {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return text;
    const { 0: found, index } = pick(matches);
    return text.slice(0, index) + change(found) + text.slice(index + found.length);
  };
  const colour = (hex) => {
    const channels = hex.length === 7 && hex.match(/\w\w/g).map((it) => parseInt(it, 16) + below(4) / 10);
    return pick(COLOURS.find((row) => row.includes(hex)) ?? [channels ? `rgb(${channels})` : hex]);
  };
  const number = (it) =>
    pick([it.replace(/^0\./, '.'), `${it}${it.includes('.') ? 0 : '.0'}`, `+${it}`, `${it}e0`]);
  return pick([
    ...Array(3).fill(() => one(/#[\da-f]{3,6}\b/gi, colour)),
    () => one(/(?<![\w#.+-])\d+(\.\d+)?/g, number),
    () => one(/ /g, () => pick(['', '', '  ', '/**/'])),
    () => one(/[(),/:]/g, (it) => pick([` ${it}`, `${it} `])),
    () => one(/[a-z]+/gi, (it) => pick([it.toUpperCase(), it.toLowerCase()])),
    () => one(/\/\*.*?\*\//g, () => ''),
  ])();
}

const textOf = ({ value, raws }) => (raws.value?.value === value ? raws.value.raw : value);

function edit(root, random) {
  const { below, pick } = random;
  const all = [];
  root.walk((node) => void all.push(node));
  const withOne = (isFit, change) => () => all.some(isFit) && change(pick(all.filter(isFit)));
  const is = (type) => (node) => node.type === type;
  const move = (node) => pick(node.parent.nodes)[pick(['before', 'after'])](node.clone()) && node.remove();
  const split = (rule) => {
    const [twin, at] = [rule.cloneAfter(), 1 + below(rule.nodes.length - 1)];
    rule.nodes.slice(at).forEach((it) => it.remove());
    twin.nodes.slice(0, at).forEach((it) => it.remove());
  };
  const [isComment, isDeclaration, isRule] = ['comment', 'decl', 'rule'].map(is);
  pick([
    ...Array(4).fill(withOne(isDeclaration, (it) => (it.value = respelt(textOf(it), random)))),
    withOne(isDeclaration, (it) => (it.prop = it.prop.toUpperCase())),
    withOne(is('atrule'), (it) => (it.params = respelt(it.params, random))),
    withOne(isRule, (it) => (it.selector = respelt(it.selector, random))),
    withOne(isRule, (it) => (it.selectors = it.selectors.toReversed())),
    withOne((it) => isRule(it) && it.nodes.length > 1, split),
    ...Array(2).fill(withOne(Boolean, move)),
    withOne(isRule, move),
    withOne(Boolean, (it) => pick(it.parent.nodes).before(it.clone())),
    withOne(isComment, (it) => it.remove()),
    withOne(isComment, (it) => it.after(pick(['/* More prose. */', '.empty {}']))),
  ])();
}

/**
 * A stylesheet and an edit of it, or nothing if the edit breaks its syntax.
 * @param {string[][]} calls Lists of declarations, each as likely as another.
 */
function widePair(seed, calls = [CALLS]) {
  const random = seeded(seed);
  const before = seed % 4 === 0 ? excerpt(random) : generated(random, calls);
  try {
    const root = postcss.parse(before);
    random.times(1, 2, () => edit(root, random));
    return [before, String(postcss.parse(String(root)))];
  } catch (error) {
    if (error.name !== 'CssSyntaxError') throw error;
    return undefined;
  }
}

module.exports = { CALLS, VARIABLES, widePair };
