//! Users' text on its way to a terminal: excerpts, and control characters made visible.

use std::borrow::Cow;
use std::fmt::Write;

use crate::css::SyntaxError;

/// With its number and a runner's indentation, a line fits 80 columns, and so stays above its caret.
const SOURCE_WIDTH: usize = 66;
const CSS_WIDTH: usize = 160;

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

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The one of `known` that `word` is most like, if any is like it at all.
pub fn nearest<'a>(word: &str, known: &'a [String]) -> Option<&'a String> {
    let scored = known.iter().map(|it| {
        (
            strsim::jaro_winkler(&word.to_lowercase(), &it.to_lowercase()),
            it,
        )
    });
    scored
        .filter(|(likeness, _)| *likeness > 0.75)
        .min_by(|one, other| other.0.total_cmp(&one.0))
        .map(|(_, it)| it)
}

/// At most `width` characters, among them the one at `focus`. Also gives where that now stands.
pub fn cut_round(line: &str, focus: usize, width: usize) -> (String, usize) {
    let length = line.chars().count();
    if length <= width {
        return (line.to_owned(), focus);
    }
    let start = if focus < width * 2 / 3 {
        0
    } else {
        (focus - width / 4).min(length - width)
    };
    let is_cut_at = |index: usize| {
        (index == start && start > 0) || (index == start + width - 1 && index + 1 < length)
    };
    let shown = line.chars().enumerate().skip(start).take(width);
    (
        shown
            .map(|(index, character)| if is_cut_at(index) { '…' } else { character })
            .collect(),
        focus - start,
    )
}

/// The part of `line` around the 0-based `column`, and the padding that reaches that column.
fn window(line: &str, column: usize, width: usize) -> (String, String) {
    let before: String = line.chars().take(column).collect();
    let (shown, column) = cut_round(&printable(line), printable(&before).chars().count(), width);
    let padding = shown
        .chars()
        .take(column)
        .map(|character| if character == '\t' { '\t' } else { ' ' });
    let padding = padding.collect();
    (shown, padding)
}

/// Shows numbered `lines`, with a caret under the 1-based `line` and `column`.
pub fn excerpt<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    line: usize,
    column: usize,
) -> String {
    let width = (line + 1).to_string().len();
    let mut out = Vec::new();
    for (number, text) in lines {
        if number == line {
            let (text, padding) = window(text, column.saturating_sub(1), SOURCE_WIDTH);
            out.push(format!("> {number:width$} | {text}"));
            out.push(format!("  {:width$} | {padding}^", ""));
        } else if !text.trim().is_empty() {
            out.push(format!(
                "  {number:width$} | {}",
                window(text, 0, SOURCE_WIDTH).0
            ));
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
        window(&error.found, 0, CSS_WIDTH).0,
        error.sought
    );
    let first_shown = line.saturating_sub(context_lines.max(1));
    for earlier in css.lines().take(line - 1).skip(first_shown) {
        let _ = writeln!(out, "{}", window(earlier, 0, CSS_WIDTH).0);
    }
    let (text, padding) = window(
        css[line_start..].lines().next().unwrap_or_default(),
        column,
        CSS_WIDTH,
    );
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
