//! Makes a [`Sheet`] of CSS.

use std::collections::BTreeSet;

use super::at_rules::AtRule;
use super::declaration::{Declaration, Knowledge};
use super::layers::names_in;
use super::rules::comments::{directives_in, is_directive};
use super::rules::idle_copies;
use super::selector::{Selector, Weight, selectors_of};
use super::sheet::{Context, Rule, Sheet, StyleEntry};
use super::tokens::on_one_line;
use super::{barriers, whole_at_rule};
use crate::css::{Node, NodeKind};

#[derive(Clone, Copy, Default)]
struct OpenBlock {
    context: usize,
    /// The style rule that it is, or that holds its declarations.
    rule: Option<usize>,
    is_style_rule: bool,
}

struct Flattener<'a, 'css> {
    sheet: Sheet<'css>,
    knowledge: Knowledge<'a>,
    /// That of the node in hand.
    reach: u64,
    has_had_block: bool,
}

pub fn flatten<'css>(nodes: &[Node<'css>], knowledge: Knowledge) -> Sheet<'css> {
    let sheet = Sheet {
        contexts: vec![Context::default()],
        ..Sheet::default()
    };
    let mut flattener = Flattener {
        sheet,
        knowledge,
        reach: 0,
        has_had_block: false,
    };
    let (reaches, mut open, mut at) = (barriers::reaches(nodes), vec![OpenBlock::default()], 0);
    while let Some(node) = nodes.get(at) {
        flattener.reach = reaches[at];
        at += 1 + flattener.add_node(node, &nodes[at + 1..], &mut open);
        flattener.has_had_block |= node.kind == NodeKind::Open;
    }
    idle_copies::mark(&mut flattener.sheet);
    flattener.sheet
}

