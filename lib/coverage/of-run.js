'use strict';

// The command's coverage: a report for each configuration that has `coverage`, each under its own thresholds.

const path = require('node:path');
const { createReporters, folderOf, writeReports } = require('./report.js');
const { core } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');

/** @import { Project } from '../project/project.js' */
/** @import { Discovery } from '../types' */
/** @import { FileResult } from '../run/types' */

/** @type {(project: Project, found: Discovery) => string[]} */
const reportFolders = (project, found) => project.coverageOfRun(found).map(({ config }) => folderOf(config));

/** @type {(project: Project, found: Pick<Discovery, 'files' | 'configs'>, results: Pick<FileResult, 'file' | 'coverage'>[]) => { text: string, mistakes: string[], misses: string[] }} */
function reportCoverage(project, found, results) {
  const measures = project.coverageOfRun(found);
  const reports = measures.map(({ config, patterns, tests }) => {
    const own = new Set(tests);
    const parts = results.flatMap(({ file, coverage }) => {
      if (!coverage || !own.has(file)) return [];
      const chosen = core.inScope([patterns], Object.keys(coverage.files));
      return { ...coverage, files: Object.fromEntries(chosen.map((it) => [it, coverage.files[it]])) };
    });
    const unloaded = core.untested([patterns]);
    const { text, misses } = writeReports([...parts, unloaded.coverage], config);
    const name = core.printable(nameFrom(project.root, config.root));
    const isAlone = measures.length === 1 && !config.root.startsWith(project.root + path.sep);
    const named = (/** @type {string} */ line) => (isAlone ? line : `${name}: ${line}`);
    return {
      text: isAlone ? `\n${text}` : `\nCoverage of ${name}\n${text}`,
      mistakes: unloaded.mistakes.map(named),
      misses: misses.map(named),
    };
  });
  return {
    text: reports.map(({ text }) => text).join(''),
    mistakes: reports.flatMap(({ mistakes }) => mistakes),
    misses: reports.flatMap(({ misses }) => misses),
  };
}

module.exports = { createReporters, reportCoverage, reportFolders };
