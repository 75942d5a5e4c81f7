'use strict';

// When two stylesheets are the same. `__test__/browser/` holds that against Chromium.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { compareCss, cssOf, editedSheet, plainStyles } = require('../support/cascade.js');

const SEEDS = Number(process.env.CASCADE_SEEDS ?? 1200);

test('wherever the core says "the same", the plain cascade gives every element the same style', () => {
  const counts = { same: 0, moved: 0, differs: 0 };
  for (let seed = 1; seed <= SEEDS; seed += 1) {
    const [before, after] = editedSheet(seed);
    const { status, forgiven } = compareCss(cssOf(before), cssOf(after));
    counts[status] += 1;
    if (status !== 'same') continue;
    counts.moved += Math.sign(forgiven.moves);
    assert.deepEqual(
      plainStyles(before),
      plainStyles(after),
      `seed ${seed}\n${cssOf(before)}\n\n${cssOf(after)}`,
    );
  }
  assert.ok(Math.min(...Object.values(counts)) > SEEDS / 10, JSON.stringify(counts));
});

test('edits that only respell, split or repeat are forgiven', () => {
  for (let seed = 1; seed <= SEEDS / 4; seed += 1) {
    const [before, after] = editedSheet(seed, { isHarmless: true, forBrowsers: true }).map(cssOf);
    assert.equal(compareCss(before, after).status, 'same', `seed ${seed}\n${before}\n\n${after}`);
  }
});

const values = (property, ...both) => both.map((value) => `a { ${property}: ${value} }`);
const swapped = (one, other) => [`${one} ${other}`, `${other} ${one}`];

test('these are the same', () => {
  for (const [before, after] of [
    values('--c', '#fff', 'rgb(100%, 100%, 100%)'),
    values('--h', 'h/50%', 'h / 50%'),
    values('color', '#808080', 'rgb(50%, 50%, 50%)'),
    values('color', 'transparent', 'rgba(0, 0, 0, 0.0)'),
    values('background', 'linear-gradient(red, url(a.png))', 'linear-gradient( #f00,url("a.png") )'),
    values('content', '"\\2014"', "'—'"),
    values('opacity', '1', '1.0'),
    values('top', '0!important', '0 ! IMPORTANT'),
    ['@charset "UTF-8"; a { top: 0 }', 'a { TOP: 0 } b {} @media print {}'],
    ['[a=b]:before { top: 0 }', '[a="b"]::before { top: 0 }'],
    ['@layer a { @layer b { p { top: 0 } } }', '@layer a.b { p { top: 0 } } @layer a;'],
    swapped('h1 { top: 0 }', 'h2 { top: 1px }'),
    swapped('.a::after { top: 0 }', '.a::before { top: 1px }'),
    swapped('.a { top: 0 }', '.b { top: 0 }'),
    swapped('.a { top: 0 }', '.b { top: 1px !important }'),
    swapped('.a { margin-inline-start: 0 }', '.b { margin-inline-end: 1px }'),
    swapped('.a { --x: 0 }', '.b { all: unset }'),
    swapped('.a { -webkit-font-smoothing: none }', '.b { font-size: 0 }'),
    values('width', 'calc(var(--a) * 2)', 'calc( var( --a )*2.0 )'),
    ['#fff', 'rgb(255 255 255)'].map((it) => `a { --c: ${it}; color: hsl(from var(--d) h s l) }`),
    ['#fff', 'rgb(255 255 255)'].map((it) => `a { --c: ${it}; mask: linear-gradient(var(--c), red) }`),
    ['/* Old. */ a, b { /* rtl:ignore */ left: 0 }', 'b, a { /* rtl:ignore */ left: 0.0 /* New. */ }'],
    ['/*! Theme v1 | MIT */ /* stylelint-disable */', '/*! Theme v2 | MIT */'],
    swapped('@keyframes a { to { top: 0 } }', '@keyframes b { to { top: 1px } }'),
    swapped('@font-face { font-family: a; src: url(a) }', '@font-face { font-family: b; src: url(b) }'),
  ])
    assert.deepEqual(compareCss(before, after).entries, [], `${before}\n${after}`);
});

