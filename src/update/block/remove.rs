//! Cuts statements out of an `expect` block, and leaves the white space that a person would leave.
//!
//! A *leaf* is a declaration, a comment, or an at-rule without a block. A statement is identified by its index
//! in the stylesheet. A `Change` is a byte range of the stylesheet with its new text, and a *gap* is the white
//! space between two statements.

use std::collections::HashSet;
use std::ops::Range;

use super::compare::RemovedItem;
use super::sass_block::{SassBlock, StatementRole};
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::rewrite::line_breaks;
use crate::update::style::{indent_at, line_end_if_no_code_follows, starts_line};

/// The Sass that is to be cut out of a block.
pub struct Removal {
    /// The numbers of the statements that go.
    pub statements: HashSet<usize>,
    /// The text that goes, in any order. Ranges may overlap.
    pub ranges: Vec<Range<usize>>,
}

impl Removal {
    /// Works out what to cut: the Sass of `leaves`, and each rule that is empty without them.
    /// A rule in `parents_to_keep` stays, since it keeps or gets other CSS.
    ///
    /// Fails if the block of an `@include` would be left empty. An `@include` must never be cut, because an update
    /// identifies each expectation by the number of `@include`s before it.
    pub fn of(
        block: &SassBlock,
        leaves: &[RemovedItem],
        parents_to_keep: &HashSet<usize>,
    ) -> Result<Self, Reason> {
        let mut statements = HashSet::new();
        let mut ranges = Vec::new();
        let mut parents_of_removed = HashSet::new();
        for leaf in leaves {
            // A comment is no statement, so it adds only its range.
            statements.extend(leaf.sass.statement);
            ranges.push(leaf.sass.range.clone());
            parents_of_removed.insert(leaf.sass.parent);
        }

        // Going backwards visits each rule before its parent, so cutting a rule can empty its parent in turn.
        for rule in block.statements().rev() {
            let has_lost_a_child = parents_of_removed.contains(&rule);
            let is_emptied = has_lost_a_child
                && !parents_to_keep.contains(&rule)
                && block
                    .children(rule)
                    .all(|child| statements.contains(&child));
            if !is_emptied {
                continue;
            }
            match block.role(rule) {
                // An `@if` or an `@else` stays even if it is empty, since a later `@else` may depend on it.
                StatementRole::Condition => {}
                StatementRole::Include => return Err(Reason::Computed),
                _ => {
                    statements.insert(rule);
                    ranges.push(block.range_of(rule));
                    parents_of_removed.extend(block.parent(rule));
                }
            }
        }
        Ok(Self { statements, ranges })
    }

    /// Returns the ranges of `text` to cut, in order. Ranges that overlap, or have only white space between them,
    /// are merged. A statement that has its line to itself is cut together with any `//` comment that ends the line.
    fn joined_ranges(mut self, text: &str) -> Vec<Range<usize>> {
        self.ranges.sort_by_key(|range| range.start);
        let mut joined: Vec<Range<usize>> = Vec::new();
        for mut range in self.ranges {
            if starts_line(text, range.start) {
                let line_end = line_end_if_no_code_follows(text, range.end);
                range.end = line_end.unwrap_or(range.end);
            }
            let is_adjacent = |last: &Range<usize>| {
                range.start <= last.end || text[last.end..range.start].trim().is_empty()
            };
            if let Some(last) = joined.last_mut()
                && is_adjacent(last)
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
/// An insertion that touches a removed range becomes its replacement, and reuses the white space around it.
pub fn merge_with_insertions(
    block: &SassBlock,
    removal: Removal,
    mut insertions: Vec<Change>,
) -> Vec<Change> {
    let mut changes = Vec::new();
    for removed in removal.joined_ranges(block.text()) {
        let replacement = take_insertions_touching(&mut insertions, &removed);
        if replacement.trim().is_empty() {
            // Nothing takes its place, so the white space on one side of it goes too.
            changes.push((extend_over_one_gap(block, removed), String::new()));
        } else {
            changes.push(in_place_of(block, removed, &replacement));
        }
    }
    // These are the insertions that touch no removed range.
    changes.extend(insertions);
    changes
}

/// Removes from `insertions` those that start inside the `removed` range or at one of its ends, and
/// returns their texts joined together.
fn take_insertions_touching(insertions: &mut Vec<Change>, removed: &Range<usize>) -> String {
    let touches = |(range, _): &mut Change| (removed.start..=removed.end).contains(&range.start);
    let mut joined = String::new();
    for (_, text) in insertions.extract_if(.., touches) {
        // A lone `;` is inserted to end a declaration that lacks one. That declaration is removed, so it needs none.
        if text != ";" {
            joined.push_str(&text);
        }
    }
    joined
}

/// Returns the change that replaces the `removed` range with `new`.
///
/// `new` was printed as an insertion, so it has white space of its own around it. That is normally trimmed,
/// in favour of the white space that the user had around the removed range.
fn in_place_of(block: &SassBlock, removed: Range<usize>, new: &str) -> Change {
    let text = block.text();
    let new_code_start = new.len() - new.trim_start().len();
    let starts_own_line = new.starts_with('\n');
    let has_other_indent =
        starts_own_line && indent_at(new, new_code_start) != indent_at(text, removed.start);
    if block.is_indented() && has_other_indent {
        // In the indented syntax, indentation is nesting. So the new text keeps its own line break and indentation,
        // which replace the white space before the removed range.
        let previous_end = text[..removed.start].trim_end().len();
        return (previous_end..removed.end, new.trim_end().to_owned());
    }
    // Otherwise the user's white space stays.
    (removed, new.trim().to_owned())
}

/// Extends a `removed` range over the white space before it or after it, so that only one gap remains.
///
/// At the start or the end of a rule, the gap beside the brace remains. Elsewhere the one with more
/// line breaks remains, which keeps a blank line between groups.
fn extend_over_one_gap(block: &SassBlock, removed: Range<usize>) -> Range<usize> {
    let text = block.text();
    let previous_end = text[..removed.start].trim_end().len();
    let next_start = text.len() - text[removed.end..].trim_start().len();

    // The indented syntax has no braces, so a less indented neighbour also marks the edge of the rule.
    let is_less_indented =
        |offset| indent_at(text, offset).len() < indent_at(text, removed.start).len();
    let is_first_in_rule = text[..previous_end].ends_with('{') || is_less_indented(previous_end);
    let is_last_in_rule = next_start >= block.range().end
        || text[next_start..].starts_with('}')
        || is_less_indented(next_start);

    let keeps_gap_after = if is_last_in_rule {
        true
    } else if is_first_in_rule {
        false
    } else {
        let gap_before = &text[previous_end..removed.start];
        let gap_after = &text[removed.end..next_start];
        line_breaks(gap_after) >= line_breaks(gap_before)
    };
    if keeps_gap_after {
        previous_end..removed.end
    } else {
        removed.start..next_start
    }
}
