'use strict';

// Applies the option `additionalData`, with which a project puts its own Sass before or around each entry file.

const { core } = require('../native/core.js');
const { wrongArgument } = require('./arguments.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Request } from '../types' */

/**
 * Applies `additionalData` to the stylesheet with which a compile starts, and returns that entry.
 *
 * In the result, `source` is the text that Sass compiles, and `ownSource` is the user's text without the
 * addition. An entry whose file cannot be read is returned as it is, so that the compile reports that.
 * @param {Request['entry']} entry Its `origin` is its path or URL. It has a `source` only if it is a source
 *   string.
 * @param {CompileOptions['additionalData']} additionalData A text to put first, or a function that returns the whole source.
 * @param {string} [unsavedText] The text of the entry's file, if it is not the one on disk.
 * @returns {Request['entry']}
 */
function withAdditionalData(entry, additionalData, unsavedText) {
  if (additionalData === undefined || additionalData === '') return entry;
  if (typeof additionalData !== 'string' && typeof additionalData !== 'function') {
    throw wrongArgument('`additionalData`', 'a string or a function', additionalData);
  }
  const ownSource = entry.source ?? unsavedText ?? core.readSource(entry.origin);
  if (ownSource === null) return entry;

  const source =
    typeof additionalData === 'string'
      ? `${additionalData}\n${ownSource}`
      : sourceFromResult(additionalData(ownSource, entry.origin));
  // Sass gets a string in place of the file, so it cannot tell the syntax from the file's extension.
  const syntax = entry.syntax ?? (entry.origin.endsWith('.sass') ? 'indented' : 'scss');
  return { ...entry, source, ownSource, syntax };
}

/**
 * Returns the source that an `additionalData` function has given: a string or, as Vite allows, an object's `content`.
 * @param {any} result
 * @returns {string}
 */
function sourceFromResult(result) {
  const source = result?.content ?? result;
  if (typeof source === 'string') return source;
  throw wrongArgument(
    'What `additionalData` returns',
    'the whole source as a string, and no promise',
    result,
  );
}

module.exports = { withAdditionalData };
