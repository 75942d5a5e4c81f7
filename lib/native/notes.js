'use strict';

// What the user is told on stderr, once in a run.

const { core } = require('./core.js');

/** Holds what a runner's main process has said, for its workers. */
const SAID = 'SASS_TRUE_RS_SAID';

/** @param {string} note */
function sayOnce(note) {
  if (!process.env[SAID]?.includes(JSON.stringify(note)) && core.isNews(note))
    process.stderr.write(`${core.printable(note)}\n`);
}

/** @param {string} note */
function sayForAllWorkers(note) {
  sayOnce(note);
  if (!process.env[SAID]?.includes(JSON.stringify(note)))
    process.env[SAID] = (process.env[SAID] ?? '') + JSON.stringify(note);
}

module.exports = { sayOnce, sayForAllWorkers };
