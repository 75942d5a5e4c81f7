//! Holds the new text for one *expectation*: the part of an assertion that says what is right, such as
//! the `2` in `assert-equal(1 + 1, 2)` or an `expect` block.
//!
//! A [`Rewrite`] has the `original` text and its `replacement`. If the tests still fail with that, another
//! text is tried, such as the `fallback`, which has more escapes.
//!
//! All texts here end their lines with LF, while the file on disk may mix LF and CRLF. To restore those endings
//! later, a [`NewText`] records in `line_ends` which original line each of its line breaks comes from, counted
//! from zero. If `b` is removed from the four lines `a`, `b`, `c` and `z`, then `line_ends` is `[0, 2]`.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::finding::Reason;
use super::style::Attempt;
use crate::compile::Change;

/// A text that is to replace an expectation.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewText {
    pub text: String,
    /// For each line break in `text`, the line of the old text whose ending it takes, from zero.
    pub line_ends: Vec<usize>,
}

impl NewText {
    /// Applies `changes`, each a range and its replacement, to the expectation `old`.
    ///
    /// The ranges are offsets in the file, in which `old` begins at `old_start`. Fails if a range lies outside
    /// `old`, since that part of the expectation is then written elsewhere, as in a variable or a mixin.
    fn from_changes(old: &str, old_start: usize, mut changes: Vec<Change>) -> Result<Self, Reason> {
        sort_changes(&mut changes);
        let old_end = old_start + old.len();

        let mut new = Self::default();
        // How much of `old` has been copied or replaced so far, in bytes and in lines.
        let mut old_offset = 0;
        let mut old_line = 0;
        for (range_in_file, replacement) in changes {
            if range_in_file.start < old_start || range_in_file.end > old_end {
                return Err(Reason::Computed);
            }
            let range = range_in_file.start - old_start..range_in_file.end - old_start;
            let Some(unchanged) = old.get(old_offset..range.start) else {
                // This change starts inside the one before it, which has replaced its text already.
                continue;
            };
            new.push_unchanged(unchanged, old_line);
            old_line += line_breaks(unchanged);

            let replaced = &old[range.clone()];
            new.push_in_place_of(replaced, old_line, &replacement);
            old_line += line_breaks(replaced);
            old_offset = range.end;
        }
        new.push_unchanged(&old[old_offset..], old_line);
        Ok(new)
    }

    /// Appends a piece of the old text, which starts on the old line `first_line`. Its lines keep their endings.
    fn push_unchanged(&mut self, unchanged: &str, first_line: usize) {
        self.push_in_place_of(unchanged, first_line, unchanged);
    }

    /// Makes a `NewText` in which `text` replaces the whole of `old`. Its first line break gets the ending (LF or CRLF)
    /// of the first line of `old`, its second that of the second line, and so on.
    pub fn in_place_of(old: &str, text: &str) -> Self {
        let mut new = Self::default();
        let first_line = 0;
        new.push_in_place_of(old, first_line, text);
        new
    }

    /// Appends `piece` to the text, as the replacement of the old text `replaced`, which starts on the old line
    /// `first_line`. Also records in `line_ends` which old line each of its line breaks comes from.
    ///
    /// If `replaced` covers the lines 4 and 5, and `piece` has three line breaks, those are recorded as 4, 5 and 5.
    fn push_in_place_of(&mut self, replaced: &str, first_line: usize, piece: &str) {
        let last_line = first_line + line_breaks(replaced);
        self.text.push_str(piece);
        for line in first_line..first_line + line_breaks(piece) {
            self.line_ends.push(line.min(last_line));
        }
    }
}

/// Returns how many line breaks a text has.
pub fn line_breaks(text: &str) -> usize {
    text.matches('\n').count()
}

/// Sorts changes by where they start. Of those that start at the same offset, insertions come first, and then the
/// replacements from the longest to the shortest. `compile::splice` applies changes in the same order.
fn sort_changes(changes: &mut [Change]) {
    changes.sort_by_key(|(range, _)| {
        let replaces_text = !range.is_empty();
        (range.start, replaces_text, std::cmp::Reverse(range.end))
    });
}

/// New text for the whole of one expectation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    /// The offset of the expectation in its file.
    pub start: usize,
    /// The expectation as the file has it.
    pub original: String,
    /// The text to put in its place.
    pub replacement: NewText,
    /// A second text, with more escapes or more digits, to try if `replacement` does not compile back
    /// to the output.
    pub fallback: Option<NewText>,
}

