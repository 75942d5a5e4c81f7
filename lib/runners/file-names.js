'use strict';

// Tells Sass files by their names. This is a file of its own, so that a runner's set-up can use it without
// loading the addon before a Sass file turns up.

/** Matches the path or URL of a `.scss` or `.sass` file. */
exports.SASS_FILE = /\.s[ac]ss$/;
