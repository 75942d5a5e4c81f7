//! Describes the result of one Sass compile: its CSS or its error, and the messages that it logged. The form is the
//! same for every *engine*, which is our word for a Sass compiler.

use serde::{Deserialize, Serialize};

/// What one compile gives: CSS or an error, and the messages that Sass logged on the way.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Outcome {
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub css: String,
    /// The source map as JSON, if the request asks for one.
    #[serde(rename = "sourceMap", skip_serializing_if = "Option::is_none")]
    pub source_map: Option<String>,
    pub error: Option<CompileError>,
    pub messages: Vec<Message>,
    /// The origin of every stylesheet loaded.
    pub loaded: Vec<String>,
    /// For each `assert-error` block that ran in a fork of the worker, its id and what that fork gave.
    #[cfg_attr(test, ts(skip))]
    pub blocks: Vec<(u32, Outcome)>,
}

impl Outcome {
    /// Returns whether the compile has reached a verdict on the stylesheet: it either succeeded, or raised an
    /// ordinary Sass error. It is false after any other failure, such as a time limit or a crash of the engine.
    pub fn is_judged(&self) -> bool {
        self.error
            .as_ref()
            .is_none_or(|error| error.kind == ErrorKind::Sass)
    }
}

impl From<CompileError> for Outcome {
    /// Returns the outcome of a compile that has failed with `error`, and has no CSS or messages.
    fn from(error: CompileError) -> Self {
        Self {
            error: Some(error),
            ..Self::default()
        }
    }
}

/// Who is at fault for a failed compile.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum ErrorKind {
    /// The stylesheet is at fault. Only this kind can satisfy `assert-error`.
    #[default]
    Sass,
    /// The compile ran out of time, memory or stack.
    Limit,
    /// The engine is at fault.
    Crash,
    /// The entry file cannot be read.
    Setup,
    /// A test file has no tests.
    Empty,
    /// The engine does not start.
    Unavailable,
}

/// Why a compile has failed, and where.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct CompileError {
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub kind: ErrorKind,
    pub message: String,
    /// Whether the engine's own package would put `Error: ` before the message.
    pub has_label: bool,
    /// The stack trace as Sass prints it: lines of `file line:column  member`, innermost first.
    pub trace: String,
    /// The source that is at fault. Only Dart Sass gives it; the built-in engines give `context` and `length`.
    pub span: Option<Box<Span>>,
    /// The source line of the innermost frame.
    pub context: Option<String>,
    /// How many characters of that line are at fault.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub length: usize,
}

impl CompileError {
    /// Returns an error that has no place in a stylesheet.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            ..Self::default()
        }
    }

    /// Returns whether two compiles have failed with the same error.
    ///
    /// We compare the stack traces, since a message may hold a random value. The messages are compared only if
    /// neither error has a trace.
    pub fn is_same_as(&self, other: &Self) -> bool {
        if self.trace.is_empty() && other.trace.is_empty() {
            return self.message == other.message;
        }
        self.trace == other.trace
    }
}

/// A `@warn`, a `@debug` or a deprecation warning.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Message {
    pub text: String,
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_debug: bool,
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_deprecation: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub deprecation_id: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub trace: String,
    /// The source that it is about. As in [`CompileError`], a built-in engine gives `length` in its place.
    #[serde(skip_serializing_if = "is_default")]
    pub span: Option<Box<Span>>,
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, ts(skip))]
    pub length: usize,
}

impl Message {
    /// Returns whether `text` is an engine's notice that it has left out repeated deprecation warnings.
    pub fn tells_of_repeats(text: &str) -> bool {
        text.contains(" repetitive deprecation warnings omitted")
    }
}

/// Returns whether `value` is its type's default, so that serde can leave the field out of the JSON. A test file logs
/// a message for each test, and most fields of those are empty.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A stretch of a stylesheet, in the shape of Sass's `SourceSpan`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Span {
    pub url: Option<String>,
    pub start: Location,
    pub end: Location,
    pub text: String,
    pub context: Option<String>,
}

/// A position in a stylesheet. Each field counts from zero, and offsets and columns are in UTF-16 code units.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Location {
    pub offset: usize,
    pub line: usize,
    pub column: usize,
}
