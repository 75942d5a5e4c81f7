//! Works out new Sass for the value that an `assert-equal`, or a row of a `test-each`, expects.
//!
//! Under `--update`, our Sass test library adds a *description* of the actual value to each failure. It says
//! which parts of the expected value still hold, and how to write the others.
//!
//! A `sheet` is a stylesheet that has been split into statements, and `statement` is the index of the
//! assertion's `@include` in it. `Reason::Computed` means that the expected value is not a literal that we may edit.

mod description;
mod editor;
mod expression;
mod literal;

use super::finding::{NO_ROW, Proposal, Reason, Rewrite};
use super::sass_text::has_only_literal_tokens;
use super::style::WritingStyle;
use crate::places::Scanned;
use crate::results::Assertion;
use crate::scan::find_argument;
use description::Description;
use editor::edit_value;
use expression::WrittenExpression;
use literal::LiteralWriter;

/// The name of the field of a failure that holds the description.
const DESCRIPTION_FIELD: &str = "literal";

/// Proposes the rewrite that makes a failed assertion expect its actual value.
///
/// Without `--update` the failure has no description. The rewrite then changes nothing, and only shows
/// that an update is likely to work.
///
/// For a `test-each`, the proposal also names the row of the table that has failed, if the description tells.
pub fn rewrite(assertion: &Assertion, sheet: &Scanned, statement: usize) -> Proposal {
    let mut fields = assertion.other_fields.iter();
    let Some((_, description_text)) = fields.find(|(name, _)| name == DESCRIPTION_FIELD) else {
        return Proposal::without_row(empty_rewrite(sheet, statement));
    };
    let Some(description) = Description::parse(description_text) else {
        // The description is malformed or nests too deeply, so we cannot write the value.
        return Proposal::without_row(Err(Reason::NoLiteral));
    };
    Proposal {
        row: description.row,
        rewrite: rewrite_as_described(sheet, statement, &description),
    }
}

/// Returns the rewrite that makes the value expected by `statement` equal the described one.
fn rewrite_as_described(
    sheet: &Scanned,
    statement: usize,
    description: &Description,
) -> Result<Rewrite, Reason> {
    let old = expected_expression(sheet, statement, description.row).ok_or(Reason::Computed)?;
    // The closure runs twice: for the natural spelling of the value, and for a fallback with more escapes.
    Rewrite::of(&sheet.text, old.range(), |attempt| {
        // `inspects` says whether the assertion compares values by how they print. The fields after it describe
        // the surroundings of a value, and start at their neutral settings.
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
    // For a `test-each`, `NO_ROW` gives the whole map of cases.
    let old = expected_expression(sheet, statement, NO_ROW).ok_or(Reason::Computed)?;
    let is_editable = old.inside_brackets().is_some() || has_only_literal_tokens(old.source());
    if !is_editable {
        return Err(Reason::Computed);
    }
    Rewrite::of(&sheet.text, old.range(), |_attempt| {
        let no_changes = Vec::new();
        Ok(no_changes)
    })
}

/// Returns the source of the expected value: the `$expected` argument of an `assert-equal`, or the value of
/// one row in the `$cases` map of a `test-each`. Returns `None` if that is not written in the call.
///
/// `row` counts from 1. For a `test-each`, `NO_ROW` gives the whole map.
fn expected_expression(
    sheet: &Scanned,
    statement: usize,
    row: usize,
) -> Option<WrittenExpression<'_>> {
    const EXPECTED_POSITION: usize = 1;
    const CASES_POSITION: usize = 2;

    let include = sheet.statements[statement].as_include(&sheet.text)?;
    let arguments = include.arguments();
    // The suffix also matches the alias `is-equal`.
    let is_assert_equal = include.name.ends_with("equal");
    if is_assert_equal {
        let expected = find_argument(&arguments, EXPECTED_POSITION, "$expected")?;
        return WrittenExpression::of(&sheet.text, expected.range());
    }

    // Any other assertion is taken for a `test-each`.
    let cases_argument = find_argument(&arguments, CASES_POSITION, "$cases")?;
    let cases = WrittenExpression::of(&sheet.text, cases_argument.range())?;
    if row == NO_ROW {
        return Some(cases);
    }
    let rows = cases.inside_brackets()?.split_at_commas();
    let failed_row = rows.get(row - 1)?.key_and_value()?;
    Some(failed_row.value)
}
