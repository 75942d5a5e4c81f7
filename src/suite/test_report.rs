//! Gives each test its status, and a failed one its whole message.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::Serialize;

use super::Settings;
use super::erring::TestError;
use super::signals::Signals;
use crate::compile::UNNAMED;
use crate::engines::route::abilities;
use crate::places::{Declared, FirstDifference, NodeSources, Statements, tests_at};
use crate::report::{Diagnostic, Frame, count, explain};
use crate::results::{Assertion, AssertionKind, Module, Results, Status, Test};

pub const ERROR_IN_TEST: &str = "Sass raised an error in this test: ";
/// Of one test. A loop can fail thousands.
const MOST_FAILURES_SHOWN: usize = 5;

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
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_updatable: bool,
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
    /// Two tests have the same if they fail by one difference in CSS.
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    declared: Option<Declared>,
    /// The positions of the settings' `lines` that mean it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    lines: Vec<usize>,
}

/// A failed assertion, and all that is known of where it stands.
pub struct FailedAssertion<'a> {
    /// Its test's position among the file's, and its own in that test.
    pub test: usize,
    pub position: usize,
    pub assertion: &'a Assertion<'a>,
    /// The user's alone, innermost first.
    pub frames: Vec<Frame>,
    pub statements: &'a Statements<'a>,
    pub sources: &'a NodeSources,
}

/// Sees each one, and says whether it could be updated.
pub type Inspect<'a> = &'a mut dyn FnMut(&FailedAssertion) -> bool;

/// Why one assertion failed.
#[derive(Default)]
struct Failure {
    text: String,
    /// Whether Sass raised it.
    is_error: bool,
    frames: Vec<Frame>,
    cause: Option<String>,
    difference: Option<String>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ModuleReport {
    name: String,
    parent: Option<usize>,
    is_skipped: bool,
    declared: Option<Declared>,
    pub tests: Vec<TestReport>,
}

pub struct Reporter<'a> {
    pub settings: &'a Settings,
    pub statements: &'a Statements<'a>,
    pub signals: &'a Signals,
    pub sources: &'a NodeSources,
    pub test_errors: &'a BTreeMap<u32, TestError>,
}

