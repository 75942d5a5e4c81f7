//! Flattens nested CSS into a [`FlatSheet`], the form in which two stylesheets are compared. It has one entry for
//! each selector of each declaration, so `a, b { top: 0 }` gives two entries.
//!
//! The input is a list of nodes. A node is a declaration, a comment, or the opening or the end of a block. A rule's
//! context is the at-rules and outer rules around it. Rules and contexts are referred to by their indices in the
//! sheet.
//!
//! A key is some CSS in a normalised spelling. A directive is a comment to a later tool, such as `/* rtl:ignore */`.
//! Directives and unknown at-rules are barriers, which no other CSS may move past.

use std::collections::BTreeSet;

use super::at_rules::AtRule;
use super::declaration::{KeyedDeclaration, PropertyFacts};
use super::display::on_one_line;
use super::layers::{LayerName, parse_layer_names};
use super::rules::comments::{directives_in, is_directive};
use super::rules::idle_copies;
use super::selector::{Selector, parse_selector_list};
use super::sheet::{FlatRule, FlatSheet, RuleContext, StyleEntry};
use super::{CssProblem, MAX_ENTRIES, barriers, whole_at_rule};
use crate::css::{Node, NodeKind};

/// Flattens the nodes of one stylesheet. It also marks the entries that have no effect, because a later duplicate
/// always overrides them. `facts` decides which spellings of a property's values get the same key.
///
/// It fails as soon as the stylesheet has more entries than we compare.
pub fn flatten<'css>(
    nodes: &[Node<'css>],
    facts: PropertyFacts,
) -> Result<FlatSheet<'css>, CssProblem> {
    let mut flattener = Flattener::new(facts);
    let barriers_hashes = barriers::hash_for_each_node(nodes);
    let mut index = 0;
    while let Some(node) = nodes.get(index) {
        // Each entry records this hash, so that moving the entry past a barrier shows as a difference.
        flattener.barriers_hash = barriers_hashes[index];
        // An at-rule such as `@keyframes` is added in one go, with all the nodes of its block.
        let extra_nodes_added = flattener.add_node(node, &nodes[index + 1..]);
        // A browser ignores an `@import` that comes after any block, so the flattener must know of the first one.
        if node.kind == NodeKind::Open {
            flattener.has_seen_block = true;
        }
        if flattener.sheet.entries.len() > MAX_ENTRIES {
            return Err(CssProblem::TooManyEntries);
        }
        index += 1 + extra_nodes_added;
    }
    idle_copies::mark_overridden_entries(&mut flattener.sheet);
    Ok(flattener.sheet)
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
    current_block: EnclosingBlock,
    /// The blocks around that one, from the outermost.
    outer_blocks: Vec<EnclosingBlock>,
    /// The hash of the barriers that apply to the current node.
    barriers_hash: u64,
    /// Whether any block came before the current node. After one, a browser ignores `@import`.
    has_seen_block: bool,
}

impl<'a, 'css> Flattener<'a, 'css> {
    /// Starts with an empty sheet, at the top level of the stylesheet.
    fn new(facts: PropertyFacts<'a>) -> Self {
        let top_level_context = RuleContext::default();
        Self {
            sheet: FlatSheet {
                contexts: vec![top_level_context],
                ..FlatSheet::default()
            },
            facts,
            current_block: EnclosingBlock::default(),
            outer_blocks: Vec::new(),
            // `flatten` sets this before it adds each node.
            barriers_hash: 0,
            has_seen_block: false,
        }
    }

    /// Makes `block` the current block, until `leave_block` is called at its `}`.
    fn enter_block(&mut self, block: EnclosingBlock) {
        self.outer_blocks.push(self.current_block);
        self.current_block = block;
    }

    /// Goes back from the current block to the one around it.
    fn leave_block(&mut self) {
        self.current_block = self.outer_blocks.pop().unwrap_or_default();
    }

