//! What Dart says to us, as the outcome that every engine gives.

use super::messages::{
    CompileFailure, CompileResponse, CompileSuccess, LogEvent, SourceLocation, SourceSpan,
};
use crate::compile::{CompileError, Location, Message, Outcome, Span};
use crate::engines::resolve::origin_of;

pub fn outcome(response: CompileResponse, messages: Vec<Message>) -> Outcome {
    let CompileSuccess { css, source_map } = response.success.unwrap_or_default();
    Outcome {
        css,
        source_map: Some(source_map).filter(|it| !it.is_empty()),
        error: response.failure.map(error),
        messages,
        loaded: response
            .loaded_urls
            .iter()
            .map(|url| origin_of(url))
            .collect(),
        blocks: Vec::new(),
    }
}

fn error(failure: CompileFailure) -> CompileError {
    CompileError {
        has_label: failure
            .formatted
            .starts_with(&format!("Error: {}", failure.message)),
        message: failure.message,
        trace: failure.stack_trace,
        span: failure.span.map(span),
        ..CompileError::default()
    }
}

pub fn message(event: LogEvent) -> Message {
    Message {
        text: event.message,
        is_debug: event.kind == LogEvent::DEBUG,
        is_deprecation: event.kind == LogEvent::DEPRECATION,
        deprecation_id: event.deprecation_type,
        trace: event.stack_trace,
        span: event.span.map(span),
        length: 0,
    }
}

fn span(span: SourceSpan) -> Box<Span> {
    let location = |given: Option<SourceLocation>| {
        let SourceLocation {
            offset,
            line,
            column,
        } = given.unwrap_or_default();
        Location {
            offset: offset as usize,
            line: line as usize,
            column: column as usize,
        }
    };
    Box::new(Span {
        start: location(span.start),
        end: location(span.end.or(span.start)),
        url: Some(span.url).filter(|url| !url.is_empty()),
        context: Some(span.context).filter(|context| !context.is_empty()),
        text: span.text,
    })
}
