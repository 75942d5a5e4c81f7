//! Shows a few lines of Sass or CSS, with a caret under the character that a message is about.

use super::lines::{Window, cut_to_width};
use super::text::printable;
use crate::css::SyntaxError;

/// How many characters of a line of Sass are shown. With its number and a runner's indentation, such a
/// line fits in 80 columns, and so stays above its caret.
const SOURCE_WIDTH: usize = 66;
/// How many characters of a line of malformed CSS are shown.
const CSS_WIDTH: usize = 160;

/// Shows `lines`, each after its number, with a caret at `caret_line` and `caret_column`, counted from 1.
///
/// Blank lines are left out. A caret at line 2, column 3 looks like this:
///
/// ```text
///   1 | a {
/// > 2 |   b: $c;
///     |   ^
/// ```
pub fn excerpt<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    caret_line: usize,
    caret_column: usize,
) -> String {
    // The numbers get room for the line after the caret's, which may have one more digit.
    let number_width = (caret_line + 1).to_string().len();
    let mut rows = Vec::new();
    for (number, text) in lines {
        if number == caret_line {
            let marked = MarkedLine::new(text, caret_column.saturating_sub(1), SOURCE_WIDTH);
            rows.push(format!("> {number:number_width$} | {}", marked.text));
            rows.push(format!("  {:number_width$} | {}", "", marked.caret));
        } else if !text.trim().is_empty() {
            let shown = cut_to_width(&printable(text), SOURCE_WIDTH);
            rows.push(format!("  {number:number_width$} | {shown}"));
        }
    }
    rows.join("\n")
}

/// Returns the message for a syntax `error` in `css`: its line and column, what was found and expected there,
/// and `context_lines` lines of the CSS. The last of those is the faulty one, with a caret under the error.
pub fn syntax_error_message(css: &str, error: &SyntaxError, context_lines: usize) -> String {
    let before_error = &css[..error.offset];
    let line_start = before_error
        .rfind('\n')
        .map_or(0, |line_break| line_break + 1);
    let line_index = before_error.matches('\n').count();
    let column_index = before_error[line_start..].chars().count();
    let shorten = |text: &str| cut_to_width(&printable(text), CSS_WIDTH);

    let mut message = format!(
        "Line {}, column {}: {}; looking for {}.\n-- Context --\n",
        line_index + 1,
        column_index + 1,
        shorten(&error.found),
        error.sought
    );
    // The faulty line is always shown, and counts as one of the `context_lines`.
    let earlier_line_count = context_lines.saturating_sub(1);
    let first_shown_index = line_index.saturating_sub(earlier_line_count);
    for earlier_line in css.lines().take(line_index).skip(first_shown_index) {
        message += &format!("{}\n", shorten(earlier_line));
    }
    let faulty_line = css[line_start..].lines().next().unwrap_or_default();
    let marked = MarkedLine::new(faulty_line, column_index, CSS_WIDTH);
    format!("{message}{}\n{}\n", marked.text, marked.caret)
}

/// A line as it is shown, and the line that goes under it to point at one of its characters.
struct MarkedLine {
    text: String,
    /// White space, and then `^`.
    caret: String,
}

impl MarkedLine {
    /// Cuts `line` to `width` characters around the one at `column_index` (from 0), and builds the line with a caret
    /// that points at that character.
    fn new(line: &str, column_index: usize, width: usize) -> Self {
        // `printable` spells a control character out as several characters, which moves the caret to the right.
        let before_caret: String = line.chars().take(column_index).collect();
        let caret_index = printable(&before_caret).chars().count();
        let window = Window::around(&printable(line), caret_index, width);

        // `window` is the part of the line that is shown. The caret gets one blank for each character before it.
        let index_in_window = caret_index - window.start;
        let mut caret = String::new();
        for character in window.text.chars().take(index_in_window) {
            // Under a tab goes a tab, so that the caret lines up whatever the terminal's tab width.
            caret.push(if character == '\t' { '\t' } else { ' ' });
        }
        caret.push('^');
        Self {
            text: window.text,
            caret,
        }
    }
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
}
