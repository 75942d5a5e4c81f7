'use strict';

// Converts between URLs and *origins*. The core knows a stylesheet by its origin: its absolute path if it has a
// plain `file:` URL, and otherwise that URL.

const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');

/** The origin of a source string without a URL. */
const UNNAMED = '-';

/**
 * The `URL` class of the code that calls us, which under jsdom is not Node's.
 * We keep it, because the global is gone once the test file ends.
 */
const CallersUrl = URL;

/**
 * Returns the origin of the stylesheet with this URL.
 * @param {URL | string} url
 * @returns {string}
 */
function originOf(url) {
  const href = String(url);
  // A path has no place for a query or a fragment.
  const isPlainFileUrl = /^file:[^?#]*$/.test(href);
  return isPlainFileUrl ? absolute(builtIn('url').fileURLToPath(href)) : href;
}

/**
 * Returns whether an origin is the path of a file, and not a URL.
 * @param {string} origin
 * @returns {boolean}
 */
function isFile(origin) {
  // On Windows, `isAbsolute` also accepts the URL `z:/a`. Case tells them apart: our paths start with a capital
  // drive letter, as in `Z:\a`, and a URL's scheme is in lower case.
  const startsWithScheme = /^[a-z]/.test(origin);
  return builtIn('path').isAbsolute(origin) && !startsWithScheme;
}

/**
 * Returns the folders from which a stylesheet's packages are looked for: its own, and the working directory.
 * @param {string} origin
 * @returns {string[]}
 */
function foldersOf(origin) {
  const cwd = absolute();
  return isFile(origin) ? [absolute(origin, '..'), cwd] : [cwd];
}

/**
 * Returns the URL, as text, of the stylesheet with this origin.
 * @param {string} origin
 * @returns {string}
 */
function urlOf(origin) {
  return isFile(origin) ? builtIn('url').pathToFileURL(origin).href : origin;
}

/**
 * Returns a `URL` object that we can hand to the caller, or `undefined` if the text is no URL.
 * @param {string | null | undefined} href
 * @returns {URL | undefined}
 */
function toUrl(href) {
  if (!href || !builtIn('url').URL.canParse(href)) return undefined;
  return new CallersUrl(href);
}

module.exports = { UNNAMED, foldersOf, isFile, originOf, urlOf, toUrl };
