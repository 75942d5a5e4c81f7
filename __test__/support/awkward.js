'use strict';

// Seeded suites that put tests and blocks wherever Sass allows them. Each seed has only some of the traits, since
// one trait can switch off the shortcut that another would break.

const { seeded } = require('./random.js');

const TRAITS = [
  ...[
    'outside',
    'nested',
    'each',
    'loops',
    'mixins',
    'import',
    'media',
    'rules',
    'skips',
    'errors',
    'warnings',
  ],
  ...['css', 'twins', 'content', 'defaults'],
];
/** Each of these lets one test affect another, so only some seeds have any. */
const SHARING = ['partials', 'state', 'dormant', 'local', 'extend'];

/** It makes a file look so large that its blocks run alone, where they would have been forked. */
const BULK = `// ${'assert-error '.repeat(5000)}\n`;

/** A module that isolated tests load with a configuration. Loading it checks the library. */
const CONFIGURED = ["@use 'lib'", '$size: 1 !default', ['@if lib.sign($size) != 1', '@error configured']];

/** A statement is its text, or its head and then the statements of its block. */
function written(statements, syntax, indent = '') {
  const isScss = syntax === 'scss';
  const lines = statements.map((statement) => {
    if (typeof statement === 'string') return `${indent}${statement}${isScss ? ';' : ''}\n`;
    const [head, ...block] = statement;
    const inside = written(block, syntax, `${indent}  `);
    return isScss ? `${indent}${head} {\n${inside}${indent}}\n` : `${indent}${head}\n${inside}`;
  });
  return lines.join('');
}

function libraryWith(has) {
  const when = (trait, ...statements) => (has(trait) ? statements : []);
  return [
    "@use 'sass:meta'",
    '$count: 0',
    ['@function check($n)', ['@if meta.type-of($n) != number', "@error 'Not a number'"], '@return $n'],
    ['@function twice($n)', '@return check($n) * 2'],
    ['@function sign($n)', ['@if $n < 0', '@return -1'], ['@else if $n == 0', '@return 0'], '@return 1'],
    ['@mixin pad($n)', ...when('warnings', ['@if $n > 50', "@warn 'Large'"]), 'top: check($n)'],
    ...when('state', ['@function bump()', '$count: $count + 1 !global', '@return $count']),
    // Only a mutant runs these writes.
    ...when(
      'dormant',
      ['@function arm($n)', ['@if $n > 99', '$count: -9 !global'], '@return $n'],
      ['@mixin plain', '@content'],
      ['@mixin declare', ['@include plain', '$declared: 1 !global']],
    ),
    ...when('extend', ['%base', 'left: 0'], ['@mixin based', '@extend %base']),
    ...when(
      'content',
      ['@mixin wrap', '@content'],
      ['@mixin maybe($on)', ['@if $on', ['@include wrap', '@content']]],
    ),
    ...when('defaults', ['@function sized($on, $size: $on and check(red))', '@return $size']),
  ];
}

class Writer {
  /** What `$count` is at the point that is being written. */
  count = 0;
  hasWarned = false;
  names = 0;
  helpers = [];
  partials = [];
  sheets = [];

  constructor(seed, isGreen) {
    Object.assign(this, seeded(seed));
    const isBroken = !isGreen && seed % 4 === 0;
    const chosen = [...TRAITS, ...(this.below(2) ? SHARING : [])].filter(
      () => this.below(isBroken ? 6 : 3) === 0,
    );
    // Chance alone seldom lines up a write and a read in two tests.
    this.staged = { 1: 'dormant', 2: 'state', 3: 'hidden', 4: 'apart' }[seed % 5];
    const isKept = (trait) =>
      this.staged !== 'apart' || !['nested', 'state', 'dormant', 'local', 'extend'].includes(trait);
    const traits = [
      ...chosen.filter(isKept),
      this.staged,
      isBroken && 'broken',
      seed % 8 === 0 && 'partials',
      seed % 7 === 2 && 'isolated',
    ];
    this.has = (trait) => traits.includes(trait);
    this.isRed = () => !isGreen && this.below(4) === 0;
    this.isGreen = isGreen;
  }

  /** Each choice is a trait, or `true`, and what it writes. */
  oneOf(...choices) {
    return this.pick(choices.filter(([trait]) => trait === true || (trait && this.has(trait))))[1]();
  }

  name = () => (this.has('twins') ? this.pick(['a', 'b']) : `n${(this.names += 1)}`);
  off = (value) => (this.isRed() ? `${value} + 1` : value);
  equal = (actual, expected) => `@include assert-equal(${actual}, ${this.off(expected)})`;

  errorBlock() {
    const harmless = ['$_: check(1)', '$_: twice(2)', "@error 'Another'"];
    const raising = ['$_: check(red)', '$_: twice(null)', '@include pad(1 2)'];
    return ["@include assert-error('Not a number')", this.pick(this.isRed() ? harmless : raising)];
  }

