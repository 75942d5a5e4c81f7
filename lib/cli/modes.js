'use strict';

// Which flags and reporters go with each thing that the command can do.

/** @import { Settings } from './types' */

const TEST_REPORTERS = ['pretty', 'json', 'junit', 'markdown', 'github'];

/**
 * A flag that no mode lists goes with all. The first mode is the one that needs no flag.
 * @type {Record<Settings['mode'], { flags: string[], reporters: string[] }>}
 */
const MODES = {
  test: { flags: ['watch', 'coverage', 'grep'], reporters: TEST_REPORTERS },
  update: { flags: ['update', 'interactive', 'coverage', 'grep'], reporters: TEST_REPORTERS },
  diff: {
    flags: ['diff', 'since', 'against', 'allow-changes', 'coverage'],
    reporters: ['pretty', 'json', 'markdown', 'github'],
  },
  mutate: { flags: ['mutate', 'since'], reporters: ['pretty', 'json', 'markdown', 'github'] },
};
const NAMES = /** @type {Settings['mode'][]} */ (Object.keys(MODES));
const RIVALS = [
  ['verbose', 'quiet'],
  ['against', 'since'],
];

const either = (/** @type {string[]} */ words) => words.join(', ').replace(/, (?=[^,]*$)/, ' or ');

/**
 * Throws for what does not go together.
 * @type {(flags: string[], reporters: string[]) => Settings['mode']}
 */
function modeOf(flags, reporters) {
  const mode = NAMES.find((it) => flags.includes(it)) ?? 'test';
  /** @type {(key: 'flags' | 'reporters', word: string, written: string) => boolean} Whether any mode has it. */
  const isKnown = (key, word, written) => {
    const owners = NAMES.filter((it) => MODES[it][key].includes(word));
    if (owners.length === 0 || owners.includes(mode)) return owners.length > 0;
    if (mode === 'test') throw new Error(`${written} needs ${either(owners.map((it) => `--${it}`))}.`);
    throw new Error(`--${mode} cannot be used with ${written}.`);
  };
  for (const flag of flags) isKnown('flags', flag, `--${flag}`);
  const unknown = reporters.find((it) => !isKnown('reporters', it, `--reporter ${it}`));
  if (unknown !== undefined)
    throw new Error(`--reporter must be ${either(MODES[mode].reporters)}, not "${unknown}".`);
  const [one, other] = RIVALS.find((pair) => pair.every((it) => flags.includes(it))) ?? [];
  if (one) throw new Error(`--${one} cannot be used with --${other}.`);
  return mode;
}

module.exports = { modeOf };
