//! Gives each test its status, and a failed one its whole message.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::Settings;
use super::passes::TestError;
use crate::compile::{Request, UNNAMED};
use crate::judge::{CONTAINS, Index};
use crate::report::{Diagnostic, Frame, Places, failure_message, missing_details};
use crate::results::{Assertion, Module, Test};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Pass,
    Fail,
    Skip,
    Todo,
}

#[derive(Debug, Serialize)]
struct TestReport {
    name: String,
    status: Status,
    #[serde(skip_serializing_if = "String::is_empty")]
    message: String,
    /// Where the first failure stands in the user's Sass, innermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    frames: Vec<Frame>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ModuleReport {
    name: String,
    parent: Option<usize>,
    is_skipped: bool,
    tests: Vec<TestReport>,
}

impl ModuleReport {
    pub fn has_failure(&self) -> bool {
        self.tests.iter().any(|test| test.status == Status::Fail)
    }
}

pub struct Reporter<'a> {
    pub request: &'a Request,
    pub settings: &'a Settings,
    pub places: &'a Places<'a>,
    pub traces: &'a HashMap<u32, String>,
    pub test_errors: &'a BTreeMap<u32, TestError>,
    pub gives_traces: bool,
}

/// The library writes a test that it does not run as one failure of a special kind.
fn sole_kind<'a>(test: &'a Test) -> Option<&'a str> {
    match &test.assertions[..] {
        [only] => only.kind.as_deref(),
        _ => None,
    }
}

impl Reporter<'_> {
    pub fn module(&self, module: Module) -> ModuleReport {
        let tests = module.tests.unwrap_or_default();
        ModuleReport {
            name: module.name,
            parent: module.parent,
            is_skipped: matches!(&tests[..], [only] if sole_kind(only) == Some("describe-skip")),
            tests: tests.into_iter().map(|test| self.test(test)).collect(),
        }
    }

    fn test(&self, test: Test) -> TestReport {
        let status = match sole_kind(&test) {
            Some("it-skip" | "describe-skip") => Status::Skip,
            Some("it-todo") => Status::Todo,
            _ if test.assertions.iter().all(|assertion| assertion.passed) => Status::Pass,
            _ => Status::Fail,
        };
        let mut report = TestReport { name: test.name, status, message: String::new(), frames: Vec::new() };
        if status == Status::Fail {
            for assertion in test.assertions.iter().filter(|assertion| !assertion.passed) {
                let (text, frames) = self.failure(assertion);
                report.message.extend([text.trim_end(), "\n\n"]);
                if report.frames.is_empty() {
                    report.frames = frames;
                }
            }
            report.message.extend(["Engine: ", &self.settings.engine_label]);
        }
        report
    }

    fn failure(&self, assertion: &Assertion) -> (String, Vec<Frame>) {
        let entry = &self.request.entry.origin;
        if assertion.kind.as_deref() == Some("error")
            && let Some(test) = assertion.id.and_then(|id| self.test_errors.get(&id))
        {
            let diagnostic = Diagnostic::new(&test.error, entry, self.places);
            return (format!("Sass raised an error in this test: {}", diagnostic.message), diagnostic.frames);
        }
        let mut text = failure_message(assertion, self.settings.colour);
        if let (Some(CONTAINS), Some(claim)) = (assertion.kind.as_deref(), &assertion.claim) {
            let index = Index::of(&claim.output);
            let missing: Vec<_> = claim.contains.iter().flat_map(|block| index.missing(block)).collect();
            text.extend(["\n", &missing_details(&missing)]);
        }
        let trace = assertion.id.and_then(|id| self.traces.get(&id));
        let mut frames = trace.map(|trace| self.places.frames(trace)).unwrap_or_default();
        frames.retain(|frame| self.places.is_users(frame));
        match frames.first() {
            Some(frame) => {
                text.extend(["\n", &self.places.position(frame), "\n"]);
                text.extend(self.places.excerpt(frame));
            }
            None if self.gives_traces && entry == UNNAMED => {}
            None => {
                text.extend(["\nIn ", &self.places.name(entry)]);
                text.extend((!self.gives_traces).then_some(" (grass cannot give the line of an assertion)"));
            }
        }
        (text, frames)
    }
}