test('these are not', () => {
  const deep = (inner) => `${'calc('.repeat(5000)}${inner}${')'.repeat(5000)}`;
  for (const [before, after] of [
    values('animation-name', 'red', '#f00'),
    values('--name', 'aqua', 'cyan'),
    values('color', '#a6b5cc', 'rgb(64.9019607843%, 70.9803921569%, 80%)'),
    values('color', 'rgb(255, 0, 0)', 'rgb(255, 0%, 0)'),
    values('color', 'rgb(0 0 0)', 'rgb(none 0 0)'),
    values('color', 'color-mix(in hsl, hsl(0 0% 50.2%), red)', 'color-mix(in hsl, hsl(90 0% 50.2%), red)'),
    values('color', 'rgba(0, 0, 0, 0.5)', 'rgba(0, 0, 0, 0.501)'),
    values('background', 'element(#abc)', 'element(#aabbcc)'),
    values('z-index', '16777216', '16777217'),
    values('order', '1', '1.0'),
    values('flex', '1 1 0', '1 1 0px'),
    values('width', 'calc(1px + 2px)', 'calc(1px+ 2px)'),
    values('width', deep('1px'), deep('2px')),
    values('grid-template-areas', '"a b"', '"a" "b"'),
    values('top', '0', '0 !important'),
    values('top', '0', '0\\9'),
    ['a { --A: 0 }', 'a { --a: 0 }'],
    ['.a .b { top: 0 }', '.a.b { top: 0 }'],
    ['@supports selector(a .b) { a { top: 0 } }', '@supports selector(a.b) { a { top: 0 } }'],
    [`${':is('.repeat(5000)}a${')'.repeat(5000)} { top: 0 }`, 'a { top: 0 }'],
    ['a, b::-moz-focus-inner { top: 0 }', 'a { top: 0 } b::-moz-focus-inner { top: 0 }'],
    ['a, .1b { top: 0 }', 'a { top: 0 } .1b { top: 0 }'],
    ['U+1e3', 'U+1000'].map((it) => `@font-face { unicode-range: ${it} }`),
    ['#fff', '#ffffff'].map((it) => `a { --c: ${it} } @container style(--c: #fff) { b { top: 0 } }`),
    ['#fff', '#ffffff'].map((it) => `:export { ink: ${it} }`),
    ['a { top: 1px; top: revert-rule }', 'a { top: 1px } a { top: revert-rule }'],
    swapped('a { top: [ }', 'b { left: 0 }'),
    swapped('@import "a";', '@import "b";'),
    swapped('@import "a";', 'b { top: 0 }'),
    swapped('@import "a";', '@layer b;'),
    swapped('@layer { a { top: 0 } }', '@layer { a { top: 1px } }'),
    swapped('@media print { @layer a; }', '@layer b, a;'),
    swapped('@keyframes a { to { top: 0 } }', '@-webkit-keyframes "a" { to { top: 1px } }'),
    swapped('@font-face { font-family: a; src: url(a) }', '@font-face { font-family: "A"; src: url(b) }'),
    swapped('.a { width: 0 }', '.b { block-size: 1px }'),
    swapped('.a { border: 0 }', '.b { border-image-width: 1px }'),
    swapped('.a { -moz-appearance: auto }', '.b { appearance: none }'),
    swapped('.a { all: unset }', '.b { nope: 1 }'),
    swapped('.a::placeholder { top: 0 }', '.b::-webkit-input-placeholder { top: 1px }'),
    swapped('#a { top: 0 }', '#b { .c & { top: 1px } }'),
    ...[
      '--a: WHITE; --b: var(--a); color: color-mix(in hsl, var(--b), red)',
      '--a: WHITE; color: var(--a); border-color: HSL(FROM CurrentColor h s 35%)',
      'COLOR: WHITE; --a: currentcolor; outline-color: hsl(from var(--a) h s 35%)',
      '--a: from WHITE h s 35%; color: hsl(var(--a))',
      '--a: WHITE; color: hsl(from attr(data-a type(<color>)) h s 35%)',
      '--\\61: WHITE; color: --own(var(--a))',
      '--a: WHITE; --way: in hsl; background: linear-gradient(var(--way), var(--a), red)',
      'background: linear-gradient(to top in hsl, WHITE, red)',
      'background: own-gradient(WHITE, red)',
      'own-property: WHITE',
      '@property --a { initial-value: WHITE } color: hsl(from var(--a) h s 35%)',
      '--a: WHITE; @function --own() { result: var(--a) }',
    ].map((it) => ['#fff', 'hsl(200, 70%, 100%)'].map((white) => `a { ${it.replace('WHITE', white)} }`)),
    ...[
      'a { --a: HALF; --b: var(--a); top: if(style(--b: 0.5): 0; else: 1px) }',
      '@container STYLE(--a: HALF) { a { top: 0 } }',
      'a { opacity: HALF } @container style(opacity: 0.5) { a { top: 0 } }',
      'a { top: theme(spacing HALF) }',
      '@own { a { opacity: HALF } }',
    ].map((it) => ['0.5', '.5'].map((half) => it.replace('HALF', half))),
    values('--w', 'var(--a) var(--b)', 'var(--a)var(--b)'),
    values('box-shadow', '1px 0 red', '+1px 0 red'),
    values('left', '0 /* rtl:ignore */', '0'),
    ['a { --a: ; }', 'a { --a:; }'],
    ['a { order: 1 }', 'a { ORDER: 1 }'],
    ['a:--Wide { top: 0 }', 'a:--wide { top: 0 }'],
    swapped('a:--wide { top: 0 }', '#b { top: 1px }'),
    swapped('@tailwind utilities;', 'a { top: 0 }'),
    swapped('@tailwind utilities;', '@layer a;'),
    swapped('/* autoprefixer: off */', 'a { top: 0 }'),
    ['a { top: 0 } @own; a { top: 0 }', '@own; a { top: 0 }'],
    ['@own; @own;', '@own;'],
    ['/* rtl:ignore */ a { top: 0; left: 0 }', '/* rtl:ignore */ a { top: 0 } a { left: 0 }'],
    ['a { top: 0; left: 0; /* autoprefixer: off */ }', 'a { top: 0 } a { left: 0; /* autoprefixer: off */ }'],
    ['/* rtl:ignore */ a { left: 0 }', '/* rtl:ignore */ /* Prose. */ a { left: 0 }'],
    ['/* rtl:ignore */ a { left: 0 }', '/* rtl:ignore */ b {} a { left: 0 }'],
    ['@keyframes k { to { /* rtl:ignore */ left: 0 } }', '@keyframes k { to { left: 0 } }'],
  ]) {
    const shown = `${before}\n${after}`.slice(0, 200);
    assert.deepEqual(
      [compareCss(before, after).status, compareCss(after, before).status],
      ['differs', 'differs'],
      shown,
    );
  }
});

