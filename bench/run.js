'use strict';

// `npm run bench [-- pattern]` prints the tables in docs/benchmark.md. The pattern picks rows by
// `<engine>: <work>`. A run that has all the published suites draws docs/speed.svg.

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ROOT, run } = require('../scripts/command.js');
const { chart } = require('./chart.js');
const { measure } = require('./measure.js');
const { printMutation } = require('./mutation.js');
const { PUBLISHED, ROWS } = require('./rows.js');
const { printShortcuts } = require('./shortcuts.js');
const { printTimeline } = require('./timeline.js');

/** @import { Figures } from './measure.js' */

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 11);
const SLOW_ROUNDS = Math.min(ROUNDS, 3);
const COLUMNS = ['work', 'ours, ms', 'peer, ms', 'faster by', 'ours ÷ bare', 'ours, MB', 'peer, MB'];
const wanted = new RegExp(process.argv[2] ?? '');

/** @param {number | undefined} number */
const rounded = (number) =>
  number === undefined ? '' : number.toFixed(number < 2 ? 2 : number < 30 ? 1 : 0);

/**
 * @param {Figures | undefined} slow
 * @param {Figures | undefined} fast
 */
const times = (slow, fast) => (slow && fast ? `${rounded(slow.ms / fast.ms)}×` : '');

/**
 * @param {string} engine
 * @returns {Promise<number>} The mean speed-up on the published suites, or 0 unless it has run them all.
 */
async function printTable(engine) {
  const rows = ROWS[engine].filter(([name]) => wanted.test(`${engine}: ${name}`));
  if (rows.length === 0) return 0;
  console.log(`\n### ${engine}\n\n| ${COLUMNS.join(' | ')} |\n|${' --- |'.repeat(COLUMNS.length)}`);
  const speedUps = [];
  for (const [name, contenders, isSlow] of rows) {
    /** @type {Record<string, Figures | undefined>} */
    const { ours, peer, bare } = await measure(contenders(engine), isSlow ? SLOW_ROUNDS : ROUNDS);
    const cells = [name, rounded(ours?.ms), rounded(peer?.ms), times(peer, ours), times(ours, bare)];
    console.log(`| ${[...cells, rounded(ours?.megabytes), rounded(peer?.megabytes)].join(' | ')} |`);
    if (PUBLISHED.includes(name) && ours && peer) speedUps.push(peer.ms / ours.ms);
  }
  const mean = speedUps.reduce((product, speedUp) => product * speedUp, 1) ** (1 / speedUps.length);
  if (speedUps.length < PUBLISHED.length) return 0;
  console.log(`\nGeometric mean over the published suites: ${rounded(mean)}×.`);
  return mean;
}

async function main() {
  run('cargo', ['build', '--release', '--locked', '--examples']);
  console.log(
    `${os.cpus()[0].model}, ${os.availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.version}`,
  );
  /** @type {Record<string, number>} */
  const means = {};
  for (const engine of Object.keys(ROWS)) means[engine] = await printTable(engine);
  const svg = chart(means);
  if (svg) fs.writeFileSync(path.join(ROOT, 'docs', 'speed.svg'), svg);
  printTimeline(wanted, ROUNDS);
  await printMutation(wanted, SLOW_ROUNDS);
  await printShortcuts(wanted, SLOW_ROUNDS);
}

main();
