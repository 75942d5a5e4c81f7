//! Finds the declarations that have no effect because a later duplicate always overrides them, such as the first in
//! `a { top: 0 } a { top: 0 }`. Reports call them idle copies. Adding or removing one is not a difference.
//!
//! An entry is one declaration for one selector, and duplicates are entries with equal keys. A barrier is CSS that a
//! later tool may act on: an unknown at-rule, or a comment such as `/* rtl:ignore */`. A duplicate overrides an entry
//! only if no barrier stands between the two, and the same barriers apply to both. A barrier itself is never
//! overridden.

use rustc_hash::FxHashMap;

use crate::cascade::sheet::{EntryId, FlatSheet};

/// Where an entry stands in relation to the barriers. A duplicate overrides an earlier entry only if this is equal for both.
#[derive(Clone, Copy, PartialEq)]
struct BarrierPosition {
    /// How many barriers there are from the entry to the end of the stylesheet.
    barriers_to_end: usize,
    barriers_hash: u64,
}

/// What is known of the copies of one entry that come later in the stylesheet.
#[derive(Default)]
struct LaterCopies {
    /// The position of the nearest one.
    nearest: Option<BarrierPosition>,
    /// How many of them are not overridden.
    effective_count: usize,
}

/// Sets `is_overridden` on each entry of `sheet` that a later duplicate overrides.
///
/// Duplicates that barriers keep apart all stay effective. Each of those gets `later_copies`, the number of effective
/// duplicates after it, so that no two effective entries have the same key.
pub fn mark_overridden_entries(sheet: &mut FlatSheet) {
    let mut copies_by_key: FxHashMap<_, LaterCopies> =
        FxHashMap::with_capacity_and_hasher(sheet.entries.len(), Default::default());
    let mut overridden: Vec<EntryId> = Vec::new();
    let mut duplicate_counts: Vec<(EntryId, usize)> = Vec::new();
    let mut barriers_to_end = 0;
    // Going backwards, we meet each entry after all the duplicates that could override it.
    for entry in (0..sheet.entries.len()).rev() {
        if sheet.declaration(entry).is_barrier {
            barriers_to_end += 1;
        }
        // Two entries have equal positions if no barrier stands between them, and the same barriers apply to both.
        let position = BarrierPosition {
            barriers_to_end,
            barriers_hash: sheet.entries[entry].barriers_hash,
        };
        let later_duplicates = copies_by_key.entry(sheet.key(entry)).or_default();
        let is_overridden_by_nearest = later_duplicates.nearest == Some(position);
        if is_overridden_by_nearest {
            overridden.push(entry);
            continue;
        }
        // The entry is effective: it has no later duplicate, or a barrier keeps the two apart.
        if later_duplicates.effective_count > 0 {
            duplicate_counts.push((entry, later_duplicates.effective_count));
        }
        later_duplicates.nearest = Some(position);
        later_duplicates.effective_count += 1;
    }

    // The keys above borrow the sheet, so it can be changed only now.
    for entry in overridden {
        sheet.entries[entry].is_overridden = true;
    }
    for (entry, later_copies) in duplicate_counts {
        sheet.entries[entry].later_copies = later_copies;
    }
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn a_copy_is_idle_only_if_nothing_acts_on_it() {
        same(
            r#"
            a { «top: 0;|» left: 0; top: 0 }
            «a { top: 0 }|» b { top: 1px } a { top: 0 }
            "#,
        );
        differs(
            r#"
            a { «top: 1px;|» top: 0 }
            «a { top: 0 }|» @own; a { top: 0 }
            a { top: 0 } «b { top: 1px } a { top: 0 }|a { top: 0 } b { top: 1px; top: 2px }»
            @own; «@own;|»
            @own; @own; «@own;|»
            @import "a"; «@import "a";|»
            «@import "a";|» b {} @import "a";
            "#,
        );
    }
}
