//! Checks the final text of an edited block: it must still have every comment and every expression,
//! except those of rules and declarations that the new CSS no longer has.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::carry::Destination;
use super::comments::BlockComments;
use super::compare::BlockDiff;
use super::css_tree::CssItem;
use super::leaf::is_computed;
use super::moves::Move;
use super::sass_block::SassBlock;
use crate::compile::Change;
use crate::places::Scanned;
use crate::update::finding::Reason;
use crate::update::style::indent_at;
use crate::update::words::{Inventory, changed_text, mentions, removed_entries};

/// What an edit takes out of a block, and where the parts that live on have gone.
pub struct Departures<'a> {
    pub diff: &'a BlockDiff<'a>,
    pub moves: &'a [Move<'a>],
    pub removed_statements: &'a HashSet<usize>,
    /// The removed statements that have moved, or out of which something has moved.
    pub destinations: &'a HashMap<usize, Destination>,
}

impl Departures<'_> {
    /// Returns the ranges of the Sass that is gone for good, with the comments that describe it.
    ///
    /// Fails if a computed item is removed although the new CSS still has it, as when its rule is merged
    /// into another.
    pub fn gone_ranges(
        &self,
        block: &SassBlock,
        comments: &BlockComments,
    ) -> Result<Vec<Range<usize>>, Reason> {
        let moved: HashSet<usize> = self
            .moves
            .iter()
            .map(|moved| moved.from.old.node.offset)
            .collect();
        let mut gone_statements = self.removed_statements.clone();
        gone_statements.retain(|statement| !self.destinations.contains_key(statement));

        let mut ranges = Vec::new();
        for removed in self.diff.removed.iter().chain(&self.diff.removed_rules) {
            if moved.contains(&removed.old.node.offset) {
                continue;
            }
            let Some(statement) = removed.sass.statement else {
                ranges.push(removed.sass.range.clone());
                continue;
            };
            if gone_statements.contains(&statement) && self.diff.survivors.includes(removed.old) {
                if is_computed(block, &removed.sass, removed.old) {
                    return Err(Reason::Computed);
                }
                gone_statements.remove(&statement);
            }
        }

        ranges.extend(
            gone_statements
                .iter()
                .map(|&statement| block.head_range(statement)),
        );
        for comment in &comments.for_reader {
            if gone_statements.contains(&comment.owner) {
                ranges.push(comment.range.clone());
            }
        }
        ranges.extend(self.gone_selectors(block));
        Ok(ranges)
    }

    /// Returns the ranges of the selectors, with their comments, that leave a selector list and do not
    /// turn up in an added rule.
    fn gone_selectors(&self, block: &SassBlock) -> Vec<Range<usize>> {
        let mut added_selectors = String::new();
        for addition in &self.diff.added {
            for leaf in addition.items.iter().flat_map(CssItem::leaves) {
                added_selectors.push_str(&leaf.selector_around);
                added_selectors.push(',');
            }
        }

        let mut ranges = Vec::new();
        for head in self.diff.selectors.changed_heads() {
            let start = block.head_range(head.statement).start;
            for entry in removed_entries(block.head(head.statement), &head.old, &head.new) {
                if !mentions(&added_selectors, entry.old.trim_start_matches('&')) {
                    ranges.push(start + entry.range.start..start + entry.range.end);
                }
            }
        }
        ranges
    }
}

/// Checks that `changes` keep each comment and expression of `block` that lies outside the `gone` ranges.
pub fn check_nothing_is_lost(
    block: &SassBlock,
    changes: &[Change],
    gone: &[Range<usize>],
) -> Result<(), Reason> {
    let mut before = inventory_of(block);
    before.forget(gone);

    // The first line needs its indentation, for the indented syntax.
    let indent = indent_at(block.text(), block.range().start);
    let edited = changed_text(block.text(), block.range(), changes);
    let edited_sheet = Scanned::of(format!("{indent}{edited}"), block.sheet.syntax);
    let edited_sheet = edited_sheet.ok_or(Reason::StillFails)?;
    let edited_block = SassBlock::new(&edited_sheet, 0, &|_| None);
    before.check_kept_in(&inventory_of(&edited_block))
}

/// Lists the comments and the expressions in a block.
fn inventory_of<'a>(block: &SassBlock<'a>) -> Inventory<'a> {
    let mut inventory = Inventory::new(block.text());
    for statement in block.statements() {
        if block.head(statement).starts_with("--") {
            inventory.add_custom_property(block.head_range(statement));
        } else {
            inventory.add_code(block.head_range(statement));
        }
    }
    let comments = BlockComments::of(block);
    for comment in comments.for_reader {
        inventory.add_comment(comment.range);
    }
    for range in comments.in_css {
        inventory.add_if_interpolated(range);
    }
    inventory
}
