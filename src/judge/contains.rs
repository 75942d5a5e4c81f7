//! Structural `contains`: each expected item, whole, under the same selectors and at-rules.

use std::collections::{HashMap, HashSet};

use crate::css::{Node, NodeKind, node_text};

/// A chain of selectors and at-rules. Blocks with the same chain share one number.
type Context = usize;
const ROOT: Context = 0;
/// Stands for every context, when a declaration is expected with no selector.
const ANYWHERE: Context = 1;

/// Messages show this many of a long chain's innermost links, and of the rival declarations.
const MOST_SHOWN: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub struct Missing {
    /// The selectors and at-rules around it, outermost first.
    pub within: Vec<String>,
    pub item: String,
    /// What stands there instead: the same property, or else the block's other declarations.
    /// `None` if the output has no such block.
    pub instead: Option<Vec<String>>,
}

#[derive(Default)]
pub struct Index {
    contexts: HashMap<(Context, String), Context>,
    items: HashSet<(Context, String)>,
    /// The first few declarations of each property. Those of any property are under `""`.
    samples: HashMap<(Context, String), Vec<String>>,
}

fn property(declaration: &str) -> &str {
    declaration.split(':').next().unwrap_or_default()
}

impl Index {
    pub fn of(output: &[Node]) -> Self {
        let mut index = Self::default();
        let mut open = Vec::new();
        for node in output {
            let context = open.last().copied().unwrap_or(ROOT);
            match node.kind {
                NodeKind::Open => {
                    let unused = ANYWHERE + 1 + index.contexts.len();
                    open.push(*index.contexts.entry((context, node_text(node))).or_insert(unused));
                }
                NodeKind::Close => {
                    open.pop();
                }
                NodeKind::Declaration => {
                    let text = node_text(node);
                    if context != ROOT {
                        index.add_declaration(context, text.clone());
                    }
                    index.add_declaration(ANYWHERE, text);
                }
                NodeKind::Comment | NodeKind::Statement => {
                    index.items.insert((context, node_text(node)));
                }
            }
        }
        index
    }

    fn add_declaration(&mut self, context: Context, text: String) {
        for key in [property(&text), ""] {
            let samples = self.samples.entry((context, key.to_owned())).or_default();
            if samples.len() < MOST_SHOWN && !samples.contains(&text) {
                samples.push(text.clone());
            }
        }
        self.items.insert((context, text));
    }

    pub fn missing(&self, expected: &[Node]) -> Vec<Missing> {
        let mut missing = Vec::new();
        let mut open: Vec<(Option<Context>, String)> = Vec::new();
        for (position, node) in expected.iter().enumerate() {
            let mut context = open.last().map_or(Some(ROOT), |(context, _)| *context);
            let text = node_text(node);
            let is_present = match node.kind {
                NodeKind::Close => {
                    open.pop();
                    continue;
                }
                NodeKind::Open => {
                    let inner = context.and_then(|outer| self.contexts.get(&(outer, text.clone()))).copied();
                    let is_empty =
                        expected.get(position + 1).is_some_and(|next| next.kind == NodeKind::Close);
                    if is_empty && inner.is_none() {
                        missing.push(self.describe(&open, context, format!("{text} {{}}")));
                    }
                    open.push((inner, text));
                    continue;
                }
                kind => {
                    if kind == NodeKind::Declaration && open.is_empty() {
                        context = Some(ANYWHERE);
                    }
                    context.is_some_and(|context| self.items.contains(&(context, text.clone())))
                }
            };
            if !is_present {
                missing.push(self.describe(&open, context, text));
            }
        }
        missing
    }

    fn describe(
        &self,
        open: &[(Option<Context>, String)],
        context: Option<Context>,
        item: String,
    ) -> Missing {
        let shown = &open[open.len().saturating_sub(MOST_SHOWN)..];
        let instead = context.map(|context| {
            let samples = |key: &str| self.samples.get(&(context, key.to_owned()));
            samples(property(&item)).or_else(|| samples("")).cloned().unwrap_or_default()
        });
        Missing { within: shown.iter().map(|(_, text)| text.clone()).collect(), item, instead }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::css::scan;

    fn missing(output: &str, expected: &str) -> Vec<Missing> {
        Index::of(&scan(output).unwrap()).missing(&scan(expected).unwrap())
    }

    #[test]
    fn blocks_are_joined_and_order_is_free() {
        let output = "@x y{a{b:c}} z{b:d} @x y{a{e:f}}";
        assert_eq!(missing(output, "@x y{a{e:f;b:c}}"), []);
        assert_eq!(missing(output, "b:d;e:f"), []);
    }

    #[test]
    fn the_whole_chain_must_match() {
        let output = "@x{@y{a{b:c}}}";
        for expected in ["a{b:c}", "@y{a{b:c}}", "@y{@x{a{b:c}}}", "@x{@y{a{b:c}}} @z{}", "@z;"] {
            assert_eq!(missing(output, expected).len(), 1, "{expected}");
        }
    }

    #[test]
    fn a_miss_says_what_stands_there() {
        assert_eq!(
            missing("a{top:0;z-index:100}", "a{z-index:1}"),
            [Missing {
                within: vec!["a".into()],
                item: "z-index: 1".into(),
                instead: Some(vec!["z-index: 100".into()]),
            }]
        );
    }
}
