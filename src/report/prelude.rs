//! Maps line numbers back to the user's file after the option `additionalData` has added code to that file.
//!
//! Most often that option puts a few lines before the file. As a function, it may also wrap the
//! file in a block, indent it, or rewrite some of its lines.
//!
//! The *entry* is the file that is compiled. Its `own` text is what the user wrote, and its `compiled` text is what
//! Sass sees. A line *map* has one item for each compiled line: the user's line that it comes from, with the
//! `shift` in columns, or `None` if `additionalData` has added it. An *origin* is a stylesheet's path or URL.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::compile::Entry;
use crate::engines::resolve::clean_source;

/// Among how many compiled lines we look for one of the user's that has been rewritten.
const LINES_TO_SEARCH: usize = 20;
/// How alike two lines must be, from 0 to 1, for one to count as the other rewritten.
const MIN_SIMILARITY: f64 = 0.5;

/// A position in the stylesheet at `origin`. Lines and columns count from 1.
#[derive(Clone, Copy)]
pub struct SassPosition<'a> {
    pub origin: &'a str,
    pub line: usize,
    pub column: usize,
}

/// Knows which line of the user's file each compiled line of the entry comes from.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Prelude {
    /// The origin of the entry.
    origin: String,
    /// One item for each compiled line. It is `None` for a line that `additionalData` has added.
    lines: Vec<Option<UsersLine>>,
}

/// The line of the user's file that one compiled line comes from.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct UsersLine {
    /// Its number in the user's file, from 1.
    number: usize,
    /// How many columns to the right its code has moved. It is negative if the line has lost indentation.
    shift: isize,
}

impl Prelude {
    /// The origin that we give to code which only `additionalData` has.
    pub const ORIGIN: &str = "additionalData";

    /// Pairs the lines of the compiled `entry` with the user's. Returns `None` if it has no `additionalData`.
    pub fn of(entry: &Entry) -> Option<Self> {
        let own = clean_source(entry.own_source.clone()?);
        let compiled = clean_source(entry.source.clone()?);
        let holds_own_text_unchanged = !own.is_empty() && compiled.contains(&own);
        let lines = if holds_own_text_unchanged {
            map_whole_copies(&own, &compiled)
        } else {
            map_by_diff(&own, &compiled)
        };
        Some(Self {
            origin: entry.origin.clone(),
            lines,
        })
    }

    /// Turns a position in the compiled text into the one that the user knows.
    /// A position in added code gets the origin [`Self::ORIGIN`], and one in another file stays as it is.
    pub fn in_users_text<'a>(&self, compiled: SassPosition<'a>) -> SassPosition<'a> {
        if compiled.origin != self.origin {
            return compiled;
        }
        // Undo the line's shift. Columns count from 1, so a lower one lies in code that was added before the user's.
        if let Some(users_line) = self.users_line(compiled.line)
            && let Some(column) = compiled.column.checked_add_signed(-users_line.shift)
            && column >= 1
        {
            return SassPosition {
                origin: compiled.origin,
                line: users_line.number,
                column,
            };
        }
        SassPosition {
            origin: Self::ORIGIN,
            ..compiled
        }
    }

    /// Returns the user's line from which `compiled_line` (counted from 1) comes, or `None` if it is added code.
    fn users_line(&self, compiled_line: usize) -> Option<UsersLine> {
        let index = compiled_line.checked_sub(1)?;
        self.lines.get(index).copied().flatten()
    }
}

/// Returns the line map for `compiled`, which holds all of the user's text `own` unchanged, once or several times.
fn map_whole_copies(own: &str, compiled: &str) -> Vec<Option<UsersLine>> {
    let mut lines = vec![None; compiled.split('\n').count()];
    for (copy_start, _) in compiled.rmatch_indices(own) {
        let before_copy = &compiled[..copy_start];
        let first_line = before_copy.matches('\n').count();
        // Added code on the line where the copy starts pushes only that line to the right.
        let before_in_first_line = before_copy.rsplit('\n').next().unwrap_or_default();
        let first_line_shift = before_in_first_line.chars().count() as isize;

        let mut line_count = own.lines().count();
        // `lines()` does not count the empty line after a final line break. That line is the user's too,
        // unless added code follows the copy.
        let is_at_end = copy_start + own.len() == compiled.len();
        if is_at_end && own.ends_with('\n') {
            line_count += 1;
        }

        for index in 0..line_count {
            let shift = if index == 0 { first_line_shift } else { 0 };
            let number = index + 1;
            lines[first_line + index] = Some(UsersLine { number, shift });
        }
    }
    lines
}

/// Returns the line map for `compiled`, in which some of the user's text `own` has been changed.
/// It pairs the lines by a diff that ignores indentation.
fn map_by_diff(own: &str, compiled: &str) -> Vec<Option<UsersLine>> {
    let own: Vec<&str> = own.split('\n').collect();
    let compiled: Vec<&str> = compiled.split('\n').collect();
    let own_trimmed: Vec<&str> = own.iter().map(|line| line.trim()).collect();
    let compiled_trimmed: Vec<&str> = compiled.iter().map(|line| line.trim()).collect();

    let mut lines = vec![None; compiled.len()];
    // The diff has no time limit, since these lines decide which test a `file:line` argument runs.
    for operation in capture_diff_slices(Algorithm::Myers, &own_trimmed, &compiled_trimmed) {
        // Unchanged lines pair up one by one. Changed lines are paired by how alike they are.
        let pairs = match operation.tag() {
            DiffTag::Equal => operation.old_range().zip(operation.new_range()).collect(),
            _ => pair_rewritten(
                &own_trimmed,
                operation.old_range(),
                &compiled_trimmed,
                operation.new_range(),
            ),
        };
        for (own_index, compiled_index) in pairs {
            lines[compiled_index] = Some(UsersLine {
                number: own_index + 1,
                shift: shift_between(own[own_index], compiled[compiled_index]),
            });
        }
    }
    lines
}

