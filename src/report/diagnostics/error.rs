//! Turns an engine's error into the one that the user sees: at a line of their own Sass, with advice.
//!
//! An *engine* is a Sass compiler, and a *frame* is one line of its stack trace. `Places` looks up positions and
//! source text in the stylesheets of the compile. The option `additionalData` adds text to the entry file, and so
//! moves the lines that the engine reports.

use std::path::Path;

use serde::Serialize;

use super::advice::{FaultyStatement, advice_on};
use super::engine_fault::ErrorInContext;
use super::source::{SourceView, quoted_line_of, sass_style_trace};
use crate::compile::{CompileError, ErrorKind, Request, Span, UNNAMED, unquote};
use crate::engines::resolve::{ReadError, origin_of, read_source};
use crate::report::{Frame, Places, printable};

/// How many frames of a stack trace are kept. A runaway recursion can leave thousands.
const MAX_FRAMES: usize = 30;

/// The error of a compile, with all that JavaScript needs to throw it as Dart Sass would.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Diagnostic {
    pub kind: ErrorKind,
    /// What the engine's own package puts before its message: `Error: `, or nothing.
    pub label: &'static str,
    /// The text for people: Sass's message, any advice, an excerpt and the stack trace.
    pub message: String,
    /// Sass's message alone.
    pub sass_message: String,
    /// `sass_message` without the quotes that `@error` puts around a string.
    pub text: String,
    /// The stack trace, in Sass's own format.
    pub sass_stack: String,
    pub span: Option<Span>,
    /// The lines around the first of `frames`, with a caret.
    pub excerpt: Option<String>,
    /// The frames in the user's Sass, the innermost first.
    pub frames: Vec<Frame>,
    /// The position of the first of `frames`. It is equal for all the tests that run into one error.
    pub cause: Option<String>,
    /// A line of advice to try another engine, after a line break. It is empty unless the engine may be at fault.
    pub engine_advice: String,
}

impl Diagnostic {
    /// Builds the diagnostic for the `error` that the compile of `request` has raised: it finds the error's
    /// position in the user's Sass, and writes the full message.
    pub fn new(error: &CompileError, request: &Request, places: &Places) -> Self {
        // The site has the error's frames in the user's Sass, and the source at the innermost one.
        let site = ErrorSite::of(error, places);
        let LabelledMessage {
            label,
            sass_message,
        } = LabelledMessage::of(error);
        let mut message = site.explain(&sass_message, request, places);
        if site.frames.is_empty() {
            message += &line_naming_entry(error, request, places);
        }

        // The prelude is the text of `additionalData`. If there is one, the lines in the engine's own trace and span
        // are wrong, so we build both from our frames.
        let has_moved_lines = places.prelude.is_some();
        let sass_stack = if has_moved_lines {
            sass_style_trace(&site.frames, places)
        } else {
            error.trace.clone()
        };
        let span = match error.span.as_deref() {
            Some(engines_span) if !has_moved_lines => Some(engines_span.clone()),
            _ => site.span(places),
        };
        // The advice to try another engine is given only if this engine may be at fault.
        let mut engine_advice = String::new();
        if !request.engine_advice.is_empty() && site.may_be_engines_fault(error, places) {
            engine_advice.clone_from(&request.engine_advice);
        }
        Self {
            engine_advice,
            kind: error.kind,
            label,
            message,
            text: unquote(&sass_message),
            sass_message,
            sass_stack,
            span,
            // Tests that fail at the same position are taken to have the same cause.
            cause: site.frames.first().map(|frame| places.position(frame)),
            excerpt: site.source.map(|source| source.excerpt),
            frames: site.frames,
        }
    }
}

/// An error's own message, and what the engine's package puts before it.
struct LabelledMessage {
    /// `Error: `, or nothing.
    label: &'static str,
    sass_message: String,
}

impl LabelledMessage {
    /// Returns the engine's message for `error`. If the error is in a file that cannot be read, it returns
    /// our own message on that instead, which is clearer.
    fn of(error: &CompileError) -> Self {
        if let Some(read_error) = read_error_behind(error) {
            return Self {
                label: "",
                sass_message: read_error.to_string(),
            };
        }
        Self {
            // The label copies what the engine's own npm package would put before the message.
            label: if error.has_label { "Error: " } else { "" },
            sass_message: error.message.clone(),
        }
    }
}

/// Returns a line such as `while compiling a.scss`, to append to an `error` that has no stack trace.
/// It is empty if the entry file has no name, or if the error did not arise in the compile itself.
fn line_naming_entry(error: &CompileError, request: &Request, places: &Places) -> String {
    let entry = &request.entry.origin;
    if !arose_while_compiling(error) || entry == UNNAMED {
        return String::new();
    }
    format!("\n  while compiling {}", places.name(entry))
}

