'use strict';

const { parseArgs } = require('node:util');

/** @import { Settings } from './types' */

const HELP = `Usage: sass-true-rs [options] [files, folders or globs]

Runs Sass tests. In a folder, and by default in the current one, those are the
*.test.* and *.spec.* files in .scss and .sass, outside node_modules.

Options:
  -I, --load-path <folder>  Where @use and @import look; may be repeated
  -t, --grep <pattern>      Report only tests whose full name matches this
                            regular expression
      --engine <names>      sasso, grass, sass or sass-embedded; several, with
                            commas, show where they disagree
      --timeout <ms>        The time limit of one compile (default 60000)
      --coverage            Show which lines, branches, functions and mixins run
      --config <file>       The configuration (default sass-true.config.js)
      --reporter <name>     pretty (default), json or junit
      --watch               Run again the files that load what has changed
  -h, --help                Show this text
  -v, --version             Show the version

Exit code: 0 if all tests pass; 1 if one fails, a file does not compile, no
test is found or a coverage threshold is missed; 2 for wrong usage.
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

/**
 * @param {string[]} args
 * @returns {Settings | string} A string is all that there is to print.
 */
function readOptions(args) {
  const { values, positionals } = asUsage(() =>
    parseArgs({
      args,
      allowPositionals: true,
      options: {
        'load-path': { type: 'string', short: 'I', multiple: true },
        grep: { type: 'string', short: 't' },
        engine: { type: 'string', multiple: true },
        timeout: { type: 'string' },
        reporter: { type: 'string' },
        coverage: { type: 'boolean' },
        config: { type: 'string' },
        watch: { type: 'boolean' },
        help: { type: 'boolean', short: 'h' },
        version: { type: 'boolean', short: 'v' },
      },
    }),
  );
  if (values.help) return HELP;
  if (values.version) return `${require('../../package.json').version}\n`;

  const { grep, timeout, reporter = 'pretty' } = values;
  if (reporter !== 'pretty' && reporter !== 'json' && reporter !== 'junit') {
    throw new UsageError(`--reporter must be pretty, json or junit, not "${reporter}".`);
  }
  if (timeout !== undefined && !/^0*[1-9]\d*$/.test(timeout)) {
    throw new UsageError(`--timeout must be a whole number of milliseconds above 0, not "${timeout}".`);
  }
  const engines = values.engine?.flatMap((list) => list.split(',').map((name) => name.trim()));
  if (engines?.includes('')) throw new UsageError('--engine needs a name on each side of a comma.');
  return {
    targets: positionals.length > 0 ? positionals : ['.'],
    loadPaths: values['load-path'] ?? [],
    grep: grep === undefined ? undefined : asUsage(() => new RegExp(grep), '--grep: '),
    engines: engines ? [...new Set(engines)] : [undefined],
    timeout: timeout === undefined ? undefined : Number(timeout),
    reporter,
    coverage: Boolean(values.coverage),
    config: values.config,
    watch: Boolean(values.watch),
  };
}

module.exports = { UsageError, asUsage, readOptions };
