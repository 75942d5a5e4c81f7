//! The result of one compile.

use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    pub css: String,
    pub error: Option<CompileError>,
    pub messages: Vec<Message>,
    /// The origin of every stylesheet loaded.
    pub loaded: Vec<String>,
    /// What became of each `assert-error` block that was tried in a fork.
    pub blocks: Vec<(u32, Outcome)>,
}

impl From<CompileError> for Outcome {
    fn from(error: CompileError) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ErrorKind {
    /// The stylesheet is at fault. Only this kind can satisfy `assert-error`.
    #[default]
    Sass,
    /// The compile ran out of time, memory or stack.
    Limit,
    /// The engine is at fault.
    Crash,
    /// The entry file cannot be read, or the worker cannot be started.
    Setup,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CompileError {
    pub kind: ErrorKind,
    pub message: String,
    /// As Sass prints it: `file line:column  member`, innermost first.
    pub trace: String,
    /// The origin of the innermost frame, where the engine gives it apart from the trace.
    pub origin: Option<String>,
    /// The source line of the innermost frame.
    pub context: Option<String>,
    /// How many characters of that line are at fault.
    pub length: usize,
}

impl CompileError {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), ..Self::default() }
    }

    /// Whether Sass raises this only once the whole file has been evaluated.
    pub fn is_deferred(&self) -> bool {
        self.message.ends_with("isn't a valid CSS value.")
            || self.message.starts_with("The target selector was not found.")
    }
}

/// A `@warn`, a `@debug` or a deprecation warning.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Message {
    pub text: String,
    pub is_debug: bool,
    pub is_deprecation: bool,
    pub deprecation_id: Option<String>,
    pub trace: String,
    /// As in [`CompileError`].
    pub length: usize,
    /// Where JavaScript keeps the arguments that Dart Sass gave its logger.
    pub handle: Option<usize>,
}

/// The text of `printed` if it is one quoted Sass string, and otherwise `printed` itself.
pub fn unquote(printed: &str) -> String {
    unquoted(printed).unwrap_or_else(|| printed.to_owned())
}

fn unquoted(printed: &str) -> Option<String> {
    let quote = printed.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    let mut rest = printed[1..].strip_suffix(quote)?;
    let mut text = String::new();
    while let Some(at) = rest.find(['\\', quote]) {
        text.push_str(&rest[..at]);
        let escape = rest[at..].strip_prefix('\\')?;
        let digits = escape.bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
        if digits == 0 {
            let character = escape.chars().next()?;
            text.push(character);
            rest = &escape[character.len_utf8()..];
        } else {
            text.push(char::from_u32(u32::from_str_radix(&escape[..digits], 16).ok()?)?);
            rest = escape[digits..].strip_prefix(' ').unwrap_or(&escape[digits..]);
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
