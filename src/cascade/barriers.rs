//! Works out which barriers apply to each piece of a stylesheet.
//!
//! A barrier is CSS that a later tool, such as a PostCSS plugin, may act on. It is either an at-rule that we do not
//! know, such as `@apply`, or a directive: a comment to a tool, such as `/* rtl:ignore */`. We cannot tell what the
//! tool will do, so a declaration counts as unchanged only if the same barriers apply to it before and after a
//! change.
//!
//! A node is one piece of scanned CSS: a declaration, a comment, or the opening or the end of a block. We only need
//! to know whether two lists of barriers are equal, so each list is kept as a hash.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::at_rules::AtRule;
use super::rules::comments::{directives_in, is_directive};
use crate::css::{Node, NodeKind};

/// The hash of a list of no barriers.
const NO_BARRIERS: u64 = 0;

/// Whether `node` is a directive or an unknown at-rule.
fn is_barrier(node: &Node) -> bool {
    match node.kind {
        NodeKind::Comment => is_directive(node.text),
        _ => AtRule::parse(node.text).is_some_and(|at_rule| !at_rule.is_known()),
    }
}

/// Whether `node` is a barrier, or has a directive inside its own text, as `left: 0 /* rtl:1px */` does.
pub fn holds_barrier(node: &Node) -> bool {
    is_barrier(node) || directives_in(node.text).next().is_some()
}

/// Returns, for each node, a hash of the barriers that apply to it.
///
/// A barrier applies to all that is in the block that holds it. A directive also applies to the next node that is not a
/// comment, and to all that is inside that node.
pub fn hash_for_each_node(nodes: &[Node]) -> Vec<u64> {
    // At the index of each node that opens a block, this has the hash of the barriers directly inside that block.
    let barriers_by_block = hash_barriers_in_blocks(nodes);
    let mut hashes = Vec::with_capacity(nodes.len());
    // For each block around the current node, from the outermost: the barriers that apply to all inside it.
    let mut enclosing_blocks: Vec<u64> = Vec::new();
    let mut preceding_directives = NO_BARRIERS;
    for (index, node) in nodes.iter().enumerate() {
        // Forget the blocks that have ended before this node.
        enclosing_blocks.truncate(node.depth);
        let inherited_barriers = enclosing_blocks.last().copied().unwrap_or(NO_BARRIERS);
        let barriers_of_node = combine(inherited_barriers, preceding_directives);
        hashes.push(barriers_of_node);

        if node.kind == NodeKind::Open {
            enclosing_blocks.push(combine(barriers_of_node, barriers_by_block[index]));
        }
        preceding_directives = directives_pending_after(node, preceding_directives);
    }
    hashes
}

/// Returns one hash for each node. For a node that opens a block, it is the hash of the barriers that stand directly
/// in that block. For any other node it is `NO_BARRIERS`.
fn hash_barriers_in_blocks(nodes: &[Node]) -> Vec<u64> {
    let mut hashes = vec![NO_BARRIERS; nodes.len()];
    // The indices of the nodes that open the blocks around the current node, from the outermost.
    let mut enclosing_blocks: Vec<usize> = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        // Forget the blocks that have ended before this node.
        enclosing_blocks.truncate(node.depth);
        if let Some(&parent_index) = enclosing_blocks.last()
            && is_barrier(node)
        {
            hashes[parent_index] = extend_hash(hashes[parent_index], node.text.trim_ascii());
        }
        if node.kind == NodeKind::Open {
            enclosing_blocks.push(index);
        }
    }
    hashes
}

/// Returns the hash of the directives that apply to whatever follows `node`, given those that were `pending` before it.
///
/// In `/* rtl:ignore */ left: 0; top: 0`, the directive is pending after the comment, and `left: 0` uses it up.
fn directives_pending_after(node: &Node, pending: u64) -> u64 {
    match node.kind {
        NodeKind::Comment if is_directive(node.text) => extend_hash(pending, node.text),
        // An ordinary comment after a directive may be what the tool applies it to. So the hash records that a comment
        // stands here, with a fixed word in place of its text.
        NodeKind::Comment if pending != NO_BARRIERS => extend_hash(pending, "prose"),
        // A directive at the end of a block applies to what follows the `}`.
        NodeKind::Close => pending,
        // Any other node uses the pending directives up.
        _ => NO_BARRIERS,
    }
}

/// Returns the hash of two lists of barriers together. An empty second list changes nothing.
fn combine(first: u64, second: u64) -> u64 {
    if second == NO_BARRIERS {
        first
    } else {
        extend_hash(first, second)
    }
}

/// Returns the hash of a list after `item` is appended to it.
fn extend_hash(hash: u64, item: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one((hash, item))
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn nothing_passes_an_unknown_at_rule() {
        same(
            r#"
            @own; a { top: «0.5|.5»px }
            "#,
        );
        differs(
            r#"
            @own; ⇄ a { top: 0 }
            @own; ⇄ a { top: 0 } b { left: 0 } c { width: 0 }
            @own; @other; @third; ⇄ a { top: 0 }
            @own { a { top: 0 } } ⇄ b { left: 0 }
            @own { a { top: «0.5|.5»px } }
            @own; ⇄ @layer a;
            a { @apply b; «|} a {» top: 0 }
            "#,
        );
    }
}
