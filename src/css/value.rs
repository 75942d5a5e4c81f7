//! Lays out a declaration and its value.

use super::cursor::{name_end, unit_end};
use super::literal::{is_hex_colour, write_dimension, write_lowercase, write_string};
use super::sheet::Node;
use super::value_tokens::{Kind, Token, tokenize};

/// Writes `name: value`. A value that takes several lines starts each with `line_break`.
pub fn write_declaration(out: &mut String, node: &Node, line_break: &str) {
    let Some((name, value)) = split_declaration(node.text) else {
        return out.push_str(node.text.trim_ascii());
    };
    let name = name.trim_ascii();
    let is_custom = name.starts_with("--");
    if is_custom || node.keeps_case || name.starts_with('$') {
        out.push_str(name);
    } else {
        write_lowercase(out, name);
    }
    out.push(':');
    if value.trim_ascii().is_empty() {
        return out.push_str(value);
    }
    let (value, is_important) = split_important(value.trim_ascii());
    if value.starts_with("progid:") {
        out.extend([" ", value]);
    } else {
        let mut tokens = tokenize(value);
        if is_custom || name.eq_ignore_ascii_case("font") {
            mark_line_height_slashes(&mut tokens);
        }
        if is_custom {
            // Its value may be put into a calculation.
            tokens.iter_mut().for_each(|token| token.in_math = true);
        }
        let breaks = if is_custom {
            Breaks::None
        } else {
            breaks_for(name, &tokens)
        };
        out.push_str(if breaks == Breaks::None {
            " "
        } else {
            line_break
        });
        write_tokens(out, &tokens, breaks, line_break);
    }
    if is_important {
        out.push_str(" !important");
    }
}

pub fn write_value(out: &mut String, value: &str) {
    write_tokens(out, &tokenize(value), Breaks::None, "");
}

fn split_declaration(text: &str) -> Option<(&str, &str)> {
    let mut at = name_end(text, 0);
    while *text.as_bytes().get(at)? != b':' {
        at = unit_end(text, at);
    }
    Some((&text[..at], &text[at + 1..]))
}

fn split_important(value: &str) -> (&str, bool) {
    match value.rsplit_once('!') {
        Some((rest, flag)) if flag.trim_ascii().eq_ignore_ascii_case("important") => (rest, true),
        _ => (value, false),
    }
}

