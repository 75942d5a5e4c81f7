//! Lays out an at-rule up to its block.

use super::condition::write_evenly_spaced;
use super::cursor::{name_end, unit_end};
use super::literal::{number_length, write_dimension, write_name};
use super::selector::write_selectors;
use super::value::write_value;

pub fn write_at_rule(out: &mut String, text: &str, evens_spaces: bool) {
    let (name, parameters) = text.split_at(name_end(text, 1));
    let name = name.to_ascii_lowercase();
    out.push_str(&name);
    let parameters = parameters.trim_ascii();
    if parameters.is_empty() {
        return;
    }
    out.push(' ');
    match name.as_str() {
        "@media" | "@custom-media" => write_media_queries(out, parameters),
        "@supports" => write_condition(out, parameters),
        "@import" | "@namespace" => write_value(out, parameters),
        "@custom-selector" => write_selectors(out, parameters, " "),
        // sass-true compares these as written, and Sass does not space them.
        "@layer" | "@container" if evens_spaces => write_evenly_spaced(out, parameters),
        "@scope" if evens_spaces => write_selectors(out, parameters, " "),
        _ => out.push_str(parameters),
    }
}

/// The end of the parentheses that open at `start`.
fn group_end(text: &str, start: usize) -> usize {
    let mut depth = 0_usize;
    let mut at = start;
    while let Some(&byte) = text.as_bytes().get(at) {
        at = unit_end(text, at);
        match byte {
            b'(' => depth += 1,
            b')' if depth <= 1 => break,
            b')' => depth -= 1,
            _ => {}
        }
    }
    at
}

/// A selector is laid out from its own text, since the spaces round its colons count.
fn write_condition(out: &mut String, condition: &str) {
    const SELECTOR: &str = "selector(";
    let (mut outside, mut selectors, mut rest) = (String::new(), Vec::new(), condition);
    while let Some(start) = rest.to_ascii_lowercase().find(SELECTOR) {
        let end = group_end(rest, start);
        outside.extend([&rest[..start], SELECTOR, ")"]);
        selectors.push(&rest[start..end]);
        rest = &rest[end..];
    }
    let mut value = String::new();
    write_value(&mut value, &(outside + rest).replace("not(", "not ("));
    let mut selectors = selectors.into_iter();
    for piece in value.split("selector()") {
        out.push_str(piece);
        write_selectors(out, selectors.next().unwrap_or_default(), " ");
    }
    selectors.for_each(|it| write_selectors(out, it, " "));
}

fn write_media_queries(out: &mut String, text: &str) {
    let mut at = 0;
    let mut needs_space = false;
    let mut starts_term = true;
    while let Some(&byte) = text.as_bytes().get(at) {
        let end = if byte == b'(' {
            group_end(text, at)
        } else {
            unit_end(text, at)
        };
        let piece = &text[at..end];
        at = end;
        if byte.is_ascii_whitespace() {
            (needs_space, starts_term) = (true, true);
            continue;
        }
        if needs_space && byte != b',' {
            out.push(' ');
        }
        match piece
            .strip_prefix('(')
            .and_then(|inner| inner.strip_suffix(')'))
        {
            Some(feature) if starts_term => write_media_feature(out, feature),
            _ => out.push_str(piece),
        }
        (needs_space, starts_term) = (byte == b',', byte == b',');
    }
}

fn write_media_feature(out: &mut String, feature: &str) {
    let mut spaced = String::new();
    write_evenly_spaced(&mut spaced, feature);
    let (name, value) = match spaced.split_once(':') {
        Some((name, value)) => (name, Some(value)),
        None => (spaced.as_str(), None),
    };
    out.push('(');
    write_name(out, name);
    if let Some(value) = value {
        out.push_str(": ");
        write_with_plain_numbers(out, value.trim_ascii());
    }
    out.push(')');
}

fn write_with_plain_numbers(out: &mut String, text: &str) {
    let mut at = 0;
    while at < text.len() {
        let length = number_length(&text[at..]);
        if length > 0 {
            let unit = text[at + length..]
                .bytes()
                .take_while(u8::is_ascii_alphabetic);
            let end = at + length + unit.count();
            write_dimension(out, &text[at..end]);
            at = end;
        } else {
            let is_name = text.as_bytes()[at].is_ascii_alphabetic();
            let end = if is_name {
                name_end(text, at)
            } else {
                unit_end(text, at)
            };
            out.push_str(&text[at..end]);
            at = end;
        }
    }
}
