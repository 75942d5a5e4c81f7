'use strict';

// Hands a report's messages to the logger, and makes its error, both shaped as Dart Sass shapes them.

const { builtIn, createRequire } = require('../native/node.js');
const { UNNAMED, toUrl } = require('../request/origins.js');

/** @import { CompileOptions, SassError, Warning } from '../../index' */
/** @import { Diagnostic, Engine, Frame, PlacedMessage as Message, Report, Span } from '../types' */

/** @param {Span | null | undefined} span */
const spanOf = (span) =>
  span ? { ...span, url: toUrl(span.url), context: span.context ?? undefined } : undefined;

/** @param {Frame | null | undefined} frame */
function positionOf(frame) {
  return {
    file: frame?.origin === UNNAMED ? undefined : frame?.origin,
    line: frame?.line,
    column: frame?.column,
  };
}

/**
 * The package's own object. sass-embedded keeps those in a small file, which spares loading the rest.
 * @param {string} id
 * @param {Engine} engine
 */
function deprecationOf(id, { deprecations, package: folder, route }) {
  const table = route.kind === 'embedded' ? './dist/lib/src/deprecations.js' : './';
  let known;
  try {
    known = (
      folder ? createRequire(builtIn('path').join(folder, 'index.js'))(table).deprecations : deprecations
    )?.[id];
  } catch {
    // Another version may keep them elsewhere.
  }
  return known ?? { id, status: 'active' };
}

/**
 * @param {Message} message
 * @param {Engine} engine
 * @returns {any}
 */
function loggerOptions({ isDebug, isDeprecation, deprecationId, trace, span }, engine) {
  if (isDebug) return { span: spanOf(span) };
  const options = {
    deprecation: Boolean(isDeprecation),
    ...(span && { span: spanOf(span) }),
    ...(trace && { stack: trace }),
  };
  // The two packages differ here.
  if (!deprecationId) return engine.name === 'sass' ? { ...options, deprecationType: null } : options;
  const get = () => deprecationOf(deprecationId, engine);
  return Object.defineProperty(options, 'deprecationType', { get, enumerable: true, configurable: true });
}

/**
 * Calls the logger, and returns the messages that it has no method for.
 * @param {Report} report
 * @param {CompileOptions['logger']} logger
 */
function deliverMessages({ messages, engine }, logger) {
  /** @type {Message[]} */
  const unlogged = [];
  for (const message of messages) {
    const method = message.isDebug ? logger?.debug : logger?.warn;
    if (method) method.call(logger, message.text, loggerOptions(message, engine));
    else unlogged.push(message);
  }
  return unlogged;
}

/**
 * Logs the report's messages, then throws its error if it has one.
 * @param {Report} report
 * @param {CompileOptions['logger']} logger
 */
function settle(report, logger) {
  const unlogged = deliverMessages(report, logger);
  if (unlogged.length > 0) process.stderr.write(unlogged.map(({ printed }) => printed).join(''));
  if (report.error) throw sassError(report.error, report);
}

/**
 * @param {Diagnostic} diagnostic
 * @param {Engine} engine
 */
const errorText = ({ kind, message }, { label, advice = '' }) =>
  ['setup', 'empty', 'unavailable'].includes(kind) ? message : `${message}\n\nEngine: ${label}${advice}`;

/**
 * @param {Diagnostic} diagnostic
 * @param {Report} report
 * @returns {SassError}
 */
function sassError(diagnostic, { engine }) {
  const { label, sassMessage, sassStack, span, excerpt, frames } = diagnostic;
  const error = new Error(label + errorText(diagnostic, engine));
  const details = {
    sassMessage,
    sassStack,
    excerpt: excerpt ?? undefined,
    span: spanOf(span),
    ...((engine.package || engine.dart) && { toString: () => error.message }),
  };
  // Node and Mocha print an uncaught error's enumerable properties, which would repeat the message.
  for (const [name, value] of Object.entries(details)) {
    Object.defineProperty(error, name, { value, writable: true, configurable: true });
  }
  return /** @type {SassError} */ (Object.assign(error, positionOf(frames[0]), { engine: engine.name }));
}

/**
 * @param {Report} report
 * @returns {Warning[]}
 */
function warningsOf({ messages }) {
  return messages
    .filter(({ isDebug }) => !isDebug)
    .map(({ text, isDeprecation, deprecationId, frame }) => ({
      message: text,
      deprecation: Boolean(isDeprecation),
      id: deprecationId ?? undefined,
      ...positionOf(frame),
    }));
}

module.exports = { deliverMessages, settle, errorText, sassError, warningsOf, positionOf };
