//! Inserts statements of ours into a stylesheet, in SCSS and in the indented syntax.
//!
//! Most of these statements are *probes*, which count how often their position runs. The text is not
//! edited here: each function returns changes, which are later applied to a copy of the stylesheet.
//!
//! An `Outline` holds the stylesheet's `text`, its `scanned` statements, and the sites of its `probes`. A statement's
//! `head` is its text up to its block or `;`. A `ProbeSite` names a statement by its index, and one of three positions:
//! `Before` it, at the start of its block (`InBlockOf`), or in an `@else` that we add to an `@if` (`InElseAfter`).

use std::cmp::Reverse;

use super::outline::{Outline, ProbeSite};
use super::probes::{ProbeBackend, probe_statement};
use crate::compile::{Change, Syntax};
use crate::scan::Statement;

/// A text to insert at a byte offset.
struct Insertion {
    offset: usize,
    text: String,
}

/// The order of the probes that are inserted at one and the same offset, from the first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum InsertionOrder {
    StartOfBlock,
    /// It holds the index of the `@if`. Where several end together, the innermost, which is the latest
    /// to start, must get its `@else` first.
    AddedElse(Reverse<usize>),
    BeforeNextStatement,
}

impl InsertionOrder {
    /// Returns the key by which a probe at `site` is sorted among other probes at the same offset.
    fn of(site: ProbeSite) -> Self {
        match site {
            ProbeSite::InBlockOf(_) => Self::StartOfBlock,
            // Nested `@if`s may end at one offset. The innermost has the highest index, and its `@else` must be first.
            ProbeSite::InElseAfter(statement) => Self::AddedElse(Reverse(statement)),
            ProbeSite::Before(_) => Self::BeforeNextStatement,
        }
    }
}

/// Returns the changes that insert all the probes of a stylesheet, numbered from `first_number`.
/// `backend` chooses the Sass code with which a probe counts.
pub fn insert_probes(outline: &Outline, first_number: usize, backend: ProbeBackend) -> Vec<Change> {
    let numbers = first_number..;
    let mut probes: Vec<(usize, ProbeSite)> = numbers.zip(outline.probes.iter().copied()).collect();
    // Insertions at the same offset are applied in the order of this list.
    probes.sort_by_key(|&(_, site)| InsertionOrder::of(site));
    probes
        .into_iter()
        .map(|(number, site)| insert_at(outline, site, &probe_statement(number, backend)))
        .collect()
}

/// Returns the change that makes `code` run just before the statement at `index`.
///
/// Returns `None` if no probe may stand there. For example, nothing can come between an `@if` and its `@else`.
pub fn insert_before(outline: &Outline, index: usize, code: &str) -> Option<Change> {
    let site = ProbeSite::Before(index);
    if !outline.probes.contains(&site) {
        return None;
    }
    Some(insert_at(outline, site, code))
}

/// Returns the change that inserts `code`, which is one statement without a `;`, at `site`.
pub fn insert_at(outline: &Outline, site: ProbeSite, code: &str) -> Change {
    let Insertion { offset, text } = if outline.syntax == Syntax::Indented {
        insertion_in_indented(outline, site, code)
    } else {
        insertion_in_scss(outline, site, code)
    };
    // A change replaces a range with a text, so an empty range makes it an insertion.
    (offset..offset, text)
}

/// Returns the text and the offset that insert the statement `code` at `site`, in a stylesheet in SCSS.
fn insertion_in_scss(outline: &Outline, site: ProbeSite, code: &str) -> Insertion {
    match site {
        ProbeSite::Before(index) => {
            let statement = &outline.scanned[index];
            let padding = padding_to_keep_column(&outline.text, statement);
            Insertion {
                offset: statement.head.start,
                text: format!("{code};{padding}"),
            }
        }
        // Only a statement with a block gets this site, so `block_start` is set.
        ProbeSite::InBlockOf(index) => Insertion {
            offset: outline.scanned[index].block_start.unwrap_or_default(),
            text: format!("{code};"),
        },
        ProbeSite::InElseAfter(index) => Insertion {
            offset: outline.scanned[index].end,
            text: format!(" @else {{{code}}}"),
        },
    }
}

