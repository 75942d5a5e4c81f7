//! Works out new Sass for the value that an `assert-equal`, or a row of a `test-each`, expects.
//!
//! Under `--update`, the library adds a *description* of the actual value to each failure. It says
//! which parts of the expected value still hold, and how to write the others.

mod description;
mod editor;
mod expression;
mod literal;

use super::finding::{Reason, Rewrite};
use super::style::WritingStyle;
use super::words::is_literal;
use crate::places::Scanned;
use crate::results::Assertion;
use crate::scan::find_argument;
use description::Description;
use editor::edit_value;
use expression::WrittenExpression;
use literal::LiteralWriter;

/// The name of the field of a failure that holds the description.
const DESCRIPTION_FIELD: &str = "literal";

/// Returns the row of the `test-each` that failed, or 0, and the rewrite of the expected value.
///
/// `statement` is the assertion's `@include` in `sheet`. Outside `--update` there is no description, so
/// the rewrite changes nothing, and only shows that an update is likely to work.
pub fn rewrite(
    assertion: &Assertion,
    sheet: &Scanned,
    statement: usize,
) -> (usize, Result<Rewrite, Reason>) {
    let mut fields = assertion.other_fields.iter();
    let Some((_, field)) = fields.find(|(name, _)| name == DESCRIPTION_FIELD) else {
        return (0, empty_rewrite(sheet, statement));
    };
    match Description::parse(field) {
        Some(description) => {
            let rewrite = rewrite_as_described(sheet, statement, &description);
            (description.row, rewrite)
        }
        None => (0, Err(Reason::NoLiteral)),
    }
}

/// Returns the rewrite that makes the value expected by `statement` equal the described one.
fn rewrite_as_described(
    sheet: &Scanned,
    statement: usize,
    description: &Description,
) -> Result<Rewrite, Reason> {
    let old = expected_expression(sheet, statement, description.row).ok_or(Reason::Computed)?;
    Rewrite::of(&sheet.text, old.range(), |attempt| {
        let writer = LiteralWriter {
            style: WritingStyle::of(sheet, statement, attempt),
            inspects: description.inspects,
            indent: String::new(),
            prefers_quotes: false,
            is_in_space_list: false,
        };
        edit_value(&sheet.text, &old, &description.value, &writer)
    })
}

/// Returns a rewrite that changes nothing, provided that `statement` expects something that an update
/// could edit: a literal, or a map or a list in brackets.
fn empty_rewrite(sheet: &Scanned, statement: usize) -> Result<Rewrite, Reason> {
    let old = expected_expression(sheet, statement, 0).ok_or(Reason::Computed)?;
    if old.inside_brackets().is_none() && !is_literal(old.source(), "") {
        return Err(Reason::Computed);
    }
    Rewrite::of(&sheet.text, old.range(), |_| Ok(Vec::new()))
}

/// Returns the source of what an `assert-equal` or a `test-each` expects, if it is written in the call.
///
/// For a `test-each`, `row` counts from 1, and 0 stands for the whole map of cases.
fn expected_expression(
    sheet: &Scanned,
    statement: usize,
    row: usize,
) -> Option<WrittenExpression<'_>> {
    let include = sheet.statements[statement].as_include(&sheet.text)?;
    let arguments = include.arguments();
    if include.name.ends_with("equal") {
        let expected = find_argument(&arguments, 1, "$expected")?;
        return WrittenExpression::of(&sheet.text, expected.range());
    }

    let cases = find_argument(&arguments, 2, "$cases")?;
    let cases = WrittenExpression::of(&sheet.text, cases.range())?;
    if row == 0 {
        return Some(cases);
    }
    let rows = cases.inside_brackets()?.split_at_commas();
    Some(rows.get(row - 1)?.key_and_value()?.value)
}
