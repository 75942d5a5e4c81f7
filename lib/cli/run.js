'use strict';

// Runs the tests and reports them.

const path = require('node:path');
const { core, stdout, wantsColour } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { adviceOn } = require('../report/faster.js');
const { failedFile, runFile } = require('../run/file-result.js');
const { asUsage } = require('./options.js');
const { Progress } = require('./progress.js');
const { checkEngines, overridesOf } = require('./project.js');
const { Results } = require('../run/results.js');

/** @import { FileResult } from '../run/types' */
/** @import { Reporter } from '../types' */
/** @import { Settings } from './types' */

/** One run of the command. In watch mode it reports many times. */
class Run {
  /** @param {Settings} settings */
  constructor(settings) {
    const { targets, reporter } = settings;
    this.settings = settings;
    this.colour = reporter === 'pretty' && wantsColour();
    this.coverage = settings.coverage ? require('../coverage/of-run.js') : undefined;
    this.project = new Project(process.cwd(), overridesOf(settings));
    this.results = new Results(this.project, targets.length > 0 ? targets : ['.'], (file) =>
      this.#tasksFor(file),
    );
  }

  checkUsage() {
    const { project, results, settings } = this;
    checkEngines(project, settings, results.found.files, results.found.folders);
    for (const { config } of this.coverage ? project.coverageOfRun(results.found) : [])
      asUsage(() => this.coverage?.createReporters(config), `In ${config.file}: `);
    return { reportFolders: this.coverage?.reportFolders(project, results.found) ?? [] };
  }

  /** @param {string} file */
  #tasksFor(file) {
    const { project, colour, settings } = this;
    try {
      const scope = this.coverage && project.scopeIn(path.dirname(file));
      const source = settings.watch ? project.dependenciesOf(file, { isDeep: true }) : undefined;
      return project.optionsFor(file).map((options, index) => async () => {
        const coverage = index === 0 ? scope : undefined;
        return {
          ...(await runFile(file, options, { colour, coverage, warnings: settings.warnings })),
          source,
        };
      });
    } catch (exception) {
      return [async () => failedFile(file, exception)];
    }
  }

  /** Runs the files that have no result, and gives their names. */
  async runPending() {
    const start = performance.now();
    const progress = new Progress({ isShown: this.settings.reporter === 'pretty', kind: 'files' });
    const fresh = await this.results.run(progress).finally(() => progress.stop());
    return { fresh, milliseconds: performance.now() - start };
  }

  /**
   * @param {Awaited<ReturnType<Run['runPending']>>} ran
   * @returns {{ passed: boolean, print(): void }} The verdict of the whole project, and its report.
   */
  summarise({ fresh, milliseconds }) {
    const { reporter, grep } = this.settings;
    const { found, reported } = this.results;
    const results = reported.map((result) => forReport(result, fresh.has(result.file), grep));
    const isUnshown = (/** @type {string} */ problem) => results.every(({ error }) => error !== problem);
    const problems = [...found.problems.filter(isUnshown), ...found.empty];
    if (problems.length === 0 && results.every(({ error, tests }) => !error && tests.length === 0))
      problems.push(`No tests found that match ${grep}.`);
    const table = this.coverage?.reportCoverage(this.project, found, reported);
    problems.push(...(table?.misses ?? []));
    const state = {
      results,
      problems,
      milliseconds,
      reporter: /** @type {Reporter} */ (reporter),
      colour: this.colour,
    };
    const { text, warnings, passed } = core.reportRun(state);
    const print = () => {
      if (warnings) process.stderr.write(warnings);
      if (reporter === 'junit')
        problems.forEach((problem) => process.stderr.write(`${core.printable(problem)}\n`));
      process.stdout.write(text);
      if (table) (reporter === 'pretty' ? process.stdout : process.stderr).write(table.text);
    };
    return { passed, print };
  }

  /** On a terminal, tells a user of the `sass` package how to get the same verdicts faster. */
  suggestBinary() {
    const { reporter, warnings } = this.settings;
    if (reporter !== 'pretty' || warnings === 'none' || !stdout.isTerminal()) return;
    const slow = this.results.reported.find(({ isSlowPackage }) => isSlowPackage);
    if (slow) process.stdout.write(adviceOn('--engine sass@project', slow.version));
  }
}

/**
 * @param {FileResult} result
 * @param {boolean} isFresh
 * @param {RegExp} [grep]
 */
function forReport({ file, tests, loaded, source, coverage, ...rest }, isFresh, grep) {
  // Jest and Mocha join the names with spaces, and the report with ` > `. Both can be searched.
  const selected = tests.filter(
    ({ modules, name }) => !grep || [' > ', ' '].some((joint) => grep.test([...modules, name].join(joint))),
  );
  const shortPath = nameFrom(process.cwd(), file);
  return { ...rest, file: shortPath, tests: selected, isFresh };
}

/**
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function run(settings) {
  const run = new Run(settings);
  if (settings.watch) return require('../run/watch.js').watch(run);
  run.checkUsage();
  if (settings.mode === 'mutate') return require('./mutate.js').mutate(run);
  const { passed, print } = run.summarise(await run.runPending());
  print();
  run.suggestBinary();
  return passed ? 0 : 1;
}

module.exports = { Run, run };
