'use strict';

// Runs a project's tests for the command, and reports on them. `--update`, `--mutate` and `--watch` build on it.
//
// A "round" runs the test files that have no result yet, and ends in a report. Only watch mode has more than one.

const path = require('node:path');
const { core, stdout, wantsColour } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { adviceOn } = require('../report/faster.js');
const { failedFile, runFile } = require('../run/file-result.js');
const { UsageError, asUsage } = require('./options.js');
const { Progress } = require('./progress.js');
const { checkEngines, overridesOf } = require('./project.js');
const { checkReportFiles, deliver, prints } = require('./reporters.js');
const { Selection } = require('../run/selection.js');
const { Results } = require('../run/results.js');

/** @import { FileResult } from '../run/types' */
/** @import { CommandRun, Printed } from '../types' */
/** @import { ReporterChoice, Settings } from './types' */

/**
 * What one round of running test files has done. Watch mode has many rounds, and every other mode one.
 * @typedef {object} Round
 * @property {Set<string>} fresh The files that have run.
 * @property {number} milliseconds How long they took.
 * @property {string[]} [notes] After an update, paragraphs on what it has rewritten and what it has left.
 */

/** The tests of a project under the command's settings, and their latest results. */
class Run {
  /** The sums of deprecation warnings that were printed last. */
  #printedSums = '';
  /** Whether test files are run so that each result also has the rewrites that would mend its failing expectations. */
  #collectsRewrites = false;

  /**
   * Finds the test files, and runs none of them yet.
   * @param {Settings} settings
   */
  constructor(settings) {
    this.settings = settings;
    /** Whether stdout has the report for people, and so may have other text for people too. */
    this.isPretty = prints(settings.reporters, 'pretty');
    this.colour = this.isPretty && wantsColour();
    /** The module that reports coverage. It is only loaded with `--coverage`. */
    this.coverage = settings.coverage ? require('../coverage/of-run.js') : undefined;
    this.project = new Project(process.cwd(), overridesOf(settings));
    this.selection = new Selection(this.project, settings);
    this.results = new Results(this.project, this.selection, (file) => this.#tasksFor(file));
  }

  /**
   * Throws a `UsageError` if the arguments, the engines or the coverage reporters cannot serve.
   * @returns {{ reportFolders: string[] }} The folders that coverage is written to, which are not to be watched.
   */
  checkUsage() {
    const { coverage, project, settings } = this;
    const { found } = this.results;
    if (settings.mode === 'mutate' && this.selection.lines.length > 0) {
      throw new UsageError('--mutate cannot be used with file:line.');
    }
    checkReportFiles(settings.reporters, found.files);
    checkEngines(project, settings, found.files, found.folders);
    if (!coverage) return { reportFolders: [] };

    for (const { config } of project.coverageOfRun(found)) {
      // The reporters are made only to see that they exist, before the tests take their time.
      asUsage(() => coverage.createReporters(config), `In ${config.file}: `);
    }
    return { reportFolders: coverage.reportFolders(project, found) };
  }

  /**
   * Returns the settings with which each test file is run.
   * - `lines` has the `file:line` arguments, so that the core can mark the tests at those lines.
   * - `runsEveryTest` lifts the limit on how many tests may raise errors, since `--grep` may choose a later
   *   one.
   * - `update`, if set, makes the core collect possible rewrites of the failing expectations.
   * @returns {import('../engines/suite.js').Settings}
   */
  suiteSettings() {
    const { reporters } = this.settings;
    return {
      colour: this.colour,
      // Only these two reports say where each test is declared, which takes time to find out.
      places: reporters.some(({ name }) => name === 'json' || name === 'junit'),
      lines: this.selection.lines.map(({ file, line }) => ({ file, line })),
      runsEveryTest: Boolean(this.selection.grep),
      update: this.#collectsRewrites ? {} : undefined,
    };
  }

  /**
   * Returns one task for each engine of a test file, which runs the file on that engine.
   * If the file's configuration has a mistake, the only task gives that as the file's error.
   * @param {string} file
   * @returns {(() => Promise<FileResult>)[]}
   */
  #tasksFor(file) {
    const { project } = this;
    const { watch, warnings } = this.settings;
    try {
      const measuredFiles = this.coverage ? project.scopeIn(path.dirname(file)) : undefined;
      // Watch mode needs to know what the file's source may load, to tell which changes affect it.
      const dependencies = watch ? project.dependenciesOf(file, { isDeep: true }) : undefined;
      return project.optionsFor(file).map((options, engineIndex) => async () => {
        // Coverage is measured on the first engine alone.
        const coverage = engineIndex === 0 ? measuredFiles : undefined;
        const result = await runFile(file, options, { ...this.suiteSettings(), coverage, warnings });
        return { ...result, source: dependencies };
      });
    } catch (error) {
      return [async () => failedFile(file, error)];
    }
  }

