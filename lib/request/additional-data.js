'use strict';

// `additionalData`: what a project puts before each entry file.

const { core } = require('../native/core.js');
const { wrongArgument } = require('./arguments.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Request } from '../types' */

/**
 * A file that cannot be read is left for the core to report.
 * @param {Request['entry']} entry
 * @param {CompileOptions['additionalData']} data
 * @param {string} [text] That of the entry's file, where the disk does not have it.
 * @returns {Request['entry']}
 */
function withAdditionalData(entry, data, text) {
  if (data === undefined || data === '') return entry;
  if (typeof data !== 'string' && typeof data !== 'function')
    throw wrongArgument('`additionalData`', 'a string or a function', data);
  const ownSource = entry.source ?? text ?? core.readSource(entry.origin);
  if (ownSource === null) return entry;
  const source = typeof data === 'string' ? `${data}\n${ownSource}` : sourceIn(data(ownSource, entry.origin));
  return {
    ...entry,
    source,
    ownSource,
    syntax: entry.syntax ?? (entry.origin.endsWith('.sass') ? 'indented' : 'scss'),
  };
}

/** Vite also takes an object with the `content`. @param {any} result */
function sourceIn(result) {
  const source = result?.content ?? result;
  if (typeof source === 'string') return source;
  throw wrongArgument(
    'What `additionalData` returns',
    'the whole source as a string, and no promise',
    result,
  );
}

module.exports = { withAdditionalData };
