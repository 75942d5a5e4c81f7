'use strict';

// The core knows a stylesheet by its origin: a path if it has a `file:` URL, else its URL.

const path = require('node:path');

/** The origin of a source string without a URL. */
const UNNAMED = '-';

/** @param {URL | string} url */
function originOf(url) {
  const href = String(url);
  return href.startsWith('file:') ? require('node:url').fileURLToPath(href) : href;
}

/**
 * Made with the global `URL`, which under jsdom is not Node's.
 * @param {string} origin
 */
function urlOf(origin) {
  if (path.isAbsolute(origin)) return new URL(require('node:url').pathToFileURL(origin).href);
  return URL.canParse(origin) ? new URL(origin) : undefined;
}

module.exports = { UNNAMED, originOf, urlOf };
