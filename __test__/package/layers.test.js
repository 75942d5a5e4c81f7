'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');

const SOURCE = path.join(__dirname, '..', '..', 'src');
/** As in docs/architecture.md, the top row first. */
const ROWS = [
  ['calls'],
  ['project', 'first_tests'],
  ['api', 'mutation', 'diff', 'update'],
  ['suite', 'coverage', 'places', 'report'],
  ['copies', 'git'],
  ['engines'],
  ['compile', 'scan', 'css', 'results', 'judge', 'patterns', 'cascade'],
];
const rowOf = (name) => ROWS.findIndex((row) => row.includes(name));

test('a folder of the core imports only its own row and those below', () => {
  assert.deepEqual(
    fs.readdirSync(SOURCE).filter((name) => rowOf(name) < 0),
    ['bin', 'lib.rs'],
  );
  const upwards = ROWS.flat().flatMap((folder) => {
    const files = fs
      .readdirSync(path.join(SOURCE, folder), { recursive: true })
      .filter((name) => name.endsWith('.rs'));
    return files.flatMap((name) => {
      const paths =
        fs.readFileSync(path.join(SOURCE, folder, name), 'utf8').match(/(?<=crate::)(\w+|\{[^}]*\})/g) ?? [];
      const imported = paths.flatMap((it) => it.match(/\w+/g));
      return imported
        .filter((other) => rowOf(other) < rowOf(folder))
        .map((other) => `${folder}/${name} imports ${other}`);
    });
  });
  assert.deepEqual(upwards, []);
});

const LIB_ROWS = [
  'cli',
  'api-check',
  'diff',
  'mutation',
  'run',
  'matchers',
  'api',
  'runners',
  'update',
  'coverage',
  'project',
  'report',
  'engines',
  'request',
  'native',
];

test('a folder of lib requires only those after it', () => {
  const lib = path.join(SOURCE, '..', 'lib');
  assert.deepEqual(
    fs.readdirSync(lib).filter((name) => !LIB_ROWS.includes(name)),
    ['bundled', 'types.d.ts'],
  );
  const upwards = LIB_ROWS.flatMap((folder, row) =>
    fs
      .readdirSync(path.join(lib, folder), { recursive: true })
      .filter((name) => name.endsWith('.js'))
      .flatMap((name) => {
        const required =
          fs.readFileSync(path.join(lib, folder, name), 'utf8').match(/(?<=equire\('(\.\.\/)+)\w+(?=\/)/g) ??
          [];
        return required
          .filter((it) => LIB_ROWS.slice(0, row).includes(it))
          .map((it) => `${folder}/${name} requires ${it}`);
      }),
  );
  assert.deepEqual(upwards, []);
});
