'use strict';

// Holds `--api` against Dart Sass, which compiles users' Sass on both releases of a generated library.
// For a long series, set API_SEEDS to a number of seeds, and API_FIRST_SEED to the first.

const assert = require('node:assert/strict');
const path = require('node:path');
const { after, test } = require('node:test');
const { pathToFileURL } = require('node:url');
const sass = require('sass-embedded');
const { releasesOf } = require('../support/libraries.js');
const { COMMAND, node, project } = require('../support/project.js');

const FIRST_SEED = Number(process.env.API_FIRST_SEED ?? 1);
const SEEDS = Number(process.env.API_SEEDS ?? 16);

const starting = sass.initAsyncCompiler();
after(async () => (await starting).dispose());

/** Compiles a user's Sass with the library in `folder`. Gives its `@debug` lines and its CSS, or `null` if it fails. */
async function runUser(source, folder) {
  const debugged = [];
  const findFileUrl = (url) => (url === 'pkg:kit' ? pathToFileURL(path.join(folder, 'index')) : null);
  const logger = { debug: (message) => debugged.push(message), warn() {} };
  try {
    const { css } = await (
      await starting
    ).compileStringAsync(source, { importers: [{ findFileUrl }], logger });
    return { debugged, css };
  } catch (error) {
    if (!error.sassMessage) throw error;
    return null;
  }
}

/** Returns whether a caller that worked now fails, or a value that it gave no longer arrives where it did. */
function isBroken(before, now) {
  const arrivals = before?.debugged.filter((line) => /\b[12]0\dpx/.test(line)) ?? [];
  return before !== null && (now === null || arrivals.some((line) => !now.debugged.includes(line)));
}

for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed += 1) {
  test(`seed ${seed}: each broken caller is reported, and each example shows its break`, async () => {
    const releases = releasesOf(seed);
    const oldFolder = project(releases.before, ['sass-embedded']);
    const newFolder = project(releases.after, ['sass-embedded']);
    const engine = seed % 2 === 0 ? 'sasso' : 'sass-embedded';
    const { stdout, output, status } = node(
      [COMMAND, '--api', '--against', oldFolder, '--reporter=json', `--engine=${engine}`],
      newFolder,
    );
    const context = `${JSON.stringify({ ...releases, callers: undefined }, null, 1)}\n${output}`;
    assert.ok(stdout, context);
    const { changes } = JSON.parse(stdout);
    const breaks = changes.filter(({ level }) => level === 'breaking');
    const isUnsure = changes.some(({ level }) => level === 'unsure');
    const oldCompiles = (await runUser("@use 'pkg:kit';", oldFolder)) !== null;
    assert.ok(!(isUnsure && oldCompiles), context);
    assert.equal(status, breaks.length > 0 || isUnsure ? 1 : 0, context);

    const onBothSides = (source) => Promise.all([runUser(source, oldFolder), runUser(source, newFolder)]);
    for (const { name, source, precondition } of releases.callers) {
      if (breaks.some((change) => change.name === name || change.rule === 'entry-does-not-compile')) continue;
      if (precondition && (await runUser(precondition, oldFolder)) === null) continue;
      assert.ok(!isBroken(...(await onBothSides(source))), `This is broken:\n${source}\n${context}`);
    }
    for (const { example } of breaks) {
      const [before, now] = await onBothSides(example);
      assert.notEqual(before, null, `This never worked:\n${example}\n${context}`);
      assert.notDeepEqual(now, before, `This shows no break:\n${example}\n${context}`);
    }
  });
}
