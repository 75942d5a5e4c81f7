'use strict';

const { addon } = require('../../native.js');
const { fullName, shortPath } = require('../summary.js');

/** @import { Run } from '../types' */

const CODES = { red: 31, green: 32, yellow: 33, dim: 2 };

/** @param {string} text */
const oneLine = (text) => addon.printable(text).replaceAll('\n', '\\n');

/**
 * @param {number} number
 * @param {string} noun
 */
const count = (number, noun) => `${number} ${noun}${number === 1 ? '' : 's'}`;

/**
 * @param {Run} run
 * @param {boolean} colour
 */
function pretty(
  { results, disagreements, totals, problems, hasSeveralEngines, passed, milliseconds },
  colour,
) {
  /** @type {(style: keyof typeof CODES, text: string) => string} */
  const paint = (style, text) => (colour ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text);
  const blocks = [];
  for (const { file, engine, tests, error } of results) {
    const source = oneLine(shortPath(file)) + (hasSeveralEngines ? ` [${engine}]` : '');
    /** @type {(heading: string, message: string) => string} */
    const failure = (heading, message) =>
      `${paint('red', `✗ ${heading}`)}\n\n${message.replace(/^(?=.)/gm, '    ')}`;
    if (error) blocks.push(failure(`${source} does not compile`, error));
    for (const test of tests) {
      if (test.message) blocks.push(failure(`${source} > ${oneLine(fullName(test))}`, test.message));
    }
  }
  if (disagreements.length > 0) {
    const rows = disagreements.map(({ file, test, verdicts }) => {
      const sides = Object.entries(verdicts).map(([engine, verdict]) => `${engine}: ${verdict}`);
      return `  ${oneLine(shortPath(file) + (test === undefined ? '' : ` > ${test}`))}\n    ${sides.join(', ')}`;
    });
    blocks.push([paint('yellow', 'The engines disagree:'), ...rows].join('\n'));
  }
  if (problems.length > 0) blocks.push(problems.map((problem) => paint('red', oneLine(problem))).join('\n'));

  if (results.length > 0) {
    const counts = [
      totals.fail > 0 && `${totals.fail} failed`,
      totals.errors > 0 && `${count(totals.errors, 'file')} did not compile`,
      `${totals.pass} passed`,
      totals.skip > 0 && `${totals.skip} skipped`,
      totals.todo > 0 && `${totals.todo} to do`,
    ];
    const engines = [...new Set(results.map(({ engine }) => engine))].join(', ');
    const context = `(${count(totals.files, 'file')} on ${engines}, ${Math.round(milliseconds)} ms)`;
    blocks.push(
      `${paint(passed ? 'green' : 'red', `${passed ? '✓' : '✗'} ${counts.filter(Boolean).join(', ')}`)} ${paint('dim', context)}`,
    );
  }
  return `${blocks.join('\n\n')}\n`;
}

module.exports = { pretty };
