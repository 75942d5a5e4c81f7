//! The model between the command's modes and its reporters: what a mode tells about its results.

use serde::Serialize;

use super::document::{Document, Style};

/// The results of one run of the command, in each of the forms that reporters draw from.
pub trait Summary {
    /// Returns whether the command is to exit with code 0.
    fn passed(&self) -> bool;

    /// Returns all that a person should read about the run. The `pretty` reporter prints it.
    fn full_document(&self, style: Style) -> Document;

    /// Returns what a person should read where room is short. The `markdown` reporter prints it.
    fn short_document(&self, style: Style) -> Document {
        self.full_document(style)
    }

    /// Returns each finding with its place in a file, the most important first.
    fn annotations(&self) -> Vec<Annotation>;

    /// Returns the results for programs, as JSON. Each mode has a schema of its own.
    fn json(&self) -> serde_json::Result<String>;

    /// Returns the results test by test, or `None` if the mode's results are not those of tests.
    fn test_table(&self) -> Option<TestTable> {
        None
    }

    /// Returns Sass's warnings and `@debug` messages, as they are to be printed to stderr.
    fn warnings(&self) -> String {
        String::new()
    }

    /// Returns a line for each kind of deprecation that Sass has warned of, for stderr.
    fn deprecation_sums(&self) -> String {
        String::new()
    }
}

/// Returns `report` as JSON with one value on each line.
pub fn indented_json(report: &impl Serialize) -> serde_json::Result<String> {
    serde_json::to_string_pretty(report)
}

/// How serious an [`Annotation`] is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Level {
    /// The finding fails the run.
    #[default]
    Error,
    /// The finding is only for information.
    Warning,
}

/// One finding, to be shown beside the code that it is about.
#[derive(Default)]
pub struct Annotation {
    pub level: Level,
    /// The file's path, either absolute or from the working directory.
    pub file: Option<String>,
    /// The line, counted from 1.
    pub line: Option<usize>,
    /// The column, counted from 1.
    pub column: Option<usize>,
    pub title: String,
    pub message: String,
}

impl Annotation {
    /// Returns an annotation of the given level that belongs to no file.
    pub fn new(level: Level, title: &str, message: &str) -> Self {
        Self {
            level,
            title: title.to_owned(),
            message: message.to_owned(),
            ..Self::default()
        }
    }

    /// Returns an error that belongs to no file.
    pub fn error(title: &str, message: &str) -> Self {
        Self::new(Level::Error, title, message)
    }
}

/// Every test of a run with its outcome, in the groups that CI services show.
pub struct TestTable {
    pub groups: Vec<TestGroup>,
    /// Each reason why the run fails, other than its failed tests and files.
    pub problems: Vec<String>,
    /// How long the whole run took.
    pub milliseconds: f64,
}

/// The tests of one file on one engine.
pub struct TestGroup {
    pub name: String,
    pub cases: Vec<TestCase>,
    pub milliseconds: f64,
}

/// One row of a [`TestTable`]: a test, or a file that did not compile.
pub struct TestCase {
    /// The names of the modules around the test, as in `outer > inner`.
    pub module: String,
    pub name: String,
    /// The file that declares the test, from the working directory.
    pub file: String,
    pub line: Option<usize>,
    pub milliseconds: f64,
    pub outcome: CaseOutcome,
}

/// What became of a [`TestCase`].
pub enum CaseOutcome {
    Passed,
    /// The test failed, with this message.
    Failed(String),
    /// The file gave no tests, for the reason in this message.
    Error(String),
    Skipped,
    /// The test has a name, and is still to be written.
    Todo,
}
