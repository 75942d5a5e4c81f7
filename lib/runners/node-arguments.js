'use strict';

// Learns from Node's command line which files a test run has, and which of them the user has named.
// Under Jasmine and `node:test`, nothing else tells us that.

const path = require('node:path');

/** @import { HookedRun } from './hook.js' */

/**
 * The environment variable that holds, as a JSON list, the process id of `node --test` and then its arguments.
 * That process expands globs and starts a child for each file, which could not otherwise tell what the user named.
 */
const ARGUMENTS_VARIABLE = 'SASS_TRUE_RS_WRITTEN';

/** Whether this is the process that the user started with `node --test`, and not one of its children. */
const isNodeTestParent = process.execArgv.includes('--test') && !process.env.NODE_TEST_CONTEXT;

/**
 * If this process is `node --test`, puts its id and its arguments into the environment. It starts a child for each
 * test file, and those children could not otherwise tell which files the user has named.
 */
function shareArgumentsWithChildren() {
  if (!isNodeTestParent) return;
  process.env[ARGUMENTS_VARIABLE] = JSON.stringify([process.pid, ...process.argv.slice(1)]);
}

/** @type {HookedRun | undefined} */
let cachedRun;

/**
 * Returns the test files of this process's run, and those that the user has named, as far as the command line
 * tells. Each call gives the same object.
 *
 * In a child of `node --test`, the child's own arguments are the files to run, and the parent's are what the
 * user named. In any other process, as under Jasmine, the arguments are what the user named, and the run's
 * files are not known.
 * @returns {HookedRun}
 */
function runFromArguments() {
  if (cachedRun) return cachedRun;
  const ownArguments = process.argv.slice(1);
  // `node --test` puts its process id and its arguments into this variable. Under other runners it is unset.
  const [parentId, ...parentArguments] = JSON.parse(process.env[ARGUMENTS_VARIABLE] ?? '[]');
  // A process further down inherits the variable too, so we check that it comes from our own parent.
  const isNodeTestChild = parentId === process.ppid && Boolean(process.env.NODE_TEST_CONTEXT);
  const filesOfRun = isNodeTestChild ? ownArguments : [];
  const namedByUser = isNodeTestChild ? parentArguments : ownArguments;
  // Only Mocha can forbid skipped tests, and this function is never called under Mocha.
  cachedRun = { files: filesOfRun, named: namedByUser, allowsSkippedTests: true };
  return cachedRun;
}

/**
 * Returns whether one of Node's arguments names a file, or is a glob that matches it.
 * @param {string} file An absolute path.
 * @returns {boolean}
 */
function isChosenByArguments(file) {
  const { realPath } = require('../native/paths.js');
  // An older Node has no `matchesGlob`. There, only an argument that names the file itself counts.
  const { matchesGlob } = /** @type {{ matchesGlob?: (file: string, glob: string) => boolean }} */ (path);
  const nodeArguments = process.argv.slice(1);
  return nodeArguments.some(
    (argument) => realPath(argument) === realPath(file) || matchesGlob?.(file, path.resolve(argument)),
  );
}

module.exports = { isChosenByArguments, isNodeTestParent, runFromArguments, shareArgumentsWithChildren };
