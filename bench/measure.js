'use strict';

// Runs contenders in turn, each time in a fresh process.

const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');

/**
 * @typedef {object} Contender
 * @property {string} cwd
 * @property {string[]} command
 * @property {Record<string, string>} [env]
 * @property {boolean} [isWholeProcess] Time it from outside, start-up included.
 * @property {boolean} [fetches] Its first run downloads an engine, and is not timed.
 * @property {boolean} [skipsMemory]
 * @property {() => void} [prepare] Runs before each run, and is not timed.
 * @property {number} [exitCode] If it is not to be 0.
 */
/** @typedef {{ ms: number, megabytes: number | undefined }} Figures */

const { SASS_TRUE_ENGINE: _engine, SASS_PATH: _path, ...plainEnv } = process.env;

/**
 * @param {Contender} contender
 * @returns {{ ms: number, digest?: string }}
 */
function runOnce({ cwd, command: [program, ...args], env, isWholeProcess, exitCode = 0, prepare }) {
  prepare?.();
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...plainEnv, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const ms = performance.now() - start;
  if (status !== exitCode) throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`);
  if (isWholeProcess) return { ms };
  const printed = JSON.parse(stdout);
  return typeof printed === 'number' ? { ms: printed } : printed;
}

/**
 * The peak sizes, in kB, of a process and everything below it.
 * @param {number | string | undefined} pid
 * @returns {number}
 */
function peakOfTree(pid) {
  try {
    const own = Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
    const tasks = fs.readdirSync(`/proc/${pid}/task`);
    const children = tasks.flatMap(
      (task) => fs.readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    // Between fork and exec, a child shows its parent's pages as its own.
    const commandOf = (/** @type {typeof pid} */ id) => fs.readFileSync(`/proc/${id}/cmdline`, 'utf8');
    const started = children.filter((child) => commandOf(child) !== commandOf(pid));
    return started.reduce((sum, child) => sum + peakOfTree(child), own);
  } catch {
    return 0;
  }
}

/**
 * Sampling would disturb the timing, so memory gets a run of its own. Linux only.
 * @param {Contender} contender
 */
async function peakMegabytes({ cwd, command: [program, ...args], env, skipsMemory, prepare }) {
  if (skipsMemory) return undefined;
  prepare?.();
  const child = spawn(program, args, { cwd, env: { ...plainEnv, ...env }, stdio: 'ignore' });
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, peakOfTree(child.pid))), 1);
  await once(child, 'exit');
  clearInterval(timer);
  return peak / 1000 || undefined;
}

/**
 * @param {Record<string, Contender | undefined>} contenders
 * @param {number} rounds
 * @returns {Promise<Record<string, Figures>>}
 */
async function measure(contenders, rounds) {
  const entries = /** @type {[string, Contender][]} */ (Object.entries(contenders).filter(([, it]) => it));
  for (const [, contender] of entries) if (contender.fetches) runOnce(contender);
  const runs = Array.from({ length: rounds }, () => entries.map(([, contender]) => runOnce(contender)));
  if (new Set(runs.flat().flatMap(({ digest }) => digest ?? [])).size > 1) {
    throw new Error(
      `The results differ between ${Object.keys(contenders).join(', ')}: ${JSON.stringify(runs[0])}`,
    );
  }
  /** @type {Record<string, Figures>} */
  const figures = {};
  for (const [index, [name, contender]] of entries.entries()) {
    const times = runs.map((round) => round[index].ms).sort((one, other) => one - other);
    figures[name] = { ms: times[Math.floor(rounds / 2)], megabytes: await peakMegabytes(contender) };
  }
  return figures;
}

module.exports = { measure, runOnce };
