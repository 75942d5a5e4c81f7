'use strict';

// Runs a Dart Sass compiler in this Node process, under a time limit. That is needed if the user gives custom
// `functions` or a compiler object, since neither can be sent to another process.
//
// A "job" is one stylesheet with its checked options. The Rust core may compile it several times, and sends a
// "request" for each. We answer with a `Step`, which is the compile's outcome: its CSS, a Sass error, or the limit
// that it ran into. An `ApiCompile` builds the arguments for Sass, and converts its result or exception to a `Step`.

const { builtIn } = require('../native/node.js');
const { deprecationsForVersion } = require('../request/deprecations.js');
const { PromiseInSyncCompile, callImporter } = require('../request/importers.js');
const { ApiCompile } = require('./js-api.js');

/** @import { DartCompiler, Engine, Job, Request, Step } from '../types' */
/** @import { AskImporter } from './js-api.js' */

const { clearTimeout, setTimeout } = builtIn('timers');

/** How long after killing a compiler's process we close our end of it, in case it has not closed by itself. */
const CLOSE_AFTER_KILL_MS = 5000;

/** Runs the compiles of one job on a compiler in this Node. Call `dispose` when they are done. */
class InProcessCompiler {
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
    this.#sassOptions = optionsForCompiler(job, engine);
    this.#isEmbedded = String(dart.info).startsWith('sass-embedded');
    // We start a compiler of our own where we can, so that a timeout can kill its process. But in a copy of the
    // module, such as `{ ...sass }`, the user may have replaced the compile functions, and we must call those.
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
    // With `sass-embedded` we start a compiler process of our own, which a timeout can kill. Otherwise we call the
    // functions of the Sass module, `#dart`.
    if (this.#startsOwnCompiler) this.#ownCompiler ??= this.#dart.initCompiler();
    const compiler = this.#ownCompiler ?? this.#dart;
    try {
      return callWithTimeLimit(request.timeoutMs, () => {
        const result = boundMethod(compiler, compile.method)(compile.input, compile.options);
        return compile.success(result);
      });
    } catch (/** @type {any} */ exception) {
      if (exception?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') {
        return this.#giveUpAfterTimeout(compiler, request.timeoutMs);
      }
      this.#killUnlessSassError(exception);
      return compile.failure(exception);
    }
  }

