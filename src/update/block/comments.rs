//! Finds the comments between the statements of an `expect` block, and the statement that each describes.
//!
//! Sass copies a `/* */` comment between statements to the CSS, so an update treats it like any other CSS. Every
//! other comment is only for the reader, and must stay with the statement that it describes: its *owner*.
//!
//! A statement is identified by its index among all statements of the stylesheet, in source order. `block.root`
//! is the `@include expect` itself. A statement's *head* is its text before its `{` or `;`, such as `a:hover` or
//! `top: 0`. The comments here lie in the *gaps* between one head and the next.

use std::ops::Range;

use super::sass_block::{SassBlock, end_of_deeper_lines};
use crate::scan::skip_space_and_comments;
use crate::update::sass_text::{first_comment_in_gap, is_line_comment};
use crate::update::style::{line_start, starts_line};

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
    /// Finds the comments of `block`, by searching the gap that follows the head of each statement.
    pub fn of(block: &SassBlock) -> Self {
        let mut comments = Self::default();
        // Start at the `@include expect` itself, whose gap holds the comments before the first statement.
        for statement in block.root..block.statements().end {
            let mut unsearched = gap_after_head(block, statement);
            while let Some(comment) = first_comment(block, unsearched.clone()) {
                unsearched.start = comment.end;
                comments.add(block, comment, statement);
            }
        }
        comments
    }

    /// Files the comment at `range` under `in_css` if Sass copies it to the CSS, and else under `for_reader`.
    /// `previous` is the index of the last statement that starts before the comment.
    fn add(&mut self, block: &SassBlock, range: Range<usize>, previous: usize) {
        let text = block.text();
        if is_line_comment(&text[range.clone()]) {
            let comment = if starts_line(text, range.start) {
                let next_statement = previous + 1;
                comment_on_own_line(block, range, next_statement)
            } else {
                comment_after_code(block, range, previous)
            };
            self.for_reader.push(comment);
        } else if is_in_head_of(block, previous, range.start) {
            // Sass drops the comment in `top: 0 /* Why. */;`, although it keeps one after the `;`.
            self.for_reader.push(OwnedComment {
                range,
                owner: previous,
                position: CommentPosition::AfterHead,
            });
        } else {
            self.in_css.push(range);
        }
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
    let first_line_end = comment.start + first_line.len();
    let end = end_of_deeper_lines(text, comment.start, first_line_end);
    Some(comment.start..end.min(gap.end))
}

/// Returns the range from the end of a statement's head to the next head, or else to the end of the block.
fn gap_after_head(block: &SassBlock, statement: usize) -> Range<usize> {
    let next = statement + 1;
    let is_next_in_block = next < block.statements().end;
    let gap_end = if is_next_in_block {
        block.head_range(next).start
    } else {
        block.range().end
    };
    block.head_range(statement).end..gap_end
}

/// Returns whether Sass reads the `/* */` comment at `offset` as part of `statement`, as in
/// `top: 0 /* Why. */;`, and not as a statement of its own. The comment starts after the statement's head.
fn is_in_head_of(block: &SassBlock, statement: usize, offset: usize) -> bool {
    let head_end = block.head_range(statement).end;
    if block.is_indented() {
        // The indented syntax ends a statement at the end of its line.
        let comment_line_start = line_start(block.text(), offset);
        comment_line_start <= head_end
    } else {
        // SCSS ends a head at its `;` or `{`, which is the next code after the head.
        let terminator_offset = skip_space_and_comments(block.text(), head_end);
        offset < terminator_offset
    }
}

/// Finds the owner of the `//` comment at `range`, which has a line of its own. The owner is the statement
/// directly below the comment in the same rule, or else that rule.
///
/// `next` is the index of the first statement after the comment, which may lie outside the block.
fn comment_on_own_line(block: &SassBlock, range: Range<usize>, next: usize) -> OwnedComment {
    // A comment in no nested rule stands directly in the `expect` block.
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

/// Finds the statement that a `//` comment at the end of a line of code describes.
///
/// ```scss
/// .a {      // Describes `.a`.
///   top: 0; // Describes `top: 0`.
/// }         // Describes `.a`, whose block ends here.
/// ```
///
/// `range` is the comment, and `previous` is the last statement that starts before it.
fn comment_after_code(block: &SassBlock, range: Range<usize>, previous: usize) -> OwnedComment {
    match rule_closed_just_before(block, range.start, previous) {
        Some(rule) => OwnedComment {
            range,
            owner: rule,
            position: CommentPosition::AfterBlock,
        },
        None => OwnedComment {
            range,
            owner: previous,
            position: CommentPosition::EndOfHeadLine,
        },
    }
}

/// If the code before `offset` ends with a rule's closing `}`, returns the index of that rule.
/// `previous` is the last statement that starts before `offset`.
fn rule_closed_just_before(block: &SassBlock, offset: usize, previous: usize) -> Option<usize> {
    let code_before = block.text()[..offset].trim_end();
    let brace_offset = code_before.strip_suffix('}')?.len();
    // The `}` in `top: #{$a}` belongs to a head, and closes no rule.
    let ends_interpolation = brace_offset < block.head_range(previous).end;
    if ends_interpolation {
        return None;
    }
    // A `}` that lies in none of the block's statements closes the `expect` block itself.
    let closed_rule = block.statement_enclosing(brace_offset);
    Some(closed_rule.unwrap_or(block.root))
}

/// Returns whether a whole line of `text`, between two line breaks, is blank.
fn has_blank_line(text: &str) -> bool {
    let Some((before_last_line, _)) = text.rsplit_once('\n') else {
        return false;
    };
    // The first and the last line of `text` are only parts of lines.
    let mut whole_lines = before_last_line.split('\n').skip(1);
    whole_lines.any(|line| line.trim().is_empty())
}
