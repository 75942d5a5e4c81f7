//! Lines two sequences up with each other, so that an update can keep what they have in common.
//!
//! The search has no deadline, since what is written to a file must not depend on the machine's speed.
//! It still ends soon on huge inputs: `similar` first sets aside the items that only one side has, and
//! then limits its search by their number.

use similar::{Algorithm, capture_diff_slices};

use crate::report::{LineRun, runs_of_operations};

/// Splits two sequences into stretches, in order. Equal and changed stretches take turns.
///
/// From `a b c` to `a x y c`, they are `a` (equal), `b` to `x y` (changed), and `c` (equal).
pub fn stretches(old: &[&str], new: &[&str]) -> Vec<LineRun> {
    runs_of_operations(capture_diff_slices(Algorithm::Myers, old, new))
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
