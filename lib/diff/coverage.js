'use strict';

// `--diff --coverage`: which Sass no compared stylesheet runs, and so none can show a change in.

const path = require('node:path');
const { reportCoverage } = require('../coverage/of-run.js');
const { runAsync } = require('../engines/run.js');
const { suiteJob } = require('../engines/suite.js');
const { core } = require('../native/core.js');
const { onAllCores } = require('../run/cores.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Project } from '../project/project.js' */

/**
 * The thresholds are for tests, so they do not hold here.
 * @param {Project} project
 * @param {{ file: string, options: CompileOptions }[]} sides
 */
async function coverageOf(project, sides) {
  const present = sides.filter(({ file }) => core.readSource(file) !== null);
  const results = await onAllCores(present, async ({ file, options }) => {
    try {
      const { coverage } = await runAsync(
        suiteJob({ path: file }, options),
        'compile',
        project.scopeIn(path.dirname(file)),
      );
      return { file, coverage: coverage ?? undefined };
    } catch {
      // The report has it as a side that does not compile.
      return { file };
    }
  });
  return reportCoverage(project, { files: present.map(({ file }) => file), configs: [] }, results);
}

module.exports = { coverageOf };
