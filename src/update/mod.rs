//! Rewrites failing expectations so that they are true. From a failure to new text is a pure function. Each text is
//! then tried on copies, and only then written.

mod block;
mod edit;
mod escape;
mod finding;
mod propose;
pub mod report;
mod style;
mod trial;
mod value;
mod words;
mod write;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::suite::FailedAssertion;
pub use edit::{Edit, Left};
use finding::Finding;
pub use trial::{TestRun, Trial};
pub use write::write;

#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "UpdateFindings"))]
pub struct Findings {
    #[cfg_attr(test, ts(type = "unknown[]"))]
    all: Vec<Finding>,
    /// By its real path, each file that has a rewrite, as it was read.
    texts: BTreeMap<String, String>,
}

impl Findings {
    /// Records what can be done about a failed assertion. Returns whether it has a rewrite.
    pub fn add(&mut self, failed: &FailedAssertion) -> bool {
        let finding = propose::finding(failed);
        let has_rewrite = finding.rewrite.is_ok();
        if has_rewrite
            && !self.texts.contains_key(&finding.file)
            && let Some(text) = failed.statements.text_of(Path::new(&finding.file))
        {
            self.texts.insert(finding.file.clone(), text);
        }
        self.all.push(finding);
        has_rewrite
    }
}

/// Returns whether `--update` is likely to mend a failed assertion, so that a report may suggest it.
pub fn is_likely_to_mend(failed: &FailedAssertion) -> bool {
    propose::finding(failed).rewrite.is_ok()
}
