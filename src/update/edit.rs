//! Describes what an update has decided: the edits to write, and the expectations to leave.
//!
//! An *expectation* is the part of an assertion that says what is right, such as the `2` in
//! `assert-equal(1 + 1, 2)`. A *candidate* is a rewrite of one, which a trial has tested on a copy.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use line_index::{LineIndex, TextSize};
use serde::{Deserialize, Serialize};

use super::alignment::stretches;
use super::candidates::CandidateRewrite;
use super::finding::{ExpectationId, Reason};
use super::rewrite::{Rewrite, line_breaks};
use super::runs::TestInRun;

/// A rewrite of one expectation that has passed its trial, and is ready to be written.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Edit {
    /// The real path of the file.
    pub file: String,
    /// The [`digest`] of the file's whole text, as it was read.
    pub digest: String,
    #[cfg_attr(test, ts(type = "unknown"))]
    pub expectation: ExpectationId,
    #[cfg_attr(test, ts(type = "unknown"))]
    pub rewrite: Rewrite,
    /// The text that was proposed before the trial. Two runs agree if they have proposed the same.
    pub first_proposal: String,
    /// The first line that changes, counted from one.
    pub line: usize,
    /// For the report, each line that goes, after a `-`, and each that comes, after a `+`.
    pub lines: Vec<String>,
    /// The tests in which the expectation has failed.
    pub tests: BTreeSet<TestInRun>,
}

/// An expectation that fails and is left as it is.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct LeftExpectation {
    /// The real path of the file.
    pub file: String,
    pub line: Option<usize>,
    /// Why it is left, in words for the report.
    pub reason: String,
    /// The tests in which the expectation has failed.
    pub tests: BTreeSet<TestInRun>,
}

impl LeftExpectation {
    /// Makes the entry for an expectation that is left for the given reason.
    pub fn new(
        file: String,
        line: Option<usize>,
        reason: &Reason,
        tests: BTreeSet<TestInRun>,
    ) -> Self {
        Self {
            file,
            line,
            reason: reason.to_string(),
            tests,
        }
    }

    /// Corrects the entry's line number for the lines that `edits` add or remove above it in its file,
    /// so that the report points at the right line once they are written.
    pub fn move_past(&mut self, edits: &[Edit]) {
        let Some(old_line) = self.line else { return };
        let mut line = old_line;
        for edit in edits {
            if edit.file == self.file && edit.line < old_line {
                line += line_breaks(&edit.rewrite.replacement.text);
                line = line.saturating_sub(line_breaks(&edit.rewrite.original));
            }
        }
        self.line = Some(line);
    }
}

/// Returns a short fingerprint of a text, by which to tell later whether a file has changed.
pub fn digest(text: &str) -> String {
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
    format!("{} {hash:x}", text.len())
}

impl Edit {
    /// Turns the candidates of one file into edits. `text` is the file's unchanged text.
    pub fn for_file(text: &str, candidates: &[&CandidateRewrite]) -> Vec<Self> {
        let digest = digest(text);
        let line_index = LineIndex::new(text);
        let mut edits = Vec::new();
        for candidate in candidates {
            let rewrite = &candidate.rewrite;
            let lines_above = line_index
                .line_col(TextSize::new(rewrite.start as u32))
                .line;
            let changed = LinesOfEdit::of(text, rewrite);
            edits.push(Self {
                file: candidate.file().to_owned(),
                digest: digest.clone(),
                expectation: candidate.expectation.clone(),
                rewrite: rewrite.clone(),
                first_proposal: candidate.first_proposal.clone(),
                line: lines_above as usize + changed.unchanged_at_start + 1,
                lines: changed.marked,
                tests: candidate.tests(),
            });
        }
        edits
    }
}

/// The lines that a rewrite changes, as the report shows them.
struct LinesOfEdit {
    /// How many of the expectation's lines come before the first that changes.
    unchanged_at_start: usize,
    /// Each line that goes, after a `-`, and each that comes, after a `+`.
    marked: Vec<String>,
}

impl LinesOfEdit {
    /// Compares the whole lines on which an expectation stands in `text`, before and after its rewrite.
    fn of(text: &str, rewrite: &Rewrite) -> Self {
        let range = rewrite.range();
        let start_of_first_line = text[..range.start].rsplit('\n').next().unwrap_or_default();
        let end_of_last_line = text[range.end..].split('\n').next().unwrap_or_default();
        let old_text = [start_of_first_line, &rewrite.original, end_of_last_line].concat();
        let new_text = [
            start_of_first_line,
            &rewrite.replacement.text,
            end_of_last_line,
        ]
        .concat();
        let old_lines: Vec<&str> = old_text.split('\n').collect();
        let new_lines: Vec<&str> = new_text.split('\n').collect();

        let mut changes = stretches(&old_lines, &new_lines);
        changes.retain(|stretch| stretch.is_change);
        let mut marked = Vec::new();
        for change in &changes {
            for removed in &old_lines[change.old.clone()] {
                marked.push(format!("-{removed}"));
            }
            for added in &new_lines[change.new.clone()] {
                marked.push(format!("+{added}"));
            }
        }
        Self {
            unchanged_at_start: changes.first().map_or(0, |change| change.old.start),
            marked,
        }
    }
}
