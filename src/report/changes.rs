//! Writes a diff of only what has changed in some CSS, with a little context and the enclosing rules.
//!
//! A `LineRun` is a stretch of neighbouring lines that are all changed or all unchanged. Its `old` range indexes
//! the expected lines, and its `new` range the received ones. `colour` says whether to use terminal colours.

use std::collections::BTreeSet;
use std::ops::Range;

use super::colour::Colour;
use super::diff::{LineRun, runs};
use super::lines::{against, cut, expected_line, legend, received_line};
use super::text::count;

/// How many unchanged lines are shown before and after a change.
const CONTEXT_LINES: usize = 2;
/// How many of the rules around a change have their opening lines shown.
const MAX_ENCLOSING_RULES: usize = 3;
/// How many lines of one change are shown, on both sides together.
const MAX_CHANGED_LINES: usize = 12;
/// How many changes are shown. The rest are counted.
const MAX_CHANGES: usize = 8;

/// Returns a diff of the first changes from `expected` to `received`, and a count of any others.
pub fn changes(expected: &str, received: &str, colour: bool) -> String {
    let expected_lines: Vec<&str> = expected.lines().collect();
    let received_lines: Vec<&str> = received.lines().collect();
    let mut runs = runs(&expected_lines, &received_lines);
    let hidden_count = drop_surplus_changes(&mut runs);

    let mut writer = DiffWriter {
        context: context_lines(&runs, &expected_lines, &received_lines),
        expected: &expected_lines,
        received: &received_lines,
        colour,
        text: legend(colour),
        next_line: 0,
    };
    for run in &runs {
        if run.is_change {
            writer.write_change(run);
        } else {
            writer.write_context(&run.old);
        }
    }
    if hidden_count > 0 {
        writer.text += &format!("\nand {}\n", count(hidden_count, "more change"));
    }
    writer.text
}

/// Keeps only the first `MAX_CHANGES` changes, by cutting `runs` off where the next change starts. Returns how many
/// changes that drops.
fn drop_surplus_changes(runs: &mut Vec<LineRun>) -> usize {
    let change_indices: Vec<usize> = (0..runs.len())
        .filter(|&index| runs[index].is_change)
        .collect();
    if let Some(&first_surplus) = change_indices.get(MAX_CHANGES) {
        runs.truncate(first_surplus);
    }
    change_indices.len().saturating_sub(MAX_CHANGES)
}

/// Returns the indices of the `expected` lines that help to read the changes in `runs`: those next to a
/// change, and those that open the rules around it.
fn context_lines(runs: &[LineRun], expected: &[&str], received: &[&str]) -> BTreeSet<usize> {
    let mut context = BTreeSet::new();
    for change in runs.iter().filter(|run| run.is_change) {
        let Range { start, end } = change.old;
        context.extend(start.saturating_sub(CONTEXT_LINES)..start);
        context.extend(end..expected.len().min(end + CONTEXT_LINES));

        let mut changed_lines = expected[start..end]
            .iter()
            .chain(&received[change.new.clone()]);
        // The indentation of the first changed line tells how deeply the change is nested.
        if let Some(first_line) = changed_lines.find(|line| !line.is_empty()) {
            let lines_before = &expected[..start];
            context.extend(enclosing_lines(lines_before, indentation_of(first_line)));
        }
    }
    context
}

/// Returns the indices of the lines that open the nearest rules around a line with this `indentation`.
///
/// `lines_before` are all the lines above that line. A rule's opening line is known by its smaller indentation.
fn enclosing_lines(lines_before: &[&str], mut indentation: usize) -> Vec<usize> {
    let mut indices = Vec::new();
    for (index, line) in lines_before.iter().enumerate().rev() {
        if indices.len() == MAX_ENCLOSING_RULES {
            break;
        }
        if !line.is_empty() && indentation_of(line) < indentation {
            indices.push(index);
            indentation = indentation_of(line);
        }
    }
    indices
}

/// Returns how many bytes of white space `line` starts with.
fn indentation_of(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// A diff that is being written, run by run.
struct DiffWriter<'a> {
    expected: &'a [&'a str],
    received: &'a [&'a str],
    /// The indices of the unchanged lines of `expected` that are to be shown.
    context: BTreeSet<usize>,
    colour: bool,
    /// The diff so far.
    text: String,
    /// The index in `expected` after the last line that has been written.
    next_line: usize,
}

