'use strict';

// Runs a Dart Sass compiler in the caller's own Node, under a time limit. That is needed for the user's
// `functions` and for a compiler object, since neither can be sent to another process.
//
// A "job" is one stylesheet with its checked options. The core may compile it several times, and sends a "request"
// for each. We answer with a "step": the CSS, a Sass error, or the limit that the compile has run into.

const { builtIn } = require('../native/node.js');
const { listsOn } = require('../request/deprecations.js');
const { PromiseInSyncCompile, callImporter } = require('../request/importers.js');
const { ApiCompile } = require('./js-api.js');

/** @import { DartCompiler, Engine, Job, Request, Step } from '../types' */
/** @import { AskImporter } from './js-api.js' */

const { clearTimeout, setTimeout } = builtIn('timers');

/** How long after killing a compiler's process we close our end of it, in case it has not closed by itself. */
const CLOSE_AFTER_KILL_MS = 5000;

/** Runs the compiles of one job on a compiler in this Node. Call `dispose` when they are done. */
class InProcess {
  #job;
  #engine;
  #dart;
  /** The user's options, as far as they are passed on to Sass. */
  #sassOptions;
  /** Whether the compiler is the `sass-embedded` package, which compiles in a child process. */
  #isEmbedded;
  /** Whether we start that child process ourselves, with `initCompiler`, so that a timeout can kill it. */
  #startsOwnCompiler;
  /**
   * The `sass-embedded` compiler that we have started, while it runs.
   * @type {DartCompiler | undefined}
   */
  #ownCompiler;

  /**
   * Prepares to compile. No process starts before the first compile.
   * @param {Job} job
   * @param {Engine} engine An engine that has a compiler in `dart`.
   */
  constructor(job, engine) {
    const { dart = {} } = engine;
    this.#job = job;
    this.#engine = engine;
    this.#dart = dart;
    this.#sassOptions = optionsToPassOn(job, engine);
    this.#isEmbedded = String(dart.info).startsWith('sass-embedded');
    // In a copy of the module the user may have replaced the compile functions, so we must call those.
    this.#startsOwnCompiler = this.#isEmbedded && isModuleObject(dart) && 'initCompiler' in dart;
  }

