//! Finds the row of a `test-each` from which a test comes, so that a report can point at that row.
//!
//! `test-each` is a Sass mixin that declares one test for each entry of a map. We call that map the *table*, and each
//! entry a *row*. A stack trace leads only to the `@include`. So our Sass test library says which row each test is,
//! and we count the entries of the map in the source. That is possible only if the map is written out in the
//! `@include`.
//!
//! A *frame* is one line of a stack trace. A statement is known by its index in its [`Scanned`] stylesheet.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::{Scanned, Statements};
use crate::report::Frame;
use crate::scan::{Excerpt, find_argument, find_delimiter, split_at_commas};

/// The position of `$cases`, the table, among the parameters of `test-each`, from 0.
const CASES_ARGUMENT_INDEX: usize = 2;

/// Which row of its table a test is, as our Sass library has counted.
#[derive(Debug, Clone, Copy)]
pub struct RowNumber {
    /// The position of the row in the table, from 0.
    pub index: usize,
    /// How many rows the table has.
    pub row_count: usize,
}

/// Where one row is written. Lines and columns count from 1.
#[derive(Debug)]
pub(super) struct WrittenRow {
    lines: RangeInclusive<usize>,
    /// The column at which it starts.
    column: usize,
}

/// The row of one test, within its table.
#[derive(Debug)]
pub struct Row {
    /// The `@include` of the `test-each`.
    include: Frame,
    table: Rc<[WrittenRow]>,
    index: usize,
}

impl Row {
    /// Finds where a test's row is written in the source. `number` has the row's index and the table's size, as our
    /// Sass library has counted them. `frames` is the test's stack trace, innermost first, and `statements` looks up
    /// the statement at which a frame points.
    ///
    /// Only the first `@include` in the user's own files is examined. Returns `None` unless it is a `test-each` whose
    /// table is written out with the expected number of rows.
    pub fn find(number: RowNumber, frames: &[Frame], statements: &Statements) -> Option<Self> {
        for frame in frames {
            if !statements.places.is_users(frame) {
                continue;
            }
            let (sheet, statement) = statements.at(frame)?;
            let is_include = sheet.statements[statement]
                .as_include(&sheet.text)
                .is_some();
            if !is_include {
                // The trace of an error starts inside the function under test, before it reaches the `@include`.
                continue;
            }
            let table = cached_rows(&sheet, statement);
            if table.len() != number.row_count {
                return None;
            }
            return Some(Self {
                include: frame.clone(),
                table,
                index: number.index,
            });
        }
        None
    }

    /// Returns a stack frame that points at the start of this row.
    /// Its other fields, such as the file, are those of the frame of the `@include test-each`.
    pub fn frame(&self) -> Frame {
        let row = &self.table[self.index];
        Frame {
            line: *row.lines.start(),
            column: row.column,
            ..self.include.clone()
        }
    }

    /// Finds the frame of the `@include test-each` in the stack trace `frames`, and replaces it with one that points
    /// at this row.
    pub fn point_at_row(&self, frames: &mut [Frame]) {
        for frame in frames {
            let is_include = frame.origin == self.include.origin
                && frame.line == self.include.line
                && frame.column == self.include.column;
            if is_include {
                *frame = self.frame();
                return;
            }
        }
    }

    /// Returns whether `line` holds another row of the table, and no part of this one.
    pub(super) fn is_line_of_other_row(&self, line: usize) -> bool {
        let is_on_line = |row: &WrittenRow| row.lines.contains(&line);
        !is_on_line(&self.table[self.index]) && self.table.iter().any(is_on_line)
    }
}

/// Returns the rows of the `test-each` at the index `statement`, or no rows if they cannot be read. The answer is
/// cached in `sheet`, since every test of the table asks for it.
fn cached_rows(sheet: &Scanned, statement: usize) -> Rc<[WrittenRow]> {
    let mut tables_by_statement = sheet.tables.borrow_mut();
    let table = tables_by_statement.entry(statement).or_insert_with(|| {
        let rows = parse_rows(sheet, statement).unwrap_or_default();
        Rc::from(rows)
    });
    Rc::clone(table)
}

/// Finds where each row of the `test-each` at the index `statement` is written.
/// Returns `None` if the statement is no `test-each`, or its table is not a map literal.
fn parse_rows(sheet: &Scanned, statement: usize) -> Option<Vec<WrittenRow>> {
    let include = sheet.statements[statement].as_include(&sheet.text)?;
    // Sass treats `_` and `-` in names alike, and a `@forward` may have added a prefix.
    if !include.name.replace('_', "-").ends_with("test-each") {
        return None;
    }
    let table = find_argument(&include.arguments(), CASES_ARGUMENT_INDEX, "$cases")?;

    let mut rows = Vec::new();
    for entry in entries_of_map(table)? {
        let range = entry.range();
        let last_byte = range.end - 1;
        rows.push(WrittenRow {
            lines: sheet.line_of(range.start)..=sheet.line_of(last_byte),
            column: column_of(&sheet.text, range.start),
        });
    }
    Some(rows)
}

/// Returns the column of the byte at `offset` in `text`, counted in characters from 1.
fn column_of(text: &str, offset: usize) -> usize {
    let before = &text[..offset];
    let line_start = before.rfind('\n').map_or(0, |line_break| line_break + 1);
    before[line_start..].chars().count() + 1
}

/// Splits a Sass map literal into its entries: `(a: 1, b: 2)` gives `a: 1` and `b: 2`. Returns `None` for any other
/// expression.
fn entries_of_map(expression: Excerpt<'_>) -> Option<Vec<Excerpt<'_>>> {
    let after_bracket = expression.strip_prefix("(")?;
    // `find_delimiter` skips strings, comments and nested brackets. It fails if one of those is never closed.
    let closing_bracket = find_delimiter(after_bracket.text, 0, b")").ok()?;
    // In `(a: 1) and $other`, the brackets hold only a part of the expression.
    if &after_bracket.text[closing_bracket.offset..] != ")" {
        return None;
    }
    let entries = split_at_commas(after_bracket);
    // Every entry needs a colon of its own. Otherwise this is a list, such as `(1, 2)`.
    for entry in &entries {
        let colon = find_delimiter(entry.text, 0, b":").ok()?;
        // Without a colon, the search stops at the end of the entry.
        let has_colon = entry.text[colon.offset..].starts_with(':');
        if !has_colon {
            return None;
        }
    }
    Some(entries)
}
