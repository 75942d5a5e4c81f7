//! Diffs two sequences of strings, so that an update can keep what they have in common.
//!
//! The diff has no time limit, because what is written to a file must not depend on the machine's speed.
//! It is still fast on huge inputs: the `similar` crate first sets aside the items that only one sequence
//! has, and then limits its search by the number of items.

use similar::{Algorithm, capture_diff_slices};

use crate::report::{LineRun, runs_of_operations};

/// Diffs two sequences, and returns the result as chunks that are alternately equal and changed.
/// Each chunk has a range of indexes in `old` and one in `new`.
///
/// From `a b c` to `a x y c`, the chunks are `a` (equal), `b` to `x y` (changed), and `c` (equal).
pub fn diff_chunks(old: &[&str], new: &[&str]) -> Vec<LineRun> {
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

        let found = diff_chunks(old, new);
        assert_eq!(found.len(), 1);
        assert!(found[0].is_change);
        assert_eq!((found[0].old.len(), found[0].new.len()), (LENGTH, LENGTH));
    }
}
