'use strict';

// The two ends of a Vitest run: its main process, which knows all the files, and a worker with one.

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { addon, toJson } = require('../native/addon.js');
const { loadConfig } = require('../request/config.js');
const { dependenciesOf, includedPartials } = require('./dependencies.js');
const { runTestFile } = require('./test-file.js');

/** @import { Runner } from '../report/register.js' */
/** @import { Coverage } from '../types' */
/** @typedef {{ root: string, loaders: Record<string, string>, coverageFolder?: string }} Provided */

const PROVIDED = 'sass-true-rs';

/**
 * @param {Runner} runner
 * @param {string} file
 * @param {Provided} provided
 */
function runInWorker(runner, file, { root, loaders, coverageFolder }) {
  if (file in loaders) return runner.it.skip?.(`runs in ${path.relative(root, loaders[file])}`, () => {});
  const coverage = runTestFile(runner, path.resolve(file), { root, measures: Boolean(coverageFolder) });
  if (coverageFolder)
    fs.writeFileSync(path.join(coverageFolder, require('node:crypto').randomUUID()), toJson(coverage));
  return undefined;
}

/** @param {{ vitest: any, project: any }} context */
function followRuns({ vitest, project }) {
  const { root } = project.config;
  /** @type {string | undefined} */
  let coverageFolder;
  const dropCoverage = () => coverageFolder && fs.rmSync(coverageFolder, { recursive: true, force: true });
  vitest.onClose(dropCoverage);
  vitest.config.reporters.push({
    /** @param {{ project: unknown, moduleId: string }[]} specifications */
    onTestRunStart(specifications) {
      dropCoverage();
      coverageFolder = vitest.config.coverage.enabled
        ? fs.mkdtempSync(path.join(os.tmpdir(), `${PROVIDED}-`))
        : undefined;
      const files = specifications.flatMap((it) => (it.project === project ? it.moduleId : []));
      project.provide(PROVIDED, { root, loaders: includedPartials(files, root), coverageFolder });
    },
    /** @param {any} map */
    onCoverage: (map) => coverageFolder && addCoverage(map, coverageFolder, root),
  });
  addRelatedTests(vitest.config, root);
}

/**
 * Both of Vitest's providers show their reporters an Istanbul map before they report it.
 * @param {any} map
 * @param {string} folder
 * @param {string} root
 */
function addCoverage(map, folder, root) {
  /** @type {Coverage[]} */
  const parts = fs
    .readdirSync(folder)
    .flatMap((name) => JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8')));
  if (typeof map?.merge === 'function') {
    parts.forEach(({ files }) => map.merge(files));
    process.stderr.write(require('../coverage/collect.js').problemsIn(parts));
    return;
  }
  const config = loadConfig(root);
  const { text, misses } = require('../coverage/report.js').writeReports(
    parts,
    config.coverage,
    config.scope.root,
  );
  process.stdout.write(text + misses.map((miss) => `${miss}\n`).join(''));
  if (misses.length > 0) process.exitCode = 1;
}

/**
 * `vitest related` and `--changed` follow only JavaScript's imports, so the Sass tests that load a
 * changed file are added to the changed files.
 * @param {{ related?: string[] }} config
 * @param {string} root
 */
function addRelatedTests(config, root) {
  /** @param {string[] | undefined} changed */
  function expanded(changed) {
    if (!changed?.some((file) => /\.(s[ac]|c)ss$/.test(file))) return changed;
    const paths = new Set(changed.map((file) => path.resolve(root, file)));
    /** @type {string[]} */
    const tests = JSON.parse(addon.discover(root, ['.'])).files;
    const related = tests.filter((test) =>
      dependenciesOf(test, root, { isDeep: true }).files.some((file) => paths.has(file)),
    );
    return [...changed, ...related.map((file) => file.replaceAll(path.sep, '/'))];
  }
  // Another project's plugin may have been here first.
  const earlier = Object.getOwnPropertyDescriptor(config, 'related');
  let related = expanded(config.related);
  Object.defineProperty(config, 'related', {
    configurable: true,
    enumerable: true,
    get: () => related,
    set(changed) {
      earlier?.set?.(changed);
      related = expanded(earlier?.get ? earlier.get() : changed);
    },
  });
}

module.exports = { PROVIDED, followRuns, runInWorker };
