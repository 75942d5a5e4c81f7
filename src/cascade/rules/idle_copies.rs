//! Rule: an idle copy.
//!
//! A declaration is idle if a later one has the same key, since that one always wins over it. No barrier may stand
//! between them, and the same directives must reach both. A barrier itself is never idle.

use rustc_hash::FxHashMap;

use crate::cascade::sheet::Sheet;

/// Also numbers the copies that stay, so that no two have one key.
pub fn mark(sheet: &mut Sheet) {
    let mut later = FxHashMap::with_capacity_and_hasher(sheet.entries.len(), Default::default());
    let (mut barriers, mut copies) = (0, Vec::new());
    for entry in (0..sheet.entries.len()).rev() {
        barriers += usize::from(sheet.declaration(entry).is_barrier);
        let place = (barriers, sheet.entries[entry].reach);
        let (last_place, count) = later.entry(sheet.key(entry)).or_insert((None, 0));
        let is_idle = last_place.replace(place) == Some(place);
        copies.extend((*count > 0).then_some((entry, is_idle, *count)));
        *count += usize::from(!is_idle);
    }
    for (entry, is_idle, copy) in copies {
        let entry = &mut sheet.entries[entry];
        (entry.is_idle, entry.copy) = (is_idle, if is_idle { 0 } else { copy });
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
