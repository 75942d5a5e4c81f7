//! Makes sure that an edit of an `expect` block puts no code inside a `//` comment.
//!
//! A `Change` is a byte range of the stylesheet with its new text. Each is worked out by itself, so together they
//! may give `top: 0; // Why. left: 0;`. This file applies them from left to right, and adds the line break
//! that `left: 0;` needs.
//!
//! While it does so, `self.text` is the old stylesheet, and `self.sass` is the new text of the block so far.

use std::collections::HashSet;
use std::ops::Range;

use super::comments::BlockComments;
use super::sass_block::SassBlock;
use crate::compile::Change;
use crate::update::style::{indent_at, line_break_at};

/// The white space within a line.
const SPACES: [char; 2] = [' ', '\t'];

/// Returns `changes` in order, with a line break added wherever code would follow a `//` comment.
/// `comments` are those that `block` has before the edit.
///
/// At one offset, insertions come first. A change that starts inside a replaced range is dropped.
pub fn keep_code_out_of_comments(
    block: &SassBlock,
    comments: &BlockComments,
    mut changes: Vec<Change>,
) -> Vec<Change> {
    let text = block.text();
    let mut edited = EditedBlock::new(block, comments);

    changes.sort_by_key(|(range, _)| {
        let is_replacement = !range.is_empty();
        (range.start, is_replacement)
    });
    let mut copied_up_to = block.range().start;
    for (mut range, new_text) in changes {
        let Some(unchanged) = text.get(copied_up_to..range.start) else {
            // This change starts inside the one before it.
            continue;
        };
        // Before a new line break, also replace the spaces that would be left at the end of the line.
        if new_text.starts_with('\n') {
            range.start = copied_up_to + unchanged.trim_end_matches(SPACES).len();
        }
        // Both `push_` calls add a line break if their text would otherwise land in a comment.
        edited.push_unchanged(copied_up_to..range.start);
        copied_up_to = range.end;
        edited.push_replacement(range, new_text);
    }
    // The last change may reach beyond the end of the block.
    let end = block.range().end.max(copied_up_to);
    edited.push_unchanged(copied_up_to..end);
    edited.changes
}

/// A block while it is edited from left to right.
struct EditedBlock<'a> {
    /// The old text of the whole stylesheet.
    text: &'a str,
    /// The text of each comment that the block had between its statements.
    line_comments: HashSet<&'a str>,
    /// The new text of the block so far, after the indentation of its first line.
    sass: String,
    /// The changes that give that text.
    changes: Vec<Change>,
}

impl<'a> EditedBlock<'a> {
    /// Starts the edit at the beginning of `block`. It notes the text of the block's comments, so that they can be
    /// recognised at the end of a line of the new text.
    fn new(block: &SassBlock<'a>, comments: &BlockComments) -> Self {
        let text = block.text();
        let mut line_comments = HashSet::new();
        // `for_reader` has the comments that do not reach the CSS, which include all `//` comments.
        for comment in &comments.for_reader {
            // A comment may have several lines, and code can only follow the last.
            if let Some(last_line) = text[comment.range.clone()].lines().last() {
                line_comments.insert(last_line.trim());
            }
        }
        Self {
            text,
            line_comments,
            // The new text starts with the block's indentation, so that a line break on its first line can copy it.
            sass: indent_at(text, block.range().start).to_owned(),
            changes: Vec::new(),
        }
    }
    /// Appends a range of the old text to the output. If its code would land inside a `//` comment, a change
    /// is recorded first, which replaces its leading spaces with a line break.
    fn push_unchanged(&mut self, mut range: Range<usize>) {
        let unchanged = &self.text[range.clone()];
        if self.would_land_in_comment(unchanged) {
            let code_start = range.end - unchanged.trim_start_matches(SPACES).len();
            self.push_replacement(range.start..code_start, self.line_break());
            range.start = code_start;
        }
        self.sass.push_str(&self.text[range]);
    }

    /// Appends `new` to the output, and records the change that puts it in place of `range`.
    /// If its code would land inside a `//` comment, it gets a line break in front.
    fn push_replacement(&mut self, range: Range<usize>, mut new: String) {
        if self.would_land_in_comment(&new) {
            new = self.line_break() + new.trim_start_matches(SPACES);
        }
        self.sass.push_str(&new);
        self.changes.push((range, new));
    }

    /// Returns a line break with the indentation of the last line so far.
    fn line_break(&self) -> String {
        line_break_at(&self.sass, self.sass.len())
    }

    /// Returns whether appending `piece` to the new text would put code inside a `//` comment. That is so if the
    /// text so far ends in such a comment, and `piece` has code before its first line break.
    fn would_land_in_comment(&self, piece: &str) -> bool {
        let code = piece.trim_start_matches(SPACES);
        if code.is_empty() || code.starts_with('\n') {
            return false;
        }
        let last_line = self.sass.rsplit('\n').next().unwrap_or_default().trim_end();
        // A `//` may also be CSS, as in a URL. So the rest of the line must be one of the block's known comments.
        last_line
            .match_indices("//")
            .any(|(start, _)| self.line_comments.contains(&last_line[start..]))
    }
}
