//! Puts the results of one test file on all its engines side by side, as in a table. The file has a row
//! that says whether it compiles, and each of its tests has a row.
//!
//! An *engine* is a Sass compiler. Each has a column, with verdicts such as `pass` or `absent`.
//! A failure's *cause* is a text that is equal for all failures with one reason, so that they can be grouped.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use crate::report::command::{FailureMessage, FileResult, TestResult};
use crate::suite::ERROR_IN_TEST;

/// A file or one of its tests, with what each engine says of it.
pub struct ComparisonRow<'a> {
    pub file: &'a str,
    /// The test's full name, or `None` in the row of the file itself.
    pub test: Option<String>,
    /// A word such as `pass`, `absent` or `compiles`, under the name of each engine.
    pub verdicts: Map<String, Value>,
    /// One for each engine on which the file or the test fails.
    pub failures: Vec<EngineFailure<'a>>,
}

impl ComparisonRow<'_> {
    /// Returns whether two engines have different verdicts.
    pub fn engines_disagree(&self) -> bool {
        let first_verdict = self.verdicts.values().next();
        self.verdicts
            .values()
            .any(|verdict| Some(verdict) != first_verdict)
    }

    /// Returns how a report names the row, as in `a.test.scss > math > adds`.
    pub fn label(&self) -> String {
        match &self.test {
            Some(test) => format!("{} > {test}", self.file),
            None => self.file.to_owned(),
        }
    }
}

/// The failure of a file or a test on one engine.
pub struct EngineFailure<'a> {
    pub engine: &'a str,
    /// How a report names it, as in `a.test.scss > adds` or `a.test.scss does not compile`.
    pub label: String,
    pub message: &'a str,
    /// A key that is equal for all failures by one Sass error, or by one difference in CSS.
    pub cause: Option<&'a str>,
    /// If it is a difference in CSS, the words that say where, as in ` (a.test.scss:3)`.
    /// They are empty if the place is not known.
    pub css_difference_location: Option<String>,
}

impl<'a> EngineFailure<'a> {
    /// Returns the text by which this failure is compared with those of other engines and tests:
    ///
    /// - With no known cause, the whole message without the engine's name.
    /// - For a difference in CSS, the cause, which describes that difference.
    /// - For a Sass error, the message's first line, without the opening "Sass raised an error in this test: ".
    pub fn core_message(&self) -> &'a str {
        let Some(cause) = self.cause else {
            return self.message_without_engine();
        };
        let is_css_difference = self.css_difference_location.is_some();
        if is_css_difference {
            return cause;
        }
        let first_line = self.message.lines().next().unwrap_or_default();
        first_line.strip_prefix(ERROR_IN_TEST).unwrap_or(first_line)
    }

    /// Returns whether another engine's failure of the same file or test says the same.
    pub fn is_same_failure_as(&self, other: &Self) -> bool {
        self.cause == other.cause && self.core_message() == other.core_message()
    }

    /// Returns the message without its last paragraph, which names the engine.
    pub fn message_without_engine(&self) -> &'a str {
        FailureMessage::split(self.message).body
    }
}

/// Identifies a test of a file on every engine, although several tests may have one name.
#[derive(PartialEq, Eq, Hash)]
struct TestKey {
    full_name: String,
    /// Is 1 for the first test with that name, 2 for the second, and so on.
    occurrence: usize,
}

/// Returns the row of a file, and then the rows of its tests. `results` has the file's result on each
/// engine. An engine on which the file does not compile has no verdict on any test.
pub fn rows_of_file(results: &[FileResult]) -> Vec<ComparisonRow<'_>> {
    let compiled: Vec<&FileResult> = results
        .iter()
        .filter(|result| result.error.is_none())
        .collect();

    let mut rows = vec![row_of_file_itself(results)];
    let mut row_numbers: HashMap<TestKey, usize> = HashMap::new();
    for result in &compiled {
        for (key, test) in tests_with_keys(result) {
            let row_number = match row_numbers.get(&key) {
                Some(&known_number) => known_number,
                None => {
                    // No earlier engine has this test. Each engine's verdict is `absent` until it is set.
                    let new_number = rows.len();
                    rows.push(row_of_absent_test(&result.file, test, &compiled));
                    row_numbers.insert(key, new_number);
                    new_number
                }
            };
            let row = &mut rows[row_number];
            row.verdicts
                .insert(result.engine.clone(), json!(test.status));
            row.failures.extend(failure_of_test(result, test));
        }
    }
    rows
}

