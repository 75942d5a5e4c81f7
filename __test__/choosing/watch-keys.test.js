'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { project, writeFiles } = require('../support/project.js');
const { NEEDS_TERMINAL, inTerminal } = require('../support/terminal.js');

/** A test file that says when it runs. */
const suite = (name, expected) =>
  `@use 'true' as *; @debug 'ran-${name}'; @include it(${name}) { @include assert-equal(1, ${expected}); }`;
const FILES = { 'a.test.scss': suite('good', 1), 'b.test.scss': suite('bad', 2) };
const ranIn = (screen) => screen.match(/(?<=DEBUG: ran-)\w+/g);
const KEYS = /\nWatching\. Enter all, f failed, t filter, u update, q quit, \? help\.\n$/;
const OPTIONS = { ...NEEDS_TERMINAL, timeout: 180_000 };

test(
  'Enter runs everything, f what fails, ? explains, and q quits with the verdict',
  OPTIONS,
  async (context) => {
    const { press, quitWith } = inTerminal(context, project(FILES), ['--watch']);
    assert.match(await press(''), KEYS);

    const failed = await press('f');
    assert.deepEqual(ranIn(failed), ['bad']);
    assert.match(failed, /1 failed, 1 passed/);
    assert.deepEqual(ranIn(await press('\r')), ['good', 'bad']);

    const help = await press('?');
    assert.match(help, /f +Run the files that fail/);
    assert.match(help, KEYS);
    assert.equal(ranIn(help), null);
    assert.equal(await quitWith('q'), 1);
  },
);

test('t sets a filter, which shows in the last line and lasts until Enter', OPTIONS, async (context) => {
  const folder = project(FILES);
  const { press, quitWith } = inTerminal(context, folder, ['--watch', '--grep', 'bad']);
  const filterBy = async (keys) => {
    await press('t', /Filter by name/);
    return press(keys);
  };
  assert.match(await press(''), /1 failed, 0 passed[^]*Filter: \/bad\/\n$/);
  assert.match(await filterBy('(\r'), /Invalid regular expression[^]*Filter: \/bad\/\n$/);
  assert.match(await filterBy('\x04'), /Filter: \/bad\/\n$/);
  // The letters of a pattern are no keys.
  assert.match(await filterBy('quf|good\r'), /✓ 1 passed[^]*Filter: \/quf\|good\/\n$/);
  assert.match(await press('f'), /No test fails/);

  // Each change to the configuration starts a new process.
  writeFiles(folder, { 'sass-true.config.js': '' });
  assert.match(await press(''), /✓ 1 passed[^]*Filter: \/quf\|good\/\n$/);
  assert.match(await press('tgo\r'), /✓ 1 passed[^]*Filter: \/go\/\n$/);
  writeFiles(folder, { 'sass-true.config.js': '// Changed.' });
  assert.match(await press(''), /✓ 1 passed[^]*Filter: \/go\/\n$/);

  const all = await press('\r');
  assert.match(all, /1 failed, 1 passed/);
  assert.match(all, KEYS);
  await filterBy('good\r');
  assert.equal(await quitWith('q'), 0);
});
