//! Writes the message of a failed Sass test: what each failed assertion got, and the lines of Sass that it points at.
//!
//! A *frame* is one line of a Sass stack trace: a file, a position, and the mixin or function (`member`) that it lies
//! in. The *user's frames* are those outside our Sass test library. [`Places`] parses stack traces, and formats their
//! positions and source excerpts. Two failures have the same *fingerprint* if they have the same cause, which lets a
//! report group them.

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

/// How many lines an excerpt of Sass shows on each side of the line in question.
const NO_CONTEXT_LINES: usize = 0;
const ONE_CONTEXT_LINE: usize = 1;

const UNSTEADY_MESSAGE: &str = "An assertion in this test failed, and then passed when another test's error made \
    the file compile again. Look for a value that changes from one compile to the next.";

/// Why a test has failed.
#[derive(Default)]
pub struct TestFailure {
    pub message: String,
    /// The user's frames of the first failure that has any, innermost first.
    pub frames: Vec<Frame>,
    /// A text that two tests share if they have raised the same error.
    pub error_fingerprint: Option<String>,
    /// A hash that two tests share if they fail by the same difference in CSS.
    pub difference_fingerprint: Option<String>,
}

/// Why one assertion has failed.
#[derive(Default)]
struct AssertionFailure {
    message: String,
    /// Where it stands in the user's Sass, innermost first.
    frames: Vec<Frame>,
    /// A text that two failures share if they are the same error.
    error_fingerprint: Option<String>,
    /// A hash that two failures share if they are the same difference in CSS.
    difference_fingerprint: Option<String>,
    /// Advice to try another engine, if this is an error that may be the engine's fault. Otherwise it is empty.
    engine_advice: String,
}

impl AssertionFailure {
    /// Returns a failure that has only a message, and no location in the Sass.
    fn saying(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            ..Self::default()
        }
    }
}

