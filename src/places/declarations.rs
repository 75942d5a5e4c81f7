//! Finds where a test or a module is declared, from the stack trace of its `it` or `describe`.
//!
//! Users often declare tests through a *wrapper*, which is a mixin of their own that stands for `it`:
//! `@mixin check($n) { @include it('checks #{$n}') { … } }`. The test's place is then the line that
//! includes the wrapper.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Scanned, Statements};
use crate::report::Frame;
use crate::scan::StatementKind;

/// The mixins of our Sass library that declare a test or a module.
const DECLARING_MIXINS: [&str; 8] = [
    "it",
    "test",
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
    /// The `@include` that declares it.
    pub(super) at: Position,
    /// The innermost line of the test file that leads there, for a runner whose places cannot name another file.
    in_entry: Option<Position>,
    /// The lines of that `@include`, and of those inside the wrappers that it goes through.
    #[serde(skip)]
    pub(super) statements: Vec<StatementLines>,
    /// The statements that were running around that `@include`, such as the tests and modules that hold it.
    #[serde(skip)]
    pub(super) callers: Vec<Position>,
}

impl Declared {
    /// Reads the stack `trace` of a test or a module. Returns `None` if it leads to no `@include` of the user's.
    pub fn of(trace: &str, statements: &Statements) -> Option<Self> {
        let places = statements.places;
        let all_frames = places.frames(trace);
        let first_of_user = all_frames.iter().position(|frame| places.is_users(frame))?;
        let frames = &all_frames[first_of_user..];

        // We walk outwards through any wrappers, and stop at the first `@include` that stands in none.
        let mut passed = Vec::new();
        for (depth, frame) in frames.iter().enumerate() {
            let (sheet, index) = statements.at(frame)?;
            sheet.statements[index].as_include(&sheet.text)?;
            passed.push(StatementLines {
                origin: frame.origin.clone(),
                lines: sheet.lines_of(index),
            });

            let callers = &frames[depth + 1..];
            let is_in_mixin_that_user_includes = frame.member.ends_with("()")
                && callers
                    .first()
                    .is_some_and(|caller| places.is_users(caller));
            if is_in_mixin_that_user_includes && stands_in_wrapper(&sheet, index) {
                continue;
            }
            let is_in_entry = |outer: &&Frame| outer.origin == places.request.entry.origin;
            return Some(Self {
                at: frame.into(),
                in_entry: frames[depth..].iter().find(is_in_entry).map(Position::from),
                statements: passed,
                callers: callers.iter().map(Position::from).collect(),
            });
        }
        None
    }
}

/// Returns whether the `@include` with this index stands in a wrapper. A mixin is one in two cases:
/// it passes its own block on to the `@include`, or it declares just this one test, and names it by an argument.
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
        .all(|other| other == include || !is_declaration(sheet, other));
    let is_named_by_argument = head_has_variable(sheet, mixin) && head_has_variable(sheet, include);
    passes_block_on || (declares_no_other && is_named_by_argument)
}

/// Returns whether the statement with this index includes a mixin such as `it` or `describe`.
fn is_declaration(sheet: &Scanned, index: usize) -> bool {
    sheet.statements[index]
        .as_include(&sheet.text)
        .is_some_and(|include| DECLARING_MIXINS.contains(&include.name))
}

/// Returns whether the statement with this index mentions a variable before its block.
fn head_has_variable(sheet: &Scanned, index: usize) -> bool {
    let head = sheet.statements[index].head.clone();
    sheet.text[head].contains('$')
}
