'use strict';

// Runs a project's tests for the command, and reports on them. `--update`, `--mutate` and `--watch` build on it.
//
// A "round" runs the test files that have no result yet, and ends in a report. Only watch mode has more than one.
// An "engine" is a Sass compiler. The "core" is our Rust addon, which runs each file and writes the reports.
// A "problem" is a reason why the run fails even if no test does, such as an argument that matches no file.

const path = require('node:path');
const { core, stdout, wantsColour } = require('../native/core.js');
const { nameFrom } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { adviceOn } = require('../report/faster.js');
const { failedFile, runFile } = require('../run/file-result.js');
const { UsageError, withUsageErrors } = require('./options.js');
const { Progress } = require('./progress.js');
const { checkEngines, overridesOf } = require('./project.js');
const { checkReportFiles, deliverReports, printsToStdout } = require('./reporters.js');
const { Selection } = require('../run/selection.js');
const { Results } = require('../run/results.js');

/** @import { FileResult } from '../run/types' */
/** @import { CommandRun, Printed } from '../types' */
/** @import { ReporterChoice, Settings } from './types' */

/**
 * What one round of running test files has done. Watch mode has many rounds, and every other mode one.
 * @typedef {object} Round
 * @property {Set<string>} filesRun The test files that have run in this round.
 * @property {number} milliseconds How long they took.
 * @property {string[]} [notes] After an update, paragraphs on what it has rewritten and what it has left.
 */

/** The tests of a project under the command's settings, and their latest results. */
class TestRun {
  /** The summary of deprecation warnings that was printed last. */
  #lastDeprecationSummary = '';
  /** Whether test files are run so that each result also has the rewrites that would mend its failing expectations. */
  #collectsRewrites = false;

