//! Shortens lines of the user's CSS or values so that they fit in a message, and formats them as lines of a diff.
//!
//! A long line is cut around the part that matters, with `…` for the rest. `colour` says whether to use
//! terminal colours.

use std::ops::Range;

use super::colour::Colour;
use super::text::{count, printable, visible};

/// How many characters of a line are shown. With a prefix and a runner's indentation, such a line stays
/// under 120 columns.
const MAX_LINE_WIDTH: usize = 100;
/// How far the mark on a changed word reaches back from the first character that differs.
const MAX_WORD_LENGTH: usize = 15;

/// The part of a line that is shown. Where more of the line lies beyond an end, that end is `…`.
pub struct Window {
    pub text: String,
    /// How many characters of the line come before the window.
    pub start: usize,
}

impl Window {
    /// Returns at most `width` characters of `line`, among them the one at the index `focus`.
    /// An end at which the line is cut becomes `…`, as in `…6789ab…`.
    ///
    /// The result also has the index in `line` at which this window starts.
    pub fn around(line: &str, focus: usize, width: usize) -> Self {
        let length = line.chars().count();
        if length <= width {
            let text = line.to_owned();
            return Self { text, start: 0 };
        }
        // The start of the line is kept if that still leaves a third of the window for what follows the focus.
        let is_focus_near_start = focus < width * 2 / 3;
        let start = if is_focus_near_start {
            0
        } else {
            // What follows the focus matters more, so only a quarter of the window lies before it.
            let preferred_start = focus - width / 4;
            let last_possible_start = length - width;
            preferred_start.min(last_possible_start)
        };

        let mut characters: Vec<char> = line.chars().skip(start).take(width).collect();
        if start > 0 {
            characters[0] = '…';
        }
        if start + width < length {
            characters[width - 1] = '…';
        }
        let text = characters.into_iter().collect();
        Self { text, start }
    }
}

/// Returns at most the first `width` characters of `text`. If it is cut, the last of them is `…`.
pub fn cut_to_width(text: &str, width: usize) -> String {
    Window::around(text, 0, width).text
}

/// Returns at most `width` characters of `text`: its start and its end, with `…` between them if it is cut.
pub fn cut_middle(text: &str, width: usize) -> String {
    let length = text.chars().count();
    if length <= width {
        return text.to_owned();
    }
    let end_length = width / 2;
    let ellipsis_length = 1;
    let start_length = width - end_length - ellipsis_length;
    let start: String = text.chars().take(start_length).collect();
    let end: String = text.chars().skip(length - end_length).collect();
    format!("{start}…{end}")
}

/// Returns as much of the start of `line` as fits in a message, with invisible characters spelt out.
pub fn cut(line: &str) -> String {
    cut_to_width(&visible(line), MAX_LINE_WIDTH)
}

/// Returns as much of the end of `path` as fits in a message, since the end of a path says the most.
/// Invisible characters are spelt out as escapes.
pub fn keep_end(path: &str) -> String {
    let path = visible(path);
    let end_index = path.chars().count();
    let window = Window::around(&path, end_index, MAX_LINE_WIDTH);
    window.text
}

/// Returns the part of `line` around the first character that differs from `other`, with nothing marked.
pub fn cut_at_difference(line: &str, other: &str) -> String {
    let colour = false;
    against(line, other, colour)
}

/// Returns the part of `line` around the first character that differs from `other`, short enough for a message.
/// Invisible characters are spelt out as escapes.
///
/// With `colour`, the words that differ are highlighted: in `top: 10px` against `top: 12px`, that is `10px`.
pub fn against(line: &str, other: &str, colour: bool) -> String {
    let line = visible(line);
    let characters: Vec<char> = line.chars().collect();
    let other_characters: Vec<char> = visible(other).chars().collect();
    let difference = differing_range(&characters, &other_characters);
    let window = Window::around(&line, difference.start, MAX_LINE_WIDTH);

    let words = widen_to_words(&characters, difference);
    let starts_after_indentation = characters[..words.start]
        .iter()
        .all(|&character| character == ' ');
    // Highlighting a whole line would point out nothing.
    let is_all_different = starts_after_indentation && words.end == characters.len();
    if !colour || is_all_different {
        return window.text;
    }

    // `words` counts from the start of the line, but the window may begin later.
    let start_in_window = words.start.saturating_sub(window.start);
    let end_in_window = words.end.saturating_sub(window.start);
    highlight(&window.text, start_in_window..end_in_window)
}