  /**
   * Runs the test files that have no result yet.
   * @returns {Promise<Round>}
   */
  async runPending() {
    const startTime = performance.now();
    const progress = new Progress({ isShown: this.isPretty, kind: 'files' });
    const fresh = await this.results.run(progress).finally(() => progress.stop());
    return { fresh, milliseconds: performance.now() - startTime };
  }

  /**
   * Runs the test files that have no result yet, and rewrites the expectations that fail in them.
   * That takes two steps. The tests run and collect possible rewrites, and then `update.js` checks and writes
   * those.
   * @returns {Promise<Round>}
   */
  async update() {
    const startTime = performance.now();
    const { fresh } = await this.#runPendingAndCollectRewrites();
    const { update: rewriteFailingExpectations } = require('./update.js');
    const notes = await rewriteFailingExpectations(this);
    return { fresh, notes, milliseconds: performance.now() - startTime };
  }

  /**
   * Runs the test files that have no result yet. Each result gets, in its `findings`, the rewrites that would mend
   * its failing expectations. Later rounds of watch mode are plain runs again.
   * @returns {Promise<Round>}
   */
  async #runPendingAndCollectRewrites() {
    // `suiteSettings` reads this flag as each file starts, and passes it on to the core.
    this.#collectsRewrites = true;
    try {
      return await this.runPending();
    } finally {
      this.#collectsRewrites = false;
    }
  }

  /**
   * Gives the whole project its verdict after a round, and prepares its reports. It writes coverage files now.
   *
   * The report covers every test file, including those whose results watch mode has kept from earlier rounds.
   * A run can also fail without a failed test, as for a missed coverage threshold. Those reasons are its
   * `problems`.
   * @param {Round} round
   * @returns {{ passed: boolean, print(chosen?: ReporterChoice[]): void }} The verdict, and a function that
   *   delivers the reports of all the run's reporters, or of the chosen ones.
   */
  summarise(round) {
    const { reporters } = this.settings;
    const { found, reported } = this.results;
    const results = reported.map((result) => this.#forReport(result, round));
    const problems = this.#problemsOf(results);
    const coverage = this.coverage?.reportCoverage(
      this.project,
      found,
      reported,
      this.selection.related?.covers,
    );
    if (coverage) problems.push(...coverage.mistakes, ...coverage.misses);

    const unloadedNotes = this.#notesOnUnloadedFiles();

    /** @type {CommandRun} */
    const commandRun = {
      results,
      problems,
      notes: [...(round.notes ?? updateHint(results, this.settings)), ...unloadedNotes],
      coverage: coverage?.text ?? '',
      milliseconds: round.milliseconds,
      reporters: reporters.map(({ name }) => name),
      colour: this.colour,
      listsEveryTest: this.settings.warnings === 'all',
      cwd: process.cwd(),
    };
    const printed = core.reportRun(commandRun);
    return {
      passed: printed.passed,
      print: (chosen = reporters) => this.#print(chosen, { round, commandRun, printed }),
    };
  }

  /** With `--related`, returns a paragraph that names the given files which no test loads, if there are any. */
  #notesOnUnloadedFiles() {
    const { results, selection } = this;
    if (!selection.related) return [];
    const sentences = selection.related.notes(results.ran.flatMap(results.of));
    return sentences.length > 0 ? [core.printable(sentences.join('\n'))] : [];
  }

  /**
   * Returns a file's result as the reports take it: under its short name, with only the selected tests, and
   * without the large fields that no report reads.
   * @param {FileResult} result
   * @param {Round} round
   */
  #forReport(result, round) {
    // `loaded`, `source`, `coverage`, `options` and `findings` are named only to leave them out.
    const { file, tests, loaded, source, coverage, options, findings, ...reportedFields } = result;
    return {
      ...reportedFields,
      file: nameFrom(process.cwd(), file),
      tests: tests.filter((test) => this.selection.has(file, test)),
      isFresh: round.fresh.has(file),
    };
  }

  /**
   * Returns each reason why the run fails even if no test does, such as an argument that matches nothing.
   * @param {CommandRun['results']} results The results as they are reported.
   */
  #problemsOf(results) {
    const { found, reported } = this.results;
    // A mistake in a configuration is often some file's error too, and is then not said twice.
    const fileErrors = new Set(results.map(({ error }) => error));
    const mistakes = found.problems.filter((problem) => !fileErrors.has(problem));
    // `found.empty` has a message for each argument in which no test file was found.
    const problems = [...mistakes, ...found.empty, ...this.selection.problems(reported)];

    const hasNothingToReport = results.every(({ error, tests }) => !error && tests.length === 0);
    // It is no fault of a change that no test loads its files.
    const hasNoRelatedTests = Boolean(this.selection.related) && results.length === 0;
    if (problems.length === 0 && hasNothingToReport && !hasNoRelatedTests) {
      problems.push(`No tests found that match ${this.selection.grep}.`);
    }
    return problems;
  }

  /**
   * Delivers the reports of the chosen reporters. Text for people that stdout does not show goes to stderr.
   * @param {ReporterChoice[]} chosen Some or all of the run's reporters.
   * @param {{ round: Round, commandRun: CommandRun, printed: Printed }} report The round, the data from which
   *   the core has made the reports, and their finished texts.
   */
  #print(chosen, { round, commandRun, printed }) {
    if (chosen.length > 0) this.#printWarnings(printed);
    // Another format has stdout, so a person would not otherwise see these notes.
    if (!this.isPretty) {
      const notes = [...(round.notes ?? []), ...this.#notesOnUnloadedFiles()];
      for (const note of notes) process.stderr.write(`${note}\n`);
    }
    if (prints(chosen, 'junit')) {
      for (const problem of commandRun.problems) process.stderr.write(`${core.printable(problem)}\n`);
    }
    // The texts are in the order of all the run's reporters, of which `chosen` may be only some.
    const texts = chosen.map((reporter) => printed.texts[this.settings.reporters.indexOf(reporter)]);
    deliver(chosen, texts);
    if (commandRun.coverage && !this.isPretty) process.stderr.write(core.escapeCommands(commandRun.coverage));
  }

  /**
   * Prints Sass's messages to stderr. Watch mode does not repeat the sums of deprecations while they stay the same.
   * @param {Printed} printed The core's output. `warnings` has the single messages, and `deprecationSums` the
   *   summary of deprecation warnings.
   */
  #printWarnings({ warnings, deprecationSums }) {
    const text = deprecationSums === this.#printedSums ? warnings : warnings + deprecationSums;
    this.#printedSums = deprecationSums;
    if (text) process.stderr.write(text);
  }

  /**
   * On a terminal, tells a user of the `sass` package how to get the same verdicts faster.
   *
   * That package is Dart Sass compiled to JavaScript, and `--engine sass@project` runs the native binary of
   * the same version. The tip is left out under `--quiet`.
   */
  suggestBinary() {
    const isReadByPerson = this.isPretty && stdout.isTerminal();
    if (!isReadByPerson || this.settings.warnings === 'none') return;
    const slowResult = this.results.reported.find(({ isSlowPackage }) => isSlowPackage);
    if (slowResult) process.stdout.write(adviceOn('--engine sass@project', slowResult.version));
  }
}

