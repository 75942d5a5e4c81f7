//! Finds the row of a `test-each` from which a test comes.
//!
//! A *table* is the map of cases that a `test-each` gets, and a *row* is one entry of that map. A stack
//! trace leads only to the `@include`. So our Sass library says which row each test is, and we count
//! the entries of the map in the source. That is possible only if the map is written in the `@include`.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::{Scanned, Statements};
use crate::report::Frame;
use crate::scan::{Excerpt, find_argument, find_delimiter, split_at_commas};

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
    /// Finds the row with this `number`, in the table to which a test's stack trace leads.
    ///
    /// `frames` are innermost first. Returns `None` unless the source shows the rows beyond doubt.
    pub fn find(number: RowNumber, frames: &[Frame], statements: &Statements) -> Option<Self> {
        for frame in frames {
            if !statements.places.is_users(frame) {
                continue;
            }
            let (sheet, statement) = statements.at(frame)?;
            // The trace of an error starts inside the function under test, which can have no `@include`.
            if sheet.statements[statement]
                .as_include(&sheet.text)
                .is_none()
            {
                continue;
            }
            let table = table_of(&sheet, statement);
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

    /// Returns the frame of the `@include`, moved to the start of the row.
    pub fn frame(&self) -> Frame {
        let row = &self.table[self.index];
        Frame {
            line: *row.lines.start(),
            column: row.column,
            ..self.include.clone()
        }
    }

    /// Makes the frame of the `@include` among `frames` point at the row.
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

/// Returns the rows that are written in the statement with this index. Each table is read only once.
fn table_of(sheet: &Scanned, statement: usize) -> Rc<[WrittenRow]> {
    let mut tables = sheet.tables.borrow_mut();
    let table = tables
        .entry(statement)
        .or_insert_with(|| read_table(sheet, statement).unwrap_or_default().into());
    Rc::clone(table)
}

/// Reads the rows of a statement, or returns `None` unless it is a `test-each` whose cases are a map literal.
fn read_table(sheet: &Scanned, statement: usize) -> Option<Vec<WrittenRow>> {
    let include = sheet.statements[statement].as_include(&sheet.text)?;
    // A `@forward` may have given the name a prefix.
    if !include.name.replace('_', "-").ends_with("test-each") {
        return None;
    }
    let cases = find_argument(&include.arguments(), 2, "$cases")?;

    let mut rows = Vec::new();
    for entry in entries_of_map(cases)? {
        let range = entry.range();
        let before = &sheet.text[..range.start];
        let line_start = before.rfind('\n').map_or(0, |line_break| line_break + 1);
        rows.push(WrittenRow {
            lines: sheet.line_of(range.start)..=sheet.line_of(range.end - 1),
            column: before[line_start..].chars().count() + 1,
        });
    }
    Some(rows)
}

/// Returns `a: 1` and `b: 2` for `(a: 1, b: 2)`, and `None` for an expression that is no map literal.
fn entries_of_map(expression: Excerpt<'_>) -> Option<Vec<Excerpt<'_>>> {
    let after_bracket = expression.strip_prefix("(")?;
    let closing_bracket = find_delimiter(after_bracket.text, 0, b")").ok()?;
    // In `(a: 1) and $other`, the brackets hold only a part of the expression.
    if &after_bracket.text[closing_bracket.offset..] != ")" {
        return None;
    }
    let entries = split_at_commas(after_bracket);
    for entry in &entries {
        let colon = find_delimiter(entry.text, 0, b":").ok()?;
        if !entry.text[colon.offset..].starts_with(':') {
            return None;
        }
    }
    Some(entries)
}
