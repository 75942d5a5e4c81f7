//! Where a test or a module is declared, from the trace of its `it` or `describe`.

use std::ops::RangeInclusive;
use std::path::Path;

use serde::Serialize;

use super::{Scanned, Statements};
use crate::patterns::real_path;
use crate::report::Frame;

const DECLARING: [&str; 8] = [
    "it",
    "test",
    "it-skip",
    "it-todo",
    "test-each",
    "describe",
    "describe-skip",
    "test-module",
];

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "FilePosition"))]
pub struct Position {
    file: String,
    line: usize,
    column: usize,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Declared {
    at: Position,
    /// For a runner whose places have no file: the same, or else the line of the test file that leads there.
    in_entry: Option<Position>,
    /// The lines of its statement, and of those in the wrappers that it goes through.
    #[serde(skip)]
    blocks: Vec<(String, RangeInclusive<usize>)>,
}

impl Declared {
    pub fn of(trace: &str, statements: &Statements) -> Option<Self> {
        let (places, mut blocks) = (statements.places, Vec::new());
        let frames: Vec<_> = places
            .frames(trace)
            .into_iter()
            .skip_while(|it| !places.is_users(it))
            .collect();
        for (depth, frame) in frames.iter().enumerate() {
            let (sheet, index) = statements.at(frame)?;
            let statement =
                Some(&sheet.statements[index]).filter(|it| it.included(&sheet.text).is_some())?;
            blocks.push((
                frame.origin.clone(),
                sheet.line_of(statement.head.start)..=sheet.line_of(statement.end - 1),
            ));
            let has_caller = frame.member.ends_with("()")
                && frames.get(depth + 1).is_some_and(|it| places.is_users(it));
            if !(has_caller && is_wrapped(&sheet, index)) {
                let position = |it: &Frame| Position {
                    file: it.origin.clone(),
                    line: it.line,
                    column: it.column,
                };
                let in_entry = frames[depth..]
                    .iter()
                    .find(|it| it.origin == places.request.entry.origin);
                return Some(Self {
                    at: position(frame),
                    in_entry: in_entry.map(position),
                    blocks,
                });
            }
        }
        None
    }

    /// The length of its shortest block that holds the line.
    fn holds(&self, is_file: &mut impl FnMut(&str) -> bool, line: usize) -> Option<usize> {
        let holding = self
            .blocks
            .iter()
            .filter(|(origin, lines)| lines.contains(&line) && is_file(origin));
        holding.map(|(_, lines)| lines.end() - lines.start()).min()
    }
}

/// Whether the mixin round the statement stands for it: it passes its own block on, or is one test with arguments.
fn is_wrapped(sheet: &Scanned, index: usize) -> bool {
    let Scanned {
        text, statements, ..
    } = sheet;
    let Some(mixin) = statements[index]
        .ancestors(statements)
        .find(|&it| statements[it].rule(text).0 == "mixin")
    else {
        return false;
    };
    let declares = |other: usize| {
        statements[other]
            .included(text)
            .is_some_and(|it| DECLARING.contains(&it))
    };
    let is_only_one = sheet
        .inside(mixin)
        .all(|other| other == index || !declares(other));
    sheet
        .inside(index)
        .any(|it| statements[it].rule(text).0 == "content")
        || is_only_one
            && [mixin, index]
                .iter()
                .all(|&it| text[statements[it].head.clone()].contains('$'))
}

/// Which of `all` the line means: the innermost that hold it. The lines of a loop's tests are the same.
pub fn tests_at<'a>(
    all: impl Iterator<Item = Option<&'a Declared>>,
    (file, line): &(String, usize),
) -> Vec<usize> {
    let real = real_path(Path::new(file));
    let is_file = &mut |origin: &str| origin == file || real_path(Path::new(origin)) == real;
    let lengths: Vec<_> = all.map(|it| it?.holds(is_file, *line)).collect();
    let shortest = lengths.iter().flatten().min();
    (0..lengths.len())
        .filter(|&at| shortest.is_some() && lengths[at].as_ref() == shortest)
        .collect()
}
