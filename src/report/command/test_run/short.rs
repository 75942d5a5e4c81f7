//! The short report on a run of tests, for a pull request: the totals first, and then the failures.
//!
//! A *label* names a test, as in `a.test.scss > adds`. A `FailureGroup` holds the tests that fail with the same
//! message. An *engine* is a Sass compiler.

use std::collections::{HashMap, HashSet};

use super::totals::engine_table;
use super::{FailureGroup, TestSummary};
use crate::report::command::{Block, CommentShare, Document, Style, Topic};
use crate::report::count;
use crate::report::lines::cut_middle;

/// How many of the tests that fail for one cause are named.
const MAX_LABELS: usize = 10;
/// How many characters of a test's label are shown, unless more are needed to tell it from another.
const MAX_LABEL_LENGTH: usize = 200;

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
    // `add_about` files blocks under a topic. If the comment gets too long, those blocks may be left out.
    for problem in summary.other_problems() {
        document.add_about(PROBLEM, [Block::Excerpt(problem)]);
    }
    let labels = LabelShortener::new(&verdict.groups);
    for group in verdict.groups.iter().filter(|group| group.has_failure()) {
        document.add_about(FAILURE, failure_blocks(group, &labels, style));
    }
    document.coverage_table = run.coverage.clone();
    document
}

/// Returns a list of the first tests of `group`, followed by the message that they share.
fn failure_blocks(group: &FailureGroup, labels: &LabelShortener, style: Style) -> Vec<Block> {
    let mut blocks = Vec::new();
    for label in group.labels.iter().take(MAX_LABELS) {
        let short_label = labels.shorten(label);
        let as_code = style.code(&short_label);
        blocks.push(Block::ListItem(style.failed(&as_code)));
    }
    if group.labels.len() > MAX_LABELS {
        let more_tests = count(group.labels.len() - MAX_LABELS, "more test");
        blocks.push(Block::ListItem(format!("and {more_tests}")));
    }
    blocks.push(Block::EndOfList);

    let mut message = group.message.clone();
    // `engines` is empty unless the failure occurs on only some of them.
    if !group.engines.is_empty() {
        message += &format!("\n\nOnly on {}", group.engines.join(", "));
    }
    // Without a sentence between them, Markdown would take an indented message for a part of the list.
    blocks.push(Block::Paragraph("The failure:".to_owned()));
    blocks.push(Block::Excerpt(message));
    blocks
}

/// Shortens the labels of failed tests, such as `a.test.scss > module > test`, so that no two look the same.
struct LabelShortener<'a> {
    /// For each label with its middle cut out, all the labels that would then look like that.
    labels_by_short_form: HashMap<String, HashSet<&'a str>>,
}

impl<'a> LabelShortener<'a> {
    /// Indexes the labels in `groups` by their shortened forms, so that `shorten` can tell when two labels would look
    /// alike.
    fn new(groups: &'a [FailureGroup]) -> Self {
        let mut labels_by_short_form: HashMap<String, HashSet<&str>> = HashMap::new();
        for label in groups.iter().flat_map(|group| &group.labels) {
            let short_form = cut_middle(label, MAX_LABEL_LENGTH);
            labels_by_short_form
                .entry(short_form)
                .or_default()
                .insert(label);
        }
        Self {
            labels_by_short_form,
        }
    }

    /// Shortens a long `label` by replacing its middle with `…`. If another label would get the same short form, it
    /// stays whole.
    fn shorten(&self, label: &str) -> String {
        let short_form = cut_middle(label, MAX_LABEL_LENGTH);
        let is_ambiguous = self.labels_by_short_form[&short_form].len() > 1;
        if is_ambiguous {
            label.to_owned()
        } else {
            short_form
        }
    }
}