/// Where an error is shown to the user.
struct ErrorSite {
    /// The frames in the user's Sass, the innermost first. If there are none, it has those of our library.
    frames: Vec<Frame>,
    /// The Sass at the first of `frames`.
    source: Option<SourceView>,
    /// How many characters at the first of `frames` the error is about, or 0 if that is not known.
    length: usize,
}

impl ErrorSite {
    /// Finds where to show `error`. One that is raised inside our test library is shown at the user's call.
    fn of(error: &CompileError, places: &Places) -> Self {
        let span = error.span.as_deref();
        let mut frames = places.frames_with(&error.trace, span);
        // The first frame is the innermost. A frame that is not the user's lies in our test library.
        let is_raised_in_library = frames.first().is_some_and(|frame| !places.is_users(frame));
        let has_users_frame = frames.iter().any(|frame| places.is_users(frame));
        // The library's frames are hidden, unless that would leave none.
        if has_users_frame {
            frames.retain(|frame| places.is_users(frame));
        }
        frames.truncate(MAX_FRAMES);

        // The engine quotes the faulty line, and gives the length of the faulty code. If that code is in our library,
        // neither fits the user's call that we show, so both are left empty.
        let mut quoted_line = None;
        let mut length = 0;
        if !is_raised_in_library {
            quoted_line = error.context.as_deref().or(quoted_line_of(span));
            length = error.length;
        }
        let source = frames
            .first()
            .map(|frame| SourceView::at(frame, quoted_line, places));
        Self {
            frames,
            source,
            length,
        }
    }

    /// Returns `sass_message`, followed by any advice, an excerpt of the Sass here, and the stack trace.
    fn explain(&self, sass_message: &str, request: &Request, places: &Places) -> String {
        let statement = self.statement();
        let mut message = printable(sass_message).into_owned();
        for sentence in advice_on(sass_message, statement.as_ref(), request) {
            message += &format!("\n{sentence}");
        }
        if let Some(source) = &self.source {
            message += &source.paragraph();
        }
        message + &places.trace(&self.frames, "  ")
    }

    /// Returns the Sass statement in which the error is shown, which is at the innermost frame. Returns `None` if the
    /// error has no frames.
    fn statement(&self) -> Option<FaultyStatement<'_>> {
        let frame = self.frames.first()?;
        let source = self.source.as_ref()?;
        Some(FaultyStatement::new(frame, &source.line))
    }

    /// Returns whether `error` may come from a bug in sasso (a built-in engine), and not from the stylesheet.
    /// An error that is no ordinary Sass error always may.
    fn may_be_engines_fault(&self, error: &CompileError, places: &Places) -> bool {
        if error.kind != ErrorKind::Sass {
            return true;
        }
        // sasso has known bugs around `@import`, so it matters whether the stack trace passes through a file with one.
        let is_in_file_with_import = |frame: &Frame| {
            let lines = places.lines_of(&frame.origin);
            lines.iter().any(|line| line.contains("@import"))
        };
        let statement = self.statement();
        let context = ErrorInContext {
            message: &error.message,
            statement: statement.as_ref().map_or("", |faulty| &faulty.text),
            excerpt: self.source.as_ref().map_or("", |source| &source.excerpt),
            involves_import: self.frames.iter().any(is_in_file_with_import),
        };
        context.may_be_sassos_fault()
    }

    /// Returns the span (the file, and the range of text in it) at which the error is shown. That is at the innermost
    /// frame, so an error with no frames gives `None`.
    fn span(&self, places: &Places) -> Option<Span> {
        let frame = self.frames.first()?;
        let source = self.source.as_ref()?;
        Some(places.span(frame, self.length, &source.line))
    }
}

/// Returns whether `error` arose in a compile, and not in setting one up or from a file without tests.
fn arose_while_compiling(error: &CompileError) -> bool {
    !matches!(
        error.kind,
        ErrorKind::Setup | ErrorKind::Empty | ErrorKind::Unavailable
    )
}

/// Tries to read the file that `error` points into, and returns the reason if that fails.
///
/// The usual reason is that the file is not UTF-8. Dart Sass's own message is then confusing: it does not name the
/// file, or it reports the zero bytes of UTF-16 as a syntax error.
fn read_error_behind(error: &CompileError) -> Option<ReadError> {
    let url = error.span.as_ref()?.url.as_ref()?;
    let origin = origin_of(url);
    let path = Path::new(&origin);
    if !path.is_file() {
        return None;
    }
    read_source(path).err()
}