impl Reporter<'_> {
    /// Builds the failure of `test` from its first few failed assertions.
    /// Its location is that of the first of them that has one.
    pub(super) fn explain_test(&self, test: &Test) -> TestFailure {
        let mut shown = Vec::new();
        let mut hidden_count = 0;
        for assertion in test.assertions.iter().filter(|assertion| !assertion.passed) {
            if shown.len() < MOST_FAILURES_SHOWN {
                shown.push(self.explain_assertion(assertion, test));
            } else {
                hidden_count += 1;
            }
        }

        let message = self.join_messages(&shown, hidden_count);
        // A fingerprint must hold for all of the test's failures, and we have not examined the hidden ones.
        let difference_fingerprint = if hidden_count == 0 {
            common_difference_fingerprint(&shown)
        } else {
            None
        };
        // If no failure has a location, the default gives no frames and no fingerprint.
        let first_with_location = shown
            .into_iter()
            .find(|failure| !failure.frames.is_empty())
            .unwrap_or_default();
        TestFailure {
            message,
            frames: first_with_location.frames,
            error_fingerprint: first_with_location.error_fingerprint,
            difference_fingerprint,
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
        // An error that may be the Sass compiler's fault comes with advice to try another. We show that only once.
        let first_with_advice = shown
            .iter()
            .find(|failure| !failure.engine_advice.is_empty());
        if let Some(failure) = first_with_advice {
            message += &failure.engine_advice;
        }
        message
    }

    /// Explains one failed assertion of `test`.
    fn explain_assertion(&self, assertion: &Assertion, test: &Test) -> AssertionFailure {
        // A test file is compiled again after each test that raises an error, with that test's body skipped.
        // The first two kinds are placeholders that result from this, and not assertions that the user wrote.
        match (&assertion.kind, assertion.id) {
            // The test failed in an earlier compile, but passed in the last one.
            (Some(AssertionKind::Unsteady), _) => AssertionFailure::saying(UNSTEADY_MESSAGE),
            // The test's body was skipped in the last compile.
            (Some(AssertionKind::UnexpectedError), Some(test_number)) => {
                self.explain_skipped_body(test_number)
            }
            _ => self.explain_mismatch(assertion, test),
        }
    }

    /// Explains the failure of the test with this number, whose body was skipped in the last compile. Either it
    /// raised an error in an earlier compile, or so many tests before it did that we gave up.
    fn explain_skipped_body(&self, test_number: u32) -> AssertionFailure {
        let Some(test_error) = self.test_errors.get(&test_number) else {
            let error_count = self.test_errors.len();
            return AssertionFailure::saying(format!(
                "not run: {error_count} earlier tests in this file raised an error, and each costs another\n\
                compile. Fix those first."
            ));
        };
        let places = self.statements.places;
        let mut diagnostic = Diagnostic::new(&test_error.error, places.request, places);
        // `test-each` makes one test for each "row" of a map, and all of them share the line of its `@include`.
        // So we change the frames to point at this test's row, and show that row too.
        if let Some(row) = self.find_row(Some(test_number), &diagnostic.frames) {
            row.point_at_row(&mut diagnostic.frames);
            diagnostic.message += "\n";
            diagnostic.message +=
                &show_line("In the row at ", &row.frame(), NO_CONTEXT_LINES, places);
        }
        AssertionFailure {
            message: format!("{ERROR_IN_TEST}{}", diagnostic.message),
            frames: diagnostic.frames,
            error_fingerprint: diagnostic.cause,
            difference_fingerprint: None,
            engine_advice: diagnostic.engine_advice,
        }
    }

    /// Finds the *row* of a test in the source. `test-each` makes one test for each entry, or row, of a map of cases.
    /// `frames` is a stack trace from inside the test. Returns `None` if `test-each` did not make the test.
    fn find_row(&self, test_number: Option<u32>, frames: &[Frame]) -> Option<Row> {
        let row_number = self.log.row_of(test_number)?;
        Row::find(row_number, frames, self.statements)
    }

    /// Explains an assertion of `test` whose actual result differs from the expected one. The message ends with the
    /// lines of Sass that are involved.
    fn explain_mismatch(&self, assertion: &Assertion, test: &Test) -> AssertionFailure {
        let places = self.statements.places;
        // If the assertion has no stack trace, as with some Sass compilers, there are no frames.
        let trace_text = self.trace_of(assertion).unwrap_or_default();
        let mut trace = places.frames(trace_text);
        // `test-each` makes one test for each "row" of a map, and all of them share the line of its `@include`.
        // So we change the trace to point at this test's row.
        if let Some(row) = self.find_row(test.id, &trace) {
            row.point_at_row(&mut trace);
        }
        // Where the actual CSS first differs from the expected. It is empty if the assertion compares no CSS.
        let difference = FirstDifference::of(assertion).unwrap_or_default();
        let lines = FailureLines::find(trace, &difference, self.sources, places);

        let explanation = explain(assertion, &test.name, self.settings.colour);
        AssertionFailure {
            message: format!("{}\n{}", explanation.trim_end(), lines.show(places)),
            difference_fingerprint: difference_fingerprint(
                &difference,
                lines.received_from.as_ref(),
            ),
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
    /// Finds the lines that a failed assertion points at.
    ///
    /// `trace` is the assertion's whole stack trace, and `difference` is where its expected and actual CSS first
    /// differ. `sources` maps a piece of that CSS back to the Sass that wrote it.
    ///
    /// The result has the user's `frames`, the line that has included a helper mixin around the assertion
    /// (`included_from`), and the line that wrote the differing piece of the actual CSS (`received_from`).
    fn find(
        trace: Vec<Frame>,
        difference: &FirstDifference,
        sources: &NodeSources,
        places: &Places,
    ) -> Self {
        let included_from = find_helper_call(&trace, places);
        let mut frames = trace;
        frames.retain(|frame| places.is_users(frame));

        let sass_line_of = |css_node: &&_| sources.of(css_node, places);
        // The line of the expected CSS that differs is more exact than the assertion's own line, so it goes first.
        let mut expected_lines = difference.expected.iter().filter_map(sass_line_of);
        let assertion_line = frames.first();
        if let Some(line) = expected_lines.find(|line| is_below_assertion(line, assertion_line)) {
            frames.insert(0, line);
        }
        Self {
            frames,
            included_from,
            received_from: difference.received.iter().find_map(sass_line_of),
        }
    }

    /// Formats the lines for the end of a failure message, each as its position and an excerpt of its Sass.
    fn show(&self, places: &Places) -> String {
        let mut text = match (self.frames.first(), &self.included_from) {
            (None, _) => show_file_without_line(places),
            (Some(assertion), None) => show_line("", assertion, ONE_CONTEXT_LINE, places),
            // The assertion stands in a helper mixin, so we also show the line that includes the helper.
            // With two excerpts, we leave out the context to keep the message short.
            (Some(assertion), Some(helper_call)) => {
                show_line("", assertion, NO_CONTEXT_LINES, places)
                    + &show_line("Included from ", helper_call, NO_CONTEXT_LINES, places)
            }
        };
        // The line that wrote the piece of the actual CSS that differs.
        if let Some(frame) = &self.received_from {
            text += &show_line("Received from ", frame, NO_CONTEXT_LINES, places);
        }
        text
    }
}

/// Returns whether `line`, which wrote some expected CSS, is at or below the `assertion` in the same file.
/// If it is not, the CSS comes from a mixin defined elsewhere, and the message had better point at the assertion.
///
/// If the assertion's position is unknown, any line is accepted.
fn is_below_assertion(line: &Frame, assertion: Option<&Frame>) -> bool {
    match assertion {
        Some(assertion) => assertion.origin == line.origin && assertion.line <= line.line,
        None => true,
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
    // An assertion's line comes from the stack trace of a warning. Of our Sass compilers, only grass gives none.
    if !abilities(places.request).traces_warnings {
        format!("\nIn {name} (grass cannot give the line of an assertion)")
    } else if test_file == UNNAMED {
        // The tests were given as a source string.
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
    if let Some(call) = find_helper_call_in_test_body(trace, places) {
        return Some(call);
    }
    // Otherwise a helper may declare the whole test. The frame after the helper's own is the one that includes it.
    let mut users_frames = trace.iter().filter(|frame| places.is_users(frame));
    // `find` moves the iterator past the helper's frame.
    let _helper_frame = users_frames.find(|frame| is_in_mixin(frame))?;
    users_frames.next().cloned()
}

/// Returns the line of a test's body that includes a helper mixin, if the assertion stands in such a helper.
/// `trace` is the assertion's whole stack trace, innermost first.
fn find_helper_call_in_test_body(trace: &[Frame], places: &Places) -> Option<Frame> {
    // Our library's mixin `it` runs a test's body, so the frames before that of `it()` lie inside the test.
    let is_librarys_it = |frame: &Frame| frame.member == "it()" && !places.is_users(frame);
    let frames_inside_test: Vec<&Frame> = trace
        .iter()
        .take_while(|frame| !is_librarys_it(frame))
        .filter(|frame| places.is_users(frame))
        .collect();
    // The outermost of those frames is a line of the body itself.
    let (&line_of_body, inner_frames) = frames_inside_test.split_last()?;
    if inner_frames.iter().any(|frame| is_in_mixin(frame)) {
        return Some(line_of_body.clone());
    }
    None
}

/// Returns whether `frame` lies in a mixin or a function, which a Sass stack trace names as in `check()`.
fn is_in_mixin(frame: &Frame) -> bool {
    frame.member.ends_with("()")
}

/// Returns a hash that two assertions share if their CSS differs in the same way, and the same line of Sass,
/// `received_from`, has written it. Returns `None` for an assertion that compares no CSS.
fn difference_fingerprint(
    difference: &FirstDifference,
    received_from: Option<&Frame>,
) -> Option<String> {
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

/// Returns the fingerprint of the difference in CSS if all of `failures` have the same one, and otherwise `None`.
fn common_difference_fingerprint(failures: &[AssertionFailure]) -> Option<String> {
    let (first, others) = failures.split_first()?;
    for other in others {
        if other.difference_fingerprint != first.difference_fingerprint {
            return None;
        }
    }
    first.difference_fingerprint.clone()
}
