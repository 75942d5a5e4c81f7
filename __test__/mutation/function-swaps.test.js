'use strict';

// Only Sass's own functions are swapped for their counterparts, however a user's function of the same name is loaded.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { mutantsIn } = require('../support/mutation.js');
const { COMMAND, node, project } = require('../support/project.js');

const CALLS = ['floor(1.5)', 'ceil(1.5)', 'min(1, 2)', 'max(1, 2)', 'div(6, 3)'];
const GLOBAL_SWAPS = ['floor → ceil', 'ceil → floor', 'min → max', 'max → min'];
const USERS_FUNCTIONS = ['floor', 'ceil', 'min', 'max', 'div']
  .map((name) => `@function ${name}($numbers...) { @return null; }`)
  .join('\n');

/** A variable whose value calls each of the functions under a prefix, such as `math.`. */
const callsWith = (prefix = '') => `$results: ${CALLS.map((call) => prefix + call).join(', ')};`;
const testFile = (loads) => `@use 'true' as *; ${loads} @include it(t) { @include assert-true(1); }`;

/** Runs `--mutate`, and lists the swaps of functions that it makes in `_code.scss`. */
function swapsIn(files, engine) {
  const folder = project(
    { '_lib.scss': USERS_FUNCTIONS, 'a.test.scss': testFile("@use 'code';"), ...files },
    ['sass-embedded'],
  );
  const { status, output } = node([COMMAND, '--quiet', '--mutate', '--engine', engine], folder);
  assert.equal(status, 0, output);
  return mutantsIn(folder)
    .filter(
      ({ file, mutatorName }) => file === '_code.scss' && ['function', 'arithmetic'].includes(mutatorName),
    )
    .map(({ title }) => title.replace(/^\S+ /, ''));
}

const config = (source) => ({ 'sass-true.config.js': `module.exports = ${source};` });
const allSwapsWith = (prefix) => [...GLOBAL_SWAPS, `${prefix}div(6, 3) → (6 * 3)`];

const CASES = {
  '`sass:math`': [{ '_code.scss': `@use 'sass:math'; ${callsWith('math.')}` }, allSwapsWith('math.')],
  '`sass:math` under another namespace': [
    { '_code.scss': `@use "sass:math" as m; ${callsWith('m.')}` },
    allSwapsWith('m.'),
  ],
  '`sass:math` as *': [{ '_code.scss': `@use 'sass:math' as *; ${callsWith()}` }, allSwapsWith('')],
  'the global functions, of which `div` is none': [{ '_code.scss': callsWith() }, GLOBAL_SWAPS],
  'the global functions beside a user’s namespace': [
    { '_code.scss': `@use 'lib'; ${callsWith()}` },
    GLOBAL_SWAPS,
  ],
  'the global functions beside an import that defines none of them': [
    { '_other.scss': '@function other() { @return 1; }', '_code.scss': `@import 'other'; ${callsWith()}` },
    GLOBAL_SWAPS,
  ],
  '`sass:math` inside a user’s function of the same name': [
    { '_code.scss': "@use 'sass:math'; @function floor($n) { @return math.floor($n); }" },
    ['floor → ceil'],
  ],
  'a user’s module': [{ '_code.scss': `@use 'lib'; ${callsWith('lib.')}` }, []],
  'a user’s module that is named `math`': [
    { '_math.scss': USERS_FUNCTIONS, '_code.scss': `@use 'math'; ${callsWith('math.')}` },
    [],
  ],
  'a user’s module as `math`, beside `sass:math`': [
    { '_code.scss': `@use 'sass:math' as m; @use 'lib' as math; ${callsWith('math.')}` },
    [],
  ],
  'functions that the file defines': [{ '_code.scss': `${USERS_FUNCTIONS} ${callsWith()}` }, []],
  'a function whose counterpart the file defines': [
    { '_code.scss': '@function ceil($n) { @return 1; } $a: floor(1.5), min(1, 2);' },
    ['min → max'],
  ],
  'imported functions': [{ '_code.scss': `@import 'lib'; ${callsWith()}` }, []],
  'functions from `@use … as *`, through a `@forward`': [
    { '_all.scss': "@forward 'lib';", '_code.scss': `@use 'all' as *; ${callsWith()}` },
    [],
  ],
  'functions that a sibling import defines': [
    { '_code.scss': callsWith(), 'a.test.scss': testFile("@import 'lib', 'code';") },
    [],
  ],
  'functions from `additionalData`': [
    {
      ...config(JSON.stringify({ additionalData: `@use 'true' as *; ${USERS_FUNCTIONS}` })),
      '_code.scss': callsWith(),
      'a.test.scss': "@import 'code'; @include it(t) { @include assert-true(1); }",
    },
    [],
  ],
  'functions from an importer': [
    {
      ...config(`{ importers: [{
        canonicalize: (url) => (url === 'made:up' ? new URL(url) : null),
        load: () => ({ contents: ${JSON.stringify(USERS_FUNCTIONS)}, syntax: 'scss' }),
      }] }`),
      '_code.scss': `@use 'made:up' as *; ${callsWith()}`,
    },
    [],
  ],
  'functions that a file takes in when no test loads it': [
    {
      ...config("{ mutation: { include: ['_code.scss'] } }"),
      '_code.scss': `@use 'lib' as *; ${callsWith()}`,
      'a.test.scss': testFile(''),
    },
    [],
  ],
};

for (const [name, [files, swaps]] of Object.entries(CASES)) {
  test(`${name}: ${swaps.length} swaps`, () => {
    // The variable gives every project a mutant, without which the run fails.
    const withMutant = { ...files, '_code.scss': `${files['_code.scss']} $is-on: true;` };
    for (const engine of ['sasso', 'sass-embedded'])
      assert.deepEqual(swapsIn(withMutant, engine), swaps, engine);
  });
}
