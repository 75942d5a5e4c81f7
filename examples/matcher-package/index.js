'use strict';

const { compileStringAsync, cssContains } = require('sass-true-rs');

/**
 * Checks that Sass sets custom properties on `:root`. Give it to `expect.extend`.
 * @param {string} source
 * @param {Record<string, string>} tokens Values by name, without the `--`.
 * @param {import('sass-true-rs').CompileStringOptions} [options]
 */
async function toDefineTokens(source, tokens, options) {
  const declarations = Object.entries(tokens).map(([name, value]) => `--${name}: ${value};`);
  const { css } = await compileStringAsync(source, options);
  const { pass, message } = cssContains(css, `:root { ${declarations.join(' ')} }`);
  return { pass, message: () => message };
}

module.exports = { toDefineTokens };