/// Pairs the user's lines in `own_range` with the compiled lines in `candidates` that have replaced them.
/// Returns the index of the user's line and of the compiled line for each pair. A line with no match is left out.
fn pair_rewritten(
    own: &[&str],
    own_range: Range<usize>,
    compiled: &[&str],
    mut candidates: Range<usize>,
) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    // We go backwards, because added code most often stands before the user's.
    for own_index in own_range.rev() {
        if let Some(compiled_index) = find_most_alike(own[own_index], compiled, candidates.clone())
        {
            pairs.push((own_index, compiled_index));
            // The pairs must keep their order, so an earlier line can only match before this one.
            candidates.end = compiled_index;
        }
    }
    pairs
}

/// Returns the index of the compiled line that is most like `own_line`, or `None` if none is alike enough.
///
/// `candidates` are the indexes to choose from. Only the last `LINES_TO_SEARCH` are tried, and the later wins a tie.
fn find_most_alike(own_line: &str, compiled: &[&str], candidates: Range<usize>) -> Option<usize> {
    // Every line contains the empty one, so a match would mean nothing.
    if own_line.is_empty() {
        return None;
    }
    let mut best = None;
    let mut best_similarity = MIN_SIMILARITY;
    for index in candidates.rev().take(LINES_TO_SEARCH) {
        // Similarity runs from 0 for nothing in common to 1 for a perfect match.
        let similarity = if compiled[index].contains(own_line) {
            1.0
        } else {
            strsim::sorensen_dice(own_line, compiled[index])
        };
        if similarity > best_similarity {
            best = Some(index);
            best_similarity = similarity;
        }
    }
    best
}

/// Returns how many columns further right the code of `own_line` starts in `compiled_line`.
/// For `a {}` and `$x: 1; a {}` that is 7. If `compiled_line` does not contain the code as it was written,
/// the result is the difference in indentation.
fn shift_between(own_line: &str, compiled_line: &str) -> isize {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let own_start = indentation(own_line);
    let compiled_start = compiled_line
        .rfind(own_line.trim())
        .unwrap_or_else(|| indentation(compiled_line));
    let own_columns = own_line[..own_start].chars().count();
    let compiled_columns = compiled_line[..compiled_start].chars().count();
    compiled_columns as isize - own_columns as isize
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the user's line and column for a place in `compiled`, or `None` if it lies in added code.
    fn users_place(
        own: &str,
        compiled: &str,
        line: usize,
        column: usize,
    ) -> Option<(usize, usize)> {
        let entry = Entry {
            own_source: Some(own.to_owned()),
            source: Some(compiled.to_owned()),
            ..Entry::default()
        };
        let prelude = Prelude::of(&entry).unwrap();
        let found = prelude.in_users_text(SassPosition {
            origin: "",
            line,
            column,
        });
        (found.origin != Prelude::ORIGIN).then_some((found.line, found.column))
    }

    #[test]
    fn a_line_is_found_wherever_text_was_added() {
        assert_eq!(
            [(1, 1), (2, 1), (2, 3), (4, 1)].map(|(line, column)| users_place(
                "a\nb\nc",
                "a\nx;a\nb\nc",
                line,
                column
            )),
            [None, None, Some((1, 1)), Some((3, 1))]
        );
        assert_eq!(
            [1, 2, 3, 5].map(|line| users_place("a\nb\nc", "a\nx\nb\nc\ny", line, 1)),
            [Some((1, 1)), None, Some((2, 1)), None]
        );
    }

    #[test]
    fn lines_that_look_alike_keep_their_order_in_a_wrapped_file() {
        let own = "a {\n}\n\na {\n}\n";
        let wrapped = format!("w {{\n{own}}}");
        let twice = format!("w {{\n{own}}} w {{\n{own}}}");
        let indented = "w {\n  a {\n  }\n\n  a {\n  }\n}";
        assert_eq!(users_place(own, &wrapped, 2, 1), Some((1, 1)));
        assert_eq!(users_place(own, &wrapped, 5, 1), Some((4, 1)));
        assert_eq!(users_place(own, &wrapped, 7, 1), None);
        assert_eq!(users_place(own, &twice, 5, 1), Some((4, 1)));
        assert_eq!(users_place(own, &twice, 11, 1), Some((4, 1)));
        assert_eq!(users_place(own, indented, 2, 3), Some((1, 1)));
        assert_eq!(users_place(own, indented, 5, 3), Some((4, 1)));
    }

    #[test]
    fn a_rewritten_line_is_found_by_its_likeness() {
        let compiled = "@use 'a';\n.version { number: 12; }\nb {}";
        let own = ".version { number: VERSION; }\nb {}";
        assert_eq!(users_place(own, compiled, 1, 1), None);
        assert_eq!(users_place(own, compiled, 2, 12), Some((1, 12)));
    }
}
