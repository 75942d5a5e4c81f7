'use strict';

// Sets up two releases of a library, and runs `--api` on them.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { committed } = require('./git.js');
const { COMMAND, node, project, writeFiles } = require('./project.js');

const MANIFEST = { name: 'kit', version: '1.0.0', sass: '_index.scss' };

/** Returns a `package.json` for the library `kit`, as one of its files. */
const manifest = (fields = {}) => ({ 'package.json': JSON.stringify({ ...MANIFEST, ...fields }) });

/** Returns a repository whose commit has the files `before`, with `edits` made. `null` deletes a file. */
function library(before, edits = {}, packages = []) {
  const folder = committed(project({ ...manifest(), ...before }, packages));
  for (const [name, text] of Object.entries(edits)) {
    if (text === null) fs.rmSync(path.join(folder, name));
    else writeFiles(folder, { [name]: text });
  }
  return folder;
}

const api = (folder, ...args) => node([COMMAND, '--api', ...args], folder);

/** Runs `--api`, and gives its JSON report with the exit code, and `found`: each change as its rule and member. */
function apiReport(folder, ...args) {
  const { stdout, output, status } = api(folder, '--reporter=json', ...args);
  assert.ok(stdout, output);
  const report = JSON.parse(stdout);
  return { ...report, status, found: report.changes.map(({ rule, name }) => `${rule} ${name}`) };
}

module.exports = { api, apiReport, library, manifest };
