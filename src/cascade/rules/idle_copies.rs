//! Rule: an idle copy of a declaration is forgiven.
//!
//! An entry is idle if a later one has the same key, since that one always wins over it. No barrier may stand between
//! the two, and the same barriers must apply to both. A barrier itself is never idle.
//!
//! In `a { top: 0 } a { top: 0 }`, the first copy is idle and the second is live. An entry is one declaration for one
//! selector, and its key is equal for all entries that mean the same. A barrier is an unknown at-rule, or a comment
//! to a tool such as `/* rtl:ignore */`.

use rustc_hash::FxHashMap;

use crate::cascade::sheet::{EntryId, FlatSheet};

/// Where an entry stands in relation to the barriers. A copy makes an earlier one idle only if this is equal for both.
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
    /// How many of them are not idle.
    live_count: usize,
}

/// Marks the idle entries of `sheet`. It also numbers the copies that are not idle, so that no two live entries have the
/// same key.
pub fn mark(sheet: &mut FlatSheet) {
    let mut copies_by_key: FxHashMap<_, LaterCopies> =
        FxHashMap::with_capacity_and_hasher(sheet.entries.len(), Default::default());
    let mut idle: Vec<EntryId> = Vec::new();
    let mut numbered: Vec<(EntryId, usize)> = Vec::new();
    let mut barriers_to_end = 0;
    // Going backwards, we meet each entry after all the copies that could make it idle.
    for entry in (0..sheet.entries.len()).rev() {
        if sheet.declaration(entry).is_barrier {
            barriers_to_end += 1;
        }
        let position = BarrierPosition {
            barriers_to_end,
            barriers_hash: sheet.entries[entry].barriers_hash,
        };
        let later = copies_by_key.entry(sheet.key(entry)).or_default();
        if later.nearest == Some(position) {
            idle.push(entry);
            continue;
        }
        if later.live_count > 0 {
            numbered.push((entry, later.live_count));
        }
        later.nearest = Some(position);
        later.live_count += 1;
    }

    // The keys above borrow the sheet, so it can be changed only now.
    for entry in idle {
        sheet.entries[entry].is_idle = true;
    }
    for (entry, later_copies) in numbered {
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
