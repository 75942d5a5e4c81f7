//! Prints CSS as Sass statements, in the style of the `expect` block that they are added to.
//!
//! An *item* of CSS is a rule, a declaration or a comment, and a rule's *head* is its text before its `{`. An item
//! that has *moved* here from elsewhere in the block is printed with the user's own text and comments, which
//! `moved_sass` holds. A *separator* is what stands between two statements: a line break with the indentation,
//! or a space.

use super::css_tree::CssItem;
use super::moved_sass::{MovedComments, MovedItemSass, MovedSass};
use super::sass_block::{SassBlock, ignores_outer_selector};
use super::selectors;
use crate::css::NodeKind;
use crate::update::escape;
use crate::update::style::WritingStyle;

/// Prints CSS as Sass.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub style: &'a WritingStyle,
    /// Whether `.a:hover` after `.a` is written inside it, as `&:hover`.
    pub nests_rules: bool,
    /// Whether a blank line stands before and after a rule.
    pub spaces_rules: bool,
    /// Whether a rule is written on one line.
    pub is_compact: bool,
    /// The user's text and comments for the items that have moved here from elsewhere in the block.
    pub moved_sass: Option<&'a MovedSass>,
}

/// The rule in which printed statements will stand.
#[derive(Clone, Copy, Default)]
pub struct Parent<'a> {
    /// The full selector that applies there, to which printed selectors are relative.
    pub selector: Option<&'a str>,
    /// Whether other CSS comes before the printed statements in that rule.
    pub has_earlier_css: bool,
}

/// What kind of statement something is, as far as that decides the white space around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StatementShape {
    /// A declaration, or an at-rule without a block.
    Simple,
    Rule,
    /// A `/* */` comment that starts a line of the CSS.
    Comment,
    /// A `/* */` comment on the line of the statement before it.
    TrailingComment,
}

/// One printed statement, with all that is inside it. Its first line has no indentation.
pub struct PrintedStatement {
    pub text: String,
    pub shape: StatementShape,
    /// Whether it has a `//` comment, and so cannot share a line with its neighbours.
    pub has_line_comment: bool,
}

impl PrintedStatement {
    /// Puts `//` comments on the lines above the statement.
    fn prepend_comments(&mut self, comments: &[String]) {
        if !comments.is_empty() {
            self.text = format!("{}\n{}", comments.join("\n"), self.text);
            self.has_line_comment = true;
        }
    }

    /// Puts a `//` comment, if there is one, at the end of the statement's last line.
    fn append_comment(&mut self, comment: Option<&str>) {
        if let Some(comment) = comment {
            self.text = format!("{} {comment}", self.text);
            self.has_line_comment = true;
        }
    }
}

impl<'a> Printer<'a> {
    /// Returns a printer that copies two habits from the user's `block`: whether rules are nested, and whether blank
    /// lines stand between them. It prints each rule on several lines, and knows of no moved items yet.
    pub fn imitating(block: &SassBlock, style: &'a WritingStyle) -> Self {
        Self {
            style,
            nests_rules: nests_rules(block),
            spaces_rules: spaces_rules(block),
            is_compact: false,
            moved_sass: None,
        }
    }

    /// Prints sibling items as the statements that compile to them inside `parent`.
    ///
    /// In a block that nests, `.a { top: 0 }` and `.a:hover { top: 1px }` become the one statement
    /// `.a { top: 0; &:hover { top: 1px; } }`.
    pub fn items(&self, items: &[CssItem], mut parent: Parent) -> Vec<PrintedStatement> {
        let mut printed = Vec::new();
        let mut remaining = items;
        while let Some((item, later_items)) = remaining.split_first() {
            remaining = later_items;
            match item.selector() {
                // The parent has this very selector, so the rule's children need no rule around them.
                Some(selector) if parent.can_hold_directly(selector) => {
                    printed.extend(self.children_without_rule(item));
                }
                // The items that follow a style rule and extend its selector are printed inside it.
                Some(selector) => {
                    let nested_count = self.count_nestable(later_items, selector);
                    let (nested, rest) = later_items.split_at(nested_count);
                    printed.push(self.style_rule(item, nested, parent));
                    remaining = rest;
                }
                None => printed.push(self.item_without_selector(item, parent)),
            }
            // From here on, a rule with the parent's selector needs a rule of its own. See `can_hold_directly`.
            parent.has_earlier_css = true;
        }
        printed
    }

