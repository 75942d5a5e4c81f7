//! Works out the new message for an `assert-error` or an `assert-warn` whose block has raised other text.
//!
//! Only the text of a user's `@error` or `@warn` is recorded. One of Sass's own errors, such as an
//! undefined variable, is most likely a mistake in the test, which an update must not turn into a pass.
//!
//! A `sheet` is a stylesheet that has been split into statements, each of which is known by its index.
//! A *frame* is one entry of a Sass stack trace. *Our library* is the Sass test library that has the assertions.

use std::ops::Range;

use super::finding::{Reason, Rewrite};
use super::sass_text::has_only_literal_tokens;
use super::style::WritingStyle;
use crate::compile::unquote;
use crate::places::{Scanned, Statements};
use crate::report::Frame;
use crate::results::{AssertionKind, RaisedMessage};
use crate::scan::{StatementKind, find_argument, tokens};
use crate::suite::FailedAssertion;

/// The file of our Sass library through which users raise errors of their own.
const THROW_FILE: &str = "_throw.scss";

/// Returns the rewrite that makes a failed `assert-error` or `assert-warn` expect the message that was
/// really raised. `statement` is the index of the assertion's `@include` in `sheet`.
pub fn rewrite(
    failed: &FailedAssertion,
    sheet: &Scanned,
    statement: usize,
) -> Result<Rewrite, Reason> {
    const MESSAGE_POSITION: usize = 0;

    let new_message = users_message(failed)?;
    if new_message.is_empty() {
        // Every text contains the empty one, so an assertion that expects it would accept any message.
        return Err(Reason::NoOneMessage);
    }

    let include = sheet.statements[statement].as_include(&sheet.text);
    let arguments = include.ok_or(Reason::NoPlace)?.arguments();
    let old_message =
        find_argument(&arguments, MESSAGE_POSITION, "$message").ok_or(Reason::Computed)?;
    if !has_only_literal_tokens(old_message.text) {
        // The user's variable or function call must not be overwritten.
        return Err(Reason::Computed);
    }
    let range = range_without_comments(&sheet.text, old_message.range())?;

    // The closure runs once for each `attempt`: the natural spelling, and a fallback in case that one fails.
    Rewrite::of(&sheet.text, range.clone(), |attempt| {
        let style = WritingStyle::of(sheet, statement, attempt).with_quotes_of(old_message.text);
        let quoted_message = style.quoted(&new_message);
        Ok(vec![(range.clone(), quoted_message)])
    })
}

/// Returns the range of the single string or word that `argument`, a range of `text`, holds. Comments around
/// it are left out. Fails if the argument has several tokens, as an expression does.
fn range_without_comments(text: &str, argument: Range<usize>) -> Result<Range<usize>, Reason> {
    match &tokens(text, argument)[..] {
        [only] => Ok(only.range.clone()),
        _ => Err(Reason::Computed),
    }
}

/// Returns the text of the `@error` or `@warn` that the block of a failed assertion has raised.
/// Fails unless the block has raised exactly one message, and the user's own code wrote it.
fn users_message(failed: &FailedAssertion) -> Result<String, Reason> {
    // `other_message` is set only if the block has raised one message, and only its text was wrong.
    let Some(raised) = &failed.assertion.other_message else {
        return Err(Reason::NoOneMessage);
    };
    let is_error = failed.assertion.is(AssertionKind::RaisesError);
    if is_error && is_users_error(raised, failed.statements) {
        // Sass prints the message of an `@error` with quotes, and that of a `@warn` without.
        Ok(unquote(&raised.text))
    } else if !is_error && is_users_warning(raised, failed.statements) {
        Ok(raised.text.clone())
    } else {
        Err(Reason::NotUsersMessage)
    }
}

/// Returns whether it is certain that an error comes from a user's `@error`, and not from Sass itself.
///
/// The stack trace does not point at the `@error`, but at the call of the function or mixin around it.
/// So we go by the quotes: Sass prints `@error 'a'` as `"a"`, and none of its own messages is one quoted string.
/// Our library raises `@error`s too, so the call must also run the user's code.
fn is_users_error(error: &RaisedMessage, statements: &Statements) -> bool {
    let is_quoted_string = unquote(&error.text) != error.text;
    let frames = statements.places.frames(&error.trace);
    let Some(call) = frames.first() else {
        return false;
    };
    is_quoted_string && runs_users_code(call, statements)
}

/// Returns whether the call at `frame`, where an `@error` was raised, runs the user's code.
/// The alternative is our library, which raises `@error`s of its own when a test misuses it.
fn runs_users_code(frame: &Frame, statements: &Statements) -> bool {
    // `THROW_FILE` holds the helpers of our library that users call to raise errors of their own.
    let is_raised_on_users_behalf = frame.origin.ends_with(THROW_FILE);
    if statements.places.is_users(frame) || is_raised_on_users_behalf {
        return true;
    }
    // In `@include assert-error { @error 'a'; }`, the error is the user's, but its frame is in our library.
    // It points at the `@content` with which `assert-error` runs the block.
    let Some((sheet, index)) = statements.at(frame) else {
        return false;
    };
    let kind = sheet.statements[index].kind(&sheet.text);
    matches!(kind, StatementKind::Content { .. })
}

/// Returns whether a warning comes from a `@warn`, and not from Sass itself.
/// It checks which kind of statement the warning's stack trace points at.
fn is_users_warning(warning: &RaisedMessage, statements: &Statements) -> bool {
    let frames = statements.places.frames(&warning.trace);
    let innermost_frame = frames.first();
    let Some((sheet, index)) = innermost_frame.and_then(|frame| statements.at(frame)) else {
        return false;
    };
    let kind = sheet.statements[index].kind(&sheet.text);
    matches!(kind, StatementKind::Warn { .. })
}
