//! What can be done about one failed assertion.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::compile::{Change, splice};

/// Why an expectation is left as it is.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reason {
    Computed,
    CommentWouldBeLost,
    NoLiteral,
    Error,
    OtherAssertion(String),
    NoOneValue,
    NoPlace,
    NoFile,
    Installed,
    Shared,
    Engines,
    BrokenLoader(String),
    StillFails,
    BreaksOthers,
    Skipped,
}

impl Reason {
    pub fn text(&self) -> String {
        match self {
            Self::Computed => "the expectation is computed, from a variable, a function or a mixin",
            Self::CommentWouldBeLost => "the edit would lose a comment, or part it from what it describes",
            Self::NoLiteral => "the value has no literal",
            Self::Error => "Sass raised an error",
            Self::OtherAssertion(kind) => return format!("`{kind}` is never updated"),
            Self::NoOneValue => {
                "`contains` is updated only where the output has that selector and property, with one value"
            }
            Self::NoPlace => {
                "its place is not known (grass gives none, and True's own library only that of CSS)"
            }
            Self::NoFile => "it is not in a file",
            Self::Installed => "the file is an installed package's",
            Self::Shared => "it runs more than once, and the runs want different text",
            Self::Engines => "the engines disagree",
            Self::BrokenLoader(file) => return format!("{file} loads it too, and does not compile"),
            Self::StillFails => "no text that was tried makes it pass",
            Self::BreaksOthers => "the edit would break another test",
            Self::Skipped => "you skipped it",
        }
        .to_owned()
    }
}

/// New text for all of one expectation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    pub start: usize,
    pub before: String,
    pub after: String,
    /// For when `after` does not compile back to the output: with more escapes, or more digits.
    pub careful: Option<String>,
}

impl Rewrite {
    /// `changes` is told whether to be careful.
    pub fn of(
        text: &str,
        range: Range<usize>,
        changes: impl Fn(bool) -> Result<Vec<Change>, Reason>,
    ) -> Result<Self, Reason> {
        let (start, before) = (range.start, &text[range]);
        let applied = |changes: Vec<Change>| {
            let inside = |(range, new): Change| {
                Some((range.start.checked_sub(start)?..range.end - start, new))
            };
            let changes: Option<Vec<_>> = changes.into_iter().map(inside).collect();
            changes
                .map(|it| splice(before, &it))
                .ok_or(Reason::Computed)
        };
        let after = applied(changes(false)?)?;
        let careful = changes(true)
            .and_then(applied)
            .ok()
            .filter(|it| *it != after);
        Ok(Self {
            start,
            before: before.to_owned(),
            after,
            careful,
        })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding {
    /// The position of its test in the file's report, and a number for it within that test.
    pub assertion: (usize, usize),
    /// A real path.
    pub file: String,
    pub line: Option<usize>,
    /// Names the expectation's place, in a way that no edit of ours moves.
    pub slot: Option<String>,
    pub rewrite: Result<Rewrite, Reason>,
}
