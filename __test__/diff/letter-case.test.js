'use strict';

// The old side treats letter case as the disk does. These tests need no git, so that they also run under Wine.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { COMMAND, emptyProject, node, project } = require('../support/project.js');

const programs = emptyProject();
const IGNORES_CASE = fs.existsSync(path.join(programs, 'PACKAGE.JSON'));
if (process.platform === 'win32') fs.copyFileSync(process.execPath, path.join(programs, 'git.exe'));
else fs.symlinkSync(process.execPath, path.join(programs, 'git'));

/** Returns the JSON report on `a.scss`, for a commit that has the files `old`. */
function compare(old, today) {
  const top = project(today);
  const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === 'PATH');
  const { stdout, output } = node([COMMAND, '--diff', 'a.scss', '--engine=sasso', '--reporter=json'], top, {
    [pathName]: programs + path.delimiter + process.env.PATH,
    NODE_OPTIONS: `--require ${JSON.stringify(require.resolve('../support/stand-in-git.js'))}`,
    STAND_IN_COMMIT: JSON.stringify({ top, files: old }),
  });
  assert.ok(stdout.startsWith('{'), output);
  return JSON.parse(stdout).stylesheets[0];
}

const TODAY = { 'a.scss': "@use 'Theme/Ink';", 'Theme/_Ink.scss': 'a { color: blue }' };
const titlesOf = (report) => report.entries.map(({ title }) => title).join();

test('a URL in the case of its file finds the old file', () => {
  const report = compare({ ...TODAY, 'Theme/_Ink.scss': 'a { color: red }' }, TODAY);
  assert.equal(report.status, 'differs');
  assert.match(titlesOf(report), /red.*blue/);
});

test('a URL in another case finds the old file only if the disk ignores case', () => {
  const report = compare({ 'a.scss': "@use 'theme/INK';", 'Theme/_Ink.scss': 'a { color: red }' }, TODAY);
  assert.equal(report.status, IGNORES_CASE ? 'differs' : 'error');
  if (IGNORES_CASE) assert.match(titlesOf(report), /red.*blue/);
  else assert.match(report.before.error, /find stylesheet/);
});

test('a stylesheet whose name has changed its case is new only if the disk regards case', () => {
  const report = compare({ 'A.scss': 'a { top: 0 }' }, { 'a.scss': 'a { top: 0 }' });
  assert.equal(report.status, IGNORES_CASE ? 'same' : 'new');
});
