'use strict';

// A stylesheet whose CSS is too large is refused, and costs the others nothing.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { committed } = require('../support/git.js');
const { COMMAND, NEEDS_GIT, node, project, run, writeFiles } = require('../support/project.js');

const MEGABYTE = 1_000_000;
const FILLER_BYTES = 10_000;

/** Sass that writes a little more than this many megabytes of CSS. */
const ofMegabytes = (megabytes, colour) => `$filler: '${'x'.repeat(FILLER_BYTES)}';
@for $n from 1 through ${(megabytes * MEGABYTE) / FILLER_BYTES} { .r#{$n} { content: $filler; color: ${colour}; } }`;

/** Sass that writes one rule, with this many selectors and this many declarations. */
function oneWideRule(count, colour) {
  const numbers = Array.from({ length: count }, (_, n) => n);
  const declarations = numbers.map((n) => `--p${n}: ${colour};`).join('');
  return `${numbers.map((n) => `.s${n}`).join(', ')} { ${declarations} }`;
}

/** Commits the files that `filesIn` gives for red, edits them to those for blue, and returns the folder. */
function recoloured(filesIn) {
  const withSmall = (colour) => ({ ...filesIn(colour), 'small.scss': `a { color: ${colour}; }` });
  const folder = committed(project(withSmall('red')));
  writeFiles(folder, withSmall('blue'));
  return folder;
}

const ARGUMENTS = [COMMAND, '--diff', '.', '--engine=sasso', '--reporter=json'];

function statusesIn({ stdout, output }) {
  assert.ok(stdout.startsWith('{'), output);
  return Object.fromEntries(JSON.parse(stdout).stylesheets.map(({ file, status }) => [file, status]));
}

describe('the size of the CSS', NEEDS_GIT, () => {
  const tooLarge = (colour) => ({
    'long.scss': ofMegabytes(8, colour),
    'wide.scss': oneWideRule(390, colour),
  });
  const REFUSED = { 'long.scss': 'error', 'small.scss': 'differs', 'wide.scss': 'error' };

  test('past either limit a stylesheet is refused, even with --allow-changes', () => {
    const result = node([...ARGUMENTS, '--allow-changes'], recoloured(tooLarge));
    assert.deepEqual([statusesIn(result), result.status], [REFUSED, 1]);
    assert.match(result.stdout, /too large to compare: it has more than 8 MB/);
    assert.match(result.stdout, /too large to compare: it has more than 150000 declarations/);
  });

  test('just within the limit on bytes it is compared', () => {
    const folder = recoloured((colour) => ({ 'long.scss': ofMegabytes(7.9, colour) }));
    assert.deepEqual(statusesIn(node(ARGUMENTS, folder)), {
      'long.scss': 'differs',
      'small.scss': 'differs',
    });
  });

  const canCap = process.platform === 'linux' && !process.env.TEST_EMULATED;
  const ABOUT_CAPS = { skip: !canCap && 'only Linux enforces such a cap, and an emulator counts against it' };
  for (const [flag, resource] of [
    ['-d', 'memory'],
    ['-v', 'address space'],
  ]) {
    test(`under a cap of 1.2 GB on ${resource}, the other stylesheets are still reported`, ABOUT_CAPS, () => {
      const folder = recoloured((colour) => ({ ...tooLarge(colour), 'long.scss': ofMegabytes(12, colour) }));
      const script = `ulimit ${flag} 1200000; exec "$0" "$@"`;
      const result = run('sh', ['-c', script, process.execPath, ...ARGUMENTS], folder);
      assert.deepEqual([statusesIn(result), result.status], [REFUSED, 1]);
      assert.match(result.stdout, /too large to compare: it has more than 8 MB/);
    });
  }
});
