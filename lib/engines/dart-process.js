'use strict';

// Calls a Dart Sass compiler under a time limit, keeping one process for files that come together.

// These timers are real even where a test has faked the global ones.
const { clearTimeout, setTimeout } = require('node:timers');
const vm = require('node:vm');

/** @import { DartCompiler, Engine } from '../types' */

/** A running sass-embedded holds Node open, so it lasts only long enough for the next file. */
const LINGER_MS = 10;

/** @type {Map<DartCompiler, { compiler: DartCompiler, timer?: NodeJS.Timeout }>} */
const running = new Map();

// Only `vm` can interrupt synchronous JavaScript.
const context = vm.createContext({});
const script = new vm.Script('compile()');

class TimeLimitError extends Error {}

/**
 * @param {Engine} engine
 * @param {string} method
 * @param {string} input
 * @param {object} options
 * @param {number} timeout
 */
function callCompiler(engine, method, input, options, timeout) {
  const dart = /** @type {DartCompiler} */ (engine.dart);
  const isReusable = engine.isPackage && typeof dart.initCompiler === 'function';
  // Taking it out of the map gives a compile inside an importer a compiler of its own.
  const kept = running.get(dart);
  running.delete(dart);
  clearTimeout(kept?.timer);
  const compiler = kept?.compiler ?? (isReusable ? dart.initCompiler() : dart);
  let isHealthy = true;
  try {
    context.compile = () => requireMethod(compiler, method)(input, options);
    return script.runInContext(context, { timeout, displayErrors: false });
  } catch (/** @type {any} */ exception) {
    isHealthy = typeof exception?.sassMessage === 'string';
    if (exception?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw exception;
    throw new TimeLimitError(
      `Sass timed out: it ran past the time limit of ${timeout} ms. Look for an endless loop, or raise \`timeout\`.`,
    );
  } finally {
    context.compile = undefined;
    if (compiler !== dart) release(dart, compiler, isHealthy);
  }
}

/**
 * @param {DartCompiler} dart
 * @param {DartCompiler} compiler
 * @param {boolean} isHealthy
 */
function release(dart, compiler, isHealthy) {
  // `dispose()` would wait for ever on a process that is still looping.
  if (!isHealthy) return compiler.process?.kill('SIGKILL');
  if (running.has(dart)) return compiler.dispose();
  const timer = setTimeout(() => {
    running.delete(dart);
    compiler.dispose();
  }, LINGER_MS);
  running.set(dart, { compiler, timer });
}

/**
 * @param {Engine} engine
 * @param {string} method
 * @param {string} input
 * @param {object} options
 */
function callCompilerAsync(engine, method, input, options) {
  const dart = /** @type {DartCompiler} */ (engine.dart);
  // What `initCompiler()` returns has only the synchronous functions.
  return requireMethod(dart, dart[`${method}Async`] ? `${method}Async` : method)(input, options);
}

/**
 * @param {DartCompiler} compiler
 * @param {string} method
 */
function requireMethod(compiler, method) {
  if (typeof compiler[method] !== 'function')
    throw new TypeError(`The compiler in the \`sass\` option has no ${method}().`);
  return compiler[method].bind(compiler);
}

module.exports = { TimeLimitError, callCompiler, callCompilerAsync };
