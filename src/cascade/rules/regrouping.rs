//! Rule: it is forgiven that rules are split, joined or left empty, and that a selector list has another order.
//!
//! An entry's key says nothing of the rest of its rule, except for the selectors there that some browser may lack, since
//! that browser drops the whole rule. So regrouping leaves the keys as they are. It still counts if other barriers apply
//! to a declaration afterwards, or if something in the CSS can tell where a rule ends.
//!
//! An entry is one declaration for one selector, and its key is equal for all entries that mean the same. A barrier
//! is an unknown at-rule, or a comment to a tool such as `/* rtl:ignore */`.

use crate::cascade::matching::EntryPair;
use crate::cascade::model::{Cause, Difference, DifferenceKind, ReportedCss};
use crate::cascade::sheet::{EntryId, FlatSheet};

/// Finds the first regrouping that is not forgiven, in two stylesheets that have no other difference.
pub fn difference(old: &FlatSheet, new: &FlatSheet, unchanged: &[EntryPair]) -> Option<Difference> {
    if let Some(reason) = why_positions_count(old)
        && let Some(entry) = first_displaced_entry(old, new)
    {
        let before = describe_or_last(old, entry);
        let after = describe_or_last(new, entry);
        return Some(Difference::new(
            DifferenceKind::Reordered,
            Cause::Position(reason),
            before,
            after,
        ));
    }

    let has_other_barriers = |pair: &&EntryPair| {
        old.entries[pair.old].barriers_hash != new.entries[pair.new].barriers_hash
    };
    let pair = unchanged.iter().find(has_other_barriers)?;
    Some(Difference::new(
        DifferenceKind::Reordered,
        Cause::Reach,
        Some(old.describe(pair.old)),
        Some(new.describe(pair.new)),
    ))
}

/// Names the feature of `sheet` that makes the borders between its rules matter, or returns `None`, as for most
/// sheets.
///
/// An unclosed bracket or string swallows the CSS that follows it, and `revert-rule` undoes exactly its own rule.
fn why_positions_count(sheet: &FlatSheet) -> Option<&'static str> {
    let declarations = &sheet.declarations;
    if declarations
        .iter()
        .any(|declaration| declaration.is_unclosed)
    {
        Some("an unclosed bracket or string")
    } else if declarations.iter().any(|declaration| {
        declaration
            .value_key
            .to_ascii_lowercase()
            .contains("revert-rule")
    }) {
        Some("revert-rule")
    } else {
        None
    }
}

/// Returns the first index at which the two stylesheets do not have the same entry in the same rule. It may be just past
/// the end of one of them.
fn first_displaced_entry(old: &FlatSheet, new: &FlatSheet) -> Option<EntryId> {
    let shorter_length = old.entries.len().min(new.entries.len());
    let longer_length = old.entries.len().max(new.entries.len());
    (0..longer_length).find(|&entry| {
        entry >= shorter_length
            || old.key(entry) != new.key(entry)
            || old.entries[entry].rule != new.entries[entry].rule
    })
}

/// Describes `entry`, or the last entry of `sheet` if `entry` is past its end. Returns `None` for an empty sheet.
fn describe_or_last(sheet: &FlatSheet, entry: EntryId) -> Option<ReportedCss> {
    let last = sheet.entries.len().checked_sub(1)?;
    Some(sheet.describe(entry.min(last)))
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn rules_may_split_and_join_unless_a_browser_can_tell() {
        same(
            r#"
            «a, b|b, a» { top: 0 }
            a { top: 0; «|} a {» left: 0 }
            a«,| { top: 0 }» b:hover { top: 0 } «|c {}»
            "#,
        );
        differs(
            r#"
            a«,| { top: 0 }» b::-moz-focus-inner { top: 0 }
            a«,| { top: 0 }» b:focus-visible { top: 0 }
            a«,| { top: 0 }» b:not(.c, .d) { top: 0 }
            a«,| { top: 0 }» b:is(.c) { top: 0 }
            a«,| { top: 0 }» [b=c i] { top: 0 }
            a«,| { top: 0 }» b:nth-child(2 of c) { top: 0 }
            a«,| { top: 0 }» .1b { top: 0 }
            a { top: 1px; «|} a {» top: revert-rule }
            a { top: [ } ⇄ b { left: 0 }
            @page { top: [ } ⇄ b { left: 0 }
            .a«| ».b { top: 0 }
            «.a|.b» { top: 0 }
            «a|b» { c { top: 0 } }
            «.1a|.1b» { top: 0 }
            a«,| { top: 0 }» b::before:hover { top: 0 }
            a«,| { top: 0 }» b::before:hover:focus { top: 0 }
            a { top: [ «b|c» }
            a { top: ] } ⇄ b { left: 0 }
            a:«Own|own» { top: 0 }
            a:own(«b c|b  c») { top: 0 }
            "#,
        );
    }
}
