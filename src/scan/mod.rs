//! Finds the bounds of the statements in a stylesheet, and nothing inside them.
//!
//! That is all that probes and dependencies need. A whole parser would reject what it has not yet
//! learnt of Sass, where this passes over it.

mod effects;
mod indented;
mod loads;
mod script;
mod scss;
mod tokens;
mod unaccounted;

use std::ops::Range;

use crate::compile::Syntax;
pub use effects::{Effect, effects};
pub use loads::{Load, loads};
pub use script::{Token, TokenKind, interpolations, tokens};
pub use tokens::{arguments, head_end, quoted_strings, words};
pub use unaccounted::has_unaccounted_mention;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Statement {
    /// Up to its block or its `;`.
    pub head: Range<usize>,
    /// Just after the `{`. In the indented syntax, the end of the head's line.
    pub block_start: Option<usize>,
    /// After its block, if it has one.
    pub end: usize,
    pub parent: Option<usize>,
    /// Whether an `istanbul ignore next` comment stands before it.
    pub is_coverage_ignored: bool,
    /// Whether a `mutation ignore next` comment does.
    pub is_mutation_ignored: bool,
}

impl Statement {
    /// The name of its at-rule, or nothing, and the rest of its head.
    pub fn rule<'text>(&self, text: &'text str) -> (&'text str, &'text str) {
        let head = &text[self.head.clone()];
        let (name, rest) = match head.split_at(head.ceil_char_boundary(1)) {
            ("@", rest) => rest.split_at(tokens::name_length(rest)),
            // The indented syntax has these shorthands.
            ("=", rest) => ("mixin", rest),
            ("+", rest)
                if rest.starts_with(|first: char| first.is_alphabetic() || first == '_') =>
            {
                ("include", rest)
            }
            _ => ("", head),
        };
        (name, rest.trim_start())
    }

    /// The variable that it sets, with its `$` and any namespace.
    pub fn assigned<'text>(&self, text: &'text str) -> Option<&'text str> {
        let head = &text[self.head.clone()];
        let namespace = tokens::name_length(head);
        let dollar = if head[namespace..].starts_with(".$") {
            namespace + 1
        } else {
            0
        };
        let name = head[dollar..].strip_prefix('$')?;
        Some(&head[..dollar + 1 + tokens::name_length(name)])
    }

    /// The mixin that it includes, without its namespace.
    pub fn included<'text>(&self, text: &'text str) -> Option<&'text str> {
        (self.rule(text).0 == "include").then(|| self.member(text).rsplit('.').next())?
    }

    /// The numbers of the statements round it, the innermost first.
    pub fn ancestors(&self, all: &[Self]) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parent, |&outer| all[outer].parent)
    }

    /// The mixin or function that it defines or includes, with any namespace.
    pub fn member<'text>(&self, text: &'text str) -> &'text str {
        let rest = self.rule(text).1;
        &rest[..rest
            .find(|character: char| character.is_whitespace() || "(/".contains(character))
            .unwrap_or(rest.len())]
    }
}

/// In the order in which they start. The error is the offset of what is never closed.
pub fn scan(text: &str, syntax: Syntax) -> Result<Vec<Statement>, usize> {
    match syntax {
        Syntax::Scss => scss::scan(text),
        Syntax::Indented => indented::scan(text),
        Syntax::Css => Ok(Vec::new()),
    }
}

/// Counts from one. It reads the text up to there, so it suits a rare message.
pub fn line_at(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// CSS's own `@function --name` holds no Sass. An old Sass takes it for one of its own, with a `@return`.
pub fn is_css_function(statements: &[Statement], index: usize, text: &str) -> bool {
    let (rule, rest) = statements[index].rule(text);
    let mut inside = statements[index + 1..]
        .iter()
        .take_while(|it| it.head.start < statements[index].end);
    rule.eq_ignore_ascii_case("function")
        && rest.starts_with("--")
        && !inside.any(|it| it.rule(text).0 == "return")
}

/// What the comments before a statement ask for.
#[derive(Default)]
struct Ignores {
    coverage: bool,
    mutation: bool,
}

impl Ignores {
    fn read(&mut self, comment: &str) {
        let words = comment
            .trim_start_matches(['/', '*'])
            .split_whitespace()
            .take(3);
        let words: Vec<_> = words
            .map(|word| word.trim_end_matches(['*', '/', ':']))
            .collect();
        self.coverage |= words == ["istanbul", "ignore", "next"];
        self.mutation |= words == ["mutation", "ignore", "next"];
    }

    fn take(
        &mut self,
        head: Range<usize>,
        block_start: Option<usize>,
        parent: Option<usize>,
    ) -> Statement {
        let Self {
            coverage: is_coverage_ignored,
            mutation: is_mutation_ignored,
        } = std::mem::take(self);
        Statement {
            end: head.end,
            head,
            block_start,
            parent,
            is_coverage_ignored,
            is_mutation_ignored,
        }
    }
}
