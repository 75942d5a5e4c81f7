//! Formats an at-rule up to its block, such as `@media (min-width: 1em)`, as Prettier does, so that expected and
//! actual CSS can be compared as text. Each `write_…` function appends to `out`.

use super::condition::write_evenly_spaced;
use super::cursor::{char_or_literal_end, name_end};
use super::layout::Spacing;
use super::literal::{number_length, write_dimension, write_lowercase_unless_custom};
use super::selector::write_selectors;
use super::value::write_value;

/// Writes an at-rule up to its block, with its name in lower case and its parameters in the format for that kind of
/// rule: `@MEDIA (min-width:1em)` becomes `@media (min-width: 1em)`.
///
/// `text` starts with the `@`. `spacing` is `Uniform` for CSS that was typed by hand, and not compiled.
pub fn write_at_rule(out: &mut String, text: &str, spacing: Spacing) {
    let (name, parameters) = text.split_at(name_end(text, "@".len()));
    let name = name.to_ascii_lowercase();
    out.push_str(&name);
    let parameters = parameters.trim_ascii();
    if parameters.is_empty() {
        return;
    }
    out.push(' ');
    let is_typed_by_hand = spacing == Spacing::Uniform;
    let after_comma = " ";
    match name.as_str() {
        "@media" | "@custom-media" => write_media_queries(out, parameters),
        "@supports" => write_supports_condition(out, parameters),
        "@import" | "@namespace" => write_value(out, parameters),
        "@custom-selector" => write_selectors(out, parameters, after_comma),
        // We must agree with the sass-true package, which leaves these three as they are in compiled CSS.
        "@layer" | "@container" if is_typed_by_hand => write_evenly_spaced(out, parameters),
        "@scope" if is_typed_by_hand => write_selectors(out, parameters, after_comma),
        _ => out.push_str(parameters),
    }
}

/// Returns the offset after the `)` that matches the first `(` from `start`, or else the end of `text`.
fn parentheses_end(text: &str, start: usize) -> usize {
    let mut depth = 0_usize;
    let mut offset = start;
    while let Some(&byte) = text.as_bytes().get(offset) {
        // A string or a comment is skipped whole, so the parentheses in it do not count.
        offset = char_or_literal_end(text, offset);
        match byte {
            b'(' => depth += 1,
            b')' if depth <= 1 => break,
            b')' => depth -= 1,
            _ => {}
        }
    }
    offset
}

/// Writes the condition of a `@supports`.
///
/// It is laid out as a value, which would put a space after the colon of `selector(a:hover)`. So each
/// `selector(…)` is taken out first, and is put back in the layout of a selector.
fn write_supports_condition(out: &mut String, condition: &str) {
    const PLACEHOLDER: &str = "selector()";

    // Take out each `selector(…)`.
    let mut with_placeholders = String::new();
    let mut selectors = Vec::new();
    let mut rest = condition;
    while let Some(start) = rest.to_ascii_lowercase().find("selector(") {
        let end = parentheses_end(rest, start);
        with_placeholders.extend([&rest[..start], PLACEHOLDER]);
        selectors.push(&rest[start..end]);
        rest = &rest[end..];
    }
    with_placeholders.push_str(rest);

    // Format the condition as a value. `not(` gets a space first, or `not` would be taken for a function's name.
    let mut laid_out = String::new();
    write_value(&mut laid_out, &with_placeholders.replace("not(", "not ("));

    // Put the selectors back.
    let mut remaining = laid_out.as_str();
    for selector in selectors {
        let (before, after) = remaining.split_once(PLACEHOLDER).unwrap_or((remaining, ""));
        out.push_str(before);
        let after_comma = " ";
        write_selectors(out, selector, after_comma);
        remaining = after;
    }
    out.push_str(remaining);
}

/// Writes a list of media queries with single spaces, and each feature in its normalised spelling:
/// `(MIN-WIDTH:1em) ,print` becomes `(min-width: 1em), print`.
fn write_media_queries(out: &mut String, text: &str) {
    let mut follows_space_or_comma = false;
    let mut start = 0;
    while let Some(&byte) = text.as_bytes().get(start) {
        if byte.is_ascii_whitespace() {
            follows_space_or_comma = true;
            start += 1;
            continue;
        }
        // Any run of white space becomes one space. A comma gets a space after it, and none before it.
        if follows_space_or_comma && byte != b',' {
            out.push(' ');
        }

        // Take a whole group in parentheses, or else one character, string or comment.
        let end = match byte {
            b'(' => parentheses_end(text, start),
            _ => char_or_literal_end(text, start),
        };
        let piece = &text[start..end];
        // Parentheses hold a feature only if they stand apart. Those in `name(…)` hold a function's arguments.
        let stands_apart = start == 0 || follows_space_or_comma;
        if stands_apart && piece.starts_with('(') && piece.ends_with(')') {
            write_media_feature(out, &piece[1..piece.len() - 1]);
        } else {
            out.push_str(piece);
        }
        follows_space_or_comma = byte == b',';
        start = end;
    }
}

/// Writes a media feature, and puts parentheses around it: `MIN-WIDTH:1.0em` becomes `(min-width: 1em)`.
/// A custom name, such as `--Small`, keeps its case.
fn write_media_feature(out: &mut String, feature: &str) {
    let mut spaced = String::new();
    write_evenly_spaced(&mut spaced, feature);
    out.push('(');
    match spaced.split_once(':') {
        Some((name, value)) => {
            write_lowercase_unless_custom(out, name);
            out.push_str(": ");
            write_with_normal_numbers(out, value.trim_ascii());
        }
        None => write_lowercase_unless_custom(out, &spaced),
    }
    out.push(')');
}

/// Copies `text` to `out`, with each number and its unit in their normalised spelling: `1.0EM` becomes `1em`.
fn write_with_normal_numbers(out: &mut String, text: &str) {
    let mut rest = text;
    while let Some(first_byte) = rest.bytes().next() {
        let number_and_unit_length = dimension_length(rest);
        if number_and_unit_length > 0 {
            write_dimension(out, &rest[..number_and_unit_length]);
            rest = &rest[number_and_unit_length..];
            continue;
        }
        // Copy a whole name, string or comment, or else one character. So the `1` in `h1` is not taken for a number.
        let end = if first_byte.is_ascii_alphabetic() {
            name_end(rest, 0)
        } else {
            char_or_literal_end(rest, 0)
        };
        out.push_str(&rest[..end]);
        rest = &rest[end..];
    }
}

/// Returns the length of the number and the unit that `text` starts with, or zero.
fn dimension_length(text: &str) -> usize {
    let number_end = number_length(text);
    if number_end == 0 {
        return 0;
    }
    let unit_length = text[number_end..]
        .bytes()
        .take_while(u8::is_ascii_alphabetic)
        .count();
    number_end + unit_length
}
