'use strict';

// The way into the bundle. It starts the engine first, which then gets ready while the rest of us loads.

const { startEarly } = require('../engines/choice.js');
const { absolute } = require('../native/paths.js');

/** @type {typeof import('./run-sass.js') | undefined} */
let loaded;

/** @type {typeof import('./run-sass.js').runSass} */
function runSass(trueOptions, src, sassOptions) {
  if (!loaded && typeof src === 'string' && trueOptions?.sourceType !== 'string')
    startEarly({ ...sassOptions, sass: trueOptions?.sass }, [absolute(src, '..'), absolute()]);
  (loaded ??= require('./run-sass.js')).runSass(trueOptions, src, sassOptions);
}

module.exports = { runSass };
