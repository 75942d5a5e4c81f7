//! Finds the entries that the old and the new stylesheet have in common, and those that only one of them has.
//!
//! An entry is one declaration for one selector. Its key is equal for all entries that mean the same, however they
//! are spelt. An entry is effective unless a later duplicate always overrides it. A mismatch is an entry that was
//! added, removed, changed or moved.

use rustc_hash::FxHashMap;

use super::model::Cause;
use super::sheet::{EntryId, FlatSheet};

/// An entry of the old stylesheet, and the entry that it has become in the new one.
#[derive(Clone, Copy)]
pub struct EntryPair {
    pub old: EntryId,
    pub new: EntryId,
}

/// The entries of two stylesheets, sorted by whether both have them. Each list is in source order.
pub struct Matching {
    /// The entries that have the same key in both stylesheets, in the order of the old one.
    pub unchanged: Vec<EntryPair>,
    /// The entries of the old stylesheet that the new one lacks.
    pub removed: Vec<EntryId>,
    /// The entries of the new stylesheet that the old one lacks.
    pub added: Vec<EntryId>,
}

impl Matching {
    /// Sorts the effective entries of two stylesheets into unchanged, removed and added ones, by matching their keys.
    pub fn of(old: &FlatSheet, new: &FlatSheet) -> Self {
        let mut unmatched_new: FxHashMap<_, _> = new
            .effective_entries()
            .map(|entry| (new.key(entry), entry))
            .collect();
        let mut unchanged = Vec::new();
        let mut removed = Vec::new();
        for old_entry in old.effective_entries() {
            match unmatched_new.remove(&old.key(old_entry)) {
                Some(new_entry) => unchanged.push(EntryPair {
                    old: old_entry,
                    new: new_entry,
                }),
                None => removed.push(old_entry),
            }
        }
        let mut added: Vec<_> = unmatched_new.into_values().collect();
        // Entries are numbered in the order of the stylesheet, which the hash map has lost.
        added.sort_unstable();
        Self {
            unchanged,
            removed,
            added,
        }
    }
}

/// A difference in one entry. The mismatches of one declaration's selectors later make up one `Difference`.
pub struct Mismatch {
    pub cause: Cause,
    /// The entry in the old stylesheet, or `None` if it was added.
    pub old: Option<EntryId>,
    /// The entry in the new stylesheet, or `None` if it was removed.
    pub new: Option<EntryId>,
    /// An entry of the new stylesheet against which this one may now win where it lost, or lose where it won.
    pub competitor: Option<EntryId>,
}

impl Mismatch {
    /// Makes the mismatch of an entry that is in both stylesheets, in another form or position.
    pub fn between(pair: EntryPair, cause: Cause) -> Self {
        Self {
            cause,
            old: Some(pair.old),
            new: Some(pair.new),
            // A competitor is an entry against which this one may win where it lost before. None is known yet.
            competitor: None,
        }
    }

    /// Returns the old and the new entry, or `None` if the entry was added or removed.
    pub fn pair(&self) -> Option<EntryPair> {
        Some(EntryPair {
            old: self.old?,
            new: self.new?,
        })
    }
}