impl Rewrite {
    /// Makes the rewrite of the expectation that lies at `range` in the file's `text`.
    ///
    /// `changes_for` works out the changes to that text. It is asked twice: for the natural spelling, such
    /// as `a/b`, and for the fallback, such as `#{'a/b'}`. Only the first has to succeed.
    pub fn of(
        text: &str,
        range: Range<usize>,
        changes_for: impl Fn(Attempt) -> Result<Vec<Change>, Reason>,
    ) -> Result<Self, Reason> {
        let start = range.start;
        let original = &text[range];
        let text_for = |attempt| NewText::from_changes(original, start, changes_for(attempt)?);

        let replacement = text_for(Attempt::First)?;
        // A fallback is of use only if it differs from the first text.
        let fallback = match text_for(Attempt::Fallback) {
            Ok(fallback) if fallback.text != replacement.text => Some(fallback),
            _ => None,
        };
        Ok(Self {
            start,
            original: original.to_owned(),
            replacement,
            fallback,
        })
    }

    /// Sets `replacement` to another text, because the test still fails with the present one. Returns `false`, and
    /// changes nothing, if there is no other text to try.
    ///
    /// `follow_up` is the rewrite that the failing run has proposed for the present text. Its text is tried before
    /// `self.fallback`, because it escapes only the parts that are still wrong.
    pub fn switch_text(&mut self, follow_up: Option<Self>) -> bool {
        let mut alternatives = Vec::new();
        if let Some(follow_up) = follow_up {
            let most_escaped_text = follow_up.fallback.unwrap_or(follow_up.replacement);
            alternatives.push(self.with_original_line_ends(most_escaped_text));
        }
        alternatives.extend(self.fallback.clone());

        for alternative in alternatives {
            if alternative.text != self.replacement.text {
                self.replacement = alternative;
                return true;
            }
        }
        false
    }

    /// Renumbers the `line_ends` of `second_edit`, a text that was made by editing `self.replacement`.
    ///
    /// For each line of a new text, `line_ends` names the old line whose ending (LF or CRLF) it is to take. In
    /// `second_edit` these are lines of the replacement, but they must be lines of `self.original`, which is the text
    /// in the file. For example, if the replacement has dropped the original's first line, a 0 becomes a 1.
    fn with_original_line_ends(&self, second_edit: NewText) -> NewText {
        let original_lines = &self.replacement.line_ends;
        let last_original_line = line_breaks(&self.original);

        let mut line_ends = Vec::new();
        for line_of_replacement in second_edit.line_ends {
            // The replacement's last line has no line break, and so no entry.
            let original_line = original_lines.get(line_of_replacement).copied();
            line_ends.push(original_line.unwrap_or(last_original_line));
        }
        NewText {
            text: second_edit.text,
            line_ends,
        }
    }

    /// Returns the range of the old expectation in its file.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.original.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewrite(text: &str, changes: &[(Range<usize>, &str)]) -> Rewrite {
        let changes: Vec<Change> = changes
            .iter()
            .map(|(range, new)| (range.clone(), (*new).to_owned()))
            .collect();
        Rewrite::of(text, 0..text.len(), |_| Ok(changes.clone())).unwrap()
    }

    #[test]
    fn a_line_that_stays_keeps_its_own_ending_among_equal_lines() {
        let without_second_line = rewrite("a\na\na\nz", &[(2..4, "")]);
        assert_eq!(without_second_line.replacement.text, "a\na\nz");
        assert_eq!(without_second_line.replacement.line_ends, [0, 2]);
    }

    #[test]
    fn a_new_line_ends_as_the_line_at_which_it_is_added() {
        let longer = rewrite("a\nb\nz", &[(3..3, "\nc\nd")]);
        assert_eq!(longer.replacement.line_ends, [0, 1, 1, 1]);
    }

    #[test]
    fn a_second_text_still_refers_to_the_lines_of_the_file() {
        let mut first = rewrite("a\nb\nc\nz", &[(0..2, "")]);
        let second = rewrite("b\nc\nz", &[(0..2, ""), (5..5, "\ny")]);
        assert!(first.switch_text(Some(second)));
        assert_eq!(first.replacement.text, "c\nz\ny");
        assert_eq!(first.replacement.line_ends, [2, 3]);
    }
}
