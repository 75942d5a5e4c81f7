'use strict';

// Writes the reports that `--reporter name=file` asks for, and keeps them from replacing the user's Sass.

const fs = require('node:fs');
const path = require('node:path');
const { stripVTControlCharacters } = require('node:util');
const { UsageError } = require('./options.js');

/** @import { Reporter } from '../types' */

/**
 * The name of a file that Sass can load, in any letter case. Windows ignores dots and spaces at the end of a
 * name, and takes what follows a colon for a stream of the same file.
 */
const STYLESHEET_NAME = /\.(scss|sass|css)[. ]*(:.*)?$/i;
/** How many symbolic links in a row are followed. No system follows more. */
const MAX_LINKS = 64;

/**
 * Calls a function that reads the file system, and returns its result, or `undefined` if it throws.
 * @template Result
 * @param {() => Result} read
 */
function orUndefined(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/**
 * Returns `file`, and each path that it leads to through symbolic links. The last of them need not exist.
 * @param {string} file
 */
function linkedPaths(file) {
  const paths = [file];
  let current = file;
  while (paths.length <= MAX_LINKS) {
    const target = orUndefined(() => fs.readlinkSync(current));
    const isLink = target !== undefined;
    if (!isLink) break;
    // We join the paths by hand. `path.join` would shorten `link/..` to `.`, although `link` may lead elsewhere.
    current = path.isAbsolute(target) ? target : path.dirname(current) + path.sep + target;
    paths.push(current);
  }
  return paths;
}

/**
 * Says why writing to `file` could destroy a stylesheet, or returns `undefined` if it could not.
 *
 * This guards against a slip such as `--reporter json=main.scss`. The answer completes the sentence "… will
 * not write this file, since …".
 * @param {string} file
 * @param {string[]} inputs The files that the command is to compile, which may have any name.
 */
function reasonNotToWrite(file, inputs) {
  const realFile = orUndefined(() => fs.realpathSync.native(file));
  // On Windows, `file` may be a short name such as `MAIN~1.SCS`. Only the real path shows its extension in full.
  const names = [...linkedPaths(file), realFile ?? file];
  const stylesheet = names.find((name) => STYLESHEET_NAME.test(path.basename(name)));
  if (stylesheet === file) return 'it is named like a stylesheet';
  if (stylesheet !== undefined) return `it leads to the stylesheet ${path.basename(stylesheet)}`;
  // A file that does not exist yet cannot be a stylesheet under another name.
  if (realFile === undefined) return undefined;
  const input = inputs.find((name) => orUndefined(() => fs.realpathSync.native(name)) === realFile);
  if (input !== undefined) return `it is the stylesheet ${path.basename(input)}`;
  // We cannot find the other names of a file with hard links, so any of them might be a stylesheet.
  const stats = orUndefined(() => fs.statSync(realFile));
  if (stats?.isFile() && stats.nlink > 1) return 'it has a hard link, which may be a stylesheet';
  return undefined;
}

/**
 * Throws a `UsageError` if writing a report to `file` could destroy a stylesheet.
 * @param {Reporter} name The reporter that is to write the file.
 * @param {string} file
 * @param {string[]} [inputs] The files that the command is to compile.
 */
function refuseStylesheet(name, file, inputs = []) {
  const reason = reasonNotToWrite(file, inputs);
  if (reason) throw new UsageError(`--reporter ${name} will not write ${file}, since ${reason}.`);
}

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
    // This was checked at the start too, but in watch mode the path may since have become a link to a stylesheet.
    refuseStylesheet(name, file);
    fs.writeFileSync(file, plainText);
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    const reason = /** @type {Error} */ (cause).message;
    throw new Error(`--reporter ${name} cannot write ${file}: ${reason}`, { cause });
  }
}

module.exports = { refuseStylesheet, writeReportFile };
