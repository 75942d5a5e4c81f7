//! Checks the final text of an edited block: it must still have every comment and every expression,
//! except those of rules and declarations that the new CSS no longer has.
//!
//! Such an item is *gone*, so its comments may go with it. An item that is removed in one place may also have
//! *moved*, or *survive* in another form, as when its rule is merged into another. Sass is *computed* if it
//! has a variable, a function call or arithmetic. An *inventory* lists a text's comments and expressions.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::carry::Destination;
use super::comments::BlockComments;
use super::compare::{BlockDiff, RemovedItem};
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
    /// The edit may lose what stands in these ranges, and nothing else.
    pub fn gone_ranges(
        &self,
        block: &SassBlock,
        comments: &BlockComments,
    ) -> Result<Vec<Range<usize>>, Reason> {
        let unmoved_items = self.removed_without_moving();
        let gone_statements = self.gone_statements(block, &unmoved_items)?;

        let mut ranges = Vec::new();
        for removed in unmoved_items {
            let is_css_comment = removed.sass.statement.is_none();
            if is_css_comment {
                ranges.push(removed.sass.range.clone());
            }
        }
        for &statement in &gone_statements {
            ranges.push(block.head_range(statement));
        }
        for comment in &comments.for_reader {
            if gone_statements.contains(&comment.owner) {
                ranges.push(comment.range.clone());
            }
        }
        ranges.extend(self.gone_selectors(block));
        Ok(ranges)
    }

    /// Returns the items of CSS that are removed, and have not been matched with an added item.
    fn removed_without_moving(&self) -> Vec<&RemovedItem<'_>> {
        let moved_offsets: HashSet<usize> = self
            .moves
            .iter()
            .map(|moved| moved.from.old.node.offset)
            .collect();
        let all_removed = self.diff.removed.iter().chain(&self.diff.removed_rules);
        all_removed
            .filter(|removed| !moved_offsets.contains(&removed.old.node.offset))
            .collect()
    }

    /// Returns the removed statements that have not moved, and whose CSS does not survive in another form.
    ///
    /// Fails if the CSS of a computed statement survives, since a literal would then replace its expression.
    fn gone_statements(
        &self,
        block: &SassBlock,
        unmoved_items: &[&RemovedItem],
    ) -> Result<HashSet<usize>, Reason> {
        let mut gone = self.removed_statements.clone();
        gone.retain(|statement| !self.destinations.contains_key(statement));
        for removed in unmoved_items {
            if let Some(statement) = removed.sass.statement
                && gone.contains(&statement)
                && self.diff.survivors.includes(removed.old)
            {
                if is_computed(block, &removed.sass, removed.old) {
                    return Err(Reason::Computed);
                }
                gone.remove(&statement);
            }
        }
        Ok(gone)
    }

    /// Returns the ranges of the selectors, with their comments, that leave a selector list and do not
    /// turn up in an added rule. When `.a, .b` becomes `.a`, that is the range of `.b`, unless a new rule has `.b`.
    fn gone_selectors(&self, block: &SassBlock) -> Vec<Range<usize>> {
        // The selectors of all added CSS, as one list to search.
        let mut added_selectors = String::new();
        for addition in &self.diff.added {
            for leaf in addition.items.iter().flat_map(CssItem::leaves) {
                added_selectors.push_str(&leaf.enclosing_selector);
                added_selectors.push(',');
            }
        }

        let mut ranges = Vec::new();
        for head in self.diff.selectors.changed_heads() {
            let start = block.head_range(head.statement).start;
            for entry in removed_entries(block.head(head.statement), &head.old, &head.new) {
                // The added selectors are full ones, so a nested `&:hover` is looked for as `:hover`.
                let lives_on = mentions(&added_selectors, entry.old.trim_start_matches('&'));
                if !lives_on {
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
    let mut must_stay = inventory_of(block);
    must_stay.forget(gone);

    // The first line needs its indentation, for the indented syntax.
    let indent = indent_at(block.text(), block.range().start);
    let edited = changed_text(block.text(), block.range(), changes);
    let edited_sheet = Scanned::of(format!("{indent}{edited}"), block.sheet.syntax);
    let edited_sheet = edited_sheet.ok_or(Reason::StillFails)?;
    // The block is the first statement of that text, and an inventory needs no source map.
    let edited_block = SassBlock::new(&edited_sheet, 0, &|_| None);
    must_stay.check_kept_in(&inventory_of(&edited_block))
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