    /// Returns the user's own text and comments for `item`, or `None` if it has not moved.
    fn moved_sass_of(&self, item: &CssItem) -> Option<&'a MovedItemSass> {
        self.moved_sass?.by_item.get(&item.node.offset)
    }

    /// Returns the comments that have moved with `item`.
    fn comments_of(&self, item: &CssItem) -> MovedComments {
        match self.moved_sass_of(item) {
            Some(moved_sass) => moved_sass.comments.clone(),
            None => MovedComments::default(),
        }
    }

    /// Returns the user's own text for a declaration, a comment or an at-rule that has moved.
    fn users_text_of(&self, item: &CssItem) -> Option<String> {
        self.moved_sass_of(item)?.text.clone()
    }

    /// Prints the children of a style rule with no rule around them: `.a { top: 0 }` gives `top: 0;`.
    /// The user's `//` comments on the rule itself go above the first child, so that they are not lost.
    fn children_without_rule(&self, rule: &CssItem) -> Vec<PrintedStatement> {
        let mut children = self.items(&rule.children, Parent::default());
        if let Some(first) = children.first_mut() {
            first.prepend_comments(&self.comments_of(rule).line_comments());
        }
        children
    }

    /// Counts the leading `items` that can be nested in the rule with `selector`, as `.a:hover` can in `.a`.
    /// The count is 0 if the user's block is written without nesting.
    fn count_nestable(&self, items: &[CssItem], selector: &str) -> usize {
        if !self.nests_rules {
            return 0;
        }
        items
            .iter()
            .take_while(|item| nests_in(item, selector))
            .count()
    }

    /// Prints a style `rule` inside `parent`, with its declarations, followed by the `nested` rules that are
    /// to be written inside it.
    fn style_rule(&self, rule: &CssItem, nested: &[CssItem], parent: Parent) -> PrintedStatement {
        let selector = rule.selector().unwrap_or_default();
        let parent_of_nested = Parent {
            selector: Some(selector),
            // The rule's own declarations are printed before the nested rules.
            has_earlier_css: true,
        };
        let mut children = self.items(&rule.children, Parent::default());
        children.extend(self.items(nested, parent_of_nested));

        // Inside `.a`, the selector `.a:hover` is written as `&:hover`.
        let relative_selector = self.selector(&selectors::head(parent.selector, selector));
        // A rule that has moved keeps the user's own spelling of its selector, where that still fits.
        let head = self
            .users_selector(rule, &relative_selector)
            .unwrap_or(relative_selector);
        self.rule(&head, children, &self.comments_of(rule))
    }

    /// Returns the selector that the user wrote for a moved `rule`, edited to mean the same as `wanted`.
    ///
    /// Returns `None` if the rule has not moved, or if its selector cannot be edited in that way. In the latter
    /// case, `guard.rs` checks later whether a comment or a variable has been lost.
    fn users_selector(&self, rule: &CssItem, wanted: &str) -> Option<String> {
        let written = self.moved_sass_of(rule)?.selector.as_ref()?;
        written.edited(wanted, "\n").ok()
    }

    /// Prints an at-rule, a declaration or a comment.
    ///
    /// Inside `.a`, Sass would turn `@page { margin: 0 }` into `@page { .a { margin: 0 } }`. An item that
    /// must not get the parent's selector in that way is put into an `@at-root`.
    fn item_without_selector(&self, item: &CssItem, parent: Parent) -> PrintedStatement {
        // Sass never puts the parent's selector into `@font-face` or `@keyframes`.
        let ignores_selector = is_selectorless_at_rule(item);
        // Child rules can each be written relative to the parent's selector.
        let holds_only_rules = item.is_rule() && item.children.iter().all(CssItem::is_rule);
        let needs_at_root = parent.selector.is_some() && !ignores_selector && !holds_only_rules;

        let selector_inside = if ignores_selector || needs_at_root {
            None
        } else {
            parent.selector
        };
        let printed = if item.is_rule() {
            self.at_rule(item, selector_inside)
        } else {
            self.leaf(item)
        };
        if needs_at_root {
            self.rule("@at-root", vec![printed], &MovedComments::default())
        } else {
            printed
        }
    }

    /// Prints an at-rule with its block. `selector` is the one that applies inside that block, if any.
    fn at_rule(&self, at_rule: &CssItem, selector: Option<&str>) -> PrintedStatement {
        let head = match self.users_text_of(at_rule) {
            Some(users_head) => users_head,
            None => escape::at_rule(at_rule.node.text, self.style),
        };
        let inside = Parent {
            selector,
            has_earlier_css: false,
        };
        let children = self.items(&at_rule.children, inside);
        self.rule(&head, children, &self.comments_of(at_rule))
    }

    /// Prints the selector `head` as Sass. If it has several lines, they lose the indentation that the CSS gave them.
    /// A compact printer, which writes each rule on one line, joins them with spaces.
    pub fn selector(&self, head: &str) -> String {
        let lines: Vec<&str> = head.lines().map(str::trim_ascii).collect();
        let line_break = if self.is_compact { " " } else { "\n" };
        escape::verbatim(&lines.join(line_break), self.style)
    }

    /// Prints a declaration, a comment, or an at-rule without a block. If the item has moved, the user's own
    /// text and comments are used.
    pub fn leaf(&self, item: &CssItem) -> PrintedStatement {
        let comments = self.comments_of(item);
        let shape = self.shape_of_leaf(item);

        let mut text = match self.users_text_of(item) {
            Some(users_text) => users_text,
            None => self.leaf_without_semicolon(item),
        };
        // The comments that stood between the statement's code and its `;`.
        text.push_str(&comments.after_head);
        // `Simple` means that the item is not a comment.
        let needs_semicolon = shape == StatementShape::Simple && !self.style.is_indented;
        if needs_semicolon {
            text.push(';');
        }
        let mut printed = PrintedStatement {
            text,
            shape,
            has_line_comment: false,
        };
        printed.prepend_comments(&comments.above);
        printed.append_comment(comments.end_of_head_line.as_deref());
        printed
    }

    /// Returns the shape of an item without a block, which decides the white space around it.
    ///
    /// A comment is *trailing* if it shares the line of the item before it. It stays on that line, except in the
    /// indented syntax, which cannot express that. Anything but a comment is `Simple`.
    fn shape_of_leaf(&self, item: &CssItem) -> StatementShape {
        if item.node.kind != NodeKind::Comment {
            StatementShape::Simple
        } else if item.is_trailing && !self.style.is_indented {
            StatementShape::TrailingComment
        } else {
            StatementShape::Comment
        }
    }

    /// Returns the Sass for a declaration, a comment or an at-rule without a block, up to its `;`.
    fn leaf_without_semicolon(&self, item: &CssItem) -> String {
        let css = item.node.text;
        match item.node.kind {
            NodeKind::Comment => escape::verbatim(&dedent(css, item.node.depth), self.style),
            // A `Statement` is an at-rule without a block, such as `@layer a`.
            NodeKind::Statement => escape::at_rule(css, self.style),
            _ => self.declaration(css, item.node.depth),
        }
    }

    /// Returns the Sass for the declaration `css`, such as `top: 0`, without a `;`. `depth` is how many rules enclose
    /// it in the CSS, which tells how far the later lines of a multi-line value are indented.
    fn declaration(&self, css: &str, depth: usize) -> String {
        let Some((name, value)) = css.split_once(':') else {
            return css.to_owned();
        };
        let sass_name = escape::property(name, self.style);
        if !name.starts_with("--") {
            return format!("{sass_name}: {}", escape::value(value, self.style));
        }
        // Sass copies a custom property's value as it is written, with or without a space before it.
        let space = if value.starts_with(' ') { " " } else { "" };
        let dedented_value = dedent(&value[space.len()..], depth);
        let sass_value = escape::custom_value(&dedented_value, self.style);
        format!("{sass_name}:{space}{sass_value}")
    }

    /// Prints a rule from its head, its printed children, and the user's comments that have moved with it.
    /// The fields of `comments` go to these places:
    ///
    /// ```scss
    /// // above
    /// head /* after_head */ { // end_of_head_line
    ///   // end_of_block
    /// } // after_block
    /// ```
    fn rule(
        &self,
        head: &str,
        mut children: Vec<PrintedStatement>,
        comments: &MovedComments,
    ) -> PrintedStatement {
        for comment in &comments.end_of_block {
            children.push(PrintedStatement {
                text: comment.clone(),
                shape: StatementShape::Simple,
                has_line_comment: true,
            });
        }
        let head = format!("{head}{}", comments.after_head);
        let head_comment = comments.end_of_head_line.as_deref();
        let has_line_comment =
            head_comment.is_some() || children.iter().any(|child| child.has_line_comment);

        // The indented syntax has no braces, and a `//` comment would swallow the rest of the line.
        let can_be_one_line = !self.style.is_indented && !has_line_comment;
        let text = if can_be_one_line && children.is_empty() {
            head + " {}"
        } else if can_be_one_line && self.is_compact {
            head + " { " + &self.join(&children, " ") + " }"
        } else {
            self.rule_on_several_lines(&head, head_comment, &children)
        };

        let mut printed = PrintedStatement {
            text,
            shape: StatementShape::Rule,
            has_line_comment,
        };
        printed.prepend_comments(&comments.above);
        printed.append_comment(comments.after_block.as_deref());
        printed
    }

    /// Returns the text of a rule with a line for each child. `head_comment` ends the head's line.
    fn rule_on_several_lines(
        &self,
        head: &str,
        head_comment: Option<&str>,
        children: &[PrintedStatement],
    ) -> String {
        let mut text = head.to_owned();
        if !self.style.is_indented {
            text.push_str(" {");
        }
        if let Some(comment) = head_comment {
            text.push(' ');
            text.push_str(comment);
        }
        if !children.is_empty() {
            let inner_break = format!("\n{}", self.style.indent_unit);
            text.push_str(&inner_break);
            text.push_str(&self.join(children, &inner_break));
        }
        if !self.style.is_indented {
            text.push_str("\n}");
        }
        text
    }

    /// Joins statements with `separator`, and gives their later lines its indentation.
    pub fn join(&self, statements: &[PrintedStatement], separator: &str) -> String {
        let mut text = String::new();
        let mut previous_shape = None;
        for statement in statements {
            if let Some(previous_shape) = previous_shape {
                text.push_str(&self.gap(previous_shape, statement.shape, separator));
            }
            push_indented(&mut text, &statement.text, separator);
            previous_shape = Some(statement.shape);
        }
        text
    }

    /// Returns the white space between two statements of the given shapes. That is normally `separator`.
    ///
    /// Sass keeps a `/* */` comment on the line where it is written. So a `TrailingComment` must share the line of
    /// the previous statement, and any other `Comment` must start a line.
    pub fn gap(&self, previous: StatementShape, next: StatementShape, separator: &str) -> String {
        if next == StatementShape::TrailingComment {
            return " ".to_owned();
        }
        if separator == " " {
            let needs_own_line = next == StatementShape::Comment;
            return if needs_own_line { "\n" } else { " " }.to_owned();
        }
        let is_beside_rule = previous == StatementShape::Rule || next == StatementShape::Rule;
        let needs_blank_line = self.spaces_rules && is_beside_rule;
        if needs_blank_line {
            format!("\n{separator}")
        } else {
            separator.to_owned()
        }
    }
}

