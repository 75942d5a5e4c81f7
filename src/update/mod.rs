//! Rewrites the expectations that fail, so that they become true. This is `--update`.
//!
//! An *expectation* is the part of an assertion that says what is right, such as the `2` in
//! `assert-equal(1 + 1, 2)` or an `expect` block. An update takes four steps:
//!
//! 1. While a test file runs, `propose.rs` makes a finding of each failed assertion: new text for
//!    its expectation, or the reason why there is none. `block/`, `value/` and `message.rs`
//!    work out that text.
//! 2. `candidates.rs` compares the findings of all runs. A rewrite on which they agree becomes a
//!    candidate, unless `silent_callers.rs` finds a test that uses it and gave no result.
//! 3. `trial.rs` has the tests run on copies that hold the candidates, and drops the candidates
//!    that do not help or that do harm.
//! 4. `write.rs` puts the rest into the user's files, and `report.rs` says what was done.
//!    Under a test runner, `workers.rs` first checks with the other workers.

mod alignment;
mod blame;
mod block;
mod call_graph;
mod candidates;
mod edit;
mod escape;
mod finding;
mod interrupts;
mod journal;
mod locked_file;
mod message;
mod propose;
pub mod report;
mod rewrite;
mod runs;
mod sass_text;
mod silent_callers;
mod style;
mod trial;
mod value;
pub mod workers;
mod write;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::suite::FailedAssertion;
pub use edit::{Edit, LeftExpectation};
use finding::Finding;
pub use journal::Journal;
pub use propose::new_expectation;
pub use rewrite::Rewrite;
pub use runs::TestRun;
pub use style::{Attempt, WritingStyle};
pub use trial::UpdateTrial;
pub use write::write_edits;

/// What an update could do about each failed assertion in one run of a test file.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct UpdateFindings {
    #[cfg_attr(test, ts(type = "unknown[]"))]
    findings: Vec<Finding>,
    /// The text of each file that has a rewrite, as the run read it. The keys are real paths.
    texts: BTreeMap<String, String>,
}

impl UpdateFindings {
    /// Records the finding for a failed assertion: a rewrite of its expectation, or the reason why there is none.
    /// Returns whether there is a rewrite.
    pub fn add(&mut self, failed: &FailedAssertion) -> bool {
        let finding = propose::finding(failed);
        let has_rewrite = finding.rewrite.is_ok();
        // A rewrite refers to positions in the file as this run has read it. So we keep that text, once for each file.
        if has_rewrite
            && !self.texts.contains_key(&finding.file)
            && let Some(text) = failed.statements.text_of(Path::new(&finding.file))
        {
            self.texts.insert(finding.file.clone(), text);
        }
        self.findings.push(finding);
        has_rewrite
    }
}

/// Returns whether `--update` is likely to mend a failed assertion, so that a report may suggest it.
pub fn is_likely_to_mend(failed: &FailedAssertion) -> bool {
    propose::finding(failed).rewrite.is_ok()
}
