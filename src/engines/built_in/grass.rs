//! Runs a compile on grass, a built-in Sass compiler. It gives one position for a message or an error, and no stack trace.
//!
//! grass reads its stylesheets from a `VirtualFs`, under made-up paths. A stylesheet's *origin* is its real path or URL.

use std::cell::RefCell;
use std::rc::Rc;

use grass_compiler::codemap::SpanLoc;
use grass_compiler::sass_value::{ArgumentResult, QuoteKind, Value};
use grass_compiler::{Builtin, Logger, Options, OutputStyle, Visitor};

use super::compilation::Compilation;
use super::grass_fs::VirtualFs;
use crate::compile::{ASK_FUNCTION, CompileError, ErrorKind, Message, unquote};
use crate::engines::abilities::Abilities;
use crate::engines::resolve::Source;

/// What grass can do.
pub const GRASS: Abilities = Abilities {
    traces_warnings: false,
    repeats_warnings: false,
    takes_copies: true,
    ..Abilities::DART
};

thread_local! {
    /// The compile that is running. grass takes a host function as a plain pointer, which can capture nothing.
    static CURRENT_COMPILATION: RefCell<Option<Rc<Compilation>>> = const { RefCell::new(None) };
}

/// Compiles `entry` on grass, and returns the CSS.
pub fn compile(compilation: &Rc<Compilation>, entry: Source) -> Result<String, CompileError> {
    let request = &compilation.request;
    let files = VirtualFs::new(compilation);
    let entry_path = files.add(request.entry.origin.clone(), entry);
    let style = if request.compressed {
        OutputStyle::Compressed
    } else {
        OutputStyle::Expanded
    };
    let mut options = Options::default()
        .fs(&files)
        .logger(&files)
        .allows_charset(request.charset)
        .style(style);
    // Our Sass library and the coverage counters speak to us through a custom function.
    let needs_ask_function = request.is_asked();
    if needs_ask_function {
        options = options.add_custom_fn(ASK_FUNCTION, Builtin::new(answer_question));
    }

    // grass takes `answer_question` as a plain function pointer, so a thread-local variable hands it the compilation.
    CURRENT_COMPILATION.set(Some(Rc::clone(compilation)));
    let result = grass_compiler::from_path(entry_path, &options);
    CURRENT_COMPILATION.set(None);

    match result {
        // The other engines end their CSS without a line break.
        Ok(css) => Ok(css.trim_end_matches('\n').to_owned()),
        Err(error) => Err(convert_error(&error, &files)),
    }
}

/// Turns grass's error into ours, with the real name of the stylesheet at fault.
fn convert_error(error: &grass_compiler::Error, files: &VirtualFs) -> CompileError {
    // grass calls every error that has a place a parse error.
    let grass_compiler::ErrorKind::ParseError {
        message, loc: span, ..
    } = error.clone().kind()
    else {
        return CompileError::new(ErrorKind::Sass, error.to_string());
    };
    // If a stylesheet could not be loaded, grass says only that it is missing. `files` has kept the real reason.
    let message = match files.take_load_error() {
        Some(load_error) => load_error.to_string(),
        None => message,
    };
    // `length` is how many characters a report underlines. A span of several lines gets no underline.
    let length = if span.begin.line == span.end.line {
        span.end.column - span.begin.column
    } else {
        0
    };
    CompileError {
        message,
        trace: trace_of(&span, files),
        context: Some(span.file.source_line(span.begin.line).to_owned()),
        length,
        ..CompileError::default()
    }
}

/// Implements the custom Sass function `sass-true-rs-ask($question)`, which our Sass library calls.
/// The library uses it to get its instructions from the running compile. Both question and answer are strings,
/// and a question of any other type gets an empty answer.
fn answer_question(
    mut arguments: ArgumentResult,
    _: &mut Visitor,
) -> grass_compiler::Result<Value> {
    // This takes the argument by its position or by its name, and fails if it is missing.
    let argument = arguments.get_err(0, "question")?;
    let mut answer = String::new();
    if let Value::String(question, _) = argument
        && let Some(compilation) = CURRENT_COMPILATION.with_borrow(Option::clone)
    {
        answer.push_str(compilation.answer(&question));
    }
    Ok(Value::String(answer, QuoteKind::Quoted))
}

/// Returns a stack trace whose one frame is the start of `span`, such as `/src/a.scss 3:5  stylesheet`.
fn trace_of(span: &SpanLoc, files: &VirtualFs) -> String {
    let origin = files.origin_of(span.file.name());
    // grass counts from 0, and a stack trace from 1.
    let line = span.begin.line + 1;
    let column = span.begin.column + 1;
    format!("{origin} {line}:{column}  stylesheet\n")
}

// The file system is the logger too, since only it knows the real name of a message's stylesheet.
impl Logger for VirtualFs<'_> {
    /// Records the message of a `@debug` rule.
    fn debug(&self, span: SpanLoc, text: &str) {
        self.compilation.log(Message {
            text: unquote(text),
            trace: trace_of(&span, self),
            is_debug: true,
            ..Message::default()
        });
    }

    /// Records the message of a `@warn` rule.
    fn warn(&self, span: SpanLoc, text: &str) {
        self.compilation.log(Message {
            text: unquote(text),
            trace: trace_of(&span, self),
            ..Message::default()
        });
    }
}
