//! The summary of a run of tests, which is also what `--update`, `--coverage` and `--watch` report.
//!
//! It implements [`Summary`], from which each reporter takes the form that it needs. An *engine* is a Sass
//! compiler, and a test file may run on several.

mod annotations;
mod full;
mod results;
mod short;
mod table;
mod test_list;
mod totals;
mod verdict;

use super::summary::TestTable;
use super::warnings::MessageLog;
use super::{
    Annotation, Document, Printed, ReportError, ReportSettings, Style, Summary, indented_json,
    write_reports,
};
use crate::report::without_colour;
pub use results::{CommandRun, FileResult, TestResult};
pub use totals::{EngineTotals, Totals};
pub use verdict::{Disagreement, FailureGroup, FailureMessage, RunVerdict};

/// Writes the report of each reporter that `run` names.
pub fn report_tests(run: &CommandRun, verdict: &RunVerdict) -> Result<Printed, ReportError> {
    let settings = ReportSettings {
        reporters: &run.reporters,
        cwd: &run.cwd,
        colour: run.colour,
    };
    write_reports(&TestSummary { run, verdict }, &settings)
}

/// The results of a run of tests, with the verdict on them.
struct TestSummary<'a> {
    run: &'a CommandRun,
    verdict: &'a RunVerdict,
}

impl TestSummary<'_> {
    /// Gathers Sass's messages from the files that have just run.
    fn message_log(&self) -> MessageLog<'_> {
        let mut log = MessageLog::new(&self.run.cwd, self.run.compares_engines());
        for result in self.run.just_run() {
            log.add_compile(&result.engine, &result.messages);
        }
        log
    }

    /// Returns each reason why the run fails, other than its failed tests and files.
    ///
    /// Those are the problems of the run as a whole, and the tests on which the engines disagree although none of them
    /// fails, as when one engine passes a test and another skips it.
    fn other_problems(&self) -> Vec<String> {
        let mut problems = self.run.problems.clone();
        for group in &self.verdict.groups {
            if !group.has_failure() {
                // A label names a test, as in `a.test.scss > adds`. `verdicts` has each engine's result, such as
                // `pass`.
                let labels = group.labels.join(", ");
                let verdicts = serde_json::json!(group.verdicts);
                problems.push(format!("The engines disagree on {labels}: {verdicts}"));
            }
        }
        problems
    }
}

impl Summary for TestSummary<'_> {
    /// Returns whether the whole run has passed, so that the command exits with code 0.
    fn passed(&self) -> bool {
        self.verdict.passed
    }

    /// Returns the report for a terminal: every failure, and then the totals.
    fn full_document(&self, style: Style) -> Document {
        full::document(self, style)
    }

    /// Returns the report for a pull request: the totals, the failures, and then the deprecations.
    fn short_document(&self, style: Style) -> Document {
        let mut document = short::document(self, style);
        self.message_log().deprecations.add_to(&mut document, style);
        document
    }

    /// Returns the errors to show beside the code for each failure, and then the warnings for deprecations.
    fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = annotations::list(self);
        annotations.extend(self.message_log().deprecations.annotations());
        annotations
    }

    /// Returns the JSON report. In watch mode its `files` are only those that have just run.
    fn json(&self) -> serde_json::Result<String> {
        let files: Vec<&FileResult> = self.run.just_run().collect();
        let problems: Vec<String> = self
            .run
            .problems
            .iter()
            .map(|problem| without_colour(problem))
            .collect();
        let deprecations = self.message_log().deprecations;
        indented_json(&serde_json::json!({
            "passed": self.verdict.passed,
            "totals": self.verdict.totals,
            "engines": self.verdict.engines,
            "problems": problems,
            "files": files,
            "disagreements": self.verdict.disagreements,
            "deprecations": deprecations.items(),
            // Sass stops reporting a kind of deprecation after five places.
            "mayHaveMoreDeprecations": deprecations.may_lack_places(),
        }))
    }

    /// Returns every test with its outcome, for the JUnit report.
    fn test_table(&self) -> Option<TestTable> {
        Some(table::test_table(self))
    }

    /// Returns Sass's messages from the files that have just run.
    fn warnings(&self) -> String {
        self.message_log().text()
    }

    /// Returns a line for each kind of deprecation that Sass has warned of, with a count of its places.
    fn deprecation_sums(&self) -> String {
        self.message_log().deprecations.text()
    }
}
