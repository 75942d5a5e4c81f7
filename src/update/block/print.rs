//! Prints items of CSS as Sass statements, in the manner of the block that they are added to.
//!
//! A *separator* is what stands between two statements: a line break with the indentation, or a space.
//!
//! An *item* is a rule, a declaration or a comment, and a *head* is a rule's text before its `{`. An item
//! that has moved within the block *carries* the user's own text and comments, which are printed in place
//! of new text.

use super::carry::{Carried, CarriedComments, CarriedSass};
use super::css_tree::CssItem;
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
    pub carried: Option<&'a Carried>,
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
    /// Returns a printer that nests and spaces rules as `block` does.
    pub fn imitating(block: &SassBlock, style: &'a WritingStyle) -> Self {
        Self {
            style,
            nests_rules: nests_rules(block),
            spaces_rules: spaces_rules(block),
            is_compact: false,
            carried: None,
        }
    }

    /// Prints sibling items as the statements that compile to them inside `parent`.
    ///
    /// In a block that nests, `.a { top: 0 }` and `.a:hover { top: 1px }` become the one statement
    /// `.a { top: 0; &:hover { top: 1px; } }`.
    pub fn items(&self, items: &[CssItem], mut parent: Parent) -> Vec<PrintedStatement> {
        let mut printed = Vec::new();
        let mut remaining = items;
        while let Some((item, later)) = remaining.split_first() {
            remaining = later;
            match item.selector() {
                Some(selector) if parent.can_hold_directly(selector) => {
                    printed.extend(self.children_without_rule(item));
                }
                Some(selector) => {
                    let (nested, rest) = later.split_at(self.count_nested(later, selector));
                    printed.push(self.style_rule(item, nested, parent));
                    remaining = rest;
                }
                None => printed.push(self.item_without_selector(item, parent)),
            }
            parent.has_earlier_css = true;
        }
        printed
    }

    /// Returns what `item` takes over from the Sass that was removed for it, if it has moved.
    fn carried_by(&self, item: &CssItem) -> Option<&'a CarriedSass> {
        self.carried?.by_item.get(&item.node.offset)
    }

    /// Returns the comments that have moved with `item`.
    fn comments_of(&self, item: &CssItem) -> CarriedComments {
        match self.carried_by(item) {
            Some(carried) => carried.comments.clone(),
            None => CarriedComments::default(),
        }
    }

    /// Returns the user's own text for a declaration, a comment or an at-rule that has moved.
    fn carried_text(&self, item: &CssItem) -> Option<String> {
        self.carried_by(item)?.text.clone()
    }

    /// Prints only the children of a style rule. The rule's own comments go above the first.
    fn children_without_rule(&self, rule: &CssItem) -> Vec<PrintedStatement> {
        let mut children = self.items(&rule.children, Parent::default());
        if let Some(first) = children.first_mut() {
            first.prepend_comments(&self.comments_of(rule).line_comments());
        }
        children
    }

    /// Returns how many of the first `items` are to be written inside the rule with `selector`.
    fn count_nested(&self, items: &[CssItem], selector: &str) -> usize {
        if !self.nests_rules {
            return 0;
        }
        items
            .iter()
            .take_while(|item| nests_in(item, selector))
            .count()
    }

    /// Prints a style rule with its declarations, followed by the `nested` rules that go inside it.
    fn style_rule(&self, rule: &CssItem, nested: &[CssItem], parent: Parent) -> PrintedStatement {
        let selector = rule.selector().unwrap_or_default();
        let after_declarations = Parent {
            selector: Some(selector),
            has_earlier_css: true,
        };
        let mut children = self.items(&rule.children, Parent::default());
        children.extend(self.items(nested, after_declarations));

        let mut head = self.selector(&selectors::head(parent.selector, selector));
        // A rule that has moved keeps the user's own head if that can be adapted. If it cannot,
        // `guard.rs` decides later whether a comment or a variable has been lost.
        if let Some(carried) = self.carried_by(rule)
            && let Some(written) = &carried.selector
            && let Ok(edited) = written.edited(&head, "\n")
        {
            head = edited;
        }
        self.rule(&head, children, &self.comments_of(rule))
    }

    /// Prints an at-rule, a declaration or a comment.
    ///
    /// Inside `.a`, Sass would turn `@page { margin: 0 }` into `@page { .a { margin: 0 } }`. An item that
    /// must not get the parent's selector in that way is put into an `@at-root`.
    fn item_without_selector(&self, item: &CssItem, parent: Parent) -> PrintedStatement {
        let ignores_selector = is_selectorless_at_rule(item);
        let holds_only_rules = item.is_rule() && item.children.iter().all(CssItem::is_rule);
        let needs_at_root = parent.selector.is_some() && !ignores_selector && !holds_only_rules;

        let printed = if !item.is_rule() {
            self.leaf(item)
        } else if ignores_selector || needs_at_root {
            self.at_rule(item, None)
        } else {
            self.at_rule(item, parent.selector)
        };
        if needs_at_root {
            self.rule("@at-root", vec![printed], &CarriedComments::default())
        } else {
            printed
        }
    }

    /// Prints an at-rule with its block. `selector` is the one that applies inside that block, if any.
    fn at_rule(&self, at_rule: &CssItem, selector: Option<&str>) -> PrintedStatement {
        let head = match self.carried_text(at_rule) {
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

    /// Prints the head of a style rule, without the indentation that the CSS gave its later lines.
    pub fn selector(&self, head: &str) -> String {
        let lines: Vec<&str> = head.lines().map(str::trim_ascii).collect();
        let line_break = if self.is_compact { " " } else { "\n" };
        escape::verbatim(&lines.join(line_break), self.style)
    }

    /// Prints a declaration, a comment, or an at-rule without a block.
    pub fn leaf(&self, item: &CssItem) -> PrintedStatement {
        let comments = self.comments_of(item);
        let mut text = self
            .carried_text(item)
            .unwrap_or_else(|| self.leaf_without_semicolon(item));
        text.push_str(&comments.after_head);
        let shape = if item.node.kind != NodeKind::Comment {
            StatementShape::Simple
        } else if item.is_trailing && !self.style.is_indented {
            StatementShape::TrailingComment
        } else {
            StatementShape::Comment
        };
        if shape == StatementShape::Simple && !self.style.is_indented {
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

    /// Returns the Sass for a declaration, a comment or an at-rule without a block, up to its `;`.
    fn leaf_without_semicolon(&self, item: &CssItem) -> String {
        let css = item.node.text;
        match item.node.kind {
            NodeKind::Comment => escape::verbatim(&dedent(css, item.node.depth), self.style),
            NodeKind::Statement => escape::at_rule(css, self.style),
            _ => self.declaration(css, item.node.depth),
        }
    }

    /// Returns the Sass for a declaration that stands inside `depth` rules of the CSS.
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
        let value = escape::custom_value(&dedent(&value[space.len()..], depth), self.style);
        format!("{sass_name}:{space}{value}")
    }

    /// Prints a rule from its head, its printed children, and the comments that have moved with it.
    fn rule(
        &self,
        head: &str,
        mut children: Vec<PrintedStatement>,
        comments: &CarriedComments,
    ) -> PrintedStatement {
        for comment in &comments.end_of_block {
            children.push(PrintedStatement {
                text: comment.clone(),
                shape: StatementShape::Simple,
                has_line_comment: true,
            });
        }
        let has_line_comment = comments.end_of_head_line.is_some()
            || children.iter().any(|child| child.has_line_comment);

        let head = format!("{head}{}", comments.after_head);
        let head_comment = comments.end_of_head_line.as_deref();
        let text = if self.style.is_indented || has_line_comment {
            self.rule_on_several_lines(&head, head_comment, &children)
        } else if children.is_empty() {
            head + " {}"
        } else if self.is_compact {
            head + " { " + &self.join(&children, " ") + " }"
        } else {
            self.rule_on_several_lines(&head, None, &children)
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

    /// Returns the white space between two statements of the given shapes: `separator`, unless a
    /// comment or a rule asks for something else.
    pub fn gap(&self, previous: StatementShape, next: StatementShape, separator: &str) -> String {
        if next == StatementShape::TrailingComment {
            return " ".to_owned();
        }
        if separator == " " {
            // A comment that shared the line of the statement before it would share it in the CSS too.
            let needs_own_line = next == StatementShape::Comment;
            return if needs_own_line { "\n" } else { " " }.to_owned();
        }
        let is_beside_rule = previous == StatementShape::Rule || next == StatementShape::Rule;
        if self.spaces_rules && is_beside_rule {
            format!("\n{separator}")
        } else {
            separator.to_owned()
        }
    }
}

impl Parent<'_> {
    /// Returns whether the declarations of a rule with `selector` can be written directly in this parent,
    /// with no rule of their own. They can if the parent has that same selector, and no CSS comes before them.
    fn can_hold_directly(self, selector: &str) -> bool {
        let has_same_selector = self
            .selector
            .is_some_and(|parent| selectors::is_same(parent, selector));
        has_same_selector && !self.has_earlier_css
    }
}

/// Appends `lines` to `text`. Each later line that is not blank gets the indentation of `separator`.
fn push_indented(text: &mut String, lines: &str, separator: &str) {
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
/// A style rule can if its selector extends `parent`. An at-rule can if each of its children has or
/// extends that selector.
pub fn nests_in(item: &CssItem, parent: &str) -> bool {
    if let Some(selector) = item.selector() {
        return !selectors::is_same(selector, parent) && selectors::extends(parent, selector);
    }
    let has_parents_selector = |child: &CssItem| {
        child
            .selector()
            .is_some_and(|selector| selectors::is_same(selector, parent))
    };
    let mut children = item.children.iter();
    !item.children.is_empty()
        && children.all(|child| has_parents_selector(child) || nests_in(child, parent))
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

/// Returns whether the block sets its rules apart with blank lines. The first rule that follows a
/// sibling decides. With no such rule, the answer is yes.
fn spaces_rules(block: &SassBlock) -> bool {
    for statement in block.statements() {
        // Statements are numbered in order, so the one before a first child is its parent.
        let previous = statement - 1;
        let follows_sibling = block.parent(statement) != Some(previous);
        if follows_sibling && block.has_children(statement) {
            let between = block.head_range(previous).end..block.head_range(statement).start;
            return block.text()[between].contains("\n\n");
        }
    }
    true
}
