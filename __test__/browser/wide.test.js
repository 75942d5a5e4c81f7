'use strict';

// The same, on all that CSS can hold and on real frameworks, and also after the tools that come after Sass.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const autoprefixer = require('autoprefixer');
const postcss = require('postcss');
const rtlcss = require('rtlcss');
const { withPage } = require('../support/browser.js');
const { compareCss } = require('../support/cascade.js');
const { seeded } = require('../support/random.js');
const { CALLS, VARIABLES, widePair } = require('../support/wide-css.js');

const SEEDS = Number(process.env.CASCADE_SEEDS ?? 5000);

/** It stands for any tool that puts CSS in the place of its own at-rule. */
const expander = {
  postcssPlugin: 'expander',
  AtRule: Object.fromEntries(
    ['apply', 'tailwind', 'screen'].map((name) => [
      name,
      (rule) => {
        const css = 'left: 77px; padding: 77px; margin: 77px; color: #777';
        rule.replaceWith(rule.nodes ?? (rule.parent.type === 'rule' ? css : `.a, .b { ${css} }`));
      },
    ]),
  ),
};
const prefixer = autoprefixer({ overrideBrowserslist: ['last 2 versions', 'chrome 20'] });
const TOOLS = {
  none: () => [],
  // It would keep an open directive from one stylesheet to the next.
  rtlcss: () => (require('rtlcss/lib/state.js').stack.splice(0), [rtlcss()]),
  autoprefixer: () => [prefixer],
  expander: () => [expander],
};

let page;
withPage((it) => (page = it));

/** In the browser: the calls that are CSS, by their functions. */
function validCalls([calls, variables]) {
  const filled = (text) => text.replace(/var\((--\w+)\)/g, (_, name) => filled(variables[name]));
  const isValid = (call) => globalThis.CSS.supports(filled(call));
  return Object.values(Object.groupBy(calls.filter(isValid), (it) => /: (.*?)\(/.exec(it)[1]));
}

/** Elements with the classes and tags that the CSS names. */
function pageFor(css, seed) {
  const { pick, times } = seeded(seed);
  const compounds = [];
  postcss.parse(css).walkRules(({ selectors }) => compounds.push(...selectors));
  const chain = (selector, extra) =>
    selector.split(/[\s>+~]+/).reduceRight((inner, compound) => {
      const [tag, classes] = [/^[a-z]\w*/.exec(compound)?.[0] ?? 'div', compound.match(/(?<=\.)[\w-]+/g)];
      return `<${tag} class="${[classes ?? [], inner ? [] : extra].flat().join(' ')}">${inner}</${tag}>`;
    }, '');
  const classes = css.match(/(?<=\.)[a-z][\w-]*/g) ?? [''];
  const elements = times(8, 8, () =>
    chain(
      pick([...compounds, 'p']),
      times(0, 1, () => pick(classes)),
    ),
  );
  return `<main>${elements.join('')}<p class="a b"></p></main>`;
}

/** In the browser: the cases whose two stylesheets give some element another style. */
function differing(cases) {
  const { document, getComputedStyle } = globalThis;
  const { style } = document.createElement('p');
  const longhands = (name) => ((style.cssText = `${name}: inherit`), [...style]);
  return cases.flatMap(({ seed, tool, sides, html }) => {
    const names = [...new Set(sides.join().match(/(?<![\w-])-?[a-z][\w-]*(?=\s*:)/gi))].flatMap(longhands);
    const [before, after] = sides.map((css) => {
      document.body.innerHTML = `<style>${css}</style>${html}`;
      const styles = [...document.querySelectorAll('main, main *')].flatMap((it) =>
        [null, '::before'].map((pseudo) => getComputedStyle(it, pseudo)),
      );
      return styles.flatMap((it) => names.map((name) => `${name}: ${it.getPropertyValue(name)}`));
    });
    const at = before.findIndex((it, index) => it !== after[index]);
    return at < 0 ? [] : `seed ${seed}, after ${tool}: ${before[at]} became ${after[at]}`;
  });
}

function casesOf({ seed, pair }) {
  const [html, seen] = [pageFor(pair[0], seed), new Set()];
  return Object.entries(TOOLS).flatMap(([tool, plugins]) => {
    const sides = pair.map((css) => postcss(plugins()).process(css, { from: undefined }).css);
    return seen.has(sides.join()) ? [] : (seen.add(sides.join()), { seed, tool, sides, html });
  });
}

test('on every function and at-rule, on real CSS, and after PostCSS', async (context) => {
  // A page with `random()` differs from itself.
  const calls = await page.evaluate(validCalls, [CALLS.filter((it) => !/\brandom\(/.test(it)), VARIABLES]);
  // Only these few can tell one spelling of a colour from another.
  const readers = calls.filter((list) => list.some((it) => /from |in srgb|style\(/.test(it)));
  const pairs = Array.from({ length: SEEDS }, (_, at) => at + 1)
    .map((seed) => ({ seed, pair: widePair(seed, seed % 2 ? readers : calls) }))
    .filter(({ pair }) => pair && pair[0] !== pair[1]);
  const isSame = ({ pair }) => compareCss(...pair).status === 'same';
  const [same, others] = [pairs.filter(isSame), pairs.filter((it) => !isSame(it)).slice(0, 300)];
  const wrong = [];
  for (let at = 0; at < same.length; at += 500)
    wrong.push(...(await page.evaluate(differing, same.slice(at, at + 500).flatMap(casesOf))));
  const seen = await page.evaluate(differing, others.flatMap(casesOf));
  context.diagnostic(
    `${same.length} of ${pairs.length} edits are the same. ${calls.length} functions are CSS.`,
  );
  assert.deepEqual(wrong, []);
  assert.ok(same.length > pairs.length / 4);
  for (const tool of Object.keys(TOOLS))
    assert.ok(
      seen.some((it) => it.includes(`after ${tool}`)),
      tool,
    );
});
