//! Structural `contains`: each expected item, whole, under the same selectors and at-rules.

use std::collections::{HashMap, HashSet};

use crate::css::{Node, NodeKind, node_text, with_tight_slashes};

/// A chain of selectors and at-rules. Blocks with the same chain share one number.
type Context = usize;
const ROOT: Context = 0;
/// Stands for every context, when a declaration is expected with no selector.
const ANYWHERE: Context = 1;

/// Messages show this many of a long chain's innermost links, and of the rival declarations.
const MOST_SHOWN: usize = 8;

/// The at-rules of which two with the same prelude are two things, or the later replaces the earlier.
const UNMERGED: &str = "font-face keyframes counter-style property font-palette-values position-try view-transition \
    color-profile function";

#[derive(Debug, PartialEq, Eq)]
pub struct Missing {
    /// The selectors and at-rules around it, outermost first.
    pub within: Vec<String>,
    pub item: String,
    pub instead: Instead,
    /// That of its node.
    pub offset: usize,
    /// Those of the declarations that give its property another value there.
    pub rivals: Vec<usize>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Instead {
    /// Those of the same property, or else the block's others.
    Declarations(Vec<String>),
    /// The output has no such block, but these where it would open.
    Blocks(Vec<String>),
}

#[derive(Default)]
pub struct Index {
    /// Only an at-rule that CSS does not merge has more than one.
    contexts: HashMap<(Context, String), Vec<Context>>,
    items: HashSet<(Context, String)>,
    /// The first few declarations of each property. Those of any property are under `""`.
    samples: HashMap<(Context, String), Vec<String>>,
    /// Where all of them stand.
    offsets: HashMap<(Context, String), Vec<usize>>,
    /// The first few blocks in each.
    inner_blocks: HashMap<Context, Vec<String>>,
}

/// The name of a declaration or of an at-rule.
fn property(item: &str) -> &str {
    item.split(if item.starts_with('@') { ' ' } else { ':' })
        .next()
        .unwrap_or_default()
}

fn is_unmerged(prelude: &str) -> bool {
    let name = prelude
        .strip_prefix('@')
        .and_then(|rest| rest.split(' ').next())
        .unwrap_or_default();
    let unprefixed = name
        .strip_prefix('-')
        .and_then(|rest| rest.split_once('-'))
        .map_or(name, |(_, rest)| rest);
    UNMERGED
        .split_ascii_whitespace()
        .any(|unmerged| unmerged == unprefixed)
}

impl Index {
    pub fn of(output: &[Node]) -> Self {
        let mut index = Self::default();
        let mut open = Vec::new();
        for (position, node) in output.iter().enumerate() {
            let context = open.last().copied().unwrap_or(ROOT);
            match node.kind {
                NodeKind::Open => {
                    let text = node_text(node);
                    let is_apart = is_unmerged(&text);
                    let siblings = index.inner_blocks.entry(context).or_default();
                    if siblings.len() < MOST_SHOWN && !siblings.contains(&text) {
                        siblings.push(text.clone());
                    }
                    let blocks = index.contexts.entry((context, text)).or_default();
                    if is_apart || blocks.is_empty() {
                        blocks.push(ANYWHERE + 1 + position);
                    }
                    open.extend(blocks.last());
                }
                NodeKind::Close => {
                    open.pop();
                }
                NodeKind::Declaration => {
                    let text = node_text(node);
                    if context != ROOT {
                        index.add_declaration(context, text.clone(), node);
                    }
                    index.add_declaration(ANYWHERE, text, node);
                }
                NodeKind::Statement => {
                    let text = node_text(node);
                    index.add_sample(context, property(&text), &text);
                    index.items.insert((context, text));
                }
                NodeKind::Comment => {
                    index.items.insert((context, node_text(node)));
                }
            }
        }
        index
    }

    fn add_declaration(&mut self, context: Context, text: String, node: &Node) {
        self.offsets
            .entry((context, property(&text).to_owned()))
            .or_default()
            .push(node.offset);
        self.add_sample(context, property(&text), &text);
        self.add_sample(context, "", &text);
        self.items.insert((context, with_tight_slashes(&text)));
    }

    fn add_sample(&mut self, context: Context, key: &str, text: &str) {
        let samples = self.samples.entry((context, key.to_owned())).or_default();
        if samples.len() < MOST_SHOWN && !samples.iter().any(|sample| sample == text) {
            samples.push(text.to_owned());
        }
    }

    pub fn missing(&self, expected: &[Node]) -> Vec<Missing> {
        self.missing_within(expected, Vec::new())
    }

