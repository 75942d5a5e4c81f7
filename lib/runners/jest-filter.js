'use strict';

// Jest's `filter`. Of the test files that are about to run, it drops the partials that others load.

const { includedPartials } = require('./dependencies.js');

/** @param {string[]} files */
module.exports = function filter(files) {
  const included = includedPartials(files, process.cwd());
  return { filtered: files.filter((file) => !(file in included)) };
};
