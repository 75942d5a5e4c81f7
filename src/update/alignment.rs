//! Lines two sequences up with each other, so that an update can keep what they have in common.
//!
//! The diffs in reports give up after a time. This one does not, since it decides what is written.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A stretch of the old sequence, and the stretch of the new one that stands in its place.
pub struct Run {
    /// Whether the two differ. If not, they are equal item by item.
    pub is_change: bool,
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// Splits two sequences into runs, in order. Equal and changed runs take turns.
pub fn runs(old: &[&str], new: &[&str]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let (mut old_end, mut new_end) = (0, 0);
    for step in capture_diff_slices(Algorithm::Myers, old, new) {
        let is_change = step.tag() != DiffTag::Equal;
        let (old_start, new_start) = (old_end, new_end);
        old_end += step.old_range().len();
        new_end += step.new_range().len();
        match runs.last_mut() {
            Some(last) if last.is_change == is_change => {
                last.old.end = old_end;
                last.new.end = new_end;
            }
            _ => runs.push(Run {
                is_change,
                old: old_start..old_end,
                new: new_start..new_end,
            }),
        }
    }
    runs
}
