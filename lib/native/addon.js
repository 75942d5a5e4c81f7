'use strict';

// Finds and loads the native addon. Only `core.js` uses it.

const { builtIn, nodeRequire } = require('./node.js');
const { PLATFORMS, ADDON_FILE, workerFile } = require('./platforms.js');

/**
 * What `binding/` exports.
 * @typedef {object} Addon
 * @property {(name: string, args: string) => string} call
 * @property {(name: string, args: string, root: string, config: string | undefined, read: (file: string) => string) => string} askProject
 * @property {new (request: string, task: string, args: string, listener?: (event: string) => void) => Run} Run
 * @property {(css: string, contextLines: number) => string} parse
 * @property {() => boolean} stdoutIsClosed
 * @property {() => boolean} stdoutIsTerminal
 * @property {() => string} hostReceive
 * @property {(line: string) => void} hostSend
 */
/** @typedef {{ next(): string, answer(id: number, answer: string): void, abandon(): void }} Run */

const path = builtIn('path');

const thisPlatform = `${process.platform}-${process.arch}`;
/** The npm packages that hold a binary for this platform. Linux has two, one for glibc and one for musl. */
const binaryPackages = PLATFORMS.filter(({ os, cpu }) => `${os}-${cpu}` === thisPlatform).map(
  ({ name }) => `sass-true-rs-${name}`,
);

/**
 * Yields the path of each addon that is there to try: first a build from source, and then the installed packages'.
 * @returns {Generator<string>}
 */
function* addonFiles() {
  const builtFromSource = path.join(__dirname, '..', '..', 'native', thisPlatform, ADDON_FILE);
  if (builtIn('fs').existsSync(builtFromSource)) yield builtFromSource;
  for (const name of binaryPackages) {
    try {
      yield nodeRequire.resolve(`${name}/${ADDON_FILE}`);
    } catch {
      // This package is not installed. That is normal: Linux has one for glibc and one for musl, and only one fits.
    }
  }
}

/**
 * Loads the first addon that works here. If none does, throws an error that says how to get one.
 * @returns {{ addon: Addon, worker: string }} The addon, and the path of the program beside it that runs the
 * built-in Sass compilers.
 */
function load() {
  if (parseInt(process.versions.node) < 20)
    throw new Error(`sass-true-rs needs Node 20 or later, and this is ${process.version}.`);
  const failures = [];
  for (const file of addonFiles()) {
    try {
      return {
        addon: nodeRequire(file),
        worker: path.join(path.dirname(file), workerFile(process.platform)),
      };
    } catch (error) {
      // If both the glibc and the musl package are installed, the wrong one fails to load.
      failures.push(`${file} does not load: ${/** @type {Error} */ (error).message}`);
    }
  }
  throw new Error(noAddonMessage(failures));
}

/**
 * Returns the message of the error for when no addon could be loaded. It says how to get one.
 * @param {string[]} failures Why each addon that we found does not load.
 * @returns {string}
 */
function noAddonMessage(failures) {
  const buildFromSource =
    'install Rust and then install sass-true-rs from its git repository, which builds it';
  // No npm package has a binary for this platform, and no build from source was found either.
  const isUnsupportedPlatform = binaryPackages.length === 0 && failures.length === 0;
  if (isUnsupportedPlatform) {
    const supported = PLATFORMS.map(({ name }) => name).join(', ');
    return `sass-true-rs has no binary for ${thisPlatform}. It supports ${supported}. On this platform, ${buildFromSource}.`;
  }
  const advice =
    `The sass-true-rs binary for ${thisPlatform} is missing or damaged. Reinstall with optional dependencies ` +
    `(\`npm install --include=optional\`), which brings ${binaryPackages.join(' or ')}. Or ${buildFromSource}. ` +
    'In a checkout, run `npm run build`.';
  return [advice, ...failures].join('\n');
}

module.exports = load();
