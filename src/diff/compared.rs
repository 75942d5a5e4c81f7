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
    /// Compares the two sides of a stylesheet. The paths of Sass files are made relative to `cwd`.
    /// `properties` is a table of the properties that the CSS specifications define.
    pub fn new(pair: &'a Pair, cwd: &Path, properties: &Properties) -> Self {
        let mut compared = Self {
            pair,
            // This status stays if a side does not compile.
            status: DiffStatus::Error,
            errors: compile_errors(pair),
            places: Vec::new(),
            forgiven: Forgiven::default(),
            run_has_no_css: false,
        };
        if compared.errors.is_empty() {
            compared.status = compared.compare_css(cwd, properties);
        }
        // `unsure` lists reasons to doubt that the old side was rebuilt as it really was. The comparison then
        // proves nothing. But a new side that does not compile is an error, whatever the old side was.
        let is_old_side_in_doubt = !pair.before.unsure.is_empty();
        let new_side_compiles = pair.after.compiled.error.is_none();
        if is_old_side_in_doubt && new_side_compiles {
            compared.status = DiffStatus::Unsure;
        }
        compared
    }

    /// Records how the CSS of the two sides differs, and returns the status that follows from that.
    ///
    /// Neither side has a compile error here, so a side without CSS is one where the stylesheet does not exist.
    /// `properties` is a table of the properties that the CSS specifications define.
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
                // `forgiven` counts the harmless changes, such as `.5` for `0.5`, which get no place.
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

    /// Returns whether a side that was compiled from today's files has an error. Usually that is only the new side.
    pub fn has_error_in_todays_files(&self, run: &DiffRun) -> bool {
        if !run.has_old_files {
            // The run compares two Sass compilers, so both sides come from today's files.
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
