'use strict';

// Reads and checks the command's arguments.

const { parseArgs } = require('node:util');
const { isUpdating } = require('../request/arguments.js');
const { modeOf } = require('./modes.js');
const { checkReportFiles, readReporters } = require('./reporters.js');

/** @import { Settings } from './types' */

const HELP = `Usage: sass-true-rs [options] [files, folders, globs or file:line]

Runs Sass tests. In a folder, and by default in the current one, those are the
files that the configuration's include names, or else the *.test.* and *.spec.*
files in .scss and .sass, outside node_modules.

Options:
  -I, --load-path <folder>  Where @use and @import look; may be repeated
  -t, --grep <pattern>      Report only tests whose full name matches this
                            regular expression
      --related             Take the arguments as changed files, and run only the
                            test files that load them
      --engine <names>      sasso, grass, sass, sass-embedded, sass@<version> or
                            sass@project; several, with commas, are compared
      --timeout <ms>        The time limit of one compile (default 60000)
      --init                Take the arguments as a library's entries, and write
                            a first test suite from the calls that they make
  -u, --update              Rewrite each failing expectation so that it is true
      --interactive         With --update, ask about each change
      --coverage            Show which lines, branches, functions and mixins run
      --mutate              Change the code under test in one place at a time,
                            and list the changes that no test notices
      --diff                Take the arguments as stylesheets, and show how their
                            CSS differs from HEAD's, or between two engines
      --api                 Take the arguments as a library's entries, and show
                            which changes since HEAD break its users
      --since <git ref>     With --mutate, change only lines edited since then;
                            with --diff or --api, compare with where the branch
                            left it
      --against <old side>  With --diff or --api, compare with another folder, or
                            with a published release such as my-kit@latest
      --allow-changes       With --diff or --api, do not fail for a change
      --config <file>       The configuration for every file (default: each
                            file's nearest sass-true.config.js)
      --reporter <name>     pretty (default), json, junit, github or markdown;
                            may be repeated, and name=file writes to a file
      --watch               Run again the files that load what has changed
      --verbose             List the tests that pass, and print and count every
                            deprecation warning; with --diff or --api, show
                            every difference
      --quiet               Print no warning and no @debug
  -h, --help                Show this text
  -v, --version             Show the version

Exit code: 0 if all tests pass; 1 if one fails, a file does not compile, no
test is found, a threshold is missed, the CSS may differ or a release may break
its users; 2 for wrong usage.
`;

/** An error in how the command was called or configured, which ends it with exit code 2. */
class UsageError extends Error {}

/**
 * Calls `action` and returns its result. Any error that it throws is thrown again as a `UsageError`.
 * @template Result
 * @param {() => Result} action
 * @param {string} [prefix] Text to put before the error's message, such as the flag that it is about.
 */
function withUsageErrors(action, prefix = '') {
  try {
    return action();
  } catch (error) {
    throw new UsageError(prefix + /** @type {Error} */ (error).message, { cause: error });
  }
}