impl Parent<'_> {
    /// Returns whether the declarations of a rule with `selector` can be written directly in this parent,
    /// with no rule of their own. They can if the parent has that same selector, and holds no CSS before them.
    /// For example, inside `.a { @media print { … } }`, the rule `.a { top: 0 }` can be written as `top: 0`.
    fn can_hold_directly(self, selector: &str) -> bool {
        let has_same_selector = self
            .selector
            .is_some_and(|parent| selectors::is_same(parent, selector));
        has_same_selector && !self.has_earlier_css
    }
}

/// Appends `lines` to `text`. Each later line that is not blank gets the indentation of `separator`.
fn push_indented(text: &mut String, lines: &str, separator: &str) {
    // A separator that is only a space has no indentation.
    let indent = separator.strip_prefix('\n').unwrap_or_default();
    for (index, line) in lines.split('\n').enumerate() {
        if index > 0 {
            text.push('\n');
            if !line.is_empty() {
                text.push_str(indent);
            }
        }
        text.push_str(line);
    }
}

/// Removes the indentation that the compiler gave the later lines of a text inside `depth` rules.
fn dedent(css: &str, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    css.replace(&format!("\n{indent}"), "\n")
}

/// Returns whether the item is a `@font-face` or a `@keyframes`, whose children Sass never wraps in
/// the selector from outside.
fn is_selectorless_at_rule(item: &CssItem) -> bool {
    let first_word = item.head.split(' ').next().unwrap_or_default();
    first_word
        .strip_prefix('@')
        .is_some_and(ignores_outer_selector)
}

