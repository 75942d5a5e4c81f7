//! Builds the report of each module and each test of a Sass test file, once every assertion has passed or failed.
//!
//! A *module* is a `describe` block. A *frame* is one line of a Sass stack trace, and the user's frames are those
//! outside our Sass test library. A test that raises an error is *left out* of the last compile, and the library
//! writes one marker assertion of the kind `UnexpectedError` in its place. A failed assertion is *updatable* if
//! `--update` could rewrite its expectation, which the caller's `on_failure` callback decides.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::Settings;
use super::error_search::TestError;
use super::failure::TestFailure;
use super::log::CompileLog;
use crate::places::{Declared, LineSelection, NodeSources, RowNumber, Statements};
use crate::report::Frame;
use crate::results::{Assertion, AssertionKind, Module, Results, Status, Test};

/// The result of one test.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct TestReport {
    name: String,
    pub status: Status,
    /// Whether it was never run, and fails only because too many tests before it raised an error.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_not_run: bool,
    /// Whether the caller, shown the test's failed assertions, has said that it could update one of them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_updatable: bool,
    /// Why it has failed, as the user reads it.
    #[serde(skip_serializing_if = "String::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    message: String,
    /// Where the first failure stands in the user's Sass, innermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    frames: Vec<Frame>,
    /// A key that two tests share if they have raised the same error.
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    /// A key that two tests share if they fail by the same difference in CSS.
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<String>,
    /// Where it is declared, if the settings ask for places.
    #[serde(skip_serializing_if = "Option::is_none")]
    declared: Option<Declared>,
    /// The indexes of those `lines` of the settings that select this test.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    lines: Vec<usize>,
}

impl TestReport {
    /// Takes over the result in `other`, which is another report of the same test.
    ///
    /// Two fields stay as they are: `declared`, the test's position in the Sass, and `lines`, the user's `file:line`
    /// arguments that select the test.
    pub(super) fn take_verdict_of(&mut self, other: Self) {
        *self = Self {
            declared: self.declared.take(),
            lines: std::mem::take(&mut self.lines),
            ..other
        };
    }
}

/// The results of the tests that stand directly in one module.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ModuleReport {
    name: String,
    /// The index of the module that holds this one.
    parent: Option<usize>,
    is_skipped: bool,
    /// Where it is declared, if the settings ask for places.
    declared: Option<Declared>,
    pub tests: Vec<TestReport>,
}

impl ModuleReport {
    /// Returns a module with one passing test, neither of which is declared in Sass.
    pub fn of_passing_test(module_name: &str, test_name: String) -> Self {
        let test = TestReport {
            name: test_name,
            status: Status::Pass,
            is_not_run: false,
            is_updatable: false,
            message: String::new(),
            frames: Vec::new(),
            cause: None,
            difference: None,
            declared: None,
            lines: Vec::new(),
        };
        Self {
            name: module_name.to_owned(),
            parent: None,
            is_skipped: false,
            declared: None,
            tests: vec![test],
        }
    }
}

/// A failed assertion, and all that is known of where it stands.
pub struct FailedAssertion<'a> {
    /// The position of its test among those of the file.
    pub test: usize,
    /// Its own position among the assertions of that test.
    pub position: usize,
    pub assertion: &'a Assertion<'a>,
    /// The frames of its stack trace that lie in the user's Sass, innermost first.
    pub frames: Vec<Frame>,
    /// Finds the statement at a frame.
    pub statements: &'a Statements<'a>,
    /// Finds the Sass that wrote a piece of its CSS.
    pub sources: &'a NodeSources,
}

/// The caller's callback for each failed assertion. It returns whether the caller could update that assertion.
pub type FailureCallback<'a> = &'a mut dyn FnMut(&FailedAssertion) -> bool;

/// All that the reports of one test file draw on.
pub struct Reporter<'a> {
    pub settings: &'a Settings,
    pub statements: &'a Statements<'a>,
    pub log: &'a CompileLog,
    pub sources: &'a NodeSources,
    /// The error of each test that has raised one, by the test's number.
    pub test_errors: &'a BTreeMap<u32, TestError>,
}

