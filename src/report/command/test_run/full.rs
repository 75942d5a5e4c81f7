//! The full report on a run of tests: each failure, what sets the engines apart, and a line of totals.
//!
//! An *engine* is a Sass compiler, and a file may run on several. A `FailureGroup` holds the tests that fail for
//! one cause: a label for each, their shared message, and each engine's verdict if the engines disagree.

use serde_json::{Map, Value};

use super::totals::engine_table;
use super::{CommandRun, FailureGroup, FailureMessage, FileResult, TestSummary, Totals, test_list};
use crate::report::command::{Block, CommentShare, Document, Style};
use crate::report::text::one_line;
use crate::report::{Colour, count, indent, printable};

/// What stands before each line of a failure's message.
const MESSAGE_INDENT: &str = "    ";

/// Returns the full report. It ends on the totals, since the end is what stays on the screen.
pub fn document(summary: &TestSummary, style: Style) -> Document {
    let TestSummary { run, verdict } = summary;

    let mut paragraphs = Vec::new();
    // Several helpers below return an `Option`, for which `extend` adds one paragraph or none.
    if run.lists_every_test {
        paragraphs.extend(test_list::paragraph(run, style));
    }
    for group in &verdict.groups {
        // The groups on which the engines disagree get their own paragraph below.
        let do_engines_agree = group.verdicts.is_none();
        if do_engines_agree {
            paragraphs.push(failure_paragraph(group, style));
        }
    }
    paragraphs.extend(not_run_paragraphs(run, style));
    if run.compares_engines() {
        paragraphs.push(engine_table(&verdict.engines, style));
    }
    paragraphs.extend(disagreements_paragraph(&verdict.groups, style));
    paragraphs.extend(run.notes.iter().cloned());
    paragraphs.extend(still_failing_paragraph(run, style));
    if !run.problems.is_empty() {
        paragraphs.push(style.paint(Colour::Red, &printable(&run.problems.join("\n"))));
    }
    if !run.results.is_empty() {
        paragraphs.push(totals_line(summary, style));
    }

    // `CommentShare` sets how much room the report may take if it is posted as a comment on a pull request.
    let mut document = Document::new(CommentShare::Tests);
    for paragraph in paragraphs {
        document.add(Block::Verbatim(paragraph));
    }
    document.coverage_table = run.coverage.clone();
    document
}

/// Returns a line for each test or file of `group`, and under them the message that they share.
fn failure_paragraph(group: &FailureGroup, style: Style) -> String {
    // The engines on which the tests fail follow each label, as in `adds two numbers [sasso]`.
    let engine_tag = if group.engines.is_empty() {
        String::new()
    } else {
        format!(" [{}]", group.engines.join(", "))
    };
    let mut paragraph = String::new();
    for label in &group.labels {
        paragraph += &style.failed(&format!("{}{engine_tag}", one_line(label)));
        paragraph.push('\n');
    }
    format!("{paragraph}\n{}", indent(&group.message, MESSAGE_INDENT))
}

/// Returns a paragraph for each file in which some tests were not run, because too many others raised errors.
/// It gives their count and the reason.
fn not_run_paragraphs(run: &CommandRun, style: Style) -> Vec<String> {
    let mut paragraphs = Vec::new();
    // In watch mode, `just_run` leaves out the results that were kept from earlier runs.
    for result in run.just_run() {
        let not_run: Vec<_> = result.tests.iter().filter(|test| test.is_not_run).collect();
        // All of these tests have the same message.
        let Some(message) = not_run.first().and_then(|test| test.message.as_ref()) else {
            continue;
        };
        // The line that names the engine is dropped, since the errors printed above already name it.
        let reason = FailureMessage::split(message).body;
        let tests = count(not_run.len(), "more test");
        let heading = style.failed(&format!("{}: {tests}", file_label(run, result)));
        paragraphs.push(format!("{heading}\n\n{}", indent(reason, MESSAGE_INDENT)));
    }
    paragraphs
}

/// Returns one paragraph with all the `groups` on which the engines disagree, if there are any.
fn disagreements_paragraph(groups: &[FailureGroup], style: Style) -> Option<String> {
    let mut entries = Vec::new();
    for group in groups {
        if let Some(verdicts) = &group.verdicts {
            entries.push(disagreement_entry(group, verdicts, style));
        }
    }
    if entries.is_empty() {
        return None;
    }
    let heading = style.paint(Colour::Yellow, "The engines disagree:");
    Some(format!("{heading}\n{}", entries.join("\n\n")))
}

/// Returns the tests of `group`, a line such as `sasso: pass, grass: fail`, and the failure's message.
///
/// `verdicts` maps the name of each engine to a JSON string, such as `"pass"`, `"fail"` or `"error"`.
fn disagreement_entry(group: &FailureGroup, verdicts: &Map<String, Value>, style: Style) -> String {
    let mut entry = String::new();
    for label in &group.labels {
        entry += &format!("  {}\n", one_line(label));
    }

    let mut engine_verdicts = Vec::new();
    for (engine, verdict) in verdicts {
        engine_verdicts.push(format!(
            "{engine}: {}",
            verdict.as_str().unwrap_or_default()
        ));
    }
    entry += MESSAGE_INDENT;
    entry += &style.paint(Colour::Yellow, &engine_verdicts.join(", "));

    if group.has_failure() {
        let mut message = group.message.clone();
        let is_failure = |verdict: &&Value| matches!(verdict.as_str(), Some("fail" | "error"));
        let failing_engine_count = verdicts.values().filter(is_failure).count();
        // `group.engines` are the engines that fail with this message. If more fail, say whose message it is.
        if failing_engine_count > group.engines.len() {
            message += &format!("\n\nOnly on {}", group.engines.join(", "));
        }
        entry += &format!("\n\n{}", indent(&message, MESSAGE_INDENT));
    }
    entry
}

/// Returns a line for each file that failed earlier in watch mode and has not run again, if there are any.
fn still_failing_paragraph(run: &CommandRun, style: Style) -> Option<String> {
    let mut lines = Vec::new();
    for result in &run.results {
        let is_from_earlier_run = !result.is_fresh;
        if is_from_earlier_run && Totals::of([result]).has_failures() {
            lines.push(style.failed(&format!("{} still fails", file_label(run, result))));
        }
    }
    if lines.is_empty() {
        return None;
    }
    Some(lines.join("\n"))
}

/// Returns the last line of the report, such as `✓ 2 passed (1 file on sasso, 12 ms)`.
fn totals_line(summary: &TestSummary, style: Style) -> String {
    let TestSummary { run, verdict } = summary;
    let files = count(verdict.totals.files, "file");
    let engine_names: Vec<String> = verdict
        .engines
        .iter()
        .map(|totals| one_line(&totals.engine))
        .collect();
    let engines = engine_names.join(", ");
    let details = format!("({files} on {engines}, {:.0} ms)", run.milliseconds);
    format!(
        "{} {}",
        verdict.headline(style),
        style.paint(Colour::Dim, &details)
    )
}

/// Returns the name of a result's file. If the run compares engines, the engine follows in brackets.
fn file_label(run: &CommandRun, result: &FileResult) -> String {
    let file = one_line(&result.file);
    if run.compares_engines() {
        format!("{file} [{}]", result.engine)
    } else {
        file
    }
}
