//! Writes the message of a failed test: what each failed assertion got, and the lines of Sass that it points at.
//!
//! A *frame* is one line of a Sass stack trace: a file, a position, and the mixin or function that it lies in. The
//! user's frames are those outside our Sass library. A report uses the *keys* of failures to group the tests that
//! fail alike.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::test_report::Reporter;
use crate::compile::UNNAMED;
use crate::engines::route::abilities;
use crate::places::{FirstDifference, NodeSources, Row};
use crate::report::{Diagnostic, Frame, Places, count, explain};
use crate::results::{Assertion, AssertionKind, Test};

/// The words that start the message of a test which has raised an error.
pub const ERROR_IN_TEST: &str = "Sass raised an error in this test: ";
/// How many failed assertions of one test its message shows. A loop can fail thousands.
const MOST_FAILURES_SHOWN: usize = 5;

const UNSTEADY_MESSAGE: &str = "An assertion in this test failed, and then passed when another test's error made \
    the file compile again. Look for a value that changes from one compile to the next.";

/// Why a test has failed.
#[derive(Default)]
pub struct TestFailure {
    pub message: String,
    /// The user's frames of the first failure that has any, innermost first.
    pub frames: Vec<Frame>,
    /// A key that two tests share if they have raised the same error.
    pub error_key: Option<String>,
    /// A key that two tests share if they fail by the same difference in CSS.
    pub difference_key: Option<String>,
}

/// Why one assertion has failed.
#[derive(Default)]
struct AssertionFailure {
    message: String,
    /// Where it stands in the user's Sass, innermost first.
    frames: Vec<Frame>,
    /// A key that two failures share if they are the same error.
    error_key: Option<String>,
    /// A key that two failures share if they are the same difference in CSS.
    difference_key: Option<String>,
    /// Advice to try another engine, if this is an error that may be the engine's fault. Otherwise it is empty.
    engine_advice: String,
}

impl AssertionFailure {
    /// Returns a failure that has a message, and no place.
    fn saying(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            ..Self::default()
        }
    }
}