/// Returns `text` with the characters in `range` in inverse colours. The range counts characters, not bytes.
fn highlight(text: &str, range: Range<usize>) -> String {
    let mut characters = text.chars();
    let before: String = characters.by_ref().take(range.start).collect();
    let highlighted: String = characters.by_ref().take(range.len()).collect();
    let after = characters.as_str();
    let use_colour = true;
    let inverted = Colour::Inverse.paint(&highlighted, use_colour);
    format!("{before}{inverted}{after}")
}

/// Returns the range of `line` that differs from `other`: all but their common prefix and their common suffix.
///
/// For `top: 10px` against `top: 12px`, that is the range of the `0`.
fn differing_range(line: &[char], other: &[char]) -> Range<usize> {
    let start = line
        .iter()
        .zip(other)
        .take_while(|(own, theirs)| own == theirs)
        .count();
    let shared_end_length = line[start..]
        .iter()
        .rev()
        .zip(other[start..].iter().rev())
        .take_while(|(own, theirs)| own == theirs)
        .count();
    start..line.len() - shared_end_length
}

/// Widens `range` in `line` so that it starts and ends with whole words, such as `#fff` or `1.5rem`.
fn widen_to_words(line: &[char], range: Range<usize>) -> Range<usize> {
    let is_in_word =
        |character: char| character.is_alphanumeric() || matches!(character, '#' | '.' | '%');
    // The start moves back only so far, so that a very long word does not hide where the difference begins.
    let earliest_start = range.start.saturating_sub(MAX_WORD_LENGTH);

    let Range { mut start, mut end } = range;
    while start > earliest_start && is_in_word(line[start - 1]) {
        start -= 1;
    }
    while end < line.len() && is_in_word(line[end]) {
        end += 1;
    }
    start..end
}

/// Returns `heading -- hint`. The hint gets a line of its own if the two would not fit in 80 columns.
/// Control characters in the hint are spelt out. With no hint, it returns only the heading.
pub fn with_hint(heading: &str, hint: Option<&str>) -> String {
    /// What is left of 80 columns after the dashes and a runner's indentation.
    const ROOM: usize = 72;

    let Some(hint) = hint.map(printable) else {
        return heading.to_owned();
    };
    if heading.chars().count() + hint.chars().count() <= ROOM {
        format!("{heading} -- {hint}")
    } else {
        format!("{heading}\n-- {hint}")
    }
}

/// Returns the first `limit` lines of `text`, each indented and shortened to fit in a message.
/// If there are more, a last line such as `… 3 more lines` counts them.
pub fn first_lines(text: &str, limit: usize) -> String {
    let mut shown = String::new();
    for line in text.lines().take(limit) {
        shown += &format!("  {}\n", cut(line));
    }
    let line_count = text.lines().count();
    if line_count > limit {
        shown += &format!("  … {}\n", count(line_count - limit, "more line"));
    }
    shown
}

/// Returns `text` as a line of a diff's expected side: after `- `, and in green with `colour`.
pub fn expected_line(text: &str, colour: bool) -> String {
    Colour::Green.paint(format!("- {text}").trim_end(), colour) + "\n"
}

/// Returns `text` as a line of a diff's received side: after `+ `, and in red with `colour`.
pub fn received_line(text: &str, colour: bool) -> String {
    Colour::Red.paint(format!("+ {text}").trim_end(), colour) + "\n"
}

/// Returns the lines that open a diff, and say which mark stands for which side.
pub fn legend(colour: bool) -> String {
    expected_line("Expected", colour) + &received_line("Received", colour) + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_words_that_differ_are_highlighted() {
        let colour = true;
        assert_eq!(
            against("top: 10px;", "top: 12px;", colour),
            "top: \x1b[7m10px\x1b[27m;"
        );
        assert_eq!(against("  red", "  tan", colour), "  red");
    }

    #[test]
    fn a_window_holds_its_focus_and_shows_where_it_is_cut() {
        let text_at = |focus| Window::around("0123456789abcdef", focus, 8).text;
        assert_eq!(
            [text_at(0), text_at(7), text_at(15)],
            ["0123456…", "…6789ab…", "…9abcdef"]
        );
    }
}
