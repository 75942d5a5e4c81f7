//! Lists the *mutants* (small changes to the code under test) that no test noticed: those that *survived* the tests
//! that ran them, and those that no test runs.
//!
//! The list has one *entry* for each statement, which shows all of that statement's unnoticed changes.
//! An arm of an `@if` or an `if()` is *dead* if no test ever takes it. The entry of its condition says
//! so, and the mutants inside the arm are not listed again.

use std::collections::BTreeMap;
use std::ops::Range;

use super::change::MutantChange;
use super::summary::{JudgedFile, JudgedMutant, MutationSummary};
use super::trial::MutantStatus;
use crate::report::command::{Annotation, Level};
use crate::report::{Colour, against, count, cut, expected_line, printable, received_line};

/// How many of the tests that ran a survivor are named. The rest are only counted.
const MOST_TESTS_NAMED: usize = 3;

/// How many mutants that no test runs are shown one by one. If there are more, only their lines are
/// listed, since that says all there is to say about them.
const MOST_UNCOVERED_SHOWN: usize = 20;

/// How the list is written.
#[derive(Clone, Copy)]
pub struct ListStyle {
    /// Whether to show each mutant that no test runs, however many there are.
    pub is_verbose: bool,
    pub colour: bool,
}

/// The unnoticed mutants of one statement that have the same status. There is at least one.
struct ListEntry<'a> {
    file: &'a JudgedFile<'a>,
    mutants: Vec<&'a JudgedMutant<'a>>,
}

/// Returns the list as paragraphs of text, one for each entry.
///
/// If too many mutants have no coverage, a first paragraph with their lines replaces their entries.
pub fn paragraphs(summary: &MutationSummary, style: ListStyle) -> Vec<String> {
    let mut entries: Vec<ListEntry> = summary.files.iter().flat_map(entries_of).collect();
    let uncovered_count: usize = entries
        .iter()
        .filter(|entry| !entry.has_survived())
        .map(|entry| entry.mutants.len())
        .sum();

    let mut paragraphs = Vec::new();
    if uncovered_count > MOST_UNCOVERED_SHOWN && !style.is_verbose {
        paragraphs.push(uncovered_lines_paragraph(summary));
        entries.retain(ListEntry::has_survived);
    }
    for entry in &entries {
        let heading = Colour::Yellow.paint(&entry.heading(), style.colour);
        paragraphs.push(format!("{heading}\n{}", entry.body(summary, style)));
    }
    paragraphs
}

/// Returns a warning for GitHub Actions for each entry. The survivors come first.
pub fn annotations(summary: &MutationSummary) -> Vec<Annotation> {
    let mut entries: Vec<ListEntry> = summary.files.iter().flat_map(entries_of).collect();
    // `false` sorts before `true`.
    entries.sort_by_key(|entry| !entry.has_survived());

    let plain = ListStyle {
        is_verbose: false,
        colour: false,
    };
    let mut annotations = Vec::new();
    for entry in entries {
        let start = entry.first_mutant().mutant.start;
        annotations.push(Annotation {
            file: Some(entry.file.name.clone()),
            line: Some(start.line),
            column: Some(start.column),
            ..Annotation::new(
                Level::Warning,
                &entry.heading(),
                &entry.body(summary, plain),
            )
        });
    }
    annotations
}

/// Returns the entries of one file, in the order of their statements.
fn entries_of<'a>(file: &'a JudgedFile<'a>) -> Vec<ListEntry<'a>> {
    let mut by_statement_and_status = BTreeMap::<_, Vec<_>>::new();
    for judged in mutants_outside_dead_arms(file) {
        let is_uncovered = judged.status == MutantStatus::NoCoverage;
        if is_uncovered || judged.status == MutantStatus::Survived {
            // A statement with both survivors and uncovered mutants gets two entries, the survivors' first.
            let key = (judged.mutant.statement, is_uncovered);
            by_statement_and_status.entry(key).or_default().push(judged);
        }
    }
    by_statement_and_status
        .into_values()
        .map(|mutants| ListEntry { file, mutants })
        .collect()
}

/// Returns the mutants of a file, whatever their status, except those that lie in a dead arm.
fn mutants_outside_dead_arms<'a>(file: &'a JudgedFile<'a>) -> Vec<&'a JudgedMutant<'a>> {
    let dead_ranges: Vec<&Range<usize>> = file
        .mutants
        .iter()
        .filter_map(|judged| dead_arms_proved_by(judged, file))
        .collect();
    file.mutants
        .iter()
        .filter(|judged| !dead_ranges.iter().any(|arms| lies_within(judged, arms)))
        .collect()
}