  /** `at.runs` is how often this place runs, and `at.n` a number that is known there. */
  assertion(at) {
    const { n, runs } = at;
    const inner = (more) => this.times(1, 2, () => this.assertion({ ...at, depth: at.depth + 1, ...more }));
    const nests = (trait) => at.depth < 3 && trait;
    const once = (trait) => runs === 1 && trait;
    const red = (trait) => !this.isGreen && at.isInTest && this.below(2) === 0 && trait;
    // An isolated test sees none of what the other tests have done to `$count`.
    const shared = (trait) => !at.isIsolated && trait;
    const value = this.below(3) - 1;
    return this.oneOf(
      ...Array(3).fill([true, () => this.errorBlock()]),
      [true, () => this.equal(`twice(${n})`, `${n} + ${n}`)],
      [true, () => this.equal(`sign(${value * 5})`, value)],
      [true, () => `@include assert-true(sign(${n}) ${this.isRed() ? '<' : '>'} 0)`],
      [nests('media'), () => ['@media print', ['@media (color)', ...inner()], ...inner()]],
      [nests('media'), () => ['@media print', ['@media (color)', this.errorBlock()], this.errorBlock()]],
      [nests('rules'), () => ['.rule', ...inner()]],
      [nests('loops'), () => ['@each $k in 1, 2', ...inner({ n: '$k', runs: runs * 2 })]],
      [shared(nests('nested')), () => this.test({ ...at, depth: at.depth + 1 })],
      [red('errors'), () => this.pick(['$_: twice(red)', ['.late', 'top: (a: b)']])],
      ...Array(3).fill([at.isInTest && 'broken', () => this.pick(['$_: twice(red)', "@error 'Own'"])]),
      ['errors', () => ['@include assert-error', this.isRed() ? 'top: 0' : 'top: (a: b)']],
      ['state', () => ((this.count += at.isIsolated ? 0 : runs), '$_: bump()')],
      [this.staged === 'state' && at.isInTest && shared('state'), () => ['@if $count < 1', '@error early']],
      [shared(once('state')), () => this.equal('$count', this.count)],
      [
        shared(once('state')),
        () => ['@include assert-error', [`@if $count == ${this.off(this.count)}`, '@error now']],
      ],
      ['dormant', () => `$_: arm(${n})`],
      ['dormant', () => '@include assert-true($count >= 0)'],
      [
        !this.has('import') && 'dormant',
        () => "@include assert-true(meta.global-variable-exists('declared'))",
      ],
      [at.hasLocal && 'local', () => '$local: 1'],
      [
        at.hasLocal && !this.isGreen && 'local',
        () => ['@include assert-error', ['@if $local == 0', '@error 0']],
      ],
      [at.depth === 0 && 'extend', () => ['.extender', '@include based']],
      ['content', () => ['@include maybe(false)', '@error never']],
      ['defaults', () => ['@include assert-error', '$_: sized(true)']],
      [!this.hasWarned && once('warnings'), () => this.warning()],
      [at.depth === 0 && 'css', () => this.css(n)],
    );
  }

  warning() {
    if (this.below(2) === 0) return ['@include assert-no-warn', `@include pad(${this.isRed() ? 60 : 1})`];
    // grass raises each `@warn` once.
    this.hasWarned = this.isGreen;
    return ["@include assert-warn('Large')", `@include pad(${this.isRed() ? 1 : 60})`];
  }

  css = (n) => [
    '@include assert',
    ['@include output', `@include pad(${n})`],
    [`@include ${this.pick(['expect', 'contains'])}`, `top: ${this.off(n)}`],
  ];

  test = (at) => [
    `@include ${this.pick(['it', 'test'])}(${this.name()})`,
    ...this.times(1, 2, () => this.assertion({ ...at, isInTest: true })),
  ];

  /** Some of these configure a module, which only a compile of their own allows more than once. */
  isolatedTest(at) {
    const load = `@include meta.load-css('configured', $with: (size: ${1 + this.below(3)}))`;
    // A load would switch off the shortcuts that the `apart` and `broken` seeds are there to take.
    const mayLoad = this.staged !== 'apart' && !this.has('broken') && this.below(2) === 0;
    return [
      `@include it-isolated(${this.name()})`,
      ...(mayLoad ? [load] : []),
      ...this.times(1, 2, () => this.assertion({ ...at, isInTest: true, isIsolated: true })),
    ];
  }

