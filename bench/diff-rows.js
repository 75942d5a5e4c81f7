'use strict';

// The benchmark's rows for `--diff`. Each project has a commit, and an edit after it.

const fs = require('node:fs');
const path = require('node:path');
const { bareEngine, support } = require('./contenders.js');
const { rules, rulesWithCustomProperties } = require('./generate.js');

/** @import { Contenders, Row } from './contenders.js' */

const { committed } = support('git.js');
const { COMMAND, installed, project } = support('project.js');

const ONE_COMPILE = "require('sass-embedded').compile('main.scss', { logger: { warn() {} } })";

/** @type {(cwd: string, engine: string, edit: [file: string, change: (text: string) => string]) => Contenders} */
function afterEdit(cwd, engine, [file, change]) {
  const edited = path.join(committed(cwd), file);
  const before = fs.readFileSync(edited, 'utf8');
  if (change(before) === before) throw new Error(`The edit leaves ${file} as it is.`);
  fs.writeFileSync(edited, change(before));
  const command = [process.execPath, COMMAND, '--diff', 'main.scss', '--engine', engine];
  return {
    ours: { cwd, command, isWholeProcess: true, exitCode: 1 },
    peer: { cwd, command: [process.execPath, '-e', ONE_COMPILE], isWholeProcess: true },
    bare: bareEngine(engine, cwd, ['main.scss']),
  };
}

/** @type {(name: string, folder: string, entry: string, edit: [file: string, from: RegExp, to: string]) => Row[1]} */
const library =
  (name, folder, entry, [file, from, to]) =>
  (engine) => {
    const cwd = project({ 'main.scss': `@use '${folder}/${entry}';` }, ['sass-embedded']);
    fs.cpSync(installed(name, folder), path.join(cwd, folder), { recursive: true });
    return afterEdit(cwd, engine, [path.join(folder, file), (text) => text.replace(from, to)]);
  };

/** @type {(lines: string[], change: (text: string) => string) => Row[1]} */
const generated = (lines, change) => (engine) =>
  afterEdit(project({ 'main.scss': lines.join('\n') }, ['sass-embedded']), engine, ['main.scss', change]);

/** Renames each custom property where it is defined, and not where it is used. So each use becomes a leftover. */
const halfRenamed = (/** @type {string} */ text) => text.replaceAll('{ --old', '{ --new');
const recoloured = (/** @type {string} */ text) => text.replaceAll('#111', '#123');
const reversed = (/** @type {string} */ text) => text.split('\n').reverse().join('\n');

/** @type {Row[]} */
const DIFF_ROWS = [
  [
    '`--diff` on Bootstrap, with another blue',
    library('bootstrap', 'scss', 'bootstrap', ['_variables.scss', /#0d6efd/, '#0a58ca']),
    true,
  ],
  [
    '`--diff` on Bulma, with another radius',
    library('bulma', 'sass', 'index', ['utilities/initial-variables.scss', /0\.375rem/, '0.4rem']),
    true,
  ],
  ['`--diff` on 3,000 rules, with another colour', generated(rules(3000), recoloured), true],
  ['`--diff` on 30,000 rules, with another colour', generated(rules(30_000), recoloured), true],
  ['`--diff` on 3,000 rules, all moved', generated(rules(3000), reversed), true],
  ['`--diff` on 30,000 rules, all moved', generated(rules(30_000), reversed), true],
  [
    '`--diff` on 3,000 renamed custom properties',
    generated(rulesWithCustomProperties(3000), halfRenamed),
    true,
  ],
  [
    '`--diff` on 30,000 renamed custom properties',
    generated(rulesWithCustomProperties(30_000), halfRenamed),
    true,
  ],
];

module.exports = { DIFF_ROWS };