/** Every option, in the form that Node's `parseArgs` takes. */
const OPTIONS = /** @type {const} */ ({
  'load-path': { type: 'string', short: 'I', multiple: true },
  grep: { type: 'string', short: 't' },
  related: { type: 'boolean' },
  engine: { type: 'string', multiple: true },
  timeout: { type: 'string' },
  reporter: { type: 'string', multiple: true },
  coverage: { type: 'boolean' },
  update: { type: 'boolean', short: 'u' },
  interactive: { type: 'boolean' },
  mutate: { type: 'boolean' },
  diff: { type: 'boolean' },
  api: { type: 'boolean' },
  init: { type: 'boolean' },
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

/** The flags with which the environment variable `SASS_TRUE_UPDATE` does not turn on `--update`. */
const FLAGS_WITHOUT_UPDATE = /** @type {const} */ (['watch', 'diff', 'api', 'init', 'mutate']);

/** @typedef {ReturnType<typeof parseArguments>} ParsedArguments */

/**
 * Throws a usage error for the first unknown option in `args`. It suggests a known option with a similar spelling.
 * @param {string[]} args
 */
function refuseUnknownOption(args) {
  const { tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option' || Object.hasOwn(OPTIONS, token.name)) continue;
    // `--grpe=grid` gives `--grpe`, and then `grpe`.
    const [optionAsTyped] = args[token.index].split('=');
    const withoutDashes = optionAsTyped.replace(/^-+/, '');
    const { core } = require('../native/core.js');
    const likelyName = core.nearest(withoutDashes, Object.keys(OPTIONS));
    const suggestion = likelyName ? ` Did you mean --${likelyName}?` : '';
    throw new UsageError(`Unknown option '${optionAsTyped}'.${suggestion}`);
  }
}

/**
 * Splits the arguments into the values of options and the other arguments. Throws a usage error if it cannot.
 * @param {string[]} args
 */
function parseArguments(args) {
  refuseUnknownOption(args);
  return withUsageErrors(() => parseArgs({ args, allowPositionals: true, options: OPTIONS, tokens: true }));
}

/**
 * Sets `values.update` if the environment variable `SASS_TRUE_UPDATE` asks for an update, as if `--update` had been
 * given. With a flag that cannot update, such as `--watch`, it prints a note that the variable is ignored instead.
 * @param {ParsedArguments['values']} values The parsed options, which are changed in place.
 */
function applyUpdateVariable(values) {
  if (values.update || !isUpdating()) return;
  const conflictingFlag = FLAGS_WITHOUT_UPDATE.find((flag) => values[flag]);
  if (conflictingFlag) {
    process.stderr.write(`sass-true-rs: SASS_TRUE_UPDATE is ignored with --${conflictingFlag}.\n`);
  } else {
    values.update = true;
  }
}

/**
 * Reads the value of `--timeout` as a number of milliseconds.
 * @param {string | undefined} value
 */
function readTimeout(value) {
  if (value === undefined) return undefined;
  if (!/^\d+$/.test(value) || Number(value) === 0) {
    throw new UsageError(`--timeout must be a whole number of milliseconds above 0, not "${value}".`);
  }
  return Number(value);
}

/**
 * Reads the values of `--engine` as one list of Sass compilers. The option may be repeated, and may have commas:
 * `['sasso, grass', 'sass']` gives `['sasso', 'grass', 'sass']`.
 * @param {string[] | undefined} values
 */
function readEngines(values) {
  if (values === undefined) return undefined;
  const names = values.flatMap((list) => list.split(',')).map((name) => name.trim());
  if (names.includes('')) throw new UsageError('--engine needs a name on each side of a comma.');
  return names;
}

/**
 * Reads the value of `--grep` as a regular expression.
 * @param {string | undefined} pattern
 */
function readGrep(pattern) {
  if (pattern === undefined) return undefined;
  return withUsageErrors(() => new RegExp(pattern), '--grep: ');
}

/**
 * Throws a usage error if an argument of `--related` is a glob or a `file:line`.
 *
 * `--related` takes changed files, which may have been deleted. So a glob would count as a deleted file that no test
 * loads, and the run would pass without running a test.
 * @param {string[]} files
 */
function checkRelatedFiles(files) {
  const { existsSync } = require('node:fs');
  const globOrLineNumber = /[*?{]|:\d+$/;
  // A file that exists may really have such a name.
  const wrongArgument = files.find((file) => globOrLineNumber.test(file) && !existsSync(file));
  if (wrongArgument === undefined) return;
  throw new UsageError(`--related takes files and folders, but no glob and no line: "${wrongArgument}".`);
}

/**
 * Returns which of Sass's warnings are to be printed.
 * @param {ParsedArguments['values']} values
 * @returns {Settings['warnings']} `'none'` for `--quiet` and `'all'` for `--verbose`. The default is
 *   `'summed'`, with which deprecation warnings are summed up.
 */
function readWarningLevel({ quiet, verbose }) {
  if (quiet) return 'none';
  if (verbose) return 'all';
  return 'summed';
}

/**
 * Returns the arguments that choose the tests and how they compile: the targets, `--related`, and every option
 * that has a value, except `--reporter`.
 *
 * The hint to run `--update` repeats them, so that the suggested command covers the same tests. For example,
 * `a.test.scss -t grid --reporter json` gives `['a.test.scss', '-t', 'grid']`.
 * @param {ParsedArguments['tokens']} tokens The arguments in their order, as Node's `parseArgs` has split
 *   them.
 */
function selectingArgumentsOf(tokens) {
  const args = [];
  for (const token of tokens) {
    if (token.kind === 'positional') {
      args.push(token.value);
    } else if (token.kind === 'option' && token.name === 'related') {
      args.push(token.rawName);
    } else if (token.kind === 'option' && token.value !== undefined && token.name !== 'reporter') {
      args.push(token.rawName, token.value);
    }
  }
  return args;
}

/**
 * Reads the command's arguments. Throws a `UsageError` if they are wrong or do not go together.
 * @param {string[]} args
 * @returns {Settings | { textToPrint: string }} The settings, or the whole answer to `--help` or `--version`.
 */
function readOptions(args) {
  const { values, positionals, tokens } = parseArguments(args);
  if (values.help) return { textToPrint: HELP };
  if (values.version) return { textToPrint: `${require('../../package.json').version}\n` };

  applyUpdateVariable(values);
  if (values.related) checkRelatedFiles(positionals);
  const reporters = withUsageErrors(() => readReporters(values.reporter ?? []));
  checkReportFiles(reporters, positionals);
  const reporterNames = reporters.map(({ name }) => name);
  return {
    // What the command is to do, such as run tests or `--diff`. This throws for options that do not go together.
    mode: withUsageErrors(() => modeOf(Object.keys(values), reporterNames)),
    targets: positionals,
    isRelated: Boolean(values.related),
    loadPaths: values['load-path'] ?? [],
    timeout: readTimeout(values.timeout),
    engines: readEngines(values.engine),
    grep: readGrep(values.grep),
    warnings: readWarningLevel(values),
    reporters,
    coverage: Boolean(values.coverage),
    allowsChanges: Boolean(values['allow-changes']),
    since: values.since,
    against: values.against,
    config: values.config,
    watch: Boolean(values.watch),
    interactive: Boolean(values.interactive),
    // The arguments that choose the tests, kept so that a hint can suggest a command for the same tests.
    selectingArguments: selectingArgumentsOf(tokens),
  };
}

module.exports = { UsageError, withUsageErrors, readOptions };
