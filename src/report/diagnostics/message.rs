//! Finds where in the user's Sass a warning or a `@debug` message comes from, and formats it as Dart Sass does.
//!
//! A *frame* is one line of a stack trace. `Places` looks up positions and source text in the compile's stylesheets.

use std::path::Path;

use serde::Serialize;

use super::source::{SourceView, quoted_line_of, sass_style_trace};
use crate::compile::Message;
use crate::patterns::with_slashes;
use crate::report::{Frame, Places, printable};

/// A warning or a `@debug` message, with its place.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PlacedMessage {
    #[serde(flatten)]
    message: Message,
    /// The innermost frame of its stack trace.
    frame: Option<Frame>,
    /// That frame's position for people, as in `a.scss:6:47`.
    place: Option<String>,
    /// The text that goes to stderr if the user has no logger for the message.
    printed: String,
}

impl PlacedMessage {
    /// Finds where in the Sass `message` comes from, and formats it for stderr.
    ///
    /// It also corrects the message's own span and stack trace, since a user's logger is given those.
    /// `places` finds positions in the stylesheets of the compile.
    pub fn new(mut message: Message, places: &Places) -> Self {
        let frames = places.frames_with(&message.trace, message.span.as_deref());
        let innermost = frames.first();

        // The option `additionalData` puts a prelude before the user's text, which shifts the lines that the engine
        // reports. `frames` has the right lines, so we rebuild the trace from it, and drop the span to rebuild it
        // below.
        let has_additional_data = places.prelude.is_some();
        if has_additional_data {
            message.span = None;
            message.trace = sass_style_trace(&frames, places);
        }

        // As in Dart Sass, every message has a span except that of a `@warn`.
        let needs_span = message.is_debug || message.is_deprecation;
        let excerpt = match innermost {
            Some(frame) if needs_span => add_span_and_quote_source(&mut message, frame, places),
            _ => String::new(),
        };

        let printed = if message.is_debug {
            debug_text(&message, innermost, places)
        } else {
            warning_text(&message, &excerpt, &frames, places)
        };
        Self {
            printed: printable(&printed).into_owned(),
            frame: innermost.cloned(),
            place: innermost.map(|frame| places.position(frame)),
            message,
        }
    }
}

/// Returns an excerpt of the source at `frame`, to print under a warning. If `message` has no span (a range of source
/// text), this also gives it one at `frame`.
fn add_span_and_quote_source(message: &mut Message, frame: &Frame, places: &Places) -> String {
    // The engine may have quoted the line in its own span.
    let source = SourceView::at(frame, quoted_line_of(message.span.as_deref()), places);
    if message.span.is_none() {
        message.span = Some(Box::new(places.span(frame, message.length, &source.line)));
    }
    source.paragraph()
}

/// Formats a `@debug` message, as in `/a.scss:3 DEBUG: text`. A place in our own library is left out.
fn debug_text(message: &Message, frame: Option<&Frame>, places: &Places) -> String {
    match frame {
        Some(frame) if places.is_users(frame) => {
            let file = with_slashes(Path::new(&frame.origin));
            format!("{file}:{} DEBUG: {}\n", frame.line, message.text)
        }
        _ => format!("DEBUG: {}\n", message.text),
    }
}

/// Formats a warning: its heading and its text, then `excerpt`, and then those `frames` that are the user's.
fn warning_text(message: &Message, excerpt: &str, frames: &[Frame], places: &Places) -> String {
    let heading = match (message.is_deprecation, &message.deprecation_id) {
        (true, Some(id)) => format!("DEPRECATION WARNING [{id}]"),
        (true, None) => "DEPRECATION WARNING".to_owned(),
        (false, _) => "WARNING".to_owned(),
    };
    let mut users_frames = frames.to_vec();
    users_frames.retain(|frame| places.is_users(frame));
    let trace = places.trace(&users_frames, "    ");
    format!("{heading}: {}{excerpt}{trace}\n\n", message.text)
}
