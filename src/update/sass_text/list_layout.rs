//! Reads how a list is laid out in the source: which white space and comments go with each entry.
//!
//! A *list* here is the content of a Sass map or list, or a list of selectors. A comment belongs to
//! the entry that it follows on the same line, and else to the entry that comes after it.
//!
//! A *gap* is a range between two entries, with only white space, comments and a comma in it.

use std::ops::Range;

use super::comments::comments_in_gap;
use crate::scan::skip_space_and_comments;

/// The parts of the text that go with one entry. They follow each other in the order of the fields.
pub struct EntryLayout {
    pub space_before: Range<usize>,
    /// The comments before the entry, with the white space that follows them.
    pub comments_before: Range<usize>,
    /// The entry itself.
    pub code: Range<usize>,
    /// The white space and comments between the entry and its comma, or the place for a comma.
    pub before_comma: Range<usize>,
    /// The comma, or an empty range if the entry has none.
    pub comma: Range<usize>,
    /// The comments that end the entry's line, with the white space before them.
    pub comments_after: Range<usize>,
}

/// The layout of a whole list.
pub struct ListLayout<'a> {
    pub text: &'a str,
    /// All of the list, without its brackets.
    pub range: Range<usize>,
    /// The comments that end the line of the opening bracket. They describe the whole list.
    pub opening_comments: Range<usize>,
    /// There is at least one entry.
    pub entries: Vec<EntryLayout>,
    /// The white space and comments after the last entry's line.
    pub closing: Range<usize>,
}

impl<'a> ListLayout<'a> {
    /// Reads the layout of the list at `range` of `text`. `entry_ranges` has the range of each entry's code,
    /// without comments or commas, and must not be empty.
    pub fn read(text: &'a str, range: Range<usize>, entry_ranges: &[Range<usize>]) -> Self {
        // Comments that end the line of the opening bracket describe the whole list, and belong to no entry.
        let opening_comments_end =
            end_of_trailing_comments(text, range.start..entry_ranges[0].start);
        let mut entries = Vec::new();
        let mut previous_end = opening_comments_end;
        for (index, code) in entry_ranges.iter().enumerate() {
            let next_code_start = match entry_ranges.get(index + 1) {
                Some(next) => next.start,
                None => range.end,
            };
            let entry = EntryLayout::read(text, previous_end..next_code_start, code.clone());
            previous_end = entry.comments_after.end;
            entries.push(entry);
        }
        Self {
            text,
            opening_comments: range.start..opening_comments_end,
            entries,
            closing: previous_end..range.end,
            range,
        }
    }

    /// Returns whether a comma follows the last entry.
    pub fn has_trailing_comma(&self) -> bool {
        self.entries
            .last()
            .is_some_and(|last| !last.comma.is_empty())
    }

    /// Returns whether the comments before an entry stand on lines of their own.
    pub fn has_comment_lines_above(&self, entry: &EntryLayout) -> bool {
        self.text[entry.comments_before.clone()].contains('\n')
    }
}

impl EntryLayout {
    /// Returns the range of the entry with its comments and its comma.
    pub fn range_with_comments(&self) -> Range<usize> {
        self.comments_before.start..self.comments_after.end
    }

    /// Finds the white space, the comments and the comma that belong to one entry. In order, the parts are:
    /// `<space_before><comments_before><code><before_comma><comma><comments_after>`.
    ///
    /// `code` is the range of the entry itself in `text`. `available` is the range to search: it starts after the
    /// previous entry's comma and comments, and ends at the next entry's code.
    fn read(text: &str, available: Range<usize>, code: Range<usize>) -> Self {
        let space_and_comments = &text[available.start..code.start];
        let space_end = code.start - space_and_comments.trim_start().len();

        let next_token = skip_space_and_comments(&text[..available.end], code.end);
        let comma = if text[next_token..available.end].starts_with(',') {
            next_token..next_token + 1
        } else {
            // The entry has no comma. An empty range marks where one would go: after any `/* */`, before any `//`.
            let end = end_of_block_comments(text, code.end..available.end);
            end..end
        };
        let comments_end = end_of_trailing_comments(text, comma.end..available.end);
        Self {
            space_before: available.start..space_end,
            comments_before: space_end..code.start,
            before_comma: code.end..comma.start,
            comments_after: comma.end..comments_end,
            code,
            comma,
        }
    }
}

/// Returns the comments of `gap` that start on its first line.
fn comments_on_first_line(text: &str, gap: Range<usize>) -> Vec<Range<usize>> {
    let mut comments = comments_in_gap(text, gap.clone());
    comments.retain(|comment| !text[gap.start..comment.start].contains('\n'));
    comments
}

/// Returns the offset after the last `/* */` comment on the first line of `gap`, or `gap.start` if there is none.
fn end_of_block_comments(text: &str, gap: Range<usize>) -> usize {
    comments_on_first_line(text, gap.clone())
        .iter()
        .rfind(|comment| text[comment.start..].starts_with("/*"))
        .map_or(gap.start, |comment| comment.end)
}

/// Returns the offset after the comments that end the first line of `gap`, such as the one in `a, // about a`.
///
/// Returns `gap.start` if there are none. A comment with code after it on the same line does not count, since it
/// belongs to the next entry: `a, /* about b */ b`.
fn end_of_trailing_comments(text: &str, gap: Range<usize>) -> usize {
    match comments_on_first_line(text, gap.clone()).last() {
        Some(last) if text[last.end..gap.end].contains('\n') => last.end,
        _ => gap.start,
    }
}
