//! Gives access to the Sass of one `expect` or `contains` block, and finds which part of it wrote each node of CSS.
//!
//! A statement is identified by its index among all the statements of the stylesheet. Its *head* is its text
//! before its `{` or its `;`, such as `a:hover` or `top: 0`. The *root* is the `@include` that the block is passed to.
//!
//! An *item* is a statement, or a `/* */` comment between statements. All ranges are byte offsets in the whole
//! stylesheet.

use std::ops::Range;

use crate::compile::Syntax;
use crate::css::{Node, NodeKind};
use crate::places::Scanned;
use crate::scan::{StatementKind, skip_space_and_comments};
use crate::update::sass_text::without_comments;
use crate::update::style::{indent_at, line_start};

/// Where the source map puts a node of CSS in the stylesheet.
pub struct MappedNode {
    /// The statement whose head holds that position.
    pub statement: Option<usize>,
    /// The offset of the `/*` comment that starts at that position.
    pub comment_start: Option<usize>,
}

/// Looks a node of CSS up in the source map. Returns `None` if another file wrote the node.
pub type SourceMapLookup<'a> = &'a dyn Fn(&Node) -> Option<MappedNode>;

/// One `expect` or `contains` block in its stylesheet.
pub struct SassBlock<'a> {
    pub sheet: &'a Scanned,
    /// The `@include` statement that the block is given to.
    pub root: usize,
    source_map: SourceMapLookup<'a>,
}

/// A part of the block that can write CSS: a statement, or a `/* */` comment between statements.
#[derive(Clone)]
pub struct SassItem {
    pub range: Range<usize>,
    /// The statement's number, or `None` for a comment.
    pub statement: Option<usize>,
    /// The statement whose block holds the item.
    pub parent: usize,
}

/// What a statement does with the statements in its block, as far as the editor must know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StatementRole {
    /// Not an at-rule: a style rule, a declaration, a nested property or an assignment.
    Plain,
    /// `@at-root`.
    AtRoot,
    /// `@if` or `@else`.
    Condition,
    /// `@each`, `@for` or `@while`.
    Loop,
    /// `@mixin`.
    MixinDefinition,
    /// `@include`.
    Include,
    /// `@font-face` or `@keyframes`, whose children do not inherit the selector from outside.
    SelectorlessAtRule,
    /// Any other at-rule, such as `@media`.
    OtherAtRule,
}

impl<'a> SassBlock<'a> {
    /// Returns the block of the `@include` that has the index `root` in the scanned stylesheet `sheet`.
    /// `source_map` finds the place in that stylesheet that wrote a node of CSS.
    pub fn new(sheet: &'a Scanned, root: usize, source_map: SourceMapLookup<'a>) -> Self {
        Self {
            sheet,
            root,
            source_map,
        }
    }

