//! Edits the *head* of a rule in an `expect` block: its text before the `{`, such as `a:hover` or `@media print`.
//!
//! A head is *computed* if it has interpolation, or is an at-rule with an expression, such as
//! `@media (width: $w)`. A computed part is never overwritten. A `Change` is a byte range of the stylesheet
//! with its new text, and a statement is identified by its index in the stylesheet.

use std::ops::Range;

use super::sass_block::SassBlock;
use super::selectors;
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::sass_text;
use crate::update::style::line_break_at;

/// The head of a rule as the user wrote it.
pub struct WrittenHead {
    pub sass: String,
    /// The same head with nothing computed in it.
    pub css: String,
}

impl WrittenHead {
    /// Returns this head, edited to mean the same as the head `new_sass`. The user's variables, spelling and
    /// comments are kept where they still apply. Fails if a computed part would have to change.
    ///
    /// `line_break` is a newline with the indentation to use if the head takes several lines.
    pub fn edited(&self, new_sass: &str, line_break: &str) -> Result<String, Reason> {
        let new_sass = break_lines_like(&self.sass, &self.css, new_sass, line_break);
        // `self.sass` is the head as written, and `self.css` is what it compiles to. Only tokens that differ change.
        // The new text is Sass already, so its pieces need no escaping.
        let no_escaping = str::to_owned;
        let edited = sass_text::rewritten(&self.sass, &self.css, &new_sass, no_escaping);
        if is_computed_head(&self.sass, &self.css) {
            return edited;
        }
        // A literal head can be replaced outright if the token-by-token edit has failed or is in doubt.
        // That edit splits tokens as in SassScript, which can misread a selector with a slash or an escape.
        let may_be_misread = new_sass.contains(['/', '\\']);
        match edited {
            Ok(edited) if !may_be_misread => Ok(edited),
            _ => Ok(new_sass),
        }
    }
}

/// Returns the change that gives `statement` a new head, and keeps the parts that still apply.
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

/// Tidies a change whose new text ends in a `//` comment and a line break, which would leave the following
/// `{` or `;` on a line of its own. That happens when a list has lost its last entry.
///
/// The change is extended to put the `{` or `;` before the comment, as in `.a { // Why.`. Any other change is
/// returned as it is.
pub fn with_comment_after_terminator(block: &SassBlock, change: Change) -> Change {
    let (range, new) = &change;
    let Some(comment) = sass_text::final_line_comment(new) else {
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

/// Returns the range of the `{` or `;` that follows `offset` and ends its line, with any spaces before it.
///
/// The range is empty if the line ends at `offset`, as in the indented syntax. Returns `None` if other code follows.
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
    sass_text::is_interpolated(written)
        || (written.starts_with('@') && sass_text::has_expression(written, css))
}

/// Lays out the selector list `new_sass` like the user's `written` head, which compiles to `old_css`:
/// with one selector on each line, or all on one line. If `written` shows neither habit, `new_sass` keeps its
/// own line breaks. `line_break` is a newline with the indentation to use.
fn break_lines_like(written: &str, old_css: &str, new_sass: &str, line_break: &str) -> String {
    let breaks_after_commas = written.contains(",\n");
    if breaks_after_commas {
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
