//! Holds the new text for one expectation.
//!
//! All texts here end their lines with LF, whatever the file on disk does. So that a file with mixed
//! line endings can keep them, a new text also says from which old line each of its lines takes its
//! ending.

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
    /// Applies changes to `old`, whose offset in its file is `start`. The ranges of the changes count
    /// from the start of the file. One that lies outside `old` means that the text comes from elsewhere.
    fn from_changes(old: &str, start: usize, mut changes: Vec<Change>) -> Result<Self, Reason> {
        // As in `compile::splice`, an insertion goes before a replacement that starts at the same
        // place, and a change that starts inside another is dropped.
        changes.sort_by_key(|(range, _)| {
            (range.start, !range.is_empty(), std::cmp::Reverse(range.end))
        });
        let mut new = Self::default();
        let mut copied = 0;
        let mut old_line = 0;
        for (range, replacement) in changes {
            if range.start < start || range.end > start + old.len() {
                return Err(Reason::Computed);
            }
            let Some(unchanged) = old.get(copied..range.start - start) else {
                continue;
            };
            old_line = new.push(unchanged, old_line, unchanged);
            copied = range.end - start;
            old_line = new.push(&replacement, old_line, &old[range.start - start..copied]);
        }
        new.push(&old[copied..], old_line, &old[copied..]);
        Ok(new)
    }

    /// Makes a text that replaces all of `old`, taking the endings of its lines in order.
    pub fn in_place_of(old: &str, text: &str) -> Self {
        let mut new = Self::default();
        new.push(text, 0, old);
        new
    }

    /// Appends `piece` in place of `replaced`, which starts on the old line `first_line`, and returns
    /// the old line on which `replaced` ends. Any extra lines end as that last line does.
    fn push(&mut self, piece: &str, first_line: usize, replaced: &str) -> usize {
        let last_line = first_line + line_breaks(replaced);
        self.text.push_str(piece);
        for offset in 0..line_breaks(piece) {
            self.line_ends.push(last_line.min(first_line + offset));
        }
        last_line
    }
}

/// Returns how many line breaks a text has.
pub fn line_breaks(text: &str) -> usize {
    text.matches('\n').count()
}

/// New text for the whole of one expectation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    /// The offset of the expectation in its file.
    pub start: usize,
    pub before: String,
    pub after: NewText,
    /// A second text, with more escapes or more digits, to try if `after` does not compile back
    /// to the output.
    pub fallback: Option<NewText>,
}

impl Rewrite {
    /// Makes the rewrite of the expectation that lies at `range` in the file's `text`.
    ///
    /// `changes` is called once for the first text, and once for the fallback.
    pub fn of(
        text: &str,
        range: Range<usize>,
        changes: impl Fn(Attempt) -> Result<Vec<Change>, Reason>,
    ) -> Result<Self, Reason> {
        let start = range.start;
        let before = &text[range];
        let after = NewText::from_changes(before, start, changes(Attempt::First)?)?;
        let fallback = changes(Attempt::Fallback)
            .and_then(|changes| NewText::from_changes(before, start, changes));
        Ok(Self {
            start,
            before: before.to_owned(),
            fallback: fallback.ok().filter(|fallback| fallback.text != after.text),
            after,
        })
    }

    /// Replaces `after` with another text to try, and returns whether there was one.
    ///
    /// `next` is the rewrite that the expectation asked for when it failed with `after` in place.
    /// Its fallback is preferred, since that escapes only what still differs.
    pub fn switch_text(&mut self, next: Option<Self>) -> bool {
        let from_next = next.map(|next| self.with_original_line_ends(next));
        for other_text in [from_next, self.fallback.clone()].into_iter().flatten() {
            if other_text.text != self.after.text {
                self.after = other_text;
                return true;
            }
        }
        false
    }

    /// Returns the best text of `next`, which is a rewrite of `after`, with line endings that refer
    /// to the lines of `before`.
    fn with_original_line_ends(&self, next: Self) -> NewText {
        let last_line = line_breaks(&self.before);
        let mut new = next.fallback.unwrap_or(next.after);
        for line in &mut new.line_ends {
            *line = *self.after.line_ends.get(*line).unwrap_or(&last_line);
        }
        new
    }

    /// Returns the range of the old expectation in its file.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.before.len()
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
        assert_eq!(without_second_line.after.text, "a\na\nz");
        assert_eq!(without_second_line.after.line_ends, [0, 2]);
    }

    #[test]
    fn a_new_line_ends_as_the_line_at_which_it_is_added() {
        let longer = rewrite("a\nb\nz", &[(3..3, "\nc\nd")]);
        assert_eq!(longer.after.line_ends, [0, 1, 1, 1]);
    }

    #[test]
    fn a_second_text_still_refers_to_the_lines_of_the_file() {
        let mut first = rewrite("a\nb\nc\nz", &[(0..2, "")]);
        let second = rewrite("b\nc\nz", &[(0..2, ""), (5..5, "\ny")]);
        assert!(first.switch_text(Some(second)));
        assert_eq!(first.after.text, "c\nz\ny");
        assert_eq!(first.after.line_ends, [2, 3]);
    }
}