impl Reporter<'_> {
    pub fn modules(&self, results: Results, inspect: Inspect) -> Vec<ModuleReport> {
        let updatable: Vec<_> = results
            .tests()
            .enumerate()
            .map(|(at, test)| self.inspect(at, test, inspect))
            .collect();
        let mut modules: Vec<_> = results
            .modules
            .into_iter()
            .map(|it| self.module(it))
            .collect();
        modules
            .iter_mut()
            .flat_map(|it| &mut it.tests)
            .zip(updatable)
            .for_each(|(test, it)| test.is_updatable = it);
        for (position, line) in self.settings.lines.iter().enumerate() {
            let tests = tests_at(
                modules
                    .iter()
                    .flat_map(|it| &it.tests)
                    .map(|it| it.declared.as_ref()),
                line,
            );
            let mut holders = if tests.is_empty() {
                tests_at(modules.iter().map(|it| it.declared.as_ref()), line)
            } else {
                Vec::new()
            };
            let mut number = 0..;
            for (index, module) in modules.iter_mut().enumerate() {
                holders.extend(
                    module
                        .parent
                        .filter(|it| holders.contains(it))
                        .map(|_| index),
                );
                let meant = module
                    .tests
                    .iter_mut()
                    .zip(&mut number)
                    .filter(|(_, it)| holders.contains(&index) || tests.contains(it));
                meant.for_each(|(test, _)| test.lines.push(position));
            }
        }
        modules
    }

    fn inspect(&self, number: usize, test: &Test, inspect: Inspect) -> bool {
        let (
            Self {
                statements,
                sources,
                ..
            },
            places,
        ) = (self, self.statements.places);
        let failed = test
            .assertions
            .iter()
            .enumerate()
            .filter(|it| !it.1.passed && test.status() == Status::Fail);
        failed.fold(false, |is_updatable, (position, assertion)| {
            let trace = match assertion.id {
                Some(id) if assertion.is(AssertionKind::UnexpectedError) => {
                    self.test_errors.get(&id).map(|it| &it.error.trace)
                }
                id => id.and_then(|id| self.signals.traces.get(&id)),
            };
            let frames = trace
                .iter()
                .flat_map(|it| places.frames(it))
                .filter(|it| places.is_users(it))
                .collect();
            inspect(&FailedAssertion {
                test: number,
                position,
                assertion,
                frames,
                statements,
                sources,
            }) || is_updatable
        })
    }

    fn declared(&self, id: Option<u32>, traces: &HashMap<u32, String>) -> Option<Declared> {
        Declared::of(traces.get(&id?)?, self.statements)
    }

    fn module(&self, module: Module) -> ModuleReport {
        let tests = module.tests.unwrap_or_default();
        ModuleReport {
            name: module.name,
            parent: module.parent,
            declared: self.declared(module.id, &self.signals.module_traces),
            is_skipped: matches!(&tests[..], [only] if only.sole_kind() == Some(&AssertionKind::SkippedModule)),
            tests: tests.into_iter().map(|test| self.test(test)).collect(),
        }
    }

    fn test(&self, test: Test) -> TestReport {
        let status = test.status();
        let is_not_run = test.sole_kind() == Some(&AssertionKind::UnexpectedError)
            && test
                .id
                .is_some_and(|id| !self.test_errors.contains_key(&id));
        let failed: Vec<_> = test
            .assertions
            .iter()
            .filter(|it| !it.passed && status == Status::Fail)
            .collect();
        let (shown, hidden) = failed.split_at(failed.len().min(MOST_FAILURES_SHOWN));
        let shown: Vec<_> = shown
            .iter()
            .map(|assertion| self.failure(assertion, &test.name))
            .collect();
        let mut message: String = shown
            .iter()
            .flat_map(|it| [it.text.trim_end(), "\n\n"])
            .collect();
        if !hidden.is_empty() {
            message.push_str(&format!(
                "and {}\n\n",
                count(hidden.len(), "more failed assertion")
            ));
        }
        if !shown.is_empty() {
            let request = self.statements.places.request;
            message.extend(["Engine: ", &request.engine_label]);
            message.extend(
                shown
                    .iter()
                    .any(|it| it.is_error)
                    .then_some(&*request.engine_advice),
            );
        }
        let is_one_difference =
            hidden.is_empty() && shown.iter().all(|it| it.difference == shown[0].difference);
        let difference = shown
            .first()
            .and_then(|it| it.difference.clone())
            .filter(|_| is_one_difference);
        let Failure { frames, cause, .. } = shown
            .into_iter()
            .find(|it| !it.frames.is_empty())
            .unwrap_or_default();
        let declared = self.declared(test.id, &self.signals.test_traces);
        TestReport {
            name: test.name,
            status,
            is_not_run,
            is_updatable: false,
            message,
            frames,
            cause,
            difference,
            declared,
            lines: Vec::new(),
        }
    }

    fn failure(&self, assertion: &Assertion, test_name: &str) -> Failure {
        let places = self.statements.places;
        let (entry, gives_traces) = (
            &places.request.entry.origin,
            abilities(places.request).traces_warnings,
        );
        if assertion.is(AssertionKind::Unsteady) {
            return Failure {
                text: UNSTEADY_MESSAGE.to_owned(),
                ..Failure::default()
            };
        }
        if let Some(id) = assertion
            .id
            .filter(|_| assertion.is(AssertionKind::UnexpectedError))
        {
            let Some(test) = self.test_errors.get(&id) else {
                let count = self.test_errors.len();
                let text = format!(
                    "not run: {count} earlier tests in this file raised an error, and each costs another\n\
                    compile. Fix those first."
                );
                return Failure {
                    text,
                    ..Failure::default()
                };
            };
            let Diagnostic {
                message,
                frames,
                cause,
                ..
            } = Diagnostic::new(&test.error, places.request, places);
            let text = format!("{ERROR_IN_TEST}{message}");
            return Failure {
                text,
                is_error: true,
                frames,
                cause,
                difference: None,
            };
        }
        let mut text = explain(assertion, test_name, self.settings.colour)
            .trim_end()
            .to_owned()
            + "\n";
        let trace = assertion.id.and_then(|id| self.signals.traces.get(&id));
        let mut frames = trace.map(|trace| places.frames(trace)).unwrap_or_default();
        let caller = self.helpers_caller(&frames);
        frames.retain(|frame| places.is_users(frame));
        let difference = FirstDifference::of(assertion).unwrap_or_default();
        // Where a mixin has written it, the `assert` says more.
        let is_after_assert = |it: &Frame| {
            frames
                .first()
                .is_none_or(|assert| assert.origin == it.origin && assert.line <= it.line)
        };
        let expected = difference
            .expected
            .iter()
            .filter_map(|it| self.sources.of(it, places))
            .find(is_after_assert);
        let received = difference
            .received
            .iter()
            .find_map(|it| self.sources.of(it, places));
        frames.splice(..0, expected);
        match frames.first() {
            Some(frame) => {
                text.extend(["\n", &places.position(frame), "\n"]);
                text.extend(places.excerpt(frame, usize::from(caller.is_none())));
                if let Some(caller) = caller {
                    text.extend(["\nIncluded from ", &places.position(&caller), "\n"]);
                    text.extend(places.excerpt(&caller, 0));
                }
            }
            None if gives_traces && entry == UNNAMED => {}
            None => {
                text.extend(["\nIn ", &places.name(entry)]);
                text.extend(
                    (!gives_traces).then_some(" (grass cannot give the line of an assertion)"),
                );
            }
        }
        if let Some(frame) = &received {
            text.extend(["\nReceived from ", &places.position(frame), "\n"]);
            text.extend(places.excerpt(frame, 0));
        }
        let key = BuildHasherDefault::<DefaultHasher>::default()
            .hash_one((&difference.changes, received.map(|it| (it.origin, it.line))));
        Failure {
            text,
            is_error: false,
            frames,
            cause: None,
            difference: (!difference.changes.is_empty()).then(|| key.to_string()),
        }
    }

    /// For an assertion in a mixin of the user's, the line in the test that leads to it. If that mixin
    /// holds the whole test, the line that includes it.
    fn helpers_caller(&self, frames: &[Frame]) -> Option<Frame> {
        let places = self.statements.places;
        let is_users = |frame: &&Frame| places.is_users(frame);
        let is_helper = |frame: &Frame| frame.member.ends_with("()");
        let in_test = frames
            .iter()
            .take_while(|frame| is_users(frame) || frame.member != "it()");
        let in_test: Vec<&Frame> = in_test.filter(is_users).collect();
        match in_test.split_last() {
            Some((&outermost, inner)) if inner.iter().any(|frame| is_helper(frame)) => {
                Some(outermost.clone())
            }
            _ => frames
                .iter()
                .filter(is_users)
                .skip_while(|frame| !is_helper(frame))
                .nth(1)
                .cloned(),
        }
    }
}
