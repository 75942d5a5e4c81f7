//! Turns a value as Sass's `@debug` has printed it back into Sass source, to be an argument in a generated test.
//!
//! A `WritingStyle` says which quotes the user's project prefers.

use super::probes::PrintedValue;
use crate::scan::{Excerpt, TokenKind, split_arguments, split_at_commas, tokens};
use crate::update::WritingStyle;

/// How long the Sass of one argument may be, in bytes. A test that copies out more is not worth reading.
const LONGEST_LITERAL: usize = 400;

/// Returns a Sass expression that gives `value`.
///
/// Returns `None` if it would be too long, or if there is none, as for a reference to a function.
pub fn literal_of(value: &PrintedValue, style: &WritingStyle) -> Option<String> {
    let text = value.text.as_str();
    if text.len() > LONGEST_LITERAL || text.contains('\n') {
        return None;
    }
    match value.sass_type.as_str() {
        "function" | "mixin" => None,
        "string" if is_quoted(text) => Some(style.requoted(text)),
        "string" if is_safe_without_quotes(text) => Some(text.to_owned()),
        // Any other unquoted string is written as an interpolation, such as `#{'a > b'}`.
        "string" => Some(style.interpolated(text)),
        // Any other value is printed as valid Sass. Only the quotes of strings inside a list or a map need changing.
        _ => with_quotes_of(style, text),
    }
}

/// Splits the printed value of a rest parameter, such as `$args...`, into the source of each argument.
///
/// Sass prints a comma-separated list as `(1, 2)`, and a space-separated one as `1 2`.
pub fn rest_items(list: &str) -> Vec<String> {
    let is_space_separated = !list.starts_with('(');
    if is_space_separated {
        let items = crate::scan::words(list);
        return items.into_iter().map(str::to_owned).collect();
    }
    let after_parenthesis = Excerpt::whole(list).skip("(".len());
    // The split stops at the unmatched `)`, so that need not be removed.
    let items = split_at_commas(after_parenthesis);
    items.iter().map(|item| item.text.to_owned()).collect()
}

/// Reformats a map or a list in parentheses, such as `(a: 1, b: 2)`, with one entry on each line.
///
/// The closing parenthesis gets `indent`, and the entries one `indent_unit` more. Returns `None` if `literal` is
/// something else, or has fewer than two entries.
pub fn on_several_lines(literal: &str, indent: &str, indent_unit: &str) -> Option<String> {
    let entries = split_arguments(Excerpt::whole(literal));
    // `words` splits only outside brackets, so this rules out a list of collections such as `(a, b) (c, d)`.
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
    let is_enclosed_by =
        |quote| text.len() >= 2 && text.starts_with(quote) && text.ends_with(quote);
    if !is_enclosed_by('"') && !is_enclosed_by('\'') {
        return false;
    }
    // `"a" "b"` also starts and ends with a quote, but it is two tokens.
    tokens(text, 0..text.len()).len() == 1
}

/// Returns whether Sass reads `text` as an unquoted string with that very text, as it does `auto` and `var(--gap)`.
fn is_safe_without_quotes(text: &str) -> bool {
    const RESERVED_WORDS: [&str; 7] = ["true", "false", "null", "transparent", "not", "and", "or"];
    let is_colour_name = cssparser::color::parse_named_color(&text.to_ascii_lowercase()).is_ok();
    // Without quotes, Sass would read `red` as a colour and `null` as a keyword, and not as strings.
    if is_colour_name || RESERVED_WORDS.contains(&text) {
        return false;
    }
    if let Some(rest) = text.strip_prefix("var(")
        && let Some(property_name) = rest.strip_suffix(')')
    {
        return is_simple_identifier(property_name);
    }
    is_simple_identifier(text)
}

/// Returns whether `text` has only letters, digits, `-` and `_`, and starts with a letter after any hyphens.
fn is_simple_identifier(text: &str) -> bool {
    let starts_with_letter = text
        .trim_start_matches('-')
        .starts_with(char::is_alphabetic);
    let is_allowed = |character: char| character.is_alphanumeric() || "-_".contains(character);
    starts_with_letter && text.chars().all(is_allowed)
}

/// Returns a printed number, colour, list or map with the quotes of `style` around its strings.
/// Returns `None` if it holds something that has no literal, such as a function or an unquoted selector.
fn with_quotes_of(style: &WritingStyle, printed: &str) -> Option<String> {
    let mut source = String::new();
    let mut copied_up_to = 0;
    for token in tokens(printed, 0..printed.len()) {
        let text = &printed[token.range.clone()];
        // Lists, maps and percentages need only `,`, `:` and `%`. Another mark, such as the `>` of `a > b`, comes from
        // an unquoted string, which Sass might read differently.
        let is_unexpected_punctuation =
            token.kind == TokenKind::Other && ![",", ":", "%"].contains(&text);
        // Sass prints a reference to a function as `get-function("name")`.
        let is_callable_reference = ["get-function", "get-mixin"].contains(&text);
        if is_unexpected_punctuation || is_callable_reference {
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
