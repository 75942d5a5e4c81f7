'use strict';

// Seeded libraries, each with a green suite that is written in one of many styles.

const { seeded } = require('./random.js');

const PROPERTIES = ['width', 'margin', 'top', 'color', 'content', 'font', '--own', 'grid-area'];
const SELECTORS = ['&:hover', '.a', '.b > i', '&.on', '> li', '.c, .d', '.dark &', '&-x', '[e="f"]'];
const AT_RULES = ['@media (min-width: 10px)', '@supports (display: grid)'];
/** CSS that Sass would read as something else. */
const AWKWARD = [
  '1 / 2',
  'a/b',
  'null',
  '1 + 2',
  'a and b',
  'not c',
  'if(a: b)',
  'min(1px, 2px)',
  'a // b',
  '"#{c}"',
  '$d',
  'percentage(1)',
  '1px+2px',
  'U+0025-00FF',
  '(a)',
  'calc(1px + 1px)',
  '0.123456789012345',
];
const quoted = (text) => `'${text.replace('#{', '\\#{')}'`;

/** `code` is Sass with `$n`, which is 2, and `text` is what it gives. */
function cssValue(random) {
  const { below, pick } = random;
  const [factor, word, other] = [1 + below(5), pick(AWKWARD), pick(AWKWARD)];
  return pick([
    { code: `$n * ${factor}px`, text: `${2 * factor}px` },
    { code: `1px ($n + ${factor}) * 1em`, text: `${pick(['1px', '#{$one}'])} ${2 + factor}em` },
    { code: `either($n > 1, 'a', 'b')`, text: "'a'" },
    { code: `either($n < 3, #fff, rgba(0, 0, 0, 0.5))`, text: '#fff' },
    { code: `either($n == 2, none, string.unquote(${quoted(word)}))`, text: 'none' },
    {
      code: `string.unquote(either($n >= 2, ${quoted(other)}, ${quoted(word)}))`,
      text: `#{${quoted(other)}}`,
    },
    { code: `calc(100% - #{$n - 1}px)`, text: 'calc(100% - 1px)' },
    { code: 'auto', text: 'auto' },
  ]);
}

/** A node with `holds` stands under a condition. */
function tree(random, depth = 0, atRules = AT_RULES) {
  const { below, pick, times } = random;
  const holds = () => pick([undefined, undefined, true, false]);
  const declarations = times(depth === 0 ? 1 : 0, 3, () => ({
    name: pick(PROPERTIES),
    ...cssValue(random),
    holds: holds(),
  }));
  const rules = times(0, 2 - Math.min(depth, 2), () => {
    const head =
      atRules.length > 0 && below(4) === 0
        ? pick(atRules)
        : pick(SELECTORS.filter((it) => depth === 0 || !it.includes('-x')));
    const named = head === '.a' ? `.#{either($n == 2, a, z)}` : head;
    return {
      head,
      named,
      children: tree(
        random,
        depth + 1,
        atRules.filter((it) => it !== head),
      ),
      holds: holds(),
    };
  });
  return [...declarations, ...rules];
}

function asLibrary(nodes) {
  const own = ({ name, code, named, children }) =>
    name
      ? `${name}: ${name.startsWith('--') ? `#{${code}}` : code};`
      : `${named} {\n${asLibrary(children)}\n}`;
  return nodes
    .map((it) => (it.holds === undefined ? own(it) : `@if $n ${it.holds ? '>' : '<'} 1 {\n${own(it)}\n}`))
    .join('\n');
}

/** Lines, as `[depth, text, hasBlock]`. */
function asExpectation(nodes, random, depth) {
  return nodes
    .filter(({ holds }) => holds !== false)
    .flatMap(({ name, text, head, children }) => {
      const comment = random.below(6) === 0 ? [[depth, '// A note.']] : [];
      const value = name?.startsWith('--') ? text.replace(/^'a'$/, 'a') : text;
      return [
        ...comment,
        ...(name
          ? [[depth, `${name}: ${value}`]]
          : [[depth, head, true], ...asExpectation(children, random, depth + 1)]),
      ];
    });
}

