//! Writes a diff of only what has changed in some CSS, with a little context and the enclosing rules.

use std::collections::BTreeSet;
use std::ops::Range;

use super::colour::Colour;
use super::diff::{LineRun, runs};
use super::lines::{against, cut, expected_line, legend, received_line};
use super::text::count;

/// How many unchanged lines are shown before and after a change.
const CONTEXT_LINES: usize = 2;
/// How many of the rules around a change have their opening lines shown.
const MOST_ENCLOSING_RULES: usize = 3;
/// How many lines of one change are shown, on both sides together.
const MOST_CHANGED_LINES: usize = 12;
/// How many changes are shown. The rest are counted.
const MOST_CHANGES: usize = 8;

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

/// Cuts `runs` off before the first change that is too many to show. Returns how many changes are dropped.
fn drop_surplus_changes(runs: &mut Vec<LineRun>) -> usize {
    let change_indices: Vec<usize> = (0..runs.len())
        .filter(|&index| runs[index].is_change)
        .collect();
    if let Some(&first_surplus) = change_indices.get(MOST_CHANGES) {
        runs.truncate(first_surplus);
    }
    change_indices.len().saturating_sub(MOST_CHANGES)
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
        if let Some(first_line) = changed_lines.find(|line| !line.is_empty()) {
            context.extend(enclosing_lines(
                &expected[..start],
                indentation_of(first_line),
            ));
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
        if indices.len() == MOST_ENCLOSING_RULES {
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
        for line in side_of_change(expected, received, self.colour) {
            self.text += &expected_line(&line, self.colour);
        }
        for line in side_of_change(received, expected, self.colour) {
            self.text += &received_line(&line, self.colour);
        }
        self.next_line = change.old.end;
    }

    /// Writes those of the `unchanged` lines that are context, with `…` wherever lines are skipped.
    fn write_context(&mut self, unchanged: &Range<usize>) {
        for &index in self.context.range(unchanged.clone()) {
            // A list of selectors is shown on one line, when the turn of its last selector comes.
            let lines = match selector_list_at(self.expected, index, unchanged) {
                Some(list) if index == list.end - 1 => list,
                Some(list) if self.context.contains(&(list.end - 1)) => continue,
                _ => index..index + 1,
            };
            let has_skipped_lines = self.next_line > 0 && lines.start > self.next_line;
            if has_skipped_lines {
                self.text += &unchanged_line("…", self.colour);
            }
            self.next_line = lines.end;
            self.text += &unchanged_line(&cut(&join_lines(&self.expected[lines])), self.colour);
        }
    }
}

/// Returns as many `lines` of one side of a change as there is room for, and a line that counts the rest.
///
/// Each line is cut and highlighted by how it differs from the line opposite it in `other_side`.
fn side_of_change(lines: &[&str], other_side: &[&str], colour: bool) -> Vec<String> {
    // Each side has half of the room, and whatever the other side leaves of its half.
    let room = MOST_CHANGED_LINES - other_side.len().min(MOST_CHANGED_LINES / 2);

    let mut shown = Vec::new();
    for (index, line) in lines.iter().enumerate().take(room) {
        match other_side.get(index) {
            Some(opposite) => shown.push(against(line, opposite, colour)),
            None => shown.push(cut(line)),
        }
    }
    if lines.len() > room {
        shown.push(format!("… {}", count(lines.len() - room, "more line")));
    }
    shown
}

/// Returns the lines of the list of selectors that the line at `index` belongs to, if it belongs to one.
///
/// Each line of such a list ends with `,`, and its last with `{`. Only lines `within` the range count.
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
