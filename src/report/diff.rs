//! Finds which lines of two texts differ, and writes sass-true's diff, which shows every line.
//!
//! *sass-true* is the JavaScript package whose output we reproduce. A *run* is a stretch of neighbouring lines that
//! are all changed or all unchanged.

use std::ops::Range;

use similar::algorithms::{Capture, myers};
use similar::{DiffOp, DiffTag};

use super::colour::Colour;
use super::lines::legend;

/// Neighbouring lines that are either all the same on both sides, or all changed.
#[derive(Debug, PartialEq)]
pub struct LineRun {
    pub is_change: bool,
    /// The indices of its lines on the old side. It is empty if lines are only added.
    pub old: Range<usize>,
    /// The indices of its lines on the new side. It is empty if lines are only removed.
    pub new: Range<usize>,
}

/// Diffs the lines `old` and `new`. Returns alternating runs of unchanged and changed lines, which cover every line.
pub fn runs(old: &[&str], new: &[&str]) -> Vec<LineRun> {
    let mut capture = Capture::new();
    // Myers' algorithm records its operations in `capture`, and cannot fail. It bounds its own work on hard input.
    // We give it no time limit, so that the same texts give the same runs on every machine.
    let Ok(()) = myers::diff(&mut capture, old, 0..old.len(), new, 0..new.len());
    runs_of_operations(capture.into_ops())
}

/// Joins the operations of a diff into runs, each with its range in the old and in the new sequence.
/// The operations `equal, delete, insert, equal` give three runs: unchanged, changed and unchanged.
pub fn runs_of_operations(operations: Vec<DiffOp>) -> Vec<LineRun> {
    let mut runs: Vec<LineRun> = Vec::new();
    let (mut old_end, mut new_end) = (0, 0);
    for operation in operations {
        let is_change = operation.tag() != DiffTag::Equal;
        let (old_start, new_start) = (old_end, new_end);
        old_end += operation.old_range().len();
        new_end += operation.new_range().len();
        match runs.last_mut() {
            // A deletion and the insertion next to it are one change.
            Some(last) if last.is_change == is_change => {
                last.old.end = old_end;
                last.new.end = new_end;
            }
            _ => runs.push(LineRun {
                is_change,
                old: old_start..old_end,
                new: new_start..new_end,
            }),
        }
    }
    runs
}

/// Returns a diff with every line of both texts, as sass-true prints it.
pub fn whole_diff(expected: &str, received: &str, colour: bool) -> String {
    let expected_lines = split_lines(expected);
    let received_lines = split_lines(received);

    let mut diff = legend(colour);
    for run in runs(&expected_lines, &received_lines) {
        if run.is_change {
            diff += &marked_lines(&expected_lines[run.old], "-", Colour::Green, colour);
            diff += &marked_lines(&received_lines[run.new], "+", Colour::Red, colour);
        } else {
            diff += &marked_lines(&expected_lines[run.old], " ", Colour::Dim, colour);
        }
    }
    // Two empty texts have no runs, but the diff still gets one blank line.
    if expected.is_empty() && received.is_empty() {
        diff.push('\n');
    }
    diff
}

/// Returns `lines` as lines of a diff: each after a `mark` such as `+`, and painted in `tint` if `uses_colour`.
fn marked_lines(lines: &[&str], mark: &str, tint: Colour, uses_colour: bool) -> String {
    let mut text = String::new();
    for line in lines {
        let marked = if line.is_empty() {
            // An empty line gets no trailing space, even if the mark is itself a space.
            mark.trim().to_owned()
        } else {
            format!("{mark} {line}")
        };
        text += &tint.paint(&marked, uses_colour);
        text.push('\n');
    }
    text
}

/// Splits `text` at each line break. An empty text has no lines, and a final break starts an empty one.
fn split_lines(text: &str) -> Vec<&str> {
    if text.is_empty() {
        Vec::new()
    } else {
        text.split('\n').collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_take_turns_and_cover_both_sides() {
        let run = |is_change, old, new| LineRun {
            is_change,
            old,
            new,
        };
        assert_eq!(
            runs(&["a", "b", "c"], &["a", "x", "y", "c", "d"]),
            [
                run(false, 0..1, 0..1),
                run(true, 1..2, 1..3),
                run(false, 2..3, 3..4),
                run(true, 3..3, 4..5)
            ]
        );
    }
}
