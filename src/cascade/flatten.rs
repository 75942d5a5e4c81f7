//! Flattens the nodes of scanned CSS into a [`FlatSheet`], which has one entry for each selector of each declaration.
//!
//! A node is one piece of scanned CSS: a declaration, a comment, or the opening or the end of a block. A context is
//! the list of at-rules and outer rules around a rule. A key is a form of some CSS that is equal for all its
//! spellings. A barrier is an unknown at-rule or a directive, which is a comment to a tool such as `/* rtl:ignore
//! */`.

use std::collections::BTreeSet;

use super::at_rules::AtRule;
use super::declaration::{KeyedDeclaration, PropertyFacts};
use super::display::on_one_line;
use super::layers::{LayerName, parse_layer_names};
use super::rules::comments::{directives_in, is_directive};
use super::rules::idle_copies;
use super::selector::{Selector, parse_selector_list};
use super::sheet::{FlatRule, FlatSheet, RuleContext, StyleEntry};
use super::{barriers, whole_at_rule};
use crate::css::{Node, NodeKind};

/// Flattens the nodes of one stylesheet. It also marks the idle entries, which have no effect because a later copy
/// always wins over them.
pub fn flatten<'css>(nodes: &[Node<'css>], facts: PropertyFacts) -> FlatSheet<'css> {
    let mut flattener = Flattener {
        sheet: FlatSheet {
            contexts: vec![RuleContext::default()],
            ..FlatSheet::default()
        },
        facts,
        block: EnclosingBlock::default(),
        outer_blocks: Vec::new(),
        barriers_hash: 0,
        has_seen_block: false,
    };
    let barriers_hashes = barriers::hash_for_each_node(nodes);
    let mut index = 0;
    while let Some(node) = nodes.get(index) {
        flattener.barriers_hash = barriers_hashes[index];
        let consumed = flattener.add_node(node, &nodes[index + 1..]);
        flattener.has_seen_block |= node.kind == NodeKind::Open;
        index += 1 + consumed;
    }
    idle_copies::mark(&mut flattener.sheet);
    flattener.sheet
}

/// A block whose `}` has not been read yet. The default is the top level of the stylesheet.
#[derive(Clone, Copy, Default)]
struct EnclosingBlock {
    /// The context of the declarations in the block, as an index into `FlatSheet::contexts`.
    context: usize,
    /// The rule that gets those declarations, as an index into `FlatSheet::rules`. The block of an at-rule has none until
    /// its first declaration.
    rule: Option<usize>,
    is_style_rule: bool,
}

/// Builds a sheet, node by node.
struct Flattener<'a, 'css> {
    sheet: FlatSheet<'css>,
    facts: PropertyFacts<'a>,
    /// The innermost open block.
    block: EnclosingBlock,
    /// The blocks around that one, from the outermost.
    outer_blocks: Vec<EnclosingBlock>,
    /// The hash of the barriers that apply to the current node.
    barriers_hash: u64,
    /// Whether any block came before the current node. After one, a browser ignores `@import`.
    has_seen_block: bool,
}

