//! Describes what can be done about one failed assertion. Such a finding holds either new text for
//! the assertion's expectation, or the reason why the expectation is left as it is.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::compile::{Change, splice};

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
    #[error("no text that was tried makes it pass")]
    StillFails,
    #[error("the edit would break another test")]
    BreaksOthers,
    #[error("you skipped it")]
    Skipped,
}

/// New text for the whole of one expectation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    /// The offset of the expectation in its file.
    pub start: usize,
    pub before: String,
    pub after: String,
    /// A second text, with more escapes or more digits, to try if `after` does not compile back
    /// to the output.
    pub careful: Option<String>,
}

impl Rewrite {
    /// Makes the rewrite of the expectation that lies at `range` in the file's `text`.
    ///
    /// `changes` is called with `false` for the plain text, and with `true` for the second text.
    pub fn of(
        text: &str,
        range: Range<usize>,
        changes: impl Fn(bool) -> Result<Vec<Change>, Reason>,
    ) -> Result<Self, Reason> {
        let start = range.start;
        let before = &text[range];
        let after = apply(before, start, changes(false)?)?;
        let second_text = changes(true).and_then(|changes| apply(before, start, changes));
        Ok(Self {
            start,
            before: before.to_owned(),
            careful: second_text.ok().filter(|text| *text != after),
            after,
        })
    }

    /// Replaces `after` with another text to try, and returns whether there was one.
    ///
    /// `next` is the rewrite that the expectation asked for when it failed with `after` in place.
    /// Its second text is preferred, since that escapes only what still differs.
    pub fn switch_text(&mut self, next: Option<Self>) -> bool {
        let from_next = next.map(|next| next.careful.unwrap_or(next.after));
        for text in [from_next, self.careful.clone()].into_iter().flatten() {
            if text != self.after {
                self.after = text;
                return true;
            }
        }
        false
    }

    /// Returns the range of the old expectation in its file.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.before.len()
    }
}

/// Applies changes to an expectation that starts at `start`. Their ranges count from the start of
/// the file. A change that lies before the expectation means that its text comes from elsewhere.
fn apply(expectation: &str, start: usize, mut changes: Vec<Change>) -> Result<String, Reason> {
    for (range, _) in &mut changes {
        if range.start < start {
            return Err(Reason::Computed);
        }
        *range = range.start - start..range.end - start;
    }
    Ok(splice(expectation, &changes))
}

/// Identifies an assertion within one run of a test file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct AssertionId {
    /// The position of its test in the file's report.
    pub test: usize,
    /// Tells it from the other assertions of that test.
    pub number: usize,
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

/// One failed assertion, and what can be done about it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding {
    pub assertion: AssertionId,
    /// The real path of the file that holds the expectation, or else the failure.
    pub file: String,
    pub line: Option<usize>,
    /// `None` if the assertion has no expectation that we can find.
    pub expectation: Option<ExpectationId>,
    pub rewrite: Result<Rewrite, Reason>,
}