function sassValue(random, depth = 0) {
  const { below, pick, times } = random;
  const factor = 1 + below(5);
  if (depth > 1 || below(2)) {
    return pick([
      { code: `$n * ${factor}px`, text: `${2 * factor}px` },
      { code: `math.div(1, $n + 2)`, text: '0.25' },
      { code: `either($n > 1, 'a', 'b c')`, text: "'a'" },
      { code: `either($n > 1, bold, null)`, text: 'bold' },
      { code: `either($n > 1, #fff, color.scale(#123456, $lightness: 13%))`, text: '#fff' },
      { code: `either($n > 1, true, (a: 1, b: 2 3))`, text: 'true' },
      { code: '1px', text: '$one' },
    ]);
  }
  const items = times(2, 3, () => sassValue(random, depth + 1));
  const all = (side, write, joint) => items.map((it, at) => write(`${it[side]}`, at)).join(joint);
  const [entry, same] = [(it, at) => `k${at}: ${it}`, (it) => it];
  return pick([
    {
      code: `map.merge((${all('code', entry, ', ')}), either($n > 1, (), (more: 1)))`,
      text: `(${all('text', entry, ', ')})`,
    },
    {
      code: `map.remove((${all('code', entry, ', ')}), either($n > 1, none, k0))`,
      text: `(\n${all('text', entry, ',\n')}\n)`,
    },
    {
      code: `list.join(either($n > 1, (), (0,)), (${all('code', same, ', ')}), comma)`,
      text: `(${all('text', same, ', ')})`,
    },
  ]);
}

function print(lines, random, isIndented) {
  const [unit, hasGaps, open] = [random.pick(['  ', '    ', '\t']), random.below(2), []];
  const out = [];
  for (const [depth, text, hasBlock] of [...lines, [0]]) {
    while (open.length > depth)
      (out.push(...(isIndented ? [] : [`${unit.repeat(open.length - 1)}}`])), open.pop());
    if (text === undefined) break;
    if (hasBlock && hasGaps && !/{$|^\s*\/\//.test(out.at(-1) ?? '{') && !isIndented) out.push('');
    const end = isIndented || text.startsWith('//') ? '' : hasBlock ? ' {' : ';';
    out.push(
      unit.repeat(depth) + text.replaceAll('\n', isIndented ? '' : `\n${unit.repeat(depth + 1)}`) + end,
    );
    if (hasBlock) open.push(depth);
  }
  return `${out.join('\n')}\n`;
}

/** With `otherSeed`, the expectations of CSS are those of another library. */
function updateSuite(seed, otherSeed) {
  const random = seeded(seed);
  const [trees, values] = [
    random.times(3, 3, () => tree(random)),
    random.times(3, 3, () => sassValue(random)),
  ];
  const library = [
    "@use 'sass:color';\n@use 'sass:list';\n@use 'sass:map';\n@use 'sass:math';\n@use 'sass:string';",
    '@function either($if, $one, $other) { @if $if { @return $one; } @return $other; }',
    ...trees.map((it, at) => `@mixin m${at}($n) {\n${asLibrary(it)}\n}`),
    ...values.map((it, at) => `@function f${at}($n) {\n@return ${it.code};\n}`),
  ];
  const other = otherSeed && seeded(otherSeed);
  const lines = [
    [0, "@use 'true' as *"],
    [0, "@use 'library' as *"],
    [0, '$one: 1px'],
    [0, '@include describe(all)', true],
    ...[
      ...trees.flatMap((it, at) => [
        [0, `@include it('m${at}')`, true],
        [1, '@include assert', true],
        [2, '@include output', true],
        [3, `@include m${at}(2)`],
        [2, '@include expect', true],
        ...asExpectation(other ? tree(other) : it, random, 3),
      ]),
      ...values.flatMap((it, at) => [
        [0, `@include it('f${at}')`, true],
        [1, `@include assert-equal(f${at}(2), ${it.text})`],
      ]),
    ].map(([depth, ...rest]) => [depth + 1, ...rest]),
  ];
  const isIndented = seed % 4 === 0;
  const [file, text] = [`a.test.${isIndented ? 'sass' : 'scss'}`, print(lines, random, isIndented)];
  const saved = seed % 3 === 0 ? `\uFEFF${text.replaceAll('\n', '\r\n')}` : text;
  return { file, files: { '_library.scss': `${library.join('\n')}\n`, [file]: saved } };
}

module.exports = { updateSuite };
