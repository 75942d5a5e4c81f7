//! Lines two sequences up with each other, so that an update can keep what they have in common.
//!
//! The diffs in reports give up after a time. This one has no deadline, since what is written to a file
//! must not depend on the machine's speed. It still ends soon on huge inputs: `similar` first sets aside
//! the items that only one side has, and then limits its search by their number.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A part of the old sequence, and the part of the new one that stands in its place.
pub struct Stretch {
    /// Whether the two differ. If not, they are equal item by item.
    pub is_change: bool,
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// Splits two sequences into stretches, in order. Equal and changed stretches take turns.
///
/// From `a b c` to `a x y c`, they are `a` (equal), `b` to `x y` (changed), and `c` (equal).
pub fn stretches(old: &[&str], new: &[&str]) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    let (mut old_end, mut new_end) = (0, 0);
    for step in capture_diff_slices(Algorithm::Myers, old, new) {
        let is_change = step.tag() != DiffTag::Equal;
        let (old_start, new_start) = (old_end, new_end);
        old_end += step.old_range().len();
        new_end += step.new_range().len();
        // A deletion next to an insertion is one change.
        match stretches.last_mut() {
            Some(last) if last.is_change == is_change => {
                last.old.end = old_end;
                last.new.end = new_end;
            }
            _ => stretches.push(Stretch {
                is_change,
                old: old_start..old_end,
                new: new_start..new_end,
            }),
        }
    }
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_huge_sequences_with_nothing_in_common_are_one_change() {
        const LENGTH: usize = 200_000;
        let numbers: Vec<String> = (0..2 * LENGTH).map(|number| number.to_string()).collect();
        let items: Vec<&str> = numbers.iter().map(String::as_str).collect();
        let (old, new) = items.split_at(LENGTH);

        let found = stretches(old, new);
        assert_eq!(found.len(), 1);
        assert!(found[0].is_change);
        assert_eq!((found[0].old.len(), found[0].new.len()), (LENGTH, LENGTH));
    }
}
