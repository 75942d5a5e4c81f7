'use strict';

// Translates between the Rust core and Sass's JavaScript API, for one compile. The core's `Request` becomes the
// arguments of `compile` or `compileString`. Their result or exception becomes a `Step`, which is the compile's
// outcome as plain data for the core.
//
// "Our Sass library" is the one that test files load for `describe`, `it` and the assertions.

const { core } = require('../native/core.js');
const { builtIn } = require('../native/node.js');
const { originOf, urlOf } = require('../request/origins.js');

/** @import { DartCompiler, DartImporter, ImporterAnswer, ImporterCall, Message, Request, Span, Step } from '../types' */

/**
 * Passes a call to whoever holds the importer, and returns its answer.
 * @typedef {(call: ImporterCall) => ImporterAnswer | Promise<ImporterAnswer>} AskImporter
 */

/** Dart Sass wants Node's own class, which under jsdom is not the global one. */
const { URL } = builtIn('url');

/** The Sass function through which our Sass library asks for its plan, which says what tests to run. */
const PLAN_FUNCTION = 'sass-true-rs-ask($question)';
/** The start of a signal, which is a `@debug` or `@warn` in which our Sass library tells the core where it is. */
const SIGNAL_PREFIX = 'sass-true-rs␛';

/**
 * One compile. The caller runs `compiler[method](input, options)`, and hands the outcome to `success` or `failure`.
 */
class ApiCompile {
  #dart;
  #request;
  /** The request without its source text, which the core's calls about importers do not need. */
  #requestWithoutSource;
  #askImporter;
  /** The engine's table of the deprecation objects that Sass has logged, by their ids. We add to it. */
  #deprecations;
  /**
   * The warnings and `@debug` messages so far.
   * @type {Message[]}
   */
  #messages = [];
  /**
   * The first exception of an importer's. It is boxed, since even `undefined` can be thrown.
   * @type {{ exception: unknown } | undefined}
   */
  #thrownByImporter;

  /**
   * Prepares one compile. Afterwards, the caller runs `compiler[this.method](this.input, this.options)`.
   * @param {{ dart?: DartCompiler, deprecations?: Record<string, object> }} engine The compiler, and a table in
   *   which we keep each deprecation object that it logs.
   * @param {Request} request What to compile. Its `entry` has a path or URL in `origin`, and may have a `source`.
   * @param {Record<string, any>} userOptions Options for Sass, which those from the request override.
   * @param {AskImporter} askImporter Passes Sass's calls on to the user's importers.
   */
  constructor({ dart = {}, deprecations = {} }, request, userOptions, askImporter) {
    const { origin, source } = request.entry;
    this.#dart = dart;
    this.#request = request;
    // Each importer call sends the request to the core. Those calls do not need the source, which may be long.
    this.#requestWithoutSource = { ...request, entry: { origin } };
    this.#askImporter = askImporter;
    this.#deprecations = deprecations;

    this.method = typeof source === 'string' ? 'compileString' : 'compile';
    /** The source text, or else the file's path. */
    this.input = source ?? origin;
    this.options = this.#buildOptions(userOptions);
  }

  /**
   * Returns the options for Sass: the user's, with our own importers, logger and functions in place of theirs.
   *
   * The importers are stand-ins that forward each call. The logger collects messages for the core and prints
   * nothing. The functions are the user's, plus the one that tells our Sass library which tests to run.
   * @param {Record<string, any>} userOptions
   * @returns {Record<string, any>}
   */
  #buildOptions({ importer: userEntryImporter, ...options }) {
    const { entry, importers, loadPaths, plan, sourceMap } = this.#request;
    options.loadPaths = loadPaths;
    options.importers = this.#buildImporters(options.importers);
    const functions = withPlanFunction(options.functions, plan);
    // Sass refuses functions that were made in a sandbox such as Jest's, unless they are wrapped.
    options.functions = wrapForRealmOf(this.#dart, functions);
    options.logger = {
      warn: this.#recordMessage.bind(this, 'warn'),
      debug: this.#recordMessage.bind(this, 'debug'),
    };
    if (sourceMap) {
      options.sourceMap = true;
      options.sourceMapIncludeSources = false;
    }
    // An entry that is given as text has no file, so Sass must be told its URL and its syntax.
    if (typeof entry.source === 'string') {
      const url = urlOf(entry.origin);
      options.url = URL.canParse(url) ? new URL(url) : undefined;
      options.syntax = entry.syntax;
    }
    if (entry.importer) {
      // The `importer` option resolves the entry's own relative URLs. Its id follows those of `importers`.
      const description = { ...entry.importer, id: importers.length };
      options.importer = this.#buildImporter(description, userEntryImporter);
    }
    return options;
  }

