//! Finds where a Sass test or module (a `describe` block) is declared, from the stack trace of its `it` or
//! `describe`.
//!
//! Users often declare tests through a *wrapper*, which is a mixin of their own that stands for `it`, such as
//! `@mixin check($n) { @include it('checks #{$n}') { … } }`. We then report the line that includes the wrapper.
//!
//! A *frame* is one line of a stack trace, and traces list the innermost frame first. The *user's frames* are those
//! outside our Sass test library. [`Statements`] finds the statement at a frame, as a scanned stylesheet and an index
//! into its list of statements.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Row, RowNumber, Scanned, Statements};
use crate::report::Frame;
use crate::scan::StatementKind;

/// The mixins of our Sass library that declare a test or a module.
const DECLARING_MIXINS: [&str; 9] = [
    "it",
    "test",
    "it-isolated",
    "it-skip",
    "it-todo",
    "test-each",
    "describe",
    "describe-skip",
    "test-module",
];

/// A position in a stylesheet. Lines and columns count from 1.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "FilePosition"))]
pub struct Position {
    file: String,
    line: usize,
    column: usize,
}

impl From<&Frame> for Position {
    /// Returns the position that a frame of a stack trace points at.
    fn from(frame: &Frame) -> Self {
        Self {
            file: frame.origin.clone(),
            line: frame.line,
            column: frame.column,
        }
    }
}

/// The lines of one statement, from its head to the end of its block.
#[derive(Debug)]
pub(super) struct StatementLines {
    pub origin: String,
    pub lines: RangeInclusive<usize>,
}

/// Where a test or a module is declared.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Declared {
    /// The `@include` that declares it, or its row in a `test-each`.
    pub(super) at: Position,
    /// The innermost line of the test file that leads there, for a runner whose places cannot name another file.
    in_entry: Option<Position>,
    /// The lines of that `@include`, and of those inside the wrappers that it goes through.
    #[serde(skip)]
    pub(super) statements: Vec<StatementLines>,
    /// The statements that were running around that `@include`, such as the tests and modules that hold it.
    #[serde(skip)]
    pub(super) callers: Vec<Position>,
    /// For a test of a `test-each`, its row, if the source shows it. It lies in the first of `statements`.
    #[serde(skip)]
    pub(super) row: Option<Row>,
}

impl Declared {
    /// Reads the stack `trace` of a test or a module. Returns `None` if it leads to no `@include` of the user's.
    ///
    /// For a plain `@include it(a)`, the place is that statement. For a test that `@include check(1)`
    /// declares through a wrapper, it is `@include check(1)`, and not the `@include it` inside the wrapper.
    /// `test-each` declares a test for each row of a table. Such a test has a `row_number`, and its place is that row.
    pub fn of(trace: &str, row_number: Option<RowNumber>, statements: &Statements) -> Option<Self> {
        let places = statements.places;
        let mut all_frames = places.frames(trace);
        let row = row_number.and_then(|number| Row::find(number, &all_frames, statements));
        if let Some(row) = &row {
            // Replace the frame of the `@include test-each` with one that points at the row.
            row.point_at_row(&mut all_frames);
        }
        // The trace starts with frames in our Sass library, which we skip.
        let first_users_frame = all_frames.iter().position(|frame| places.is_users(frame))?;
        let frames = &all_frames[first_users_frame..];

        // The first few frames may lie inside wrappers. The next one is the declaration.
        let wrapper_count = count_wrapper_frames(frames, statements);
        let (declaring_frame, callers) = frames[wrapper_count..].split_first()?;

        // A user may select the test by a line of the declaration or of a wrapper, so we keep the lines of all.
        let mut include_lines = Vec::new();
        for frame in &frames[..=wrapper_count] {
            include_lines.push(lines_of_include(frame, statements)?);
        }

        // The declaration may lie in a helper file. Some runners can only show a line of the test file itself,
        // so we also find the innermost frame there.
        let test_file = &places.request.entry.origin;
        let in_test_file = frames[wrapper_count..]
            .iter()
            .find(|frame| frame.origin == *test_file);
        Some(Self {
            at: Position::from(declaring_frame),
            in_entry: in_test_file.map(Position::from),
            statements: include_lines,
            callers: callers.iter().map(Position::from).collect(),
            row,
        })
    }
}

/// Returns how many of `frames`, counted from the innermost, point into a wrapper.
fn count_wrapper_frames(frames: &[Frame], statements: &Statements) -> usize {
    // Each frame is called from the one after it.
    let callers = frames.iter().skip(1);
    frames
        .iter()
        .zip(callers)
        .take_while(|(frame, caller)| is_wrapper_frame(frame, caller, statements))
        .count()
}

/// Returns whether `frame` points into a wrapper that the user's own code has included. `caller` is the next frame
/// outwards, which is where the mixin was included.
fn is_wrapper_frame(frame: &Frame, caller: &Frame, statements: &Statements) -> bool {
    // A trace names the mixin that a frame lies in as `check()`.
    let is_in_mixin = frame.member.ends_with("()");
    if !is_in_mixin || !statements.places.is_users(caller) {
        return false;
    }
    match statements.at(frame) {
        Some((sheet, index)) => stands_in_wrapper(&sheet, index),
        None => false,
    }
}

/// Returns the lines of the `@include` that `frame` points at, or `None` if it points at anything else.
fn lines_of_include(frame: &Frame, statements: &Statements) -> Option<StatementLines> {
    let (sheet, index) = statements.at(frame)?;
    // Only the check matters here: `?` returns `None` if the statement is no `@include`.
    let _include = sheet.statements[index].as_include(&sheet.text)?;
    Some(StatementLines {
        origin: frame.origin.clone(),
        lines: sheet.lines_of(index),
    })
}

/// Returns whether the `@include` with this index stands in a wrapper. A mixin is one in two cases:
/// it passes its own block on to the `@include`, or it declares just this one test, and names it by an argument.
///
/// - `@mixin spec($name) { @include it($name) { @content; } }` is of the first kind.
/// - `@mixin check($n) { @include it('checks #{$n}') { … } }` is of the second.
fn stands_in_wrapper(sheet: &Scanned, include: usize) -> bool {
    let kind_of = |index: usize| sheet.statements[index].kind(&sheet.text);
    let mut ancestors = sheet.statements[include].ancestors(&sheet.statements);
    let Some(mixin) = ancestors.find(|&outer| matches!(kind_of(outer), StatementKind::Mixin(_)))
    else {
        return false;
    };

    let passes_block_on = sheet
        .inside(include)
        .any(|inner| matches!(kind_of(inner), StatementKind::Content { .. }));
    let declares_no_other = sheet
        .inside(mixin)
        .all(|other| other == include || !declares_test_or_module(sheet, other));
    // We take a `$` in both the mixin's signature and the `@include` to mean that an argument names the test.
    let is_named_by_argument =
        has_variable_before_block(sheet, mixin) && has_variable_before_block(sheet, include);
    passes_block_on || (declares_no_other && is_named_by_argument)
}

/// Returns whether the statement with this index includes a mixin such as `it` or `describe`.
fn declares_test_or_module(sheet: &Scanned, index: usize) -> bool {
    sheet.statements[index]
        .as_include(&sheet.text)
        .is_some_and(|include| DECLARING_MIXINS.contains(&include.name))
}

/// Returns whether the statement with this index mentions a variable before its block.
fn has_variable_before_block(sheet: &Scanned, index: usize) -> bool {
    let head = sheet.statements[index].head.clone();
    sheet.text[head].contains('$')
}
