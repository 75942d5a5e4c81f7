'use strict';

// Wherever the core says "the same", Chromium must compute the same styles. `npm run test:platforms` runs this.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { withPage } = require('../support/browser.js');
const { compareCss, cssOf, editedSheet } = require('../support/cascade.js');
const { seeded } = require('../support/random.js');

const SEEDS = Number(process.env.CASCADE_SEEDS ?? 5000);

let page;
withPage((it) => (page = it));

function pageOf(seed) {
  const { below, pick, times } = seeded(seed);
  const element = (depth) => {
    const [tag, classes] = [depth < 2 ? pick(['p', 'div', 'div']) : 'p', pick(['', 'a', 'b', 'a b'])];
    const inside = tag === 'div' ? times(0, 2, () => element(depth + 1)).join('') : '';
    return `<${tag} class="${classes}" dir="${below(3) ? 'ltr' : 'rtl'}">${inside}</${tag}>`;
  };
  return `<main>${times(6, 8, () => element(0)).join('')}</main>${element(1)}`;
}

/** In the browser: the seeds whose two stylesheets give some element another style. */
function differing(cases) {
  const { document, getComputedStyle } = globalThis;
  const names = 'color margin-top margin-left margin-right overflow-wrap z-index --x top width height'.split(
    ' ',
  );
  const stylesWith = (css, html) => {
    document.body.innerHTML = `<style>${css}</style>${html}`;
    const styles = [...document.querySelectorAll('body *')].flatMap((it) =>
      [null, '::before'].map((pseudo) => getComputedStyle(it, pseudo)),
    );
    return styles.map((style) => names.map((name) => style.getPropertyValue(name))).join();
  };
  return cases
    .filter(({ before, after, html }) => stylesWith(before, html) !== stylesWith(after, html))
    .map(({ seed }) => seed);
}

test('on seeded edits and pages, at two widths', async (context) => {
  const cases = Array.from({ length: SEEDS }, (_, index) => {
    const [before, after] = editedSheet(index + 1, { forBrowsers: true }).map(cssOf);
    return {
      seed: index + 1,
      before,
      after,
      html: pageOf(index + 1),
      isSame: compareCss(before, after).status === 'same',
    };
  });
  const [same, others] = [true, false].map((wanted) => cases.filter(({ isSame }) => isSame === wanted));
  const seen = new Set();
  for (const width of [400, 600]) {
    await page.setViewportSize({ width, height: 400 });
    assert.deepEqual(await page.evaluate(differing, same), []);
    (await page.evaluate(differing, others.slice(0, 300))).forEach((seed) => seen.add(seed));
  }
  context.diagnostic(
    `${same.length} of ${SEEDS} are the same. Of the first 300 others, ${seen.size} showed on their page.`,
  );
  assert.ok(same.length > SEEDS / 4 && seen.size > 30);
});

test('every two properties that Chromium lets set one longhand compete', async (context) => {
  const pairs = await page.evaluate(() => {
    const { style } = globalThis.document.createElement('p');
    const names = new Set();
    for (const key in style)
      names.add(key.replace(/^webkit/, 'Webkit').replace(/[A-Z]/g, (it) => `-${it.toLowerCase()}`));
    const longhands = [...names].map((name) => ((style.cssText = `${name}: inherit`), [name, [...style]]));
    return longhands.flatMap(([one, own]) =>
      longhands.flatMap(([other, theirs]) =>
        one < other && own.some((it) => theirs.includes(it)) ? [[one, other]] : [],
      ),
    );
  });
  const isMissed = ([one, other]) =>
    compareCss(`a { ${one}: x; ${other}: y }`, `a { ${other}: y; ${one}: x }`).status === 'same';
  context.diagnostic(`${pairs.length} pairs`);
  assert.ok(pairs.length > 500);
  assert.deepEqual(pairs.filter(isMissed).map(String), []);
});

test('a colour that the core takes for a hex colour is that colour', async () => {
  const { below, pick } = seeded(1);
  const number = (most) => pick([below(most + 1), (below(most * 2) + 1) / 2, below(most * 1000) / 1000]);
  const percent = () => `${pick([number(100), Number(((below(255) + 0.5) / 2.55).toFixed(10))])}%`;
  const colours = Array.from({ length: 1500 }, () =>
    pick([
      () => `rgb(${number(255)}, ${number(255)}, ${number(255)})`,
      () => `rgb(${percent()} ${percent()} ${number(100)}%)`,
      () => `hsl(${number(720) - 360}, ${percent()}, ${percent()})`,
      () => `hwb(${number(360)}deg ${percent()} ${percent()})`,
    ])(),
  );
  const computed = await page.evaluate((all) => {
    const { document, getComputedStyle } = globalThis;
    return all.map((colour) => ((document.body.style.color = colour), getComputedStyle(document.body).color));
  }, colours);
  const isSame = (one, other) => compareCss(`a { color: ${one} }`, `a { color: ${other} }`).status === 'same';
  const neighbours = (colour) => {
    const channels = colour.match(/\d+/g).map(Number);
    const others = [0, 1, 2].flatMap((at) => [-1, 1].map((step) => channels.with(at, channels[at] + step)));
    return others
      .filter((it) => it.every((channel) => channel >= 0 && channel < 256))
      .map((it) => `rgb(${it})`);
  };
  const agreed = colours.filter((colour, at) => isSame(colour, computed[at]));
  assert.ok(agreed.length > colours.length / 2);
  const rest = colours.filter(
    (colour, at) => !agreed.includes(colour) && neighbours(computed[at]).some((it) => isSame(colour, it)),
  );
  assert.deepEqual(rest, []);
});
