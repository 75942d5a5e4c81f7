'use strict';

const { shortPath } = require('../summary.js');

/** @import { Run } from '../types' */

/** @param {Run} run */
function json({ passed, totals, problems, results, disagreements }) {
  const report = {
    passed,
    totals,
    problems,
    files: results.map(({ file, engine, error, tests }) => ({ file: shortPath(file), engine, error, tests })),
    disagreements: disagreements.map((row) => ({ ...row, file: shortPath(row.file) })),
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}

module.exports = { json };
