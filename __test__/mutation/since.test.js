'use strict';

// `--mutate --since`, in repositories as people have them.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { committed, git } = require('../support/git.js');
const { mutantsIn } = require('../support/mutation.js');
const { COMMAND, NEEDS_GIT, emptyProject, node, project, writeFiles } = require('../support/project.js');

/** Each line has one mutant. */
const flags = (...edited) =>
  [1, 2, 3, 4, 5].map((line) => `$flag-${line}: ${!edited.includes(line)};\n`).join('');
const FILES = {
  'sass-true.config.js': "module.exports = { mutation: { include: ['.'] } };",
  'a.test.scss': "@use 'true'; @include true.it(t) {}",
  '_a.scss': flags(),
};
const since = (folder, ref, env) => node([COMMAND, '--mutate', `--since=${ref}`], folder, env);

function mutatedLines(folder, env) {
  const { status, output } = since(folder, 'start', env);
  assert.equal(status, 0, output);
  return mutantsIn(folder).map(({ file, location }) => `${file}:${location.start.line}`);
}

describe('--since', NEEDS_GIT, () => {
  test('takes the lines that are edited or new, committed or not', () => {
    const folder = committed(project(FILES));
    assert.match(since(folder, 'start').stdout, /No line that was edited since start/);
    writeFiles(folder, { '_a.scss': flags(2) });
    git(folder, 'commit -qam two', 'config diff.interHunkContext 5');
    writeFiles(folder, { '_a.scss': flags(2, 5).replaceAll('\n', '\r\n'), '_a b.scss': '$a: true;' });
    assert.deepEqual(mutatedLines(folder), ['_a b.scss:1', '_a.scss:2', '_a.scss:5']);
    assert.deepEqual(
      ['nope', '--output=x'].map((ref) => since(folder, ref).status),
      [2, 2],
    );
  });

  test('meets a threshold where no mutant is edited, but not where there is none at all', () => {
    const statuses = ['[]', "['.']"].map((exclude) => {
      const config = `module.exports = { mutation: { include: ['.'], exclude: ${exclude}, threshold: 90 } };`;
      return since(committed(project({ ...FILES, 'sass-true.config.js': config })), 'start').status;
    });
    assert.deepEqual(statuses, [0, 1]);
  });

  test('follows a rename, whether git has been told or not', () => {
    const folder = committed(project(FILES));
    fs.rmSync(path.join(folder, '_a.scss'));
    writeFiles(folder, { 'src/_b.scss': flags(3), '_new.scss': '$flag-1: true;\n' });
    assert.deepEqual(mutatedLines(folder), ['_new.scss:1', 'src/_b.scss:3']);
    git(folder, 'add src', 'commit -qam two');
    assert.deepEqual(mutatedLines(folder), ['_new.scss:1', 'src/_b.scss:3']);
  });

  test('sees an edit in a file that has left the index', () => {
    const folder = committed(project(FILES));
    git(folder, 'rm -q --cached _a.scss');
    writeFiles(folder, { '_a.scss': flags(4) });
    assert.deepEqual(mutatedLines(folder), ['_a.scss:4']);
  });

  test('takes only the edited lines of a submodule', () => {
    const folder = project(FILES);
    git(folder, 'init -q', [
      'submodule',
      'add',
      '-q',
      committed(emptyProject({ '_s.scss': flags() })),
      'sub',
    ]);
    assert.deepEqual(mutatedLines(committed(folder)), []);
    writeFiles(folder, { 'sub/_s.scss': flags(2) });
    assert.deepEqual(mutatedLines(folder), ['sub/_s.scss:2']);
  });

  test('works in a hook that changes folder', () => {
    const top = project();
    const folder = path.join(top, 'theme');
    writeFiles(folder, FILES);
    committed(top);
    writeFiles(folder, { '_a.scss': flags(1) });
    for (const GIT_DIR of ['.git', path.join(top, '.git')])
      assert.deepEqual(mutatedLines(folder, { GIT_DIR, GIT_INDEX_FILE: '.git/index' }), ['_a.scss:1']);
  });

  test('says what a shallow clone lacks', () => {
    const [origin, clone] = [committed(project(FILES)), path.join(project(), 'clone')];
    git(origin, 'commit -q --allow-empty -m two', [
      'clone',
      '-q',
      '--depth=1',
      pathToFileURL(origin).href,
      clone,
    ]);
    const { status, stderr } = since(clone, 'start');
    assert.deepEqual([status, /is shallow.*fetch-depth: 0/.test(stderr)], [2, true], stderr);
    assert.doesNotMatch(since(origin, 'nope').stderr, /shallow/);
  });
});
