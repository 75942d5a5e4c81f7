//! One statement of a scanned stylesheet.
//!
//! A stylesheet's statements form a tree that is kept in one list, in the order in which they
//! start. They refer to each other by their index in that list, so any depth is walked without
//! recursion.
//!
//! A statement's *head* is its text up to its block or its `;`, such as `@if $a` in `@if $a { … }`.

use std::ops::Range;

use super::{Excerpt, Include, StatementKind};

/// Where one statement stands in its stylesheet. All positions are byte offsets.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Statement {
    /// Its text up to its block or its `;`, without any comment at the end.
    pub head: Range<usize>,
    /// Where its block starts: just after the `{`, or in the indented syntax at the end of the head's line.
    pub block_start: Option<usize>,
    /// Where it ends: after its block if it has one, and else at the end of its head.
    pub end: usize,
    /// The index of the statement whose block holds it.
    pub parent: Option<usize>,
    /// Whether an `istanbul ignore next` comment stands before it.
    pub is_coverage_ignored: bool,
    /// Whether a `mutation ignore next` comment stands before it.
    pub is_mutation_ignored: bool,
}

impl Statement {
    /// Returns a statement that ends with its head. If it has a block, the scanner moves `end` after reading that.
    ///
    /// `ignores` says whether comments such as `// istanbul ignore next` stand before the statement.
    pub(super) fn new(
        head: Range<usize>,
        block_start: Option<usize>,
        parent: Option<usize>,
        ignores: IgnoreComments,
    ) -> Self {
        Self {
            end: head.end,
            head,
            block_start,
            parent,
            is_coverage_ignored: ignores.coverage,
            is_mutation_ignored: ignores.mutation,
        }
    }

    /// Returns what sort of statement it is, with its parts. `text` is the whole stylesheet.
    pub fn kind<'text>(&self, text: &'text str) -> StatementKind<'text> {
        StatementKind::read(Excerpt::new(text, self.head.clone()))
    }

    /// Returns the call if the statement is an `@include`. `text` is the whole stylesheet.
    pub fn as_include<'text>(&self, text: &'text str) -> Option<Include<'text>> {
        match self.kind(text) {
            StatementKind::Include(include) => Some(include),
            _ => None,
        }
    }

    /// Returns the indexes of the statements whose blocks hold this one, the innermost first.
    pub fn ancestors(&self, statements: &[Self]) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parent, |&outer| statements[outer].parent)
    }
}

/// Returns the indexes of the statements in the block of statement `index`, at any depth.
pub fn descendants(statements: &[Statement], index: usize) -> Range<usize> {
    let block_end = statements[index].end;
    let first = index + 1;
    // The list is sorted by start, so the descendants are the next statements that start before the block ends.
    let count = statements[first..].partition_point(|later| later.head.start < block_end);
    first..first + count
}

/// Returns whether statement `index` is CSS's own `@function --name`, whose block holds no Sass.
///
/// Older versions of Sass also allow a Sass function to be called `--name`. Its `@return` tells it apart.
pub fn is_css_function(statements: &[Statement], index: usize, text: &str) -> bool {
    let function_name = match statements[index].kind(text) {
        StatementKind::Function(function) => function.name,
        // CSS, unlike Sass, ignores the case of an at-rule's name.
        StatementKind::CssAtRule { name, prelude } if name.eq_ignore_ascii_case("function") => {
            prelude.text
        }
        _ => return false,
    };
    if !function_name.starts_with("--") {
        return false;
    }
    let is_return = |inner: &Statement| matches!(inner.kind(text), StatementKind::Return { .. });
    let body = &statements[descendants(statements, index)];
    !body.iter().any(is_return)
}

/// Which `… ignore next` comments the scanner has met since the last statement.
#[derive(Default)]
pub(super) struct IgnoreComments {
    coverage: bool,
    mutation: bool,
}

impl IgnoreComments {
    /// Records whether `comment` exempts the next statement from coverage or from mutation testing. It does if it
    /// starts with `istanbul ignore next` or `mutation ignore next`.
    ///
    /// `comment` includes its `//` or `/*`. A flag that is already set stays set.
    pub(super) fn read(&mut self, comment: &str) {
        let first_words: Vec<&str> = comment
            .trim_start_matches(['/', '*'])
            .split_whitespace()
            .take(3)
            // The last word may touch the comment's end or a reason, as in `next*/` or `next: why`.
            .map(|word| word.trim_end_matches(['*', '/', ':']))
            .collect();
        self.coverage |= first_words == ["istanbul", "ignore", "next"];
        self.mutation |= first_words == ["mutation", "ignore", "next"];
    }
}
