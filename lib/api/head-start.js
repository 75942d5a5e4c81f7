'use strict';

// The entry point of the bundle behind `runSass`. It starts the Sass engine's process first, so that the engine
// gets ready while the rest of our JavaScript loads.

const { startEngineEarly } = require('../engines/choice.js');
const { absolute } = require('../native/paths.js');
const { foldersOf } = require('../request/origins.js');

/** Only the first call starts an engine early. By the second, all our JavaScript has loaded. */
let isFirstCall = true;

/**
 * Runs a Sass test file, and registers its tests with the user's runner.
 *
 * This wrapper only starts the compiler's process early, on the first call that names a file. It then loads
 * the real `runSass` from `run-sass.js`, which checks the arguments and does the work.
 * @type {typeof import('./run-sass.js').runSass}
 */
function runSass(trueOptions, src, sassOptions) {
  const isPath = typeof src === 'string' && trueOptions?.sourceType !== 'string';
  if (isFirstCall && isPath) {
    // The option `sass` names the engine. Its package is looked for from the test file's folder, then the current one.
    const engineOptions = { ...sassOptions, sass: trueOptions?.sass };
    const searchFolders = foldersOf(absolute(src));
    startEngineEarly(engineOptions, searchFolders);
  }
  isFirstCall = false;
  require('./run-sass.js').runSass(trueOptions, src, sassOptions);
}

module.exports = { runSass };
