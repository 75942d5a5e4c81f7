'use strict';

// Tells a runner's user of the `sass` package how to get the same verdicts faster.

const { cacheFolder, nameIn } = require('../engines/choice.js');
const { core, stdout } = require('../native/core.js');

/** @import { CompileOptions } from '../../index' */
/** @import { Engine } from '../types' */

/** @param {Engine} engine */
const isSlowPackage = ({ name, route }) => name === 'sass' && route.kind === 'hosted';

/** @type {(step: string, version?: string | null) => string} */
const adviceOn = (step, version) =>
  `Faster: ${step} runs the same Sass ${version} on Dart's binary, where it has one.\n`;

/** Jest and Vitest give their workers pipes, and say through these variables where those lead. */
function isOnTerminal() {
  const { CI, FORCE_COLOR, FORCE_TTY, JEST_WORKER_ID } = process.env;
  return (
    !CI && (stdout.isTerminal() || FORCE_TTY === 'true' || Boolean(JEST_WORKER_ID && FORCE_COLOR === '1'))
  );
}

/**
 * Runs a test file, and once in a run says `step` if the package has by then cost more than a second.
 * @template {{ engine: Engine }} Report
 * @param {CompileOptions} options
 * @param {string} step Where this set-up names its engine.
 * @param {() => Report} run
 */
function suggestingBinary(options, step, run) {
  // No runner fakes this clock.
  const start = process.uptime();
  const report = run();
  if ((nameIn(options) ?? 'sass') !== 'sass' || !isSlowPackage(report.engine) || !isOnTerminal())
    return report;
  const runner = process.connected ? process.ppid : process.pid;
  if (core.packagePassesASecond(cacheFolder() ?? null, runner, (process.uptime() - start) * 1000))
    process.stderr.write(adviceOn(`\`sass: 'sass@project'\` ${step}`, report.engine.version));
  return report;
}

module.exports = { adviceOn, isSlowPackage, suggestingBinary };
