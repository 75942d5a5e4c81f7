'use strict';

// Holds every shortcut of the core against the plain way. `SEEDS=1-3000 MUTATED_SEEDS=1-300` runs more.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { mutantsBothWays, verdictsBothWays } = require('../support/both-ways.js');

/** In batches, so that a difference shows before the last seed has run. */
function batches(range, size) {
  const [first, last = first] = range.split('-').map(Number);
  const starts = Array.from({ length: Math.ceil((last - first + 1) / size) }, (_, at) => first + at * size);
  return starts.map((start) =>
    Array.from({ length: Math.min(size, last - start + 1) }, (_, at) => start + at),
  );
}

const ON_SASSO = process.platform === 'win32' ? ['alone'] : ['fork', 'unforked'];
const ALWAYS = ['lazy', 'prune', 'serve'];
/** Those that the seeds must set off, for verdicts and for mutants. */
const SHORTCUTS = {
  sasso: [
    ['locate', 'search', ...ON_SASSO],
    ['bail', 'excerpt', 'narrow', 'select'],
  ],
  grass: [
    ['alone', 'search'],
    ['alone', 'bail', 'excerpt'],
  ],
  'sass-embedded': [
    ['alone', 'locate', 'search'],
    ['alone', 'bail', 'excerpt', 'narrow', 'select'],
  ],
};

function assertAlike({ quick, plain }, shortcuts) {
  assert.deepEqual(Object.keys(quick.bySeed), Object.keys(plain.bySeed));
  for (const [seed, result] of Object.entries(plain.bySeed))
    assert.deepEqual({ [seed]: quick.bySeed[seed] }, { [seed]: result });
  const untaken = [...ALWAYS, ...shortcuts].filter((it) => !quick.shortcuts.includes(it));
  assert.deepEqual({ untaken, takenByPlainWay: plain.shortcuts }, { untaken: [], takenByPlainWay: [] });
}

for (const engine of ['sasso', 'grass', 'sass-embedded']) {
  describe(engine, () => {
    for (const seeds of batches(process.env.SEEDS ?? '1-80', 200)) {
      test(`verdicts, places and counts of seeds ${seeds[0]} to ${seeds.at(-1)}`, () => {
        const ways = verdictsBothWays(seeds, engine);
        assertAlike(ways, SHORTCUTS[engine][0]);
        const results = Object.values(ways.plain.bySeed);
        const statuses = new Set(results.flatMap(({ tests }) => tests.map(({ status }) => status)));
        assert.deepEqual([...statuses].sort(), ['fail', 'pass', 'skip', 'todo']);
        assert.ok(
          results.filter(({ error, isMeasured }) => !error && isMeasured).length > seeds.length * 0.8,
        );
      });
    }

    for (const seeds of batches(process.env.MUTATED_SEEDS ?? '1-10', 50)) {
      test(`mutants of seeds ${seeds[0]} to ${seeds.at(-1)}`, () => {
        const ways = mutantsBothWays(seeds, engine);
        assertAlike(ways, SHORTCUTS[engine][1]);
        assert.ok(Object.keys(ways.plain.bySeed).length > seeds.length / 2);
        for (const status of ['Killed', 'Survived', 'NoCoverage'])
          assert.match(Object.values(ways.plain.bySeed).join('\n'), new RegExp(`: ${status}`));
      });
    }
  });
}
