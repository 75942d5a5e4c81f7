'use strict';

// Runs the tests and reports them.

const path = require('node:path');
const { checkEngineExists } = require('../engines/choice.js');
const { wantsColour } = require('../native.js');
const { asUsage } = require('./options.js');
const { Pool } = require('./pool.js');
const { Progress } = require('./progress.js');
const { Project } = require('./project.js');
const { summarize } = require('./summary.js');

/** @import { Settings } from './types' */

const REPORTERS = {
  ...require('./reporters/pretty.js'),
  ...require('./reporters/json.js'),
  ...require('./reporters/junit.js'),
};

/**
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function run(settings) {
  const { loadPaths, timeout, reporter } = settings;
  const colour = reporter === 'pretty' && wantsColour();
  const project = new Project(settings, new Pool({ loadPaths, timeout, colour }));
  const folders = [
    process.cwd(),
    ...project.found.folders,
    ...project.found.files.map((file) => path.dirname(file)),
  ];
  for (const engine of settings.engines) {
    if (engine) asUsage(() => checkEngineExists(engine, folders), '--engine: ');
  }

  /** @param {{ isRerun: boolean }} kind */
  async function runPending({ isRerun }) {
    const start = performance.now();
    const progress = new Progress(reporter === 'pretty');
    const results = await project.run(progress).finally(() => progress.stop());
    if (isRerun && results.length === 0) return undefined;
    const summary = summarize(
      results,
      isRerun ? [] : project.found.unmatched,
      settings,
      performance.now() - start,
    );
    process.stderr.write([...new Set(results.map(({ log }) => log))].join(''));
    if (reporter === 'junit') summary.problems.forEach((problem) => process.stderr.write(`${problem}\n`));
    process.stdout.write(REPORTERS[reporter](summary, colour));
    return summary;
  }

  if (settings.watch) return require('./watch.js').watch(project, loadPaths, runPending);
  return (await runPending({ isRerun: false }))?.passed ? 0 : 1;
}

module.exports = { run };
