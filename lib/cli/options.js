'use strict';

const { parseArgs } = require('node:util');
const { isUpdating } = require('../request/arguments.js');
const { modeOf } = require('./modes.js');
const { readReporters } = require('./reporters.js');

/** @import { Settings } from './types' */

const HELP = `Usage: sass-true-rs [options] [files, folders, globs or file:line]

Runs Sass tests. In a folder, and by default in the current one, those are the
files that the configuration's include names, or else the *.test.* and *.spec.*
files in .scss and .sass, outside node_modules.

Options:
  -I, --load-path <folder>  Where @use and @import look; may be repeated
  -t, --grep <pattern>      Report only tests whose full name matches this
                            regular expression
      --engine <names>      sasso, grass, sass, sass-embedded, sass@<version> or
                            sass@project; several, with commas, are compared
      --timeout <ms>        The time limit of one compile (default 60000)
  -u, --update              Rewrite each failing expectation so that it is true
      --interactive         With --update, ask about each change
      --coverage            Show which lines, branches, functions and mixins run
      --mutate              Change the code under test in one place at a time,
                            and list the changes that no test notices
      --diff                Take the arguments as stylesheets, and show how their
                            CSS differs from HEAD's, or between two engines
      --since <git ref>     With --mutate, change only lines edited since then;
                            with --diff, compare with where the branch left it
      --against <folder>    With --diff, take the old side from that folder, with
                            its own packages and configuration
      --allow-changes       With --diff, exit 0 unless the new side is broken
      --config <file>       The configuration for every file (default: each
                            file's nearest sass-true.config.js)
      --reporter <name>     pretty (default), json, junit, github or markdown;
                            may be repeated, and name=file writes to a file
      --watch               Run again the files that load what has changed
      --verbose             Print each deprecation warning, not their sums;
                            with --diff, every difference
      --quiet               Print no warning and no @debug
  -h, --help                Show this text
  -v, --version             Show the version

Exit code: 0 if all tests pass; 1 if one fails, a file does not compile, no
test is found, a threshold is missed or the CSS may differ; 2 for wrong usage.
`;

class UsageError extends Error {}

/**
 * @template T
 * @param {() => T} read
 * @param {string} [prefix]
 */
function asUsage(read, prefix = '') {
  try {
    return read();
  } catch (error) {
    throw new UsageError(prefix + /** @type {Error} */ (error).message, { cause: error });
  }
}

const OPTIONS = /** @type {const} */ ({
  'load-path': { type: 'string', short: 'I', multiple: true },
  grep: { type: 'string', short: 't' },
  engine: { type: 'string', multiple: true },
  timeout: { type: 'string' },
  reporter: { type: 'string', multiple: true },
  coverage: { type: 'boolean' },
  update: { type: 'boolean', short: 'u' },
  interactive: { type: 'boolean' },
  mutate: { type: 'boolean' },
  diff: { type: 'boolean' },
  since: { type: 'string' },
  'allow-changes': { type: 'boolean' },
  against: { type: 'string' },
  config: { type: 'string' },
  watch: { type: 'boolean' },
  verbose: { type: 'boolean' },
  quiet: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
});

/** @param {string[]} args */
function refuseUnknownFlag(args) {
  for (const token of parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option' || Object.hasOwn(OPTIONS, token.name)) continue;
    const written = args[token.index].split('=')[0];
    const meant = require('../native/core.js').core.nearest(written.replace(/^-+/, ''), Object.keys(OPTIONS));
    throw new UsageError(`Unknown option '${written}'.${meant ? ` Did you mean --${meant}?` : ''}`);
  }
}

/**
 * @param {string[]} args
 * @returns {Settings | string} A string is all that there is to print.
 */
function readOptions(args) {
  refuseUnknownFlag(args);
  const { values, positionals, tokens } = asUsage(() =>
    parseArgs({ args, allowPositionals: true, options: OPTIONS, tokens: true }),
  );
  if (values.help) return HELP;
  if (values.version) return `${require('../../package.json').version}\n`;

  const { grep, timeout } = values;
  if (isUpdating() && !values.update) {
    const rival = /** @type {const} */ (['watch', 'diff', 'mutate']).find((it) => values[it]);
    if (rival) process.stderr.write(`sass-true-rs: SASS_TRUE_UPDATE is ignored with --${rival}.\n`);
    else values.update = true;
  }
  const reporters = asUsage(() => readReporters(values.reporter ?? []));
  const mode = asUsage(() =>
    modeOf(
      Object.keys(values),
      reporters.map(({ name }) => name),
    ),
  );
  if (timeout !== undefined && !/^0*[1-9]\d*$/.test(timeout)) {
    throw new UsageError(`--timeout must be a whole number of milliseconds above 0, not "${timeout}".`);
  }
  const engines = values.engine?.flatMap((list) => list.split(',').map((name) => name.trim()));
  if (engines?.includes('')) throw new UsageError('--engine needs a name on each side of a comma.');
  return {
    mode,
    targets: positionals,
    loadPaths: values['load-path'] ?? [],
    grep: grep === undefined ? undefined : asUsage(() => new RegExp(grep), '--grep: '),
    engines,
    warnings: values.quiet ? 'none' : values.verbose ? 'all' : 'summed',
    timeout: timeout === undefined ? undefined : Number(timeout),
    reporters,
    coverage: Boolean(values.coverage),
    allowsChanges: Boolean(values['allow-changes']),
    since: values.since,
    against: values.against,
    config: values.config,
    watch: Boolean(values.watch),
    interactive: Boolean(values.interactive),
    scope: tokens.flatMap((it) => {
      if (it.kind === 'positional') return it.value;
      return it.kind === 'option' && it.value !== undefined && it.name !== 'reporter'
        ? [it.rawName, it.value]
        : [];
    }),
  };
}

module.exports = { UsageError, asUsage, readOptions };