  /**
   * Finds the test files, and runs none of them yet.
   * @param {Settings} settings
   */
  constructor(settings) {
    this.settings = settings;
    /** Whether stdout has the report for people, and so may have other text for people too. */
    this.isPretty = printsToStdout(settings.reporters, 'pretty');
    this.colour = this.isPretty && wantsColour();
    /** The module that reports coverage. It is only loaded with `--coverage`. */
    this.coverageModule = settings.coverage ? require('../coverage/of-run.js') : undefined;
    this.project = new Project(process.cwd(), overridesOf(settings));
    this.selection = new Selection(this.project, settings);
    this.results = new Results(this.project, this.selection, (file) => this.#tasksFor(file));
  }

  /**
   * Throws a `UsageError` if the arguments do not go together, a report would overwrite a stylesheet, or an
   * engine or a coverage reporter is not available.
   * @returns {{ reportFolders: string[] }} The folders that coverage is written to, which watch mode ignores.
   */
  checkUsage() {
    const { coverageModule, project, settings } = this;
    // `found` has the test files that the arguments match, and the folders that were searched for them.
    const { found } = this.results;
    if (settings.mode === 'mutate' && this.selection.lineArguments.length > 0) {
      throw new UsageError('--mutate cannot be used with file:line.');
    }
    checkReportFiles(settings.reporters, found.files);
    checkEngines(project, settings, found.files, found.folders);
    if (!coverageModule) return { reportFolders: [] };

    for (const { config } of project.coverageOfRun(found)) {
      // The reporters are made only to see that they exist, so that a wrong name fails before any test runs.
      withUsageErrors(() => coverageModule.createReporters(config), `In ${config.file}: `);
    }
    return { reportFolders: coverageModule.reportFolders(project, found) };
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
      lines: this.selection.lineArguments.map(({ file, line }) => ({ file, line })),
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
      const measuredFiles = this.coverageModule ? project.scopeIn(path.dirname(file)) : undefined;
      // Watch mode needs to know what the file's source may load, to tell which changes affect it.
      const dependencies = watch ? project.dependenciesOf(file, { isDeep: true }) : undefined;
      const optionsPerEngine = project.optionsFor(file);
      return optionsPerEngine.map((options, engineIndex) => {
        // Coverage is measured on the first engine alone.
        const coverage = engineIndex === 0 ? measuredFiles : undefined;
        return async () => {
          const result = await runFile(file, options, { ...this.suiteSettings(), coverage, warnings });
          // A result's `source` field holds what its source text says that it loads.
          return { ...result, source: dependencies };
        };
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
    const filesRun = await this.results.run(progress).finally(() => progress.stop());
    return { filesRun, milliseconds: performance.now() - startTime };
  }

  /**
   * Runs the test files that have no result yet, and rewrites the expectations that fail in them.
   * That takes two steps. The tests run and collect possible rewrites, and then `update.js` checks and writes
   * those.
   * @returns {Promise<Round>}
   */
  async runPendingAndUpdate() {
    const startTime = performance.now();
    const { filesRun } = await this.#runPendingAndCollectRewrites();
    const { rewriteFailingExpectations } = require('./update.js');
    const notes = await rewriteFailingExpectations(this);
    return { filesRun, notes, milliseconds: performance.now() - startTime };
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
   * Decides whether the project has passed after a round, and prepares the reports without printing them.
   * With `--coverage`, it also writes the coverage files.
   *
   * The reports cover every test file, including those whose results watch mode has kept from earlier rounds.
   * @param {Round} round
   * @returns {{ passed: boolean, print(chosen?: ReporterChoice[]): void }} The verdict, and a function that
   *   delivers the reports of all the run's reporters, or of the chosen ones.
   */
  summarise(round) {
    const reportData = this.#gatherReportData(round);
    const reports = core.reportRun(reportData);
    return {
      passed: reports.passed,
      print: (chosen = this.settings.reporters) => this.#print(chosen, { round, reportData, reports }),
    };
  }

  /**
   * Collects all that the core needs to write the reports: the results, the problems, the notes and the table of
   * coverage. With `--coverage`, it also writes the coverage files.
   * @param {Round} round
   * @returns {CommandRun}
   */
  #gatherReportData(round) {
    const { coverageModule, project, selection, settings } = this;
    const { found: testFileSearch, reported: fullResults } = this.results;
    const results = fullResults.map((result) => this.#forReport(result, round));
    const problems = this.#problemsOf(results);

    // With `--related`, only the stylesheets whose tests have all run get their coverage reported.
    const relatedFilter = selection.related?.covers;
    const coverage = coverageModule?.reportCoverage(project, testFileSearch, fullResults, relatedFilter);
    // Mistakes in the settings for coverage fail the run, and so do missed thresholds.
    if (coverage) problems.push(...coverage.mistakes, ...coverage.misses);

    const unloadedFileNotes = this.#notesOnUnloadedFiles();
    // An update has its own notes. Any other round may get a hint to run one.
    const updateNotes = round.notes ?? updateHint(results, settings);
    return {
      results,
      problems,
      notes: [...updateNotes, ...unloadedFileNotes],
      coverage: coverage?.text ?? '',
      milliseconds: round.milliseconds,
      reporters: settings.reporters.map(({ name }) => name),
      colour: this.colour,
      listsEveryTest: settings.warnings === 'all',
      cwd: process.cwd(),
    };
  }

  /**
   * Returns a note that names the files which were given to `--related` but which no test loads.
   * @returns {string[]} One note, or none if there is no such file or no `--related`.
   */
  #notesOnUnloadedFiles() {
    const { results, selection } = this;
    if (!selection.related) return [];
    // Each test file that has run has one result for each engine.
    const fileResults = results.ran.flatMap((file) => results.forFile(file));
    const sentences = selection.related.describeUnloadedPaths(fileResults);
    return sentences.length > 0 ? [core.printable(sentences.join('\n'))] : [];
  }

  /**
   * Returns a file's result as the reports take it: under its short name, with only the selected tests, and
   * without the large fields that no report reads.
   * @param {FileResult} result
   * @param {Round} round
   */
  #forReport(result, round) {
    // `loaded`, `source`, `coverage`, `options` and `findings` are the large fields. Naming them here keeps them out of
    // `reportedFields`.
    const { file, tests, loaded, source, coverage, options, findings, ...reportedFields } = result;
    return {
      ...reportedFields,
      file: nameFrom(process.cwd(), file),
      tests: tests.filter((test) => this.selection.includes(file, test)),
      // A result is not fresh if watch mode has kept it from an earlier round.
      isFresh: round.filesRun.has(file),
    };
  }

  /**
   * Returns a message for each reason why the run fails even if no test does: a mistake in a configuration, an
   * argument that matches nothing, or a selection that leaves no test at all.
   * @param {CommandRun['results']} results The results to report, with only the selected tests.
   */
  #problemsOf(results) {
    const { problems: searchErrors, empty: argumentsWithoutFiles } = this.results.found;
    // A mistake in a configuration is often some file's error too, and is then not reported twice.
    const fileErrors = new Set(results.map(({ error }) => error));
    const otherErrors = searchErrors.filter((message) => !fileErrors.has(message));
    const linesWithoutTests = this.selection.describeUnmatchedLines(this.results.reported);
    const problems = [...otherErrors, ...argumentsWithoutFiles, ...linesWithoutTests];
    if (problems.length > 0) return problems;

    // With `--related`, it is fine if no test file loads the changed files.
    if (this.selection.related && results.length === 0) return [];
    const hasNoSelectedTests = results.every(({ error, tests }) => !error && tests.length === 0);
    return hasNoSelectedTests ? [`No tests found that match ${this.selection.grep}.`] : [];
  }

  /**
   * Delivers the reports of the chosen reporters, each to stdout or to its file.
   *
   * Sass's warnings go to stderr. If stdout has a format for programs, such as JSON, then the notes and the
   * table of coverage go to stderr too, so that a person still sees them.
   * @param {ReporterChoice[]} chosen Some or all of the run's reporters.
   * @param {{ round: Round, reportData: CommandRun, reports: Printed }} summary The round, the data from which
   *   the core has made the reports, and their finished texts.
   */
  #print(chosen, { round, reportData, reports }) {
    if (chosen.length > 0) this.#printWarnings(reports);
    if (!this.isPretty) {
      const notes = [...(round.notes ?? []), ...this.#notesOnUnloadedFiles()];
      for (const note of notes) process.stderr.write(`${note}\n`);
    }
    if (printsToStdout(chosen, 'junit')) {
      for (const problem of reportData.problems) process.stderr.write(`${core.printable(problem)}\n`);
    }

    // The texts are in the order of all the run's reporters, of which `chosen` may be only some.
    const allReporters = this.settings.reporters;
    const texts = chosen.map((reporter) => reports.texts[allReporters.indexOf(reporter)]);
    deliverReports(chosen, texts);

    // `escapeCommands` keeps a CI service from reading a line of the table as a command.
    const coverageTable = reportData.coverage;
    if (coverageTable && !this.isPretty) process.stderr.write(core.escapeCommands(coverageTable));
  }

  /**
   * Prints Sass's warnings to stderr, and then the summary of its deprecation warnings. It remembers that
   * summary, so that watch mode does not repeat it while it stays the same.
   * @param {Printed} reports The core's output.
   */
  #printWarnings({ warnings, deprecationSums: deprecationSummary }) {
    const isNewSummary = deprecationSummary !== this.#lastDeprecationSummary;
    this.#lastDeprecationSummary = deprecationSummary;
    const text = isNewSummary ? warnings + deprecationSummary : warnings;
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
    const isQuiet = this.settings.warnings === 'none';
    if (!isReadByPerson || isQuiet) return;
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
  const hasUpdatableTest = results.some(({ tests }) => tests.some((test) => test.isUpdatable));
  // `isUpdatable` is only a quick first check. `canUpdateAny` decides, and its module is loaded only if needed.
  if (!hasUpdatableTest || !require('./update-hint.js').canUpdateAny(results)) return [];
  if (watch && process.stdin.isTTY) return ['If the change is intended, press u'];

  const command = ['npx sass-true-rs --update', ...selectingArguments.map(quoteForShell)].join(' ');
  return [core.printable(`If the change is intended, run: ${command}`)];
}

/**
 * Prints the reports on tests that have run once, and any tip on a faster Sass compiler.
 * @param {TestRun} testRun
 * @param {Round} round Which files have run, and how long they took.
 * @returns {number} The exit code.
 */
function printReports(testRun, round) {
  const summary = testRun.summarise(round);
  summary.print();
  testRun.suggestBinary();
  return summary.passed ? 0 : 1;
}

/**
 * Runs the tests and reports on them: once, or with `--watch` after each change.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runTests(settings) {
  const testRun = new TestRun(settings);
  // Watch mode checks the usage and prints the reports itself.
  if (settings.watch) return require('../run/watch.js').watch(testRun);
  testRun.checkUsage();
  return printReports(testRun, await testRun.runPending());
}

/**
 * Runs `--update`: rewrites the expectations that fail, and reports on the tests as they then stand.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runUpdate(settings) {
  const testRun = new TestRun(settings);
  testRun.checkUsage();
  return printReports(testRun, await testRun.runPendingAndUpdate());
}

/**
 * Runs `--mutate`: the tests first, and if they pass, the mutants.
 * @param {Settings} settings
 * @returns {Promise<number>} The exit code.
 */
async function runMutation(settings) {
  const testRun = new TestRun(settings);
  testRun.checkUsage();
  return require('./mutate.js').mutate(testRun);
}

module.exports = { TestRun, runMutation, runTests, runUpdate };
