//! Turns a value that a probe has printed back into Sass source.

use super::probes::PrintedValue;
use crate::scan::{Excerpt, TokenKind, split_arguments, split_at_commas, tokens};
use crate::update::WritingStyle;

/// How long the Sass of one argument may be, in bytes. A test that copies out more is not worth reading.
const LONGEST_LITERAL: usize = 400;

/// Returns Sass source for a value, or `None` if it has none of a sensible length.
pub fn literal_of(value: &PrintedValue, style: &WritingStyle) -> Option<String> {
    let text = value.text.as_str();
    if text.len() > LONGEST_LITERAL || text.contains('\n') {
        return None;
    }
    match value.sass_type.as_str() {
        "function" | "mixin" => None,
        "string" if is_quoted(text) => Some(style.requoted(text)),
        "string" if is_bare_string(text) => Some(text.to_owned()),
        "string" => Some(style.interpolated(text)),
        _ => with_quotes_of(style, text),
    }
}

/// Returns the source of each item in the value of a rest parameter, which Sass prints as `(1, 2)`.
pub fn rest_items(list: &str) -> Vec<String> {
    if !list.starts_with('(') {
        // The items of a list with spaces.
        return crate::scan::words(list)
            .into_iter()
            .map(str::to_owned)
            .collect();
    }
    let items = split_at_commas(Excerpt::whole(list).skip(1));
    items.iter().map(|item| item.text.to_owned()).collect()
}

/// Returns a map or a list in parentheses with one entry on each line, or `None` if `literal` is something else.
pub fn on_several_lines(literal: &str, indent: &str, indent_unit: &str) -> Option<String> {
    let entries = split_arguments(Excerpt::whole(literal));
    let is_one_collection = literal.ends_with(')') && crate::scan::words(literal).len() == 1;
    if entries.len() < 2 || !is_one_collection {
        return None;
    }
    let mut lines = String::from("(\n");
    for entry in entries {
        lines.push_str(&format!("{indent}{indent_unit}{},\n", entry.value.text));
    }
    Some(format!("{lines}{indent})"))
}

/// Returns whether `text` is one quoted string, and nothing more.
fn is_quoted(text: &str) -> bool {
    let quote_at_end = text
        .chars()
        .last()
        .filter(|last| ['"', '\''].contains(last));
    text.len() >= 2 && text.chars().next() == quote_at_end && tokens(text, 0..text.len()).len() == 1
}

/// Returns whether an unquoted string can be written as it is: a name such as `auto`, or a simple `var(--gap)`.
fn is_bare_string(text: &str) -> bool {
    let name = text
        .strip_prefix("var(")
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(text);
    let is_name = name
        .trim_start_matches('-')
        .starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|character| character.is_alphanumeric() || "-_".contains(character));
    let is_other_type = ["true", "false", "null", "transparent", "not", "and", "or"]
        .contains(&text)
        || cssparser::color::parse_named_color(&text.to_ascii_lowercase()).is_ok();
    is_name && !is_other_type
}

/// Returns a printed number, colour, list or map with the quotes of `style` around its strings.
/// Returns `None` if it holds something that has no literal, such as a function or an unquoted selector.
fn with_quotes_of(style: &WritingStyle, printed: &str) -> Option<String> {
    let mut source = String::new();
    let mut copied_up_to = 0;
    for token in tokens(printed, 0..printed.len()) {
        let text = &printed[token.range.clone()];
        let is_stray_punctuation =
            token.kind == TokenKind::Other && ![",", ":", "%"].contains(&text);
        if is_stray_punctuation || ["get-function", "get-mixin"].contains(&text) {
            return None;
        }
        if token.kind == TokenKind::Text && is_quoted(text) {
            source.push_str(&printed[copied_up_to..token.range.start]);
            source.push_str(&style.requoted(text));
            copied_up_to = token.range.end;
        }
    }
    Some(source + &printed[copied_up_to..])
}
