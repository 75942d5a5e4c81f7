'use strict';

// Carries Sass's coverage from Vitest's workers to its report, through a folder. Its `v8` provider takes none
// from a worker.

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { absolute } = require('../../native/paths.js');
const { sayOnce } = require('../../native/notes.js');

/** @import { Project } from '../../project/project.js' */
/** @import { Coverage, Layout } from '../../types' */

const VARIABLE = 'SASS_TRUE_RS_COVERAGE';

/** The main process's end. */
class CoverageFolder {
  /** @type {string | undefined} */
  #folder;
  /** @type {string[]} */
  #testFiles = [];
  #project;
  #model;

  /** @param {any} vitest @param {any} project @param {() => Project} model */
  constructor(vitest, project, model) {
    this.#project = project;
    this.#model = model;
    vitest.onClose(() => this.start(false));
  }

  /** @type {(measures: boolean, testFiles?: string[]) => void} */
  start(measures, testFiles = []) {
    this.#testFiles = testFiles;
    if (this.#folder) fs.rmSync(this.#folder, { recursive: true, force: true });
    this.#folder = measures ? fs.mkdtempSync(path.join(os.tmpdir(), 'sass-true-rs-')) : undefined;
    this.#project.config.env = { ...this.#project.config.env, [VARIABLE]: this.#folder ?? '' };
  }

  /**
   * Both of Vitest's providers show their reporters an Istanbul map before they report it.
   * @param {any} map
   */
  addTo(map) {
    const folder = this.#folder;
    if (!folder) return;
    const lines = fs
      .readdirSync(folder)
      .flatMap((name) => fs.readFileSync(path.join(folder, name), 'utf8').split('\n'));
    /** @type {{ parts: Coverage[], layouts: Record<string, Layout> }[]} */
    const entries = lines.filter(Boolean).map((line) => JSON.parse(line));
    const collect = require('../../coverage/collect.js');
    const layouts = Object.assign({}, ...entries.map((entry) => entry.layouts));
    const parts = entries.flatMap((entry) => entry.parts);
    if (typeof map?.merge === 'function') {
      // The `v8` provider has measured the JavaScript that stands for each test file.
      map.filter(
        (/** @type {string} */ it) => !this.#testFiles.includes(absolute(it.replace(/#[^#/]*$/, ''))),
      );
      map.merge(collect.added(parts, {}, layouts));
      parts.flatMap(({ problems }) => problems).forEach(sayOnce);
      return;
    }
    const project = this.#model();
    const { text, misses } = require('../../coverage/report.js').writeReports(
      parts,
      project.coverageIn(project.root)[0].config,
      layouts,
    );
    process.stdout.write(text);
    if (misses.length > 0) throw new Error(misses.join('\n'));
  }
}

const ownName = require('node:crypto').randomUUID();
/** The files in the folder that this worker has written to, each with the hash of a layout. */
const sent = new Set();

/**
 * A worker's end. Nothing if Vitest measures nothing.
 * @returns {((parts: Coverage[]) => void) | undefined}
 */
function coverageSink() {
  const collect = () => require('../../coverage/collect.js');
  const folder = process.env[VARIABLE];
  if (folder) {
    const file = path.join(folder, ownName);
    return (parts) => {
      const counted = parts.flatMap(({ files }) => Object.entries(files));
      const news = counted.filter(([, { hash }]) => !sent.has(file + hash) && sent.add(file + hash));
      const layouts = Object.fromEntries(news.map(([it, { hash }]) => [hash, collect().layoutOf(it, hash)]));
      fs.appendFileSync(file, `${JSON.stringify({ parts, layouts })}\n`);
    };
  }
  const { enabled, provider } = /** @type {any} */ (globalThis).__vitest_worker__?.config?.coverage ?? {};
  if (!enabled || folder !== undefined) return undefined;
  if (provider === 'istanbul') return (parts) => collect().leaveIn(parts, globalThis, '__VITEST_COVERAGE__');
  sayOnce(
    "sass-true-rs: Sass is not measured. With this coverage provider, that needs 'sass-true-rs/vitest-plugin'.",
  );
  return undefined;
}

module.exports = { CoverageFolder, coverageSink };
