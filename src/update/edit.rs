//! Describes what `--update` has decided: the edits to write, and the expectations to leave unchanged.
//!
//! An *expectation* is the part of an assertion that says what is right, such as the `2` in
//! `assert-equal(1 + 1, 2)`. A *candidate* is a rewrite of one, which has been tested on a temporary copy of
//! its file. An *edit* is a candidate that has passed, with what is needed to write it and to report it.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use line_index::{LineIndex, TextSize};
use serde::{Deserialize, Serialize};

use super::alignment::diff_chunks;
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
    /// Describes a failing expectation that `--update` leaves unchanged. `reason` says why, and `tests` are the tests
    /// in which it fails.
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

    /// Shifts the line number of this unchanged expectation by the lines that `edits` add or remove above it in its
    /// file. The report then points at the right line once the edits are written.
    pub fn move_past(&mut self, edits: &[Edit]) {
        let Some(old_line) = self.line else { return };
        let mut line = old_line;
        for edit in edits {
            if edit.file == self.file && edit.line < old_line {
                let lines_added = line_breaks(&edit.rewrite.replacement.text);
                let lines_removed = line_breaks(&edit.rewrite.original);
                line = (line + lines_added).saturating_sub(lines_removed);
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
            let start_position = line_index.line_col(TextSize::new(rewrite.start as u32));
            let lines_above = start_position.line;
            let line_diff = LineDiff::of(text, rewrite);
            // The report points at the first line of the expectation that really changes, counted from 1.
            let first_changed_line = lines_above as usize + line_diff.lines_before_first_change + 1;
            edits.push(Self {
                file: candidate.file().to_owned(),
                digest: digest.clone(),
                expectation: candidate.expectation.clone(),
                rewrite: rewrite.clone(),
                first_proposal: candidate.first_proposal.clone(),
                line: first_changed_line,
                lines: line_diff.marked_lines,
                tests: candidate.tests(),
            });
        }
        edits
    }
}

/// The lines that a rewrite changes, as the report shows them.
struct LineDiff {
    /// How many of the expectation's lines come before the first that changes.
    lines_before_first_change: usize,
    /// Each line that goes, after a `-`, and each that comes, after a `+`.
    marked_lines: Vec<String>,
}

impl LineDiff {
    /// Diffs the lines that hold an expectation, before and after its rewrite. `text` is the whole file.
    fn of(text: &str, rewrite: &Rewrite) -> Self {
        // The report shows whole lines, so add the text that shares a line with the expectation.
        let range = rewrite.range();
        let prefix = text[..range.start].rsplit('\n').next().unwrap_or_default();
        let suffix = text[range.end..].split('\n').next().unwrap_or_default();
        let old_text = [prefix, &rewrite.original, suffix].concat();
        let new_text = [prefix, &rewrite.replacement.text, suffix].concat();
        Self::between(&old_text, &new_text)
    }

    /// Diffs two texts line by line, and marks each removed line with `-` and each added line with `+`.
    fn between(old_text: &str, new_text: &str) -> Self {
        let old_lines: Vec<&str> = old_text.split('\n').collect();
        let new_lines: Vec<&str> = new_text.split('\n').collect();

        let mut changes = diff_chunks(&old_lines, &new_lines);
        changes.retain(|chunk| chunk.is_change);
        let mut marked_lines = Vec::new();
        for change in &changes {
            for removed in &old_lines[change.old.clone()] {
                marked_lines.push(format!("-{removed}"));
            }
            for added in &new_lines[change.new.clone()] {
                marked_lines.push(format!("+{added}"));
            }
        }
        Self {
            lines_before_first_change: changes.first().map_or(0, |change| change.old.start),
            marked_lines,
        }
    }
}
