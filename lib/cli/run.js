'use strict';

// Runs the tests and reports them.

const path = require('node:path');
const { chooseEngine } = require('../engines/choice.js');
const { addon, toJson, wantsColour } = require('../native/addon.js');
const { loadConfig } = require('../request/config.js');
const { runFile } = require('./file-result.js');
const { asUsage } = require('./options.js');
const { Progress } = require('./progress.js');
const { Project } = require('./project.js');

/** @import { FileResult, Settings } from './types' */

/**
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function run(settings) {
  const config = asUsage(() => loadConfig(process.cwd(), settings.config && path.resolve(settings.config)));
  const loadPaths = [...settings.loadPaths, ...(config.options.loadPaths ?? [])];
  const options = { ...config.options, loadPaths, timeout: settings.timeout ?? config.options.timeout };
  const { reporter, engines } = settings;
  const colour = reporter === 'pretty' && wantsColour();
  const project = new Project(settings, (file, engine) =>
    runFile(
      file,
      { ...options, sass: engine ?? options.sass },
      {
        colour,
        coverage: settings.coverage && engine === engines[0] ? config.scope : undefined,
        isWatched: settings.watch,
      },
    ),
  );
  if (settings.coverage)
    asUsage(
      () => require('../coverage/report.js').createReporters(config.coverage, config.scope.root),
      `In ${config.file}: `,
    );
  const folders = [
    process.cwd(),
    ...project.found.folders,
    ...project.found.files.map((file) => path.dirname(file)),
  ];
  for (const engine of engines) {
    const sass = engine ?? options.sass;
    if (sass)
      asUsage(
        () => chooseEngine({ ...options, sass }, folders),
        engine ? '--engine: ' : `In ${config.file}, \`sass\`: `,
      );
  }

  /**
   * @param {{ onlyIfAnyRuns: boolean }} condition
   * @returns {Promise<boolean | undefined>} Whether the whole project passes, if it was reported.
   */
  async function runPending({ onlyIfAnyRuns }) {
    const start = performance.now();
    const progress = new Progress(reporter === 'pretty');
    const fresh = await project.run(progress).finally(() => progress.stop());
    if (onlyIfAnyRuns && fresh.size === 0) return undefined;
    const results = project.results.map((result) => forReport(result, fresh.has(result.file), settings.grep));
    const problems = project.emptyTargets.map((target) => `No tests found in "${target}".`);
    if (problems.length === 0 && results.every(({ error, tests }) => !error && tests.length === 0))
      problems.push(`No tests found that match ${settings.grep}.`);
    process.stderr.write([...new Set(results.flatMap(({ log, isFresh }) => (isFresh ? log : [])))].join(''));
    const milliseconds = performance.now() - start;
    const table = settings.coverage && coverageOf(project.results, config);
    if (table) problems.push(...table.misses);
    if (reporter === 'junit') problems.forEach((problem) => process.stderr.write(`${problem}\n`));
    const state = { results, engines: engines.length, problems, milliseconds, reporter, colour };
    const { text, passed } = JSON.parse(addon.reportRun(toJson(state)));
    process.stdout.write(text);
    if (table) (reporter === 'pretty' ? process.stdout : process.stderr).write(`\n${table.text}`);
    return passed;
  }

  const reports = settings.coverage
    ? require('../coverage/report.js').folderOf(config.coverage, config.scope.root)
    : undefined;
  const passed = settings.watch
    ? await require('./watch.js').watch(project, { loadPaths, reports }, runPending)
    : await runPending({ onlyIfAnyRuns: false });
  return passed ? 0 : 1;
}

/**
 * @param {FileResult[]} results
 * @param {ReturnType<typeof loadConfig>} config
 */
function coverageOf(results, { coverage, scope }) {
  const parts = require('../coverage/collect.js').withUntested(
    results.flatMap((result) => result.coverage ?? []),
    scope,
  );
  return require('../coverage/report.js').writeReports(parts, coverage, scope.root);
}

/**
 * @param {FileResult} result
 * @param {boolean} isFresh
 * @param {RegExp} [grep]
 */
function forReport({ file, engine, error, tests, log, milliseconds }, isFresh, grep) {
  // Jest and Mocha join the names with spaces, and the report with ` > `. Both can be searched.
  const selected = tests.filter(
    ({ modules, name }) => !grep || [' > ', ' '].some((joint) => grep.test([...modules, name].join(joint))),
  );
  const shortPath = path.relative(process.cwd(), file).split(path.sep).join('/');
  return { file: shortPath, engine, error, tests: selected, log, milliseconds, isFresh };
}

module.exports = { run };
