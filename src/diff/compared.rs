//! Compares the CSS of one stylesheet's old and new side, and gives the stylesheet its status.
//!
//! A *side* is one of the two compiles: usually that of a commit's files and that of today's. A *place* is one
//! difference in the CSS, with the line of Sass that wrote it.

use std::path::Path;

use serde::Serialize;

use super::entries::{LocatedDifference, locate};
use super::size_limit::TooLarge;
use super::{DiffRun, Pair};
use crate::cascade::{self, CssProblem, DifferenceKind, Forgiven, Properties, UnreadableCss};
use crate::report::syntax_error_message;

/// How many lines of CSS are shown before and after a syntax error in it.
const CONTEXT_LINES: usize = 3;

/// The outcome of comparing one stylesheet.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DiffStatus {
    Same,
    Differs,
    /// Only the new side has the stylesheet.
    New,
    /// Only the old side has the stylesheet.
    Deleted,
    /// The old side may not be what a real checkout would give.
    Unsure,
    /// A side does not compile, or its CSS is malformed or too large.
    Error,
}

/// Why one side of a stylesheet has no CSS to compare.
pub struct SideError<'a> {
    pub side_title: &'a str,
    pub message: String,
}

/// How many differences of one kind a stylesheet has.
pub struct KindCount {
    pub count: usize,
    /// The kind as reports name it, such as "added".
    pub word: &'static str,
}

/// One stylesheet whose sides have been compared.
pub struct Compared<'a> {
    pub pair: &'a Pair,
    pub status: DiffStatus,
    pub errors: Vec<SideError<'a>>,
    /// Each difference in the CSS, with the Sass that wrote it.
    pub places: Vec<LocatedDifference<'a>>,
    /// Counts of the differences that have no effect, such as those in white space.
    pub forgiven: Forgiven,
    /// Whether no stylesheet of the whole run writes any CSS. "The same" then proves nothing.
    pub run_has_no_css: bool,
}

impl<'a> Compared<'a> {
    /// Compares the two sides of a stylesheet. Sass files are named from `cwd`.
    pub fn new(pair: &'a Pair, cwd: &Path, properties: &Properties) -> Self {
        let mut compared = Self {
            pair,
            status: DiffStatus::Error,
            errors: compile_errors(pair),
            places: Vec::new(),
            forgiven: Forgiven::default(),
            run_has_no_css: false,
        };
        if compared.errors.is_empty() {
            compared.status = compared.compare_css(cwd, properties);
        }
        // A new side that does not compile is an error whatever the old side was.
        if !pair.before.unsure.is_empty() && pair.after.compiled.error.is_none() {
            compared.status = DiffStatus::Unsure;
        }
        compared
    }

    /// Records how the CSS of the two sides differs, and returns the status that follows from that.
    fn compare_css(&mut self, cwd: &Path, properties: &Properties) -> DiffStatus {
        let pair = self.pair;
        let Some(old_css) = &pair.before.compiled.css else {
            return DiffStatus::New;
        };
        let Some(new_css) = &pair.after.compiled.css else {
            return DiffStatus::Deleted;
        };
        match cascade::compare(old_css, new_css, properties) {
            Ok(comparison) => {
                self.forgiven = comparison.forgiven;
                self.places = locate(pair, comparison.differences, cwd);
                if self.places.is_empty() {
                    DiffStatus::Same
                } else {
                    DiffStatus::Differs
                }
            }
            Err(unreadable) => {
                let (side, css, problem) = match unreadable {
                    UnreadableCss::Old(problem) => (&pair.before, old_css, problem),
                    UnreadableCss::New(problem) => (&pair.after, new_css, problem),
                };
                self.errors.push(SideError {
                    side_title: &side.title,
                    message: describe_problem(&problem, css),
                });
                DiffStatus::Error
            }
        }
    }

    /// Returns whether the stylesheet has the same CSS on both sides, in a run that has some CSS.
    pub fn is_same(&self) -> bool {
        self.status == DiffStatus::Same && !self.run_has_no_css
    }

    /// Returns whether a side with today's files has an error. When engines are compared, both have today's.
    pub fn has_error_in_todays_files(&self, run: &DiffRun) -> bool {
        if !run.has_old_files {
            return !self.errors.is_empty();
        }
        let new_title = &self.pair.after.title;
        self.errors
            .iter()
            .any(|error| error.side_title == new_title)
    }

    /// Returns how many differences there are of each kind, in the order in which reports list them.
    pub fn counts(&self) -> [KindCount; 4] {
        let count_of = |kind: DifferenceKind, word| {
            let kinds = self.places.iter().map(|place| place.difference.kind);
            let count = kinds.filter(|&other| other == kind).count();
            KindCount { count, word }
        };
        [
            count_of(DifferenceKind::Added, "added"),
            count_of(DifferenceKind::Removed, "removed"),
            count_of(DifferenceKind::Changed, "changed"),
            count_of(DifferenceKind::Reordered, "reordered"),
        ]
    }
}

/// Returns the message that tells the user why the `css` of one side cannot be compared.
fn describe_problem(problem: &CssProblem, css: &str) -> String {
    match problem {
        CssProblem::Malformed(error) => {
            let explanation = syntax_error_message(css, error, CONTEXT_LINES);
            format!("Its CSS is malformed. {explanation}")
        }
        CssProblem::TooManyEntries => TooLarge::Declarations.to_string(),
    }
}

/// Returns the error of each side that does not compile.
fn compile_errors(pair: &Pair) -> Vec<SideError<'_>> {
    let mut errors = Vec::new();
    for side in pair.sides() {
        if let Some(message) = &side.compiled.error {
            errors.push(SideError {
                side_title: &side.title,
                message: message.clone(),
            });
        }
    }
    errors
}
