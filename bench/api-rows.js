'use strict';

// The benchmark's rows for `--api`. Each library has a commit, and after it a mixin is renamed.

const fs = require('node:fs');
const path = require('node:path');
const { bareEngine, support } = require('./contenders.js');

/** @import { Contenders, Row } from './contenders.js' */

const { committed } = support('git.js');
const { COMMAND, installed, project } = support('project.js');

const MIXIN_FILE = '_renamed.scss';

/**
 * Commits a library, renames one of its mixins, and returns `--api` on it beside one bare compile of its entry.
 * @param {string} cwd A project whose `main.scss` is the library's entry.
 * @param {string} engine
 * @returns {Contenders}
 */
function afterRename(cwd, engine) {
  fs.writeFileSync(path.join(cwd, MIXIN_FILE), '@mixin old-name { top: 0; }');
  committed(cwd);
  fs.writeFileSync(path.join(cwd, MIXIN_FILE), '@mixin new-name { top: 0; }');
  const command = [process.execPath, COMMAND, '--api', 'main.scss', '--engine', engine];
  return {
    ours: { cwd, command, isWholeProcess: true, exitCode: 1 },
    bare: bareEngine(engine, cwd, ['main.scss']),
  };
}

/** @type {Row[1]} */
function onBootstrap(engine) {
  const cwd = project({ 'main.scss': "@forward 'renamed'; @forward 'scss/bootstrap';" }, ['sass-embedded']);
  fs.cpSync(installed('bootstrap', 'scss'), path.join(cwd, 'scss'), { recursive: true });
  return afterRename(cwd, engine);
}

/**
 * Returns the contenders for a generated library with as many variables as functions and mixins.
 * @param {number} memberCount
 * @returns {Row[1]}
 */
function onGenerated(memberCount) {
  const lines = ["@forward 'renamed';"];
  for (let index = 0; index < memberCount / 3; index += 1) {
    lines.push(
      `$size-${index}: ${index}px !default;`,
      `@function scale-${index}($factor, $base: $size-${index}) { @return $factor * $base; }`,
      `@mixin pad-${index}($factor: 1) { padding: scale-${index}($factor); @content; }`,
    );
  }
  return (engine) => afterRename(project({ 'main.scss': lines.join('\n') }, ['sass-embedded']), engine);
}

/** @type {Row[]} */
const API_ROWS = [
  ['`--api` on Bootstrap', onBootstrap, true],
  ['`--api` on 3,000 members', onGenerated(3000), true],
  ['`--api` on 30,000 members', onGenerated(30_000), true],
];

module.exports = { API_ROWS };