/// Returns the line break and spaces that put `statement` back in its column after an insertion.
///
/// Only a custom property whose value has several lines needs this. Sass indents those lines in the CSS relative to
/// the column at which the property starts, so a shift would change the CSS. For any other statement it is empty.
fn padding_to_keep_column(text: &str, statement: &Statement) -> String {
    let head = &text[statement.head.clone()];
    let is_multiline_custom_property = head.starts_with("--") && head.contains('\n');
    if !is_multiline_custom_property {
        return String::new();
    }
    let column = line_up_to(text, statement.head.start).chars().count();
    format!("\n{}", " ".repeat(column))
}

/// Returns the text and the offset that insert the statement `code` at `site`, in a stylesheet in the indented syntax.
///
/// The statement gets a line of its own, with the indentation that its block requires.
fn insertion_in_indented(outline: &Outline, site: ProbeSite, code: &str) -> Insertion {
    let text = &outline.text;
    let statement = &outline.scanned[site.statement()];
    let indent = line_up_to(text, statement.head.start);
    match site {
        ProbeSite::Before(_) => Insertion {
            offset: statement.head.start,
            text: format!("{code}\n{indent}"),
        },
        ProbeSite::InBlockOf(_) => {
            // Only a statement with a block gets this site, so `block_start` is set.
            let block_start = statement.block_start.unwrap_or_default();
            let inner_indent = indent_of_block(text, block_start, indent);
            Insertion {
                offset: block_start,
                text: format!("\n{inner_indent}{code}"),
            }
        }
        ProbeSite::InElseAfter(_) => {
            let inner_indent = deeper_indent(text, indent);
            Insertion {
                offset: end_of_trailing_comments(text, statement.end, indent),
                text: format!("\n{indent}@else\n{inner_indent}{code}"),
            }
        }
    }
}

/// Returns the indentation for a new first line of the block that starts at `block_start`.
///
/// `outer_indent` is that of the statement to which the block belongs. A block that already has
/// lines keeps their indentation.
fn indent_of_block(text: &str, block_start: usize, outer_indent: &str) -> String {
    let from_next_code = text[block_start..].trim_ascii_start();
    let next_code_offset = text.len() - from_next_code.len();
    let next_indent = line_up_to(text, next_code_offset);
    let starts_its_line = next_indent.trim_ascii().is_empty();
    let is_next_code_in_block = starts_its_line && next_indent.len() > outer_indent.len();
    if is_next_code_in_block {
        next_indent.to_owned()
    } else {
        deeper_indent(text, outer_indent)
    }
}

/// Returns `indent` with one more tab or space, whichever of the two the stylesheet `text` uses.
///
/// Sass refuses a file that is indented with both.
fn deeper_indent(text: &str, indent: &str) -> String {
    let first_indented_line = text
        .lines()
        .find(|line| line.starts_with([' ', '\t']) && !line.trim_ascii().is_empty());
    let tab_or_space = first_indented_line.map_or(" ", |line| &line[..1]);
    format!("{indent}{tab_or_space}")
}

/// Returns the true end of an indented block whose last statement ends at `statements_end`.
///
/// The block may go on with comments, which the scanner does not count as statements. They are the
/// following lines that are blank, or indented more deeply than `outer_indent`.
fn end_of_trailing_comments(text: &str, statements_end: usize, outer_indent: &str) -> usize {
    let mut block_end = statements_end;
    // The first piece is the rest of the last statement's own line.
    let following_lines = text[statements_end..].split('\n').skip(1);
    for line in following_lines {
        let is_blank = line.trim_ascii().is_empty();
        let indent_width = line.len() - line.trim_ascii_start().len();
        if !is_blank && indent_width <= outer_indent.len() {
            break;
        }
        block_end += "\n".len() + line.len();
    }
    block_end
}

/// Returns the text from the start of the line that holds `offset` up to `offset`.
fn line_up_to(text: &str, offset: usize) -> &str {
    text[..offset].rsplit('\n').next().unwrap_or_default()
}
