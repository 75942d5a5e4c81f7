'use strict';

// Where each report goes.

const fs = require('node:fs');
const path = require('node:path');

/** @typedef {{ name: string, file?: string }} Reporter */

/** Nothing else can share stdout with one of these. */
const DOCUMENTS = ['json', 'junit'];

/**
 * Each is `name` or `name=file`. If none prints, the console has its usual report.
 * @type {(written: string[]) => Reporter[]}
 */
function readReporters(written) {
  const all = [...new Set(written)].map((it) => ({ name: it.split('=')[0], file: /=(.*)/s.exec(it)?.[1] }));
  const files = all.flatMap(({ file }) => (file === undefined ? [] : path.resolve(file)));
  if (all.some(({ file }) => file === '')) throw new Error('--reporter needs a file after its `=`.');
  if (new Set(files).size < files.length) throw new Error('--reporter names one file twice.');
  const printing = all.filter(({ file }) => !file);
  if (printing.length === 0) return [{ name: 'pretty' }, ...all];
  const lost = printing.some(({ name }) => DOCUMENTS.includes(name)) ? printing.slice(0, -1) : [];
  for (const { name } of lost)
    process.stderr.write(
      `sass-true-rs: --reporter ${name} is left out, since a later one has stdout. Write ${name}=<file>.\n`,
    );
  return all.filter((it) => !lost.includes(it));
}

/** @type {(reporters: Reporter[], name: string) => boolean} */
const prints = (reporters, name) => reporters.some((it) => it.name === name && !it.file);

/**
 * @param {Reporter[]} reporters
 * @param {string[]} texts One for each.
 */
function deliver(reporters, texts) {
  reporters.forEach(({ file }, index) => file || process.stdout.write(texts[index]));
  reporters.forEach(({ name, file }, index) => {
    if (!file) return;
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(
        file,
        name === 'pretty' ? require('node:util').stripVTControlCharacters(texts[index]) : texts[index],
      );
    } catch (cause) {
      throw new Error(`--reporter ${name} cannot write ${file}: ${/** @type {Error} */ (cause).message}`, {
        cause,
      });
    }
  });
}

module.exports = { deliver, prints, readReporters };
