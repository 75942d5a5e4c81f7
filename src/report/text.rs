//! Users' text on its way to a terminal: excerpts, and control characters made visible.

use std::borrow::Cow;
use std::fmt::Write;

use crate::css::SyntaxError;

/// A longer line is cut down to this many characters around the place of interest.
const WIDEST_LINE: usize = 160;

/// Spells out control characters, so that a value cannot move the cursor or recolour a report.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut out = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            let _ = write!(out, "\\x{:02x}", u32::from(character));
        } else {
            out.push(character);
        }
    }
    Cow::Owned(out)
}

/// The part of `line` around the 0-based `column`, and the padding that reaches that column.
fn window(line: &str, column: usize) -> (String, String) {
    let skipped = if column < WIDEST_LINE { 0 } else { column - WIDEST_LINE / 2 };
    let shown = || line.chars().skip(skipped).take(WIDEST_LINE);
    let padding = shown().take(column - skipped).map(|character| if character == '\t' { '\t' } else { ' ' });
    (printable(&shown().collect::<String>()).into_owned(), padding.collect())
}

/// Shows numbered `lines`, with a caret under the 1-based `line` and `column`.
pub fn excerpt<'a>(lines: impl Iterator<Item = (usize, &'a str)>, line: usize, column: usize) -> String {
    let width = (line + 1).to_string().len();
    let mut out = Vec::new();
    for (number, text) in lines {
        if number == line {
            let (text, padding) = window(text, column.saturating_sub(1));
            out.push(format!("> {number:width$} | {text}"));
            out.push(format!("  {:width$} | {padding}^", ""));
        } else if !text.trim().is_empty() {
            out.push(format!("  {number:width$} | {}", window(text, 0).0));
        }
    }
    out.join("\n")
}

pub fn syntax_error_message(css: &str, error: &SyntaxError, context_lines: usize) -> String {
    let before = &css[..error.offset];
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
    let column = before[line_start..].chars().count();
    let mut out = format!(
        "Line {line}, column {}: {}; looking for {}.\n-- Context --\n",
        column + 1,
        window(&error.found, 0).0,
        error.sought
    );
    let first_shown = line.saturating_sub(context_lines.max(1));
    for earlier in css.lines().take(line - 1).skip(first_shown) {
        let _ = writeln!(out, "{}", window(earlier, 0).0);
    }
    let (text, padding) = window(css[line_start..].lines().next().unwrap_or_default(), column);
    let _ = writeln!(out, "{text}\n{padding}^");
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_follows_tabs_and_characters() {
        assert_eq!(
            excerpt((1..).zip(["a", "\té b", "c"]), 2, 4),
            "  1 | a\n> 2 | \té b\n    | \t  ^\n  3 | c"
        );
    }

    #[test]
    fn escape_sequences_are_shown_not_obeyed() {
        assert_eq!(printable("a\x1b[2J\r\n"), "a\\x1b[2J\\x0d\n");
    }
}
