//! Which lines differ, and sass-true's diff, which shows all the others too.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::algorithms::{Capture, myers};
use similar::{DiffOp, DiffTag};

use super::colour::Colour;
use super::lines::legend;

/// After this long the diff is still right, but may no longer be the shortest.
const SEARCH_TIME: Duration = Duration::from_millis(200);

/// Lines that are all the same, or all changed.
pub struct Run {
    pub is_change: bool,
    pub old: Range<usize>,
    pub new: Range<usize>,
}

pub fn runs(old: &[&str], new: &[&str]) -> Vec<Run> {
    let mut capture = Capture::new();
    let deadline = Some(Instant::now() + SEARCH_TIME);
    let Ok(()) = myers::diff_deadline(&mut capture, old, 0..old.len(), new, 0..new.len(), deadline);
    let is_change = |step: &DiffOp| step.tag() != DiffTag::Equal;
    let mut last = Run {
        is_change: false,
        old: 0..0,
        new: 0..0,
    };
    let steps = capture.into_ops();
    let runs = steps
        .chunk_by(|one, next| is_change(one) == is_change(next))
        .map(|steps| {
            let after = |range: &Range<usize>, side: fn(&DiffOp) -> Range<usize>| {
                range.end..range.end + steps.iter().map(|step| side(step).len()).sum::<usize>()
            };
            let (old, new) = (
                after(&last.old, DiffOp::old_range),
                after(&last.new, DiffOp::new_range),
            );
            last = Run {
                is_change: is_change(&steps[0]),
                old: old.clone(),
                new: new.clone(),
            };
            Run {
                is_change: last.is_change,
                old,
                new,
            }
        });
    runs.collect()
}

pub fn diff(expected: &str, received: &str, colour: bool) -> String {
    let (old, new) = (lines(expected), lines(received));
    let mut out = legend(colour);
    let mut write = |prefix: &str, tint: Colour, lines: &[&str]| {
        for line in lines {
            let text = if line.is_empty() {
                prefix.trim().to_owned()
            } else {
                format!("{prefix} {line}")
            };
            out.extend([&tint.paint(&text, colour), "\n"]);
        }
    };
    for run in runs(&old, &new) {
        if run.is_change {
            write("-", Colour::Green, &old[run.old]);
            write("+", Colour::Red, &new[run.new]);
        } else {
            write(" ", Colour::Dim, &old[run.old]);
        }
    }
    if old.is_empty() && new.is_empty() {
        out.push('\n');
    }
    out
}

fn lines(text: &str) -> Vec<&str> {
    if text.is_empty() {
        Vec::new()
    } else {
        text.split('\n').collect()
    }
}
