'use strict';

// Calls the user's importers for a built-in engine, as Dart Sass would call them.

const path = require('node:path');
const { wrongArgument } = require('../arguments.js');
const { SYNTAXES } = require('../job.js');
const { originOf, urlOf } = require('../origins.js');

/** @import { ImporterCall, Job } from '../types' */

/** @param {string} url */
const schemeOf = (url) => /^([a-z][a-z\d+.-]*):/i.exec(url)?.[1];

/**
 * @param {Job} job
 * @param {ImporterCall} call
 * @returns {any} What the importer returns, which may be a promise.
 */
function invoke({ importers, options }, call) {
  const importer = call.importer < importers.length ? importers[call.importer] : options.importer;
  if (call.method === 'load') return importer.load(urlOf(call.url));
  const containingUrl = (call.containing && urlOf(call.containing)) || null;
  const url = call.isRelative && containingUrl ? resolveAgainst(containingUrl, call.url) : call.url;
  const scheme = schemeOf(url);
  // An absolute URL must mean the same everywhere, unless the importer says that it does not.
  const seesContaining =
    call.method === 'findFileUrl' || !scheme || [importer.nonCanonicalScheme].flat().includes(scheme);
  return importer[call.method](url, {
    fromImport: call.fromImport,
    containingUrl: seesContaining ? containingUrl : null,
  });
}

/**
 * `new URL()` refuses a base such as `db:themes/dark`, which Sass accepts.
 * @param {URL} base
 * @param {string} url
 */
function resolveAgainst(base, url) {
  if (URL.canParse(url, base.href)) return new URL(url, base.href).href;
  const segments = url.startsWith('/') ? [] : base.pathname.split('/').slice(0, -1);
  for (const segment of path.posix.normalize(url).split('/')) {
    if (segment !== '..') segments.push(segment);
    // By RFC 3986, climbing out of the first segment leaves its slash.
    else if (segments.length === 1) segments[0] = '';
    else segments.pop();
  }
  return base.protocol + segments.join('/');
}

/**
 * @param {ImporterCall} call
 * @param {any} result
 */
function toAnswer({ method, url }, result) {
  if (result === null || result === undefined) return {};
  const subject = `What an importer's ${method}() returns for "${url}"`;
  if (typeof result.then === 'function') {
    result.then(undefined, () => {});
    throw new TypeError(`${subject} can't be a Promise in a synchronous compile.`);
  }
  if (method === 'load') {
    const { contents, syntax } = result;
    if (typeof contents === 'string' && SYNTAXES.includes(syntax)) return { contents, syntax };
    throw wrongArgument(subject, 'an object with `contents` and `syntax`, or null', result);
  }
  if (typeof result.href !== 'string') throw wrongArgument(subject, 'a URL or null', result);
  if (method === 'findFileUrl' && result.protocol !== 'file:')
    throw wrongArgument(subject, 'a file: URL', result.href);
  return { origin: originOf(result.href) };
}

module.exports = { invoke, toAnswer };