/// Returns the tests that have run in a file on one engine. Each comes with the key that identifies the
/// same test on the other engines: its name, and which of the tests with that name it is.
fn tests_with_keys(result: &FileResult) -> Vec<(TestKey, &TestResult)> {
    let mut counts_by_name: HashMap<String, usize> = HashMap::new();
    let mut tests = Vec::new();
    for test in &result.tests {
        let full_name = test.full_name();
        let count = counts_by_name.entry(full_name.clone()).or_default();
        *count += 1;
        // A test that was not run is still counted above, so that later tests get the same key on every engine.
        if !test.is_not_run {
            let key = TestKey {
                full_name,
                occurrence: *count,
            };
            tests.push((key, test));
        }
    }
    tests
}

/// Makes the row for a test, with the verdict `absent` for the engine of each of `results`.
fn row_of_absent_test<'a>(
    file: &'a str,
    test: &TestResult,
    results: &[&FileResult],
) -> ComparisonRow<'a> {
    let verdicts = results
        .iter()
        .map(|result| (result.engine.clone(), json!("absent")))
        .collect();
    ComparisonRow {
        file,
        test: Some(test.full_name()),
        verdicts,
        failures: Vec::new(),
    }
}

/// Makes the row that says on which engines a file compiles.
fn row_of_file_itself(results: &[FileResult]) -> ComparisonRow<'_> {
    let mut verdicts = Map::new();
    for result in results {
        let verdict = match result.error {
            Some(_) => "error",
            None => "compiles",
        };
        verdicts.insert(result.engine.clone(), json!(verdict));
    }
    ComparisonRow {
        file: &results[0].file,
        test: None,
        verdicts,
        failures: results.iter().filter_map(failure_of_file).collect(),
    }
}

/// Returns the failure of a file that does not compile or has no tests, and `None` for any other file.
fn failure_of_file(result: &FileResult) -> Option<EngineFailure<'_>> {
    let message = result.error.as_ref()?;
    let has_no_tests = result.is_empty;
    let label = if has_no_tests {
        format!("{} has no tests", result.file)
    } else {
        format!("{} does not compile", result.file)
    };
    // A Sass error with a position comes with a cause. For any other error, its own text serves as the cause.
    // A file without tests gets none, so it is not grouped with other files.
    let mut cause = result.cause.as_deref();
    if cause.is_none() && !has_no_tests {
        cause = Some(cause_without_position(message));
    }
    Some(EngineFailure {
        engine: &result.engine,
        label,
        message,
        cause,
        css_difference_location: None,
    })
}

/// Returns the failure of one test in a file's result, or `None` if the test has not failed.
fn failure_of_test<'a>(result: &'a FileResult, test: &'a TestResult) -> Option<EngineFailure<'a>> {
    let message = test.message.as_ref()?;
    let sass_error_key = test.cause.as_deref();
    let css_difference_key = test.difference.as_deref();

    // `Some` marks the failure as a difference in CSS, so an unknown location becomes an empty text.
    let css_difference_location = if css_difference_key.is_some() {
        Some(location_in_brackets(test).unwrap_or_default())
    } else {
        None
    };
    let mut cause = sass_error_key.or(css_difference_key);
    // An error without a position has no key, so its own text serves as the cause.
    let has_raised_error = message.starts_with(ERROR_IN_TEST);
    if cause.is_none() && has_raised_error {
        cause = Some(cause_without_position(message));
    }
    Some(EngineFailure {
        engine: &result.engine,
        label: format!("{} > {}", result.file, test.full_name()),
        message,
        cause,
        css_difference_location,
    })
}

/// Returns the cause of an error that has no position, such as an engine that does not start. That is the
/// `message` without the parts that name the test, the test file or the engine.
fn cause_without_position(message: &str) -> &str {
    let without_engine = FailureMessage::split(message).body;
    // `ERROR_IN_TEST` is the opening "Sass raised an error in this test: ".
    let error = without_engine
        .strip_prefix(ERROR_IN_TEST)
        .unwrap_or(without_engine);
    match error.split_once("\n  while compiling ") {
        Some((without_file, _file)) => without_file,
        None => error,
    }
}

/// Returns where a test has failed, as in ` (a.test.scss:3)`, or `None` if that is not known.
fn location_in_brackets(test: &TestResult) -> Option<String> {
    let location = test.location.as_ref()?;
    let file_name = location.file.as_ref()?.rsplit('/').next()?;
    let line = location.line?;
    Some(format!(" ({file_name}:{line})"))
}