/// Returns whether all of `item` can be written as nested Sass inside a rule with the selector `parent`.
///
/// A style rule can if its selector builds on `parent`, as `.a:hover` does on `.a`. An at-rule can if each
/// of its children has that selector, or can be nested in it.
pub fn nests_in(item: &CssItem, parent: &str) -> bool {
    if let Some(selector) = item.selector() {
        return !selectors::is_same(selector, parent) && selectors::extends(parent, selector);
    }
    if item.children.is_empty() {
        return false;
    }
    item.children.iter().all(|child| {
        let has_parents_selector = child
            .selector()
            .is_some_and(|selector| selectors::is_same(selector, parent));
        has_parents_selector || nests_in(child, parent)
    })
}

/// Returns whether the block is written with nesting: it has an `&`, or a rule inside a style rule.
/// An empty block counts as nested, since that is how most Sass is written.
fn nests_rules(block: &SassBlock) -> bool {
    if !block.has_children(block.root) {
        return true;
    }
    for statement in block.statements() {
        let is_style_rule = block.selector(statement).is_some() && block.has_children(statement);
        if !is_style_rule {
            continue;
        }
        let mut children = block.children(statement);
        if block.head(statement).contains('&') || children.any(|child| block.has_children(child)) {
            return true;
        }
    }
    false
}

/// Returns whether the user puts blank lines between the rules of `block`. This is judged by the first rule
/// that follows a sibling. If there is no such rule, the answer is yes.
fn spaces_rules(block: &SassBlock) -> bool {
    for statement in block.statements() {
        // `statement` is an index in source order. So a first child directly follows its parent.
        let previous = statement - 1;
        let follows_sibling = block.parent(statement) != Some(previous);
        let is_rule = block.has_children(statement);
        if follows_sibling && is_rule {
            let between = block.head_range(previous).end..block.head_range(statement).start;
            return block.text()[between].contains("\n\n");
        }
    }
    true
}
