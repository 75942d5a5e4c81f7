'use strict';

// Hands a report's messages to the logger, and makes its error, both shaped as Dart Sass shapes them.

const { addon } = require('./native.js');
const { UNNAMED, urlOf } = require('./origins.js');

/** @import { CompileOptions, SassError, Warning } from '../index' */
/** @import { Diagnostic, Frame, Message, Place, Report } from './types' */

/** @param {Place} place */
function spanOf({ origin, line, column, length, context }) {
  const start = { line: line - 1, column: column - 1 };
  const end = { line: start.line, column: start.column + length };
  return { url: urlOf(origin), start, end, text: context.slice(start.column, end.column), context };
}

/** @param {Frame | null | undefined} frame */
function positionOf(frame) {
  return {
    file: frame?.origin === UNNAMED ? undefined : frame?.origin,
    line: frame?.line,
    column: frame?.column,
  };
}

/** @param {Message} message */
function loggerOptions({ isDebug, isDeprecation, deprecationId, trace, place }) {
  const span = place && (isDebug || isDeprecation) ? spanOf(place) : undefined;
  if (isDebug) return { span };
  const deprecationType = deprecationId ? { id: deprecationId, status: 'active' } : undefined;
  return { deprecation: isDeprecation, deprecationType, span, stack: trace || undefined };
}

/** @param {Message} message */
function printed({ text, isDebug, isDeprecation, deprecationId, usersTrace, place }) {
  if (isDebug) return `${place?.origin}:${place?.line} DEBUG: ${text}\n`;
  const heading = isDeprecation
    ? `DEPRECATION WARNING${deprecationId ? ` [${deprecationId}]` : ''}`
    : 'WARNING';
  const excerpt = isDeprecation && place?.excerpt ? `\n\n${place.excerpt}\n` : '';
  return `${heading}: ${text}${excerpt}${usersTrace}\n\n`;
}

/**
 * Calls the logger, and returns the text of the messages that it has no method for.
 * @param {Report} report
 * @param {CompileOptions['logger']} logger
 */
function deliverMessages({ messages, logged }, logger) {
  let unlogged = '';
  for (const message of messages) {
    const method = message.isDebug ? logger?.debug : logger?.warn;
    if (method)
      method.call(
        logger,
        message.text,
        message.handle === null ? loggerOptions(message) : logged[message.handle],
      );
    else unlogged += printed(message);
  }
  return unlogged && addon.printable(unlogged);
}

/**
 * Logs the report's messages, then throws its error if it has one.
 * @param {Report} report
 * @param {CompileOptions['logger']} logger
 */
function settle(report, logger) {
  const unlogged = deliverMessages(report, logger);
  if (unlogged) process.stderr.write(unlogged);
  if (report.error) throw sassError(report.error, report);
}

/**
 * @param {Diagnostic} diagnostic
 * @param {Report} report
 * @returns {SassError}
 */
function sassError({ kind, message, sassMessage, sassStack, place }, { engine }) {
  const error = new Error(kind === 'setup' ? message : `${message}\n\nEngine: ${engine.label}`);
  const details = {
    sassMessage,
    sassStack,
    excerpt: place?.excerpt,
    span: place ? spanOf(place) : undefined,
  };
  // Node and Mocha print an uncaught error's enumerable properties, which would repeat the message.
  for (const [name, value] of Object.entries(details)) {
    Object.defineProperty(error, name, { value, writable: true, configurable: true });
  }
  return /** @type {SassError} */ (Object.assign(error, positionOf(place), { engine: engine.name }));
}

/**
 * @param {Report} report
 * @returns {Warning[]}
 */
function warningsOf({ messages }) {
  return messages
    .filter(({ isDebug }) => !isDebug)
    .map(({ text, isDeprecation, deprecationId, place }) => ({
      message: text,
      deprecation: isDeprecation,
      id: deprecationId ?? undefined,
      ...positionOf(place),
    }));
}

module.exports = { deliverMessages, settle, sassError, warningsOf, positionOf };
