//! Finds the statement of Sass that stands at a line and a column, such as those of a stack trace.
//!
//! A *frame* is one line of a stack trace. A statement's *head* is its text before its block, such as `@include
//! it(a)`. A stylesheet's *origin* is its absolute path, or else its URL.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::rc::Rc;

use line_index::{LineIndex, TextSize};

use super::rows::WrittenRow;
use crate::compile::Syntax;
use crate::patterns::real_path;
use crate::report::{Frame, Places};
use crate::scan::{Statement, descendants, scan_statements};

/// A scanned stylesheet, with its text as the user wrote it.
pub struct Scanned {
    pub text: String,
    pub syntax: Syntax,
    pub statements: Vec<Statement>,
    lines: LineIndex,
    /// The indexes of the statements that are an `@include`, found when first needed.
    includes: OnceCell<Vec<usize>>,
    /// The rows of each `test-each` that has been read so far, by the index of its statement.
    pub(super) tables: RefCell<HashMap<usize, Rc<[WrittenRow]>>>,
}

/// What an engine counts to give a column.
#[derive(Clone, Copy)]
enum ColumnUnit {
    /// The built-in engines count characters.
    Character,
    /// Dart Sass counts UTF-16 code units.
    Utf16,
}

impl Scanned {
    /// Scans `text`. Returns `None` if a block, a string or a comment in it is never closed.
    pub fn of(text: String, syntax: Syntax) -> Option<Self> {
        Some(Self {
            statements: scan_statements(&text, syntax).ok()?,
            lines: LineIndex::new(&text),
            text,
            syntax,
            includes: OnceCell::new(),
            tables: RefCell::default(),
        })
    }

    /// Returns the line that holds the byte at `offset`, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        let character_start = self.text.floor_char_boundary(offset);
        let position = self.lines.line_col(TextSize::new(character_start as u32));
        position.line as usize + 1
    }

    /// Returns the first and the last line of the statement with this index, its block included.
    pub fn lines_of(&self, index: usize) -> RangeInclusive<usize> {
        let statement = &self.statements[index];
        self.line_of(statement.head.start)..=self.line_of(statement.end - 1)
    }

    /// Returns how many `@include`s start before the statement with this index.
    pub fn includes_before(&self, index: usize) -> usize {
        let includes = self.includes.get_or_init(|| {
            (0..self.statements.len())
                .filter(|&other| self.statements[other].as_include(&self.text).is_some())
                .collect()
        });
        includes.partition_point(|&include| include < index)
    }

    /// Returns the indexes of the statements in the block of the statement with this index, at any depth.
    pub fn inside(&self, index: usize) -> Range<usize> {
        descendants(&self.statements, index)
    }

    /// Returns the index of the statement whose head holds the position of `frame`.
    ///
    /// Engines count columns in characters or in UTF-16 units, which differ after an emoji, for example. We try both,
    /// and prefer a statement that starts exactly at the position.
    pub fn statement_at(&self, frame: &Frame) -> Option<usize> {
        let mut first_inexact_match = None;
        for offset in self.possible_offsets(frame) {
            let Some(index) = self.statement_with_head_at(offset) else {
                continue;
            };
            if self.statements[index].head.start == offset {
                return Some(index);
            }
            first_inexact_match.get_or_insert(index);
        }
        first_inexact_match
    }

    /// Returns the offset of the `/* */` comment that starts at the position of `frame`, if one does.
    pub fn comment_at(&self, frame: &Frame) -> Option<usize> {
        self.possible_offsets(frame)
            .find(|&offset| self.text[offset..].starts_with("/*"))
    }

    /// Returns the index of the statement whose head holds the byte at `offset`.
    fn statement_with_head_at(&self, offset: usize) -> Option<usize> {
        let count_started_by_offset = self
            .statements
            .partition_point(|statement| statement.head.start <= offset);
        let last_started = count_started_by_offset.checked_sub(1)?;
        let head = &self.statements[last_started].head;
        head.contains(&offset).then_some(last_started)
    }

    /// Returns the offsets that `frame` may mean, the lower first: one for each way to count its column.
    fn possible_offsets(&self, frame: &Frame) -> impl Iterator<Item = usize> {
        [ColumnUnit::Utf16, ColumnUnit::Character]
            .into_iter()
            .filter_map(|unit| self.offset_of(frame, unit))
    }

    /// Returns the offset of the position of `frame`, if its column counts in `unit`.
    fn offset_of(&self, frame: &Frame, unit: ColumnUnit) -> Option<usize> {
        let line_index = u32::try_from(frame.line.checked_sub(1)?).ok()?;
        let line_start = usize::from(self.lines.line(line_index)?.start());
        let mut column = 1;
        for (offset_in_line, character) in self.text[line_start..].char_indices() {
            if column >= frame.column {
                return Some(line_start + offset_in_line);
            }
            column += match unit {
                ColumnUnit::Character => 1,
                ColumnUnit::Utf16 => character.len_utf16(),
            };
        }
        None
    }
}

/// Gives the statements of the stylesheets in one run. Each stylesheet is scanned once, when it is first needed.
pub struct Statements<'a> {
    /// Supplies the stylesheets' texts.
    pub places: &'a Places<'a>,
    /// Each stylesheet that has been asked for, by its origin. It is `None` if it cannot be read or scanned.
    scanned: RefCell<HashMap<String, Option<Rc<Scanned>>>>,
}

impl<'a> Statements<'a> {
    /// Starts with nothing scanned.
    pub fn new(places: &'a Places<'a>) -> Self {
        Self {
            places,
            scanned: RefCell::default(),
        }
    }

    /// Returns the stylesheet at `origin`, or `None` if it cannot be read or scanned.
    pub fn of(&self, origin: &str) -> Option<Rc<Scanned>> {
        self.scanned
            .borrow_mut()
            .entry(origin.to_owned())
            .or_insert_with(|| self.scan(origin).map(Rc::new))
            .clone()
    }

    /// Reads and scans the stylesheet at `origin`.
    fn scan(&self, origin: &str) -> Option<Scanned> {
        let entry = &self.places.request.entry;
        let syntax = match entry.syntax {
            Some(syntax) if origin == entry.origin => syntax,
            _ => Syntax::of_file(Path::new(origin)),
        };
        Scanned::of(self.places.text(origin)?, syntax)
    }

    /// Returns the text of a stylesheet that has been scanned already, by its path with all links resolved.
    pub fn text_of(&self, real_file: &Path) -> Option<String> {
        let scanned = self.scanned.borrow();
        let (_, sheet) = scanned
            .iter()
            .find(|(origin, _)| real_path(Path::new(origin)) == real_file)?;
        Some(sheet.as_ref()?.text.clone())
    }

    /// Returns the stylesheet that `frame` points into, and the index of the statement there.
    pub fn at(&self, frame: &Frame) -> Option<(Rc<Scanned>, usize)> {
        let sheet = self.of(&frame.origin)?;
        let index = sheet.statement_at(frame)?;
        Some((sheet, index))
    }
}
