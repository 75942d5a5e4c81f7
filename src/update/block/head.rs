//! Changes the *head* of a rule, which is its selector, or its at-rule up to the `{`.
//!
//! A head is *computed* if it has interpolation, or is an at-rule with an expression such as
//! `@media (width: $w)`. A computed part is never replaced. A *change* is a range with its new text.

use std::ops::Range;

use super::sass_block::SassBlock;
use super::selectors;
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::style::line_break_at;
use crate::update::words;

/// The head of a rule as the user wrote it.
pub struct WrittenHead {
    pub sass: String,
    /// The same head with nothing computed in it.
    pub css: String,
}

impl WrittenHead {
    /// Returns the head, edited to mean `new_sass`. The words and comments that still hold are kept.
    ///
    /// `line_break` starts a further line of the head. Fails if a computed part would have to change.
    pub fn edited(&self, new_sass: &str, line_break: &str) -> Result<String, Reason> {
        let new_sass = break_lines_like(&self.sass, &self.css, new_sass, line_break);
        let edited = words::rewritten(&self.sass, &self.css, &new_sass, str::to_owned);
        if is_computed_head(&self.sass, &self.css) {
            return edited;
        }
        // Words are split as in SassScript, which can misread a selector with a slash or an escape.
        let may_be_misread = new_sass.contains(['/', '\\']);
        match edited {
            Ok(edited) if !may_be_misread => Ok(edited),
            _ => Ok(new_sass),
        }
    }
}

/// Returns the change that gives `statement` a new head, and keeps the words that still hold.
///
/// `old_css` is what the present head compiles to, and `new_sass` is the wanted head with nothing
/// computed in it. Fails if a computed part of the head would have to change.
pub fn change_head(
    block: &SassBlock,
    statement: usize,
    old_css: &str,
    new_sass: &str,
) -> Result<Change, Reason> {
    let range = block.head_range(statement);
    let line_break = line_break_at(block.text(), range.start);
    let written = WrittenHead {
        sass: block.head(statement).to_owned(),
        css: old_css.to_owned(),
    };
    Ok((range, written.edited(new_sass, &line_break)?))
}

/// Tidies a change whose new text ends in a `//` comment and a line break, as when a list has lost its
/// last entry. The `{` or `;` that follows is put before the comment: `.a { // Why.`
pub fn with_comment_after_terminator(block: &SassBlock, change: Change) -> Change {
    let (range, new) = &change;
    let Some(comment) = words::final_line_comment(new) else {
        return change;
    };
    let Some(terminator) = terminator_that_ends_line(block.text(), range.end) else {
        return change;
    };
    let code = new[..comment.start].trim_end();
    let terminator_text = &block.text()[terminator.clone()];
    let comment_text = &new[comment];
    let tidied = format!("{code}{terminator_text} {comment_text}");
    (range.start..terminator.end, tidied)
}

/// Returns the range from `offset` to the end of its line, if that holds at most a `{` or a `;`.
fn terminator_that_ends_line(text: &str, offset: usize) -> Option<Range<usize>> {
    let rest_of_line = text[offset..].lines().next()?.trim_end();
    if matches!(rest_of_line.trim_start(), "" | "{" | ";") {
        Some(offset..offset + rest_of_line.len())
    } else {
        None
    }
}

/// Returns whether a head has interpolation, or is an at-rule with an expression in it.
/// `css` is what the head compiles to.
pub fn is_computed_head(written: &str, css: &str) -> bool {
    words::is_interpolated(written)
        || (written.starts_with('@') && words::has_expression(written, css))
}

/// Returns `new_sass` with its selector list on one line or on several, as the `written` head has it.
/// Where that head has no list to show a habit, the line breaks of `new_sass` stay.
fn break_lines_like(written: &str, old_css: &str, new_sass: &str, line_break: &str) -> String {
    if written.contains(",\n") {
        let one_on_each_line = selectors::split_list(new_sass).join(",\n");
        return one_on_each_line.replace('\n', line_break);
    }
    let has_list_on_one_line = old_css.contains(',') && !written.contains('\n');
    if has_list_on_one_line {
        new_sass.replace('\n', " ")
    } else {
        new_sass.replace('\n', line_break)
    }
}
