'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const ours = require('../..');
const { collect } = require('./suite.js');

/** Runs a suite with coverage. `files` is keyed by the path from the entry's folder. */
function measure(entry, sass, sassOptions) {
  delete globalThis.__coverage__;
  const { write } = process.stderr;
  let problems = '';
  process.stderr.write = (text) => (problems += text);
  try {
    const result = collect(entry, { sass, coverage: true }, sassOptions);
    const files = Object.entries(globalThis.__coverage__).map(([file, data]) => [
      path.relative(path.dirname(entry), file),
      data,
    ]);
    return { ...result, problems, files: Object.fromEntries(files) };
  } finally {
    process.stderr.write = write;
    delete globalThis.__coverage__;
  }
}

/** The count of each statement, by the line on which it starts. */
function countsByLine({ statementMap, s }) {
  const lines = {};
  for (const [id, { start }] of Object.entries(statementMap)) (lines[start.line] ??= []).push(s[id]);
  return lines;
}

/** Measures a file that has no tests, and checks that its probed copies wrote the CSS of the real files. */
function measureSameCss(entry, sass, sassOptions) {
  // A built-in engine's probed CSS cannot be seen from here. The core compares it, and names a difference.
  if (sass === 'sasso') {
    const result = measure(entry, sass, sassOptions);
    assert.equal(result.problems, '');
    return { ...result, css: ours.compile(entry, { ...sassOptions, sass, logger: { warn() {} } }).css };
  }
  const written = [];
  const recording = (compile) => (input, options) => {
    const result = compile(input, { ...options, functions: undefined, sass });
    written.push(result.css);
    return result;
  };
  const result = measure(
    entry,
    { compile: recording(ours.compile), compileString: recording(ours.compileString) },
    sassOptions,
  );
  assert.equal(result.problems, '');
  assert.ok(written.length > 1);
  assert.equal(written.at(-1), written[0]);
  return { ...result, css: written[0] };
}

module.exports = { measure, countsByLine, measureSameCss };
