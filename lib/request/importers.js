'use strict';

// Calls the user's importers, for any engine.

const { SYNTAXES, wrongArgument } = require('./arguments.js');
const { toUrl } = require('./origins.js');

/** @import { ImporterAnswer, ImporterCall, Job } from '../types' */

class PromiseInSyncCompile extends TypeError {}

/**
 * @param {Job} job
 * @param {ImporterCall} call
 * @param {boolean} mayWait
 * @returns {ImporterAnswer | Promise<ImporterAnswer>}
 */
function callImporter({ importers, options }, call, mayWait) {
  const importer = call.importer < importers.length ? importers[call.importer] : options.importer;
  let ignoresContainingUrl = true;
  const context = {
    fromImport: call.fromImport,
    get containingUrl() {
      ignoresContainingUrl = false;
      return toUrl(call.containingUrl) ?? null;
    },
  };
  const result =
    call.method === 'load' ? importer.load(toUrl(call.url)) : importer[call.method](call.url, context);
  const subject = `What an importer's ${call.method}() returns for "${call.url}"`;
  /** @param {any} value */
  const answer = (value) => ({ ...checked(subject, call.method, value), ignoresContainingUrl });
  if (typeof result?.then !== 'function') return answer(result);
  if (mayWait) return Promise.resolve(result).then(answer);
  result.then(undefined, () => {});
  throw new PromiseInSyncCompile(`${subject} can't be a Promise in a synchronous compile.`);
}

/**
 * @param {string} subject
 * @param {ImporterCall['method']} method
 * @param {any} result
 */
function checked(subject, method, result) {
  if (result === null || result === undefined) return {};
  if (method === 'load') {
    const { contents, syntax } = result;
    if (typeof contents === 'string' && SYNTAXES.includes(syntax)) return { contents, syntax };
    throw wrongArgument(subject, 'an object with `contents` and `syntax`, or null', result);
  }
  if (typeof result.href !== 'string') throw wrongArgument(subject, 'a URL or null', result);
  if (method === 'findFileUrl' && result.protocol !== 'file:')
    throw wrongArgument(subject, 'a file: URL', result.href);
  return { url: result.href };
}

module.exports = { PromiseInSyncCompile, callImporter };
