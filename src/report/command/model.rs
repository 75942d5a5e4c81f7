//! A run of the command and its summary, as plain data.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::results::Status;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Reporter {
    Pretty,
    Json,
    Junit,
    Github,
    Markdown,
}

/// The state of the whole project.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Run {
    /// Each file on each of its engines, the engines innermost.
    pub results: Vec<FileResult>,
    /// Why the run fails even if no test does.
    pub problems: Vec<String>,
    /// Blocks of text for people, which come before the last line.
    pub notes: Vec<String>,
    /// Its table, if it was measured.
    pub coverage: String,
    pub milliseconds: f64,
    pub reporters: Vec<Reporter>,
    pub cwd: std::path::PathBuf,
    pub colour: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct FileResult {
    pub file: String,
    pub engine: String,
    /// That of a Dart Sass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// Why the file has no tests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The same for one error at one place.
    #[serde(skip_serializing)]
    pub cause: Option<String>,
    #[serde(skip_serializing)]
    pub location: Option<Place>,
    /// Whether the error is that it has no tests.
    #[serde(default, skip_serializing)]
    pub is_empty: bool,
    pub tests: Vec<TestResult>,
    #[serde(skip_serializing)]
    pub messages: Vec<Logged>,
    #[serde(skip_serializing)]
    pub milliseconds: f64,
    /// False in watch mode for a file that has not run again, and has been reported before.
    #[serde(skip_serializing)]
    pub is_fresh: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct TestResult {
    /// The names of its modules, outermost first.
    pub modules: Vec<String>,
    pub name: String,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub declared: Option<Place>,
    #[serde(skip_serializing)]
    pub cause: Option<String>,
    /// The same for one difference in CSS.
    #[serde(skip_serializing)]
    pub difference: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_not_run: bool,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Place {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
}

/// A warning or a `@debug` that no logger has taken.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Logged {
    pub text: String,
    pub printed: String,
    pub place: Option<String>,
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_deprecation: bool,
    pub deprecation_id: Option<String>,
    /// Whether the user wants to see each deprecation warning.
    pub is_verbose: bool,
}

impl Run {
    pub fn fresh(&self) -> impl Iterator<Item = &FileResult> {
        self.results.iter().filter(|result| result.is_fresh)
    }

    /// Each file's results.
    pub fn by_file(&self) -> impl Iterator<Item = &[FileResult]> {
        self.results.chunk_by(|one, next| one.file == next.file)
    }

    pub fn compares_engines(&self) -> bool {
        self.by_file().any(|results| results.len() > 1)
    }
}

impl TestResult {
    pub fn full_name(&self) -> String {
        self.modules
            .iter()
            .map(|module| format!("{module} > "))
            .chain([self.name.clone()])
            .collect()
    }
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Totals {
    pub pass: usize,
    pub fail: usize,
    /// Those of `fail` that were not run.
    pub not_run: usize,
    pub skip: usize,
    pub todo: usize,
    pub errors: usize,
    /// Those of `errors` that are files with no tests.
    #[serde(skip)]
    pub empty: usize,
    pub files: usize,
}

impl Totals {
    pub fn of<'a>(results: impl IntoIterator<Item = &'a FileResult>) -> Self {
        let mut totals = Self::default();
        for result in results {
            totals.files += 1;
            totals.errors += usize::from(result.error.is_some());
            totals.empty += usize::from(result.is_empty);
            for test in &result.tests {
                *match test.status {
                    Status::Pass => &mut totals.pass,
                    Status::Fail => &mut totals.fail,
                    Status::Skip => &mut totals.skip,
                    Status::Todo => &mut totals.todo,
                } += 1;
                totals.not_run += usize::from(test.is_not_run);
            }
        }
        totals
    }

    pub fn is_red(&self) -> bool {
        self.fail + self.errors > 0
    }
}

#[derive(Serialize)]
pub struct EngineTotals {
    pub engine: String,
    #[serde(flatten)]
    pub totals: Totals,
}

#[derive(Clone, Serialize)]
pub struct Disagreement {
    pub file: String,
    /// `None` where the engines differ on whether the file compiles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    pub verdicts: Map<String, Value>,
}

/// One cause, and all that it takes down.
#[derive(Default)]
pub struct FailureGroup {
    /// That of the first to fall. Empty for a disagreement in which nothing fails.
    pub message: String,
    /// Each says which file or test, and for a file what became of it.
    pub subjects: Vec<String>,
    /// The engines on which it is so, unless that is all that ran it.
    pub engines: Vec<String>,
    /// Where the engines disagree, what each says of the first subject.
    pub verdicts: Option<Map<String, Value>>,
}

pub struct Summary {
    pub totals: Totals,
    pub engines: Vec<EngineTotals>,
    pub disagreements: Vec<Disagreement>,
    pub groups: Vec<FailureGroup>,
    pub passed: bool,
}

impl Summary {
    /// Why the run fails, besides its failed tests and files.
    pub fn other_problems(&self, run: &Run) -> impl Iterator<Item = String> {
        let silent = self.groups.iter().filter(|it| it.message.is_empty());
        let differences = silent.map(|it| {
            format!(
                "The engines disagree on {}: {}",
                it.subjects.join(", "),
                serde_json::json!(it.verdicts)
            )
        });
        run.problems.iter().cloned().chain(differences)
    }
}
