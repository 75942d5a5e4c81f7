//! Decides a Sass test's `contains` assertion: the output CSS must have each expected item, under the same selectors
//! and at-rules.
//!
//! An *item* is a declaration, a comment, an at-rule without a block, or an empty block. CSS is a flat list of
//! *nodes*, in which each block has an `Open` and a `Close` node. A block's *prelude* is its selector or at-rule. A
//! [`BlockContext`] identifies a block of the output, in which the [`Index`] can look items up.

use super::index::{BlockContext, Index, MOST_SHOWN};
use crate::css::{Node, NodeKind, node_text};

/// An expected item that the output does not have.
#[derive(Debug, PartialEq, Eq)]
pub struct Missing {
    /// The innermost few of the selectors and at-rules around it, the outermost of those first.
    pub within: Vec<String>,
    /// The item in its normal spelling.
    pub item: String,
    pub instead: Instead,
    /// Where the item starts in the expected CSS.
    pub offset: usize,
    /// Where the output's declarations start that give the item's property another value in its block.
    pub other_value_offsets: Vec<usize>,
}

/// What the output has in the place of a missing item.
#[derive(Debug, PartialEq, Eq)]
pub enum Instead {
    /// The output has the item's block. These are its declarations of that property, or else its others.
    Declarations(Vec<String>),
    /// The output has no such block. These are the blocks that it has where that one would open.
    Blocks(Vec<String>),
}

/// A block of the expectation that the search is inside.
#[derive(Clone)]
struct ExpectedBlock {
    /// Its selector or at-rule.
    prelude: String,
    /// The matching block of the output, or `None` if the output has none.
    context: Option<BlockContext>,
}

impl Index {
    /// Returns the items of `expected` that the indexed output does not have, in order.
    pub fn missing(&self, expected: &[Node]) -> Vec<Missing> {
        let search = ContainsSearch {
            index: self,
            open_blocks: Vec::new(),
            // If several blocks of the output have one prelude, as `@font-face` rules do, each is tried in turn.
            may_try_several_blocks: true,
            missing: Vec::new(),
        };
        search.run(expected)
    }
}

/// One walk through expected nodes, which looks each up in the output.
struct ContainsSearch<'a> {
    index: &'a Index,
    /// The expected blocks around the next node, the outermost first.
    open_blocks: Vec<ExpectedBlock>,
    /// Whether an expected block is tried against each of several matching blocks, as for `@font-face`.
    /// Inside such a try it is not, which bounds the recursion and the time.
    may_try_several_blocks: bool,
    missing: Vec<Missing>,
}

