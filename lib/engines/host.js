'use strict';

// The script of a child Node that runs a Dart Sass package for the Rust core, one compile after another.
// In a process of its own, a runaway compile can be killed, no runner's sandbox is in the way, and the package
// loads once for all test files. Its one argument is the package's path.
//
// The core sends a "request" for each compile. Each reply is a "step": a call to an importer, or the compile's
// outcome.

const fs = require('node:fs');
/** @type {typeof import('node:module') & Partial<Record<`${'enable' | 'flush'}CompileCache`, () => unknown>>} */
const nodeModule = require('node:module');
const v8 = require('node:v8');
const { pipes } = require('../native/core.js');
const { ApiCompile } = require('./js-api.js');

/** @import { DartCompiler, ImporterAnswer, ImporterCall, Request, Step } from '../types' */

const STDERR = 2;
const STYLESHEET_FILE = /\.(sass|scss|css)$/;

/**
 * The stylesheets that the current compile has read. Dart Sass does not tell which they were if the compile fails.
 * @type {string[]}
 */
let stylesheetsRead = [];

/** Loads the package, and then runs each compile that the core sends. The process ends when its input closes. */
function main() {
  // Inlining Dart Sass's large functions takes V8 longer than it saves in a test run.
  v8.setFlagsFromString('--no-turbo-inlining');
  // Node 22 and later can cache the package's bytecode, so that the next start is faster.
  nodeModule.enableCompileCache?.();
  const dart = loadPackageOrExit(process.argv[2]);
  // Node would write that cache on exit, but this process is usually killed. So we write it at once.
  nodeModule.flushCompileCache?.();

  recordStylesheetReads();
  for (;;) {
    const request = pipes.nextRequest();
    pipes.send({ step: runCompile(dart, request) });
  }
}

/**
 * Loads a Dart Sass package. If that fails, it says why on stderr, which the core reads, and ends the process.
 * @param {string} packagePath
 * @returns {DartCompiler}
 */
function loadPackageOrExit(packagePath) {
  try {
    const dart = require(packagePath);
    if (typeof dart.compileString !== 'function') throw new Error('The package has no compileString().');
    return dart;
  } catch (error) {
    // Keep the first sentence as it is: `choice.js` recognises this failure by it.
    fs.writeSync(STDERR, `The package does not load. ${error}`);
    return process.exit(1);
  }
}

/**
 * Wraps `fs.readFileSync`, which Dart Sass reads files with, so that it adds each stylesheet to `stylesheetsRead`.
 * When a compile fails, Sass does not say which files it has loaded, and this list tells us.
 */
function recordStylesheetReads() {
  fs.readFileSync = new Proxy(fs.readFileSync, {
    apply(readFileSync, self, args) {
      const [file] = args;
      if (STYLESHEET_FILE.test(file)) stylesheetsRead.push(file);
      return Reflect.apply(readFileSync, self, args);
    },
  });
}

/**
 * Runs one compile, and returns its CSS or its error in the form that the core takes.
 * @param {DartCompiler} dart
 * @param {Request} request
 * @returns {Step}
 */
function runCompile(dart, request) {
  // Sass writes the paths in a stack trace relative to the working directory.
  process.chdir(request.cwd);
  // Each stylesheet that Sass reads is added to this list, so that a failed compile can say what it has loaded.
  stylesheetsRead = [];
  // `ApiCompile` prepares the call to Sass's API, and converts its result. `askCore` passes on calls to importers.
  const compile = new ApiCompile({ dart }, request, sassOptionsFor(dart, request), askCore);
  try {
    // The method is `compile` for a file, and `compileString` for a source string.
    const result = dart[compile.method](compile.input, compile.options);
    return compile.success(result);
  } catch (exception) {
    return compile.failure(exception, stylesheetsRead);
  }
}

/**
 * Sends a call to an importer to the core, since the importers live in the parent process, and waits for the answer.
 * @param {ImporterCall} call
 * @returns {ImporterAnswer}
 */
function askCore(call) {
  pipes.send({ step: { call } });
  return pipes.nextAnswer();
}

/**
 * Turns the plain settings of a request back into options of Sass's JavaScript API.
 * @param {DartCompiler} dart The compiler that will get them.
 * @param {Request} request
 * @returns {Record<string, unknown>}
 */
function sassOptionsFor(dart, { compressed, charset, quietDeps, verbose, deprecations }) {
  const { silenced, future, fatal, fatalExcept } = deprecations;
  // `fatal` lists the deprecations that are errors, each by its id or by a version such as `1.80.0`.
  // Sass wants a version as an object.
  const include = fatal.map((idOrVersion) => {
    const isVersion = /^\d/.test(idOrVersion);
    return isVersion ? dart.Version.parse(idOrVersion) : idOrVersion;
  });
  return {
    style: compressed ? 'compressed' : 'expanded',
    charset,
    quietDeps,
    verbose,
    silenceDeprecations: silenced,
    futureDeprecations: future,
    // A plain list will do, unless the user has exempted some deprecations from being fatal.
    fatalDeprecations: fatalExcept.length > 0 ? { include, exclude: fatalExcept } : include,
  };
}

main();
