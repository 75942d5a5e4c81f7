//! The `junit` reporter: the XML from which CI services show a list of tests.

use super::ReportError;
use super::xml::Element;
use crate::report::command::Summary;
use crate::report::command::summary::{CaseOutcome, TestCase, TestGroup};
use crate::report::without_colour;

/// The name of the suite whose failures are the run's problems, such as a missed threshold.
const PROBLEMS_SUITE: &str = "(run)";

/// Returns the summary's tests as a JUnit document, with a `testsuite` for each group.
pub fn write(summary: &dyn Summary) -> Result<String, ReportError> {
    let table = summary.test_table().ok_or(ReportError::NoTests)?;

    let mut counts = CaseCounts::of(table.groups.iter().flat_map(|group| &group.cases));
    // A problem of the whole run, such as a faulty configuration, counts as one failed test.
    counts.tests += table.problems.len();
    counts.failures += table.problems.len();

    let mut root = counted_element("testsuites", "sass-true-rs", &counts);
    root.set("time", format!("{:.3}", seconds(table.milliseconds)));
    for group in &table.groups {
        root.add_child(suite_element(group));
    }
    // Someone who reads only this report must still see that the run has failed.
    if !table.problems.is_empty() {
        root.add_child(problems_element(&table.problems));
    }
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{root}\n"
    ))
}

/// How many test cases there are, in all and with each outcome that JUnit counts.
#[derive(Default)]
struct CaseCounts {
    tests: usize,
    failures: usize,
    errors: usize,
    skipped: usize,
}

impl CaseCounts {
    /// Counts `cases` by their outcomes.
    fn of<'a>(cases: impl IntoIterator<Item = &'a TestCase>) -> Self {
        let mut counts = Self::default();
        for case in cases {
            counts.tests += 1;
            match case.outcome {
                CaseOutcome::Passed => {}
                CaseOutcome::Failed(_) => counts.failures += 1,
                CaseOutcome::Error(_) => counts.errors += 1,
                CaseOutcome::Skipped | CaseOutcome::Todo => counts.skipped += 1,
            }
        }
        counts
    }
}

/// Returns a `testsuites` or `testsuite` element, as `tag` says, with its name and its counts.
fn counted_element(tag: &'static str, name: &str, counts: &CaseCounts) -> Element {
    let mut element = Element::new(tag);
    element.set("name", name);
    element.set("tests", counts.tests);
    element.set("failures", counts.failures);
    element.set("errors", counts.errors);
    element
}

/// Returns the `testsuite` element for the tests of one file on one engine.
fn suite_element(group: &TestGroup) -> Element {
    let counts = CaseCounts::of(&group.cases);
    let mut suite = counted_element("testsuite", &group.name, &counts);
    suite.set("skipped", counts.skipped);
    suite.set("time", format!("{:.3}", seconds(group.milliseconds)));
    for case in &group.cases {
        suite.add_child(case_element(case));
    }
    suite
}

/// Returns the `testcase` element for one test. Unless the test passed, a child says what became of it.
fn case_element(case: &TestCase) -> Element {
    let mut element = Element::new("testcase");
    element.set("classname", &case.module);
    element.set("name", &case.name);
    element.set("file", &case.file);
    if let Some(line) = case.line {
        element.set("line", line);
    }
    // Most tests take less than a millisecond.
    element.set("time", format!("{:.6}", seconds(case.milliseconds)));

    match &case.outcome {
        CaseOutcome::Passed => {}
        CaseOutcome::Failed(message) => element.add_child(message_element("failure", message)),
        CaseOutcome::Error(message) => element.add_child(message_element("error", message)),
        CaseOutcome::Skipped => element.add_child(Element::new("skipped")),
        CaseOutcome::Todo => {
            let mut skipped = Element::new("skipped");
            skipped.set("message", "to do");
            element.add_child(skipped);
        }
    }
    element
}

/// Returns a `testsuite` element with one failed test case for each of the run's problems.
fn problems_element(problems: &[String]) -> Element {
    let counts = CaseCounts {
        tests: problems.len(),
        failures: problems.len(),
        ..CaseCounts::default()
    };
    let mut suite = counted_element("testsuite", PROBLEMS_SUITE, &counts);
    suite.set("skipped", 0);
    // Finding a problem takes no time of its own, but JUnit's schema requires one.
    suite.set("time", "0.000");
    for problem in problems {
        let mut case = Element::new("testcase");
        case.set("classname", PROBLEMS_SUITE);
        case.set("name", first_line(&without_colour(problem)));
        case.set("time", "0.000000");
        case.add_child(message_element("failure", problem));
        suite.add_child(case);
    }
    suite
}

/// Returns a `failure` or `error` element, as `tag` says. Its text is the whole `message`, and its `message` attribute
/// is only the first line.
fn message_element(tag: &'static str, message: &str) -> Element {
    let message = without_colour(message);
    let mut element = Element::new(tag);
    element.set("message", first_line(&message));
    element.add_text(&message);
    element
}

/// Returns `text` up to its first line break.
fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

/// Converts milliseconds to seconds, which is JUnit's unit of time.
fn seconds(milliseconds: f64) -> f64 {
    milliseconds / 1000.0
}
