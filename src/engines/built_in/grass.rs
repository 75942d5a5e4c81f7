//! The second built-in engine. It gives one place for a message or an error, and no trace.

use std::cell::RefCell;
use std::rc::Rc;

use grass_compiler::codemap::SpanLoc;
use grass_compiler::sass_value::{ArgumentResult, QuoteKind, Value};
use grass_compiler::{Builtin, ErrorKind, Logger, Options, OutputStyle, Visitor};

use super::compilation::Compilation;
use super::grass_fs::VirtualFs;
use crate::compile::{ASK_FUNCTION, CompileError, Message, unquote};
use crate::engines::abilities::Abilities;
use crate::engines::resolve::Source;

pub const GRASS: Abilities = Abilities {
    traces_warnings: false,
    repeats_warnings: false,
    takes_copies: true,
    ..Abilities::DART
};

thread_local! {
    /// grass takes a host function as a plain pointer, which can capture nothing.
    static CURRENT: RefCell<Option<Rc<Compilation>>> = const { RefCell::new(None) };
}

pub fn compile(compilation: &Rc<Compilation>, entry: Source) -> Result<String, CompileError> {
    let request = &compilation.request;
    let files = VirtualFs::new(compilation);
    let entry_path = files.add(request.entry.origin.clone(), entry);
    let mut options = Options::default()
        .fs(&files)
        .logger(&files)
        .allows_charset(request.charset)
        .style(if request.compressed {
            OutputStyle::Compressed
        } else {
            OutputStyle::Expanded
        });
    if request.is_asked() {
        options = options.add_custom_fn(ASK_FUNCTION, Builtin::new(answer));
    }
    CURRENT.set(Some(Rc::clone(compilation)));
    let result = grass_compiler::from_path(entry_path, &options);
    CURRENT.set(None);
    let css = result.map_err(|error| match error.clone().kind() {
        ErrorKind::ParseError { message, loc, .. } => CompileError {
            message: files.take_failure().unwrap_or(message),
            trace: trace(&files, &loc),
            context: Some(loc.file.source_line(loc.begin.line).to_owned()),
            length: if loc.begin.line == loc.end.line {
                loc.end.column - loc.begin.column
            } else {
                0
            },
            ..CompileError::default()
        },
        _ => CompileError {
            message: error.to_string(),
            ..CompileError::default()
        },
    })?;
    // The other engines end without a newline.
    Ok(css.trim_end_matches('\n').to_owned())
}

fn answer(mut arguments: ArgumentResult, _: &mut Visitor) -> grass_compiler::Result<Value> {
    let text = match (
        arguments.get_err(0, "question")?,
        CURRENT.with_borrow(Clone::clone),
    ) {
        (Value::String(question, _), Some(compilation)) => compilation.answer(&question).to_owned(),
        _ => String::new(),
    };
    Ok(Value::String(text, QuoteKind::Quoted))
}

fn trace(files: &VirtualFs, place: &SpanLoc) -> String {
    format!(
        "{} {}:{}  stylesheet\n",
        files.origin_of(place.file.name()),
        place.begin.line + 1,
        place.begin.column + 1
    )
}

impl Logger for VirtualFs<'_> {
    fn debug(&self, place: SpanLoc, text: &str) {
        let trace = trace(self, &place);
        self.compilation.log(Message {
            text: unquote(text),
            trace,
            is_debug: true,
            ..Message::default()
        });
    }

    fn warn(&self, place: SpanLoc, text: &str) {
        self.compilation.log(Message {
            text: unquote(text),
            trace: trace(self, &place),
            ..Message::default()
        });
    }
}
