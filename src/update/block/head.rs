//! Changes the *head* of a rule, which is its selector, or its at-rule up to the `{`.

use super::sass_block::SassBlock;
use super::selectors;
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::style::line_break_at;
use crate::update::words;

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
    let written = block.head(statement);
    let line_break = line_break_at(block.text(), range.start);
    let new_sass = break_lines_like(written, old_css, new_sass, &line_break);

    let edited = words::rewritten(written, old_css, &new_sass, str::to_owned);
    if is_computed_head(written, old_css) {
        return Ok((range, edited?));
    }
    // Words are split as in SassScript, which can misread a selector with a slash or an escape.
    let may_be_misread = new_sass.contains(['/', '\\']);
    match edited {
        Ok(edited) if !may_be_misread => Ok((range, edited)),
        _ => Ok((range, new_sass)),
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
    new_sass.replace(
        '\n',
        if has_list_on_one_line {
            " "
        } else {
            line_break
        },
    )
}
