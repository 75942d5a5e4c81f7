//! Inserts newly printed Sass statements into an `expect` block, with the white space that a person would type.
//!
//! The *neighbour* is the existing statement or comment beside which they go. A *separator* is what stands
//! between two statements: a line break with the indentation, or a space. A statement's *shape* says whether it
//! is a rule, a comment or a simple statement, which decides whether it gets a blank line as well.
//!
//! A `Change` is a byte range of the stylesheet with its new text, so an insertion has an empty range.

use super::insertion_point::InsertionPoint;
use super::print::{PrintedStatement, Printer, StatementShape};
use super::sass_block::{SassBlock, SassItem};
use crate::compile::Change;
use crate::update::style::{
    indent_at, line_break_at, line_end_if_no_code_follows, line_start, starts_line,
};

/// Returns the changes that write `statements` at `point`.
pub fn insert_at(
    block: &SassBlock,
    point: &InsertionPoint,
    statements: &[PrintedStatement],
    printer: &Printer,
) -> Vec<Change> {
    if statements.is_empty() {
        return Vec::new();
    }
    match point {
        InsertionPoint::After(neighbour) => insert_after(block, neighbour, statements, printer),
        InsertionPoint::Before(neighbour) => {
            vec![insert_before(block, neighbour, statements, printer)]
        }
        InsertionPoint::InEmptyBlock(rule) => vec![fill_block(block, *rule, statements, printer)],
    }
}

/// Returns the changes that write `statements`, of which there is at least one, after `neighbour`.
fn insert_after(
    block: &SassBlock,
    neighbour: &SassItem,
    statements: &[PrintedStatement],
    printer: &Printer,
) -> Vec<Change> {
    let text = block.text();
    let neighbour_end = neighbour.range.end;
    let mut changes = Vec::new();
    if lacks_semicolon(block, neighbour) {
        changes.push((neighbour_end..neighbour_end, ";".to_owned()));
    }

    // A `//` comment at the end of the neighbour's line describes the neighbour, so we insert after that comment.
    // The exception is a new `/* */` comment that must trail the neighbour on the same line.
    let first_shape = statements[0].shape;
    let line_end = line_end_if_no_code_follows(text, neighbour_end).unwrap_or(neighbour_end);
    let has_comment_at_line_end = line_end > neighbour_end;
    let must_trail_neighbour = first_shape == StatementShape::TrailingComment;
    let (offset, separator) = if has_comment_at_line_end && !must_trail_neighbour {
        (line_end, line_break_beside(text, neighbour, printer))
    } else {
        let usual_separator = separator_for(text, neighbour, statements, printer);
        (neighbour_end, usual_separator)
    };

    // The new text is the white space after the neighbour, and then the statements.
    let neighbour_shape = shape_of(block, neighbour);
    let mut sass = printer.gap(neighbour_shape, first_shape, &separator);
    sass.push_str(&printer.join(statements, &separator));
    changes.push((offset..offset, sass));
    changes
}

/// Returns whether `item` is an SCSS statement without its `;`, as the last one in `a { top: 0 }` is.
fn lacks_semicolon(block: &SassBlock, item: &SassItem) -> bool {
    let is_comment = item.statement.is_none();
    let is_terminated = block.text()[..item.range.end].ends_with([';', '}']);
    !is_comment && !is_terminated && !block.is_indented()
}

/// Returns the change that writes `statements`, of which there is at least one, before `neighbour`.
fn insert_before(
    block: &SassBlock,
    neighbour: &SassItem,
    statements: &[PrintedStatement],
    printer: &Printer,
) -> Change {
    let text = block.text();
    let offset = start_of_comments_above(text, neighbour.range.start);
    let separator = separator_for(text, neighbour, statements, printer);
    let last_shape = statements[statements.len() - 1].shape;

    let mut sass = String::new();
    // A statement with a `//` comment must start a line of its own.
    if statements[0].has_line_comment && !starts_line(text, offset) {
        sass.push_str(&separator);
    }
    sass.push_str(&printer.join(statements, &separator));
    let space_before_neighbour = printer.gap(last_shape, shape_of(block, neighbour), &separator);
    sass.push_str(&space_before_neighbour);
    (offset..offset, sass)
}

/// Returns the change that writes `statements` into the statement with the index `rule`, whose block is empty or
/// missing. With the statement `top: 0;`, `a {}` becomes `a {`, an indented `top: 0;` and `}` on three lines.
fn fill_block(
    block: &SassBlock,
    rule: usize,
    statements: &[PrintedStatement],
    printer: &Printer,
) -> Change {
    let text = block.text();
    let range = block.range_of(rule);
    let break_before_closing_brace = line_break_at(text, range.start);
    let break_before_child = break_before_closing_brace.clone() + &printer.style.indent_unit;
    let body = break_before_child.clone() + &printer.join(statements, &break_before_child);

    if block.is_indented() {
        // The indented syntax has no braces, so the body simply follows the rule.
        return (range.end..range.end, body);
    }
    let has_braces = block.sheet.statements[rule].block_start.is_some();
    if !has_braces {
        // As in `@include expect;`, whose `;` gives way to the new block.
        let head_end = block.head_range(rule).end;
        let new_block = [" {", &body, &break_before_closing_brace, "}"].concat();
        return (head_end..range.end, new_block);
    }
    // Comments in the block stay. Only the white space before its `}` is replaced.
    let closing_brace = range.end - 1;
    let content_end = text[..closing_brace].trim_end().len();
    (
        content_end..closing_brace,
        body + &break_before_closing_brace,
    )
}

/// Returns the offset of the first of the `//` comment lines directly above the statement at
/// `statement_start`, or `statement_start` itself if there are none.
///
/// Those comments describe the statement, so nothing may be inserted between them and it.
fn start_of_comments_above(text: &str, statement_start: usize) -> usize {
    if !starts_line(text, statement_start) {
        return statement_start;
    }
    let mut start = statement_start;
    while line_start(text, start) > 0 {
        let end_of_line_above = line_start(text, start) - 1;
        let indent_above = indent_at(text, end_of_line_above);
        let start_of_text_above = line_start(text, end_of_line_above) + indent_above.len();
        if !text[start_of_text_above..].starts_with("//") {
            break;
        }
        start = start_of_text_above;
    }
    start
}

/// Returns the separator for `statements` beside `neighbour`. It is a space if the neighbour shares its
/// line with earlier Sass and no statement has a `//` comment, and else a line break.
fn separator_for(
    text: &str,
    neighbour: &SassItem,
    statements: &[PrintedStatement],
    printer: &Printer,
) -> String {
    let has_line_comment = statements
        .iter()
        .any(|statement| statement.has_line_comment);
    if has_line_comment || starts_line(text, neighbour.range.start) {
        line_break_beside(text, neighbour, printer)
    } else {
        " ".to_owned()
    }
}

/// Returns a line break with the indentation for a sibling of `neighbour`. If the neighbour does not
/// start its line, that is one level more than the line has.
fn line_break_beside(text: &str, neighbour: &SassItem, printer: &Printer) -> String {
    let mut line_break = line_break_at(text, neighbour.range.start);
    if !starts_line(text, neighbour.range.start) {
        line_break.push_str(&printer.style.indent_unit);
    }
    line_break
}

/// Returns the shape of an item that is already in the block, which decides the space next to it.
fn shape_of(block: &SassBlock, item: &SassItem) -> StatementShape {
    if block.is_rule(item) {
        StatementShape::Rule
    } else if item.statement.is_none() {
        // The only items that are not statements are `/* */` comments.
        StatementShape::Comment
    } else {
        StatementShape::Simple
    }
}
