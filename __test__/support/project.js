'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const ROOT = path.join(__dirname, '..', '..');
const COMMAND = path.join(ROOT, 'bin', 'sass-true-rs.js');
const MANIFEST = require('../../package.json');
/** Only packing and the lint make the notices. */
const BUILT = MANIFEST.files.filter((it) => it !== 'THIRD-PARTY-NOTICES.txt');

/** A path in an installed package, which lies in the checkout or above it. */
function installed(name, ...more) {
  const homes = require.resolve.paths('a-package').map((folder) => path.join(folder, name));
  return path.join(homes.find(fs.existsSync) ?? path.join(ROOT, 'node_modules', name), ...more);
}

const scratch = fs.realpathSync.native(
  fs.mkdtempSync(path.join(process.env.TEST_TMP ?? os.tmpdir(), 'strs-')),
);
process.on('exit', () => {
  try {
    fs.rmSync(scratch, { recursive: true, force: true });
  } catch (error) {
    // Windows keeps the files of an engine that is still running.
    if (process.platform !== 'win32') throw error;
  }
});

function canLink() {
  try {
    fs.symlinkSync(ROOT, path.join(scratch, 'link'), 'junction');
    return fs.lstatSync(path.join(scratch, 'link')).isSymbolicLink();
  } catch {
    return false;
  }
}

const HAS_LINKS = canLink();
/** The options of a test that is about links. */
const ABOUT_LINKS = { skip: !HAS_LINKS && 'there are no links here' };
const NEEDS_GIT = { skip: spawnSync('git').error && 'there is no git here' };

/** As quick as a copy can be. Nothing may write to its files. */
function mirror(from, to) {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  if (!fs.statSync(from).isDirectory()) return fs.linkSync(from, to);
  for (const name of fs.readdirSync(from)) mirror(path.join(from, name), path.join(to, name));
}

/** Puts the package at `target` into a `node_modules`, as `link`. */
function addPackage(target, link) {
  fs.mkdirSync(path.dirname(link), { recursive: true });
  if (HAS_LINKS) return fs.symlinkSync(target, link, 'junction');
  const isFoundAlready =
    scratch.startsWith(target.split('node_modules')[0]) && path.basename(target) === path.basename(link);
  const parts = target === ROOT ? ['package.json', ...BUILT] : isFoundAlready ? [] : ['.'];
  for (const part of parts) mirror(path.join(target, part), path.join(link, part));
  const binary = `sass-embedded-${process.platform}-${process.arch}`;
  if (target === installed('sass-embedded'))
    mirror(installed(binary), path.join(link, 'node_modules', binary));
}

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

/** Each of `packages` is `name`, or `name=ours` for one that the checkout has under another name. */
function withPackages(folder, packages) {
  for (const [name, ours = name] of packages.map((entry) => entry.split('=')))
    addPackage(installed(ours), path.join(folder, 'node_modules', name));
  return folder;
}

/** A folder outside the checkout, with this package and `packages` linked in. */
function project(files = {}, packages = []) {
  const folder = withPackages(emptyProject(files), packages);
  addPackage(ROOT, path.join(folder, 'node_modules', 'sass-true-rs'));
  return folder;
}

/** As `project`, with a copy of what the package ships in place of the link to the checkout. */
function installedProject(files = {}, packages = []) {
  const folder = withPackages(emptyProject(files), [...packages, ...Object.keys(MANIFEST.dependencies)]);
  const ours = path.join(folder, 'node_modules', 'sass-true-rs');
  for (const name of ['package.json', ...BUILT])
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
    const target = [installed(name, 'node_modules', dependency), installed(dependency)].find(fs.existsSync);
    addPackage(target, path.join(copy, 'node_modules', dependency));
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

/** A run that takes two seconds says how far it is, which on a busy machine is any run. */
const withoutProgress = (stderr) => stderr.replace(/^Running: \d+ of \d+ files done, \d+ s\n/gm, '');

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
  ABOUT_LINKS,
  NEEDS_GIT,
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
  withoutProgress,
  runJestLike,
  waitFor,
};
