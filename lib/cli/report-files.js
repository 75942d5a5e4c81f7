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
const MOST_LINKS = 64;

/**
 * Returns what `read` finds out about a path, or `undefined` if it fails, as when nothing is there.
 * @template Result
 * @param {() => Result} read
 */
function ifPresent(read) {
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
  while (paths.length <= MOST_LINKS) {
    const target = ifPresent(() => fs.readlinkSync(current));
    if (target === undefined) break;
    // `path.join` would resolve a `..` by its text, which is wrong after a link to a folder.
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
function dangerOfWriting(file, inputs) {
  const realFile = ifPresent(() => fs.realpathSync.native(file));
  // Only the real path has the full name of a file that Windows also knows by a short one.
  const names = [...linkedPaths(file), realFile ?? file];
  const stylesheet = names.find((name) => STYLESHEET_NAME.test(path.basename(name)));
  if (stylesheet === file) return 'it is named like a stylesheet';
  if (stylesheet !== undefined) return `it leads to the stylesheet ${path.basename(stylesheet)}`;
  if (realFile === undefined) return undefined;

  const input = inputs.find((name) => ifPresent(() => fs.realpathSync.native(name)) === realFile);
  if (input !== undefined) return `it is the stylesheet ${path.basename(input)}`;
  // Nothing tells the other names of a file with hard links.
  const stats = ifPresent(() => fs.statSync(realFile));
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
  const danger = dangerOfWriting(file, inputs);
  if (danger) throw new UsageError(`--reporter ${name} will not write ${file}, since ${danger}.`);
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
    // The path may lead somewhere else than when the command started, as after hours of watching.
    refuseStylesheet(name, file);
    fs.writeFileSync(file, plainText);
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    const reason = /** @type {Error} */ (cause).message;
    throw new Error(`--reporter ${name} cannot write ${file}: ${reason}`, { cause });
  }
}

module.exports = { refuseStylesheet, writeReportFile };
