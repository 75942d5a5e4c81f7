//! Views of a statement as text, for callers that do not match on [`super::StatementKind`].

use super::names::name_length;
use super::{Statement, StatementKind, find_delimiter, scan_statements};
use crate::compile::Syntax;

impl Statement {
    /// Returns the name of its at-rule, or nothing, and the rest of its head.
    pub fn rule<'text>(&self, text: &'text str) -> (&'text str, &'text str) {
        let head = &text[self.head.clone()];
        let (name, rest) = match (head.strip_prefix('@'), self.kind(text)) {
            (Some(rule), _) => rule.split_at(name_length(rule)),
            (None, StatementKind::Mixin(_)) => ("mixin", &head[1..]),
            (None, StatementKind::Include(_)) => ("include", &head[1..]),
            (None, _) => ("", head),
        };
        (name, rest.trim_start())
    }

    /// Returns the variable that it sets, with its `$` and any namespace.
    pub fn assigned<'text>(&self, text: &'text str) -> Option<&'text str> {
        match self.kind(text) {
            StatementKind::Assignment(assignment) => Some(assignment.variable),
            _ => None,
        }
    }

    /// Returns the mixin that it includes, without its namespace.
    pub fn included<'text>(&self, text: &'text str) -> Option<&'text str> {
        self.as_include(text).map(|include| include.name)
    }

    /// Returns the mixin or function that it defines or includes, with any namespace.
    pub fn member<'text>(&self, text: &'text str) -> &'text str {
        let rest = self.rule(text).1;
        let end =
            rest.find(|character: char| character.is_whitespace() || "(/".contains(character));
        &rest[..end.unwrap_or(rest.len())]
    }
}

/// Scans a stylesheet. The error is the offset of what is never closed.
pub fn scan(text: &str, syntax: Syntax) -> Result<Vec<Statement>, usize> {
    scan_statements(text, syntax).map_err(|unclosed| unclosed.offset)
}

/// Returns the fields of [`find_delimiter`]'s answer as a pair.
pub fn head_end(text: &str, start: usize, stops: &[u8]) -> Result<(usize, usize), usize> {
    let delimiter = find_delimiter(text, start, stops).map_err(|unclosed| unclosed.offset)?;
    Ok((delimiter.offset, delimiter.code_end))
}

/// Returns the arguments of a call, from the text after its `(`.
pub fn arguments(code: &str) -> Vec<&str> {
    let (mut arguments, mut start) = (Vec::new(), 0);
    while let Ok((stop, last)) = head_end(code, start, b",)") {
        arguments.push(code[start..last].trim_start());
        if !code[stop..].starts_with(',') {
            break;
        }
        start = stop + 1;
    }
    arguments
}
