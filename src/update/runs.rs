//! Describes the runs of test files from which an update learns. A run is one test file, compiled
//! with one set of options on one engine. Runs are numbered by their position in a list, which
//! stays the same for the whole update.

use serde::{Deserialize, Serialize};

use super::UpdateFindings;
use super::finding::{AssertionId, Finding};

/// The result of one run, as JavaScript hands it over.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct TestRun {
    /// The name of the test file in messages. Runs that differ only in their engine share it.
    pub(super) file: String,
    /// For each test, whether the user has asked to update it.
    pub(super) is_wanted: Vec<bool>,
    /// If the file does not compile, the real paths that it may load.
    pub(super) broken: Option<Vec<String>>,
    pub(super) findings: Option<UpdateFindings>,
}

impl TestRun {
    /// Returns the findings of the run's failed assertions.
    pub(super) fn findings(&self) -> &[Finding] {
        match &self.findings {
            Some(found) => &found.findings,
            None => &[],
        }
    }

    /// Returns the number of tests, or `None` if the file does not compile.
    pub(super) fn test_count(&self) -> Option<usize> {
        match self.broken {
            Some(_) => None,
            None => Some(self.is_wanted.len()),
        }
    }
}

/// Identifies one test in one run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct TestInRun {
    pub run: usize,
    /// The position of the test in the run's report.
    pub test: usize,
}

/// Identifies one failed assertion in one run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FailureId {
    pub run: usize,
    pub assertion: AssertionId,
}

impl FailureId {
    /// Returns the test in which the assertion has failed.
    pub fn test(&self) -> TestInRun {
        TestInRun {
            run: self.run,
            test: self.assertion.test,
        }
    }
}

/// A finding, together with the run that gave it.
#[derive(Clone, Copy)]
pub struct RunFailure<'a> {
    pub id: FailureId,
    pub finding: &'a Finding,
}

/// Returns the failed assertions of the run that has the given number.
pub fn failures_of(number: usize, run: &TestRun) -> impl Iterator<Item = RunFailure<'_>> {
    run.findings().iter().map(move |finding| RunFailure {
        id: FailureId {
            run: number,
            assertion: finding.assertion,
        },
        finding,
    })
}

/// Returns the failed assertions of all the runs.
pub fn all_failures(runs: &[TestRun]) -> impl Iterator<Item = RunFailure<'_>> {
    runs.iter()
        .enumerate()
        .flat_map(|(number, run)| failures_of(number, run))
}