  /**
   * Returns Sass's `importers` option, with an object for each importer that the core lists for this compile.
   * @param {unknown[] | undefined} userImporters The option as the user gave it.
   * @returns {unknown[]}
   */
  #buildImporters(userImporters) {
    const importers = [];
    for (const description of core.dartImporters(this.#requestWithoutSource)) {
      // The id of a user's importer is its index in the user's option. Our own importers have no entry there.
      const userImporter = userImporters?.[description.id];
      const importer = this.#buildImporter(description, userImporter);
      // There is none if neither the compiler nor the user supplies a package importer.
      if (importer) importers.push(importer);
    }
    return importers;
  }

  /**
   * Returns the object that Sass takes for one importer.
   * @param {DartImporter} description The importer's kind and number.
   * @param {unknown} userImporter The object that the user gave for this importer, if any.
   * @returns {unknown}
   */
  #buildImporter(description, userImporter) {
    const { id } = description;
    switch (description.kind) {
      case 'package': {
        // This resolves `pkg:` URLs. If the compiler lacks the class, the user's own object is passed on.
        const { NodePackageImporter } = this.#dart;
        return NodePackageImporter ? new NodePackageImporter(description.directory) : userImporter;
      }
      // The other two kinds are stand-ins, whose methods forward each call to the real importer.
      case 'file':
        return { findFileUrl: this.#forwardingMethod(id, 'findFileUrl') };
      case 'custom':
        return {
          canonicalize: this.#forwardingMethod(id, 'canonicalize'),
          load: this.#forwardingMethod(id, 'load'),
          nonCanonicalScheme: description.nonCanonicalSchemes,
        };
    }
  }