impl<'css> Flattener<'_, 'css> {
    /// Gives how many of the nodes `after` it have gone with it.
    fn add_node(
        &mut self,
        node: &Node<'css>,
        after: &[Node<'css>],
        open: &mut Vec<OpenBlock>,
    ) -> usize {
        let top = open.len() - 1;
        for directive in directives_in(node.text) {
            let context = self.context_inside(open[top]);
            self.add_alone(
                context,
                Declaration::of_directive(directive, node.offset),
                node,
            );
        }
        match (node.kind, AtRule::of(node.text)) {
            (NodeKind::Comment, _) => self
                .sheet
                .comments
                .extend((!is_directive(node.text)).then_some(node.text)),
            (NodeKind::Close, _) => drop(open.pop()),
            (NodeKind::Open, None) => {
                let context = self.context_inside(open[top]);
                let rule = Some(self.add_rule(context, selectors_of(node.text), node));
                open.push(OpenBlock {
                    context,
                    rule,
                    is_style_rule: true,
                });
            }
            (NodeKind::Open, Some(at_rule)) if at_rule.is_group() => {
                let context = self.context_inside(open[top]);
                open.push(OpenBlock {
                    context: self.enter(context, &at_rule, node),
                    ..OpenBlock::default()
                });
            }
            (NodeKind::Open, Some(at_rule)) => {
                let inside = &after[..after.iter().take_while(|it| it.depth > node.depth).count()];
                let comments = inside
                    .iter()
                    .filter(|it| it.kind == NodeKind::Comment)
                    .map(|it| it.text);
                self.sheet
                    .comments
                    .extend(comments.filter(|it| !is_directive(it)));
                let context = self.context_inside(open[top]);
                self.add_at_rule(context, &at_rule, node, inside);
                return inside.len() + 1;
            }
            (_, Some(at_rule)) => {
                let context = self.context_inside(open[top]);
                self.add_statement(context, &at_rule, node);
            }
            (_, None) => {
                let OpenBlock { context, rule, .. } = &mut open[top];
                let rule = *rule.get_or_insert_with(|| {
                    self.add_rule(*context, vec![Selector::unknown("&")], node)
                });
                self.add(rule, Declaration::of(node, None, self.knowledge));
            }
        }
        0
    }

    fn add_context(&mut self, context: Context) -> usize {
        self.sheet.contexts.push(context);
        self.sheet.contexts.len() - 1
    }

    /// For a block within `outer`.
    fn context_inside(&mut self, outer: OpenBlock) -> usize {
        let Some(rule) = outer.rule.filter(|_| outer.is_style_rule) else {
            return outer.context;
        };
        let (mut context, selectors) = (
            self.sheet.contexts[outer.context].clone(),
            &self.sheet.rules[rule].selectors,
        );
        let keys: BTreeSet<_> = selectors.iter().map(|it| &*it.key).collect();
        context.conditions.push_str(&format!("{keys:?}\n"));
        context.shown.push(
            selectors
                .iter()
                .map(|it| &*it.shown)
                .collect::<Vec<_>>()
                .join(", "),
        );
        self.add_context(Context {
            is_unsure: true,
            ..context
        })
    }

    fn enter(&mut self, outer: usize, at_rule: &AtRule, node: &Node) -> usize {
        let mut context = self.sheet.contexts[outer].clone();
        context.shown.push(on_one_line(node.text));
        let is_unnamed = at_rule.prelude.trim_ascii().is_empty();
        let names = if is_unnamed {
            Some(vec![Vec::new()])
        } else {
            names_in(at_rule.prelude)
        };
        match names.as_deref().filter(|_| at_rule.name == "layer") {
            Some([parts]) => {
                context.layer = self.sheet.layers.mention(
                    &context.layer,
                    parts,
                    &context.conditions,
                    node.offset,
                )
            }
            _ => {
                context.conditions.push_str(&format!("{}\n", at_rule.key()));
                context.is_unsure |= !at_rule.is_condition();
            }
        }
        self.add_context(context)
    }

    fn add_rule(&mut self, context: usize, mut selectors: Vec<Selector>, node: &Node) -> usize {
        if self.sheet.contexts[context].is_unsure {
            selectors.iter_mut().for_each(|it| it.weight = None);
        }
        let risky_selectors = selectors
            .iter_mut()
            .flat_map(|it| std::mem::take(&mut it.risky_selectors))
            .collect();
        self.sheet.rules.push(Rule {
            context,
            selectors,
            risky_selectors,
            offset: node.offset,
        });
        self.sheet.rules.len() - 1
    }

    fn add_statement(&mut self, context: usize, at_rule: &AtRule, node: &Node) {
        if let Some(names) = names_in(at_rule.prelude).filter(|_| at_rule.name == "layer") {
            let Context {
                layer, conditions, ..
            } = &self.sheet.contexts[context];
            names.iter().for_each(|parts| {
                drop(
                    self.sheet
                        .layers
                        .mention(layer, parts, conditions, node.offset),
                )
            });
        } else if node.text != "@charset \"UTF-8\"" {
            // Sass writes that one whenever the CSS has need of it.
            self.add_at_rule(context, at_rule, node, &[]);
        }
    }

    fn add_at_rule(&mut self, context: usize, at_rule: &AtRule, node: &Node, inside: &[Node]) {
        let mut whole = whole_at_rule::declaration(at_rule, node, inside, self.knowledge);
        let is_opening = matches!(&*at_rule.name, "import" | "namespace");
        if is_opening {
            // These count only at the start. An imported sheet may name layers, so no copy of it is idle.
            let earlier = self
                .sheet
                .declarations
                .iter()
                .take_while(|_| !self.has_had_block);
            let copies = earlier.filter(|it| it.value == whole.value).count();
            whole
                .value_key
                .push_str(&format!("{} {copies} ", self.has_had_block));
        }
        if is_opening || !at_rule.is_known() {
            whole.value_key.push_str(&self.sheet.layers.so_far());
        }
        self.add_alone(context, whole, node);
    }

    fn add_alone(&mut self, context: usize, declaration: Declaration, node: &Node) {
        let selector = Selector {
            weight: Some(Weight::default()),
            ..Selector::default()
        };
        let rule = self.add_rule(context, vec![selector], node);
        self.add(rule, declaration);
    }

    fn add(&mut self, rule: usize, declaration: Declaration) {
        let (number, reach) = (self.sheet.declarations.len(), self.reach);
        let entry = |selector| StyleEntry {
            rule,
            selector,
            declaration: number,
            is_idle: false,
            copy: 0,
            reach,
        };
        self.sheet
            .entries
            .extend((0..self.sheet.rules[rule].selectors.len()).map(entry));
        self.sheet.declarations.push(declaration);
    }
}