  /**
   * Runs one compile synchronously, and returns its CSS, its error, or the limit that it ran into.
   * @param {Request} request
   * @param {AskImporter} askImporter Answers the compile's calls to importers.
   * @param {Record<string, any>} [sassOptions] Options to use in place of the job's.
   * @returns {Step}
   */
  compile(request, askImporter, sassOptions = this.#sassOptions) {
    const compile = new ApiCompile(this.#engine, request, sassOptions, askImporter);
    if (this.#startsOwnCompiler) this.#ownCompiler ??= this.#dart.initCompiler();
    const compiler = this.#ownCompiler ?? this.#dart;
    try {
      return callWithTimeLimit(request.timeoutMs, () => {
        const result = boundMethod(compiler, compile.method)(compile.input, compile.options);
        return compile.success(result);
      });
    } catch (/** @type {any} */ exception) {
      if (exception?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') {
        this.#kill(compiler);
        return { limit: { time: request.timeoutMs } };
      }
      this.#killUnlessSassError(exception);
      return compile.failure(exception);
    }
  }

  /**
   * Runs one compile in which the user's callbacks may return promises. Its result is as that of `compile`.
   * @param {Request} request
   * @returns {Promise<Step>}
   */
  async compileAsync(request) {
    const syncStep = this.#trySyncCompile(request);
    if (syncStep) return syncStep;

    /** @type {AskImporter} */
    const askImporter = (call) => callImporter(this.#job, call, true);
    const compile = new ApiCompile(this.#engine, request, this.#sassOptions, askImporter);
    if (this.#startsOwnCompiler) this.#ownCompiler = await this.#dart.initAsyncCompiler();
    const compiler = this.#ownCompiler ?? this.#dart;

    let timer;
    const timeIsUp = new Promise((resolve) => {
      timer = setTimeout(resolve, request.timeoutMs);
    });
    try {
      const compiling = boundMethod(compiler, `${compile.method}Async`)(compile.input, compile.options);
      const result = await Promise.race([compiling, timeIsUp]);
      // `timeIsUp` resolves to nothing, so a result means that the compile has won the race.
      if (result) return compile.success(result);
      this.#kill(compiler);
      return { limit: { time: request.timeoutMs } };
    } catch (exception) {
      this.#killUnlessSassError(exception);
      return compile.failure(exception);
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * Tries to serve a request for an asynchronous compile with the compiler's synchronous method.
   *
   * We prefer that, because the async functions of the `sass` package never yield, so no timer could stop an
   * endless loop in them. A synchronous call can be interrupted. It does not work if one of the user's
   * callbacks returns a promise. Then the attempt is dropped, and the caller compiles again.
   * @param {Request} request
   * @returns {Step | undefined} `undefined` if the compile has to be run asynchronously.
   */
  #trySyncCompile(request) {
    /** @type {AskImporter} */
    const askImporter = (call) => callImporter(this.#job, call, false);
    const syncMethod = request.entry.source === undefined ? 'compile' : 'compileString';
    const hasAsyncMethod = Boolean(this.#dart[`${syncMethod}Async`]);
    if (!hasAsyncMethod) return this.compile(request, askImporter);
    // `sass-embedded` compiles in a child process, so a timer does work for its asynchronous compiles.
    if (this.#isEmbedded || !this.#dart[syncMethod] || this.#hasAsyncCallback()) return undefined;

    // A callback that is not declared `async` may still return a promise, which we learn only by calling it.
    let gotPromise = false;
    const functions = wrapToRefusePromises(this.#sassOptions.functions ?? {}, () => {
      gotPromise = true;
    });
    try {
      const step = this.compile(request, askImporter, { ...this.#sassOptions, functions });
      return gotPromise ? undefined : step;
    } catch (exception) {
      if (exception instanceof PromiseInSyncCompile) return undefined;
      throw exception;
    }
  }

  /**
   * Returns whether any of the user's functions, or any method of their importers, is declared `async`.
   * @returns {boolean}
   */
  #hasAsyncCallback() {
    const { functions, importer } = this.#sassOptions;
    const owners = [functions, importer, ...this.#job.importers];
    const callbacks = owners.flatMap((owner) => Object.values(owner ?? {}));
    return callbacks.some(builtIn('util').types.isAsyncFunction);
  }

  /**
   * Kills the compiler that we started, unless a compile failed with an ordinary Sass error.
   * After any other exception, its process may be in the middle of a compile.
   * @param {any} exception What the compile threw.
   */
  #killUnlessSassError(exception) {
    const isSassError = typeof exception?.sassMessage === 'string';
    if (this.#ownCompiler && !isSassError) this.#kill(this.#ownCompiler);
  }

  /**
   * Kills a compiler's process, if it has one. Its own `dispose()` would wait for ever on one that is still looping.
   * @param {DartCompiler} compiler
   */
  #kill(compiler) {
    compiler.process?.kill('SIGKILL');
    // A synchronous compiler has a thread that holds Node open until it sees the process end. Under Wine it can miss that.
    setTimeout(() => compiler.process?.close?.(), CLOSE_AFTER_KILL_MS).unref();
    this.#ownCompiler = undefined;
  }

  /**
   * Stops the compiler that we started, if any, since it would hold Node open.
   * @returns {Promise<void> | undefined} A promise if that compiler is asynchronous.
   */
  dispose() {
    return this.#ownCompiler?.dispose();
  }
}

/**
 * Returns the options to give to a compiler in this Node: the user's, without the keys that only we know.
 *
 * The lists of deprecations are adapted to the engine's version, so that one configuration serves several
 * versions. For example, a silenced id that this Sass has retired is dropped, since Sass would warn of it.
 * @param {Job} job
 * @param {Engine} engine
 * @returns {Record<string, any>}
 */
function optionsToPassOn(job, engine) {
  const { sass: _sass, timeout: _timeout, coverage: _coverage, ...options } = job.options;
  const original = job.request.deprecations;
  const adapted = listsOn(original, engine.version);

  // A list that needs no change stays as the user wrote it, since it may hold the compiler's own objects.
  const silencedChanged = adapted.silenced.length < original.silenced.length;
  const fatalChanged =
    adapted.fatal.join() !== original.fatal.join() ||
    adapted.fatalExcept.length < original.fatalExcept.length;
  if (silencedChanged) options.silenceDeprecations = adapted.silenced;
  if (fatalChanged) options.fatalDeprecations = /** @type {any} */ (adapted.fatal);
  return options;
}

/**
 * Returns whether a compiler is a package's own exports, and not a copy such as `{ ...sass }`.
 * A copy loses each of the marks that we look for.
 *
 * A user who passes a copy may have replaced its compile functions, so we must call those, and not start a
 * compiler of our own.
 * @param {DartCompiler} dart
 * @returns {boolean}
 */
function isModuleObject(dart) {
  const exportsThroughGetters = Object.getOwnPropertyDescriptor(dart, 'compile')?.get !== undefined;
  const isEsModule = builtIn('util').types.isModuleNamespaceObject(dart);
  return Boolean(dart.__esModule) || exportsThroughGetters || isEsModule;
}

/**
 * Wraps the user's Sass functions, so that one that returns a promise throws `PromiseInSyncCompile` instead.
 *
 * This serves a compile that we try to run synchronously. If a function turns out to be asynchronous,
 * `onPromise` lets the caller know that it must start again with the asynchronous method.
 * @param {Record<string, Function>} functions The callbacks, by their Sass signatures.
 * @param {() => void} onPromise Is called before each such throw, which Sass turns into an error of its own.
 * @returns {Record<string, Function>}
 */
function wrapToRefusePromises(functions, onPromise) {
  /** @type {Record<string, Function>} */
  const wrapped = {};
  for (const [signature, callback] of Object.entries(functions)) {
    wrapped[signature] = (/** @type {unknown[]} */ args) => {
      const result = callback(args);
      if (typeof result?.then !== 'function') return result;
      onPromise();
      // Nobody will wait for this promise, and an unhandled rejection would end Node.
      result.then(undefined, () => {});
      throw new PromiseInSyncCompile();
    };
  }
  return wrapped;
}

/**
 * Calls a function and returns its result, or interrupts it with an `ERR_SCRIPT_EXECUTION_TIMEOUT` error.
 * It goes through `vm`, since nothing else can interrupt synchronous JavaScript.
 * @template Result
 * @param {number} timeoutMs
 * @param {() => Result} run
 * @returns {Result}
 */
function callWithTimeLimit(timeoutMs, run) {
  return builtIn('vm').runInNewContext('run()', { run }, { timeout: timeoutMs, displayErrors: false });
}

/**
 * Returns one of a compiler's methods, bound to it. Throws if the user's compiler object lacks the method.
 * @param {DartCompiler} compiler
 * @param {string} method Such as `compileString`.
 * @returns {Function}
 */
function boundMethod(compiler, method) {
  if (typeof compiler[method] !== 'function')
    throw new TypeError(`The compiler in the \`sass\` option has no ${method}().`);
  return compiler[method].bind(compiler);
}

module.exports = { InProcess };
