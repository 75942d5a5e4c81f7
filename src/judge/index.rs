//! Indexes the CSS that a Sass test has output, so that a `contains` assertion can look up each item that it expects.
//!
//! An *item* is a declaration, a comment, or an at-rule without a block, with its spelling normalised. A block's
//! *prelude* is its selector or at-rule, such as `.a` or `@media print`. A *context* identifies the chain of blocks
//! around an item. Blocks with the same prelude in the same context are merged, except for at-rules such as
//! `@font-face`, which CSS does not merge. *Samples* are the first few things in a context, which a failure message
//! shows.

use std::collections::{HashMap, HashSet};

use crate::css::{Node, NodeKind, node_text, with_tight_slashes};

/// How many of the output's declarations or blocks a message shows, and how many of the rules around an
/// item.
pub(super) const MOST_SHOWN: usize = 8;

/// The at-rules that CSS does not merge. Two of them with the same name and parameters are two things,
/// or the later replaces the earlier.
const UNMERGED_AT_RULES: &str = "font-face keyframes counter-style property font-palette-values \
    position-try view-transition color-profile function";

/// The selectors and at-rules that an item stands in. All blocks under the same ones share a context,
/// except those of the at-rules that CSS does not merge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum BlockContext {
    /// Outside every block.
    Root,
    /// Inside the block that the output's node at this position opens, or one that is merged with it.
    Block(usize),
    /// Stands for all contexts at once, for a declaration that is expected with no selector.
    Anywhere,
}

/// The items and the blocks of an output, by their context.
#[derive(Default)]
pub struct Index {
    /// The contexts that a selector or an at-rule opens inside another. Only an at-rule that CSS does
    /// not merge can open more than one.
    blocks: HashMap<(BlockContext, String), Vec<BlockContext>>,
    items: HashSet<(BlockContext, String)>,
    /// Where the declarations of each property start in the CSS.
    offsets_by_property: HashMap<(BlockContext, String), Vec<usize>>,
    /// For messages: the first few items with each property or at-rule name.
    samples_by_name: HashMap<(BlockContext, String), Vec<String>>,
    /// For messages: the first few declarations in each context.
    sample_declarations: HashMap<BlockContext, Vec<String>>,
    /// For messages: the selectors and at-rules of the first few blocks in each context.
    sample_blocks: HashMap<BlockContext, Vec<String>>,
}

impl Index {
    /// Indexes the nodes of an output.
    pub fn of(output: &[Node]) -> Self {
        let mut index = Self::default();
        let mut open_blocks = Vec::new();
        for (position, node) in output.iter().enumerate() {
            let context = open_blocks.last().copied().unwrap_or(BlockContext::Root);
            match node.kind {
                NodeKind::Open => {
                    let inside = index.add_block(context, node_text(node), position);
                    open_blocks.push(inside);
                }
                NodeKind::Close => {
                    open_blocks.pop();
                }
                NodeKind::Declaration => {
                    let text = node_text(node);
                    // A declaration outside any block is indexed only under `Anywhere`.
                    if context != BlockContext::Root {
                        index.add_declaration(context, &text, node.offset);
                    }
                    // A declaration that is expected with no selector matches in any block.
                    index.add_declaration(BlockContext::Anywhere, &text, node.offset);
                }
                NodeKind::Statement => index.add_at_rule(context, node_text(node)),
                NodeKind::Comment => {
                    index.items.insert((context, node_text(node)));
                }
            }
        }
        index
    }

    /// Records a block with this `prelude` inside the context `outer`, and returns the context of its content.
    ///
    /// A second `.a { … }` is merged with the first, and so gets the same context. A block that is not merged gets a
    /// new context, which is identified by `position`, the index of its opening node.
    fn add_block(&mut self, outer: BlockContext, prelude: String, position: usize) -> BlockContext {
        add_sample(self.sample_blocks.entry(outer).or_default(), &prelude);
        let is_merged = !is_unmerged_at_rule(&prelude);
        let contexts_with_prelude = self.blocks.entry((outer, prelude)).or_default();
        if is_merged && let Some(&earlier) = contexts_with_prelude.first() {
            return earlier;
        }
        contexts_with_prelude.push(BlockContext::Block(position));
        BlockContext::Block(position)
    }

