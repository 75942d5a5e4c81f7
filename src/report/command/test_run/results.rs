//! The results of a run of tests, as JavaScript hands them over. The JSON report has the same shape.

use std::path::PathBuf;

use serde::{Deserialize, Serialize, Serializer};

use crate::report::command::{Logged, Reporter};
use crate::report::without_colour;
use crate::results::Status;

/// The results of all the test files of a project, and how they are to be reported.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CommandRun {
    /// One result for each file on each of its engines. Those of one file are next to each other.
    pub results: Vec<FileResult>,
    /// Each reason why the run fails even if no test does, such as a missed threshold.
    pub problems: Vec<String>,
    /// Paragraphs for people, which are printed before the totals.
    pub notes: Vec<String>,
    /// The table of coverage. It is empty if coverage was not measured.
    pub coverage: String,
    /// How long the whole run took.
    pub milliseconds: f64,
    pub reporters: Vec<Reporter>,
    /// The working directory, from which files are named.
    pub cwd: PathBuf,
    /// Whether the `pretty` report is to have colours.
    pub colour: bool,
    /// Whether the full report also lists the tests that have not failed.
    #[serde(default)]
    pub lists_every_test: bool,
}

impl CommandRun {
    /// Returns the results of the files that have just run. Outside watch mode, those are all of them.
    pub fn just_run(&self) -> impl Iterator<Item = &FileResult> {
        self.results.iter().filter(|result| result.is_fresh)
    }

    /// Returns the results file by file. Each slice has one result for each of the file's engines.
    pub fn by_file(&self) -> impl Iterator<Item = &[FileResult]> {
        self.results
            .chunk_by(|result, next| result.file == next.file)
    }

    /// Returns whether any file ran on more than one engine.
    pub fn compares_engines(&self) -> bool {
        self.by_file().any(|results| results.len() > 1)
    }
}

/// The result of one test file on one engine.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct FileResult {
    /// The file's path from the working directory.
    pub file: String,
    pub engine: String,
    /// The engine's version, if it is a Dart Sass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// The message that says why the file gave no tests.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "serialize_without_colour")]
    pub error: Option<String>,
    /// A key that is equal for all files and tests that fail by one Sass error at one place.
    #[serde(skip_serializing)]
    pub cause: Option<String>,
    /// Where the error was raised.
    #[serde(skip_serializing)]
    pub location: Option<ReportedLocation>,
    /// Whether the error is that the file compiles but declares no tests.
    #[serde(default, skip_serializing)]
    pub is_empty: bool,
    pub tests: Vec<TestResult>,
    /// The warnings and `@debug` messages of the file's compile.
    #[serde(skip_serializing)]
    pub messages: Vec<Logged>,
    /// How long the file took.
    #[serde(skip_serializing)]
    pub milliseconds: f64,
    /// Whether the file has just run. In watch mode, the other files keep their earlier results.
    #[serde(skip_serializing)]
    pub is_fresh: bool,
}

/// The result of one test.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct TestResult {
    /// The names of the modules around the test, outermost first.
    pub modules: Vec<String>,
    pub name: String,
    pub status: Status,
    /// The message that says why the test failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "serialize_without_colour")]
    pub message: Option<String>,
    /// Where the test failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<ReportedLocation>,
    /// Where the test is declared. It is only looked up for the reporters that show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub declared: Option<ReportedLocation>,
    /// A key that is equal for all files and tests that fail by one Sass error at one place.
    #[serde(skip_serializing)]
    pub cause: Option<String>,
    /// A key that is equal for all tests that fail by the same difference in CSS.
    #[serde(skip_serializing)]
    pub difference: Option<String>,
    /// Whether the test counts as failed without having run, because too many others raised errors.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_not_run: bool,
}

impl TestResult {
    /// Returns the test's name after those of its modules, as in `outer > inner > test`.
    pub fn full_name(&self) -> String {
        let mut full_name = String::new();
        for module in &self.modules {
            full_name += module;
            full_name += " > ";
        }
        full_name + &self.name
    }
}

/// A position in a Sass file, as far as it is known. Lines and columns count from 1.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct ReportedLocation {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
}

/// Writes a message into the JSON report without the colours that it has for a terminal.
fn serialize_without_colour<S: Serializer>(
    message: &Option<String>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    message.as_deref().map(without_colour).serialize(serializer)
}