impl Reporter<'_> {
    /// Explains a failed test, from the first few of its failed assertions. The test takes its place in the Sass from
    /// the first of those that has one.
    pub(super) fn explain_test(&self, test: &Test) -> TestFailure {
        let mut failed = test.assertions.iter().filter(|assertion| !assertion.passed);
        let shown: Vec<AssertionFailure> = failed
            .by_ref()
            .take(MOST_FAILURES_SHOWN)
            .map(|assertion| self.explain_assertion(assertion, test))
            .collect();
        let hidden_count = failed.count();

        let message = self.join_messages(&shown, hidden_count);
        // The key must hold for all of the test's failures, and we have not looked at those that are not shown.
        let difference_key = match hidden_count {
            0 => common_difference_key(&shown),
            _ => None,
        };
        let first_with_place = shown
            .into_iter()
            .find(|failure| !failure.frames.is_empty())
            .unwrap_or_default();
        TestFailure {
            message,
            frames: first_with_place.frames,
            error_key: first_with_place.error_key,
            difference_key,
        }
    }

    /// Returns a test's whole message: each failure that is `shown`, a count of the others, and the engine's name.
    fn join_messages(&self, shown: &[AssertionFailure], hidden_count: usize) -> String {
        let request = self.statements.places.request;
        let mut message = String::new();
        for failure in shown {
            message += failure.message.trim_end();
            message += "\n\n";
        }
        if hidden_count > 0 {
            message += &format!("and {}\n\n", count(hidden_count, "more failed assertion"));
        }
        message += "Engine: ";
        message += &request.engine_label;
        if let Some(failure) = shown
            .iter()
            .find(|failure| !failure.engine_advice.is_empty())
        {
            message += &failure.engine_advice;
        }
        message
    }

    /// Explains one failed assertion of `test`.
    fn explain_assertion(&self, assertion: &Assertion, test: &Test) -> AssertionFailure {
        // Two kinds are markers rather than real assertions. `Unsteady` marks a test that failed only in an earlier
        // compile. `UnexpectedError` stands for a test whose body was left out, and its id is the test's number.
        match (&assertion.kind, assertion.id) {
            (Some(AssertionKind::Unsteady), _) => AssertionFailure::saying(UNSTEADY_MESSAGE),
            (Some(AssertionKind::UnexpectedError), Some(test)) => self.explain_left_out(test),
            _ => self.explain_mismatch(assertion, test),
        }
    }

    /// Explains a test whose body was left out: it has raised an error, or too many before it have.
    fn explain_left_out(&self, test: u32) -> AssertionFailure {
        let Some(test_error) = self.test_errors.get(&test) else {
            let error_count = self.test_errors.len();
            return AssertionFailure::saying(format!(
                "not run: {error_count} earlier tests in this file raised an error, and each costs another\n\
                compile. Fix those first."
            ));
        };
        let places = self.statements.places;
        let mut diagnostic = Diagnostic::new(&test_error.error, places.request, places);
        if let Some(row) = self.find_row(Some(test), &diagnostic.frames) {
            row.point_at_row(&mut diagnostic.frames);
            diagnostic.message += "\n";
            diagnostic.message += &show_line("In the row at ", &row.frame(), 0, places);
        }
        AssertionFailure {
            message: format!("{ERROR_IN_TEST}{}", diagnostic.message),
            frames: diagnostic.frames,
            error_key: diagnostic.cause,
            difference_key: None,
            engine_advice: diagnostic.engine_advice,
        }
    }

    /// Returns the row of the test with this number, if that is a row of the `test-each` to which `frames` lead.
    fn find_row(&self, test: Option<u32>, frames: &[Frame]) -> Option<Row> {
        Row::find(self.log.row_of(test)?, frames, self.statements)
    }

    /// Explains an assertion that has not got what it expects, and shows its lines of Sass.
    fn explain_mismatch(&self, assertion: &Assertion, test: &Test) -> AssertionFailure {
        let places = self.statements.places;
        let mut trace = places.frames(self.trace_of(assertion).unwrap_or_default());
        if let Some(row) = self.find_row(test.id, &trace) {
            row.point_at_row(&mut trace);
        }
        let difference = FirstDifference::of(assertion).unwrap_or_default();
        let lines = FailureLines::find(trace, &difference, self.sources, places);

        let explanation = explain(assertion, &test.name, self.settings.colour);
        AssertionFailure {
            message: format!("{}\n{}", explanation.trim_end(), lines.show(places)),
            difference_key: difference_key(&difference, lines.received_from.as_ref()),
            frames: lines.frames,
            ..AssertionFailure::default()
        }
    }
}

/// The lines of the user's Sass that a failed assertion points at.
struct FailureLines {
    /// The first line of the expected CSS that differs, if known, and then the assertion's stack trace.
    frames: Vec<Frame>,
    /// For an assertion in a helper mixin, the line that includes the helper.
    included_from: Option<Frame>,
    /// The line that wrote the first piece of the output that differs.
    received_from: Option<Frame>,
}

impl FailureLines {
    /// Finds the lines, from the assertion's whole stack `trace` and the first `difference` in its CSS.
    fn find(
        trace: Vec<Frame>,
        difference: &FirstDifference,
        sources: &NodeSources,
        places: &Places,
    ) -> Self {
        let included_from = find_helper_call(&trace, places);
        let mut frames = trace;
        frames.retain(|frame| places.is_users(frame));

        // We point at the expected CSS only if it stands below the `assert`, in the same file. If a mixin that is
        // defined elsewhere has written it, the line of the `assert` says more.
        let is_below_assert = |line: &Frame| match frames.first() {
            Some(assert) => assert.origin == line.origin && assert.line <= line.line,
            None => true,
        };
        let source_of = |node: &&_| sources.of(node, places);
        let mut expected_lines = difference.expected.iter().filter_map(source_of);
        if let Some(expected_line) = expected_lines.find(is_below_assert) {
            frames.insert(0, expected_line);
        }
        Self {
            frames,
            included_from,
            received_from: difference.received.iter().find_map(source_of),
        }
    }