    /// Records the declaration `text`, such as `top: 0`, in `context`. `offset` is where it starts in the CSS.
    fn add_declaration(&mut self, context: BlockContext, text: &str, offset: usize) {
        let property = (context, name_of(text).to_owned());

        // A failure message shows samples of the same property, or else of any declarations in the context.
        let samples_of_property = self.samples_by_name.entry(property.clone()).or_default();
        add_sample(samples_of_property, text);
        let samples_of_context = self.sample_declarations.entry(context).or_default();
        add_sample(samples_of_context, text);

        let offsets = self.offsets_by_property.entry(property).or_default();
        offsets.push(offset);
        // `a / b` and `a/b` count as the same value.
        self.items.insert((context, with_tight_slashes(text)));
    }

    /// Records an at-rule without a block, such as `@import "a"`, as an item of `context`. It is also kept as a sample
    /// under its name, `@import`.
    fn add_at_rule(&mut self, context: BlockContext, text: String) {
        let name = (context, name_of(&text).to_owned());
        add_sample(self.samples_by_name.entry(name).or_default(), &text);
        self.items.insert((context, text));
    }

    /// Returns whether the output has `item` directly in `context`.
    pub(super) fn has_item(&self, context: BlockContext, item: &str) -> bool {
        self.items.contains(&(context, with_tight_slashes(item)))
    }

    /// Returns the contexts that the selector or at-rule `prelude` opens directly in `outer`.
    pub(super) fn blocks_with_prelude(
        &self,
        outer: BlockContext,
        prelude: &str,
    ) -> &[BlockContext] {
        match self.blocks.get(&(outer, prelude.to_owned())) {
            Some(contexts) => contexts,
            None => &[],
        }
    }

    /// Returns the byte offsets of the declarations in `context` that set the same property as `item`.
    pub(super) fn offsets_of_property(&self, context: BlockContext, item: &str) -> Vec<usize> {
        let property = (context, name_of(item).to_owned());
        self.offsets_by_property
            .get(&property)
            .cloned()
            .unwrap_or_default()
    }

    /// Returns a few items of `context` that resemble the missing `item`, for a failure message to show.
    ///
    /// For `top: 0` those are the other `top` declarations, or any declarations if there are none. For an at-rule, they
    /// are only the at-rules of the same name.
    pub(super) fn items_like(&self, context: BlockContext, item: &str) -> Vec<String> {
        let name_in_context = (context, name_of(item).to_owned());
        if let Some(same_name) = self.samples_by_name.get(&name_in_context) {
            return same_name.clone();
        }
        let is_at_rule_or_comment = item.starts_with(['@', '/']);
        if is_at_rule_or_comment {
            return Vec::new();
        }
        self.sample_declarations
            .get(&context)
            .cloned()
            .unwrap_or_default()
    }

    /// Returns the selectors and at-rules of the first few blocks directly in `context`.
    pub(super) fn blocks_in(&self, context: BlockContext) -> Vec<String> {
        self.sample_blocks
            .get(&context)
            .cloned()
            .unwrap_or_default()
    }
}

/// Adds `text` to `samples`, unless they have it or are already as many as a message shows.
fn add_sample(samples: &mut Vec<String>, text: &str) {
    if samples.len() < MOST_SHOWN && !samples.iter().any(|sample| sample == text) {
        samples.push(text.to_owned());
    }
}

/// Returns the property of a declaration, or the name of an at-rule with its `@`.
fn name_of(item: &str) -> &str {
    let terminator = if item.starts_with('@') { ' ' } else { ':' };
    item.split(terminator).next().unwrap_or_default()
}

/// Returns whether a block's `prelude` is an at-rule that CSS does not merge, such as `@-webkit-keyframes a`.
fn is_unmerged_at_rule(prelude: &str) -> bool {
    let Some(mut name) = name_of(prelude).strip_prefix('@') else {
        return false;
    };
    // Drop a vendor prefix, such as `-webkit-`.
    if let Some(prefixed) = name.strip_prefix('-')
        && let Some((_vendor, unprefixed)) = prefixed.split_once('-')
    {
        name = unprefixed;
    }
    UNMERGED_AT_RULES
        .split_ascii_whitespace()
        .any(|unmerged| unmerged == name)
}