/// Finds each slash written straight after a font size, as in `var(--size)/1.5`.
fn mark_line_height_slashes(tokens: &mut [Token]) {
    const SIZES: [&str; 5] = ["var(", "calc(", "min(", "max(", "clamp("];
    let mut calls = Vec::new();
    let mut follows_size = false;
    for token in tokens {
        if token.kind == Kind::Operator(b'/') && follows_size && token.space_before.is_empty() {
            token.kind = Kind::LineHeightSlash;
        }
        if token.kind == Kind::Call {
            calls.push(
                SIZES
                    .iter()
                    .any(|name| name.eq_ignore_ascii_case(token.text)),
            );
        }
        follows_size = token.kind == Kind::Number
            || (token.kind == Kind::CallEnd && calls.pop() == Some(true));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Breaks {
    None,
    /// A list in which some item has several parts gets a line for each item.
    AfterCommas,
    /// Grid templates keep their rows.
    AsWritten,
}

fn breaks_for(name: &str, tokens: &[Token]) -> Breaks {
    let top_level = || tokens.iter().filter(|token| token.depth == 0);
    if top_level().any(|token| token.kind == Kind::Comma) {
        let parts =
            top_level().filter(|token| !matches!(token.kind, Kind::CallEnd | Kind::GroupEnd));
        let kinds: Vec<Kind> = parts.map(|token| token.kind).collect();
        // Only at the very start is a sign part of what it signs.
        let signed = matches!(kinds[..], [Kind::Operator(b'+' | b'-'), ..]);
        let mut items = kinds[usize::from(signed)..].split(|&kind| kind == Kind::Comma);
        if items.any(|item| item.len() > 1) {
            return Breaks::AfterCommas;
        }
    } else if (name == "grid" || name.starts_with("grid-template"))
        && top_level().any(|token| token.space_before.contains('\n'))
    {
        return Breaks::AsWritten;
    }
    Breaks::None
}

fn write_tokens(out: &mut String, tokens: &[Token], breaks: Breaks, line_break: &str) {
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 {
            let starts_line = token.depth == 0
                && match breaks {
                    Breaks::None => false,
                    Breaks::AfterCommas => tokens[index - 1].kind == Kind::Comma,
                    Breaks::AsWritten => token.space_before.contains('\n'),
                };
            if starts_line {
                out.push_str(line_break);
            } else if has_space_before(tokens, index) {
                out.push(' ');
            }
        }
        match token.kind {
            Kind::Number => write_dimension(out, token.text),
            Kind::String => write_string(out, token.text),
            Kind::Word if is_hex_colour(token.text) => write_lowercase(out, token.text),
            Kind::Url => write_url(out, token.text),
            _ => out.push_str(token.text),
        }
    }
}

fn write_url(out: &mut String, text: &str) {
    let (name, address) = text[..text.len() - 1].split_once('(').unwrap_or_default();
    out.extend([name, "(", address.trim_ascii(), ")"]);
}

fn has_space_before(tokens: &[Token], index: usize) -> bool {
    let (left, right) = (&tokens[index - 1], &tokens[index]);
    let as_written = !right.space_before.is_empty();
    match (left.kind, right.kind) {
        (Kind::Call | Kind::Group | Kind::LineHeightSlash, _) | (_, Kind::LineHeightSlash) => false,
        (_, Kind::CallEnd | Kind::GroupEnd | Kind::Comma | Kind::Colon) => false,
        (Kind::Comma | Kind::Colon, _) => true,
        (Kind::Operator(b'+' | b'-'), Kind::Group) if left.in_math => as_written,
        (_, Kind::Group) => true,
        (Kind::Operator(_), Kind::Operator(_)) => {
            as_written || is_spaced_operator(tokens, index - 1) || is_spaced_operator(tokens, index)
        }
        (Kind::Operator(_), _) if is_sign(tokens, index - 1) => as_written,
        (Kind::Operator(_), _) => as_written || is_spaced_operator(tokens, index - 1),
        (_, Kind::Operator(_)) => as_written || is_spaced_operator(tokens, index),
        (_, Kind::Word) if right.text.starts_with(']') => false,
        (Kind::Word | Kind::Number, Kind::Word | Kind::Number | Kind::Call | Kind::Url) => {
            as_written || right.text.starts_with('@')
        }
        _ => true,
    }
}

/// Whether the operator at `index` is a `+` or `-` with no operand on its left.
fn is_sign(tokens: &[Token], index: usize) -> bool {
    matches!(tokens[index].kind, Kind::Operator(b'+' | b'-'))
        && index.checked_sub(1).is_none_or(|left| {
            matches!(
                tokens[left].kind,
                Kind::Call
                    | Kind::Group
                    | Kind::Comma
                    | Kind::Colon
                    | Kind::Operator(_)
                    | Kind::LineHeightSlash
            )
        })
}

/// Whether the operator at `index` gets a space on both sides, however it was written.
fn is_spaced_operator(tokens: &[Token], index: usize) -> bool {
    let kind_at = |at: usize| tokens.get(at).map(|token| token.kind);
    let right = index + 1 + usize::from(kind_at(index + 1) == Some(Kind::Operator(b'-')));
    let beside_name = matches!(
        kind_at(index.wrapping_sub(1)),
        Some(Kind::Word | Kind::CallEnd | Kind::Url)
    ) || matches!(kind_at(right), Some(Kind::Word | Kind::Call | Kind::Url));
    match tokens[index].kind {
        Kind::Operator(b'*') => true,
        Kind::Operator(b'/') => beside_name || tokens[index].in_calc,
        Kind::Operator(b'+') => beside_name && !tokens[index].in_math && !is_sign(tokens, index),
        _ => false,
    }
}