test('one edit is one entry', () => {
  const titles = (before, after) => compareCss(before, after).entries.map(({ title }) => title);
  const edit = (css, old, text) => titles(css, css.replaceAll(old, text));
  const css =
    '.x-a, .x-b { color: #111; border: 1px solid #111 } @media (min-width: 76.5em) { .x-c { --x-gap: 0; --x-ink: 1 } }';
  assert.deepEqual(edit(css, '#111', '#222'), ['`#111` to `#222` in 2 places']);
  assert.deepEqual(edit(css, '76.5em', '80em'), ['`76.5em` to `80em` in 2 places']);
  assert.deepEqual(edit(css, '.x-', '.y-'), ['`.x-…` to `.y-…` in 4 places']);
  assert.deepEqual(edit(css, '--x-', '--y-'), ['`--x-…` to `--y-…` in 2 places']);
  assert.deepEqual(edit(css, '#111', '#111 !important'), ['`!important` added in 2 places']);
  assert.deepEqual(edit(css, ' }', '; top: 0 }').slice(-1), ['Added `top: 0` in 2 places']);
  assert.deepEqual(titles(...values('border-color', '#a6b5cc', 'rgb(64.8%, 70.9%, 79.9%)')), [
    'A colour rounds another way, by one 8-bit step at most, in 1 place',
  ]);
  assert.deepEqual(titles(...values('color', '#a6b5cc', '#a5b5cc')), ['`#a6b5cc` to `#a5b5cc` in 1 place']);
  const images = ['red', 'blue'].map((ink) => `url("data:${'<g/> '.repeat(20)}<g fill='${ink}'/>")`);
  assert.deepEqual(titles(...values('background', ...images)), ["`…red'…` to `…blue'…` in 1 place"]);
  assert.deepEqual(titles('a { /* rtl:ignore */ top: 0; left: 0 }', 'a { top: 0; left: 0 }'), [
    'Removed `/* rtl:ignore */` in 1 place',
  ]);
  assert.deepEqual(titles('', css), ['Added 2 rules with 4 declarations']);
});

test('what is forgiven is counted by its kind', () => {
  const { forgiven } = compareCss(
    '/* a */ .a, .b { top: .5px } .c { left: 0; right: 0 } .d { z: a/b } .d { z: a/b } h1 { x: 0 } h2 { x: 1 }',
    '.b, .a { top: 0.5px } .c { left: 0 } .c { right: 0 } .d { z: a / b } h2 { x: 1 } h1 { x: 0 }',
  );
  assert.deepEqual(forgiven, { layout: 1, comments: 1, spellings: 1, regrouped: 2, idleCopies: 1, moves: 1 });
});