/**
 * Quotes an argument for a POSIX shell, unless it needs no quotes: `a b` gives `'a b'`.
 * @param {string} argument
 */
function quoteForShell(argument) {
  const isPlain = /^[\w@%+=:,./-]+$/.test(argument);
  if (isPlain) return argument;
  // A quote cannot be escaped inside quotes, so they are closed before it and opened again after it.
  const escaped = argument.replaceAll("'", "'\\''");
  return `'${escaped}'`;
}

/**
 * Returns a note on how to update the failing expectations, or no note if an update would mend none.
 *
 * The note gives the whole command, with the arguments that chose this run's tests. In watch mode on a
 * terminal, it names the key to press.
 * @param {Pick<FileResult, 'file' | 'tests'>[]} results
 * @param {Settings} settings
 * @returns {string[]} One note or none, as a list that can be spread among other notes.
 */
function updateHint(results, { watch, selectingArguments }) {
  const hasExpectation = results.some(({ tests }) => tests.some((test) => test.isUpdatable));
  if (!hasExpectation || !require('./update-hint.js').canUpdateAny(results)) return [];
  if (watch && process.stdin.isTTY) return ['If the change is intended, press u'];

  const command = ['npx sass-true-rs --update', ...selectingArguments.map(quoteForShell)].join(' ');
  return [core.printable(`If the change is intended, run: ${command}`)];
}

/**
 * Prints the reports on a run's only round.
 * @param {Run} run
 * @param {Round} round
 * @returns {number} The exit code.
 */
function finish(run, round) {
  const summary = run.summarise(round);
  summary.print();
  run.suggestBinary();
  return summary.passed ? 0 : 1;
}

/**
 * Runs the tests and reports on them: once, or with `--watch` after each change.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runTests(settings) {
  const run = new Run(settings);
  if (settings.watch) return require('../run/watch.js').watch(run);
  run.checkUsage();
  return finish(run, await run.runPending());
}

/**
 * Runs `--update`: rewrites the expectations that fail, and reports on the tests as they then stand.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runUpdate(settings) {
  const run = new Run(settings);
  run.checkUsage();
  return finish(run, await run.update());
}

/**
 * Runs `--mutate`: the tests first, and if they pass, the mutants.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runMutation(settings) {
  const run = new Run(settings);
  run.checkUsage();
  return require('./mutate.js').mutate(run);
}

module.exports = { Run, runMutation, runTests, runUpdate };
