'use strict';

// Generates projects whose test files share helpers through each way of loading, and updates only a part of
// each. No test that passed before may fail afterwards, even among those that were skipped, raised an error
// or stood in a broken file. To see those, the whole project is run with all of them switched on.
//
// `NARROWED_SEEDS=500` runs more seeds. Every fourth seed runs on Dart Sass.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { writeFiles } = require('../support/project.js');
const { seeded } = require('../support/random.js');
const { LOADING_CONFIG, WAYS_OF_LOADING, inProject } = require('../support/updating.js');

const SEEDS = Number(process.env.NARROWED_SEEDS ?? 20);
const HELPER_FILE = 'lib/_helper.scss';
/** Each mixin passes only for the argument 1, until an update changes it. */
const HELPER = `@use 'true' as *;
@mixin value($n) { @include assert-equal($n, 1); }
@mixin map($n) { @include assert-equal((a: $n), (a: 1)); }
@mixin css($n) {
  @include assert {
    @include output { top: $n; }
    @include expect { top: 1; }
  }
}
@mixin outer($n) { @include value($n); }
`;
const MIXINS = ['value', 'map', 'css', 'outer'];
/** The ways that no reading of a file's rules can follow are drawn more often. */
const WAYS = [...Object.keys(WAYS_OF_LOADING), 'additionalData', 'a file importer', 'a computed URL'];
const ERROR = '@error "switched off";';

/** Each returns the statement that passes `n` to one of the helper's mixins. */
const CALLS = [
  (mixin, n) => `@include ${mixin}(${n});`,
  (mixin, n) => `@each $n in ${n} { @include ${mixin}($n); }`,
  (mixin, n) => `@mixin local { @include ${mixin}(${n}); } @include local;`,
];
const plainTest = (name, body) => `@include it(${name}) { ${body} }`;
/** Each returns a test on one line. */
const TESTS = [
  plainTest,
  plainTest,
  plainTest,
  (name, body) => `@include it-skip(${name}) { ${body} }`,
  (name, body) => `@include describe-skip(m) { ${plainTest(name, body)} }`,
  (name, body) =>
    `@mixin ${name}-later { @include it-skip(${name}) { @content; } } @include ${name}-later { ${body} }`,
  (name, body) => plainTest(name, `${ERROR} ${body}`),
];

/** Returns a test in the given `shape`, which passes `value` to one of the helper's mixins. */
function randomTest(random, { name, shape, mixin, value }) {
  const text = shape(name, random.pick(CALLS)(mixin, value));
  // Sass allows no mixin to be declared in a content block, so such a one moves before the test.
  const [local = ''] = /@mixin local \{.*?\} /.exec(text) ?? [];
  return `${local}${text.replace(local, '')}`.replaceAll('local', `${name}-local`);
}

/**
 * Returns the files of a project, in which the test `first` of `a.test.scss` wants a change to the helper.
 * Few other tests stand against that change, so that overlooking a single one of them shows.
 */
function randomProject(random) {
  const changedMixin = random.pick(MIXINS);
  const first = randomTest(random, { name: 'first', shape: plainTest, mixin: changedMixin, value: 2 });
  const otherTest = (name) =>
    randomTest(random, {
      name,
      shape: random.pick(TESTS),
      mixin: random.pick([changedMixin, random.pick(MIXINS)]),
      value: random.pick([1, 1, 2]),
    });
  const testsByFile = {
    a: [first, ...random.times(0, 1, () => otherTest('second'))],
    b: random.times(1, 2, (_, index) => otherTest(`b${index}`)),
  };
  if (random.below(3) === 0) testsByFile.c = [random.pick(['', '', ERROR]) + otherTest('c')];

  const files = { 'sass-true.config.js': LOADING_CONFIG, [HELPER_FILE]: HELPER };
  for (const [name, tests] of Object.entries(testsByFile)) {
    const load = WAYS_OF_LOADING[random.pick(WAYS)];
    Object.assign(files, load(name, `${tests.join('\n')}\n`));
  }
  return files;
}

/** Returns Sass in which no test is skipped and nothing raises an error. */
const switchedOn = (text) => text.replaceAll('-skip(', '(').replaceAll(ERROR, '');

/** Runs the whole of a project with everything switched on, and returns the names of the tests that pass. */
function passingTests(files, engine) {
  const { folder, run } = inProject({}, ['sass-embedded']);
  for (const [name, text] of Object.entries(files)) writeFiles(folder, { [name]: switchedOn(text) });
  const report = JSON.parse(run('--quiet', '--reporter=json', `--engine=${engine}`).stdout);
  const tests = report.files.flatMap((file) => {
    assert.ok(file.tests.length > 0, JSON.stringify(file));
    return file.tests;
  });
  return tests.filter(({ status }) => status === 'pass').map(({ name }) => name);
}

test('after a narrowed update, no test of the whole project has got worse', (context) => {
  let updatedCount = 0;
  for (let seed = 1; seed <= SEEDS; seed += 1) {
    const random = seeded(seed);
    const engine = seed % 4 === 0 ? 'sass-embedded' : 'sasso';
    const files = randomProject(random);
    const fileOfFirst = 'parts/_a.scss' in files ? 'parts/_a.scss' : 'a.test.scss';
    const narrowing = random.pick([['a.test.scss'], ['-t', 'first'], [`${fileOfFirst}:2`]]);

    const { run, read } = inProject(files, ['sass-embedded']);
    const { status, output } = run('--update', '--quiet', `--engine=${engine}`, ...narrowing);
    const story = `Seed ${seed}, --update ${narrowing.join(' ')}\n${output}\n${JSON.stringify(files, null, 2)}`;
    const after = Object.fromEntries(Object.keys(files).map((name) => [name, read(name)]));
    assert.deepEqual({ ...after, [HELPER_FILE]: HELPER }, files, story);
    if (after[HELPER_FILE] === HELPER) {
      assert.equal(status, 1, story);
      assert.match(output, /Not updated:/, story);
      continue;
    }

    updatedCount += 1;
    const passesAfter = passingTests(after, engine);
    const gotWorse = passingTests(files, engine).filter((name) => !passesAfter.includes(name));
    assert.deepEqual(gotWorse, [], story);
    if (status === 0) assert.ok(passesAfter.includes('first'), story);
  }
  context.diagnostic(`${updatedCount} of ${SEEDS} seeds updated the helper.`);
  assert.ok(updatedCount > 0 && updatedCount < SEEDS);
});
