//! Gives each test its status, and a failed one its whole message.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::Settings;
use super::erring::TestError;
use crate::compile::{Request, UNNAMED};
use crate::engines::route::abilities;
use crate::report::{Diagnostic, Frame, Places, count, explain};
use crate::results::{Assertion, Module, Status, Test};

pub const ERROR_IN_TEST: &str = "Sass raised an error in this test: ";
/// Of one test. A loop can fail thousands.
const MOST_FAILURES_SHOWN: usize = 5;

/// The kind of the assertion that stands for a failure in an earlier compile.
pub const UNSTEADY: &str = "unsteady";
const UNSTEADY_MESSAGE: &str = "An assertion in this test failed, and then passed when another test's error made \
    the file compile again. Look for a value that changes from one compile to the next.";

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct TestReport {
    name: String,
    pub status: Status,
    /// Whether it failed only because too many tests before it raised an error.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_not_run: bool,
    #[serde(skip_serializing_if = "String::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    message: String,
    /// Where the first failure stands in the user's Sass, innermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    frames: Vec<Frame>,
    /// For a test that raised an error. See [`Diagnostic::cause`].
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
}

/// Why one assertion failed.
#[derive(Default)]
struct Failure {
    text: String,
    frames: Vec<Frame>,
    cause: Option<String>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ModuleReport {
    name: String,
    parent: Option<usize>,
    is_skipped: bool,
    pub tests: Vec<TestReport>,
}

pub struct Reporter<'a> {
    pub request: &'a Request,
    pub settings: &'a Settings,
    pub places: &'a Places<'a>,
    pub traces: &'a HashMap<u32, String>,
    pub test_errors: &'a BTreeMap<u32, TestError>,
}

impl Reporter<'_> {
    pub fn module(&self, module: Module) -> ModuleReport {
        let tests = module.tests.unwrap_or_default();
        ModuleReport {
            name: module.name,
            parent: module.parent,
            is_skipped: matches!(&tests[..], [only] if only.sole_kind() == Some("describe-skip")),
            tests: tests.into_iter().map(|test| self.test(test)).collect(),
        }
    }

    fn test(&self, test: Test) -> TestReport {
        let status = test.status();
        let is_not_run = test.sole_kind() == Some("error")
            && test.id.is_some_and(|id| !self.test_errors.contains_key(&id));
        let failed: Vec<_> =
            test.assertions.iter().filter(|it| !it.passed && status == Status::Fail).collect();
        let (shown, hidden) = failed.split_at(failed.len().min(MOST_FAILURES_SHOWN));
        let shown: Vec<_> = shown.iter().map(|assertion| self.failure(assertion, &test.name)).collect();
        let mut message: String = shown.iter().flat_map(|it| [it.text.trim_end(), "\n\n"]).collect();
        if !hidden.is_empty() {
            message.push_str(&format!("and {}\n\n", count(hidden.len(), "more failed assertion")));
        }
        if !shown.is_empty() {
            message.extend(["Engine: ", &self.request.engine_label]);
        }
        let Failure { frames, cause, .. } =
            shown.into_iter().find(|it| !it.frames.is_empty()).unwrap_or_default();
        TestReport { name: test.name, status, is_not_run, message, frames, cause }
    }

    fn failure(&self, assertion: &Assertion, test_name: &str) -> Failure {
        let (entry, gives_traces) = (&self.request.entry.origin, abilities(self.request).traces_warnings);
        if assertion.is(UNSTEADY) {
            return Failure { text: UNSTEADY_MESSAGE.to_owned(), ..Failure::default() };
        }
        if let Some(id) = assertion.id.filter(|_| assertion.is("error")) {
            let Some(test) = self.test_errors.get(&id) else {
                let count = self.test_errors.len();
                let text = format!(
                    "not run: {count} earlier tests in this file raised an error, and each costs another\n\
                    compile. Fix those first."
                );
                return Failure { text, ..Failure::default() };
            };
            let Diagnostic { message, frames, cause, .. } =
                Diagnostic::new(&test.error, self.request, self.places);
            return Failure { text: format!("{ERROR_IN_TEST}{message}"), frames, cause };
        }
        let mut text = explain(assertion, test_name, self.settings.colour).trim_end().to_owned() + "\n";
        let trace = assertion.id.and_then(|id| self.traces.get(&id));
        let mut frames = trace.map(|trace| self.places.frames(trace)).unwrap_or_default();
        let caller = self.helpers_caller(&frames);
        frames.retain(|frame| self.places.is_users(frame));
        match frames.first() {
            Some(frame) => {
                text.extend(["\n", &self.places.position(frame), "\n"]);
                text.extend(self.places.excerpt(frame, usize::from(caller.is_none())));
                if let Some(caller) = caller {
                    text.extend(["\nIncluded from ", &self.places.position(&caller), "\n"]);
                    text.extend(self.places.excerpt(&caller, 0));
                }
            }
            None if gives_traces && entry == UNNAMED => {}
            None => {
                text.extend(["\nIn ", &self.places.name(entry)]);
                text.extend((!gives_traces).then_some(" (grass cannot give the line of an assertion)"));
            }
        }
        Failure { text, frames, cause: None }
    }

    /// For an assertion in a mixin of the user's, the line in the test that leads to it. If that mixin
    /// holds the whole test, the line that includes it.
    fn helpers_caller(&self, frames: &[Frame]) -> Option<Frame> {
        let is_users = |frame: &&Frame| self.places.is_users(frame);
        let is_helper = |frame: &Frame| frame.member.ends_with("()");
        let in_test = frames.iter().take_while(|frame| is_users(frame) || frame.member != "it()");
        let in_test: Vec<&Frame> = in_test.filter(is_users).collect();
        match in_test.split_last() {
            Some((&outermost, inner)) if inner.iter().any(|frame| is_helper(frame)) => {
                Some(outermost.clone())
            }
            _ => frames.iter().filter(is_users).skip_while(|frame| !is_helper(frame)).nth(1).cloned(),
        }
    }
}
