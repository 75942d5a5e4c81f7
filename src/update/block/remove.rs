//! Cuts statements out of a block, and leaves the white space that a person would leave.
//!
//! A *leaf* is a declaration, a comment, or an at-rule without a block. A statement is known by its number.
//! A *change* is a range of the stylesheet with its new text, and a *gap* is white space between statements.

use std::collections::HashSet;
use std::ops::Range;

use super::compare::RemovedItem;
use super::sass_block::{SassBlock, StatementRole};
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::style::{end_of_bare_line, indent_at, starts_line};

/// The Sass that is to be cut out of a block.
pub struct Removal {
    /// The numbers of the statements that go.
    pub statements: HashSet<usize>,
    /// The text that goes, in any order. Ranges may overlap.
    pub ranges: Vec<Range<usize>>,
}

impl Removal {
    /// Returns the removal of `leaves`, and of each rule that they leave empty.
    ///
    /// A rule in `parents_to_keep` stays, since it keeps or gets other CSS. Fails if the block of an
    /// `@include` would be left empty: no `@include` may go, since expectations are told apart by the
    /// number of `@include`s before them.
    pub fn of(
        block: &SassBlock,
        leaves: &[RemovedItem],
        parents_to_keep: &HashSet<usize>,
    ) -> Result<Self, Reason> {
        let mut statements = HashSet::new();
        let mut ranges = Vec::new();
        let mut has_lost_child = HashSet::new();
        for leaf in leaves {
            statements.extend(leaf.sass.statement);
            ranges.push(leaf.sass.range.clone());
            has_lost_child.insert(leaf.sass.parent);
        }

        // Going backwards visits each rule before its parent.
        for rule in block.statements().rev() {
            let is_emptied = has_lost_child.contains(&rule)
                && !parents_to_keep.contains(&rule)
                && block
                    .children(rule)
                    .all(|child| statements.contains(&child));
            // A branch stays even if it is empty, since the `@else` after it depends on it.
            if !is_emptied || block.role(rule) == StatementRole::Condition {
                continue;
            }
            if block.role(rule) == StatementRole::Include {
                return Err(Reason::Computed);
            }
            statements.insert(rule);
            ranges.push(block.range_of(rule));
            has_lost_child.extend(block.parent(rule));
        }
        Ok(Self { statements, ranges })
    }

    /// Returns the ranges to cut, in order, with those that only white space separates joined.
    /// A statement that has its line to itself takes the comment at the end of that line along.
    fn joined_ranges(mut self, text: &str) -> Vec<Range<usize>> {
        self.ranges.sort_by_key(|range| range.start);
        let mut joined: Vec<Range<usize>> = Vec::new();
        for mut range in self.ranges {
            if starts_line(text, range.start) {
                range.end = end_of_bare_line(text, range.end).unwrap_or(range.end);
            }
            if let Some(last) = joined.last_mut()
                && (range.start <= last.end || text[last.end..range.start].trim().is_empty())
            {
                last.end = last.end.max(range.end);
            } else {
                joined.push(range);
            }
        }
        joined
    }
}

/// Returns the changes that carry out both `removal` and `insertions`.
///
/// New text that touches a removed range takes its place, between the white space that is there.
pub fn merge_with_insertions(
    block: &SassBlock,
    removal: Removal,
    mut insertions: Vec<Change>,
) -> Vec<Change> {
    let mut changes = Vec::new();
    for removed in removal.joined_ranges(block.text()) {
        let touches =
            |(range, _): &mut Change| (removed.start..=removed.end).contains(&range.start);
        let mut replacement = String::new();
        for (_, text) in insertions.extract_if(.., touches) {
            // A lone `;` was to end the declaration that is now removed.
            if text != ";" {
                replacement.push_str(&text);
            }
        }

        if replacement.trim().is_empty() {
            changes.push((with_one_gap(block, removed), String::new()));
        } else {
            changes.push(in_place_of(block, removed, &replacement));
        }
    }
    changes.extend(insertions);
    changes
}

/// Returns the change that writes `new`, which comes with white space around it, where a removed range was.
fn in_place_of(block: &SassBlock, removed: Range<usize>, new: &str) -> Change {
    let text = block.text();
    let new_code_start = new.len() - new.trim_start().len();
    let has_other_indent =
        new.starts_with('\n') && indent_at(new, new_code_start) != indent_at(text, removed.start);
    if block.is_indented() && has_other_indent {
        // In the indented syntax, indentation is nesting. So the new text must bring its own.
        let previous_end = text[..removed.start].trim_end().len();
        return (previous_end..removed.end, new.trim_end().to_owned());
    }
    // Otherwise the user's white space stays.
    (removed, new.trim().to_owned())
}

/// Extends a removed range over the white space on one of its sides, so that a single gap remains.
///
/// At the start or the end of a rule, the gap beside the brace remains. Elsewhere the one with more
/// line breaks remains, which keeps a blank line between groups.
fn with_one_gap(block: &SassBlock, removed: Range<usize>) -> Range<usize> {
    let text = block.text();
    let previous_end = text[..removed.start].trim_end().len();
    let next_start = text.len() - text[removed.end..].trim_start().len();

    let depth = indent_at(text, removed.start).len();
    let is_first_in_rule =
        text[..previous_end].ends_with('{') || indent_at(text, previous_end).len() < depth;
    let is_last_in_rule = next_start >= block.range().end
        || text[next_start..].starts_with('}')
        || indent_at(text, next_start).len() < depth;
    let breaks_before = text[previous_end..removed.start].matches('\n').count();
    let breaks_after = text[removed.end..next_start].matches('\n').count();

    let keeps_gap_after = is_last_in_rule || (!is_first_in_rule && breaks_before <= breaks_after);
    if keeps_gap_after {
        previous_end..removed.end
    } else {
        removed.start..next_start
    }
}
