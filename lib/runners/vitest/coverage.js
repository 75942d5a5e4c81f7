'use strict';

// Carries the coverage of Sass from Vitest's workers to its report. Vitest's `v8` provider takes no counts from
// a worker, so each worker appends its own to a file in a temporary folder, which the main process reads at the end.
//
// "Counts" say how often each statement, branch and function has run. A stylesheet's "layout" says where those are.

const { randomUUID } = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { sayOnce } = require('../../native/notes.js');
const { absolute } = require('../../native/paths.js');

/** @import { Project } from '../../project/project.js' */
/** @import { Coverage, Layout } from '../../types' */
/** @import { CoverageSink } from '../coverage.js' */

/**
 * Counts that a worker sends, as one line of JSON.
 * @typedef {object} CountsMessage
 * @property {Coverage[]} counts
 * @property {Record<string, Layout>} layouts Where each file's statements are, by the hash that its counts have.
 */

/** The environment variable that gives workers the folder. It is empty if the plugin is there and takes no coverage. */
const FOLDER_VARIABLE = 'SASS_TRUE_RS_COVERAGE';

/** The temporary folder for the counts of one of Vitest's projects, as the main process sees it. */
class CoverageFolder {
  /**
   * The folder's path, while a run takes coverage.
   * @type {string | undefined}
   */
  #folder;
  /**
   * The Sass test files of the current run.
   * @type {string[]}
   */
  #testFiles = [];
  #vitestProject;
  #loadProject;

  /**
   * Sets up for a project. No folder is made before `startRun`, and the last one is removed when Vitest closes.
   * @param {any} vitest
   * @param {any} vitestProject
   * @param {() => Project} loadProject Returns our model of the project, with its configuration read afresh.
   */
  constructor(vitest, vitestProject, loadProject) {
    this.#vitestProject = vitestProject;
    this.#loadProject = loadProject;
    // Starting a run without coverage removes the last folder, and makes no new one.
    vitest.onClose(() => this.startRun({ measuresCoverage: false, testFiles: [] }));
  }

