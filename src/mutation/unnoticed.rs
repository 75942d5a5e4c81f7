//! Lists the mutants that no test noticed: those that survived, and those that no test runs.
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
    entries.sort_by_key(|entry| !entry.has_survived());

    let plain = ListStyle {
        is_verbose: false,
        colour: false,
    };
    let mut annotations = Vec::new();
    for entry in entries {
        let start = entry.mutants[0].mutant.start;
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
        .filter_map(|judged| dead_arms_shown_by(judged, file))
        .collect();
    file.mutants
        .iter()
        .filter(|judged| !dead_ranges.iter().any(|arms| lies_within(judged, arms)))
        .collect()
}

/// Returns the range of the arms that `judged`, a mutant of `file`, shows to be dead.
///
/// Only a condition that is made `true` or `false` can show that: it does if it has survived because
/// the real condition always has that value in the tests.
fn dead_arms_shown_by<'a>(
    judged: &JudgedMutant<'a>,
    file: &JudgedFile,
) -> Option<&'a Range<usize>> {
    let condition = &judged.mutant.change;
    let arms = condition.untaken.as_ref()?;
    if judged.status != MutantStatus::Survived || judged.has_run_untaken_arms {
        return None;
    }
    // The arms of an `@if` have probes, which have just shown that they never ran.
    if !arms.probes.is_empty() {
        return Some(&arms.range);
    }
    // An arm of `if()` has no probe, so other mutants must prove it dead: the tests notice when the
    // condition gets the opposite value, and they notice no change inside the arm.
    let mut is_opposite_noticed = false;
    for noticed in file
        .mutants
        .iter()
        .filter(|mutant| mutant.status.is_noticed())
    {
        if lies_within(noticed, &arms.range) {
            return None;
        }
        let change = &noticed.mutant.change;
        is_opposite_noticed |= change.range == condition.range && change.untaken.is_some();
    }
    is_opposite_noticed.then_some(&arms.range)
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

/// Returns the lines of each unbroken series of a file's mutants that no test runs, as `4` or `4-9`.
fn uncovered_line_spans(file: &JudgedFile) -> Vec<String> {
    let mutants = mutants_outside_dead_arms(file);
    let mut spans = Vec::new();
    for series in mutants.split(|judged| judged.status != MutantStatus::NoCoverage) {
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
    /// Returns whether tests ran the entry's mutants. Otherwise they have no coverage.
    fn has_survived(&self) -> bool {
        self.mutants[0].status == MutantStatus::Survived
    }

    /// Returns the entry's first line, such as `Survived: _a.scss:3:10`.
    fn heading(&self) -> String {
        let status = if self.has_survived() {
            "Survived"
        } else {
            "No coverage"
        };
        let name = printable(&self.file.name);
        let start = self.mutants[0].mutant.start;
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
        let mut previous_original = String::new();
        for judged in &self.mutants {
            let lines = ChangedLines::of(self.file.source, &judged.mutant.change);
            let original = against(&lines.original, &lines.mutated, marks_original);
            if original != previous_original {
                diff.extend(["  ", &expected_line(&original, style.colour)]);
                previous_original = original;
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
            if dead_arms_shown_by(judged, self.file).is_none() {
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
        let tests = &self.mutants[0].covered_by;
        if tests.is_empty() {
            return "No test runs it.".to_owned();
        }
        let mut lines = Vec::new();
        for &test in tests.iter().take(MOST_TESTS_NAMED) {
            lines.push(printable(&summary.full_name_of(test)).replace('\n', "\\n"));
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
        let before = source[..change.range.start]
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        let after = source[change.range.end..]
            .split('\n')
            .next()
            .unwrap_or_default();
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
