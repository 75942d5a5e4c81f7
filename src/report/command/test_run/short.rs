//! The short report on a run of tests, for a pull request: the totals first, and then the failures.

use super::totals::engine_table;
use super::{FailureGroup, TestSummary};
use crate::report::command::{Block, CommentShare, Document, Style, Topic};
use crate::report::{count, cut};

/// How many of the tests that fail for one cause are named.
const MOST_LABELS: usize = 10;

const PROBLEM: Topic = Topic::new(1, "problem");
const FAILURE: Topic = Topic::new(2, "failure");

/// Returns the short report: the totals, each engine's totals, the run's problems and the failures.
pub fn document(summary: &TestSummary, style: Style) -> Document {
    let TestSummary { run, verdict } = summary;
    let mut document = Document::new(CommentShare::Tests);

    document.add(Block::Title(format!(
        "Sass tests: {}",
        verdict.headline(style)
    )));
    if run.compares_engines() {
        document.add(Block::Verbatim(engine_table(&verdict.engines, style)));
    }
    for problem in summary.other_problems() {
        document.add_about(PROBLEM, [Block::Excerpt(problem)]);
    }
    for group in verdict.groups.iter().filter(|group| group.has_failure()) {
        document.add_about(FAILURE, failure_blocks(group, style));
    }
    document.coverage_table = run.coverage.clone();
    document
}

/// Returns a list of the first tests of `group`, followed by the message that they share.
fn failure_blocks(group: &FailureGroup, style: Style) -> Vec<Block> {
    let mut blocks = Vec::new();
    for label in group.labels.iter().take(MOST_LABELS) {
        blocks.push(Block::ListItem(style.failed(&style.code(&cut(label)))));
    }
    if group.labels.len() > MOST_LABELS {
        let more_tests = count(group.labels.len() - MOST_LABELS, "more test");
        blocks.push(Block::ListItem(format!("and {more_tests}")));
    }
    blocks.push(Block::EndOfList);

    let mut message = group.message.clone();
    if !group.engines.is_empty() {
        message += &format!("\n\nOnly on {}", group.engines.join(", "));
    }
    // Without a sentence between them, Markdown would take an indented message for a part of the list.
    blocks.push(Block::Paragraph("The failure:".to_owned()));
    blocks.push(Block::Excerpt(message));
    blocks
}
