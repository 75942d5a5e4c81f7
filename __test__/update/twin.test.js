'use strict';

// Holds updates against sass-true, on libraries that our own mutants have changed. `UPDATE_SEEDS=200` runs more.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const postcssScss = require('postcss-scss');
const sassTrue = require('sass-true');
const { PATIENT } = require('../support/both-ways.js');
const { commentedSuite } = require('../support/commented-suites.js');
const { mutantsIn, withEdit } = require('../support/mutation.js');
const { COMMAND, installed, node, project, writeFiles } = require('../support/project.js');
const { seeded } = require('../support/random.js');
const { SUITES, copySuite } = require('../support/real-suites.js');
const { collect } = require('../support/suite.js');
const { updateSuite } = require('../support/update-suites.js');

const SEEDS = Number(process.env.UPDATE_SEEDS ?? 4);
/** Any other would mean that we have written something wrong, and seen it. */
const FAIR_REASONS = /is computed|Sass raised|is never updated|no literal|`contains` is|more than once/;

function command(folder, engine, ...args) {
  const { stdout, stderr, status } = node(
    [COMMAND, '--quiet', '--reporter=json', `--engine=${engine}`, ...args],
    folder,
    PATIENT,
  );
  const { files, totals } = JSON.parse(stdout);
  const tests = files.flatMap((it) => it.tests);
  const left = stderr.split('Not updated:\n')[1]?.trim().split('\n') ?? [];
  return { status, tests, left, totals, passed: totals.pass };
}

const byTrue = (entries) =>
  entries.flatMap(
    (file) =>
      collect(
        file,
        { sass: require('sass-embedded') },
        { loadPaths: [installed('sass-true', 'sass')] },
        sassTrue.runSass,
      ).verdicts,
  );

