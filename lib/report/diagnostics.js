'use strict';

// Turns the messages and the error in a compile's report into what a JavaScript caller gets: calls to the logger,
// and an `Error`. Both have the shape that Dart Sass gives them, whichever engine ran.

const { builtIn, createRequire } = require('../native/node.js');
const { UNNAMED, toUrl } = require('../request/origins.js');

/** @import { CompileOptions, SassError, Warning } from '../../index' */
/** @import { Diagnostic, Engine, Frame, PlacedMessage as Message, Report, Span } from '../types' */

/** The kinds of error that come from no compile, so that naming the engine would not help. */
const ERRORS_WITHOUT_ENGINE = ['setup', 'empty', 'unavailable'];

/**
 * Gives a report's messages to the logger, or else prints them on stderr. Then throws its error, if it has one.
 * @param {Report} report
 * @param {CompileOptions['logger']} logger
 */
function logMessagesAndThrowError(report, logger) {
  const unlogged = deliverMessages(report, logger);
  if (unlogged.length > 0) process.stderr.write(unlogged.map((message) => message.printed).join(''));
  if (report.error) throw sassError(report.error, report);
}

/**
 * Gives each of a report's warnings and `@debug` messages to the user's logger.
 * @param {Report} report
 * @param {CompileOptions['logger']} logger
 * @returns {Message[]} The messages for which the logger has no method, and which the caller should print.
 */
function deliverMessages({ messages, engine }, logger) {
  /** @type {Message[]} */
  const unlogged = [];
  for (const message of messages) {
    const method = message.isDebug ? logger?.debug : logger?.warn;
    if (method) method.call(logger, message.text, loggerDetails(message, engine));
    else unlogged.push(message);
  }
  return unlogged;
}

/**
 * Returns the second argument of a logger's `warn` or `debug`, with just the keys that Dart Sass would give it.
 * @param {Message} message
 * @param {Engine} engine The engine that logged it.
 * @returns {any}
 */
function loggerDetails({ isDebug, isDeprecation, deprecationId, trace, span }, engine) {
  if (isDebug) return { span: sourceSpan(span) };

  /** @type {Record<string, unknown>} */
  const details = { deprecation: Boolean(isDeprecation) };
  if (span) details.span = sourceSpan(span);
  if (trace) details.stack = trace;
  if (deprecationId) {
    // This is a getter, because the look-up may load the Sass package, and few loggers read it.
    const get = () => deprecationObject(deprecationId, engine);
    Object.defineProperty(details, 'deprecationType', { get, enumerable: true, configurable: true });
  } else if (engine.name === 'sass') {
    // `sass` gives a null here, where `sass-embedded` leaves the key out.
    details.deprecationType = null;
  }
  return details;
}

/**
 * Returns the object that describes a deprecation. It is the Sass package's own if we can find that, so that
 * a logger can compare it with `sass.deprecations[id]`.
 * @param {string} id Such as `import`.
 * @param {Engine} engine
 * @returns {object}
 */
function deprecationObject(id, engine) {
  const deprecations = engine.package ? loadDeprecations(engine.package, engine.route) : engine.deprecations;
  return deprecations?.[id] ?? { id, status: 'active' };
}

/**
 * Loads a Dart Sass package's table of deprecations. Returns `undefined` if this version keeps it elsewhere.
 * @param {string} packageFolder
 * @param {Engine['route']} route How the package is run. `embedded` means that it is `sass-embedded`.
 * @returns {Record<string, object> | undefined}
 */
function loadDeprecations(packageFolder, route) {
  // `sass-embedded` keeps the table in a small file, which spares loading the rest of the package.
  const file = route.kind === 'embedded' ? './dist/lib/src/deprecations.js' : './';
  try {
    const requireInPackage = createRequire(builtIn('path').join(packageFolder, 'index.js'));
    return requireInPackage(file).deprecations;
  } catch {
    // This version of the package has no such file.
    return undefined;
  }
}

/**
 * Returns the `Error` for a compile that failed. It has the properties of Dart Sass's exception, and our own.
 * @param {Diagnostic} diagnostic The error as the core describes it.
 * @param {Report} report The report that holds it.
 * @returns {SassError}
 */
function sassError(diagnostic, { engine }) {
  const { label, sassMessage, sassStack, span, excerpt, frames } = diagnostic;
  const error = new Error(label + errorText(diagnostic, engine));

  /** @type {Record<string, unknown>} */
  const hiddenProperties = { sassMessage, sassStack, excerpt: excerpt ?? undefined, span: sourceSpan(span) };
  // Dart Sass's own exception turns into a string without the usual `Error: ` prefix, so ours must too.
  // A Dart Sass engine has either the folder of its `package`, or the loaded `dart` compiler.
  const isDartSass = Boolean(engine.package || engine.dart);
  if (isDartSass) Object.assign(hiddenProperties, { toString: () => error.message });
  // Node and Mocha print an uncaught error's enumerable properties, and these would repeat the message.
  assignNonEnumerable(error, hiddenProperties);

  const [innermostFrame] = frames;
  Object.assign(error, positionOf(innermostFrame), { engine: engine.name });
  return /** @type {SassError} */ (error);
}

/**
 * Copies properties to an object as `Object.assign` does, but makes them non-enumerable, so that they are not printed.
 * @param {object} target
 * @param {Record<string, unknown>} properties
 */
function assignNonEnumerable(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    Object.defineProperty(target, name, { value, enumerable: false, writable: true, configurable: true });
  }
}

/**
 * Returns an error's message. If a compile raised the error, a last line names the engine that ran it.
 * @param {Diagnostic} diagnostic
 * @param {Engine} engine
 * @returns {string}
 */
function errorText({ kind, message, engineAdvice }, { label }) {
  if (ERRORS_WITHOUT_ENGINE.includes(kind)) return message;
  return `${message}\n\nEngine: ${label}${engineAdvice}`;
}

/**
 * Lists a report's warnings in the form of our public API. `@debug` messages are left out.
 * @param {Report} report
 * @returns {Warning[]}
 */
function warningsOf({ messages }) {
  return messages
    .filter((message) => !message.isDebug)
    .map(({ text, isDeprecation, deprecationId, frame }) => ({
      message: text,
      deprecation: Boolean(isDeprecation),
      id: deprecationId ?? undefined,
      ...positionOf(frame),
    }));
}

/**
 * Returns the file, line and column of a frame of a Sass stack trace. A source string with no URL has no file.
 * @param {Frame | null | undefined} frame Without one, all three are `undefined`.
 * @returns {{ file: string | undefined, line: number | undefined, column: number | undefined }}
 */
function positionOf(frame) {
  return {
    file: frame?.origin === UNNAMED ? undefined : frame?.origin,
    line: frame?.line,
    column: frame?.column,
  };
}

/**
 * Converts a span from the core's JSON to Sass's `SourceSpan`, which has a `URL` object and no nulls.
 * @param {Span | null | undefined} span
 */
function sourceSpan(span) {
  if (!span) return undefined;
  return { ...span, url: toUrl(span.url), context: span.context ?? undefined };
}

module.exports = { deliverMessages, logMessagesAndThrowError, errorText, sassError, warningsOf, positionOf };
