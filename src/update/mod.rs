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

use crate::compile::Request;
use crate::coverage::UnderTest;
use crate::engines::route::Caller;
use crate::suite::{self, Failed, Settings, SuiteReport};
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

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct InspectedReport {
    #[serde(flatten)]
    pub suite: SuiteReport,
    findings: Option<Findings>,
}

/// Runs a test file, and marks the tests that an update is likely to mend. For an update, gives the findings too.
pub fn run(
    request: &Request,
    settings: &Settings,
    scope: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> InspectedReport {
    let request = request.with_texts(settings.update.iter().flatten());
    let mut findings = Findings::default();
    let inspect = &mut |failed: &Failed| {
        let finding = propose::finding(failed);
        let is_updatable = finding.rewrite.is_ok();
        if is_updatable && settings.update.is_some() && !findings.texts.contains_key(&finding.file)
        {
            findings.texts.extend(
                failed
                    .statements
                    .text_of(Path::new(&finding.file))
                    .map(|it| (finding.file.clone(), it)),
            );
        }
        findings.all.push(finding);
        is_updatable
    };
    let suite = suite::run(&request, settings, scope, caller, inspect);
    InspectedReport {
        suite,
        findings: settings.update.is_some().then_some(findings),
    }
}
