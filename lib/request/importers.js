'use strict';

// Calls the user's importers on behalf of any engine, and checks what they return.
//
// A "job" is one compile's checked options, which hold those importers. The engine refers to each by its position.

const { SYNTAXES, wrongArgument } = require('./arguments.js');
const { toUrl } = require('./origins.js');

/** @import { ImporterAnswer, ImporterCall, Job } from '../types' */

/** An importer has returned a promise to a compile that cannot wait for it. */
class PromiseInSyncCompile extends TypeError {}

/**
 * Calls one method of one of the user's importers, and returns its answer in the form that the core takes.
 * @param {Job} job The compile, which holds the importers.
 * @param {ImporterCall} call Which importer and method the engine asks for, and about which URL.
 * @param {{ allowsPromise: boolean }} mode Whether the compile is asynchronous. If it is not, an importer that
 *   returns a promise makes this throw.
 * @returns {ImporterAnswer | Promise<ImporterAnswer>} A promise only if the importer returns one.
 */
function callImporter({ importers, options }, call, { allowsPromise }) {
  // `call.importer` is an index into `importers`. An index past the end means the option `importer`, which
  // `compileString` takes for the source string's own relative URLs.
  const importer = call.importer < importers.length ? importers[call.importer] : options.importer;

  // We note whether the importer reads `containingUrl`. If it does not, Sass may reuse its answer in other files.
  let hasReadContainingUrl = false;
  const context = {
    fromImport: call.fromImport,
    get containingUrl() {
      hasReadContainingUrl = true;
      return toUrl(call.containingUrl) ?? null;
    },
  };
  const result =
    call.method === 'load' ? importer.load(toUrl(call.url)) : importer[call.method](call.url, context);

  /** @param {unknown} value */
  const toAnswer = (value) => ({
    ...checkedAnswer(call, value),
    ignoresContainingUrl: !hasReadContainingUrl,
  });
  const isPromise = typeof result?.then === 'function';
  if (!isPromise) return toAnswer(result);
  if (allowsPromise) return Promise.resolve(result).then(toAnswer);

  // Nobody will await the promise, so it gets an empty handler. An unhandled rejection would end the process.
  result.then(undefined, () => {});
  throw new PromiseInSyncCompile(`${resultName(call)} can't be a Promise in a synchronous compile.`);
}

/**
 * Returns how an error's message refers to the result of an importer's call.
 * @param {ImporterCall} call
 * @returns {string}
 */
function resultName({ method, url }) {
  return `What an importer's ${method}() returns for "${url}"`;
}

/**
 * Checks what an importer's method has returned, and turns it into an answer for the core.
 * @param {ImporterCall} call The call that gave the result.
 * @param {any} result A stylesheet from `load()`, a URL from the other methods, or null for "not mine".
 * @returns {ImporterAnswer}
 */
function checkedAnswer(call, result) {
  if (result === null || result === undefined) return {};
  if (call.method === 'load') {
    const { contents, syntax } = result;
    if (typeof contents === 'string' && SYNTAXES.includes(syntax)) return { contents, syntax };
    throw wrongArgument(resultName(call), 'an object with `contents` and `syntax`, or null', result);
  }
  if (typeof result.href !== 'string') throw wrongArgument(resultName(call), 'a URL or null', result);
  if (call.method === 'findFileUrl' && result.protocol !== 'file:')
    throw wrongArgument(resultName(call), 'a file: URL', result.href);
  return { url: result.href };
}

module.exports = { PromiseInSyncCompile, callImporter };