/// Returns the byte range of the dead arms that the mutant `judged` reveals, or `None` if it reveals none.
///
/// Take `@if $n < 0 { … }`, and a mutant that turns the condition into `false`. If that mutant survives, and no test
/// runs the block even with the real condition, the block is dead.
fn dead_arms_proved_by<'a>(
    judged: &JudgedMutant<'a>,
    file: &JudgedFile,
) -> Option<&'a Range<usize>> {
    let change = &judged.mutant.change;
    // Only a mutant that makes a condition `true` or `false` has `untaken`: the arms that it always skips.
    let untaken_arms = change.untaken.as_ref()?;
    if judged.status != MutantStatus::Survived || judged.has_run_untaken_arms {
        return None;
    }
    // Probes count how often the arms of an `@if` run, so the check above has proved them dead. The arms of an `if()`
    // have no probes, so there we must go by the results of other mutants.
    let has_counters = !untaken_arms.probes.is_empty();
    if has_counters || is_if_function_arm_dead(&change.range, &untaken_arms.range, file) {
        Some(&untaken_arms.range)
    } else {
        None
    }
}

/// Returns whether the results of the mutants in `file` show that the tests never evaluate one `arm` of an `if()`.
///
/// Take the arm `$a` of `if($condition, $a, $b)`. The caller has seen that making the condition `false` goes unnoticed.
/// That may also be because the tests ignore the result. So `$a` is dead only if the tests do notice the condition
/// being made `true`, and notice no change inside `$a`.
fn is_if_function_arm_dead(
    condition: &Range<usize>,
    arm: &Range<usize>,
    file: &JudgedFile,
) -> bool {
    let mut is_opposite_noticed = false;
    for judged in &file.mutants {
        if !judged.status.is_noticed() {
            continue;
        }
        if lies_within(judged, arm) {
            return false;
        }
        let change = &judged.mutant.change;
        // Only a mutant that makes a condition `true` or `false` has `untaken` arms.
        let forces_same_condition = change.range == *condition && change.untaken.is_some();
        if forces_same_condition {
            is_opposite_noticed = true;
        }
    }
    is_opposite_noticed
}

/// Returns whether all the text that a mutant changes lies within `range`.
fn lies_within(judged: &JudgedMutant, range: &Range<usize>) -> bool {
    let changed = &judged.mutant.change.range;
    range.start <= changed.start && changed.end <= range.end
}

/// Returns the paragraph that lists, for each file, the lines of the mutants that no test runs.
fn uncovered_lines_paragraph(summary: &MutationSummary) -> String {
    let mut paragraph =
        "No test runs the changes on these lines (--verbose shows each):".to_owned();
    for file in &summary.files {
        let spans = uncovered_line_spans(file);
        if !spans.is_empty() {
            paragraph += &format!("\n  {}: {}", printable(&file.name), spans.join(", "));
        }
    }
    paragraph
}

/// Returns the line ranges of `file` whose mutants no test runs, each as `4` or `4-9`.
///
/// Uncovered mutants that follow one another make one range. A mutant with any other status ends the range.
fn uncovered_line_spans(file: &JudgedFile) -> Vec<String> {
    let mutants = mutants_outside_dead_arms(file);
    let mut spans = Vec::new();
    for series in mutants.split(|judged| judged.status != MutantStatus::NoCoverage) {
        // `split` gives an empty series between two mutants that both have another status.
        let (Some(first), Some(last)) = (series.first(), series.last()) else {
            continue;
        };
        let (first_line, last_line) = (first.mutant.start.line, last.mutant.start.line);
        if first_line == last_line {
            spans.push(first_line.to_string());
        } else {
            spans.push(format!("{first_line}-{last_line}"));
        }
    }
    spans
}