impl DiffWriter<'_> {
    /// Writes the expected lines of one change, and then its received lines.
    fn write_change(&mut self, change: &LineRun) {
        let expected = &self.expected[change.old.clone()];
        let received = &self.received[change.new.clone()];
        for line in changed_lines_to_show(expected, received, self.colour) {
            self.text += &expected_line(&line, self.colour);
        }
        for line in changed_lines_to_show(received, expected, self.colour) {
            self.text += &received_line(&line, self.colour);
        }
        self.next_line = change.old.end;
    }

    /// Appends those of the `unchanged` lines that were chosen as context to the diff, with `…` wherever lines
    /// are skipped. `unchanged` is a range of indices in the expected lines.
    fn write_context(&mut self, unchanged: &Range<usize>) {
        for &index in self.context.range(unchanged.clone()) {
            let Some(lines) = self.lines_to_show_for(index, unchanged) else {
                continue;
            };
            // `next_line` is the index after the last line written. It is 0 at the start of the diff, which needs no
            // `…`.
            let has_skipped_lines = self.next_line > 0 && lines.start > self.next_line;
            if has_skipped_lines {
                self.text += &unchanged_line("…", self.colour);
            }
            self.next_line = lines.end;
            let joined = join_lines(&self.expected[lines]);
            self.text += &unchanged_line(&cut(&joined), self.colour);
        }
    }

    /// Returns the range of expected lines to print for the context line at `index`, which lies in the `unchanged`
    /// range.
    ///
    /// That is usually the line alone. A selector list over several lines, such as `a,` and `b {`, is printed as one
    /// line when we reach `b {`. So `a,` gives `None` if `b {` is also a context line, or it would be printed twice.
    fn lines_to_show_for(&self, index: usize, unchanged: &Range<usize>) -> Option<Range<usize>> {
        if let Some(selector_list) = selector_list_at(self.expected, index, unchanged) {
            let last_index = selector_list.end - 1;
            if index == last_index {
                return Some(selector_list);
            }
            if self.context.contains(&last_index) {
                return None;
            }
        }
        Some(index..index + 1)
    }
}

/// Formats one side of a change: its expected lines, or its received ones. `opposite_lines` are the other side. Lines
/// beyond the limit are only counted, as in `… 3 more lines`.
fn changed_lines_to_show(lines: &[&str], opposite_lines: &[&str], colour: bool) -> Vec<String> {
    // The expected and the received lines each get half of the limit, plus what the other leaves unused.
    let room = MAX_CHANGED_LINES - opposite_lines.len().min(MAX_CHANGED_LINES / 2);

    let mut shown = Vec::new();
    for (index, line) in lines.iter().enumerate().take(room) {
        match opposite_lines.get(index) {
            // Show the part of the line that differs from its opposite, with the changed words highlighted.
            Some(opposite) => shown.push(against(line, opposite, colour)),
            // With nothing to compare it to, show as much of its start as fits.
            None => shown.push(cut(line)),
        }
    }
    if lines.len() > room {
        shown.push(format!("… {}", count(lines.len() - room, "more line")));
    }
    shown
}

/// Returns the range of lines of the selector list that the line at `index` is part of, if there is one.
///
/// Each line of such a list ends with `,`, except the last, which ends with `{`. The search stays `within` the given
/// range of lines.
fn selector_list_at(lines: &[&str], index: usize, within: &Range<usize>) -> Option<Range<usize>> {
    let last = (index..within.end).find(|&later| !lines[later].ends_with(','))?;
    if !lines[last].ends_with('{') {
        return None;
    }
    let mut first = index;
    while first > within.start && lines[first - 1].ends_with(',') {
        first -= 1;
    }
    Some(first..last + 1)
}

/// Joins `lines` with spaces. Only the first keeps its indentation.
fn join_lines(lines: &[&str]) -> String {
    let mut joined = lines[0].to_owned();
    for line in &lines[1..] {
        joined.push(' ');
        joined += line.trim_start();
    }
    joined
}

/// Returns `text` as a line of a diff that both sides have: indented, and dim with `colour`.
fn unchanged_line(text: &str, colour: bool) -> String {
    Colour::Dim.paint(format!("  {text}").trim_end(), colour) + "\n"
}
