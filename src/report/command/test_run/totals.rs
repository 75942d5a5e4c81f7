//! Counts the tests of a run by what became of them, and words those counts.

use serde::Serialize;

use super::results::FileResult;
use crate::report::command::Style;
use crate::report::count;
use crate::report::text::one_line;
use crate::results::Status;

/// How many tests have each status, and how many files there are.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Totals {
    pub pass: usize,
    pub fail: usize,
    /// How many of the tests in `fail` were not run.
    pub not_run: usize,
    pub skip: usize,
    pub todo: usize,
    /// How many files gave an error in place of tests.
    pub errors: usize,
    /// How many of the files in `errors` compile but declare no tests.
    #[serde(skip)]
    pub empty: usize,
    pub files: usize,
}

/// The totals of all the files that ran on one engine.
#[derive(Serialize)]
pub struct EngineTotals {
    pub engine: String,
    #[serde(flatten)]
    pub totals: Totals,
}

impl Totals {
    /// Counts the files and the tests in `results`.
    ///
    /// Two counts overlap with others. A file without tests is in both `empty` and `errors`, and a test that could
    /// not be run is in both `not_run` and `fail`.
    pub fn of<'a>(results: impl IntoIterator<Item = &'a FileResult>) -> Self {
        let mut totals = Self::default();
        for result in results {
            totals.files += 1;
            totals.errors += usize::from(result.error.is_some());
            totals.empty += usize::from(result.is_empty);
            for test in &result.tests {
                match test.status {
                    Status::Pass => totals.pass += 1,
                    Status::Fail => totals.fail += 1,
                    Status::Skip => totals.skip += 1,
                    Status::Todo => totals.todo += 1,
                }
                totals.not_run += usize::from(test.is_not_run);
            }
        }
        totals
    }

    /// Returns whether any test failed, or any file gave an error.
    pub fn has_failures(&self) -> bool {
        self.fail > 0 || self.errors > 0
    }

    /// Lists the counts, as in `1 failed, 2 passed`. A count of zero is left out, except that of the passed tests.
    pub fn describe(&self) -> String {
        // `fail` includes the tests that were not run, and `errors` includes the files without tests.
        // Each of those gets a phrase of its own.
        let failed = self.fail - self.not_run;
        let not_compiled = self.errors - self.empty;

        let mut phrases = Vec::new();
        if failed > 0 {
            phrases.push(format!("{failed} failed"));
        }
        if self.not_run > 0 {
            phrases.push(format!("{} not run", self.not_run));
        }
        if not_compiled > 0 {
            phrases.push(format!("{} did not compile", count(not_compiled, "file")));
        }
        if self.empty > 0 {
            phrases.push(format!("{} had no tests", count(self.empty, "file")));
        }
        phrases.push(format!("{} passed", self.pass));
        if self.skip > 0 {
            phrases.push(format!("{} skipped", self.skip));
        }
        if self.todo > 0 {
            phrases.push(format!("{} to do", self.todo));
        }
        phrases.join(", ")
    }
}

/// Returns a table with one line for each engine, such as `sasso  ✓ 2 passed`.
pub fn engine_table(engines: &[EngineTotals], style: Style) -> String {
    let name_lengths = engines.iter().map(|row| row.engine.chars().count());
    let name_width = name_lengths.max().unwrap_or(0);

    let mut lines = Vec::new();
    for EngineTotals { engine, totals } in engines {
        let counts = if totals.has_failures() {
            style.failed(&totals.describe())
        } else {
            style.passed(&totals.describe())
        };
        lines.push(format!("{:name_width$}  {counts}", one_line(engine)));
    }
    lines.join("\n")
}
