'use strict';

// Prints notes for the user on stderr, each once in a run.

const { core } = require('./core.js');

/** The environment variable in which a runner's main process lists its notes, so that its workers do not repeat them. */
const PRINTED_NOTES = 'SASS_TRUE_RS_SAID';

/**
 * Returns whether the runner's main process, which may be this one, has printed a note for all of its workers.
 *
 * `sayForAllWorkers` appends each note, as a JSON string, to an environment variable that workers inherit.
 * The quotes keep a short note from matching a part of a longer one.
 * @param {string} note
 * @returns {boolean}
 */
function wasPrintedForAllWorkers(note) {
  return (process.env[PRINTED_NOTES] ?? '').includes(JSON.stringify(note));
}

/**
 * Prints a note, unless this process or its runner's main process has printed it already.
 * @param {string} note
 */
function sayOnce(note) {
  if (wasPrintedForAllWorkers(note)) return;
  // The core keeps the list for this process, since a runner loads our JavaScript anew for each test file.
  // `isNews` adds the note to that list, and so answers true only the first time.
  const isNew = core.isNews(note);
  if (isNew) process.stderr.write(`${core.printable(note)}\n`);
}

/**
 * Prints a note once, and keeps the workers that this process starts later from printing it again.
 * @param {string} note
 */
function sayForAllWorkers(note) {
  if (wasPrintedForAllWorkers(note)) return;
  sayOnce(note);
  // Workers inherit the environment, so this variable tells them which notes have been printed.
  process.env[PRINTED_NOTES] = (process.env[PRINTED_NOTES] ?? '') + JSON.stringify(note);
}

module.exports = { sayOnce, sayForAllWorkers };
