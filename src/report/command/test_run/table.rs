//! A run of tests as a table with a row for each test, which is how CI services show it.

use std::path::Path;

use super::results::ReportedLocation;
use super::{FileResult, TestResult, TestSummary};
use crate::patterns::relative;
use crate::report::command::summary::{CaseOutcome, TestCase, TestGroup, TestTable};
use crate::results::Status;

/// Returns the table of all the tests, with a group of rows for each test file on each engine (Sass compiler).
pub fn test_table(summary: &TestSummary) -> TestTable {
    let run = summary.run;
    let compares_engines = run.compares_engines();

    let mut groups = Vec::new();
    for result in &run.results {
        let name = if compares_engines {
            format!("{} [{}]", result.file, result.engine)
        } else {
            result.file.clone()
        };
        groups.push(TestGroup {
            name,
            cases: cases_of(result, &run.cwd),
            milliseconds: result.milliseconds,
        });
    }
    TestTable {
        groups,
        // The reasons why the run fails, other than its failed tests and files.
        problems: summary.other_problems(),
        milliseconds: run.milliseconds,
    }
}

/// Returns the table's rows, or *cases*, for one test file: one for each test.
/// If the file itself gave an error, that gets one more case, named `(compile)`.
fn cases_of(result: &FileResult, cwd: &Path) -> Vec<TestCase> {
    // One compile runs all of a file's tests, so each gets an equal share of its time.
    let milliseconds = result.milliseconds / result.tests.len().max(1) as f64;

    let mut cases = Vec::new();
    for test in &result.tests {
        let (file, line) = match &test.declared {
            Some(ReportedLocation {
                file: Some(file),
                line: Some(line),
                ..
            }) => (relative(cwd, Path::new(file)), Some(*line)),
            // The test's own position is unknown, so we point at the test file as a whole.
            _ => (result.file.clone(), None),
        };
        cases.push(TestCase {
            module: test.modules.join(" > "),
            name: test.name.clone(),
            file,
            line,
            milliseconds,
            outcome: outcome_of(test),
        });
    }
    if let Some(error) = &result.error {
        cases.push(TestCase {
            module: result.file.clone(),
            name: "(compile)".to_owned(),
            file: result.file.clone(),
            line: None,
            milliseconds,
            outcome: CaseOutcome::Error(error.clone()),
        });
    }
    cases
}

/// Returns what became of `test`, with its message if it failed.
fn outcome_of(test: &TestResult) -> CaseOutcome {
    match test.status {
        Status::Pass => CaseOutcome::Passed,
        Status::Fail => CaseOutcome::Failed(test.message.clone().unwrap_or_default()),
        Status::Skip => CaseOutcome::Skipped,
        Status::Todo => CaseOutcome::Todo,
    }
}
