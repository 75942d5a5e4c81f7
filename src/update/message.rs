//! Works out the new message for an `assert-error` or an `assert-warn` whose block has raised other text.
//!
//! Only the text of a user's `@error` or `@warn` is recorded. One of Sass's own errors, such as an
//! undefined variable, is most likely a mistake in the test, which an update must not turn into a pass.

use std::ops::Range;

use super::finding::{Reason, Rewrite};
use super::style::WritingStyle;
use super::words::is_literal;
use crate::compile::unquote;
use crate::places::{Scanned, Statements};
use crate::report::Frame;
use crate::results::{AssertionKind, RaisedMessage};
use crate::scan::{StatementKind, find_argument, tokens};
use crate::suite::FailedAssertion;

/// The file of our Sass library through which users raise errors of their own.
const THROW_FILE: &str = "_throw.scss";

/// Returns the rewrite of the message that `failed` expects. `statement` is its `@include` in `sheet`.
pub fn rewrite(
    failed: &FailedAssertion,
    sheet: &Scanned,
    statement: usize,
) -> Result<Rewrite, Reason> {
    let new_message = users_message(failed)?;
    if new_message.is_empty() {
        // Every text contains the empty one, so the assertion would no longer check the message.
        return Err(Reason::NoOneMessage);
    }

    let include = sheet.statements[statement].as_include(&sheet.text);
    let arguments = include.ok_or(Reason::NoPlace)?.arguments();
    let argument = find_argument(&arguments, 0, "$message").ok_or(Reason::Computed)?;
    if !is_literal(argument.text, "") {
        return Err(Reason::Computed);
    }
    let range = range_without_comments(&sheet.text, argument.range())?;

    Rewrite::of(&sheet.text, range.clone(), |attempt| {
        let style = WritingStyle::of(sheet, statement, attempt).with_quotes_of(argument.text);
        Ok(vec![(range.clone(), style.quoted(&new_message))])
    })
}

/// Returns the part of `argument` that is its one string or word, without any comments around it.
fn range_without_comments(text: &str, argument: Range<usize>) -> Result<Range<usize>, Reason> {
    match &tokens(text, argument)[..] {
        [only] => Ok(only.range.clone()),
        _ => Err(Reason::Computed),
    }
}

/// Returns the text of the one `@error` or `@warn` that the block of `failed` has raised.
fn users_message(failed: &FailedAssertion) -> Result<String, Reason> {
    let Some(raised) = &failed.assertion.other_message else {
        return Err(Reason::NoOneMessage);
    };
    if failed.assertion.is(AssertionKind::RaisesError) {
        if is_users_error(raised, failed.statements) {
            return Ok(unquote(&raised.text));
        }
    } else if is_users_warning(raised, failed.statements) {
        return Ok(raised.text.clone());
    }
    Err(Reason::NotUsersMessage)
}

/// Returns whether it is certain that an error comes from a user's `@error`.
///
/// Its place cannot tell, since Sass points at the call of the function or mixin that has the `@error`.
/// But Sass prints the value of an `@error` with its quotes, and none of its own messages is one quoted string.
fn is_users_error(error: &RaisedMessage, statements: &Statements) -> bool {
    let is_quoted_string = unquote(&error.text) != error.text;
    let frames = statements.places.frames(&error.trace);
    let Some(call) = frames.first() else {
        return false;
    };
    is_quoted_string && runs_users_code(call, statements)
}

/// Returns whether the call at `frame` runs the user's code. Our library has `@error`s too, for a test that misuses it.
fn runs_users_code(frame: &Frame, statements: &Statements) -> bool {
    if statements.places.is_users(frame) || frame.origin.ends_with(THROW_FILE) {
        return true;
    }
    // An `@error` that stands directly in the block points at the `@content` with which we run the block.
    let Some((sheet, index)) = statements.at(frame) else {
        return false;
    };
    let kind = sheet.statements[index].kind(&sheet.text);
    matches!(kind, StatementKind::Content { .. })
}

/// Returns whether a warning comes from a `@warn`, and not from Sass itself.
fn is_users_warning(warning: &RaisedMessage, statements: &Statements) -> bool {
    let frames = statements.places.frames(&warning.trace);
    let Some((sheet, index)) = frames.first().and_then(|frame| statements.at(frame)) else {
        return false;
    };
    let kind = sheet.statements[index].kind(&sheet.text);
    matches!(kind, StatementKind::Warn { .. })
}
