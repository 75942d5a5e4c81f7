//! The result of one compile.

use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Outcome {
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub css: String,
    /// As JSON, if the request asks for it.
    #[serde(rename = "sourceMap", skip_serializing_if = "Option::is_none")]
    pub source_map: Option<String>,
    pub error: Option<CompileError>,
    pub messages: Vec<Message>,
    /// The origin of every stylesheet loaded.
    pub loaded: Vec<String>,
    /// What became of each `assert-error` block that was tried in a fork.
    #[cfg_attr(test, ts(skip))]
    pub blocks: Vec<(u32, Outcome)>,
}

impl Outcome {
    /// Whether it says something of the stylesheet, and not of a limit or the engine.
    pub fn is_judged(&self) -> bool {
        self.error
            .as_ref()
            .is_none_or(|error| error.kind == ErrorKind::Sass)
    }
}

impl From<CompileError> for Outcome {
    fn from(error: CompileError) -> Self {
        Self {
            error: Some(error),
            ..Self::default()
        }
    }
}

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

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct CompileError {
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub kind: ErrorKind,
    pub message: String,
    /// Whether the engine's own package would put `Error: ` before the message.
    pub has_label: bool,
    /// As Sass prints it: `file line:column  member`, innermost first.
    pub trace: String,
    /// Dart Sass gives this. The built-in engines give `context` and `length` in its place.
    pub span: Option<Box<Span>>,
    /// The source line of the innermost frame.
    pub context: Option<String>,
    /// How many characters of that line are at fault.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub length: usize,
}

impl CompileError {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            ..Self::default()
        }
    }

    /// By place alone where there is one, since a message may hold a random value.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.trace == other.trace && (!self.trace.is_empty() || self.message == other.message)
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
    /// These two are as in [`CompileError`].
    #[serde(skip_serializing_if = "is_default")]
    pub span: Option<Box<Span>>,
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, ts(skip))]
    pub length: usize,
}

impl Message {
    /// Whether `text` is how an engine says that it left out repeats of deprecation warnings.
    pub fn tells_of_repeats(text: &str) -> bool {
        text.contains(" repetitive deprecation warnings omitted")
    }
}

/// A suite has a message for each test, most of whose fields are empty.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Sass's `SourceSpan`.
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

/// Each counts from zero, in UTF-16 code units.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Location {
    pub offset: usize,
    pub line: usize,
    pub column: usize,
}

/// The text of `printed` if it is one quoted Sass string, and otherwise `printed` itself.
pub fn unquote(printed: &str) -> String {
    unquoted(printed).unwrap_or_else(|| printed.to_owned())
}

fn unquoted(printed: &str) -> Option<String> {
    let quote = printed
        .chars()
        .next()
        .filter(|first| matches!(first, '"' | '\''))?;
    let mut rest = printed[1..].strip_suffix(quote)?;
    let mut text = String::new();
    while let Some(at) = rest.find(['\\', quote]) {
        text.push_str(&rest[..at]);
        let escape = rest[at..].strip_prefix('\\')?;
        let digits = escape
            .bytes()
            .take(6)
            .take_while(u8::is_ascii_hexdigit)
            .count();
        if digits == 0 {
            let character = escape.chars().next()?;
            text.push(character);
            rest = &escape[character.len_utf8()..];
        } else {
            text.push(char::from_u32(
                u32::from_str_radix(&escape[..digits], 16).ok()?,
            )?);
            rest = escape[digits..]
                .strip_prefix(' ')
                .unwrap_or(&escape[digits..]);
        }
    }
    Some(text + rest)
}

#[cfg(test)]
mod tests {
    use super::unquote;

    #[test]
    fn only_a_single_string_is_unquoted() {
        assert_eq!(unquote(r#""a \"b\" c\\d\a e""#), "a \"b\" c\\d\ne");
        assert_eq!(unquote(r#""a", "b""#), r#""a", "b""#);
        assert_eq!(unquote("\""), "\"");
    }
}