  /**
   * Returns one method of an importer for Sass to call. It forwards each call, and converts the answer.
   *
   * The real importer may live in another process, so Sass gets this stand-in. It describes each call as
   * plain data, and turns the answer, which may come as a promise, back into what Sass expects.
   * @param {number} importerId The importer's number, as the core lists it.
   * @param {ImporterCall['method']} method `canonicalize`, `load` or `findFileUrl`.
   * @returns {(url: unknown, context: any) => unknown}
   */
  #forwardingMethod(importerId, method) {
    return (url, context) => {
      const call = describeImporterCall(importerId, method, url, context);
      try {
        const answer = this.#answerImporterCall(call);
        const isPromise = 'then' in answer;
        if (!isPromise) return this.#toSassImporterResult(answer, call.url);
        return answer.then(
          (awaited) => this.#toSassImporterResult(awaited, call.url),
          (exception) => this.#abortCompile(exception),
        );
      } catch (exception) {
        return this.#abortCompile(exception);
      }
    };
  }

  /**
   * Answers a call to an importer. The core answers for the files of our Sass library, and `askImporter` for all others.
   * @type {AskImporter}
   */
  #answerImporterCall(call) {
    // `containingUrl` is left out, because reading it would keep Sass from caching the answer.
    const { importer, method, url, fromImport } = call;
    const answer = core.libraryAnswer(this.#requestWithoutSource, { importer, method, url, fromImport });
    return answer ?? this.#askImporter(call);
  }

  /**
   * Converts an importer's answer to what Sass expects: a stylesheet, a URL, or `null` for "not found".
   * @param {ImporterAnswer} answer
   * @param {string} requestedUrl The URL that Sass asked about.
   * @returns {object | null}
   */
  #toSassImporterResult({ url, contents, syntax }, requestedUrl) {
    const isStylesheet = typeof contents === 'string';
    if (!isStylesheet) return url ? new URL(url) : null;
    // Without a `sourceMapUrl`, a source map would name the stylesheet by a `data:` URL.
    if (this.#request.sourceMap) return { contents, syntax, sourceMapUrl: new URL(requestedUrl) };
    return { contents, syntax };
  }

  /**
   * Ends the compile because an importer threw, and keeps the exception for `failure` to throw again.
   * Otherwise Sass would turn it into a Sass error, which an `assert-error` could take for the one that it expects.
   * @param {unknown} exception
   * @returns {never}
   */
  #abortCompile(exception) {
    this.#thrownByImporter ??= { exception };
    throw new Error('An importer threw.');
  }

  /**
   * Adds a warning or a `@debug` message that Sass has logged to `#messages`, as plain data.
   * For a deprecation, it also keeps Sass's own object in `#deprecations`, to give to the user's logger later.
   * @param {'warn' | 'debug'} loggerMethod The method of the logger that Sass called.
   * @param {string} text
   * @param {any} details Sass's second argument to that method.
   */
  #recordMessage(loggerMethod, text, details) {
    const { span, stack, deprecation, deprecationType } = details ?? {};
    if (deprecationType) this.#deprecations[deprecationType.id] = deprecationType;
    // Our Sass library logs a message to the core for each test. Those need no span, which is slow to work out.
    const isFromOurLibrary = text.startsWith(SIGNAL_PREFIX);
    this.#messages.push({
      text,
      isDebug: loggerMethod === 'debug',
      isDeprecation: Boolean(deprecation),
      deprecationId: deprecationType?.id,
      trace: stack ?? '',
      span: isFromOurLibrary ? undefined : plainSpan(span),
    });
  }

  /**
   * Converts the result of a compile that succeeded, for the core.
   * @param {{ css: string, sourceMap?: object, loadedUrls?: URL[] }} result What Sass returned.
   * @returns {Step}
   */
  success({ css, sourceMap, loadedUrls = [] }) {
    const mapJson = this.#request.sourceMap && sourceMap ? JSON.stringify(sourceMap) : undefined;
    return { done: { css, sourceMap: mapJson, loaded: loadedUrls.map(originOf), messages: this.#messages } };
  }

  /**
   * Converts the exception of a failed compile into a `Step`: a Sass error, or a lack of stack or memory.
   * Any other exception is thrown again. If an importer has thrown, its own exception is thrown instead.
   * @param {any} exception What Sass threw.
   * @param {string[]} [loaded] The files that the compile had read, if the caller knows. Sass does not tell.
   * @returns {Step}
   */
  failure(exception, loaded = []) {
    if (this.#thrownByImporter) throw this.#thrownByImporter.exception;
    const { sassMessage, sassStack, span, message } = exception ?? {};
    if (typeof sassMessage === 'string') {
      // The core must know whether this compiler puts the label `Error: ` before its messages.
      const hasLabel = message.startsWith(`Error: ${sassMessage}`);
      const error = { message: sassMessage, hasLabel, trace: sassStack ?? '', span: plainSpan(span) };
      return { done: { error, loaded, messages: this.#messages } };
    }

    const isOutOfStack = /Maximum call stack|Stack Overflow/.test(message);
    if (isOutOfStack) return { limit: 'stack' };
    const isOutOfMemory = /Invalid (string|array) length|Out of Memory/.test(message);
    // `memory` is the size of the limit in MiB, which is not known here.
    if (isOutOfMemory) return { limit: { memory: null } };
    throw exception;
  }
}

/**
 * Describes a call that Sass makes to an importer, in a form that can be sent to another process.
 * @param {number} importerId The importer's number, as the core lists it.
 * @param {ImporterCall['method']} method `canonicalize`, `load` or `findFileUrl`.
 * @param {unknown} url Sass's first argument.
 * @param {any} context Sass's second argument, which `load` does not get.
 * @returns {ImporterCall}
 */
function describeImporterCall(importerId, method, url, context) {
  return {
    importer: importerId,
    method,
    url: String(url),
    fromImport: Boolean(context?.fromImport),
    // This is a getter, because Sass caches an answer only if nobody has read the containing URL.
    get containingUrl() {
      return context?.containingUrl?.href;
    },
  };
}

/**
 * Returns the user's Sass functions, plus the one that gives our Sass library its plan, if the compile has a plan.
 *
 * The core may compile a test file several times, with other tests switched on each time. The plan says
 * which, and our library reads it by calling this custom function.
 * @param {Record<string, Function> | undefined} userFunctions
 * @param {Request['plan']} plan The text that tells the library which tests to run.
 * @returns {Record<string, Function>}
 */
function withPlanFunction(userFunctions, plan) {
  const functions = { ...userFunctions };
  if (plan) {
    functions[PLAN_FUNCTION] = (/** @type {any[]} */ [question]) => {
      // Not every compiler exports `SassString`, so we take the class from the argument, which is a Sass string.
      const SassString = question.constructor;
      return new SassString(plan);
    };
  }
  return functions;
}

/**
 * Wraps callbacks so that they seem to come from the JavaScript realm in which the compiler was loaded.
 * The `sass` package refuses a function from another realm, such as Jest's sandbox.
 *
 * A realm is a set of JavaScript globals, with a `Function` class of its own. Each wrapper gets the prototype
 * of one of the compiler's own functions, and so counts as an instance of the compiler's `Function`.
 * @param {DartCompiler} dart
 * @param {Record<string, Function>} functions The callbacks, by their Sass signatures.
 * @returns {Record<string, Function>}
 */
function wrapForRealmOf(dart, functions) {
  const compilerFunction = dart.compileString ?? dart.compileStringAsync;
  const prototype = compilerFunction ? Object.getPrototypeOf(compilerFunction) : Function.prototype;
  /** @type {Record<string, Function>} */
  const wrappedFunctions = {};
  for (const [signature, callback] of Object.entries(functions)) {
    const wrapper = (/** @type {unknown} */ args) => callback(args);
    wrappedFunctions[signature] = Object.setPrototypeOf(wrapper, prototype);
  }
  return wrappedFunctions;
}

/**
 * Copies a `SourceSpan` of Sass's into plain data, since its getters would be lost in JSON.
 * @param {any} span
 * @returns {Span | undefined}
 */
function plainSpan(span) {
  if (!span) return undefined;
  const { start, end } = span;
  return {
    url: span.url?.href,
    start: { offset: start.offset, line: start.line, column: start.column },
    end: { offset: end.offset, line: end.line, column: end.column },
    text: span.text,
    context: span.context,
  };
}

module.exports = { ApiCompile };
