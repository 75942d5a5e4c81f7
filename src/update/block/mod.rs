//! Works out new Sass for an `expect` or a `contains` block whose CSS differs from the output.
//!
//! The block has compiled to the *old* CSS, and the output is the *new* CSS. The editor compares the
//! two as trees, follows the source map from each old item to the Sass that wrote it, and changes
//! only the Sass of the items that differ.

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
mod moved_sass;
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

/// Returns new text for the `expect` or `contains` blocks of a failed CSS assertion, or the reason why they
/// cannot be rewritten. `claim` holds the assertion's actual and expected CSS.
///
/// `sheet` is the stylesheet whose path or URL is `origin`. `block_statements` has the indexes of its `@include`
/// statements that hold the expectation: one `expect`, or any number of `contains`.
pub fn rewrite(
    failed: &FailedAssertion,
    claim: &CssClaim,
    origin: &str,
    sheet: &Scanned,
    block_statements: &[usize],
) -> Result<Rewrite, Reason> {
    let source_map = |node: &Node| find_source_of(node, failed, origin, sheet);
    let blocks: Vec<_> = block_statements
        .iter()
        .map(|&statement| SassBlock::new(sheet, statement, &source_map))
        .collect();
    // With no block in the source to edit, we report the expectation as computed, which cannot be rewritten.
    let (Some(first), Some(last)) = (blocks.first(), blocks.last()) else {
        return Err(Reason::Computed);
    };

    // One rewrite covers all the blocks. The closure runs for two attempts: the text that a person would write, and a
    // fallback with more escapes, in case the first does not compile back to the output.
    let range = first.range().start..last.range().end;
    Rewrite::of(&sheet.text, range, |attempt| {
        // New Sass imitates the first block's layout. `root` is that block's own `@include` statement.
        let style = WritingStyle::of(sheet, first.root, attempt);
        let printer = Printer::imitating(first, &style);
        if failed.assertion.is(AssertionKind::Contains) {
            contains::changes(claim, &blocks, &printer)
        } else {
            expect::changes(claim, first, printer)
        }
    })
}

/// Follows the source map from a `node` of CSS back to the statement or the comment that wrote it.
/// For `width: 2px`, that may be the statement `width: $a * 2`.
///
/// `failed` is the assertion whose CSS holds the node, and it has the source map. `sheet` is the stylesheet
/// that is being updated, and `sheet_origin` is its path or URL. Returns `None` if the node's source is
/// unknown or lies in another file, as that of an imported mixin does.
fn find_source_of(
    node: &Node,
    failed: &FailedAssertion,
    sheet_origin: &str,
    sheet: &Scanned,
) -> Option<MappedNode> {
    // `sources` looks the node up in the source map, and `places` knows the compile's stylesheets.
    let source_position = failed.sources.of(node, failed.statements.places)?;
    let is_in_another_file = source_position.origin != sheet_origin;
    if is_in_another_file {
        return None;
    }
    Some(MappedNode {
        statement: sheet.statement_at(&source_position),
        comment_start: sheet.comment_at(&source_position),
    })
}
