'use strict';

// Makes seeded typing mistakes in real test files.

const fs = require('node:fs');
const path = require('node:path');
const { ROOT, project } = require('./project.js');
const { seeded } = require('./random.js');
const { copySuite } = require('./real-suites.js');

/**
 * Copies real test files into a new folder. Each item has a `file` to mistype, and the `entry` whose run loads it.
 */
function realTestFiles() {
  const folder = project();
  const inFolder = (...parts) => path.join(folder, ...parts);
  const ownEntry = (file) => ({ file, entry: file });
  const filesIn = (directory) => fs.readdirSync(directory).map((name) => path.join(directory, name));

  const foundation = copySuite('foundation-sites', inFolder('foundation'));
  const [media] = copySuite('include-media', inFolder('media'));
  const [brand] = copySuite('o-brand', inFolder('brand'));
  for (const part of ['src', 'test']) {
    fs.cpSync(path.join(ROOT, 'examples', 'messages', part), inFolder('messages', part), { recursive: true });
  }
  return [
    ...foundation.map(ownEntry),
    ...filesIn(inFolder('messages', 'test'))
      .filter((file) => file.endsWith('.scss'))
      .map(ownEntry),
    ...filesIn(inFolder('media', 'test', 'functions')).map((file) => ({ file, entry: media })),
    ...filesIn(path.dirname(brand)).map((file) => ({ file, entry: brand })),
  ];
}

/** The ways to mistype `text` at the character with the index `at`. */
const MISTAKES = {
  drop: (text, at) => text.slice(0, at) + text.slice(at + 1),
  double: (text, at) => text.slice(0, at + 1) + text.slice(at),
  swap: (text, at) => text.slice(0, at) + (text[at + 1] ?? '') + text[at] + text.slice(at + 2),
  cut: (text, at) => text.slice(0, at),
};

/** Real test files have few loud comments, so half of the seeds turn each line's `// a` into one. */
const withLoudComments = (text) => text.replace(/^([ \t]*)\/\/+(.*)$/gm, '$1/*$2 */');

/**
 * Picks one of `files` and makes one mistake in its text. It is mostly at punctuation, since a mistake inside a word
 * only makes another word. Gives the file and its entry, the text `before` and `after`, and the mistake's offset.
 */
function mistype(files, seed) {
  const random = seeded(seed);
  const { file, entry } = random.pick(files);
  const written = fs.readFileSync(file, 'utf8');
  const before = random.below(2) === 0 ? withLoudComments(written) : written;
  const targets = random.below(4) === 0 ? /\S/g : /[^\w\s-]/g;
  const offset = random.pick([...before.matchAll(targets)]).index;
  const mistake = random.pick(Object.keys(MISTAKES));
  return { file, entry, mistake, offset, before, after: MISTAKES[mistake](before, offset) };
}

module.exports = { realTestFiles, mistype };