impl ListEntry<'_> {
    /// Returns the entry's first mutant. Every entry has one, and its other mutants have the same statement and status.
    fn first_mutant(&self) -> &JudgedMutant<'_> {
        self.mutants[0]
    }

    /// Returns whether tests ran the entry's mutants. Otherwise they have no coverage.
    fn has_survived(&self) -> bool {
        self.first_mutant().status == MutantStatus::Survived
    }

    /// Returns the entry's first line, such as `Survived: _a.scss:3:10`.
    fn heading(&self) -> String {
        let status = if self.has_survived() {
            "Survived"
        } else {
            "No coverage"
        };
        let name = printable(&self.file.name);
        let start = self.first_mutant().mutant.start;
        format!("{status}: {name}:{}:{}", start.line, start.column)
    }

    /// Returns the lines under the heading: the changes, any dead arms, and the tests that ran them.
    fn body(&self, summary: &MutationSummary, style: ListStyle) -> String {
        let changes = self.changed_lines(style);
        let dead_arms = self.dead_arm_lines();
        let tests = Colour::Dim.paint(&self.tests_text(summary), style.colour);
        format!("{changes}{dead_arms}  {tests}")
    }

    /// Returns the entry's changes as a diff: a `-` line with the real code, and a `+` line for each
    /// mutant. Mutants that change the same lines share one `-` line.
    fn changed_lines(&self, style: ListStyle) -> String {
        // The changed words can be marked in the `-` line only if there is just one change.
        let marks_original = style.colour && self.mutants.len() == 1;
        let mut diff = String::new();
        let mut last_printed_original = String::new();
        for judged in &self.mutants {
            let lines = ChangedLines::of(self.file.source, &judged.mutant.change);
            // `against` cuts its first argument down to the part around where it differs from the second.
            let original = against(&lines.original, &lines.mutated, marks_original);
            if original != last_printed_original {
                // As in a failed assertion, the `expected_line` starts with `-`, and the `received_line` with `+`.
                diff.extend(["  ", &expected_line(&original, style.colour)]);
                last_printed_original = original;
            }
            let mutated = if lines.mutated.is_empty() {
                "(removed)".to_owned()
            } else {
                against(&lines.mutated, &lines.original, style.colour)
            };
            diff.extend(["  ", &received_line(&mutated, style.colour)]);
        }
        diff
    }

    /// Returns a line such as `No test makes this true: $n < 0` for each condition with a dead arm.
    fn dead_arm_lines(&self) -> String {
        let mut lines = String::new();
        for judged in &self.mutants {
            if dead_arms_proved_by(judged, self.file).is_none() {
                continue;
            }
            let change = &judged.mutant.change;
            // If making the condition false changes nothing, then it is never true.
            let missing_value = if change.replacement == "false" {
                "true"
            } else {
                "false"
            };
            let condition = on_one_line(&self.file.source[change.range.clone()]);
            lines += &format!(
                "  No test makes this {missing_value}: {}\n",
                cut(&condition)
            );
        }
        lines
    }

    /// Returns the text that names the first few tests which ran the entry's statement.
    fn tests_text(&self, summary: &MutationSummary) -> String {
        // The mutants of an entry share a statement, so the first one stands for all.
        let tests = &self.first_mutant().covered_by;
        if tests.is_empty() {
            return "No test runs it.".to_owned();
        }
        let mut lines = Vec::new();
        for &test in tests.iter().take(MOST_TESTS_NAMED) {
            let name = summary.full_name_of(test);
            let name_on_one_line = printable(&name).replace('\n', "\\n");
            lines.push(name_on_one_line);
        }
        if tests.len() > MOST_TESTS_NAMED {
            let unnamed = tests.len() - MOST_TESTS_NAMED;
            lines.push(format!("and {}", count(unnamed, "more test")));
        }
        // Each further name stands under the first.
        format!("Run by {}", lines.join("\n         "))
    }
}

/// The whole lines that a mutant touches, joined into one, without the mutant and with it.
struct ChangedLines {
    original: String,
    mutated: String,
}

impl ChangedLines {
    /// Takes the lines of `source` that `change` touches, and makes the change in a copy of them.
    fn of(source: &str, change: &MutantChange) -> Self {
        // `before` and `after` are the untouched text on the change's first and last line.
        let (all_before, all_after) = (&source[..change.range.start], &source[change.range.end..]);
        let before = all_before
            .rsplit_once('\n')
            .map_or(all_before, |(_, line_start)| line_start);
        let after = all_after
            .split_once('\n')
            .map_or(all_after, |(line_end, _)| line_end);
        let replaced = &source[change.range.clone()];
        Self {
            original: on_one_line(&[before, replaced, after].concat()),
            mutated: on_one_line(&[before, &change.replacement, after].concat()),
        }
    }
}

/// Joins the lines of `text` with single spaces, without their indentation.
fn on_one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
