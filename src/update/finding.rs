//! Describes what can be done about one failed assertion. Such a finding holds either new text for
//! the assertion's expectation, or the reason why the expectation is left as it is.

use serde::{Deserialize, Serialize};

pub use super::rewrite::Rewrite;

/// Why an expectation is left as it is. The report prints the message after the place.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Reason {
    #[error("the expectation is computed, from a variable, a function or a mixin")]
    Computed,
    #[error("the edit would lose a comment, or part it from what it describes")]
    CommentWouldBeLost,
    #[error("the value has no literal")]
    NoLiteral,
    #[error("Sass raised an error")]
    Error,
    /// Holds the name of the assertion.
    #[error("`{0}` is never updated")]
    OtherAssertion(String),
    #[error(
        "`contains` is updated only where the output has that selector and property, with one value"
    )]
    NoOneValue,
    #[error(
        "a message is updated only where the block raises exactly one `@error` or `@warn`, with other text"
    )]
    NoOneMessage,
    #[error("the message may be one of Sass's own, which is most likely a mistake in the test")]
    NotUsersMessage,
    #[error("its place is not known (grass gives none, and True's own library only that of CSS)")]
    NoPlace,
    #[error("it is not in a file")]
    NoFile,
    #[error("the file is an installed package's")]
    Installed,
    #[error("it runs more than once, and the runs want different text")]
    Shared,
    #[error("the engines disagree")]
    Engines,
    /// Holds the name of the run that does not compile.
    #[error("{0} loads it too, and does not compile")]
    BrokenLoader(String),
    /// Holds the name of the run that does not compile.
    #[error("{0} does not compile, so it is not known whether that file runs it too")]
    BrokenFile(String),
    /// Holds the name of the run that has the skipped test.
    #[error("a skipped test in {0} may run it too, and it is not known which text that test wants")]
    SkippedCaller(String),
    /// Holds the name of the run that has the erring test.
    #[error(
        "a test in {0} that raises an error may run it too, and it is not known which text that test wants"
    )]
    ErringCaller(String),
    /// Holds the name of the run whose importer has supplied the same text.
    #[error(
        "{0} may load it too, through an importer whose URL names no file, so the edit cannot be tried there"
    )]
    ImportedCopy(String),
    /// Holds the name of the other run, which is in another of a runner's test files or projects.
    #[error("it conflicts with the run of {0}, which wants different text")]
    Conflict(String),
    #[error("no text that was tried makes it pass")]
    StillFails,
    #[error("the edit would break another test")]
    BreaksOthers,
    #[error("too many edits break other tests to try them all; update fewer tests at a time")]
    TooManyHarmfulEdits,
    #[error("you skipped it")]
    Skipped,
}

/// Identifies an assertion within one run of a test file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct AssertionId {
    /// The position of its test in the file's report.
    pub test: usize,
    /// Tells it from the other assertions of that test.
    pub number: usize,
    /// Whether it is a `not-contains` or a `not-contains-string`. Those share their number with a `contains`
    /// in the same `assert`, which an update may mend although they still fail.
    pub checks_absence: bool,
}

/// Identifies an `@include` in a stylesheet. Unlike a line, this stays valid after an update,
/// since no edit adds or removes an `@include`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct IncludeId {
    /// The real path of the stylesheet.
    pub file: String,
    /// How many `@include`s start before this one.
    pub ordinal: usize,
}

/// Identifies an expectation in the source, however often it runs.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ExpectationId {
    /// The statement that holds the expectation.
    pub include: IncludeId,
    /// The row of a `test-each`, from one. It is zero for any other assertion.
    pub row: usize,
}

/// What is proposed for one expectation.
pub struct Proposal {
    /// The row of a `test-each` that holds the expectation, counted from one, or else [`NO_ROW`].
    pub row: usize,
    /// The new text, or the reason why there is none.
    pub rewrite: Result<Rewrite, Reason>,
}

/// The row of an expectation that is not in a `test-each`, or whose row is not known.
pub const NO_ROW: usize = 0;

impl Proposal {
    /// Makes a proposal from `rewrite`, which is the new text or the reason why there is none.
    ///
    /// A `test-each` has an expectation in each row of its table, and a proposal can name that row. This one names
    /// none: it is for any other assertion, or for a row that is not known.
    pub fn without_row(rewrite: Result<Rewrite, Reason>) -> Self {
        Self {
            row: NO_ROW,
            rewrite,
        }
    }
}

/// What stands around an expectation that can make it run for more than one test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum EnclosingRule {
    /// It is in a `@mixin`, and perhaps in a loop as well.
    Mixin,
    /// It is in an `@each`, a `@for` or a `@while`.
    Loop,
    Neither,
}

/// One failed assertion, and what can be done about it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding {
    pub assertion: AssertionId,
    /// The real path of the file that holds the expectation, or else the failure.
    pub file: String,
    pub line: Option<usize>,
    /// `None` if the assertion has no expectation that we can find.
    pub expectation: Option<ExpectationId>,
    pub enclosure: EnclosingRule,
    pub rewrite: Result<Rewrite, Reason>,
    /// If the failure is an error that Sass raised, the `@include`s in its stack trace, the innermost first.
    pub error_trace: Option<Vec<IncludeId>>,
}