  /**
   * Removes the folder of the previous run. If this run takes coverage, makes a new one and tells the workers of it.
   * @param {{ measuresCoverage: boolean, testFiles: string[] }} run
   */
  startRun({ measuresCoverage, testFiles }) {
    this.#testFiles = testFiles;
    if (this.#folder) fs.rmSync(this.#folder, { recursive: true, force: true });
    this.#folder = measuresCoverage ? fs.mkdtempSync(path.join(os.tmpdir(), 'sass-true-rs-')) : undefined;
    // Workers get `config.env` as their environment. An empty value tells them that this run takes no coverage.
    const { config } = this.#vitestProject;
    config.env = { ...config.env, [FOLDER_VARIABLE]: this.#folder ?? '' };
  }

  /**
   * Adds the workers' counts to Vitest's coverage, just before Vitest reports it.
   * Both of Vitest's own providers give an Istanbul map. With any other provider, we write separate reports.
   * @param {any} vitestCoverage What Vitest passes to a reporter's `onCoverage`.
   */
  addTo(vitestCoverage) {
    // There is no folder if this run takes no coverage.
    if (!this.#folder) return;
    const received = readCounts(this.#folder);
    const isIstanbulMap = typeof vitestCoverage?.merge === 'function';
    if (isIstanbulMap) this.#mergeInto(vitestCoverage, received);
    else this.#writeOwnReports(received);
  }

  /**
   * Merges the counts of Sass into Vitest's map, and prints a note on each file that could not be measured.
   *
   * It first removes the Sass test files from that map, since their entries describe our generated
   * JavaScript, and not the user's code.
   * @param {any} coverageMap An Istanbul `CoverageMap`.
   * @param {CountsMessage} received
   */
  #mergeInto(coverageMap, { counts, layouts }) {
    const { addCounts, noteProblems } = require('../../coverage/collect.js');
    // The `v8` provider lists our generated JavaScript as `<test file>#<suffix>`, so the suffix is cut off.
    coverageMap.filter((/** @type {string} */ moduleId) => {
      const file = absolute(moduleId.replace(/#[^#/]*$/, ''));
      return !this.#testFiles.includes(file);
    });
    const sassCoverage = addCounts({}, counts, layouts);
    coverageMap.merge(sassCoverage);
    noteProblems(counts);
  }

  /**
   * Writes the coverage reports that our own configuration asks for, and throws if its thresholds are missed.
   * @param {CountsMessage} received
   */
  #writeOwnReports({ counts, layouts }) {
    const { writeReports } = require('../../coverage/report.js');
    const project = this.#loadProject();
    // Configurations may be nested, each with a report. Only the first report for the root folder is written.
    const [{ config }] = project.coverageIn(project.root);
    const { text, misses: missedThresholds } = writeReports(counts, config, layouts);
    process.stdout.write(text);
    if (missedThresholds.length > 0) throw new Error(missedThresholds.join('\n'));
  }
}

/**
 * Merges all that the workers have written to the folder. Each worker has one file, with a JSON message on each line.
 * @param {string} folder
 * @returns {CountsMessage}
 */
function readCounts(folder) {
  /** @type {CountsMessage} */
  const all = { counts: [], layouts: {} };
  for (const name of fs.readdirSync(folder)) {
    const lines = fs.readFileSync(path.join(folder, name), 'utf8').split('\n');
    for (const line of lines.filter(Boolean)) {
      /** @type {CountsMessage} */
      const message = JSON.parse(line);
      all.counts.push(...message.counts);
      Object.assign(all.layouts, message.layouts);
    }
  }
  return all;
}

/**
 * In one of Vitest's workers, returns a function that passes Sass coverage counts on to Vitest's report.
 * - With our plugin, the function appends them to a file in the temporary folder that the plugin has made.
 * - Without it, the function adds them to the global variable that Vitest's `istanbul` provider reads.
 * @returns {CoverageSink | undefined} `undefined` if the run takes no coverage, or if it has neither the
 *   plugin nor that provider. In the second case the user gets a note.
 */
function coverageSink() {
  const folder = process.env[FOLDER_VARIABLE];
  if (folder) return (counts) => appendCounts(folder, counts);

  // The plugin always sets the variable, and leaves it empty if the run takes no coverage.
  const hasPlugin = folder !== undefined;
  // Without the plugin, we learn Vitest's coverage settings from the state that it keeps in each worker.
  const workerState = /** @type {any} */ (globalThis).__vitest_worker__;
  const { enabled, provider } = workerState?.config?.coverage ?? {};
  if (hasPlugin || !enabled) return undefined;
  if (provider === 'istanbul') {
    return (counts) => {
      const { leaveInGlobal } = require('../../coverage/collect.js');
      return leaveInGlobal(counts, globalThis, '__VITEST_COVERAGE__');
    };
  }
  sayOnce(
    "sass-true-rs: Sass is not measured. With this coverage provider, that needs 'sass-true-rs/vitest-plugin'.",
  );
  return undefined;
}

/** The name of this worker's file in the folder. */
const WORKER_FILE_NAME = randomUUID();

/**
 * The layouts that this worker has sent, each as the folder's path followed by the layout's hash.
 * @type {Set<string>}
 */
const sentLayouts = new Set();

/**
 * Appends counts to this worker's file in the folder. A stylesheet's layout is large, and goes along only once.
 *
 * The main process needs the layout to make sense of the counts, and only the process that measured a
 * stylesheet has it. Each call adds one line of JSON, which `readCounts` later reads.
 * @param {string} folder
 * @param {Coverage[]} counts
 */
function appendCounts(folder, counts) {
  const { layoutOf } = require('../../coverage/collect.js');
  /** @type {CountsMessage} */
  const message = { counts, layouts: {} };
  for (const { files } of counts) {
    for (const [stylesheet, { hash }] of Object.entries(files)) {
      // `hash` identifies the layout. The folder is in the key, since each run has a new one and needs every layout.
      const layoutKey = folder + hash;
      if (sentLayouts.has(layoutKey)) continue;
      sentLayouts.add(layoutKey);
      message.layouts[hash] = layoutOf(stylesheet, hash);
    }
  }
  fs.appendFileSync(path.join(folder, WORKER_FILE_NAME), `${JSON.stringify(message)}\n`);
}

module.exports = { CoverageFolder, coverageSink };