impl ContainsSearch<'_> {
    /// Looks up all of `expected`, and returns what is missing.
    fn run(mut self, expected: &[Node]) -> Vec<Missing> {
        let mut remaining = expected;
        while let Some((node, later)) = remaining.split_first() {
            remaining = later;
            match node.kind {
                // `enter_block` may look up the block's whole content at once, and returns the nodes that are left.
                NodeKind::Open => remaining = self.enter_block(node, later),
                NodeKind::Close => {
                    self.open_blocks.pop();
                }
                _ => self.look_up_item(node),
            }
        }
        self.missing
    }

    /// Returns the block of the output that matches the expected block we are in, or `None` if the output has no such
    /// block.
    fn context(&self) -> Option<BlockContext> {
        match self.open_blocks.last() {
            Some(block) => block.context,
            None => Some(BlockContext::Root),
        }
    }

    /// Handles the `Open` node of an expected block. `later` holds the nodes after it. Returns the nodes that the
    /// caller must still look up.
    ///
    /// Usually this only pushes the block on `open_blocks`, and returns all of `later`. But if several blocks of the
    /// output match, it looks up the block's whole content itself, and returns the nodes after the block's `Close`.
    fn enter_block<'n>(&mut self, node: &Node, later: &'n [Node<'n>]) -> &'n [Node<'n>] {
        let prelude = node_text(node);
        // The candidates are the output's blocks with this prelude, inside the match of the enclosing block.
        let candidates = match self.context() {
            Some(outer) => self.index.blocks_with_prelude(outer, &prelude),
            None => &[],
        };
        // The output may have several blocks such as `@font-face`. One of them must have the whole content.
        if candidates.len() > 1 && self.may_try_several_blocks {
            let is_inside_block = |inner: &&Node| inner.depth > node.depth;
            let content_length = later.iter().take_while(is_inside_block).count();
            self.try_each_block(&prelude, &later[..content_length], candidates);
            let after_close = content_length + 1;
            return later.get(after_close..).unwrap_or_default();
        }

        // There is at most one candidate here, unless we are already trying one of several outer blocks.
        let context = candidates.last().copied();
        // An empty block has no items that could be reported as missing, so the block itself is.
        let is_empty = later
            .first()
            .is_some_and(|next| next.kind == NodeKind::Close);
        if is_empty && context.is_none() {
            self.record_missing(self.context(), format!("{prelude} {{}}"), node.offset);
        }
        self.open_blocks.push(ExpectedBlock { prelude, context });
        later
    }

    /// Looks up the `content` of an expected block in each of `candidates`, the output's blocks with its `prelude`.
    /// The candidate that lacks the fewest items is the best match, and those items are recorded as missing.
    fn try_each_block(&mut self, prelude: &str, content: &[Node], candidates: &[BlockContext]) {
        let missing_from = |&candidate: &BlockContext| {
            let mut open_blocks = self.open_blocks.clone();
            open_blocks.push(ExpectedBlock {
                prelude: prelude.to_owned(),
                context: Some(candidate),
            });
            let search = ContainsSearch {
                index: self.index,
                open_blocks,
                // Inner blocks get only one try each, which bounds the recursion and the time.
                may_try_several_blocks: false,
                missing: Vec::new(),
            };
            search.run(content)
        };
        let fewest = candidates.iter().map(missing_from).min_by_key(Vec::len);
        self.missing.extend(fewest.unwrap_or_default());
    }

    /// Looks up a declaration, a comment or an at-rule without a block, and records it if it is missing.
    fn look_up_item(&mut self, node: &Node) {
        // A declaration that is expected with no selector may stand in any block of the output.
        let context = if node.kind == NodeKind::Declaration && self.open_blocks.is_empty() {
            Some(BlockContext::Anywhere)
        } else {
            self.context()
        };
        let item = node_text(node);
        if !context.is_some_and(|context| self.index.has_item(context, &item)) {
            self.record_missing(context, item, node.offset);
        }
    }

    /// Records that the output lacks `item`, which starts at `offset` of the expected CSS.
    /// `context` is where it was sought, or `None` if the output lacks its block too.
    fn record_missing(&mut self, context: Option<BlockContext>, item: String, offset: usize) {
        // For the failure message, note what the output has instead of the item.
        let mut other_value_offsets = Vec::new();
        let instead = if let Some(context) = context {
            // The block exists, and may give the item's property another value.
            other_value_offsets = self.index.offsets_of_property(context, &item);
            Instead::Declarations(self.index.items_like(context, &item))
        } else {
            // The block is missing, so list the blocks that the output has where it should be.
            let nearest_existing_block = self.deepest_matched_context();
            Instead::Blocks(self.index.blocks_in(nearest_existing_block))
        };
        self.missing.push(Missing {
            within: self.innermost_preludes(),
            item,
            instead,
            offset,
            other_value_offsets,
        });
    }

    /// Goes outwards through the expected blocks that we are in, until one has a matching block in the output.
    /// Returns that block of the output, or the output's top level if none has a match.
    fn deepest_matched_context(&self) -> BlockContext {
        let mut innermost_first = self.open_blocks.iter().rev();
        innermost_first
            .find_map(|block| block.context)
            .unwrap_or(BlockContext::Root)
    }

    /// Returns the selectors and at-rules around the current expected item, the outermost first, for a failure message.
    /// If the nesting is deep, only the innermost `MOST_SHOWN` are returned.
    fn innermost_preludes(&self) -> Vec<String> {
        let first_shown = self.open_blocks.len().saturating_sub(MOST_SHOWN);
        self.open_blocks[first_shown..]
            .iter()
            .map(|block| block.prelude.clone())
            .collect()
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
            ["b{c:d}", "b{c:e}", "@z;"].map(|rule| missing(
                output,
                &format!("x{{}} @font-face{{a:2}} {rule}")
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
                other_value_offsets: vec![8],
            }]
        );
    }
}
