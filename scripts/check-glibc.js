'use strict';

// Fails if a Linux binary needs a later glibc than Node 20 does.
// Usage: node scripts/check-glibc.js <binary>…

const { execFileSync } = require('node:child_process');
const { OLDEST_GLIBC } = require('../lib/native/platforms.js');

/** @type {(one: string, other: string) => number} */
const compare = (one, other) => one.localeCompare(other, 'en', { numeric: true });

const files = process.argv.slice(2);
if (files.length === 0) throw new Error('Usage: node scripts/check-glibc.js <binary>…');

for (const file of files) {
  const needs = execFileSync('readelf', ['--version-info', '--wide', file], { encoding: 'utf8' });
  const latest = needs
    .match(/(?<=Name: GLIBC_)\S+/g)
    ?.sort(compare)
    .at(-1);
  const isFine = latest !== undefined && compare(latest, OLDEST_GLIBC) <= 0;
  console.log(
    `${file} needs glibc ${latest ?? '(none)'}${isFine ? '' : `, and must need at most ${OLDEST_GLIBC}`}`,
  );
  if (!isFine) process.exitCode = 1;
}
