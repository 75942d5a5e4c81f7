//! Asks the Sass engine whether a *mutant*, which is a small change to a stylesheet, still parses.
//! A mutant that does not is left out of the score.
//!
//! Sass parses a whole file before it runs or loads any of it. So we put a *sentinel* rule, which is
//! sure to fail, in front of the mutated code. If the sentinel's error is the one that comes back,
//! the code has parsed, and none of it has had to run.

use std::ops::Range;

use super::change::MutantChange;
use super::error::MutationError;
use crate::compile::{Entry, ErrorKind, Request, Shortcut, Syntax, UNNAMED, splice};
use crate::coverage::Outline;
use crate::engines::route::{self, Caller};
use crate::scan::StatementKind;

/// The message of the sentinel `@error`, and the URL of the sentinel `@use`.
const SENTINEL: &str = "sass-true-rs-parsed";

/// A source that starts with a sentinel rule.
struct SentinelSource {
    source: String,
    /// A part of the error that the sentinel raises.
    expected_error: &'static str,
}

/// Returns whether a stylesheet still parses once `change` is made to it. `outline` holds its text and its statements.
///
/// It fails only if the engine is not available.
pub fn mutant_parses(
    request: &Request,
    outline: &Outline,
    change: &MutantChange,
    caller: &dyn Caller,
) -> Result<bool, MutationError> {
    // Parsing only the changed statement is quicker. Our own tests can turn that shortcut off.
    let uses_excerpt = request.allows(Shortcut::Excerpt);
    let with_sentinel = if uses_excerpt {
        excerpt_with_sentinel(outline, change)
    } else {
        whole_file_with_sentinel(outline, change)
    };
    // The purpose and the shortcut only label this compile in the debug log.
    let parse_request = request_for_source(request, with_sentinel.source, outline.syntax)
        .with_purpose("parse a mutant")
        .with_traced_shortcuts(uses_excerpt.then_some(Shortcut::Excerpt));

    let outcome = route::compile(&parse_request, caller);
    let Some(error) = outcome.error else {
        // The sentinel should have failed. But without any error, there is no syntax error either.
        return Ok(true);
    };
    match error.kind {
        ErrorKind::Unavailable => Err(MutationError::Engine(error.message)),
        // This is either the sentinel's error, or a syntax error that came before it.
        ErrorKind::Sass => Ok(error.message.contains(with_sentinel.expected_error)),
        // No other kind of error is a syntax error.
        _ => Ok(true),
    }
}

/// Returns a request that compiles `source` with the engine and the options of `request`.
///
/// The user's settings for deprecations are left out, since a fatal deprecation would look like a syntax error.
fn request_for_source(request: &Request, source: String, syntax: Syntax) -> Request {
    Request {
        entry: Entry {
            origin: UNNAMED.to_owned(),
            source: Some(source),
            syntax: Some(syntax),
            ..Entry::default()
        },
        deprecations: Default::default(),
        ..request.clone()
    }
}

/// Returns a source of two statements: a sentinel `@error`, and the top-level statement that `change` alters,
/// with the change applied. The rest of the stylesheet is left out.
fn excerpt_with_sentinel(outline: &Outline, change: &MutantChange) -> SentinelSource {
    let statement = top_level_range_around(outline, &change.range);
    let before = &outline.text[statement.start..change.range.start];
    let after = &outline.text[change.range.end..statement.end];
    let replacement = &change.replacement;
    let semicolon = semicolon_of(outline.syntax);
    SentinelSource {
        source: format!("@error {SENTINEL}{semicolon}\n{before}{replacement}{after}"),
        expected_error: SENTINEL,
    }
}

/// Returns the whole mutated file, after a sentinel `@use` of a module that does not exist.
///
/// An `@error` would not do here. The file may have `@use` rules, and Sass refuses a `@use` after an `@error`.
fn whole_file_with_sentinel(outline: &Outline, change: &MutantChange) -> SentinelSource {
    let edit = (change.range.clone(), change.replacement.clone());
    let mutated = splice(&outline.text, &[edit]);
    let semicolon = semicolon_of(outline.syntax);
    SentinelSource {
        source: format!("@use '{SENTINEL}'{semicolon}\n{mutated}"),
        expected_error: "Can't find stylesheet",
    }
}

/// Widens the byte `range` to whole top-level statements. The result starts with the statement in which `range`
/// starts. It ends where the first statement after `range` starts, or else at the end of the text.
///
/// An `@if` and its `@else`s count as one statement, since an `@else` does not parse by itself.
fn top_level_range_around(outline: &Outline, range: &Range<usize>) -> Range<usize> {
    let mut around = 0..outline.text.len();
    for statement in &outline.scanned {
        let is_else = matches!(statement.kind(&outline.text), StatementKind::Else { .. });
        let is_nested = statement.parent.is_some();
        if is_nested || is_else {
            continue;
        }
        let start = statement.head.start;
        if start <= range.start {
            // The statements are in source order, so the last one that gets here holds the start of `range`.
            around.start = start;
        } else if start >= range.end {
            around.end = start;
            break;
        }
    }
    around
}

/// Returns what ends a statement in this syntax, apart from a line break.
fn semicolon_of(syntax: Syntax) -> &'static str {
    if syntax == Syntax::Scss { ";" } else { "" }
}
