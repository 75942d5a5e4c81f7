//! Warns of a `@function` or a `@mixin` that is defined in the block of an `@include`.
//!
//! The built-in compiler sasso accepts such a definition, but Dart Sass refuses the whole file.

use super::position::trace_at;
use crate::compile::{Message, Syntax};
use crate::engines::resolve::Source;
use crate::scan::{Statement, StatementKind, is_css_function, scan_statements};

/// Returns a warning for each function or mixin that `source` defines inside an `@include`.
/// `origin` is the stylesheet's path or URL, for the warning's stack trace.
pub fn warnings(origin: &str, source: &Source) -> Vec<Message> {
    if !may_have_nested_member(source) {
        return Vec::new();
    }
    let text = &source.text;
    // A file that cannot be scanned gets no warnings. Its syntax errors are for the compiler to report.
    let statements = scan_statements(text, source.syntax).unwrap_or_default();
    let mut warnings = Vec::new();
    for (index, statement) in statements.iter().enumerate() {
        let rule = match statement.kind(text) {
            StatementKind::Mixin(_) => "@mixin",
            // Plain CSS has an `@function` too, which may stand anywhere.
            StatementKind::Function(_) if !is_css_function(&statements, index, text) => "@function",
            _ => continue,
        };
        if let Some(mixin) = enclosing_include(statement, &statements, text) {
            warnings.push(Message {
                text: format!(
                    "Dart Sass refuses a `{rule}` inside `{mixin}`, and with it this file. Move it to the top level."
                ),
                trace: trace_at(origin, text, statement.head.start),
                ..Message::default()
            });
        }
    }
    warnings
}

/// Returns whether `source` may define a function or a mixin inside an `@include`.
/// This is a quick text search, which spares most files a full scan.
fn may_have_nested_member(source: &Source) -> bool {
    // The indented syntax can write `@include` as `+` and `@mixin` as `=`, so a search for words would miss them.
    if source.syntax == Syntax::Indented {
        return true;
    }
    match source.text.split_once("@include") {
        Some((_, later)) => later.contains("@function") || later.contains("@mixin"),
        None => false,
    }
}

/// Returns the name of the mixin in the innermost `@include` whose block holds `statement`.
fn enclosing_include<'text>(
    statement: &Statement,
    statements: &[Statement],
    text: &'text str,
) -> Option<&'text str> {
    let include = statement
        .ancestors(statements)
        .find_map(|ancestor| statements[ancestor].as_include(text))?;
    Some(include.name)
}
