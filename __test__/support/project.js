'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const ROOT = path.join(__dirname, '..', '..');
const COMMAND = path.join(ROOT, 'bin', 'sass-true-rs.js');
const installed = (...names) => path.join(ROOT, 'node_modules', ...names);

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'strs-')));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
}

function emptyProject(files = {}) {
  const folder = fs.mkdtempSync(path.join(scratch, 'p'));
  writeFiles(folder, { 'package.json': '{ "private": true }', ...files });
  return folder;
}

/** A folder outside the checkout, with this package and `packages` (`name` or `name=ours`) linked in. */
function project(files = {}, packages = []) {
  const folder = emptyProject(files);
  const links = packages
    .map((entry) => entry.split('='))
    .map(([name, ours = name]) => [name, installed(ours)]);
  for (const [name, target] of [['sass-true-rs', ROOT], ...links]) {
    const link = path.join(folder, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(target, link, 'junction');
  }
  return folder;
}

/** As `project`, with a copy of what the package ships in place of the link to the checkout. */
function installedProject(files = {}, packages = []) {
  const manifest = require('../../package.json');
  const folder = project(files, [...packages, ...Object.keys(manifest.dependencies)]);
  const ours = path.join(folder, 'node_modules', 'sass-true-rs');
  fs.unlinkSync(ours);
  for (const name of ['package.json', ...manifest.files])
    fs.cpSync(path.join(ROOT, name), path.join(ours, name), { recursive: true });
  return folder;
}

/** For a runner that looks for `--require`'s package from its own folder. Gives its program. */
function copyRunner(name, folder) {
  const copy = path.join(folder, 'node_modules', name);
  fs.cpSync(installed(name), copy, {
    recursive: true,
    filter: (file) => file !== installed(name, 'node_modules'),
  });
  for (const dependency of Object.keys(require(installed(name, 'package.json')).dependencies)) {
    const link = path.join(copy, 'node_modules', dependency);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(
      [installed(name, 'node_modules', dependency), installed(dependency)].find(fs.existsSync),
      link,
      'junction',
    );
  }
  return RUNNERS[name].replace(installed(name), copy);
}

/** The environment, less whatever would change a child's engine, colours or way of reporting. */
function cleanEnv(extra = {}) {
  const dropped =
    /^(NODE_TEST_CONTEXT|SASS_TRUE_ENGINE|SASS_PATH|FORCE_COLOR|NO_COLOR|GITHUB_ACTIONS|npm_.*)$/;
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !dropped.test(name))),
    ...extra,
  };
}

function run(command, args, cwd, env) {
  const result = spawnSync(command, args, {
    cwd,
    env: cleanEnv(env),
    encoding: 'utf8',
    timeout: 30 * 60_000,
    maxBuffer: 2 ** 28,
  });
  if (result.error) throw result.error;
  return { ...result, output: result.stdout + result.stderr };
}

const node = (args, cwd, env) => run(process.execPath, args, cwd, env);

const RUNNERS = {
  jest: installed('jest', 'bin', 'jest.js'),
  mocha: installed('mocha', 'bin', 'mocha.js'),
  vitest: installed('vitest', 'vitest.mjs'),
  jasmine: installed('jasmine', 'bin', 'jasmine.js'),
  nyc: installed('nyc', 'bin', 'nyc.js'),
  ava: installed('ava', 'entrypoints', 'cli.mjs'),
};

/** Runs Jest or Vitest, whose JSON reports have one shape. */
function runJestLike(runner, cwd, args = [], env = {}) {
  const flags = runner === 'jest' ? ['--json'] : ['run', '--reporter=json'];
  const result = node([RUNNERS[runner], ...flags, '--outputFile=report.json', ...args], cwd, env);
  const file = path.join(cwd, 'report.json');
  if (!fs.existsSync(file)) throw new Error(result.output);
  const report = JSON.parse(fs.readFileSync(file, 'utf8'));
  const tests = report.testResults.flatMap(({ assertionResults }) => assertionResults);
  return { ...result, report, tests };
}

async function waitFor(condition, describe) {
  for (const deadline = Date.now() + 60_000; !condition(); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${describe()}`);
  }
}

module.exports = {
  ROOT,
  COMMAND,
  RUNNERS,
  installed,
  writeFiles,
  emptyProject,
  project,
  installedProject,
  copyRunner,
  cleanEnv,
  run,
  node,
  runJestLike,
  waitFor,
};