  /**
   * Runs one compile in which the user's callbacks may return promises, and returns its CSS, its error, or the limit
   * that it ran into. It tries a synchronous compile first, since only that can always be interrupted.
   * @param {Request} request
   * @returns {Promise<Step>}
   */
  async compileAsync(request) {
    const syncOutcome = this.#trySyncCompile(request);
    if (syncOutcome) return syncOutcome;

    /** @type {AskImporter} */
    const askImporter = (call) => callImporter(this.#job, call, { allowsPromise: true });
    const compile = new ApiCompile(this.#engine, request, this.#sassOptions, askImporter);
    // With `sass-embedded` we start a compiler process of our own, which a timeout can kill. Otherwise we call the
    // functions of the Sass module, `#dart`.
    if (this.#startsOwnCompiler) this.#ownCompiler = await this.#dart.initAsyncCompiler();
    const compiler = this.#ownCompiler ?? this.#dart;

    try {
      const result = await awaitWithTimeLimit(request.timeoutMs, () => {
        const compileMethod = boundMethod(compiler, `${compile.method}Async`);
        return compileMethod(compile.input, compile.options);
      });
      const hasTimedOut = !result;
      if (hasTimedOut) return this.#giveUpAfterTimeout(compiler, request.timeoutMs);
      return compile.success(result);
    } catch (exception) {
      this.#killUnlessSassError(exception);
      return compile.failure(exception);
    }
  }

  /**
   * Kills a compiler that has run out of time, and returns the outcome that tells the core so.
   * @param {DartCompiler} compiler
   * @param {number} timeoutMs The time limit that it ran into.
   * @returns {Step}
   */
  #giveUpAfterTimeout(compiler, timeoutMs) {
    this.#kill(compiler);
    return { limit: { time: timeoutMs } };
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
    const askImporter = (call) => callImporter(this.#job, call, { allowsPromise: false });
    const syncMethod = request.entry.source === undefined ? 'compile' : 'compileString';

    // A compiler object of the user's may have only one of the two methods.
    const hasAsyncMethod = Boolean(this.#dart[`${syncMethod}Async`]);
    if (!hasAsyncMethod) return this.compile(request, askImporter);
    const hasSyncMethod = Boolean(this.#dart[syncMethod]);
    if (!hasSyncMethod) return undefined;

    // `sass-embedded` compiles in a child process, so a timer does work for its asynchronous compiles.
    if (this.#isEmbedded) return undefined;
    // A callback that is declared `async` is sure to return a promise, so an attempt would be wasted.
    if (this.#hasAsyncCallback()) return undefined;
    return this.#compileUnlessPromiseReturned(request, askImporter);
  }

  /**
   * Compiles synchronously, and gives up if one of the user's functions or importers returns a promise.
   * A callback that is not declared `async` may still return one, which we learn only by calling it.
   * @param {Request} request
   * @param {AskImporter} askImporter It must throw `PromiseInSyncCompile` if an importer returns a promise.
   * @returns {Step | undefined} The compile's outcome, or `undefined` if a callback has returned a promise.
   */
  #compileUnlessPromiseReturned(request, askImporter) {
    // Sass turns a function's exception into an ordinary Sass error, so for functions we need this flag.
    let hasFunctionReturnedPromise = false;
    const functions = wrapToRefusePromises(this.#sassOptions.functions ?? {}, () => {
      hasFunctionReturnedPromise = true;
    });
    try {
      const outcome = this.compile(request, askImporter, { ...this.#sassOptions, functions });
      return hasFunctionReturnedPromise ? undefined : outcome;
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
    // A synchronous compiler has a thread that keeps Node alive until it sees the process end. Under Wine that thread
    // can miss the end, so we close it ourselves after a while.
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
function optionsForCompiler(job, engine) {
  // Drop our own three options, which Sass does not know.
  const { sass: _sass, timeout: _timeout, coverage: _coverage, ...options } = job.options;
  const original = job.request.deprecations;
  const adapted = deprecationsForVersion(original, engine.version);

  // A list that needs no change stays as the user wrote it, since it may hold the compiler's own objects.
  const silencedChanged = adapted.silenced.length < original.silenced.length;
  // `fatalExcept` lists the ids that are exempt from being fatal.
  const fatalChanged =
    adapted.fatal.join() !== original.fatal.join() ||
    adapted.fatalExcept.length < original.fatalExcept.length;
  if (silencedChanged) options.silenceDeprecations = adapted.silenced;
  if (fatalChanged) options.fatalDeprecations = /** @type {any} */ (adapted.fatal);
  return options;
}

/**
 * Returns whether `dart` is the Sass package's own module object, and not a copy such as `{ ...sass }`. In a copy, the
 * user may have replaced the compile functions.
 *
 * Depending on how it was loaded, a module has an `__esModule` flag, exports through getters, or is an ES module's
 * namespace. A copy has none of these marks.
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
 * Calls an asynchronous function, and waits for its result until the time limit. The function itself is not stopped.
 * @param {number} timeoutMs
 * @param {() => Promise<any>} start
 * @returns {Promise<any>} The function's result, or `undefined` if the time ran out first.
 */
async function awaitWithTimeLimit(timeoutMs, start) {
  let timer;
  const timeIsUp = new Promise((resolve) => {
    timer = setTimeout(resolve, timeoutMs);
  });
  try {
    return await Promise.race([start(), timeIsUp]);
  } finally {
    clearTimeout(timer);
  }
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

module.exports = { InProcessCompiler };