    /// Returns the text of the whole stylesheet, to which all offsets refer.
    pub fn text(&self) -> &'a str {
        &self.sheet.text
    }

    /// Returns whether the stylesheet is in the indented syntax.
    pub fn is_indented(&self) -> bool {
        self.sheet.syntax == Syntax::Indented
    }

    /// Returns the range of the block, from its `@include` to its end.
    pub fn range(&self) -> Range<usize> {
        self.range_of(self.root)
    }

    /// Returns the numbers of the statements in the block, at any depth.
    pub fn statements(&self) -> Range<usize> {
        self.sheet.inside(self.root)
    }

    /// Returns the statement whose block holds `statement`.
    pub fn parent(&self, statement: usize) -> Option<usize> {
        self.sheet.statements[statement].parent
    }

    /// Returns the statements that stand directly in the block of `statement`.
    pub fn children(&self, statement: usize) -> impl DoubleEndedIterator<Item = usize> {
        let descendants = self.sheet.inside(statement);
        descendants.filter(move |&descendant| self.parent(descendant) == Some(statement))
    }

    /// Returns whether the statement has a block with another statement in it.
    pub fn has_children(&self, statement: usize) -> bool {
        !self.sheet.inside(statement).is_empty()
    }

    /// Returns whether the item is a statement that has other statements in it.
    pub fn is_rule(&self, item: &SassItem) -> bool {
        item.statement
            .is_some_and(|statement| self.has_children(statement))
    }

    /// Returns the range of the statement's head.
    pub fn head_range(&self, statement: usize) -> Range<usize> {
        self.sheet.statements[statement].head.clone()
    }

    /// Returns the text of the statement's head.
    pub fn head(&self, statement: usize) -> &'a str {
        &self.text()[self.head_range(statement)]
    }

    /// Returns the range of an item's own text: a statement's head, or all of a comment.
    pub fn text_range(&self, item: &SassItem) -> Range<usize> {
        match item.statement {
            Some(statement) => self.head_range(statement),
            None => item.range.clone(),
        }
    }

    /// Classifies a statement by what it does with the statements inside it, such as repeating them in a loop.
    pub fn role(&self, statement: usize) -> StatementRole {
        match self.kind(statement) {
            // `Other` is a style rule or a declaration.
            StatementKind::Other { .. } | StatementKind::Assignment(_) => StatementRole::Plain,
            StatementKind::AtRoot { .. } => StatementRole::AtRoot,
            StatementKind::Mixin(_) => StatementRole::MixinDefinition,
            StatementKind::Include(_) => StatementRole::Include,
            // In `@font-face` and `@keyframes`, the selector from outside does not apply.
            StatementKind::CssAtRule { name, .. } if ignores_outer_selector(name) => {
                StatementRole::SelectorlessAtRule
            }
            kind if kind.is_branch() => StatementRole::Condition,
            kind if kind.is_loop() => StatementRole::Loop,
            _ => StatementRole::OtherAtRule,
        }
    }

    /// Returns what sort of statement it is, with its parts.
    pub fn kind(&self, statement: usize) -> StatementKind<'a> {
        self.sheet.statements[statement].kind(self.text())
    }

    /// Returns the selector as it is written, if the statement is a style rule or an `@at-root` with one.
    pub fn selector(&self, statement: usize) -> Option<&'a str> {
        let selector = match self.kind(statement) {
            // `Other` is what is no at-rule and no assignment: a style rule or a declaration.
            StatementKind::Other { head } => head.text,
            StatementKind::AtRoot { prelude } => prelude.text,
            _ => return None,
        };
        // A declaration such as `top: 0` has a space after its colon, and a selector such as `a:hover` has none.
        // Only the text before any bracket is checked, since a selector may be `[title="a: b"]`.
        // A head that ends in a colon is a nested property, as in `font: { … }`.
        let code = without_comments(selector);
        let before_brackets = code.split(['(', '[']).next().unwrap_or_default();
        let is_property = selector.ends_with(':') || before_brackets.contains(": ");
        if selector.is_empty() || is_property {
            return None;
        }
        Some(selector)
    }

    /// Returns whether the item stands in a nested property, as `size` does in `font: { size: 1em }`.
    pub fn is_in_nested_property(&self, item: &SassItem) -> bool {
        self.role(item.parent) == StatementRole::Plain && self.selector(item.parent).is_none()
    }

    /// Returns the range of a whole statement, with its block or its `;`.
    pub fn range_of(&self, statement: usize) -> Range<usize> {
        let end = if self.is_indented() {
            self.indented_end(statement)
        } else {
            self.scss_end(statement)
        };
        self.head_range(statement).start..end
    }

    /// Returns where a statement of SCSS ends: after its `}`, after its `;`, or else after its head.
    fn scss_end(&self, statement: usize) -> usize {
        let scanned = &self.sheet.statements[statement];
        if scanned.block_start.is_some() {
            return scanned.end;
        }
        // Without a block, `scanned.end` is the end of the head. The last statement of a rule may lack its `;`.
        let next_code = skip_space_and_comments(self.text(), scanned.end);
        if self.text()[next_code..].starts_with(';') {
            next_code + 1
        } else {
            scanned.end
        }
    }

    /// Returns where a statement of the indented syntax ends: after the last line that is indented
    /// more deeply. The scanner stops before that if the last lines are comments.
    fn indented_end(&self, statement: usize) -> usize {
        let scanned = &self.sheet.statements[statement];
        end_of_deeper_lines(self.text(), scanned.head.start, scanned.end)
    }

    /// Returns the item for a statement, or `None` if the statement is not inside the block.
    pub fn item(&self, statement: usize) -> Option<SassItem> {
        if !self.statements().contains(&statement) {
            return None;
        }
        Some(SassItem {
            range: self.range_of(statement),
            statement: Some(statement),
            parent: self.parent(statement)?,
        })
    }

    /// Returns `item`, and then each statement around it that is inside the block, the innermost first.
    pub fn item_and_ancestors(&self, item: SassItem) -> impl Iterator<Item = SassItem> {
        std::iter::successors(Some(item), |inner| self.item(inner.parent))
    }

    /// Returns the statement or comment that wrote a `node` of CSS, according to the source map.
    /// Returns `None` if that is not in this block, as when a mixin from elsewhere wrote the node.
    pub fn source_of(&self, node: &Node) -> Option<SassItem> {
        let mapped = (self.source_map)(node)?;
        if node.kind != NodeKind::Comment {
            // The node is a rule or a declaration, which a statement has written.
            return self.item(mapped.statement?);
        }
        if let Some(comment_start) = mapped.comment_start {
            return self.comment_item(comment_start);
        }
        // For `top: 0; /* Why. */`, the source map has one position for the whole line, which is the statement's.
        let statement_before = mapped.statement?;
        let comment_start = self.comment_after(statement_before)?;
        self.comment_item(comment_start)
    }

    /// Returns the item that wrote `node`, provided that an edit of it changes no other node.
    /// That rules out an item in a loop or in the definition of a mixin.
    pub fn editable_source_of(&self, node: &Node) -> Option<SassItem> {
        let source = self.source_of(node)?;
        for item in self.item_and_ancestors(source.clone()) {
            if matches!(
                self.role(item.parent),
                StatementRole::Loop | StatementRole::MixinDefinition
            ) {
                return None;
            }
        }
        Some(source)
    }

    /// Returns the offset of the `/*` comment that directly follows a statement on its last line.
    fn comment_after(&self, statement: usize) -> Option<usize> {
        let end = self.range_of(statement).end;
        let rest = self.text()[end..].trim_start_matches([' ', '\t']);
        if rest.starts_with("/*") {
            let comment_start = self.text().len() - rest.len();
            Some(comment_start)
        } else {
            None
        }
    }

    /// Returns the item for the `/*` comment at `start`, or `None` if that is outside the block.
    fn comment_item(&self, start: usize) -> Option<SassItem> {
        if !self.range().contains(&start) {
            return None;
        }
        let rest = &self.text()[start..];
        let length = if self.is_indented() {
            // The indented syntax needs no `*/`, so the item ends with its line.
            rest.lines().next()?.len()
        } else {
            rest.find("*/")? + "*/".len()
        };
        Some(SassItem {
            range: start..start + length,
            statement: None,
            parent: self.statement_enclosing(start)?,
        })
    }

    /// Returns the innermost statement whose range holds `offset`, or `None` if it is outside all statements.
    pub fn statement_enclosing(&self, offset: usize) -> Option<usize> {
        let statements = &self.sheet.statements;
        let count_started_before =
            statements.partition_point(|statement| statement.head.start < offset);
        // Begin with the last statement that starts before the offset, and go outwards until one ends after it.
        let mut candidate = count_started_before.checked_sub(1)?;
        while self.range_of(candidate).end <= offset {
            candidate = self.parent(candidate)?;
        }
        Some(candidate)
    }
}

/// Returns where a statement or comment of the indented syntax ends, with all that is nested in it.
///
/// `start..end` is the part of it that is known so far. `end` is extended over each following line that is indented
/// more deeply than the line of `start`. Blank lines are skipped.
pub fn end_of_deeper_lines(text: &str, start: usize, mut end: usize) -> usize {
    let own_indent = indent_at(text, start).len();
    loop {
        let rest = text[end..].trim_start();
        let next_code = text.len() - rest.len();
        let next_indent = next_code - line_start(text, next_code);
        if rest.is_empty() || next_indent <= own_indent {
            return end;
        }
        let line_length = rest.find('\n').unwrap_or(rest.len());
        end = next_code + line_length;
    }
}

/// Returns whether Sass leaves the children of the CSS at-rule `name` without the selector from outside.
pub fn ignores_outer_selector(name: &str) -> bool {
    name == "font-face" || name.ends_with("keyframes")
}
