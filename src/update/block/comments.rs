//! Finds the comments between the statements of a block, and the statement that each describes.
//!
//! A `/* */` comment between statements is CSS, and comes and goes with the output. Every other
//! comment is only for the reader, and must stay with the statement that it describes: its *owner*.

use std::ops::Range;

use super::sass_block::{SassBlock, end_of_deeper_lines};
use crate::scan::skip_space_and_comments;
use crate::update::style::{line_start, starts_line};
use crate::update::words::{first_comment_in_gap, is_line_comment};

/// Where a comment stands in relation to its owner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CommentPosition {
    /// On a line of its own directly above the owner.
    Above,
    /// A `/* */` comment between the owner's head and its `{` or `;`, which Sass leaves out of the CSS.
    AfterHead,
    /// At the end of the line on which the owner's head ends.
    EndOfHeadLine,
    /// At the end of the line that has the owner's `}`.
    AfterBlock,
    /// In the owner's block, with no statement directly below it.
    Inside,
}

/// A comment that is only for the reader.
pub struct OwnedComment {
    pub range: Range<usize>,
    /// The statement that it describes.
    pub owner: usize,
    pub position: CommentPosition,
}

/// The comments between the statements of a block, in order.
#[derive(Default)]
pub struct BlockComments {
    pub for_reader: Vec<OwnedComment>,
    /// The `/* */` comments that Sass copies to the CSS.
    pub in_css: Vec<Range<usize>>,
}

impl BlockComments {
    /// Finds the comments of `block` that stand outside the heads of its statements.
    pub fn of(block: &SassBlock) -> Self {
        let mut comments = Self::default();
        let statements_end = block.statements().end;
        for previous in block.root..statements_end {
            let gap_end = if previous + 1 < statements_end {
                block.head_range(previous + 1).start
            } else {
                block.range().end
            };
            let mut gap = block.head_range(previous).end..gap_end;
            while let Some(range) = first_comment(block, gap.clone()) {
                gap.start = range.end;
                comments.add(block, range, previous);
            }
        }
        comments
    }

    /// Adds the comment at `range`. `previous` is the last statement that starts before it.
    fn add(&mut self, block: &SassBlock, range: Range<usize>, previous: usize) {
        let text = block.text();
        let comment = if !is_line_comment(&text[range.clone()]) {
            if !is_in_head_of(block, previous, range.start) {
                self.in_css.push(range);
                return;
            }
            OwnedComment {
                range,
                owner: previous,
                position: CommentPosition::AfterHead,
            }
        } else if starts_line(text, range.start) {
            comment_on_own_line(block, range, previous + 1)
        } else {
            comment_after_code(block, range, previous)
        };
        self.for_reader.push(comment);
    }
}

/// Returns the first comment in a gap between two heads. In the indented syntax, a comment that starts
/// its line goes on over the lines that are indented more deeply, and needs no `*/`.
fn first_comment(block: &SassBlock, gap: Range<usize>) -> Option<Range<usize>> {
    let text = block.text();
    let comment = first_comment_in_gap(text, gap.clone())?;
    if !block.is_indented() || !starts_line(text, comment.start) {
        return Some(comment);
    }
    let first_line = text[comment.start..].lines().next()?;
    let end = end_of_deeper_lines(text, comment.start, comment.start + first_line.len());
    Some(comment.start..end.min(gap.end))
}

/// Returns whether Sass reads a `/* */` comment at `offset` as the end of the head of `statement`.
fn is_in_head_of(block: &SassBlock, statement: usize, offset: usize) -> bool {
    let head_end = block.head_range(statement).end;
    if block.is_indented() {
        line_start(block.text(), offset) <= head_end
    } else {
        offset < skip_space_and_comments(block.text(), head_end)
    }
}

/// Finds the owner of a `//` comment that starts its line. `next` is the statement after it, if any.
fn comment_on_own_line(block: &SassBlock, range: Range<usize>, next: usize) -> OwnedComment {
    let rule = block.statement_enclosing(range.start).unwrap_or(block.root);
    let is_above_next = block.statements().contains(&next)
        && block.parent(next) == Some(rule)
        && !has_blank_line(&block.text()[range.end..block.head_range(next).start]);
    let (owner, position) = if is_above_next {
        (next, CommentPosition::Above)
    } else {
        (rule, CommentPosition::Inside)
    };
    OwnedComment {
        range,
        owner,
        position,
    }
}

/// Finds the owner of a `//` comment that follows code on its line. That is the rule which the code
/// closes, or else `previous`, the last statement that starts before the comment.
fn comment_after_code(block: &SassBlock, range: Range<usize>, previous: usize) -> OwnedComment {
    let code = block.text()[..range.start].trim_end();
    // A head can end with the `}` of an interpolation.
    let follows_block = code.ends_with('}') && code.len() > block.head_range(previous).end;
    let (owner, position) = if follows_block {
        let closed_rule = block
            .statement_enclosing(code.len() - 1)
            .unwrap_or(block.root);
        (closed_rule, CommentPosition::AfterBlock)
    } else {
        (previous, CommentPosition::EndOfHeadLine)
    };
    OwnedComment {
        range,
        owner,
        position,
    }
}

/// Returns whether a whole line of `text`, between two line breaks, is blank.
fn has_blank_line(text: &str) -> bool {
    let Some((before_last_line, _)) = text.rsplit_once('\n') else {
        return false;
    };
    let mut whole_lines = before_last_line.split('\n').skip(1);
    whole_lines.any(|line| line.trim().is_empty())
}
