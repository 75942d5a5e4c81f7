//! Keeps GitHub Actions from obeying text that we print.
//!
//! GitHub reads a step's stdout and stderr, and takes two kinds of text for a *workflow command*: a line
//! that starts like `::error::` or `::error file=a::`, even after white space, and the older `##[error]`
//! anywhere in a line. A command can fake an annotation, or hide all later ones. So we write one
//! character of such text as an escape. We do so everywhere, since a log may pass through GitHub from a
//! container in which nothing tells us so.

use std::borrow::Cow;

/// How a format can write the characters that start a workflow command, so that they start none.
pub struct Escapes {
    colon: &'static str,
    hash: &'static str,
}

impl Escapes {
    /// For text that people read. Control characters are spelt out in the same way.
    pub const TEXT: Self = Self {
        colon: "\\x3a",
        hash: "\\x23",
    };
    /// For JSON, whose parser gives the original text back.
    pub const JSON: Self = Self {
        colon: "\\u003a",
        hash: "\\u0023",
    };
    /// For XML, whose parser gives the original text back.
    pub const XML: Self = Self {
        colon: "&#58;",
        hash: "&#35;",
    };
}

/// Escapes one character of each workflow command in `text`: `::error::a` gives `\x3a:error::a`.
/// `escapes` says how the output's format, such as plain text or JSON, spells an escaped `:` and `#`.
pub fn escape_commands<'text>(text: &'text str, escapes: &Escapes) -> Cow<'text, str> {
    if !text.contains("::") && !text.contains("##[") {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    // GitHub also ends a line at a carriage return.
    for line in text.split_inclusive(['\n', '\r']) {
        if is_command(line) {
            escaped += &line.replacen(':', escapes.colon, 1);
        } else {
            escaped += line;
        }
    }
    // The older form `##[error]` counts anywhere in a line, so its second `#` is always escaped.
    let harmless_opening = format!("#{}[", escapes.hash);
    Cow::Owned(escaped.replace("##[", &harmless_opening))
}

/// Returns whether `line` has the form `::name::…` or `::name properties::…`, whatever the name is.
///
/// A selector such as `::before` or `::before, ::after` does not have that form, and so is printed as it is.
fn is_command(line: &str) -> bool {
    let Some(after_colons) = line.trim_start().strip_prefix("::") else {
        return false;
    };
    let Some((name_and_properties, _message)) = after_colons.split_once("::") else {
        return false;
    };
    let name = name_and_properties
        .split_whitespace()
        .next()
        .unwrap_or_default();
    name.chars()
        .all(|character| character.is_alphanumeric() || matches!(character, '-' | '_'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_a_command_are_escaped() {
        let text = "a\n::error::b\n \t::Stop-Commands x=y::c\r::group::\nd ###[error]e";
        assert_eq!(
            escape_commands(text, &Escapes::TEXT),
            "a\n\\x3a:error::b\n \t\\x3a:Stop-Commands x=y::c\r\\x3a:group::\nd ##\\x23[error]e"
        );
    }

    #[test]
    fn selectors_are_left_as_they_are() {
        let css = "::before {\n  ::before, ::after {\n::part(a)::before {\na::error::b";
        assert_eq!(escape_commands(css, &Escapes::TEXT), css);
    }
}
