//! Updates `contains` blocks, with which a Sass test asserts that its output includes some CSS.
//!
//! Such a block names only a part of the output, so we cannot know what the user would add or remove.
//! The only update is to give a declaration the value that its property has in the output.
//!
//! A `CssClaim` holds the CSS of an assertion's `output` and of its `contains` blocks, each as a flat list of
//! nodes. A `Change` is a byte range of the stylesheet with its new text.

use super::css_tree::CssItem;
use super::guard::check_nothing_is_lost;
use super::leaf::change_item;
use super::print::Printer;
use super::sass_block::{SassBlock, SassItem};
use crate::compile::Change;
use crate::css::{Node, NodeKind};
use crate::judge::{Index, Missing};
use crate::results::CssClaim;
use crate::update::finding::Reason;

/// Returns the changes that give each missing declaration of `blocks` its value in the output.
///
/// If a block has `top: 0` and the output has `top: 1px` under the same selector, the `0` becomes `1px`.
pub fn changes(
    claim: &CssClaim,
    blocks: &[SassBlock],
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    let output_index = Index::of(&claim.output);
    let mut changes = Vec::new();
    for expected in &claim.contains {
        for missing in output_index.missing(expected) {
            // Only a declaration can be updated, and only if the output has exactly one value for its property.
            let old = declaration_at(expected, missing.offset).ok_or(Reason::NoOneValue)?;
            let new = only_replacement(&missing, &claim.output).ok_or(Reason::NoOneValue)?;
            // A declaration that a mixin or a loop wrote is computed, and has no Sass of its own to edit.
            let (block, sass) = find_source(blocks, old.node).ok_or(Reason::Computed)?;
            changes.extend(change_item(block, &sass, &old, &new, printer)?);
        }
    }
    // With nothing to change, the assertion would go on failing.
    if changes.is_empty() {
        return Err(Reason::NoOneValue);
    }
    // Nothing is deleted, so each of the user's comments and variables must survive the changes.
    let deleted_ranges = &[];
    for block in blocks {
        check_nothing_is_lost(block, &changes, deleted_ranges)?;
    }
    Ok(changes)
}

/// Returns the declaration in `output` that has the selector and property of a `missing` declaration.
/// Returns `None` if there is none, or if there are several with different values.
fn only_replacement<'a>(missing: &Missing, output: &'a [Node<'a>]) -> Option<CssItem<'a>> {
    let mut declarations = missing
        .other_value_offsets
        .iter()
        .filter_map(|&offset| declaration_at(output, offset));
    let first = declarations.next()?;
    // A declaration's `head` is its whole text, with the value.
    let is_ambiguous = declarations.any(|other| other.head != first.head);
    if is_ambiguous {
        return None;
    }
    Some(first)
}

/// Returns the declaration that starts at `offset` of the CSS, or `None` if something else starts there.
fn declaration_at<'a>(nodes: &'a [Node<'a>], offset: usize) -> Option<CssItem<'a>> {
    let node = nodes.iter().find(|node| node.offset == offset)?;
    if node.kind != NodeKind::Declaration {
        return None;
    }
    Some(CssItem::new(node))
}

/// Returns the Sass statement that wrote the CSS `node`, with the one of `blocks` that holds it.
/// Returns `None` if there is none, or if it stands in a loop or a mixin, where an edit could change other CSS too.
fn find_source<'a>(
    blocks: &'a [SassBlock<'a>],
    node: &Node,
) -> Option<(&'a SassBlock<'a>, SassItem)> {
    for block in blocks {
        if let Some(sass) = block.editable_source_of(node) {
            return Some((block, sass));
        }
    }
    None
}