  part(at) {
    const inner = (more) => this.times(1, 2, () => this.part({ ...at, level: at.level + 1, ...more }));
    const nests = (trait) => at.level < 2 && trait;
    const local = this.has('local') ? ['$local: 0'] : [];
    return this.oneOf(
      ...Array(3).fill([true, () => this.test(at)]),
      [nests(true), () => [`@include describe(${this.name()})`, ...local, ...inner({ hasLocal: true })]],
      ['outside', () => this.assertion({ ...at, depth: 2 })],
      ['outside', () => this.errorBlock()],
      ...Array(2).fill(['isolated', () => this.isolatedTest(at)]),
      [
        'skips',
        () => [`@include ${this.pick(['it-skip', 'describe-skip'])}(${this.name()})`, this.errorBlock()],
      ],
      ['skips', () => `@include it-todo(${this.name()})`],
      [
        'each',
        () => `@include test-each(${this.name()}, meta.get-function(twice), (1: 2, 3: ${this.off(6)}))`,
      ],
      [nests('loops'), () => ['@for $i from 1 through 2', ...inner({ n: '$i', runs: at.runs * 2 })]],
      [nests('media'), () => ['@media print', ...inner({ depth: 1 })]],
      [nests('mixins'), () => this.fromMixin(inner({ n: '$m', hasLocal: false }), at.n)],
      [at.level === 0 && at.mayLoad && 'partials', () => this.fromPartial()],
      // Whether this test exists depends on those before it, so the numbers of later ones do too.
      [at.runs === 1 && 'dormant', () => ['@if $count < 0', `@include it-todo(${this.name()})`]],
      [at.runs === 1 && 'state', () => ['@if $count > 0', `@include it-todo(${this.name()})`]],
    );
  }

  fromMixin(body, n) {
    const name = `suite-${this.helpers.length}`;
    this.helpers.push([`@mixin ${name}($m)`, ...body]);
    return `@include ${name}(${n})`;
  }

  fromPartial() {
    const name = `part-${this.partials.length}`;
    this.partials.push([name, this.file({ mayLoad: false, parts: this.has('broken') ? [3, 6] : [1, 2] })]);
    return this.has('import') ? `@import '${name}'` : `@include meta.load-css('${name}')`;
  }

  /** The first and the last parts of the entry file. */
  stage() {
    const it = (body) => [`@include it(${this.name()})`, body];
    if (this.staged === 'dormant') return [[it('$_: arm(1)')], [it('@include assert-true($count >= 0)')]];
    if (this.staged === 'hidden') return this.hiddenWrite(it);
    if (this.staged === 'apart') return [[], this.times(3, 3, () => it(this.errorBlock()))];
    if (this.staged !== 'state') return [[], []];
    this.count += 1;
    return [[it('$_: bump()'), ['@if $count > 0', it('$_: 1')]], []];
  }

  /** A write in a form that is easy to overlook, and blocks whose verdicts it turns round. */
  hiddenWrite(it) {
    const [setter, condition] = [
      ['_setter', ["@use 'flag'", 'flag.$is-set: true']],
      this.isGreen ? '' : 'not ',
    ];
    this.sheets.push(['_flag', ['$is-set: false']], setter);
    const write = this.pick([
      "@include meta.apply(meta.get-mixin('load-css', 'meta'), 'setter')",
      "@include meta.apply(map-get(meta.module-mixins('meta'), 'load' + '-css'), 'setter')",
      ['--x', 'flag.$is-set: true', 'top: 0'],
      'fl\\61g.$is-set: true',
    ]);
    const block = () => it(['@include assert-error', [`@if ${condition}flag.$is-set`, '@error flag']]);
    return [[it(write), block(), block(), block()], []];
  }

  file({ mayLoad, parts }) {
    const outerHelpers = this.helpers;
    this.helpers = [];
    const start = { n: '3', runs: 1, depth: 0, level: 0, mayLoad };
    const [first, last] = mayLoad ? this.stage() : [[], []];
    const body = [...first, ...this.times(...parts, () => this.part(start)), ...last];
    if (mayLoad && this.has('isolated')) body.push(this.isolatedTest(start));
    const helpers = this.helpers;
    this.helpers = outerHelpers;
    const imports = mayLoad ? ["@import 'true'", "@import 'lib'"] : [];
    const loads = this.has('import') ? imports : ["@use 'true' as *", "@use 'lib' as *"];
    const flag = mayLoad && this.staged === 'hidden' ? ["@use 'flag'"] : [];
    return ["@use 'sass:meta'", ...flag, ...loads, ...helpers, ...body];
  }
}

/** The files of one seed's package, by their names. Unless it `isGreen`, about a quarter of its checks fail. */
function awkwardSuite(seed, { isGreen = false } = {}) {
  const writer = new Writer(seed, isGreen);
  const entry = writer.file({ mayLoad: true, parts: writer.has('broken') ? [10, 20] : [3, 5] });
  const sheets = [
    ['a.test', entry],
    ['_lib', libraryWith(writer.has)],
    ...writer.sheets,
    ...(writer.has('isolated') ? [['_configured', CONFIGURED]] : []),
    ...writer.partials.map(([name, statements]) => [`_${name}`, statements]),
  ];
  const files = sheets.map(([name, statements]) => {
    const syntax = writer.pick(['scss', 'scss', 'sass']);
    const bulk = name === 'a.test' && seed % 3 === 0 ? BULK : '';
    return [`${name}.${syntax}`, written(statements, syntax) + bulk];
  });
  return { 'package.json': '{}', ...Object.fromEntries(files) };
}

module.exports = { awkwardSuite };