impl<'css> Flattener<'_, 'css> {
    /// Adds one node to the sheet. Returns how many of the `following` nodes were added with it, which is none unless
    /// it opens an at-rule that is compared as a whole.
    fn add_node(&mut self, node: &Node<'css>, following: &[Node<'css>]) -> usize {
        for directive in directives_in(node.text) {
            self.add_without_selector(KeyedDeclaration::of_directive(directive, node.offset), node);
        }
        match (node.kind, AtRule::parse(node.text)) {
            (NodeKind::Comment, _) => self.add_comment(node),
            (NodeKind::Close, _) => self.block = self.outer_blocks.pop().unwrap_or_default(),
            (NodeKind::Open, None) => self.open_style_rule(node),
            (NodeKind::Open, Some(at_rule)) if at_rule.holds_style_rules() => {
                self.open_group(&at_rule, node)
            }
            (NodeKind::Open, Some(at_rule)) => {
                return self.add_at_rule_with_block(&at_rule, node, following);
            }
            (_, Some(at_rule)) => self.add_at_rule_without_block(&at_rule, node),
            (_, None) => self.add_declaration(node),
        }
        0
    }

    /// Records a comment, unless it is a directive, which is stored as a declaration instead.
    fn add_comment(&mut self, comment: &Node<'css>) {
        if !is_directive(comment.text) {
            self.sheet.comments.push(comment.text);
        }
    }

    /// Adds a declaration to the rule of the current block.
    fn add_declaration(&mut self, node: &Node) {
        let rule = match self.block.rule {
            Some(rule) => rule,
            // The declaration stands directly in an at-rule, as in `a { @media print { top: 0 } }`.
            None => self.add_rule(self.block.context, vec![Selector::unknown("&")], node),
        };
        self.block.rule = Some(rule);
        self.add_entries(rule, KeyedDeclaration::parse(node, None, self.facts));
    }

    /// Adds a style rule, and makes its block the current one.
    fn open_style_rule(&mut self, node: &Node) {
        let context = self.context_for_nested_rule();
        let rule = self.add_rule(context, parse_selector_list(node.text), node);
        self.outer_blocks.push(self.block);
        self.block = EnclosingBlock {
            context,
            rule: Some(rule),
            is_style_rule: true,
        };
    }

    /// Makes the block of an at-rule that holds style rules, such as `@media` or `@layer`, the current one.
    fn open_group(&mut self, at_rule: &AtRule, node: &Node) {
        let outer = self.context_for_nested_rule();
        let mut context = self.sheet.contexts[outer].clone();
        context.shown.push(on_one_line(node.text));
        if let Some(name) = layer_opened_by(at_rule) {
            context.layer =
                self.sheet
                    .layers
                    .mention(&context.layer, &name, &context.conditions, node.offset);
        } else {
            context.conditions.push_str(&at_rule.key());
            context.conditions.push('\n');
            context.changes_weight |= !at_rule.is_condition();
        }
        self.outer_blocks.push(self.block);
        self.block = EnclosingBlock {
            context: self.add_context(context),
            rule: None,
            is_style_rule: false,
        };
    }

    /// Adds an at-rule such as `@keyframes`, with all that is inside it, as one declaration. Returns how many of the
    /// `following` nodes belong to it.
    fn add_at_rule_with_block(
        &mut self,
        at_rule: &AtRule,
        node: &Node,
        following: &[Node<'css>],
    ) -> usize {
        let inner_count = following
            .iter()
            .take_while(|inner| inner.depth > node.depth)
            .count();
        let inside = &following[..inner_count];
        for comment in inside
            .iter()
            .filter(|inner| inner.kind == NodeKind::Comment)
        {
            self.add_comment(comment);
        }
        self.add_whole_at_rule(at_rule, node, inside);
        // The closing brace is a node too.
        inner_count + 1
    }

    /// Adds an at-rule that ends with a semicolon, such as `@import "a";` or `@layer a, b;`.
    fn add_at_rule_without_block(&mut self, at_rule: &AtRule, node: &Node) {
        // Sass writes this one whenever the CSS needs it, so it says nothing of its own.
        if node.text == "@charset \"UTF-8\"" {
            return;
        }
        if at_rule.name == "layer"
            && let Some(names) = parse_layer_names(at_rule.prelude)
        {
            let context = self.context_for_nested_rule();
            let RuleContext {
                layer, conditions, ..
            } = &self.sheet.contexts[context];
            for name in &names {
                self.sheet
                    .layers
                    .mention(layer, name, conditions, node.offset);
            }
        } else {
            self.add_whole_at_rule(at_rule, node, &[]);
        }
    }

    /// Adds an at-rule, with the nodes `inside` its block, as one declaration.
    ///
    /// The meaning of some at-rules depends on what came before: a browser ignores an `@import` after a style rule,
    /// for example. Such facts are appended to the key, so that a change in them shows as a change of the at-rule.
    fn add_whole_at_rule(&mut self, at_rule: &AtRule, node: &Node, inside: &[Node]) {
        let mut declaration = whole_at_rule::as_declaration(at_rule, node, inside, self.facts);
        let counts_only_at_start = matches!(at_rule.name.as_str(), "import" | "namespace");
        if counts_only_at_start {
            // An imported sheet may name layers, so a second `@import "a"` does not make the first one needless.
            // Numbering the copies gives each a key of its own. After a block they are all ignored, and need no
            // numbers.
            let earlier_copies = if self.has_seen_block {
                0
            } else {
                self.sheet
                    .declarations
                    .iter()
                    .filter(|earlier| earlier.value == declaration.value)
                    .count()
            };
            declaration.value_key += &format!("{} {earlier_copies} ", self.has_seen_block);
        }
        // These may bring in layers of their own, whose rank depends on the layers that were named before.
        if counts_only_at_start || !at_rule.is_known() {
            declaration.value_key += &self.sheet.layers.names_so_far();
        }
        self.add_without_selector(declaration, node);
    }

    /// Adds an at-rule or a directive, in a rule of its own whose one selector is empty.
    fn add_without_selector(&mut self, declaration: KeyedDeclaration, node: &Node) {
        let context = self.context_for_nested_rule();
        let rule = self.add_rule(context, vec![Selector::empty()], node);
        self.add_entries(rule, declaration);
    }

    /// Returns the index of the context for a rule inside the current block. If that block is a style rule, this adds a
    /// context in which its selectors are one more condition.
    ///
    /// In `a { b { top: 0 } }`, the context of the rule `b` has the condition `a`.
    fn context_for_nested_rule(&mut self) -> usize {
        let EnclosingBlock {
            context,
            rule: Some(rule),
            is_style_rule: true,
        } = self.block
        else {
            return self.block.context;
        };
        let selectors = &self.sheet.rules[rule].selectors;
        let sorted_keys: BTreeSet<_> = selectors
            .iter()
            .map(|selector| selector.key.as_str())
            .collect();
        let shown: Vec<_> = selectors
            .iter()
            .map(|selector| selector.shown.as_str())
            .collect();

        let mut nested = self.sheet.contexts[context].clone();
        nested.conditions += &format!("{sorted_keys:?}\n");
        nested.shown.push(shown.join(", "));
        nested.changes_weight = true;
        self.add_context(nested)
    }

    /// Adds a context to the sheet, and returns its index.
    fn add_context(&mut self, context: RuleContext) -> usize {
        self.sheet.contexts.push(context);
        self.sheet.contexts.len() - 1
    }

    /// Adds a rule with no declarations yet to the sheet, and returns its index.
    fn add_rule(&mut self, context: usize, mut selectors: Vec<Selector>, node: &Node) -> usize {
        let mut risky_selectors = BTreeSet::new();
        for selector in &mut selectors {
            risky_selectors.extend(std::mem::take(&mut selector.risky_parts));
            // Inside `@scope` or another style rule, the selector alone does not tell how strong it is.
            if self.sheet.contexts[context].changes_weight {
                selector.weight = None;
            }
        }
        self.sheet.rules.push(FlatRule {
            context,
            selectors,
            risky_selectors,
            offset: node.offset,
        });
        self.sheet.rules.len() - 1
    }

    /// Adds a declaration to the sheet, with one entry for each selector of `rule`.
    fn add_entries(&mut self, rule: usize, declaration: KeyedDeclaration) {
        let declaration_index = self.sheet.declarations.len();
        self.sheet.declarations.push(declaration);
        for selector in 0..self.sheet.rules[rule].selectors.len() {
            self.sheet.entries.push(StyleEntry {
                rule,
                selector,
                declaration: declaration_index,
                is_idle: false,
                later_copies: 0,
                barriers_hash: self.barriers_hash,
            });
        }
    }
}

/// Returns the name of the layer whose block `at_rule` opens. It is `None` for any other at-rule, and for a `@layer`
/// that a browser would drop.
fn layer_opened_by(at_rule: &AtRule) -> Option<LayerName> {
    if at_rule.name != "layer" {
        return None;
    }
    if at_rule.prelude.trim_ascii().is_empty() {
        return Some(LayerName::Anonymous);
    }
    let mut names = parse_layer_names(at_rule.prelude)?;
    // `@layer a, b { … }` is invalid, since a block can belong to only one layer.
    if names.len() == 1 { names.pop() } else { None }
}
