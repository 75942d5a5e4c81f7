//! Turns the mismatches between an old and a new stylesheet into the differences that a report shows.
//!
//! An entry is one declaration for one selector, and a mismatch is an entry that was added, removed, changed or
//! moved. So a change in `a, b { top: 0 }` is two mismatches, but a report shows it as one difference. A competitor,
//! or rival, is another declaration that may set the same property of the same element.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::layer_competitors;
use super::matching::Mismatch;
use super::model::{Cause, Difference, DifferenceKind, ReportedCss};
use super::sheet::{EntryId, FlatSheet};

/// What the mismatches that make up one difference have in common.
#[derive(PartialEq, Eq, Hash)]
struct GroupKey {
    cause: Cause,
    old_declaration: Option<usize>,
    new_declaration: Option<usize>,
}

/// Merges the mismatches that have the same declaration and cause into one difference, which lists all their
/// selectors. The differences keep the order of their first mismatches.
pub fn by_declaration(
    old: &FlatSheet,
    new: &FlatSheet,
    mismatches: Vec<Mismatch>,
) -> Vec<Difference> {
    let mut differences: Vec<Difference> = Vec::new();
    let mut index_of_group: FxHashMap<GroupKey, usize> = FxHashMap::default();
    for mismatch in mismatches {
        // The entries for `a` and `b` in `a, b { top: 0 }` refer to the same declaration, and so get the same key.
        let group = GroupKey {
            cause: mismatch.cause.clone(),
            old_declaration: mismatch.old.map(|entry| old.entries[entry].declaration),
            new_declaration: mismatch.new.map(|entry| new.entries[entry].declaration),
        };
        match index_of_group.entry(group) {
            Entry::Occupied(known_group) => {
                let difference = &mut differences[*known_group.get()];
                append_selector(difference.before.as_mut(), old, mismatch.old);
                append_selector(difference.after.as_mut(), new, mismatch.new);
            }
            Entry::Vacant(new_group) => {
                new_group.insert(differences.len());
                differences.push(difference_of(old, new, mismatch));
            }
        }
    }
    differences
}

/// Appends the selector of `entry` to the selector list of the `reported` declaration, so that `a` becomes `a, b`.
///
/// An added declaration has no `reported` and no `entry` in the old stylesheet, and a removed one has none in the new.
/// Then there is nothing to do.
fn append_selector(reported: Option<&mut ReportedCss>, sheet: &FlatSheet, entry: Option<EntryId>) {
    if let (Some(reported), Some(entry)) = (reported, entry) {
        let selector_text = &sheet.selector(entry).display_text;
        reported.selector.push_str(", ");
        reported.selector.push_str(selector_text);
    }
}

/// Converts one mismatch into a difference, by looking up the text of its entries in the `old` and the `new`
/// stylesheet.
fn difference_of(old: &FlatSheet, new: &FlatSheet, mismatch: Mismatch) -> Difference {
    let kind = kind_of(&mismatch);
    // A changed entry has a competitor only if it has gone to another `@layer`. The report then says which of the two
    // wins in the new stylesheet.
    let beats_rival = match (kind, mismatch.new, mismatch.competitor) {
        (DifferenceKind::Changed, Some(entry), Some(competitor)) => {
            layer_competitors::wins_over(new, entry, competitor)
        }
        _ => None,
    };
    Difference {
        kind,
        cause: mismatch.cause,
        before: mismatch.old.map(|entry| old.to_reported_css(entry)),
        after: mismatch.new.map(|entry| new.to_reported_css(entry)),
        rival: mismatch.competitor.map(|entry| new.to_reported_css(entry)),
        beats_rival,
        leftovers: Vec::new(),
    }
}

/// Says whether the entry of a mismatch was added, removed, moved or changed.
fn kind_of(mismatch: &Mismatch) -> DifferenceKind {
    if mismatch.old.is_none() {
        DifferenceKind::Added
    } else if mismatch.new.is_none() {
        DifferenceKind::Removed
    } else if matches!(mismatch.cause, Cause::NowBefore | Cause::NowAfter) {
        DifferenceKind::Reordered
    } else {
        DifferenceKind::Changed
    }
}
