//! The at-rules that load another stylesheet: `@use`, `@forward` and `@import`.
//!
//! A rule's *prelude* is all that follows its name, such as `'list' as l` in `@use 'list' as l`.
//! An `Excerpt` is a piece of a stylesheet's text that knows its own offset.

use super::Excerpt;
use super::lists::{Argument, quoted_strings, split_arguments};
use super::script::{TokenKind, tokens};

/// `@use 'url' as namespace with (…)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UseRule<'text> {
    pub prelude: Excerpt<'text>,
}

impl<'text> UseRule<'text> {
    /// Returns the URL that it loads, without its quotes.
    pub fn url(&self) -> Option<String> {
        quoted_strings(self.prelude.text).into_iter().next()
    }

    /// Returns what stands after `as`: a namespace, or `*`. Returns `None` if it has no such clause.
    pub fn alias(&self) -> Option<&'text str> {
        Clauses::read(self.prelude).after_as
    }

    /// Returns the variables that its `with` clause sets.
    pub fn configuration(&self) -> Vec<Argument<'text>> {
        Clauses::read(self.prelude).configuration
    }
}

/// `@forward 'url' as prefix-* show … with (…)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ForwardRule<'text> {
    pub prelude: Excerpt<'text>,
}

/// Which members a `@forward` passes on. The name of a variable has its `$`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Visibility<'text> {
    #[default]
    All,
    /// Only these, from a `show` clause.
    Shown(Vec<&'text str>),
    /// All but these, from a `hide` clause.
    Hidden(Vec<&'text str>),
}

impl<'text> ForwardRule<'text> {
    /// Returns the URL that it loads, without its quotes.
    pub fn url(&self) -> Option<String> {
        quoted_strings(self.prelude.text).into_iter().next()
    }

    /// Returns the prefix that it puts before each member's name, such as `list-` for `as list-*`.
    pub fn prefix(&self) -> Option<&'text str> {
        Clauses::read(self.prelude).after_as
    }

    /// Returns which members it passes on.
    pub fn visibility(&self) -> Visibility<'text> {
        Clauses::read(self.prelude).visibility
    }

    /// Returns the variables that its `with` clause sets. A value includes its `!default`, if any.
    pub fn configuration(&self) -> Vec<Argument<'text>> {
        Clauses::read(self.prelude).configuration
    }
}

/// `@import 'a', 'b'`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ImportRule<'text> {
    pub prelude: Excerpt<'text>,
}

impl ImportRule<'_> {
    /// Returns the URLs of this `@import`: `@import 'a', 'b'` gives `a` and `b`.
    /// So does `@import a, b`, which the indented syntax allows.
    pub fn urls(&self) -> Vec<String> {
        let prelude = self.prelude.text;
        if prelude.contains(['"', '\'']) {
            return quoted_strings(prelude);
        }
        prelude
            .split(',')
            .map(|url| url.trim().to_owned())
            .collect()
    }
}

/// The clauses that follow the URL of a `@use` or a `@forward`.
#[derive(Default)]
struct Clauses<'text> {
    /// The word after `as`.
    after_as: Option<&'text str>,
    visibility: Visibility<'text>,
    configuration: Vec<Argument<'text>>,
}

impl<'text> Clauses<'text> {
    /// Reads the clauses of a prelude such as `'list' as list-* hide reset with ($gap: 0)`.
    /// Sass allows only the order `as`, `show` or `hide`, `with`.
    fn read(prelude: Excerpt<'text>) -> Self {
        let mut clauses = Self::default();
        let all_tokens = tokens(prelude.text, 0..prelude.text.len());
        // The first token is the quoted URL. An empty prelude has no tokens at all.
        let after_url = all_tokens.get(1..).unwrap_or_default();

        // Split off `with (…)`. No other clause has brackets, so `with` is the token before the first bracket.
        let bracket_index = after_url
            .iter()
            .position(|token| token.kind == TokenKind::Open);
        let mut before_with = after_url;
        if let Some(bracket_index) = bracket_index {
            let from_bracket = prelude.skip(after_url[bracket_index].range.start);
            clauses.configuration = split_arguments(from_bracket);
            let with_index = bracket_index.saturating_sub(1);
            before_with = &after_url[..with_index];
        }

        // What remains is an optional `as name`, and then an optional `show …` or `hide …`.
        let words: Vec<&str> = before_with
            .iter()
            .map(|token| &prelude.text[token.range.clone()])
            .collect();
        if let ["as", name, after_as_clause @ ..] = words.as_slice() {
            clauses.after_as = Some(name);
            clauses.visibility = read_visibility(after_as_clause);
        } else {
            clauses.visibility = read_visibility(&words);
        }
        clauses
    }
}

/// Reads a `show` or a `hide` clause from its tokens, such as `hide`, `reset`, `,` and `$gap`.
/// Without such a clause, all members are visible.
fn read_visibility<'text>(tokens: &[&'text str]) -> Visibility<'text> {
    // A `*` is left over from a prefix such as `as list-*`, and commas separate the names.
    let mut words = tokens
        .iter()
        .copied()
        .filter(|token| !matches!(*token, "*" | ","));
    match words.next() {
        Some("show") => Visibility::Shown(words.collect()),
        Some("hide") => Visibility::Hidden(words.collect()),
        _ => Visibility::All,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forward_gives_each_clause() {
        let prelude =
            Excerpt::whole("'src/list' as list-* hide with, $list-gap with ($a: 1 !default)");
        let rule = ForwardRule { prelude };
        assert_eq!(rule.url().as_deref(), Some("src/list"));
        assert_eq!(rule.prefix(), Some("list-"));
        assert_eq!(
            rule.visibility(),
            Visibility::Hidden(vec!["with", "$list-gap"])
        );
        let [variable] = rule.configuration()[..] else {
            panic!("it configures one variable");
        };
        assert_eq!(
            (variable.keyword, variable.value.text),
            (Some("$a"), "1 !default")
        );
    }

    #[test]
    fn a_use_gives_its_alias() {
        let aliases = [
            "'a'",
            "'a' as *",
            "'a' as b with ($c: d)",
            "'a' with ($as: b)",
        ]
        .map(|prelude| {
            UseRule {
                prelude: Excerpt::whole(prelude),
            }
            .alias()
        });
        assert_eq!(aliases, [None, Some("*"), Some("b"), None]);
    }
}
