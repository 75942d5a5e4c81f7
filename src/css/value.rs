//! Formats a declaration and its value as Prettier does, so that expected and actual CSS can be compared as text.
//! Each `write_…` function appends to `out`.

use super::cursor::{char_or_literal_end, name_end};
use super::literal::{is_hex_colour, write_dimension, write_lowercase, write_string};
use super::sheet::Node;
use super::value_spaces::{has_space_before, mark_line_height_slashes};
use super::value_tokens::{ValueToken, ValueTokenKind as Kind, tokenize};

/// Where a value is broken into several lines.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineBreaks {
    None,
    /// Each item of a list with commas gets a line.
    AfterCommas,
    /// The rows of a grid template keep their lines.
    AsWritten,
}

/// Writes the declaration in `node` as `name: value`, without a semicolon: `COLOR:#ABC!IMPORTANT` becomes
/// `color: #abc !important`. If the value takes several lines, each starts with `line_break`.
pub fn write_declaration(out: &mut String, node: &Node, line_break: &str) {
    let Some((name, value)) = split_name_and_value(node.text) else {
        // Without a colon there is nothing to format.
        out.push_str(node.text.trim_ascii());
        return;
    };
    let name = name.trim_ascii();
    // The case counts in a custom property, in a Sass variable, and in a block such as `:export`.
    let is_case_sensitive = node.keeps_case || name.starts_with("--") || name.starts_with('$');
    if is_case_sensitive {
        out.push_str(name);
    } else {
        write_lowercase(out, name);
    }
    out.push(':');

    let trimmed = value.trim_ascii();
    if trimmed.is_empty() {
        // Keep the white space as it is, since `--a: ;` and `--a:;` may mean different things.
        out.push_str(value);
    } else if let Some(before_flag) = strip_important(trimmed) {
        write_property_value(out, name, before_flag, line_break);
        out.push_str(" !important");
    } else {
        write_property_value(out, name, trimmed, line_break);
    }
}

/// Writes a value that belongs to no property, such as the parameters of an `@import`, on one line.
pub fn write_value(out: &mut String, value: &str) {
    write_tokens(out, &tokenize(value), LineBreaks::None, "");
}

/// Splits a declaration at its first colon outside strings, comments and escapes, if it has one.
fn split_name_and_value(declaration: &str) -> Option<(&str, &str)> {
    let mut offset = name_end(declaration, 0);
    while let Some(&byte) = declaration.as_bytes().get(offset) {
        if byte == b':' {
            return Some((&declaration[..offset], &declaration[offset + 1..]));
        }
        offset = char_or_literal_end(declaration, offset);
    }
    None
}

/// Returns a value without the `!important` at its end, or `None` if it has none.
fn strip_important(value: &str) -> Option<&str> {
    let (before_flag, flag) = value.rsplit_once('!')?;
    if flag.trim_ascii().eq_ignore_ascii_case("important") {
        Some(before_flag)
    } else {
        None
    }
}

/// Writes the value of the property `name`, with the space or the line break that comes before it.
fn write_property_value(out: &mut String, name: &str, value: &str, line_break: &str) {
    // The filters of Internet Explorer have a syntax of their own.
    if value.starts_with("progid:") {
        out.extend([" ", value]);
        return;
    }

    let mut tokens = tokenize(value);
    let is_custom = name.starts_with("--");
    // The slash in `font: 1em/1.5` is written without spaces. A custom property may hold such a font value too.
    if is_custom || name.eq_ignore_ascii_case("font") {
        mark_line_height_slashes(&mut tokens);
    }
    let mut breaks = LineBreaks::None;
    if is_custom {
        // A custom property stays on one line. It may be used inside `calc()`, where the spaces around `+` and `-`
        // matter, so its tokens are spaced as if they stood there.
        for token in &mut tokens {
            token.is_in_math_function = true;
        }
    } else {
        breaks = choose_line_breaks(name, &tokens);
    }

    if breaks == LineBreaks::None {
        out.push(' ');
    } else {
        out.push_str(line_break);
    }
    write_tokens(out, &tokens, breaks, line_break);
}

/// Decides where the value of the property `name` is broken into lines.
///
/// A list such as `top 1s, left 2s` gets a line for each item, and a grid template keeps the lines that it was written
/// on. Any other value stays on one line.
fn choose_line_breaks(name: &str, tokens: &[ValueToken]) -> LineBreaks {
    let outside_parentheses = || tokens.iter().filter(|token| token.depth == 0);
    let is_comma_list = outside_parentheses().any(|token| token.kind == Kind::Comma);
    if is_comma_list && has_item_of_several_parts(tokens) {
        return LineBreaks::AfterCommas;
    }
    let is_grid = name == "grid" || name.starts_with("grid-template");
    let starts_line = |token: &ValueToken| token.space_before.contains('\n');
    if is_grid && !is_comma_list && outside_parentheses().any(starts_line) {
        return LineBreaks::AsWritten;
    }
    LineBreaks::None
}

/// Returns whether some item of a list with commas has several parts, as `top 1s` has in `top 1s, left`.
/// A function with its arguments is one part.
fn has_item_of_several_parts(tokens: &[ValueToken]) -> bool {
    let mut parts_in_item = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            // A function or a group is counted at its start, so its content and its `)` add nothing.
            _ if token.depth > 0 => {}
            Kind::FunctionEnd | Kind::GroupEnd => {}
            // As in Prettier, a sign at the very start belongs to its number. Any later sign is a part of its own.
            Kind::Operator(b'+' | b'-') if index == 0 => {}
            Kind::Comma => parts_in_item = 0,
            _ => parts_in_item += 1,
        }
        if parts_in_item > 1 {
            return true;
        }
    }
    false
}

/// Writes the tokens of a value with the spaces and the line breaks between them. `breaks` says where a new line
/// starts, and `line_break` is the text that starts one, with its indentation.
fn write_tokens(out: &mut String, tokens: &[ValueToken], breaks: LineBreaks, line_break: &str) {
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 {
            if breaks.starts_line(&tokens[index - 1], token) {
                out.push_str(line_break);
            } else if has_space_before(tokens, index) {
                out.push(' ');
            }
        }
        write_token(out, token);
    }
}

impl LineBreaks {
    /// Returns whether `token`, which follows `previous`, goes on a new line.
    fn starts_line(self, previous: &ValueToken, token: &ValueToken) -> bool {
        match self {
            Self::None => false,
            Self::AfterCommas => token.depth == 0 && previous.kind == Kind::Comma,
            Self::AsWritten => token.depth == 0 && token.space_before.contains('\n'),
        }
    }
}

/// Writes one token in its normal spelling.
fn write_token(out: &mut String, token: &ValueToken) {
    match token.kind {
        Kind::Number => write_dimension(out, token.text),
        Kind::String => write_string(out, token.text),
        Kind::Word if is_hex_colour(token.text) => write_lowercase(out, token.text),
        Kind::Url => write_url(out, token.text),
        _ => out.push_str(token.text),
    }
}

/// Writes an unquoted `url( a.png )` without the spaces around its address.
fn write_url(out: &mut String, url: &str) {
    let without_end = url.strip_suffix(')').unwrap_or(url);
    let (name, address) = without_end.split_once('(').unwrap_or_default();
    out.extend([name, "(", address.trim_ascii(), ")"]);
}