impl Reporter<'_> {
    /// Returns the report of every module in `results`, and calls `on_failure` for each failed assertion.
    pub fn report_modules(
        &self,
        results: Results,
        on_failure: FailureCallback,
    ) -> Vec<ModuleReport> {
        // The callback comes first, because building the reports consumes `results`.
        let mut is_updatable_by_test = Vec::new();
        for (position, test) in results.tests().enumerate() {
            is_updatable_by_test.push(self.inspect_failures(test, position, on_failure));
        }

        let mut modules = Vec::with_capacity(results.modules.len());
        for module in results.modules {
            modules.push(self.report_module(module));
        }

        let tests = modules.iter_mut().flat_map(|module| &mut module.tests);
        for (test, is_updatable) in tests.zip(is_updatable_by_test) {
            test.is_updatable = is_updatable;
        }

        // Mark the tests that each of the user's `file:line` arguments selects.
        for (line_index, line) in self.settings.lines.iter().enumerate() {
            // `line` is one such argument. What it selects depends on where the tests and modules are declared.
            let selection = LineSelection::new(line, declarations(&modules));
            mark_selected_tests(&mut modules, &selection, line_index);
        }
        modules
    }

    /// Returns the report of one test, and calls `on_failure` for each of its failed assertions. `position` is the
    /// test's index among all tests of its file.
    pub fn report_single_test(
        &self,
        test: Test,
        position: usize,
        on_failure: FailureCallback,
    ) -> TestReport {
        let is_updatable = self.inspect_failures(&test, position, on_failure);
        TestReport {
            is_updatable,
            ..self.report_test(test)
        }
    }

    /// Calls `on_failure` for each failed assertion of `test`, and returns whether any of them is updatable.
    /// `test_position` is the test's index among all tests of its file.
    fn inspect_failures(
        &self,
        test: &Test,
        test_position: usize,
        on_failure: FailureCallback,
    ) -> bool {
        // An `it-isolated` test runs separately, and has only a placeholder here. Its real result is reported apart.
        if test.status() != Status::Fail || test.is_placeholder() {
            return false;
        }
        let mut is_updatable = false;
        for (position, assertion) in test.assertions.iter().enumerate() {
            if assertion.passed {
                continue;
            }
            is_updatable |= on_failure(&FailedAssertion {
                test: test_position,
                position,
                assertion,
                frames: self.users_frames(assertion),
                statements: self.statements,
                sources: self.sources,
            });
        }
        is_updatable
    }

    /// Returns the frames of an assertion's stack trace that lie in the user's Sass, innermost first.
    fn users_frames(&self, assertion: &Assertion) -> Vec<Frame> {
        let places = self.statements.places;
        // An assertion with no stack trace gives no frames.
        let trace = self.trace_of(assertion).unwrap_or_default();
        let mut frames = places.frames(trace);
        frames.retain(|frame| places.is_users(frame));
        frames
    }

    /// Returns the stack trace of a failed assertion. For the marker of a test that has raised an error, it is the
    /// trace of that error.
    pub(super) fn trace_of(&self, assertion: &Assertion) -> Option<&str> {
        let number = assertion.id?;
        if assertion.is(AssertionKind::UnexpectedError) {
            // The marker's `id` is the number of its test, and not that of an assertion.
            return Some(&self.test_errors.get(&number)?.error.trace);
        }
        Some(self.log.traces.assertions.get(&number)?)
    }

    /// Returns the report of one module and of the tests directly in it.
    fn report_module(&self, module: Module) -> ModuleReport {
        let tests = module.tests.unwrap_or_default();
        // The body of a skipped module never runs, so the library writes one test in its place.
        let is_skipped = match &tests[..] {
            [only_test] => only_test.sole_kind() == Some(&AssertionKind::SkippedModule),
            _ => false,
        };
        ModuleReport {
            name: module.name,
            parent: module.parent,
            is_skipped,
            declared: self.declared(module.id, &self.log.traces.modules, None),
            tests: Vec::from_iter(tests.into_iter().map(|test| self.report_test(test))),
        }
    }

    /// Returns the report of one test, with its whole message if it has failed.
    /// The caller fills in `is_updatable`, and `lines`, the user's `file:line` arguments that select the test.
    fn report_test(&self, test: Test) -> TestReport {
        let status = test.status();
        let failure = match status {
            Status::Fail => self.explain_test(&test),
            _ => TestFailure::default(),
        };
        TestReport {
            is_not_run: self.was_given_up_on(&test),
            declared: self.declared(test.id, &self.log.traces.tests, self.log.row_of(test.id)),
            name: test.name,
            status,
            is_updatable: false,
            message: failure.message,
            frames: failure.frames,
            // Two tests share a fingerprint if they fail by the same error, or by the same difference in CSS.
            cause: failure.error_fingerprint,
            difference: failure.difference_fingerprint,
            lines: Vec::new(),
        }
    }

    /// Returns whether `test` never ran, because too many tests before it had raised an error.
    ///
    /// A test is left out either for that reason or for an error of its own, which `test_errors` then has.
    fn was_given_up_on(&self, test: &Test) -> bool {
        let Some(number) = test.id else {
            return false;
        };
        // A test that was left out has this marker as its only assertion.
        let is_left_out = test.sole_kind() == Some(&AssertionKind::UnexpectedError);
        let has_own_error = self.test_errors.contains_key(&number);
        is_left_out && !has_own_error
    }

    /// Returns where in the user's Sass a test or a module is declared, or `None` if that is unknown.
    ///
    /// `number` is the test's or the module's key in `traces`, which holds the stack trace of each declaration.
    /// The mixin `test-each` makes one test from each row of a table. For such a test, `row` is the number of its row.
    fn declared(
        &self,
        number: Option<u32>,
        traces: &HashMap<u32, String>,
        row: Option<RowNumber>,
    ) -> Option<Declared> {
        let trace = traces.get(&number?)?;
        Declared::of(trace, row, self.statements)
    }
}

/// Returns where each module and each test is declared, leaving out those for which that is unknown.
fn declarations(modules: &[ModuleReport]) -> impl Iterator<Item = &Declared> {
    let tests = modules.iter().flat_map(|module| &module.tests);
    let module_declarations = modules.iter().filter_map(|module| module.declared.as_ref());
    let test_declarations = tests.filter_map(|test| test.declared.as_ref());
    module_declarations.chain(test_declarations)
}

/// Marks the tests that one of the user's `file:line` arguments selects, by adding `line_index` to their `lines`.
/// `selection` says what the argument selects, and `line_index` is its index among those arguments.
fn mark_selected_tests(modules: &mut [ModuleReport], selection: &LineSelection, line_index: usize) {
    // Whether each module so far is selected as a whole. A parent always comes before its children.
    let mut is_selected_by_module: Vec<bool> = Vec::with_capacity(modules.len());
    for module in modules {
        let is_module_selected = match (module.parent, &module.declared) {
            (Some(parent), _) if is_selected_by_module[parent] => true,
            (_, Some(declared)) => selection.chooses_all_in(declared),
            (_, None) => false,
        };
        is_selected_by_module.push(is_module_selected);

        for test in &mut module.tests {
            let selects_test = |declared| selection.chooses_test(declared);
            if is_module_selected || test.declared.as_ref().is_some_and(selects_test) {
                test.lines.push(line_index);
            }
        }
    }
}
