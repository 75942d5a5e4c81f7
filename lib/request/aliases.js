'use strict';

// Reads the option `alias`, which maps the start of a URL to a folder or a file.
// A configuration has it, and so do the options of `compile`, `runSass` and the matchers.

const { builtIn } = require('../native/node.js');
const { absolute } = require('../native/paths.js');
const { wrongArgument } = require('./arguments.js');

/** @import { Request } from '../types' */

/**
 * Throws unless a value is a valid `alias` option.
 * @param {string} name The option's name, for the error's message.
 * @param {unknown} alias
 */
function checkAlias(name, alias) {
  const isObject = typeof alias === 'object' && alias !== null && !Array.isArray(alias);
  const isValid = isObject && Object.entries(alias).every(([prefix, folder]) => isValidAlias(prefix, folder));
  if (isValid) return;

  const wanted = 'an object from prefixes to folders, with no `#` or `?` in a prefix, since a URL ends there';
  throw wrongArgument(`\`${name}\``, wanted, alias);
}

/**
 * Returns whether one entry of the `alias` option, such as `'@styles': 'src/styles'`, is valid.
 * Neither part may be empty, and the prefix may have no `#` or `?`, since the path of a URL ends at those.
 * @param {string} prefix
 * @param {unknown} folder
 * @returns {boolean}
 */
function isValidAlias(prefix, folder) {
  const isValidPrefix = prefix !== '' && !/[#?]/.test(prefix);
  return isValidPrefix && typeof folder === 'string' && folder !== '';
}

/**
 * Checks an `alias` option, and returns it as the list that the core takes.
 * @param {Record<string, string> | null | undefined} alias
 * @param {string} root The folder from which its relative paths start.
 * @returns {Request['aliases']}
 */
function resolveAliases(alias, root) {
  if (alias === undefined || alias === null) return [];
  checkAlias('alias', alias);
  return Object.entries(alias).map(([prefix, folder]) => {
    // With `'@': 'lib/'`, the URL `@theme` means `lib/theme`. `absolute` drops that closing slash, so we put it back.
    const closingSlash = /[/\\]$/.test(folder) ? builtIn('path').sep : '';
    return { prefix, folder: absolute(root, folder) + closingSlash };
  });
}

module.exports = { checkAlias, resolveAliases };
