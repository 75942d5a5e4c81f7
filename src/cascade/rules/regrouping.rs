//! Finds the rare cases in which regrouping rules makes a difference between two stylesheets.
//!
//! To regroup is to split or join rules, to leave one empty, or to reorder a selector list: `a, b { top: 0 }` for
//! `a { top: 0 } b { top: 0 }`. That is harmless, unless something in the CSS can tell where a rule ends, or other
//! barriers apply to a declaration afterwards. A barrier is CSS that a later tool may act on: an unknown at-rule, or
//! a comment such as `/* rtl:ignore */`.
//!
//! An entry is one declaration for one selector, so `a, b { top: 0 }` has two. Entries that mean the same have an
//! equal key.

use crate::cascade::matching::EntryPair;
use crate::cascade::model::{Cause, Difference, DifferenceKind, ReportedCss};
use crate::cascade::sheet::{EntryId, FlatSheet};

/// Returns the first regrouping that may change a style, in two stylesheets that have no other difference.
///
/// `unchanged` pairs the index of each old entry with the index of the new entry that means the same.
pub fn find_difference(
    old: &FlatSheet,
    new: &FlatSheet,
    unchanged: &[EntryPair],
) -> Option<Difference> {
    // Case 1: something in the CSS can tell where a rule ends, and an entry is at another position or in another rule.
    if let Some(reason) = why_rule_boundaries_matter(old)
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

    // Case 2: an entry has moved into or out of the reach of a barrier.
    let has_different_barriers = |pair: &&EntryPair| {
        old.entries[pair.old].barriers_hash != new.entries[pair.new].barriers_hash
    };
    let pair = unchanged.iter().find(has_different_barriers)?;
    Some(Difference::new(
        DifferenceKind::Reordered,
        Cause::Reach,
        Some(old.to_reported_css(pair.old)),
        Some(new.to_reported_css(pair.new)),
    ))
}

/// Names the feature of `sheet` that makes the borders between its rules matter, or returns `None`, as for most
/// sheets.
///
/// An unclosed bracket or string swallows the CSS that follows it, and `revert-rule` undoes exactly its own rule.
fn why_rule_boundaries_matter(sheet: &FlatSheet) -> Option<&'static str> {
    let declarations = &sheet.declarations;
    if declarations
        .iter()
        .any(|declaration| declaration.is_unclosed)
    {
        return Some("an unclosed bracket or string");
    }
    for declaration in declarations {
        let value = declaration.value_key.to_ascii_lowercase();
        if value.contains("revert-rule") {
            return Some("revert-rule");
        }
    }
    None
}

/// Compares the entries of two stylesheets position by position. Returns the first index at which they differ in
/// meaning, or belong to rules with different numbers. An entry that only the longer stylesheet has differs too.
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
    Some(sheet.to_reported_css(entry.min(last)))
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
