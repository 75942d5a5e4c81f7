'use strict';

// What `--api` prints, and the exit code that it gives.

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { api, apiReport, library, manifest } = require('../support/api-check.js');
const { NEEDS_GIT } = require('../support/project.js');

describe('the report of --api', NEEDS_GIT, () => {
  const GRID = {
    '_index.scss': "@forward 'grid';\n@forward 'type';\n",
    '_grid.scss': '$columns: 12;\n@mixin row {}\n@mixin cell {}\n',
    '_type.scss': '$size: 1px;\n@function scale($step) { @return $step * 2; }\n',
  };

  test('members that one cause has taken are one finding, and breaks come first', () => {
    const edits = { '_index.scss': "@forward 'type';\n$new: 1;\n" };
    const { stdout, status } = api(library(GRID, edits));
    assert.equal(status, 1);
    assert.equal(
      stdout.replace(/, on .*/, ''),
      [
        'Breaking changes\n',
        "`@forward 'grid'` is gone from `_index.scss`.",
        '  3 members: $columns, cell, row',
        '  Before: _grid.scss:1',
        '  This breaks:',
        "    @use 'pkg:kit';",
        '    @debug kit.$columns;\n',
        'Added\n',
        '  The variable `$new` is new. (`_index.scss:2`)\n',
        'Compared 5 public members of 1 entry with `HEAD`\n',
        '✗ 3 breaking, 1 added. This needs a major version: 2.0.0.\n',
      ].join('\n'),
    );
  });

  test('a removal that looks like a rename says so, with both places', () => {
    const edits = { '_type.scss': '$size: 1px;\n\n@function grow($step) { @return $step * 2; }\n' };
    const { stdout } = api(library(GRID, edits));
    assert.match(
      stdout,
      /`scale` is gone\. It looks like a rename to `grow`\.\n.*_type.scss:2\n.*_type.scss:3\n/,
    );
    assert.doesNotMatch(stdout, /Added/);
  });

  test('a break passes only with a major bump, by the rules for 0.x, or with --allow-changes', () => {
    const statusOf = (from, to, ...args) => {
      const edits = { '_grid.scss': '', ...manifest({ version: to }) };
      return api(library({ ...GRID, ...manifest({ version: from }) }, edits), ...args).status;
    };
    assert.equal(statusOf('1.2.0', '1.3.0'), 1);
    assert.equal(statusOf('1.2.0', '2.0.0'), 0);
    assert.equal(statusOf('0.2.0', '0.2.1'), 1);
    assert.equal(statusOf('0.2.0', '0.3.0'), 0);
    assert.equal(statusOf(undefined, '2.0.0'), 1);
    assert.equal(statusOf('1.2.0', '1.2.0', '--allow-changes'), 0);
  });

  test("an entry that does not compile fails under any version, with Sass's error", () => {
    const folder = library(GRID, { '_type.scss': '$size: $missing;', ...manifest({ version: '2.0.0' }) });
    const { stdout, status } = api(folder);
    assert.equal(status, 1);
    assert.match(stdout, /no longer compiles[^]*Undefined variable[^]*_type\.scss:1:8/);
    assert.doesNotMatch(stdout, /sass-true-rs-api/);
  });

  test('an entry that offers no member says that there may be others', () => {
    assert.match(
      api(library({ '_index.scss': 'a { top: 0; }' })).stdout,
      /0 public members[^]*`api.include`/,
    );
  });

  test('a new version in the lock file leaves the old side sure', () => {
    const versioned = (version) => ({
      ...manifest({ version }),
      'package-lock.json': JSON.stringify({
        name: 'kit',
        version,
        lockfileVersion: 3,
        packages: { '': { name: 'kit', version } },
      }),
    });
    assert.deepEqual(apiReport(library({ ...GRID, ...versioned('1.0.0') }, versioned('1.0.1'))).found, []);
  });

  test('no change says so', () => {
    const folder = library(GRID);
    assert.match(api(folder).stdout, /\n✓ No change to the API\. A patch version is enough\.\n$/);
    assert.deepEqual([apiReport(folder).bump, apiReport(folder).passed], ['patch', true]);
  });

  test("Markdown has sections, and users' text stays code", () => {
    const edits = { '_grid.scss': '$columns: "` <img src=x> @someone";\n@mixin row {}\n' };
    const { stdout } = api(library(GRID, edits), '--reporter=markdown');
    assert.match(
      stdout,
      /^## Changes to the Sass API since `HEAD`\n\n### Breaking changes\n\n#### The mixin `cell`/,
    );
    assert.match(stdout, /### Changed\n\n- The variable `\$columns` has changed its default/);
    assert.doesNotMatch(stdout.replace(/```[^]*?```|`[^`]*`/g, ''), /img|someone/);
  });

  test('GitHub gets an error for a break and a warning for a change', () => {
    const edits = { '_type.scss': '$size: 2px;\n@function scale($n) { @return 1; }\n' };
    const lines = api(library(GRID, edits), '--reporter=github').stdout.trimEnd().split('\n');
    assert.deepEqual(
      lines.map((line) => line.split(',title')[0]),
      ['::error file=_type.scss,line=2', '::warning file=_type.scss,line=1'],
    );
  });

  test('flags of other modes are refused', () => {
    const folder = library(GRID);
    for (const flag of ['--diff', '--watch', '--coverage', '--reporter=junit', '--engine=sasso,grass'])
      assert.equal(api(folder, flag).status, 2, flag);
  });
});