    /// With `open` blocks, `expected` is the inside of one block of an at-rule that is not merged.
    fn missing_within(
        &self,
        expected: &[Node],
        mut open: Vec<(Option<Context>, String)>,
    ) -> Vec<Missing> {
        let mut missing = Vec::new();
        let may_branch = open.is_empty();
        let mut next = 0;
        while let Some(node) = expected.get(next) {
            next += 1;
            let mut context = open.last().map_or(Some(ROOT), |(context, _)| *context);
            let text = node_text(node);
            let is_present = match node.kind {
                NodeKind::Close => {
                    open.pop();
                    continue;
                }
                NodeKind::Open => {
                    let blocks =
                        context.and_then(|outer| self.contexts.get(&(outer, text.clone())));
                    if let Some(blocks @ [_, _, ..]) =
                        blocks.map(Vec::as_slice).filter(|_| may_branch)
                    {
                        let length = expected[next..]
                            .iter()
                            .take_while(|inner| inner.depth > node.depth)
                            .count();
                        let tries = blocks.iter().map(|&block| {
                            let open = open
                                .iter()
                                .cloned()
                                .chain([(Some(block), text.clone())])
                                .collect();
                            self.missing_within(&expected[next..next + length], open)
                        });
                        missing.extend(tries.min_by_key(Vec::len).unwrap_or_default());
                        next += length + 1;
                        continue;
                    }
                    let inner = blocks.and_then(|blocks| blocks.last()).copied();
                    let is_empty = expected
                        .get(next)
                        .is_some_and(|next| next.kind == NodeKind::Close);
                    if is_empty && inner.is_none() {
                        missing.push(self.describe(&open, context, format!("{text} {{}}"), node));
                    }
                    open.push((inner, text));
                    continue;
                }
                kind => {
                    if kind == NodeKind::Declaration && open.is_empty() {
                        context = Some(ANYWHERE);
                    }
                    context.is_some_and(|context| {
                        self.items.contains(&(context, with_tight_slashes(&text)))
                    })
                }
            };
            if !is_present {
                missing.push(self.describe(&open, context, text, node));
            }
        }
        missing
    }

    fn describe(
        &self,
        open: &[(Option<Context>, String)],
        context: Option<Context>,
        item: String,
        node: &Node,
    ) -> Missing {
        let shown = &open[open.len().saturating_sub(MOST_SHOWN)..];
        let instead = match context {
            Some(context) => {
                let samples = |key: &str| self.samples.get(&(context, key.to_owned()));
                Instead::Declarations(
                    samples(property(&item))
                        .or_else(|| samples("").filter(|_| !item.starts_with(['@', '/'])))
                        .cloned()
                        .unwrap_or_default(),
                )
            }
            None => {
                let deepest = open
                    .iter()
                    .rev()
                    .find_map(|(context, _)| *context)
                    .unwrap_or(ROOT);
                Instead::Blocks(self.inner_blocks.get(&deepest).cloned().unwrap_or_default())
            }
        };
        let rivals = context
            .and_then(|it| self.offsets.get(&(it, property(&item).to_owned())))
            .cloned()
            .unwrap_or_default();
        Missing {
            within: shown.iter().map(|(_, text)| text.clone()).collect(),
            item,
            instead,
            offset: node.offset,
            rivals,
        }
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
    fn some_at_rules_are_matched_one_block_at_a_time() {
        for rule in ["@font-face", "@counter-style x", "@property --x"] {
            let output = format!("@media y{{{rule}{{a:1;b:1}} {rule}{{a:2;b:2}}}}");
            let count = |inside| missing(&output, &format!("@media y{{{rule}{{{inside}}}}}")).len();
            assert_eq!(
                ["a:1;b:1", "a:2;b:2", "a:1;b:2", ""].map(count),
                [0, 0, 1, 0],
                "{rule}"
            );
        }
        let output = "@-webkit-keyframes k{from{a:1}} @-webkit-keyframes k{to{a:2}}";
        assert_eq!(
            missing(output, "@-webkit-keyframes k{from{a:1} to{a:2}}").len(),
            1
        );
    }

    #[test]
    fn no_block_stands_for_another() {
        for expected in ["a{d:e}", "a{f{g:h}}", "f{b:c}"] {
            assert_eq!(
                missing("a{b:c} d:e; f{g:h}", expected).len(),
                1,
                "{expected}"
            );
        }
        let output = "@font-face{a:1} @font-face{a:2} b{c:d}";
        assert_eq!(
            ["b{c:d}", "b{c:e}", "@z;"].map(|it| missing(
                output,
                &format!("x{{}} @font-face{{a:2}} {it}")
            )
            .len()),
            [1, 2, 2]
        );
    }

    #[test]
    fn the_whole_chain_must_match() {
        let output = "@x{@y{a{b:c}}}";
        for expected in [
            "a{b:c}",
            "@y{a{b:c}}",
            "@y{@x{a{b:c}}}",
            "@x{@y{a{b:c}}} @z{}",
            "@z;",
        ] {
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
                instead: Instead::Declarations(vec!["z-index: 100".into()]),
                offset: 2,
                rivals: vec![8],
            }]
        );
    }
}
