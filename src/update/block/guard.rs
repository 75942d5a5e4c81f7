//! Checks that editing an `expect` block loses none of the user's comments, variables and interpolations.
//!
//! Only those of *deleted* items may be lost: rules and declarations that the new CSS does not have at all.
//! An item that is removed from one place is not deleted if it has *moved* to another, or *survives* in another
//! form, as when its rule is merged into another rule.
//!
//! Sass is *computed* if it has a variable, a function call or arithmetic. An `Inventory` lists the comments and
//! expressions of a text. A statement is identified by its index, and its *head* is its text before its `{` or `;`.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::comments::BlockComments;
use super::compare::{BlockDiff, RemovedItem};
use super::css_tree::CssItem;
use super::leaf::is_computed;
use super::moved_sass::Destination;
use super::moves::Move;
use super::sass_block::{SassBlock, SourceMapLookup};
use crate::compile::Change;
use crate::places::Scanned;
use crate::update::finding::Reason;
use crate::update::sass_text::{Inventory, changed_text, mentions, removed_entries};
use crate::update::style::indent_at;

/// What an edit removes from a block, and which of those things have only moved.
pub struct RemovedAndMoved<'a> {
    pub diff: &'a BlockDiff<'a>,
    pub moves: &'a [Move<'a>],
    pub removed_statements: &'a HashSet<usize>,
    /// The removed statements that have moved, or out of which something has moved.
    pub destinations: &'a HashMap<usize, Destination>,
}

impl RemovedAndMoved<'_> {
    /// Returns the byte ranges of the Sass that the edit deletes outright, with the comments that describe it.
    /// The edit may lose what stands in these ranges, and nothing else.
    pub fn deleted_ranges(
        &self,
        block: &SassBlock,
        comments: &BlockComments,
    ) -> Result<Vec<Range<usize>>, Reason> {
        let unmoved_items = self.removed_without_moving();
        let deleted_statements = self.deleted_statements(block, &unmoved_items)?;

        let mut ranges = Vec::new();
        for removed in unmoved_items {
            let is_css_comment = removed.sass.statement.is_none();
            if is_css_comment {
                ranges.push(removed.sass.range.clone());
            }
        }
        for &statement in &deleted_statements {
            ranges.push(block.head_range(statement));
        }
        // A comment that does not reach the CSS goes with its owner, which is the statement that it describes.
        for comment in &comments.for_reader {
            if deleted_statements.contains(&comment.owner) {
                ranges.push(comment.range.clone());
            }
        }
        // A rule that stays may still lose a selector from its list.
        ranges.extend(self.deleted_selectors(block));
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

    /// Returns the statements that the edit really deletes: those that are removed, have not moved, and whose CSS
    /// does not survive in another form. `unmoved_items` are the removed items of CSS that match no added item.
    ///
    /// Fails if the CSS of a removed, computed statement survives, since a fixed value would replace its expression.
    fn deleted_statements(
        &self,
        block: &SassBlock,
        unmoved_items: &[&RemovedItem],
    ) -> Result<HashSet<usize>, Reason> {
        let mut deleted = self.removed_statements.clone();
        // A statement that has a destination has moved.
        deleted.retain(|statement| !self.destinations.contains_key(statement));

        for removed in unmoved_items {
            let Some(statement) = removed.sass.statement else {
                // This item is a `/* */` comment, which is no statement.
                continue;
            };
            let survives =
                deleted.contains(&statement) && self.diff.survivors.includes(removed.old);
            if !survives {
                continue;
            }
            if is_computed(block, &removed.sass, removed.old) {
                return Err(Reason::Computed);
            }
            deleted.remove(&statement);
        }
        Ok(deleted)
    }

    /// Returns the byte ranges of the selectors, with their comments, that the edit deletes from selector lists.
    ///
    /// When `.a, .b` becomes `.a`, that is the range of `.b`, unless `.b` has moved to an added rule.
    fn deleted_selectors(&self, block: &SassBlock) -> Vec<Range<usize>> {
        let added_selectors = self.added_selectors();
        let mut ranges = Vec::new();
        for head in self.diff.selectors.changed_heads() {
            let head_start = block.head_range(head.statement).start;
            let written_list = block.head(head.statement);
            for selector in removed_entries(written_list, &head.old, &head.new) {
                // The added selectors are compiled CSS, which has no `&`. So `&:hover` is looked for as `:hover`.
                let has_moved = mentions(&added_selectors, selector.old.trim_start_matches('&'));
                if !has_moved {
                    // The selector's range counts from the start of its list.
                    ranges.push(head_start + selector.range.start..head_start + selector.range.end);
                }
            }
        }
        ranges
    }

    /// Returns the selectors of all the added CSS, as one comma-separated list.
    fn added_selectors(&self) -> String {
        let mut selectors = String::new();
        for addition in &self.diff.added {
            for leaf in addition.items.iter().flat_map(CssItem::leaves) {
                selectors.push_str(&leaf.enclosing_selector);
                selectors.push(',');
            }
        }
        selectors
    }
}

/// Checks that `block`, with `changes` applied, still has each of its comments and expressions, apart from
/// those in the `deleted` ranges. The edited block is parsed again for this, and must be valid.
pub fn check_nothing_is_lost(
    block: &SassBlock,
    changes: &[Change],
    deleted: &[Range<usize>],
) -> Result<(), Reason> {
    let mut must_stay = inventory_of(block);
    must_stay.forget(deleted);

    // Parse the edited block as a stylesheet of its own. The indented syntax needs the first line's indentation.
    let indent = indent_at(block.text(), block.range().start);
    let edited = changed_text(block.text(), block.range(), changes);
    let edited_sheet = Scanned::of(format!("{indent}{edited}"), block.sheet.syntax);
    let edited_sheet = edited_sheet.ok_or(Reason::StillFails)?;

    // The block is the first statement of that stylesheet. We only read its text, so it needs no source map.
    let first_statement = 0;
    let no_source_map: SourceMapLookup = &|_| None;
    let edited_block = SassBlock::new(&edited_sheet, first_statement, no_source_map);
    must_stay.check_kept_in(&inventory_of(&edited_block))
}

/// Lists the comments and the expressions in a block.
fn inventory_of<'a>(block: &SassBlock<'a>) -> Inventory<'a> {
    let mut inventory = Inventory::new(block.text());
    for statement in block.statements() {
        let is_custom_property = block.head(statement).starts_with("--");
        if is_custom_property {
            inventory.add_custom_property(block.head_range(statement));
        } else {
            inventory.add_code(block.head_range(statement));
        }
    }
    let comments = BlockComments::of(block);
    // Comments that do not reach the CSS exist only in the Sass, so they must be kept.
    for comment in comments.for_reader {
        inventory.add_comment(comment.range);
    }
    // A comment that reaches the CSS can be written again from there, unless it has interpolation.
    for range in comments.in_css {
        inventory.add_if_interpolated(range);
    }
    inventory
}
