//! Formats a selector list as Prettier does, so that expected and actual CSS can be compared as text.
//!
//! Each helper that takes `text` and `start` reads the part of `text` at the byte offset `start`, appends it to
//! `out`, and returns the offset just after what it has read.

use super::cursor::{char_or_literal_end, name_end, skip_space, skip_while, string_end};
use super::literal::{write_lowercase_unless_custom, write_string};

/// Writes a selector list with one space around each combinator, and none just inside parentheses: `a>b:not( c,d )`
/// becomes `a > b:not(c, d)`.
///
/// `separator` follows each comma of the list itself, and is a space or a line break.
pub fn write_selectors(out: &mut String, selectors: &str, separator: &str) {
    let text = selectors.trim_ascii();
    let mut open_parentheses = 0_usize;
    // Each round writes one part, such as a character, a string or a pseudo-class. `previous_byte` is the first byte
    // of the part before. It starts as a comma, so that the first part gets no space in front.
    let mut previous_byte = b',';
    let mut previous_end = 0;
    while previous_end < text.len() {
        let start = skip_space(text, previous_end);
        let byte = text.as_bytes()[start];
        let had_space = start > previous_end;
        let wants_space = had_space || is_combinator(previous_byte) || is_combinator(byte);
        let is_edge_of_selector =
            matches!(previous_byte, b'(' | b',') || matches!(byte, b')' | b',');
        if wants_space && !is_edge_of_selector {
            out.push(' ');
        }

        previous_end = write_part(out, text, start);
        match byte {
            b'(' => open_parentheses += 1,
            b')' => open_parentheses = open_parentheses.saturating_sub(1),
            b',' if open_parentheses == 0 => out.push_str(separator),
            // A comma inside parentheses, as in `:not(c, d)`, always gets a space.
            b',' => out.push(' '),
            _ => {}
        }
        previous_byte = byte;
    }
}

/// Returns whether a byte is `>`, `+` or `~`.
fn is_combinator(byte: u8) -> bool {
    matches!(byte, b'>' | b'+' | b'~')
}

/// Writes the next part of a selector in its normalised spelling. A part is an attribute selector, a pseudo-class, a
/// string, the `>>>` combinator, a comment, an escape, or else one character.
fn write_part(out: &mut String, text: &str, start: usize) -> usize {
    match text.as_bytes()[start] {
        b'>' if text[start..].starts_with(">>>") => {
            copy_verbatim(out, text, start, start + ">>>".len())
        }
        b'[' => write_attribute(out, text, start),
        b':' => write_pseudo(out, text, start),
        b'"' | b'\'' => write_quoted(out, text, start),
        _ => copy_verbatim(out, text, start, char_or_literal_end(text, start)),
    }
}

/// Copies the text from `start` to `end` as it is, and returns `end`.
fn copy_verbatim(out: &mut String, text: &str, start: usize, end: usize) -> usize {
    out.push_str(&text[start..end]);
    end
}

/// Writes the string at `start` in its normalised quotes. If the string is never closed, only its opening quote is
/// copied.
fn write_quoted(out: &mut String, text: &str, start: usize) -> usize {
    let Some(end) = string_end(text, start) else {
        return copy_verbatim(out, text, start, start + 1);
    };
    write_string(out, &text[start..end]);
    end
}

/// Writes a colon and the name after it in lower case: `:HOVER` becomes `:hover`. A custom name such as `:--Mine`
/// keeps its case. For `:nth-child()` and its relatives, it writes the formula in the parentheses too.
fn write_pseudo(out: &mut String, text: &str, start: usize) -> usize {
    let after_name = name_end(text, start + ":".len());
    let name_start_in_out = out.len();
    write_lowercase_unless_custom(out, &text[start..after_name]);

    let is_nth = out[name_start_in_out..].starts_with(":nth-");
    if is_nth && let Some(formula) = plain_nth_formula(&text[after_name..]) {
        out.push('(');
        write_nth_formula(out, formula.trim_ascii_start());
        out.push(')');
        return after_name + formula.len() + "()".len();
    }
    after_name
}

/// Returns the formula inside the parentheses with which `text` starts: `(2n+1) a` gives `2n+1`.
///
/// Returns `None` if they hold anything else, as in `(odd)` or `(2 of .a)`. The caller formats that as a selector.
fn plain_nth_formula(text: &str) -> Option<&str> {
    let after_open = text.strip_prefix('(')?;
    // No formula has the letter `o`, but `odd` and `of` do. So the `)` must come before any `o` or nested `(`.
    let stop = after_open.find([')', '(', 'o', 'O'])?;
    let (formula, rest) = after_open.split_at(stop);
    if rest.starts_with(')') {
        Some(formula)
    } else {
        None
    }
}

/// Writes the formula of an `:nth-child()`: `2N+1` becomes `2n + 1`, and `+3` stays as it is.
fn write_nth_formula(out: &mut String, formula: &str) {
    // A leading sign and its digits are copied as they are. Only a later `+` gets spaces.
    let sign_length = usize::from(formula.starts_with(['+', '-']));
    let digits_end = skip_while(formula, sign_length, |byte| byte.is_ascii_digit());
    out.push_str(&formula[..digits_end]);

    let mut rest = formula[digits_end..].replace('+', " + ");
    // After digits, Prettier takes the `N` for a unit, and so lowers its case.
    let has_leading_digits = digits_end > sign_length;
    if has_leading_digits {
        rest.make_ascii_lowercase();
    }
    let words: Vec<&str> = rest.split_ascii_whitespace().collect();
    out.push_str(&words.join(" "));
}

/// Writes the start of an attribute selector without spaces, and with its value in quotes: `[ name = value` becomes
/// `[name="value"`. The caller writes the rest, which is any flag such as `i`, and the `]`.
fn write_attribute(out: &mut String, text: &str, start: usize) -> usize {
    let name_start = skip_space(text, start + "[".len());
    let mut end = skip_while(text, name_start, is_unquoted_attribute_byte);
    out.extend(["[", &text[name_start..end]]);

    let operator_start = skip_space(text, end);
    let operator_length = match text.as_bytes()[operator_start..] {
        [b'=', ..] => 1,
        [b'~' | b'|' | b'^' | b'$' | b'*', b'=', ..] => 2,
        // There is no operator, and so no value, as in `[disabled]`.
        _ => 0,
    };
    if operator_length > 0 {
        let operator_end = operator_start + operator_length;
        copy_verbatim(out, text, operator_start, operator_end);
        let value_start = skip_space(text, operator_end);
        end = write_attribute_value(out, text, value_start);
    }

    // Skip a space before the `]`, so that it is dropped. Stop at a space before a flag, so that the caller keeps it.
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
