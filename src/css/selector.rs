//! Lays out a selector list.
//!
//! Each `write_…` helper here writes the part of `text` that starts at `start`, and returns the offset
//! at which the caller goes on.

use super::cursor::{name_end, piece_end, skip_space, skip_while, string_end};
use super::literal::{write_name, write_string};

/// Writes a selector list with one space around each combinator, and none just inside parentheses.
/// `separator` follows each comma of the list, and a space follows a comma inside parentheses.
pub fn write_selectors(out: &mut String, selectors: &str, separator: &str) {
    let text = selectors.trim_ascii();
    let mut depth = 0_usize;
    // The first byte of the part that was written last. The start is like the place after a comma.
    let mut previous = b',';
    let mut previous_end = 0;
    while previous_end < text.len() {
        let start = skip_space(text, previous_end);
        let byte = text.as_bytes()[start];
        let wants_space = start > previous_end || is_combinator(previous) || is_combinator(byte);
        let is_edge_of_selector = matches!(previous, b'(' | b',') || matches!(byte, b')' | b',');
        if wants_space && !is_edge_of_selector {
            out.push(' ');
        }

        previous_end = write_part(out, text, start);
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b',' if depth == 0 => out.push_str(separator),
            b',' => out.push(' '),
            _ => {}
        }
        previous = byte;
    }
}

/// Returns whether a byte is `>`, `+` or `~`.
fn is_combinator(byte: u8) -> bool {
    matches!(byte, b'>' | b'+' | b'~')
}

/// Writes an attribute, a pseudo-class, a string or a `>>>`, or else copies one character.
fn write_part(out: &mut String, text: &str, start: usize) -> usize {
    match text.as_bytes()[start] {
        b'>' if text[start..].starts_with(">>>") => copy(out, text, start, start + ">>>".len()),
        b'[' => write_attribute(out, text, start),
        b':' => write_pseudo(out, text, start),
        b'"' | b'\'' => write_quoted(out, text, start),
        _ => copy(out, text, start, piece_end(text, start)),
    }
}

/// Copies the text from `start` to `end` as it is, and returns `end`.
fn copy(out: &mut String, text: &str, start: usize, end: usize) -> usize {
    out.push_str(&text[start..end]);
    end
}

/// Writes a string in its normal quotes. Of one that is never closed, it copies only the quote.
fn write_quoted(out: &mut String, text: &str, start: usize) -> usize {
    let Some(end) = string_end(text, start) else {
        return copy(out, text, start, start + 1);
    };
    write_string(out, &text[start..end]);
    end
}

/// Writes a colon and the name after it in lower case. For `:nth-child()` and its relatives, it writes
/// the formula in the parentheses too.
fn write_pseudo(out: &mut String, text: &str, start: usize) -> usize {
    let end = name_end(text, start + 1);
    let written_from = out.len();
    write_name(out, &text[start..end]);
    if !out[written_from..].starts_with(":nth-") {
        return end;
    }
    let Some(formula) = plain_formula(&text[end..]) else {
        return end;
    };
    out.push('(');
    write_formula(out, formula.trim_ascii_start());
    out.push(')');
    end + formula.len() + "()".len()
}

/// Returns what is inside the parentheses with which `text` starts, if that is only a formula such as
/// `2n+1`. One with an `o` is `odd` or has an `of` with selectors, and is laid out as a selector is.
fn plain_formula(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?;
    let end = inside.find(['(', ')', 'o', 'O'])?;
    if inside[end..].starts_with(')') {
        Some(&inside[..end])
    } else {
        None
    }
}

/// Writes the formula of an `:nth-child()`: `2N+1` becomes `2n + 1`, and `+3` stays as it is.
fn write_formula(out: &mut String, formula: &str) {
    let sign_length = usize::from(formula.starts_with(['+', '-']));
    let digits_end = skip_while(formula, sign_length, |byte| byte.is_ascii_digit());
    out.push_str(&formula[..digits_end]);

    let mut rest = formula[digits_end..].replace('+', " + ");
    // After digits, Prettier takes the `N` for a unit, and so lowers its case.
    if digits_end > sign_length {
        rest.make_ascii_lowercase();
    }
    let words: Vec<&str> = rest.split_ascii_whitespace().collect();
    out.push_str(&words.join(" "));
}

/// Writes `[ name = value` as `[name="value"`. The caller writes any flag, and the `]`.
fn write_attribute(out: &mut String, text: &str, start: usize) -> usize {
    let name_start = skip_space(text, start + 1);
    let mut end = skip_while(text, name_start, is_unquoted_attribute_byte);
    out.extend(["[", &text[name_start..end]]);

    let operator_start = skip_space(text, end);
    let operator_length = match text.as_bytes()[operator_start..] {
        [b'=', ..] => 1,
        [b'~' | b'|' | b'^' | b'$' | b'*', b'=', ..] => 2,
        _ => 0,
    };
    if operator_length > 0 {
        let operator_end = copy(out, text, operator_start, operator_start + operator_length);
        end = write_attribute_value(out, text, skip_space(text, operator_end));
    }

    // The space before a flag stays, and the space before the `]` goes.
    let next = skip_space(text, end);
    if text[next..].starts_with(']') {
        next
    } else {
        end
    }
}

/// Writes the value of an attribute in quotes, whether it had them or not.
fn write_attribute_value(out: &mut String, text: &str, start: usize) -> usize {
    if text[start..].starts_with(['"', '\'']) {
        return write_quoted(out, text, start);
    }
    let end = skip_while(text, start, is_unquoted_attribute_byte);
    out.extend(["\"", &text[start..end], "\""]);
    end
}

/// Returns whether a byte can be part of an attribute's name, or of a value without quotes.
fn is_unquoted_attribute_byte(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && !b"[]=\"'".contains(&byte)
}
