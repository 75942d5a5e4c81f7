'use strict';

// Makes the JavaScript module that stands for a Sass test file in Vitest.

const { pathToFileURL } = require('node:url');

/**
 * Returns the source of an ES module that runs a Sass test file, by calling our `test-file.js` outside of Vite.
 * The source only names the file, so a cached copy of it can hold no stale result.
 * @param {string} file
 * @returns {string}
 */
function moduleFor(file) {
  const ownUrl = pathToFileURL(__filename).href;
  // `createRequire` makes Node load `test-file.js` from our own folder. That file exports one function, which takes
  // Vitest's API and the path of the Sass file.
  return `
import { createRequire } from 'node:module';
import { describe, expect, inject, it } from 'vitest';
createRequire(${JSON.stringify(ownUrl)})('./test-file.js')({ describe, expect, inject, it }, ${JSON.stringify(file)});
`;
}

module.exports = { moduleFor };
