'use strict';

// Stands in for git on a machine that has none, such as Wine. A copy of Node that is named `git` preloads this file,
// which answers the few commands that `--diff` needs and exits. In any other Node it does nothing.
//
// `STAND_IN_COMMIT` holds `{ top, files }`: the working tree's folder, and the text of each committed file by its name.

const fs = require('node:fs');
const path = require('node:path');

/** Calls `answer` with each question on standard input, and prints what it returns. */
function serve(separator, answer) {
  const buffer = Buffer.alloc(4096);
  let pending = '';
  for (;;) {
    let size = 0;
    try {
      size = fs.readSync(0, buffer);
    } catch (error) {
      if (error.code !== 'EOF') throw error;
    }
    if (size === 0) return;
    const questions = (pending + buffer.toString('utf8', 0, size)).split(separator);
    pending = questions.pop();
    for (const question of questions) fs.writeSync(1, answer(question));
  }
}

/** Answers one command, and returns its exit code. A file's id is its position in the commit. */
function run(command, args) {
  const { top, files } = JSON.parse(process.env.STAND_IN_COMMIT);
  const texts = Object.values(files);
  if (command === 'rev-parse') fs.writeSync(1, `${top}\n`);
  else if (command === 'merge-base') fs.writeSync(1, `${'1'.repeat(40)}\n`);
  else if (command === 'ls-tree')
    Object.keys(files).forEach((name, id) => fs.writeSync(1, `100644 blob ${id}\t${name}\0`));
  else if (command === 'cat-file')
    serve('\n', (id) => `${id} blob ${Buffer.byteLength(texts[id])}\n${texts[id]}\n`);
  else if (command === 'check-attr') {
    const attributes = args.filter((word) => !word.startsWith('-'));
    serve('\0', (name) => attributes.map((attribute) => `${name}\0${attribute}\0unspecified\0`).join(''));
  } else return 1;
  return 0;
}

if (path.basename(process.argv0, '.exe') === 'git')
  process.exit(run(path.basename(process.argv[1]), process.argv.slice(2)));
