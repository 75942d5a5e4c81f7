//! Turns the mismatches of single entries into differences. A change in `a, b { top: 0 }` is two mismatches, one for
//! each selector, but a report shows it as one difference.
//!
//! An entry is one declaration for one selector, and a mismatch is an entry that was added, removed, changed or
//! moved. Its competitor, or rival, is a declaration against which it may now win or lose in another way.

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

/// Returns one difference for each declaration and cause, which lists all the selectors that it holds for.
pub fn by_declaration(
    old: &FlatSheet,
    new: &FlatSheet,
    mismatches: Vec<Mismatch>,
) -> Vec<Difference> {
    let mut differences: Vec<Difference> = Vec::new();
    let mut index_of_group: FxHashMap<GroupKey, usize> = FxHashMap::default();
    for mismatch in mismatches {
        let group = GroupKey {
            cause: mismatch.cause.clone(),
            old_declaration: mismatch.old.map(|entry| old.entries[entry].declaration),
            new_declaration: mismatch.new.map(|entry| new.entries[entry].declaration),
        };
        match index_of_group.entry(group) {
            Entry::Occupied(index) => {
                let difference = &mut differences[*index.get()];
                append_selector(difference.before.as_mut(), old, mismatch.old);
                append_selector(difference.after.as_mut(), new, mismatch.new);
            }
            Entry::Vacant(index) => {
                index.insert(differences.len());
                differences.push(difference_of(old, new, mismatch));
            }
        }
    }
    differences
}

/// Adds the selector of `entry` to those of `shown_declaration`. Both are `None` for the stylesheet that lacks the declaration.
fn append_selector(
    shown_declaration: Option<&mut ReportedCss>,
    sheet: &FlatSheet,
    entry: Option<EntryId>,
) {
    if let (Some(shown_declaration), Some(entry)) = (shown_declaration, entry) {
        shown_declaration.selector.push_str(", ");
        shown_declaration
            .selector
            .push_str(&sheet.selector(entry).shown);
    }
}

/// Describes one mismatch for a report.
fn difference_of(old: &FlatSheet, new: &FlatSheet, mismatch: Mismatch) -> Difference {
    let kind = kind_of(&mismatch);
    // A changed entry has a competitor only if it has gone to another layer. The report then says which of the two
    // wins.
    let beats_rival = match (kind, mismatch.new, mismatch.competitor) {
        (DifferenceKind::Changed, Some(entry), Some(competitor)) => {
            layer_competitors::wins_over(new, entry, competitor)
        }
        _ => None,
    };
    Difference {
        kind,
        cause: mismatch.cause,
        before: mismatch.old.map(|entry| old.describe(entry)),
        after: mismatch.new.map(|entry| new.describe(entry)),
        rival: mismatch.competitor.map(|entry| new.describe(entry)),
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