/** The text, with each expectation emptied. */
function outsideExpectations(text, file) {
  if (file.endsWith('.sass'))
    return text
      .replace(/^([ \t]+)(@include expect)(\r?\n(?=[\r\n]|\1[ \t]).*)*/gm, '$1$2')
      .replace(/(assert-equal\(f\d\(2\),).*/g, '$1');
  const root = postcssScss.parse(text.replaceAll('\\#{c}', 'c'));
  root.walkAtRules('include', (rule) => {
    if (/\b(expect|contains)\b(?!-)/.test(rule.params.split('(')[0]))
      ((rule.nodes = []), (rule.raws.after = ''));
    if (/equal$/.test(rule.params.split('(')[0].trim()))
      ((rule.params = rule.params.split(',')[0]), delete rule.raws.params);
  });
  return root.toString(postcssScss);
}

/** Updates, checks what every update must hold to, and gives the count of the tests that it has mended. */
function checkUpdate({ folder, engine, entries, files, title }) {
  const read = () => files.map((it) => fs.readFileSync(it, 'utf8'));
  const [before, red] = [read(), command(folder, engine, ...entries)];
  const updated = command(folder, engine, '-u', ...entries);
  const after = read();
  assert.deepEqual(
    updated.left.filter((it) => !FAIR_REASONS.test(it)),
    [],
    title,
  );
  const again = command(folder, engine, '-u', ...entries);
  assert.deepEqual(
    [read(), again.tests.map((it) => it.status)],
    [after, updated.tests.map((it) => it.status)],
    title,
  );
  assert.equal(updated.status, again.left.length + again.totals.errors > 0 ? 1 : 0, title);
  files.forEach((file, at) =>
    assert.equal(outsideExpectations(after[at], file), outsideExpectations(before[at], file), title),
  );
  const isChanged = (file, at) => after[at] !== before[at];
  const failing = new Set(red.tests.map((it) => it.location?.file));
  assert.ok(
    files.filter(isChanged).every((it) => failing.has(it.replaceAll('\\', '/'))),
    title,
  );
  assert.ok(
    after.every((it, at) => !before[at].includes('\r\n') || !/[^\r]\n/.test(it)),
    title,
  );
  // An error is the end of all of sass-true's tests.
  if (
    files.some(isChanged) &&
    updated.totals.errors === 0 &&
    !updated.left.some((it) => it.includes('Sass raised'))
  ) {
    const ours = updated.tests.map((it) => `${it.status} ${[...it.modules, it.name].join(' > ')}`);
    const trues = byTrue(entries);
    // Its parser loses the tests after some failures.
    assert.deepEqual(
      trues.sort(),
      ours.filter((it) => updated.status === 0 || trues.includes(it)).sort(),
      title,
    );
  }
  return { mended: updated.passed - red.passed, left: updated.left.length, before, after };
}

/** Of a file's text, what no new spelling of a value changes. */
const spelling = (text) => text.replace(/#\{'(.*?)'\}|["']/g, '$1').replace(/\\?#\{c\}|\s+/g, '');

function checkMutants(context, setting, count, seed) {
  const { folder, entries, files } = setting;
  const { status, output } = node([COMMAND, '--mutate', '--engine=sasso', ...entries], folder);
  assert.equal(status, 0, output);
  const killed = mutantsIn(folder).filter((it) => it.status === 'Killed');
  const { pick } = seeded(seed);
  const totals = { mended: 0, left: 0 };
  for (const mutant of Array.from({ length: count }, () => pick(killed))) {
    const title = `seed ${seed}: ${mutant.title}`;
    const { mended, left, before, after } = withEdit(folder, mutant, () =>
      checkUpdate({ ...setting, title }),
    );
    const shape = (text) => text.replace(/: .*|equal\(.*/g, '');
    if (
      mended > 0 &&
      setting.isGenerated &&
      shape(after[0]) === shape(before[0]) &&
      !/\bnull\b|k\d/.test(after[0])
    ) {
      assert.equal(command(folder, setting.engine, '-u', ...entries).status, 0, title);
      assert.equal(spelling(fs.readFileSync(files[0], 'utf8')), spelling(before[0]), title);
    }
    files.forEach((file, at) => fs.writeFileSync(file, before[at]));
    totals.mended += mended;
    totals.left += left;
  }
  context.diagnostic(`${totals.mended} tests mended, ${totals.left} expectations left`);
  return totals;
}

function generated(seed, otherSeed) {
  const { file, files } = updateSuite(seed, otherSeed);
  const folder = project(files, ['sass-embedded']);
  const entries = [path.join(folder, file)];
  return { folder, entries, files: entries, engine: seed % 2 ? 'sasso' : 'sass-embedded', isGenerated: true };
}

test('generated suites, under mutants', (context) => {
  let mended = 0;
  for (let seed = 1; seed <= SEEDS; seed += 1) {
    const setting = generated(seed);
    assert.equal(command(setting.folder, setting.engine).status, 0, `seed ${seed}`);
    mended += checkMutants(context, setting, 3, seed).mended;
  }
  assert.ok(mended > SEEDS);
});

test('generated suites, with the expectations of another library', (context) => {
  const results = Array.from({ length: SEEDS }, (_, at) =>
    checkUpdate({ ...generated(at + 1, at + 1001), title: `seed ${at + 1}` }),
  );
  const sum = (key) => results.reduce((total, it) => total + it[key], 0);
  context.diagnostic(`${sum('mended')} tests mended, ${sum('left')} expectations left`);
  assert.ok(sum('mended') > SEEDS * 2);
});

/** Checks that one updated test has kept the comments and variables of all that its output still has. */
function checkNothingLost(before, after, { selectors, entries }, title) {
  const message = (what) => `${title}: ${what}\n${before}\n${after}`;
  const names = [...selectors, ...entries.map((entry) => entry.name)];
  const count = (text, comment) => text.split(comment).length - 1;
  for (const [comment, position, name] of before.matchAll(/\/[/*] (\w+) (\w+)/g)) {
    if (!names.includes(name)) continue;
    assert.equal(count(after, comment), count(before, comment), message(comment));
    const code = `${name}(?! \\*/)[^\\n]`;
    const places = {
      above: name.startsWith('p') && `${comment}\\n(\\s*//.*\\n)*\\s*${name}:`,
      beside: `${code}.*${comment}`,
      within: `${name}:[^;,\\n]*/\\* within ${name}`,
    };
    if (places[position]) assert.match(after, new RegExp(places[position]), message(comment));
  }
  for (const { name } of entries) {
    const computed = new RegExp(`${name}:( /\\*.*?\\*/)? \\$gap`);
    assert.equal(computed.test(after), computed.test(before), message(`the variable of ${name}`));
  }
}

test('generated suites, with comments and variables in rules and entries that move', (context) => {
  const CASES = 25;
  let left = 0;
  for (let seed = 1; seed <= SEEDS; seed += 1) {
    const { file, text, cases } = commentedSuite(seed, CASES);
    const folder = project({ [file]: text }, ['sass-embedded']);
    const entry = path.join(folder, file);
    const engine = seed % 2 ? 'sasso' : 'sass-embedded';
    const updated = command(folder, engine, '-u', entry);
    const [before, after] = [text, fs.readFileSync(entry, 'utf8')].map((source) =>
      source.split('@include it(').slice(1),
    );

    const unfair = updated.left.filter((line) => !/is computed|lose a comment/.test(line));
    assert.deepEqual(unfair, [], `seed ${seed}`);
    const { tests } = command(folder, engine, entry);
    assert.equal(tests.length, CASES);
    for (const [index, { status }] of tests.entries()) {
      const title = `seed ${seed}, case ${index}`;
      if (status === 'pass') checkNothingLost(before[index], after[index], cases[index], title);
      else assert.equal(after[index], before[index], title);
    }
    assert.equal(tests.filter(({ status }) => status !== 'pass').length, updated.left.length);
    const ours = tests.map(({ status, name }) => `${status} all > ${name}`);
    assert.deepEqual(
      byTrue([entry]).filter((verdict) => !ours.includes(verdict)),
      [],
      `seed ${seed}`,
    );
    left += updated.left.length;
  }
  context.diagnostic(`${left} of ${SEEDS * CASES} expectations left`);
  assert.ok(left < (SEEDS * CASES) / 5);
});

for (const name of Object.keys(SUITES)) {
  test(`${name}, under mutants`, (context) => {
    const folder = project({}, ['sass-embedded']);
    const entries = copySuite(name, folder);
    const files = fs
      .readdirSync(path.join(folder, 'test'), { recursive: true })
      .filter((it) => it.endsWith('.scss'));
    const setting = {
      folder,
      entries,
      files: files.map((it) => path.join(folder, 'test', it)),
      engine: 'sasso',
    };
    checkMutants(context, setting, Math.ceil(SEEDS / 2), 1);
  });
}

for (const css of ['bootstrap/dist/css/bootstrap.css', 'bulma/css/bulma.css']) {
  test(`an empty expectation takes all of ${css}`, () => {
    const folder = project({}, ['sass-embedded']);
    const entries = [path.join(folder, 'a.test.scss')];
    writeFiles(folder, {
      'real.css': fs.readFileSync(installed(css), 'utf8').replace(/^@charset.*|\/\*# sourceMap.*/gm, ''),
      'a.test.scss':
        "@use 'sass:meta';\n@use 'true' as *;\n@include describe(a) { @include it(a) {\n  @include assert {\n    @include output(false) {\n      @include meta.load-css('real');\n    }\n    @include expect(false) {}\n  }\n} }\n",
    });
    assert.equal(checkUpdate({ folder, entries, files: [], engine: 'sass-embedded', title: css }).mended, 1);
    assert.deepEqual(
      byTrue(entries).map((it) => it.split(' ')[0]),
      ['pass'],
    );
  });
}
