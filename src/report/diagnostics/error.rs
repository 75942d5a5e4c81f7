//! Turns an engine's error into the one that the user sees: at a line of their own Sass, with advice.

use std::path::Path;

use serde::Serialize;

use super::advice::{FaultyStatement, advice_on};
use super::engine_fault::ErrorInContext;
use super::source::{SourceView, quoted_line_of, sass_style_trace};
use crate::compile::{CompileError, ErrorKind, Request, Span, UNNAMED, unquote};
use crate::engines::resolve::{ReadError, origin_of, read_source};
use crate::report::{Frame, Places, printable};

/// How many frames of a stack trace are kept. A runaway recursion can leave thousands.
const MOST_FRAMES: usize = 30;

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
    /// Places and words the `error` that the compile of `request` has raised.
    pub fn new(error: &CompileError, request: &Request, places: &Places) -> Self {
        let site = ErrorSite::of(error, places);
        let (label, sass_message) = match read_error_behind(error) {
            Some(read_error) => ("", read_error.to_string()),
            None if error.has_label => ("Error: ", error.message.clone()),
            None => ("", error.message.clone()),
        };
        let mut message = site.explain(&sass_message, request, places);
        if site.frames.is_empty() && arose_while_compiling(error) && request.entry.origin != UNNAMED
        {
            message += &format!("\n  while compiling {}", places.name(&request.entry.origin));
        }

        // The engine's own trace and span are of no use if `additionalData` has moved their lines.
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
            cause: site.frames.first().map(|frame| places.position(frame)),
            excerpt: site.source.map(|source| source.excerpt),
            frames: site.frames,
        }
    }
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
        let is_raised_in_library = frames.first().is_some_and(|frame| !places.is_users(frame));
        if frames.iter().any(|frame| places.is_users(frame)) {
            frames.retain(|frame| places.is_users(frame));
        }
        frames.truncate(MOST_FRAMES);

        // The engine's quoted line and its length describe the place where the error was raised.
        let (quoted_line, length) = if is_raised_in_library {
            (None, 0)
        } else {
            (
                error.context.as_deref().or(quoted_line_of(span)),
                error.length,
            )
        };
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

    /// Returns the statement at the first frame, or `None` if the error has no frames.
    fn statement(&self) -> Option<FaultyStatement<'_>> {
        let frame = self.frames.first()?;
        let source = self.source.as_ref()?;
        Some(FaultyStatement::new(frame, &source.line))
    }

    /// Returns whether sasso, and not the stylesheet, may be the cause of the `error` that it has raised here.
    fn may_be_engines_fault(&self, error: &CompileError, places: &Places) -> bool {
        if error.kind != ErrorKind::Sass {
            return true;
        }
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

    /// Returns the span at the first frame, or `None` if the error has no frames.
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

/// Returns why we cannot read the file that `error` points into, if that is so.
///
/// The usual reason is that the file is not UTF-8. Dart Sass then names no file, or stumbles over the zeros
/// of UTF-16, so our message is the clearer one.
fn read_error_behind(error: &CompileError) -> Option<ReadError> {
    let url = error.span.as_ref()?.url.as_ref()?;
    let origin = origin_of(url);
    let path = Path::new(&origin);
    if !path.is_file() {
        return None;
    }
    read_source(path).err()
}
