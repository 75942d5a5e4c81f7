//! Finds the small changes that mutation testing can make to one Sass statement. Each change is a *mutant*.
//!
//! Some changes remove or replace the statement as a whole. The others lie in its expressions, which
//! `expressions` searches. A statement's *head* is its text up to its block or its `;`. The statements
//! inside its block are not looked at here: each has a turn of its own.

use std::ops::Range;

use super::change::{MutantChange, MutantKind};
use super::expressions::{changes_in_expression, changes_in_interpolations, force_condition};
use crate::compile::Syntax;
use crate::coverage::Outline;
use crate::scan::{Excerpt, ForRule, Include, Statement, StatementKind, descendants, tokens};

/// Returns the changes to the head of the statement at `index`, in no particular order.
pub fn changes_in_statement(outline: &Outline, index: usize) -> Vec<MutantChange> {
    let mutator = StatementMutator {
        outline,
        index,
        statement: &outline.scanned[index],
    };
    mutator.changes()
}

/// Makes the changes to one statement of a stylesheet.
struct StatementMutator<'a> {
    outline: &'a Outline,
    /// The index of `statement` among the stylesheet's statements.
    index: usize,
    statement: &'a Statement,
}

impl StatementMutator<'_> {
    /// Returns the changes that suit the statement's kind.
    fn changes(&self) -> Vec<MutantChange> {
        use StatementKind as Kind;
        let text = &self.outline.text;
        match self.statement.kind(text) {
            Kind::If { condition }
            | Kind::Else {
                condition: Some(condition),
            } => self.condition_changes(condition, &["true", "false"]),
            // A loop whose condition is always true would only ever time out.
            Kind::While { condition } => self.condition_changes(condition, &["false"]),
            // The words of a message are not worth a test each, so it is only removed.
            Kind::Warn { .. } | Kind::Error { .. } => vec![self.removal(MutantKind::Message)],
            Kind::Return { value } => self.return_changes(value),
            Kind::For(rule) => self.for_changes(rule),
            Kind::Each(rule) => match rule.collection() {
                Some(collection) => self.expression_changes(collection),
                None => Vec::new(),
            },
            Kind::Mixin(callable) | Kind::Function(callable) => {
                self.changes_in_parentheses(callable.after_name)
            }
            Kind::Include(include) => self.include_changes(include),
            Kind::Content { arguments } => self.content_changes(arguments),
            Kind::Assignment(assignment) => self.expression_changes(assignment.value_with_flags()),
            Kind::Other { head } => self.declaration_or_selector_changes(head),
            Kind::Extend { target: prelude }
            | Kind::AtRoot { prelude }
            | Kind::CssAtRule { prelude, .. } => changes_in_interpolations(text, prelude.range()),
            // These have nothing that is worth changing.
            Kind::Else { condition: None }
            | Kind::Debug { .. }
            | Kind::Use(_)
            | Kind::Forward(_)
            | Kind::Import(_)
            | Kind::Charset => Vec::new(),
        }
    }

    /// Returns the changes inside one SassScript expression of the statement.
    fn expression_changes(&self, expression: Excerpt) -> Vec<MutantChange> {
        changes_in_expression(&self.outline.text, expression.range())
    }

    /// Returns the changes that make a condition each of `constants`, and those inside the condition.
    ///
    /// For `@if $a > 1` with both constants, they are `@if true`, `@if false`, and others such as `@if $a >= 1`.
    fn condition_changes(&self, condition: Excerpt, constants: &[&str]) -> Vec<MutantChange> {
        let text = &self.outline.text;
        let mut changes: Vec<MutantChange> = constants
            .iter()
            .filter_map(|constant| force_condition(text, condition.range(), constant))
            .collect();
        changes.extend(self.expression_changes(condition));
        changes
    }

    /// Returns the change that makes a `@return` give `null`, and the changes inside its value.
    fn return_changes(&self, value: Excerpt) -> Vec<MutantChange> {
        let mut changes = Vec::new();
        // A `null` needs no change. A `true` or a `false` gets swapped by `expression_changes`, which tests as much.
        if !matches!(value.text, "null" | "true" | "false") {
            changes.push(MutantChange::new(MutantKind::Return, value.range(), "null"));
        }
        changes.extend(self.expression_changes(value));
        changes
    }

    /// Returns the change that swaps `through` and `to` in a `@for`, and the changes in its bounds.
    fn for_changes(&self, rule: ForRule) -> Vec<MutantChange> {
        let mut changes = Vec::new();
        if let Some(keyword) = rule.end_keyword() {
            let opposite = if keyword.text == "to" {
                "through"
            } else {
                "to"
            };
            changes.push(MutantChange::new(
                MutantKind::Range,
                keyword.range(),
                opposite,
            ));
        }
        if let Some(bounds) = rule.bounds() {
            changes.extend(self.expression_changes(bounds));
        }
        changes
    }

    /// Returns the change that removes an `@include`, and the changes in its arguments.
    fn include_changes(&self, include: Include) -> Vec<MutantChange> {
        // A mixin must keep at least one `@content`, or Sass refuses the blocks that are passed to it.
        let removal = if self.holds_every_content_of_its_mixin() {
            self.replace_with_unreachable_content(MutantKind::Include, "@content")
        } else {
            self.removal(MutantKind::Include)
        };
        let mut changes = vec![removal];
        changes.extend(self.changes_in_parentheses(include.after_name));
        changes
    }

    /// Returns the change that keeps a `@content` from running, and the changes in its arguments.
    fn content_changes(&self, arguments: Excerpt) -> Vec<MutantChange> {
        let head = &self.outline.text[self.statement.head.clone()];
        let mut changes = vec![self.replace_with_unreachable_content(MutantKind::Content, head)];
        changes.extend(self.expression_changes(arguments));
        changes
    }

    /// Returns the changes inside the parentheses of `code`. Those hold the arguments of an `@include`, or the
    /// parameters of a mixin or a function with their default values. All that follows the first `(` is searched.
    fn changes_in_parentheses(&self, code: Excerpt) -> Vec<MutantChange> {
        match self.find_token(code, "(") {
            Some(bracket) => changes_in_expression(&self.outline.text, bracket.end..code.end()),
            None => Vec::new(),
        }
    }

    /// Returns the changes to a declaration, such as `top: $a + 1`, or to a selector, such as `.a-#{$n + 1}`.
    ///
    /// A declaration gets one change that removes it, and the changes inside its value. A selector gets only the
    /// changes inside its `#{…}`.
    fn declaration_or_selector_changes(&self, head: Excerpt) -> Vec<MutantChange> {
        let text = &self.outline.text;
        let Some(colon) = self.declaration_colon(head) else {
            return changes_in_interpolations(text, head.range());
        };
        // Sass does not evaluate the value of a custom property, or that of an old IE filter.
        let has_raw_value =
            head.text.starts_with("--") || text[colon.end..].trim_start().starts_with("progid:");
        // Before this offset only interpolations are evaluated. From it on, all is SassScript.
        let script_start = if has_raw_value { head.end() } else { colon.end };

        let mut changes = vec![self.removal(MutantKind::Declaration)];
        changes.extend(changes_in_interpolations(text, head.start..script_start));
        changes.extend(changes_in_expression(text, script_start..head.end()));
        changes
    }

    /// Returns the range of the colon in `head` if the statement is a declaration without a block.
    fn declaration_colon(&self, head: Excerpt) -> Option<Range<usize>> {
        // In SCSS, a statement with a colon and no block is a declaration. In the indented syntax, `a:hover` is a
        // selector even with nothing below it, so there the colon needs a space after it, except in a custom property.
        let may_be_declaration = self.outline.syntax == Syntax::Scss
            || head.text.starts_with("--")
            || head.text.contains(": ");
        if !may_be_declaration || self.has_block() {
            return None;
        }
        self.find_token(head, ":")
    }

    /// Returns whether the statement has a block. In the indented syntax an empty one does not count.
    fn has_block(&self) -> bool {
        let has_braces =
            self.outline.syntax == Syntax::Scss && self.statement.block_start.is_some();
        let next_statement = self.outline.scanned.get(self.index + 1);
        let has_child = next_statement.is_some_and(|next| next.parent == Some(self.index));
        has_braces || has_child
    }

    /// Returns the range of the first token in `code` whose text is `wanted`.
    fn find_token(&self, code: Excerpt, wanted: &str) -> Option<Range<usize>> {
        let text = &self.outline.text;
        tokens(text, code.range())
            .into_iter()
            .map(|token| token.range)
            .find(|range| text[range.clone()] == *wanted)
    }

    /// Returns the change that removes the whole statement.
    fn removal(&self, kind: MutantKind) -> MutantChange {
        MutantChange::new(kind, self.range_with_semicolon(), "")
    }

    /// Returns the range of the whole statement, with its block or its `;`.
    fn range_with_semicolon(&self) -> Range<usize> {
        let has_semicolon = self.outline.text[self.statement.end..].starts_with(';');
        self.statement.head.start..self.statement.end + usize::from(has_semicolon)
    }

    /// Returns whether the statement stands in a mixin, and holds all of that mixin's `@content` rules.
    ///
    /// For example, in `@mixin a { @include b { @content; } }`, the `@include` holds the only `@content` of `a`.
    fn holds_every_content_of_its_mixin(&self) -> bool {
        let Outline {
            text,
            scanned: statements,
            ..
        } = self.outline;
        let contents_inside = count_content_rules(self.outline, self.index);
        if contents_inside == 0 {
            return false;
        }
        for ancestor in self.statement.ancestors(statements) {
            if let StatementKind::Mixin(_) = statements[ancestor].kind(text) {
                return count_content_rules(self.outline, ancestor) == contents_inside;
            }
        }
        false
    }

    /// Returns the change that replaces the statement with `@if false { <content_rule> }`.
    ///
    /// It stands in for removing a mixin's `@content`. Sass refuses to pass a block to a mixin that
    /// has none, and that error would kill the mutant without saying anything about the tests.
    fn replace_with_unreachable_content(
        &self,
        kind: MutantKind,
        content_rule: &str,
    ) -> MutantChange {
        if self.outline.syntax == Syntax::Scss {
            let replacement = format!("@if false {{ {content_rule}; }}");
            return MutantChange::new(kind, self.range_with_semicolon(), &replacement);
        }
        // The indented syntax has no braces, so the rule goes on a line of its own.
        let range = self.statement.head.start..self.statement.end;
        let text_before = &self.outline.text[..range.start];
        let indent = text_before.rsplit('\n').next().unwrap_or_default();
        // The inner line needs a deeper indentation. The statement is inside a mixin, so doubling its own gives that.
        let replacement = format!("@if false\n{indent}{indent}{content_rule}");
        MutantChange::new(kind, range, &replacement)
    }
}

/// Returns how many `@content` rules the block of the statement at `index` holds, at any depth.
fn count_content_rules(outline: &Outline, index: usize) -> usize {
    let inner_statements = &outline.scanned[descendants(&outline.scanned, index)];
    inner_statements
        .iter()
        .filter(|inner| matches!(inner.kind(&outline.text), StatementKind::Content { .. }))
        .count()
}
