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

function assertAlike({ quick, plain }) {
  assert.deepEqual(Object.keys(quick), Object.keys(plain));
  for (const seed of Object.keys(plain)) assert.deepEqual({ [seed]: quick[seed] }, { [seed]: plain[seed] });
}

for (const engine of ['sasso', 'grass', 'sass-embedded']) {
  describe(engine, () => {
    for (const seeds of batches(process.env.SEEDS ?? '1-80', 200)) {
      test(`verdicts, places and counts of seeds ${seeds[0]} to ${seeds.at(-1)}`, () => {
        const ways = verdictsBothWays(seeds, engine);
        assertAlike(ways);
        const results = Object.values(ways.plain);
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
        assertAlike(ways);
        assert.ok(Object.keys(ways.plain).length > seeds.length / 2);
        for (const status of ['Killed', 'Survived', 'NoCoverage'])
          assert.match(Object.values(ways.plain).join('\n'), new RegExp(`: ${status}`));
      });
    }
  });
}
