//! Lays out a selector list.

use super::cursor::{name_end, run_end, skip_space, string_end, unit_end};
use super::literal::{write_name, write_string};

/// Writes `selectors`, with `separator` after each comma that is outside parentheses.
pub fn write_selectors(out: &mut String, selectors: &str, separator: &str) {
    let text = selectors.trim_ascii();
    let mut depth = 0_usize;
    let mut at_start = true;
    let mut needs_space = false;
    let mut at = 0;
    while at < text.len() {
        let start = skip_space(text, at);
        let byte = text.as_bytes()[start];
        let is_combinator = matches!(byte, b'>' | b'+' | b'~');
        if (needs_space || start > at || is_combinator) && !at_start && !matches!(byte, b',' | b')')
        {
            out.push(' ');
        }
        at = match byte {
            b'>' if text[start..].starts_with(">>>") => copy(out, text, start, start + 3),
            b'[' => write_attribute(out, text, start),
            b':' => write_pseudo(out, text, start),
            b'"' | b'\'' => write_quoted(out, text, start),
            _ => copy(out, text, start, unit_end(text, start)),
        };
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b',' => out.push_str(if depth == 0 { separator } else { " " }),
            _ => {}
        }
        at_start = matches!(byte, b'(' | b',');
        needs_space = is_combinator;
    }
}

fn copy(out: &mut String, text: &str, start: usize, end: usize) -> usize {
    out.push_str(&text[start..end]);
    end
}

fn write_quoted(out: &mut String, text: &str, start: usize) -> usize {
    let Some(end) = string_end(text, start) else {
        return copy(out, text, start, start + 1);
    };
    write_string(out, &text[start..end]);
    end
}

fn write_pseudo(out: &mut String, text: &str, start: usize) -> usize {
    let end = name_end(text, start + 1);
    let name_start = out.len();
    write_name(out, &text[start..end]);
    if !(out[name_start..].starts_with(":nth-") && text[end..].starts_with('(')) {
        return end;
    }
    // In `:nth-child(+3)` the plus is a sign, and in `:nth-child(2N)` the N is a unit.
    let step_start = skip_space(text, end + 1);
    let sign_end = step_start + usize::from(text[step_start..].starts_with(['+', '-']));
    let digits_end = run_end(text, sign_end, |byte| byte.is_ascii_digit());
    let close = text[digits_end..]
        .bytes()
        .position(|byte| matches!(byte, b'(' | b')' | b'o' | b'O'));
    let Some(formula_end) = close
        .map(|at| digits_end + at)
        .filter(|&at| text[at..].starts_with(')'))
    else {
        return end;
    };
    out.extend(["(", &text[step_start..digits_end]]);
    let formula = text[digits_end..formula_end].replace('+', " + ");
    let formula = if digits_end > sign_end {
        formula.to_ascii_lowercase()
    } else {
        formula
    };
    out.push_str(
        &formula
            .split_ascii_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
    );
    copy(out, text, formula_end, formula_end + 1)
}

/// Writes `[ name = value flag ]` as `[name="value" flag]`.
fn write_attribute(out: &mut String, text: &str, start: usize) -> usize {
    let is_bare = |byte: u8| !byte.is_ascii_whitespace() && !b"[]=\"'".contains(&byte);
    let name_start = skip_space(text, start + 1);
    let name_end = run_end(text, name_start, is_bare);
    out.extend(["[", &text[name_start..name_end]]);
    let mut at = skip_space(text, name_end);
    let operator_length = match text.as_bytes()[at..] {
        [b'=', ..] => 1,
        [b'~' | b'|' | b'^' | b'$' | b'*', b'=', ..] => 2,
        _ => 0,
    };
    if operator_length > 0 {
        let value_start = skip_space(text, copy(out, text, at, at + operator_length));
        at = if text[value_start..].starts_with(['"', '\'']) {
            write_quoted(out, text, value_start)
        } else {
            let value_end = run_end(text, value_start, is_bare);
            out.extend(["\"", &text[value_start..value_end], "\""]);
            value_end
        };
    } else {
        at = name_end;
    }
    let next = skip_space(text, at);
    if text[next..].starts_with(']') {
        next
    } else {
        at
    }
}
