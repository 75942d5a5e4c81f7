//! Converts the messages that Dart Sass sends over its embedded protocol into our own types, which are the same for
//! every Sass compiler.

use super::messages::{
    CompileFailure, CompileResponse, CompileSuccess, LogEvent, SourceLocation, SourceSpan,
};
use crate::compile::{CompileError, Location, Message, Outcome, Span};
use crate::engines::resolve::origin_of;

/// Turns Dart's response to a compile, with the `messages` that it logged before, into an outcome.
pub fn convert_result(response: CompileResponse, messages: Vec<Message>) -> Outcome {
    // A compile that has failed has no `success`, so its CSS and its source map are empty.
    let CompileSuccess { css, source_map } = response.success.unwrap_or_default();
    Outcome {
        css,
        source_map: none_if_empty(source_map),
        error: response.failure.map(convert_failure),
        messages,
        // We know a stylesheet by its origin, which is the path for a `file:` URL, and else the URL itself.
        loaded: response
            .loaded_urls
            .iter()
            .map(|url| origin_of(url))
            .collect(),
        // These are the results of `assert-error` blocks that ran in a forked process. Dart Sass does not fork.
        blocks: Vec::new(),
    }
}

/// Turns Dart's report of a Sass error into ours.
fn convert_failure(failure: CompileFailure) -> CompileError {
    // `formatted` is the error as Dart Sass prints it, which usually starts with the label `Error: `.
    // We record whether it does, so that we can print the error in the same way.
    let labelled_message = format!("Error: {}", failure.message);
    CompileError {
        has_label: failure.formatted.starts_with(&labelled_message),
        message: failure.message,
        trace: failure.stack_trace,
        span: failure.span.map(convert_span),
        ..CompileError::default()
    }
}

/// Turns Dart's report of a `@warn`, a `@debug` or a deprecation into our message.
pub fn convert_log_event(event: LogEvent) -> Message {
    Message {
        text: event.message,
        is_debug: event.kind == LogEvent::DEBUG,
        is_deprecation: event.kind == LogEvent::DEPRECATION,
        deprecation_id: event.deprecation_type,
        trace: event.stack_trace,
        span: event.span.map(convert_span),
        ..Message::default()
    }
}

/// Turns the protocol's span of source into ours. A span without an end is empty, and ends where it starts.
fn convert_span(span: SourceSpan) -> Box<Span> {
    let start = span.start.unwrap_or_default();
    let end = span.end.unwrap_or(start);
    Box::new(Span {
        start: convert_location(start),
        end: convert_location(end),
        url: none_if_empty(span.url),
        context: none_if_empty(span.context),
        text: span.text,
    })
}

/// Turns the protocol's position in a stylesheet into ours. Both count from zero.
fn convert_location(location: SourceLocation) -> Location {
    Location {
        offset: location.offset as usize,
        line: location.line as usize,
        column: location.column as usize,
    }
}

/// Returns `None` for an empty string, which is how the protocol leaves a string out.
fn none_if_empty(text: String) -> Option<String> {
    if text.is_empty() { None } else { Some(text) }
}
