'use strict';

// Writes the reports that `--reporter name=file` asks for.

const fs = require('node:fs');
const path = require('node:path');
const { stripVTControlCharacters } = require('node:util');

/** @import { Reporter } from '../types' */

/**
 * Writes a report to `file`, and creates the folders that lead to it.
 * @param {Reporter} name The reporter that has made the report.
 * @param {string} file
 * @param {string} text
 */
function writeReportFile(name, file, text) {
  // The `pretty` report has colours if it is also printed to a terminal.
  const plainText = name === 'pretty' ? stripVTControlCharacters(text) : text;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, plainText);
  } catch (cause) {
    const reason = /** @type {Error} */ (cause).message;
    throw new Error(`--reporter ${name} cannot write ${file}: ${reason}`, { cause });
  }
}

module.exports = { writeReportFile };
