'use strict';

// Runs the tests and reports them.

const path = require('node:path');
const { core, stdout, wantsColour } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { adviceOn } = require('../report/faster.js');
const { failedFile, runFile } = require('../run/file-result.js');
const { UsageError, asUsage } = require('./options.js');
const { Progress } = require('./progress.js');
const { checkEngines, overridesOf } = require('./project.js');
const { deliver, prints } = require('./reporters.js');
const { Selection } = require('../run/selection.js');
const { Results } = require('../run/results.js');

/** @import { FileResult, TestResult } from '../run/types' */
/** @import { Reporter } from '../types' */
/** @import { Settings } from './types' */

/** One run of the command. In watch mode it reports many times. */
class Run {
  #isUpdating = false;

  /** @param {Settings} settings */
  constructor(settings) {
    this.settings = settings;
    this.isPretty = prints(settings.reporters, 'pretty');
    this.colour = this.isPretty && wantsColour();
    this.coverage = settings.coverage ? require('../coverage/of-run.js') : undefined;
    this.project = new Project(process.cwd(), overridesOf(settings));
    this.selection = new Selection(this.project, settings.targets, settings.grep);
    this.results = new Results(this.project, this.selection.targets, (file) => this.#tasksFor(file));
  }

  checkUsage() {
    const { project, results, settings } = this;
    if (settings.mode === 'mutate' && this.selection.lines.length > 0)
      throw new UsageError('--mutate cannot be used with file:line.');
    checkEngines(project, settings, results.found.files, results.found.folders);
    for (const { config } of this.coverage ? project.coverageOfRun(results.found) : [])
      asUsage(() => this.coverage?.createReporters(config), `In ${config.file}: `);
    return { reportFolders: this.coverage?.reportFolders(project, results.found) ?? [] };
  }

  /** @returns {import('../engines/suite.js').Settings} */
  suiteSettings = () => ({
    colour: this.colour,
    places: this.settings.reporters.some(({ name }) => name === 'json' || name === 'junit'),
    lines: this.selection.lines.map(({ file, line }) => ({ file, line })),
    runsEveryTest: Boolean(this.settings.grep),
    update: this.#isUpdating ? {} : undefined,
  });

  /** @param {string} file */
  #tasksFor(file) {
    const { project, settings } = this;
    try {
      const scope = this.coverage && project.scopeIn(path.dirname(file));
      const source = settings.watch ? project.dependenciesOf(file, { isDeep: true }) : undefined;
      return project.optionsFor(file).map((options, index) => async () => {
        const coverage = index === 0 ? scope : undefined;
        return {
          ...(await runFile(file, options, {
            ...this.suiteSettings(),
            coverage,
            warnings: settings.warnings,
          })),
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
    const progress = new Progress({ isShown: this.isPretty, kind: 'files' });
    const fresh = await this.results.run(progress).finally(() => progress.stop());
    return { fresh, milliseconds: performance.now() - start };
  }

  /** The same, and rewrites the expectations that fail. */
  async update() {
    const start = performance.now();
    this.#isUpdating = true;
    const { fresh } = await this.runPending().finally(() => (this.#isUpdating = false));
    const notes = await require('./update.js').update(this);
    return { fresh, notes, milliseconds: performance.now() - start };
  }

  /** @param {TestResult[]} tests */
  #updateHint(tests) {
    const { watch, scope } = this.settings;
    if (!tests.some((it) => it.isUpdatable)) return [];
    const quoted = scope.map((it) => (/^[\w@%+=:,./-]+$/.test(it) ? it : `'${it.replaceAll("'", "'\\''")}'`));
    const way =
      watch && process.stdin.isTTY ? 'press u' : `run: ${['npx sass-true-rs --update', ...quoted].join(' ')}`;
    return [core.printable(`If the change is intended, ${way}`)];
  }

  /**
   * @param {Awaited<ReturnType<Run['runPending']>> & { notes?: string[] }} ran
   * @returns {{ passed: boolean, print(only?: Settings['reporters']): void }} The verdict of the whole project, and its report.
   */
  summarise({ fresh, milliseconds, notes }) {
    const { reporters, grep } = this.settings;
    const { found, reported } = this.results;
    const results = reported.map((result) => forReport(result, fresh.has(result.file), this.selection));
    const isUnshown = (/** @type {string} */ problem) => results.every(({ error }) => error !== problem);
    const problems = [
      ...found.problems.filter(isUnshown),
      ...found.empty,
      ...this.selection.problems(reported),
    ];
    if (problems.length === 0 && results.every(({ error, tests }) => !error && tests.length === 0))
      problems.push(`No tests found that match ${grep}.`);
    const table = this.coverage?.reportCoverage(this.project, found, reported);
    problems.push(...(table?.mistakes ?? []), ...(table?.misses ?? []));
    const names = reporters.map(({ name }) => /** @type {Reporter} */ (name));
    const state = {
      results,
      problems,
      notes: notes ?? this.#updateHint(results.flatMap(({ tests }) => tests)),
      coverage: table?.text ?? '',
      milliseconds,
      reporters: names,
      colour: this.colour,
      cwd: process.cwd(),
    };
    const { texts, warnings, passed } = core.reportRun(state);
    const print = (only = reporters) => {
      if (warnings && only.length > 0) process.stderr.write(warnings);
      if (!this.isPretty) notes?.forEach((note) => process.stderr.write(`${note}\n`));
      if (prints(only, 'junit'))
        problems.forEach((problem) => process.stderr.write(`${core.printable(problem)}\n`));
      deliver(
        only,
        only.map((reporter) => texts[reporters.indexOf(reporter)]),
      );
      if (table && !this.isPretty) process.stderr.write(table.text);
    };
    return { passed, print };
  }

  /** On a terminal, tells a user of the `sass` package how to get the same verdicts faster. */
  suggestBinary() {
    if (!this.isPretty || this.settings.warnings === 'none' || !stdout.isTerminal()) return;
    const slow = this.results.reported.find(({ isSlowPackage }) => isSlowPackage);
    if (slow) process.stdout.write(adviceOn('--engine sass@project', slow.version));
  }
}

/**
 * @param {FileResult} result
 * @param {boolean} isFresh
 * @param {Selection} selection
 */
function forReport(
  { file, tests, loaded, source, coverage, options, findings, ...rest },
  isFresh,
  selection,
) {
  const selected = tests.filter((test) => selection.has(file, test));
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
  const { passed, print } = run.summarise(
    await (settings.mode === 'update' ? run.update() : run.runPending()),
  );
  print();
  run.suggestBinary();
  return passed ? 0 : 1;
}

module.exports = { Run, run };
