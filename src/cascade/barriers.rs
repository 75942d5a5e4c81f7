//! What a later tool may act on: an at-rule that we do not know, or a directive. The tool may put any CSS in its
//! place, or treat what comes after it in another way.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::at_rules::AtRule;
use super::rules::comments::{directives_in, is_directive};
use crate::css::{Node, NodeKind};

pub fn is_barrier(node: &Node) -> bool {
    match node.kind {
        NodeKind::Comment => is_directive(node.text),
        _ => AtRule::of(node.text).is_some_and(|it| !it.is_known()),
    }
}

/// Also for a node with a directive in its own text.
pub fn holds_barrier(node: &Node) -> bool {
    is_barrier(node) || directives_in(node.text).next().is_some()
}

fn joined(hash: u64, more: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one((hash, more))
}

/// For each node, a hash of the barriers that reach it, or zero. One reaches all in the block that holds it. A
/// directive also reaches the next node, which may be a comment, and all that is in that.
pub fn reaches(nodes: &[Node]) -> Vec<u64> {
    let (mut held, mut open) = (vec![0; nodes.len()], Vec::new());
    for (at, node) in nodes.iter().enumerate() {
        open.truncate(node.depth);
        if let Some(&block) = open.last().filter(|_| is_barrier(node)) {
            held[block] = joined(held[block], node.text.trim_ascii());
        }
        open.extend((node.kind == NodeKind::Open).then_some(at));
    }
    let (mut inherited, mut leading) = (Vec::<u64>::new(), 0);
    let with = |hash, more| if more == 0 { hash } else { joined(hash, more) };
    let reach = |(node, held): (&Node, u64)| {
        inherited.truncate(node.depth);
        let own = with(inherited.last().copied().unwrap_or(0), leading);
        leading = match node.kind {
            NodeKind::Comment if is_directive(node.text) => joined(leading, node.text),
            NodeKind::Comment if leading != 0 => joined(leading, "prose"),
            NodeKind::Close => leading,
            _ => 0,
        };
        inherited.extend((node.kind == NodeKind::Open).then(|| with(own, held)));
        own
    };
    nodes.iter().zip(held).map(reach).collect()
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
