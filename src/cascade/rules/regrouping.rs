//! Rule: rules that are split, joined or left empty, and the order in a selector list.
//!
//! An entry's key says nothing of its rule, but for the selectors there that some browser may lack, since that
//! browser drops the rule whole. So these are forgiven, as long as the same directives reach each declaration, and
//! nothing in the CSS can tell where a rule ends.

use crate::cascade::model::{Cause, Difference, Kind};
use crate::cascade::sheet::Sheet;

/// For two sheets with the same entries, what the rule does not cover. `matched` has their numbers in both.
pub fn difference(old: &Sheet, new: &Sheet, matched: &[(usize, usize)]) -> Option<Difference> {
    let (cause, before, after) = by_position(old, new).or_else(|| {
        let &(before, after) = matched
            .iter()
            .find(|it| old.entries[it.0].reach != new.entries[it.1].reach)?;
        Some((Cause::Reach, before, after))
    })?;
    let spot =
        |sheet: &Sheet, at: usize| Some(sheet.spot(at.min(sheet.entries.len().checked_sub(1)?)));
    Some(Difference::new(
        Kind::Reordered,
        cause,
        spot(old, before),
        spot(new, after),
    ))
}

/// The first entry that does not stand as it did, in a sheet where that may count.
fn by_position(old: &Sheet, new: &Sheet) -> Option<(Cause, usize, usize)> {
    let has_revert_rule = || {
        old.declarations
            .iter()
            .any(|it| it.value_key.to_ascii_lowercase().contains("revert-rule"))
    };
    let has_unclosed = old.declarations.iter().any(|it| !it.is_whole);
    let why = has_unclosed
        .then_some("an unclosed bracket or string")
        .or_else(|| has_revert_rule().then_some("revert-rule"))?;
    let stays =
        |&at: &usize| old.key(at) == new.key(at) && old.entries[at].rule == new.entries[at].rule;
    let same = (0..old.entries.len().min(new.entries.len()))
        .take_while(stays)
        .count();
    (same < old.entries.len().max(new.entries.len())).then_some((Cause::Position(why), same, same))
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
