//! Works out new Sass for an `expect` or a `contains` block whose CSS differs from the output.
//!
//! The block has compiled to the *old* CSS, and the output is the *new* CSS. The editor compares the
//! two as trees, follows the source map from each old item to the Sass that wrote it, and changes
//! only the Sass of the items that differ.

mod carry;
mod comments;
mod compare;
mod contains;
mod css_tree;
mod editor;
mod expect;
mod guard;
mod head;
mod insert;
mod insertion_point;
mod leaf;
mod line_comments;
mod moves;
mod pairing;
mod placement;
mod print;
mod remove;
mod rule_selectors;
mod sass_block;
mod selectors;
mod survivors;

use super::finding::{Reason, Rewrite};
use super::style::WritingStyle;
use crate::css::Node;
use crate::places::Scanned;
use crate::results::{AssertionKind, CssClaim};
use crate::suite::FailedAssertion;
use print::Printer;
use sass_block::{MappedNode, SassBlock};

/// Returns new text for the blocks of a failed CSS assertion, or the reason to leave them.
///
/// `sheet` is the stylesheet at `origin`. `block_statements` numbers the `@include` statements in it
/// that hold the expectation: one `expect`, or any number of `contains`.
pub fn rewrite(
    failed: &FailedAssertion,
    claim: &CssClaim,
    origin: &str,
    sheet: &Scanned,
    block_statements: &[usize],
) -> Result<Rewrite, Reason> {
    let source_map = |node: &Node| map_to_sheet(node, failed, origin, sheet);
    let blocks: Vec<_> = block_statements
        .iter()
        .map(|&statement| SassBlock::new(sheet, statement, &source_map))
        .collect();
    let (Some(first), Some(last)) = (blocks.first(), blocks.last()) else {
        return Err(Reason::Computed);
    };

    let range = first.range().start..last.range().end;
    Rewrite::of(&sheet.text, range, |attempt| {
        let style = WritingStyle::of(sheet, first.root, attempt);
        let printer = Printer::imitating(first, &style);
        if failed.assertion.is(AssertionKind::Contains) {
            contains::changes(claim, &blocks, &printer)
        } else {
            expect::changes(claim, first, printer)
        }
    })
}

/// Returns where the source map puts a node of CSS in `sheet`, or `None` if another file wrote it.
fn map_to_sheet(
    node: &Node,
    failed: &FailedAssertion,
    origin: &str,
    sheet: &Scanned,
) -> Option<MappedNode> {
    let frame = failed.sources.of(node, failed.statements.places)?;
    if frame.origin != origin {
        return None;
    }
    Some(MappedNode {
        statement: sheet.statement_at(&frame),
        comment_start: sheet.comment_at(&frame),
    })
}
