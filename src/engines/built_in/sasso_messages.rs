//! Converts the errors and warnings of sasso, a built-in Sass compiler, into our own types.
//!
//! sasso gives a stack trace and a span only in the text that it would print, so we read that text:
//!
//! ```text
//! Error: Undefined variable.
//!   ╷
//! 2 │   top: $gap;
//!   │        ^^^^
//!   ╵
//!   a.scss 2:8  root stylesheet
//! ```

use sasso::{WarnEvent, WarnKind};

use crate::compile::{CompileError, ErrorKind, Message, Request};

/// Turns the error with which sasso has ended a compile into ours.
pub fn convert_error(error: sasso::Error) -> CompileError {
    // sasso stops a `@while` that loops too often. That is a limit of sasso's and no error in the stylesheet,
    // so it gets the kind `Limit`, which a test's `assert-error` does not accept as the error that it expects.
    if error.message.starts_with("@while exceeded") {
        let message = format!(
            "{}, which is sasso's limit. Look for an endless loop, or use another engine.",
            error.message
        );
        return CompileError::new(ErrorKind::Limit, message);
    }
    let location = PrintedLocation::read(&error.to_string(), &error.message);
    CompileError {
        message: error.message,
        trace: location.trace,
        context: location.source_line,
        length: location.underlined_length,
        ..CompileError::default()
    }
}

/// Turns a `@debug`, a `@warn` or a deprecation warning from sasso into our message.
pub fn convert_warning(event: &WarnEvent, request: &Request) -> Message {
    if event.kind == WarnKind::Debug {
        // A `@debug` has only a file and a line. We make a trace of one frame from those, at column 1.
        return Message {
            text: event.message.to_owned(),
            is_debug: true,
            trace: format!("{} {}:1  @debug", event.path, event.line),
            ..Message::default()
        };
    }
    let location = PrintedLocation::read(event.formatted, event.message);
    let mut message = Message {
        text: event.message.to_owned(),
        trace: location.trace,
        length: location.underlined_length,
        ..Message::default()
    };
    let is_named_deprecation = !event.deprecation_id.is_empty();
    if is_named_deprecation {
        message.is_deprecation = true;
        message.deprecation_id = Some(event.deprecation_id.to_owned());
        if let Some(text) = deprecation_with_advice(event.formatted) {
            message.text = text.to_owned();
        }
    } else if event.deprecation && request.verbose {
        // A deprecation without an id is sasso's notice that it has left out repeated warnings. A user who has
        // set `verbose` expects to see them all, so we add an explanation.
        message
            .text
            .push_str("\nsasso shows five of each kind, even with `verbose`.");
    }
    message
}

/// Returns the full text of a deprecation warning that sasso has `printed`. Unlike sasso's own message field, this
/// includes the advice on how to fix it.
///
/// The text starts after the label `DEPRECATION WARNING [id]: `, and ends at the `╷` that opens the source excerpt.
fn deprecation_with_advice(printed: &str) -> Option<&str> {
    let (_label, after_label) = printed.split_once("]: ")?;
    let (text, _excerpt) = after_label.split_once('╷')?;
    Some(text.trim_end())
}

/// Where an error or a warning was raised, as read from its printed form.
struct PrintedLocation {
    /// The frames of the stack trace, one on each line.
    trace: String,
    /// The line of source above the `^^^`.
    source_line: Option<String>,
    /// How many characters of that line are underlined.
    underlined_length: usize,
}

impl PrintedLocation {
    /// Reads the stack trace and the underlined source line from `printed`, the whole text of an error or a warning.
    ///
    /// `message` is the part of that text after `Error: `. It is skipped, since a user's message may look like a trace.
    fn read(printed: &str, message: &str) -> Self {
        // The label is a word such as `Error`.
        let after_label = match printed.split_once(": ") {
            Some((_label, after_label)) => after_label,
            None => printed,
        };
        let after_message = after_label.strip_prefix(message).unwrap_or(after_label);
        // `╵` closes the source excerpt, if there is one.
        let (excerpt, trace) = after_message
            .rsplit_once("╵\n")
            .unwrap_or(("", after_message));
        let mut location = Self {
            trace: trimmed_frames(trace),
            source_line: None,
            underlined_length: 0,
        };
        // The source line at fault is the first one that has a row of `^^^` below it.
        let rows = excerpt_rows(excerpt);
        for (row, next_row) in rows.iter().zip(rows.iter().skip(1)) {
            let is_underlined = next_row.trim_start().starts_with('^');
            if is_underlined {
                location.source_line = Some((*row).to_owned());
                location.underlined_length = next_row.matches('^').count();
                break;
            }
        }
        location
    }
}

/// Returns the rows of a source excerpt, without the margin that has the line numbers.
fn excerpt_rows(excerpt: &str) -> Vec<&str> {
    excerpt
        .lines()
        .filter_map(|line| line.split_once("│ "))
        .map(|(_margin, row)| row)
        .collect()
}

/// Returns the lines of `printed` that are frames of a stack trace, without their indentation.
fn trimmed_frames(printed: &str) -> String {
    let mut frames = String::new();
    for line in printed.lines().map(str::trim) {
        // In a frame, two spaces stand between the position and the member, as in `a.scss 2:8  root stylesheet`.
        if line.contains("  ") {
            frames.push_str(line);
            frames.push('\n');
        }
    }
    frames
}
