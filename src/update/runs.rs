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
    /// What messages call the run. Runs that differ only in their engine share it.
    pub(super) name: String,
    /// The real path of the test file.
    pub(super) file: String,
    pub(super) tests: Vec<TestOfRun>,
    /// Whether the file does not compile, so that none of its tests has a result.
    pub(super) is_broken: bool,
    /// The real path or URL of each stylesheet that it has loaded, itself included and our library not.
    #[serde(rename = "loaded")]
    pub(super) loaded_files: Vec<String>,
    /// The real paths that its source names, at any remove. They are only needed if some of its code
    /// has not run: if it is broken, or has a test that is skipped or raises an error.
    pub(super) named_in_source: Vec<String>,
    /// Whether such code may also load files that the source does not name, as by a computed URL.
    pub(super) has_unknown_loads: bool,
    /// The text of each stylesheet that an importer has supplied under a URL that names no file.
    pub(super) imported_texts: Vec<String>,
    pub(super) findings: Option<UpdateFindings>,
}

/// What an update needs to know of each test in a run.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct TestOfRun {
    /// Whether the user has asked to update it.
    pub(super) is_wanted: bool,
    pub(super) is_skipped: bool,
}

impl TestRun {
    /// Returns one finding for each failed assertion of the run. A finding is what the update has learnt about that
    /// failure. The list is empty if the run has collected none.
    pub(super) fn findings(&self) -> &[Finding] {
        match &self.findings {
            Some(found) => &found.findings,
            None => &[],
        }
    }

    /// Returns the text of a file in which this run has found a rewrite, as the run read it.
    pub(super) fn text_of(&self, file: &str) -> Option<&str> {
        self.findings.as_ref()?.texts.get(file).map(String::as_str)
    }

    /// Returns the number of tests, or `None` if the file does not compile.
    pub(super) fn test_count(&self) -> Option<usize> {
        if self.is_broken {
            return None;
        }
        Some(self.tests.len())
    }

    /// Returns whether the run has loaded the file with the given real path, or would load it according to
    /// its source, as through an `@import` in a skipped test.
    pub(super) fn is_known_to_load(&self, file: &str) -> bool {
        let mut known_files = self.loaded_files.iter().chain(&self.named_in_source);
        known_files.any(|known| known == file)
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
pub fn failures_of(run_number: usize, run: &TestRun) -> impl Iterator<Item = RunFailure<'_>> {
    run.findings().iter().map(move |finding| RunFailure {
        id: FailureId {
            run: run_number,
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