    /// Returns the end of the failure's message: each line's position, with an excerpt of its Sass.
    fn show(&self, places: &Places) -> String {
        // A single place gets one line of context on each side. Two places get none, which keeps the message short.
        let mut text = match (self.frames.first(), &self.included_from) {
            (Some(frame), None) => show_line("", frame, 1, places),
            (Some(frame), Some(call)) => {
                show_line("", frame, 0, places) + &show_line("Included from ", call, 0, places)
            }
            (None, _) => show_file_without_line(places),
        };
        if let Some(frame) = &self.received_from {
            text += &show_line("Received from ", frame, 0, places);
        }
        text
    }
}

/// Returns `label` and the position of `frame` on a new line, and then its Sass with `context_lines` on each side.
fn show_line(label: &str, frame: &Frame, context_lines: usize, places: &Places) -> String {
    let position = places.position(frame);
    let excerpt = places.excerpt(frame, context_lines).unwrap_or_default();
    format!("\n{label}{position}\n{excerpt}")
}

/// Returns what a message says of an assertion whose line is unknown: the name of the test file, if it has one.
fn show_file_without_line(places: &Places) -> String {
    let test_file = &places.request.entry.origin;
    let name = places.name(test_file);
    if !abilities(places.request).traces_warnings {
        format!("\nIn {name} (grass cannot give the line of an assertion)")
    } else if test_file == UNNAMED {
        String::new()
    } else {
        format!("\nIn {name}")
    }
}

/// Returns the line that includes the user's helper mixin in which an assertion stands, or `None` if it stands in none.
/// `trace` is the assertion's whole stack trace, innermost first.
///
/// With `@mixin check($n) { @include assert-equal($n, 1); }`, the assertion's own line is the same for every use. The
/// line `@include check(2)` tells the user which use has failed.
fn find_helper_call(trace: &[Frame], places: &Places) -> Option<Frame> {
    let is_in_mixin = |frame: &Frame| frame.member.ends_with("()");
    let starts_test = |frame: &Frame| frame.member == "it()" && !places.is_users(frame);

    // If the test's body includes the helper, we want that line of the body.
    let inside_test: Vec<&Frame> = trace
        .iter()
        .take_while(|frame| !starts_test(frame))
        .filter(|frame| places.is_users(frame))
        .collect();
    if let Some((&in_test_body, deeper)) = inside_test.split_last()
        && deeper.iter().any(|frame| is_in_mixin(frame))
    {
        return Some(in_test_body.clone());
    }

    // Otherwise a helper may hold the whole test, and the frame after the helper's own is the one that includes it.
    trace
        .iter()
        .filter(|frame| places.is_users(frame))
        .skip_while(|frame| !is_in_mixin(frame))
        .nth(1)
        .cloned()
}

/// Returns a key that two assertions share if they have the same changes in CSS, written by the same line of Sass.
/// Returns `None` for an assertion that compares no CSS.
fn difference_key(difference: &FirstDifference, received_from: Option<&Frame>) -> Option<String> {
    if difference.fingerprint.is_empty() {
        return None;
    }
    let mut hasher = DefaultHasher::new();
    difference.fingerprint.hash(&mut hasher);
    if let Some(frame) = received_from {
        frame.origin.hash(&mut hasher);
        frame.line.hash(&mut hasher);
    }
    Some(hasher.finish().to_string())
}

/// Returns the difference key of `failures` if all of them have the same one.
fn common_difference_key(failures: &[AssertionFailure]) -> Option<String> {
    let (first, others) = failures.split_first()?;
    for other in others {
        if other.difference_key != first.difference_key {
            return None;
        }
    }
    first.difference_key.clone()
}
