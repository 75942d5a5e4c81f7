'use strict';

// Holds the old side from git against a real checkout with its own packages. `REPOSITORY_SEEDS=400` runs more.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { git } = require('../support/git.js');
const { ABOUT_LINKS, COMMAND, NEEDS_GIT, node } = require('../support/project.js');

function compared(folder, ...args) {
  const { status, stdout, output } = node(
    [COMMAND, '--diff', 'main.scss', '--reporter=json', ...args],
    folder,
  );
  assert.ok(stdout.startsWith('{'), output);
  const [stylesheet] = JSON.parse(stdout).stylesheets;
  assert.equal(status, stylesheet.status === 'same' ? 0 : 1);
  return stylesheet;
}

const essence = ({ status, entries }) => [status, entries.map(({ title }) => title)];

describe('git gives what a checkout does, or is unsure', { skip: NEEDS_GIT.skip || ABOUT_LINKS.skip }, () => {
  const { ROW_COUNT, repository } = require('../support/repositories.js');
  const seen = new Set();

  for (let seed = 0; seed < Number(process.env.REPOSITORY_SEEDS ?? ROW_COUNT); seed += 1) {
    test(`seed ${seed}`, () => {
      const { title, folder, checkout, mayBeUnsure, isSparse } = repository(seed);
      const fromGit = compared(folder, '--since=start');
      if (isSparse) git(folder, 'sparse-checkout disable');
      const plain = compared(folder, '--against', checkout);
      const told = `${title}\n${JSON.stringify([fromGit, plain], null, 1)}`;
      assert.match(plain.status, /^(same|differs)$/, told);
      if (fromGit.status === 'unsure') assert.ok(mayBeUnsure, told);
      else assert.deepEqual(essence(fromGit), essence(plain), told);
      seen.add(`${fromGit.status} for ${plain.status}`);
    });
  }

  test('the seeds reach each outcome', () => {
    for (const outcome of ['same for same', 'differs for differs', 'unsure for differs'])
      assert.ok(seen.has(outcome), outcome);
  });
});