    /// Adds one node to the sheet, and returns how many of the `following` nodes were added with it.
    ///
    /// That is zero, except for an at-rule such as `@keyframes`, which is added together with its whole block.
    fn add_node(&mut self, node: &Node<'css>, following: &[Node<'css>]) -> usize {
        // A directive may be a comment of its own, or stand inside any other node's text.
        for directive in directives_in(node.text) {
            self.add_without_selector(KeyedDeclaration::of_directive(directive, node.offset), node);
        }
        let at_rule = AtRule::parse(node.text);
        match node.kind {
            NodeKind::Comment => self.add_comment(node),
            NodeKind::Close => self.leave_block(),
            NodeKind::Open => match at_rule {
                None => self.open_style_rule(node),
                Some(at_rule) if at_rule.holds_style_rules() => {
                    self.open_grouping_at_rule(&at_rule, node)
                }
                Some(at_rule) => return self.add_at_rule_with_block(&at_rule, node, following),
            },
            NodeKind::Declaration | NodeKind::Statement => match at_rule {
                None => self.add_declaration(node),
                Some(at_rule) => self.add_at_rule_without_block(&at_rule, node),
            },
        }
        0
    }

    /// Adds a comment to the sheet's list of comments. A directive is skipped, since `add_node` has stored it as a
    /// declaration.
    fn add_comment(&mut self, comment: &Node<'css>) {
        if !is_directive(comment.text) {
            self.sheet.comments.push(comment.text);
        }
    }

    /// Adds a declaration to the rule of the current block. If that block has no rule yet, it gets one.
    fn add_declaration(&mut self, node: &Node) {
        let rule_index = match self.current_block.rule {
            Some(rule_index) => rule_index,
            None => {
                // The declaration stands directly in an at-rule, as in `a { @media print { top: 0 } }`.
                // CSS treats it as if it were wrapped in `& { … }`.
                let parent_selector = Selector::unknown("&");
                self.add_rule(self.current_block.context, vec![parent_selector], node)
            }
        };
        self.current_block.rule = Some(rule_index);
        // Only a declaration inside `@property` describes a registered property.
        let registered_property = None;
        let declaration = KeyedDeclaration::parse(node, registered_property, self.facts);
        self.add_entries(rule_index, declaration);
    }

    /// Adds the style rule that `node` opens, such as `a, b {`, to the sheet, and enters its block.
    fn open_style_rule(&mut self, node: &Node) {
        let context_index = self.context_for_nested_rule();
        let rule_index = self.add_rule(context_index, parse_selector_list(node.text), node);
        self.enter_block(EnclosingBlock {
            context: context_index,
            rule: Some(rule_index),
            is_style_rule: true,
        });
    }

    /// Enters the block of an at-rule that holds style rules, such as `@media` or `@layer`. The rules inside get a new
    /// context, which is the current one with this at-rule added.
    fn open_grouping_at_rule(&mut self, at_rule: &AtRule, node: &Node) {
        let outer_index = self.context_for_nested_rule();
        let mut context = self.sheet.contexts[outer_index].clone();
        context.display_text.push(on_one_line(node.text));

        if let Some(name) = layer_opened_by(at_rule) {
            let layers = &mut self.sheet.layers;
            // `declare` registers the layer inside the current one, and returns the nested layer.
            context.layer = layers.declare(&context.layer, &name, &context.conditions, node.offset);
        } else {
            // `conditions` has one line for each enclosing at-rule or selector under which the rules apply.
            context.conditions.push_str(&at_rule.key());
            context.conditions.push('\n');
            // `@media` only switches its rules on or off, but `@scope` also changes which of them win.
            if !at_rule.is_condition() {
                context.changes_weight = true;
            }
        }

        let context_index = self.add_context(context);
        self.enter_block(EnclosingBlock {
            context: context_index,
            rule: None,
            is_style_rule: false,
        });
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
        // Comments are compared separately, so those in the block also go into the sheet's list of comments.
        for inner in inside {
            if inner.kind == NodeKind::Comment {
                self.add_comment(inner);
            }
        }
        self.add_at_rule_as_declaration(at_rule, node, inside);
        // The closing brace is a node too.
        inner_count + 1
    }

    /// Adds an at-rule that ends with a semicolon. `@layer a, b;` only declares its layers. Any other, such as
    /// `@import "a";`, is stored as a declaration.
    fn add_at_rule_without_block(&mut self, at_rule: &AtRule, node: &Node) {
        // Sass adds this whenever the CSS has a character outside ASCII, so it is no change of its own.
        if node.text == "@charset \"UTF-8\"" {
            return;
        }
        if at_rule.name == "layer"
            && let Some(names) = parse_layer_names(at_rule.prelude)
        {
            let context_index = self.context_for_nested_rule();
            let context = &self.sheet.contexts[context_index];
            let layers = &mut self.sheet.layers;
            for name in &names {
                layers.declare(&context.layer, name, &context.conditions, node.offset);
            }
        } else {
            self.add_at_rule_as_declaration(at_rule, node, &[]);
        }
    }

    /// Adds an at-rule, with the nodes `inside` its block, as one declaration.
    ///
    /// The meaning of some at-rules depends on what came before: a browser ignores an `@import` after a style rule,
    /// for example. Such facts are appended to the key, so that a change in them shows as a change of the at-rule.
    fn add_at_rule_as_declaration(&mut self, at_rule: &AtRule, node: &Node, inside: &[Node]) {
        let mut declaration = whole_at_rule::as_declaration(at_rule, node, inside, self.facts);
        let must_precede_rules = matches!(at_rule.name.as_str(), "import" | "namespace");
        if must_precede_rules {
            let is_ignored_by_browsers = self.has_seen_block;
            // An imported sheet may declare layers, so a second `@import "a"` does not make the first one needless.
            // Numbering the duplicates gives each a key of its own.
            let earlier_duplicates = if is_ignored_by_browsers {
                0
            } else {
                self.count_declarations_with_value(&declaration.value)
            };
            declaration.value_key += &format!("{is_ignored_by_browsers} {earlier_duplicates} ");
        }
        // An `@import` or an unknown at-rule may declare layers. Their priority depends on the layers declared before,
        // so the names of those go into the key.
        if must_precede_rules || !at_rule.is_known() {
            declaration.value_key += &self.sheet.layers.names_so_far();
        }
        self.add_without_selector(declaration, node);
    }

    /// Counts the declarations in the sheet so far whose value is written exactly as `value`.
    fn count_declarations_with_value(&self, value: &str) -> usize {
        let declarations = self.sheet.declarations.iter();
        declarations
            .filter(|declaration| declaration.value == value)
            .count()
    }

    /// Adds a `declaration` that stands for an at-rule or a directive in `node`. Every entry needs a rule and a
    /// selector, so it gets a rule of its own with one empty selector.
    fn add_without_selector(&mut self, declaration: KeyedDeclaration, node: &Node) {
        let context_index = self.context_for_nested_rule();
        let rule_index = self.add_rule(context_index, vec![Selector::empty()], node);
        self.add_entries(rule_index, declaration);
    }

    /// Returns the index of the context for a rule inside the current block. If that block is a style rule, this adds a
    /// context in which its selectors are one more condition.
    ///
    /// In `a { b { top: 0 } }`, the context of the rule `b` has the condition `a`.
    fn context_for_nested_rule(&mut self) -> usize {
        let block = self.current_block;
        let parent_rule = match block.rule {
            Some(rule_index) if block.is_style_rule => &self.sheet.rules[rule_index],
            // At the top level, or directly in an at-rule, the block's own context applies.
            _ => return block.context,
        };
        let parent_selectors = &parent_rule.selectors;
        // The keys are sorted, since `a, b { … }` and `b, a { … }` are the same condition.
        let sorted_keys: BTreeSet<_> = parent_selectors
            .iter()
            .map(|selector| selector.key.as_str())
            .collect();
        let selector_texts: Vec<_> = parent_selectors
            .iter()
            .map(|selector| selector.display_text.as_str())
            .collect();

        let mut nested_context = self.sheet.contexts[block.context].clone();
        nested_context.conditions += &format!("{sorted_keys:?}\n");
        nested_context.display_text.push(selector_texts.join(", "));
        // The parent's selectors add to the specificity of the nested ones.
        nested_context.changes_weight = true;
        self.add_context(nested_context)
    }

    /// Adds a context to the sheet, and returns its index.
    fn add_context(&mut self, context: RuleContext) -> usize {
        self.sheet.contexts.push(context);
        self.sheet.contexts.len() - 1
    }

    /// Adds a rule with no declarations yet to the sheet, and returns its index. `context` is the index of the rule's
    /// context, and `node` is where the rule starts.
    fn add_rule(&mut self, context: usize, mut selectors: Vec<Selector>, node: &Node) -> usize {
        let mut non_portable_selectors = BTreeSet::new();
        for selector in &mut selectors {
            // A browser drops the whole rule if it does not know one part of a selector, such as `::-moz-selection`. So
            // those parts are recorded on the rule, and not on the selector.
            let non_portable_parts = std::mem::take(&mut selector.non_portable_parts);
            non_portable_selectors.extend(non_portable_parts);
            // A selector's weight holds its specificity. Inside `@scope` or another style rule, the selector alone does
            // not tell that, so it becomes unknown.
            if self.sheet.contexts[context].changes_weight {
                selector.weight = None;
            }
        }
        self.sheet.rules.push(FlatRule {
            context,
            selectors,
            non_portable_selectors,
            offset: node.offset,
        });
        self.sheet.rules.len() - 1
    }

    /// Adds a declaration to the sheet, with one entry for each selector of the rule at `rule_index`. Each entry records
    /// the barriers that apply to the current node.
    fn add_entries(&mut self, rule_index: usize, declaration: KeyedDeclaration) {
        let declaration_index = self.sheet.declarations.len();
        self.sheet.declarations.push(declaration);
        let selector_count = self.sheet.rules[rule_index].selectors.len();
        for selector_index in 0..selector_count {
            self.sheet.entries.push(StyleEntry {
                rule: rule_index,
                selector: selector_index,
                declaration: declaration_index,
                barriers_hash: self.barriers_hash,
                // These two are worked out when the sheet is complete.
                is_overridden: false,
                later_copies: 0,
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
