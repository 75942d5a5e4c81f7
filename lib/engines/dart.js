'use strict';

// Runs Dart Sass through its JavaScript API, and gives the core the same outcome as a built-in engine.

const path = require('node:path');
const { addon } = require('../native.js');
const { UNNAMED, originOf, urlOf } = require('../origins.js');
const { TimeLimitError, callCompiler, callCompilerAsync } = require('./dart-process.js');

/** @import { DartCompiler, Engine, ImporterKind, Job } from '../types' */

class DartRun {
  /**
   * The options of every logger call, so that the user's logger can get the very same.
   * @type {any[]}
   */
  logged = [];
  /** @type {object[]} */
  #messages = [];
  /** @type {{ exception: unknown } | undefined} */
  #thrownByImporter;
  #job;
  #engine;

  /**
   * @param {Job} job
   * @param {Engine} engine
   */
  constructor(job, engine) {
    this.#job = job;
    this.#engine = engine;
  }

  /** @param {{ yes: string[] } | null} plan */
  compile(plan) {
    try {
      return this.#success(callCompiler(this.#engine, ...this.#call(plan), this.#job.request.timeoutMs));
    } catch (exception) {
      return this.#failure(exception);
    }
  }

  async compileAsync() {
    const { sass, timeout } = this.#job.options;
    if (sass && timeout !== undefined) {
      throw new Error(
        `The ${this.#engine.name} engine cannot honour the \`timeout\` option in an async compile. Remove it.`,
      );
    }
    try {
      return this.#success(await callCompilerAsync(this.#engine, ...this.#call(null)));
    } catch (exception) {
      return this.#failure(exception);
    }
  }

  /**
   * @param {{ yes: string[] } | null} plan
   * @returns {[method: string, input: string, options: object]}
   */
  #call(plan) {
    const { request, importers } = this.#job;
    const { sass: _engine, timeout: _timeout, importer, ...given } = this.#job.options;
    this.#messages = [];
    /** @type {Record<string, unknown>} */
    const options = {
      ...given,
      loadPaths: request.loadPaths,
      importers: [
        libraryImporter(request.library, addon.libraryName),
        ...request.importers.flatMap((kind, index) => this.#adapt(importers[index], kind) ?? []),
        libraryImporter(request.library, (url) => addon.libraryFallback(url, request.loadPaths)),
      ],
      logger: { warn: this.#log.bind(this, false), debug: this.#log.bind(this, true) },
    };
    if (request.entry.importer) options.importer = this.#adapt(importer, request.entry.importer);
    if (plan) {
      const yes = new Set(plan.yes);
      /** @param {any[]} args */
      const ask = ([question, ifYes, ifNo]) => (yes.has(question.text) ? ifYes : ifNo);
      options.functions = { ...given.functions, 'sass-true-rs-ask($question, $yes, $no)': ask };
    }
    const { origin, source } = request.entry;
    return source === undefined ? ['compile', origin, options] : ['compileString', source, options];
  }

  /**
   * Dart Sass would turn an importer's exception into a Sass error, which `assert-error` could catch.
   * @param {any} importer
   * @param {ImporterKind} kind
   */
  #adapt(importer, kind) {
    if (kind.kind === 'package') {
      const { NodePackageImporter } = /** @type {DartCompiler} */ (this.#engine.dart);
      return NodePackageImporter ? new NodePackageImporter(kind.directory) : importer;
    }
    /** @param {unknown} exception */
    const remember = (exception) => {
      this.#thrownByImporter ??= { exception };
      throw new Error('An importer threw.');
    };
    /** @param {string} method */
    const guarded =
      (method) =>
      (/** @type {unknown[]} */ ...args) => {
        try {
          const result = importer[method](...args);
          return typeof result?.then === 'function' ? Promise.resolve(result).catch(remember) : result;
        } catch (exception) {
          return remember(exception);
        }
      };
    if (kind.kind === 'file') return { findFileUrl: guarded('findFileUrl') };
    return {
      canonicalize: guarded('canonicalize'),
      load: guarded('load'),
      nonCanonicalScheme: importer.nonCanonicalScheme,
    };
  }

  /**
   * @param {boolean} isDebug
   * @param {string} text
   * @param {any} options
   */
  #log(isDebug, text, options) {
    const { span, stack, deprecation, deprecationType } = options ?? {};
    this.#messages.push({
      text,
      isDebug,
      isDeprecation: Boolean(deprecation),
      deprecationId: deprecationType?.id,
      trace: stack || traceOf(span),
      handle: this.logged.push(options) - 1,
    });
  }

  /** @param {any} result */
  #success({ css, loadedUrls = [] }) {
    return { css, loaded: loadedUrls.map(originOf), messages: this.#messages };
  }

  /** @param {any} exception */
  #failure(exception) {
    if (this.#thrownByImporter) throw this.#thrownByImporter.exception;
    if (exception instanceof TimeLimitError) {
      return { error: { kind: 'limit', message: exception.message }, messages: this.#messages };
    }
    if (typeof exception?.sassMessage !== 'string') throw exception;
    const { sassMessage, sassStack, span } = exception;
    const error = {
      message: sassMessage,
      trace: sassStack || traceOf(span),
      origin: span?.url ? originOf(span.url) : undefined,
      context: span?.context?.split('\n')[0],
      length: span?.text.split('\n')[0].length,
    };
    return { error, messages: this.#messages };
  }
}

/**
 * @param {string} library
 * @param {(url: string) => string | null} nameOf
 */
function libraryImporter(library, nameOf) {
  return {
    /** @param {string} url */
    findFileUrl(url) {
      const name = nameOf(url);
      return name ? urlOf(path.join(library, name)) : null;
    },
  };
}

/** @param {any} span */
function traceOf(span) {
  return span
    ? `${span.url ? originOf(span.url) : UNNAMED} ${span.start.line + 1}:${span.start.column + 1}  stylesheet`
    : '';
}

module.exports = { DartRun };
